"""Draws as a netCDF file in ArviZ's layout: a group per model, a variable per parameter."""

import io
from collections.abc import Mapping, Sequence
from types import MappingProxyType
from typing import Any, NamedTuple

import numpy as np

from absorb_cli.common.arrays import Floats
from absorb_cli.common.errors import InputError
from absorb_cli.common.safe_text import printable
from absorb_cli.models.parameters import UNCORRECTED, Draws

MAIN_GROUP = "posterior"
UNCORRECTED_GROUP = f"{MAIN_GROUP}_{UNCORRECTED}"
CLASSIC_SIGNATURES = (b"CDF\x01", b"CDF\x02")
SIGNATURES = (b"\x89HDF", *CLASSIC_SIGNATURES)


class DrawGroup(NamedTuple):
    """One model's draws. A variable with a third axis runs along the one dimension in `labels`."""

    model: str
    draws: Draws
    labels: Mapping[str, Sequence[str]] = MappingProxyType({})


def netcdf_bytes(groups: Mapping[str, DrawGroup]) -> bytes:
    import h5netcdf
    import h5py

    buffer = io.BytesIO()
    with h5netcdf.File(buffer, "w") as file:
        for key, (model, parameters, labels) in groups.items():
            group = file.create_group(key)
            group.attrs.update(model=model, inference_library="absorb")
            chains, length = next(iter(parameters.values())).shape[:2]
            places = {"chain": np.arange(chains), "draw": np.arange(length)}
            group.dimensions = {name: len(along) for name, along in {**places, **labels}.items()}
            for dimension, along in places.items():
                group.create_variable(dimension, (dimension,), data=along)
            for dimension, texts in labels.items():
                cells = np.array([printable(text) for text in texts], dtype=object)
                group.create_variable(dimension, (dimension,), h5py.string_dtype(), cells)
            for name, values in parameters.items():
                group.create_variable(name, (*places, *labels)[: values.ndim], data=values)
    return buffer.getvalue()


def read_netcdf(content: bytes, name: str) -> dict[str, dict[str, Floats]]:
    """The numeric variables of each group, with chain and draw first; the root group is ""."""
    import h5netcdf

    try:
        if content.startswith(CLASSIC_SIGNATURES):
            from scipy.io import netcdf_file

            with netcdf_file(io.BytesIO(content)) as classic:
                return {"": _variables(classic)}
        with h5netcdf.File(io.BytesIO(content), "r", phony_dims="sort") as file:
            return {key: _variables(group) for key, group in {"": file, **file.groups}.items()}
    except (OSError, ValueError, LookupError, RuntimeError, TypeError, MemoryError):
        raise InputError(
            f"{name} is damaged, or is not a netCDF file. Write it again, or save the draws as CSV."
        ) from None


def _variables(group: Any) -> dict[str, Floats]:
    variables = {}
    for name, variable in group.variables.items():
        values = np.asarray(variable[...])
        if name not in group.dimensions and values.dtype.kind in "fiu":
            dimensions = variable.dimensions
            leading = [dimensions.index(d) for d in ("chain", "draw") if d in dimensions]
            variables[name] = np.moveaxis(values.astype(float), leading, list(range(len(leading))))
    return variables
