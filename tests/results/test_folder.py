import copy
import itertools
import json
import os
from dataclasses import replace
from functools import partial

import numpy as np
import pytest

from absorb_cli import InputError, fit, load_result
from absorb_cli.analyses.pairwise.kind import PAIRWISE
from absorb_cli.analyses.pairwise.terminal import summary_text
from absorb_cli.sampling.arviz_import import load_arviz
from tests.results.invented import result_files, write_result_files
from tests.storage.folders import killed_at, saved_files
from tests.support import MIXED_ROWS, make_studies


@pytest.fixture(scope="module")
def result():
    studies = make_studies(MIXED_ROWS, not_estimable=[(4, 1)], measures=("OR", None))
    studies = replace(studies, labels=("=1+1", "NA", "007", "李", "a\nb", "<b>", "'"))
    return fit(studies, seed=1, iterations=50, jobs=1, missing_studies=2, fix_rho=(0.1, 0))


@pytest.fixture
def folder(result, tmp_path):
    write_result_files(tmp_path, result_files(result))
    return tmp_path


def test_a_saved_result_opens_whole(result, folder):
    loaded = load_result(folder)
    assert PAIRWISE.to_json(loaded) == PAIRWISE.to_json(result)
    assert (loaded.settings, loaded.model_texts) == (result.settings, result.model_texts)
    np.testing.assert_equal(loaded.draws, result.draws)
    assert load_result(folder / "result.json").draws == {}


def test_the_posterior_opens_in_arviz(result, folder):
    opened = load_arviz().from_netcdf(str(folder / "posterior.nc"))
    assert opened.posterior["mu1"].dims == ("chain", "draw")
    np.testing.assert_array_equal(opened.posterior["gamma12"], result.draws["ism"]["gamma12"])
    np.testing.assert_array_equal(opened.posterior_nbc["mu2"], result.draws["nbc"]["mu2"])


def test_draws_of_another_fit_are_noticed(result, folder):
    other = fit(result.studies, seed=2, iterations=50, jobs=1)
    (folder / "posterior.nc").write_bytes(result_files(other)["posterior.nc"])
    with pytest.raises(InputError, match="another fit"):
        load_result(folder)


def test_a_full_disk_replaces_nothing(result, folder, monkeypatch):
    before = saved_files(folder)
    room = iter(range(3))

    def fsync(_):
        if next(room, None) is None:
            raise OSError(28, "No space left on device")

    monkeypatch.setattr(os, "fsync", fsync)
    with pytest.raises(InputError, match="No space"):
        write_result_files(folder, dict.fromkeys(result_files(result), "new"))
    assert saved_files(folder) == before
    assert not list(folder.rglob("*.partial"))


@pytest.mark.parametrize("damage", ['"mean": "x"', '"mean": NaN', '"mean": 1e999', '"x": 1'])
def test_damage_is_named_by_file_and_path(result, folder, damage):
    path, mean = folder / "result.json", result.models["ism"].parameters["tau2"].mean
    path.write_text(path.read_text().replace(f'"mean": {mean}', damage))
    with pytest.raises(InputError, match=rf"{path} .* models\.ism\.parameters\.tau2\.mean is"):
        load_result(folder)


def paths(value, path=()):
    yield path
    if isinstance(value, dict | list):
        for key in value if isinstance(value, dict) else range(len(value)):
            yield from paths(value[key], (*path, key))


def count_refusals(result, damage, is_tried=bool):
    """Damage each place of a result's JSON in turn. What is not refused must still print."""
    whole, refused = json.loads(json.dumps(PAIRWISE.to_json(result))), 0
    for *route, last in filter(is_tried, paths(whole)):
        document = parent = copy.deepcopy(whole)
        for key in route:
            parent = parent[key]
        parent[last] = damage
        try:
            assert summary_text(PAIRWISE.from_json(document, "result.json"))
        except InputError:
            refused += 1
    return refused


@pytest.mark.slow
@pytest.mark.parametrize("damage", [None, "text", [], {}])
def test_a_damaged_document_is_refused_or_still_printable(result, damage):
    assert count_refusals(result, damage) > 100


@pytest.mark.slow
def test_a_save_killed_at_any_step_leaves_one_fit_or_says_so(result, tmp_path):
    old = result_files(result, keep_draws=False)
    new = {name: f"{text}\n" for name, text in old.items()}
    refused = 0
    for step in itertools.count():
        folder = tmp_path / str(step)
        write_result_files(folder, old)
        if not killed_at(step, partial(write_result_files, folder, new)):
            break
        if {name: (folder / name).read_text() for name in old if (folder / name).exists()} in (
            old,
            new,
        ):
            continue
        with pytest.raises(InputError, match="cut short"):
            load_result(folder)
        refused += 1
    assert refused
