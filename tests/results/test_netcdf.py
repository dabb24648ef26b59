import time

import numpy as np

from absorb_cli.storage.netcdf import DrawGroup, netcdf_bytes


def test_the_bytes_do_not_depend_on_the_clock():
    draws = {"posterior": DrawGroup("nbc", {"mu1": np.arange(6.0).reshape(2, 3)})}
    first = netcdf_bytes(draws)
    time.sleep(1.1)  # HDF5 keeps times in whole seconds
    assert netcdf_bytes(draws) == first
