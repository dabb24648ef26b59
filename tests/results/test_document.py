import csv
import io
import json
from dataclasses import replace

import pytest

from absorb_cli import InputError, d_measure, load_result
from absorb_cli.analyses.pairwise.kind import PAIRWISE
from absorb_cli.analyses.pairwise.saved import table_columns
from tests.results.invented import (
    invented_fit,
    named,
    result_files,
    wide_studies,
    write_result_files,
)
from tests.support import ROOT

RELEASED = ROOT / "tests/released/schema1/gibson2002/result.json"
MARKS = {"non_significant": [(4, 1)], "unrelated": [(5, 1)], "not_estimable": [(6, 0)]}


def saved(result):
    return json.loads(json.dumps(PAIRWISE.to_json(result)))


def leaves(value, path=""):
    """Each value's path, with a list's places left out, and its type."""
    if isinstance(value, dict):
        return set().union(*(leaves(item, f"{path}.{key}") for key, item in value.items()))
    if isinstance(value, list):
        return set().union(*(leaves(item, f"{path}[]") for item in value))
    return {(path, type(value))}


def test_a_two_outcome_fit_keeps_every_released_field():
    old, opened = json.loads(RELEASED.read_text("utf-8")), load_result(RELEASED)
    given = {name: value for name, value in old["settings"].items() if name != "seed"}
    new = saved(invented_fit(opened.studies, after=0.8, converged=False, **given))
    assert new["schema"] == 1
    assert {path for path, _ in leaves(old)} <= {path for path, _ in leaves(new)}
    assert {leaf for leaf in leaves(old) if leaf[1] is not type(None)} <= leaves(new)
    assert json.dumps(new["table"]) == json.dumps(old["table"])


@pytest.mark.parametrize(
    ("count", "model", "schema", "measures"),
    [
        (1, "absorb", 2, "D1"),
        (2, "ism", 1, "D1 D2 D12 D12_pooled"),
        (2, "significance", 2, "D1 D2 D12"),
        (3, "absorb", 2, "D1 D2 D3 D12 D13 D23"),
        (7, "nbc", 2, ""),
    ],
)
def test_each_kind_of_fit_opens_whole_and_gives_its_d_from_every_source(
    absorb, tmp_path, count, model, schema, measures
):
    studies = wide_studies(count, **(MARKS if count > 1 else {}))
    studies = replace(studies, columns_used="Effects from yi.")
    result = invented_fit(studies, after=0.8, model=model, favoured="lower", threshold=0.9)
    write_result_files(tmp_path, result_files(result, csv_draws=True))
    document, opened = saved(result), load_result(tmp_path)
    assert (document["schema"], " ".join(document["impact"])) == (schema, measures)
    assert all((d.percentile is not None) == (schema == 1) for d in [*result.impact.values()][:2])
    assert saved(opened) == document
    assert (opened.gaps, opened.studies.columns_used) == (result.gaps, "Effects from yi.")
    assert (opened.studies.unrelated == studies.unrelated).all()
    assert [(o["favoured"], o["threshold"]) for o in document["outcomes"]] == [
        ("lower", 0.9)
    ] * count
    if measures:
        assert d_measure(opened.draws[model], opened.draws["nbc"]) == result.impact
        draws = [tmp_path / f"draws_{name}.csv" for name in (model, "nbc")]
        for sources in ([tmp_path], [tmp_path / "result.json"], draws, ["-"]):
            ran = absorb("dmeasure", *sources, stdin=(tmp_path / "posterior.nc").read_bytes())
            assert json.loads(ran.stdout)["impact"] == document["impact"]


def test_marks_are_saved_only_where_there_are_any():
    added = table_columns(wide_studies(2, **MARKS)).keys() - table_columns(wide_studies(2)).keys()
    assert added == {"non_significant2", "unrelated2"}


@pytest.mark.parametrize(
    ("place", "key", "value"),
    [
        (("gaps", 0), "outcome", 3),
        (("gaps", 0), "kind", "lost"),
        (("settings",), "threshold", [1, 2, 3]),
        (("table",), "unrelated1", [True]),
        (("outcomes", 0), "labelled_side", "left"),
    ],
)
def test_damage_to_a_new_field_is_named(place, key, value):
    document = parent = saved(invented_fit(wide_studies(2), model="significance"))
    for step in place:
        parent = parent[step]
    parent[key] = value
    with pytest.raises(InputError, match=f"`: {place[0]}"):
        PAIRWISE.from_json(document, "result.json")


def test_the_tables_of_what_is_missing():
    studies = named(wide_studies(2, **MARKS), ["=Pain", "Sleep"])
    result = invented_fit(studies, model="significance")
    files = result_files(result)
    lines = files["results_matrix.csv"].splitlines()
    assert lines[0] == "study,participants,'=Pain,Sleep"
    assert lines[-3:] == [
        "Trial 5,80,reported,said only to be non-significant",
        "Trial 6,25,reported,missing for an unrelated reason",
        "Trial 7,50,not estimable,reported",
    ]
    assert f"Sleep,total,2,{2 / 7},105.0,{105 / 565},0" in files["missing_shares.csv"]
    gaps = list(csv.DictReader(io.StringIO(files["gap_predictions.csv"])))
    assert [(row["rank"], row["study"], float(row["upper"])) for row in gaps] == [
        (str(rank), gap.study, gap.upper) for rank, gap in enumerate(result.gaps, start=1)
    ]
    assert {row["kind"] for row in gaps} == {"non_significant", "unrelated"}


def test_a_refit_by_a_model_that_predicts_no_gaps_removes_the_old_predictions(tmp_path):
    for model, kept in (("significance", True), ("nbc", False)):
        write_result_files(tmp_path, result_files(invented_fit(wide_studies(1), model=model)))
        assert (tmp_path / "gap_predictions.csv").exists() == kept
        assert (tmp_path / "results_matrix.csv").exists()
