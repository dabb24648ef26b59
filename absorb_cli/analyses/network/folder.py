"""A network's results folder: save it, and load it again."""

import json
from contextlib import suppress
from dataclasses import replace
from pathlib import Path

import numpy as np

from absorb_cli.analyses.missing_csv import matrix_csv, shares_csv
from absorb_cli.analyses.network import tables
from absorb_cli.analyses.network.design import coefficient
from absorb_cli.analyses.network.graph import Network
from absorb_cli.analyses.network.league import effect_draws
from absorb_cli.analyses.network.record import NetworkResult
from absorb_cli.analyses.network.saved import from_document, to_document
from absorb_cli.analyses.pairwise import folder as shared
from absorb_cli.analyses.pairwise.folder import numbered
from absorb_cli.analyses.pairwise.saved import is_network_document
from absorb_cli.analyses.pairwise.tables import draws_csv
from absorb_cli.common.errors import InputError
from absorb_cli.models.parameters import Draws
from absorb_cli.reading.recipes.fit_options import recipe_file
from absorb_cli.settings import Settings
from absorb_cli.storage.netcdf import Group, group_name, groups_bytes, read_netcdf
from absorb_cli.storage.saved_json import read_json, read_saved
from absorb_cli.studies.arms import ArmTable


def network_files(
    result: NetworkResult, folder: Path, *, keep_draws: bool = True, csv_draws: bool = False
) -> dict[str, str | bytes]:
    """The folder's files by name. The JSON comes last, so that it marks a finished folder."""
    files: dict[str, str | bytes] = {
        **tables.csv_files(result),
        "results_matrix.csv": matrix_csv(result.pattern),
        "missing_shares.csv": shares_csv(result.pattern),
        **recipe_files(result.table, result.settings, folder),
    }
    for j, texts in enumerate(result.model_texts):
        files |= {shared.MODEL_FILE.format(numbered(m, j)): text for m, text in texts.items()}
    if keep_draws and result.draws:
        files[shared.POSTERIOR_FILE] = groups_bytes(posterior_groups(result))
    for j, draws in enumerate(result.draws if csv_draws else ()):
        files |= {shared.DRAWS_FILE.format(numbered(m, j)): draws_csv(d) for m, d in draws.items()}
    document = json.dumps(to_document(result), indent=2, allow_nan=False)
    return files | {shared.RESULT_FILE: document + "\n"}


def recipe_files(table: ArmTable, settings: Settings, folder: Path) -> dict[str, str]:
    """The recipe that repeats the fit, unless its table came from no file."""
    if "file" not in table.recipe:
        return {}
    recipe = {**table.recipe, "network": True}
    return {shared.RECIPE_FILE: recipe_file(recipe, settings.for_outcomes(table.outcomes), folder)}


def posterior_groups(result: NetworkResult) -> dict[str, Group]:
    """The effects against the reference are one variable, `d`, along `treatment`."""
    groups = {}
    for j, (network, _) in enumerate(result.by_outcome):
        for model, draws in result.draws[j].items():
            d = np.moveaxis(effect_draws(network, draws)[1:], 0, -1)
            rest = {k: values for k, values in draws.items() if k not in _coefficients(network)}
            labels = {"treatment": network.treatments[1:]}
            groups[_group(result, j, model)] = Group(model, {"d": d} | rest, labels)
    return groups


def is_network(path: Path) -> bool:
    """Whether this results folder or JSON file is a network's."""
    with suppress(InputError):
        return is_network_document(read_json(path / shared.RESULT_FILE if path.is_dir() else path))
    return False


def load_network(path: Path) -> NetworkResult:
    """Open what `is_network`: a folder, with its draws if they were kept, or the JSON alone."""
    if not path.is_dir():
        return from_document(read_json(path), str(path))
    result = load_network(path / shared.RESULT_FILE)
    texts = [
        {
            model: read_saved(file).decode(errors="replace")
            for model in found.models
            if (file := path / shared.MODEL_FILE.format(numbered(model, j))).is_file()
        }
        for j, found in enumerate(result.findings)
    ]
    draws = _load_draws(path / shared.POSTERIOR_FILE, result)
    return replace(result, draws=draws, model_texts=tuple(texts))


def _load_draws(path: Path, result: NetworkResult) -> tuple[dict[str, Draws], ...]:
    if not path.is_file():
        return ()
    groups, loaded = read_netcdf(read_saved(path), str(path)), []
    for j, (network, found) in enumerate(result.by_outcome):
        by_model = {}
        for model in found.models:
            group = dict(groups.get(_group(result, j, model), {}))
            effects = np.moveaxis(np.atleast_1d(group.pop("d", [])), -1, 0)
            by_model[model] = dict(zip(_coefficients(network), effects, strict=False)) | group
        loaded.append(shared.matched_draws(by_model, found.models, path))
    return tuple(loaded)


def _group(result: NetworkResult, j: int, model: str) -> str:
    return numbered(group_name(model, result.findings[j].model_names[-1]), j)


def _coefficients(network: Network) -> list[str]:
    return [coefficient(name) for name in network.treatments[1:]]
