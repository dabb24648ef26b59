import socket
import sys

import dask
import psutil
import pytest

from absorb_cli.runner import dask_engine
from tests.batch.helpers import QUICK
from tests.processes import PATIENCE_SECONDS, is_gone, wait_until
from tests.storage.folders import saved_files


@pytest.mark.slow
def test_a_cluster_that_loses_a_worker_matches_a_local_run(
    tables, unbroken, tmp_path, start, start_node
):
    address = start_node().address
    doomed, _ = start_node(address), start_node(address)
    batch = start(
        "-m", "absorb_cli", "batch", tables, "-o", tmp_path, *QUICK, "--scheduler", address
    )
    # It has a child only once it is working on a review.
    (child,) = wait_until(psutil.Process(doomed.pid).children)
    doomed.kill()
    errors = batch.communicate(timeout=PATIENCE_SECONDS)[1]
    assert batch.returncode == 0, errors
    assert saved_files(tmp_path) == saved_files(unbroken)
    wait_until(lambda: is_gone(child.pid))


def test_an_absent_scheduler_is_named(absorb, tables, tmp_path):
    with socket.socket() as deaf, dask.config.set({"distributed.comm.timeouts.connect": "0.3s"}):
        deaf.bind(("127.0.0.1", 0))
        address = f"tcp://127.0.0.1:{deaf.getsockname()[1]}"
        run = absorb("batch", tables, "-o", tmp_path, "--scheduler", address)
    assert run.exit_code == 1
    assert f"No Dask scheduler answers at {address}" in run.stderr


def test_without_dask_the_extra_is_named(absorb, tables, tmp_path, monkeypatch):
    monkeypatch.setitem(sys.modules, "distributed", None)
    monkeypatch.delitem(sys.modules, dask_engine.__name__)
    with socket.socket() as deaf:
        deaf.bind(("127.0.0.1", 0))
        address = f"tcp://127.0.0.1:{deaf.getsockname()[1]}"
        run = absorb("batch", tables, "-o", tmp_path, "--scheduler", address)
    assert run.exit_code == 2
    assert "absorb-orb[dask]" in run.stderr
