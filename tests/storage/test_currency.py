"""One digest says whether a report, a figure or a sensitivity analysis is of the fit beside it."""

import json
import warnings
from dataclasses import replace

import pytest

from absorb_cli import load_result
from absorb_cli.analyses.outputs import has_current_sensitivity, outdated_files, write_figures
from absorb_cli.analyses.pairwise.kind import PAIRWISE
from absorb_cli.analyses.sensitivity.saved import SensitivitySaver
from absorb_cli.studies.table import select_rows
from tests.report.cases import sensitivity_of
from tests.report.kinds import KINDS, result_of

pytestmark = pytest.mark.usefixtures("blank_figures")


def saved(result, folder, **options):
    """The warnings."""
    with warnings.catch_warnings(record=True) as caught:
        warnings.simplefilter("always")
        result.save(folder, **options)
    return " ".join(str(each.message) for each in caught)


def changed(result, **settings):
    return replace(result, settings=replace(result.settings, **settings))


@pytest.mark.parametrize("kind", KINDS)
def test_the_digest_survives_saving_and_follows_the_options_and_the_seed(kind, tmp_path):
    result, digest_of = result_of(kind), KINDS[kind].digest_of
    result.save(tmp_path)
    written = json.loads((tmp_path / "result.json").read_text())["digest"]
    assert written == digest_of(result) == digest_of(load_result(tmp_path))
    others = changed(result, seed=2), changed(result, level=0.9), result_of(kind, -1)
    assert len({written, *map(digest_of, others)}) == 4


def test_the_digest_follows_the_table():
    result = result_of("pairwise")
    fewer = select_rows(result.studies, result.studies.sizes > 30)
    assert PAIRWISE.digest(fewer, result.settings) != PAIRWISE.digest_of(result)


@pytest.mark.parametrize("file_format", ["png", "svg", "pdf"])
def test_reports_and_figures_of_another_fit_are_named_and_no_others(tmp_path, file_format):
    first, figure = result_of("pairwise"), f"intervals.{file_format}"
    first.save(tmp_path, report=True)
    write_figures(tmp_path, None, file_format)
    assert (saved(first, tmp_path), outdated_files(tmp_path)) == ("", [])

    said = saved(result_of("network"), tmp_path)
    names = ["report.html", "report.docx", f"forest.{file_format}", figure]
    assert [name for name in names if name not in said] == []
    assert [path.name for path in outdated_files(tmp_path)] == names
    _, (notice,) = write_figures(tmp_path, None, file_format)
    assert notice.message.endswith(f"not renewed: {figure}.")


@pytest.mark.parametrize(
    ("is_first", "its_own", "refit", "is_current"),
    [
        (False, {"seed": 9}, None, True),
        (False, {"favoured": "unknown"}, None, True),
        (False, {"favoured": "higher"}, None, False),
        (False, {}, {}, True),
        (False, {}, {"favoured": ("higher", "lower")}, False),
        (False, {}, {"seed": 9}, False),
        (True, {"seed": 9}, {}, True),
        (True, {"favoured": "unknown"}, {}, False),
    ],
)
def test_a_sensitivity_analysis_is_reported_only_with_its_own_fit(
    tmp_path, is_first, its_own, refit, is_current
):
    result = result_of("pairwise")
    if not is_first:
        result.save(tmp_path)
    SensitivitySaver(tmp_path, result.studies).save(sensitivity_of(changed(result, **its_own)))
    said = saved(changed(result, **refit or {}), tmp_path, report=True)
    assert has_current_sensitivity(tmp_path) == is_current
    assert ('id="sensitivity"' in (tmp_path / "report.html").read_text("utf-8")) == is_current
    assert ("was left out" in said) == (tmp_path / "sensitivity.csv" in outdated_files(tmp_path))
    assert ("was left out" in said) != is_current
