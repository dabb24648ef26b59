"""Each fitted model's draws and JAGS code as files, and back, for every kind of analysis."""

import math
from collections.abc import Iterable, Sequence
from dataclasses import dataclass, field, replace
from pathlib import Path

import numpy as np

from absorb_cli.common.errors import InputError
from absorb_cli.common.safe_text import csv_text
from absorb_cli.models.parameters import Draws
from absorb_cli.posterior.records import ModelFit
from absorb_cli.storage.formats import Files
from absorb_cli.storage.names import DRAWS_FILE, MODEL_FILE, POSTERIOR_FILE, RESULT_FILE
from absorb_cli.storage.netcdf import (
    MAIN_GROUP,
    UNCORRECTED_GROUP,
    DrawGroup,
    netcdf_bytes,
    read_netcdf,
)
from absorb_cli.storage.saved_json import read_saved


@dataclass(frozen=True)
class Vector:
    """Parameters that are saved as one `variable`, along a `dimension` with their `labels`."""

    variable: str
    dimension: str
    labels: Sequence[str]

    @property
    def parameters(self) -> list[str]:
        return [f"{self.variable}[{label}]" for label in self.labels]


@dataclass(frozen=True)
class KeptModel:
    """One fitted model. `key` names its own files, and `group` its place in the netCDF file."""

    key: str
    group: str
    model: str
    summary: ModelFit
    draws: Draws = field(default_factory=dict)
    code: str = ""
    vector: Vector | None = None


def group_name(model: str, main_model: str) -> str:
    return MAIN_GROUP if model == main_model else UNCORRECTED_GROUP


def model_file_names(keys: Iterable[str], *, keep_draws: bool, csv_draws: bool) -> list[str]:
    patterns = [MODEL_FILE, *[DRAWS_FILE] * csv_draws]
    return [each.format(key) for key in keys for each in patterns] + [POSTERIOR_FILE] * keep_draws


def model_files(models: Sequence[KeptModel], *, keep_draws: bool, csv_draws: bool) -> Files:
    files: Files = {MODEL_FILE.format(each.key): each.code for each in models if each.code}
    if csv_draws:
        files |= {DRAWS_FILE.format(m.key): draws_csv(m.draws) for m in models if m.draws}
    if keep_draws and (groups := draw_groups(models)):
        files[POSTERIOR_FILE] = netcdf_bytes(groups)
    return files


def draw_groups(models: Iterable[KeptModel]) -> dict[str, DrawGroup]:
    """Of those whose draws are at hand."""
    groups = {}
    for kept in (each for each in models if each.draws):
        draws, labels = dict(kept.draws), {}
        if vector := kept.vector:
            stacked = np.stack([draws.pop(name) for name in vector.parameters], axis=-1)
            draws, labels = {vector.variable: stacked} | draws, {vector.dimension: vector.labels}
        groups[kept.group] = DrawGroup(kept.model, draws, labels)
    return groups


def opened_models(folder: Path, models: Sequence[KeptModel]) -> list[KeptModel]:
    """Undo `model_files`, as far as the files are there."""
    return [
        replace(each, code=read_code(folder / MODEL_FILE.format(each.key)))
        for each in opened_draws(folder / POSTERIOR_FILE, models)
    ]


def opened_draws(path: Path, models: Sequence[KeptModel]) -> list[KeptModel]:
    """Undo `draw_groups`, refusing draws that are not the ones that were summarised."""
    if not (models and path.is_file()):
        return list(models)
    groups, opened = read_netcdf(read_saved(path), str(path)), []
    for kept in models:
        draws = dict(groups.get(kept.group, {}))
        if vector := kept.vector:
            columns = np.moveaxis(np.atleast_1d(draws.pop(vector.variable, [])), -1, 0)
            draws = dict(zip(vector.parameters, columns, strict=False)) | draws
        if not all(
            name in draws and math.isclose(draws[name].mean(), each.mean, abs_tol=1e-9 * each.sd)
            for name, each in kept.summary.parameters.items()
        ):
            raise InputError(
                f"{path} is from another fit than the {RESULT_FILE} beside it. Run the fit again."
            )
        opened.append(replace(kept, draws=draws))
    return opened


def read_code(path: Path) -> str:
    return read_saved(path).decode(errors="replace") if path.is_file() else ""


def draws_csv(draws: Draws) -> str:
    """A row per draw, chain after chain, both counted from 1."""
    shape = next(iter(draws.values())).shape
    columns = [*(np.indices(shape) + 1), *draws.values()]
    rows = zip(*(column.ravel().tolist() for column in columns), strict=True)
    return csv_text(["chain", "draw", *draws], rows)
