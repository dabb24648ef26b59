"""Real reviews, and inputs that trip other tools, from the reference data."""

import csv
import io
import json
import math
import zipfile
from xml.etree import ElementTree

import numpy as np
import pytest

from absorb_cli.reading.compare.ranking import estimate_all
from absorb_cli.reading.options import ReadOptions
from absorb_cli.reading.read import read_review, read_studies
from absorb_cli.studies.prepared import prepared_csv
from absorb_cli.studies.table import select_rows
from tests.reading.helpers import assert_same_numbers, assert_same_studies, codes, read


def test_clean_and_its_other_spellings(shared):
    clean = read_studies(shared / "inputs/clean.csv")
    assert clean.counts == {"both": 5, "only_first": 2, "only_second": 1, "neither": 0}
    others = {path.stem: read_studies(path) for path in shared.glob("inputs/same_*")}
    assert len(others) == 5
    for studies in others.values():
        assert_same_numbers(studies, clean, tolerance=2e-6)
        assert (studies.labels, studies.warnings) == (clean.labels, ())
    assert others["same_ratio_with_ci"].outcomes[0].measure == "RR"


@pytest.mark.parametrize(
    ("name", "status", "words"),
    [
        ("bad_zero_se", 2, 'line 4, study "Trial C", column "s1": a standard error cannot be 0.'),
        ("bad_negative_se", 2, 'line 6, study "Trial E", column "s2"'),
        ("bad_effect_without_se", 2, 'line 2, study "Trial A", column "s1"'),
        ("bad_text_in_number", 2, 'line 8, study "Trial G", column "y1"'),
        ("bad_estimate_outside_ci", 2, 'line 4, study "Trial C", column "rr1"'),
        (
            "bad_outcome_twice_in_study",
            2,
            'line 2 and line 15: study "Trial A" has 2 results for "r',
        ),
        ("warn_duplicate_label", 0, 'More than one row is named "Trial A"'),
        ("warn_ratios_not_logged", 0, "Outcome 1 looks like ratios that were not logged"),
        ("warn_large_units", 0, "--priors scaled"),
    ],
)
def test_errors_and_warnings(absorb, shared, name, status, words):
    result = absorb("prepare", shared / f"inputs/{name}.csv")
    assert (result.exit_code, result.stderr.count(words)) == (status, 1)
    assert len(result.stdout.splitlines()) == (0 if status else 9)
    assert result.stderr.count("Warning") == (0 if status else 1)


def test_labels_stay_text(absorb, shared):
    path = shared / "inputs/labels_stay_text.csv"
    labels = [line.split(",")[0] for line in path.read_text("utf-8").splitlines()[1:]]
    printed = absorb("prepare", path).stdout
    assert list(read(printed).labels) == labels
    assert not any(row[0].startswith(("=", "@")) for row in csv.reader(io.StringIO(printed)))
    shown = absorb("prepare", path, "--format", "table").stdout
    assert all(label in shown for label in labels)


def test_zero_cells(shared):
    studies = read_studies(shared / "inputs/zero_cells.csv")
    assert studies.effects.diagonal() == pytest.approx([-1.06635, 1.94591], abs=5e-6)
    assert studies.standard_errors.diagonal() == pytest.approx([0.25201, 1.49883], abs=5e-6)
    assert studies.not_estimable.nonzero() == ([0], [1])


@pytest.mark.parametrize(
    ("name", "outcomes", "table", "not_estimable"),
    [
        ("CD003188StatsDataOnly.rm5", ("1.6", "1.7"), "cochrane_pairs/tables/CD003188", 0),
        ("CD011564StatsDataOnly.rm5", ("1.15", "1.18"), "cochrane_pairs/tables/CD011564", 0),
        ("CD011564StatsDataOnly.rm5", "auto", "cochrane_pairs/tables/CD011564", 0),
        ("CD016297-dataPackage.zip", ("1.1", "1.4"), "cochrane_pairs/tables/CD016297", 0),
        (
            "topiramate_orbit_matrix.csv",
            ("50% Seizure Reduction", "Seizure Free"),
            "reference/topiramate",
            2,
        ),
    ],
)
def test_reviews_give_the_reference_tables(shared, name, outcomes, table, not_estimable):
    studies = read_studies(shared / "formats" / name, outcomes=outcomes)
    expected = read_studies(shared / f"{table}.csv")
    # The paper's tables lack the studies that have no events at all.
    estimating = select_rows(studies, np.isin(studies.labels, expected.labels))
    added = ~np.isin(studies.labels, expected.labels)
    assert not studies.estimated[added].any()
    assert studies.not_estimable[added].any(axis=1).all()
    assert_same_numbers(estimating, expected, tolerance=1e-7)
    assert (estimating.labels, estimating.not_estimable.sum()) == (expected.labels, not_estimable)
    assert_same_studies(read(prepared_csv(studies)), studies)


@pytest.mark.parametrize("review", ["CD003188", "CD008521", "CD011564"])
def test_every_effect_stored_in_an_rm5_file_is_reproduced(shared, review):
    path = shared / f"formats/{review}StatsDataOnly.rm5"
    root = ElementTree.parse(path).getroot()
    names = {study.get("ID"): study.get("NAME") for study in root.iter("STUDY")}
    whole = read_review(path, ReadOptions())
    stored = [node for node in root.iterfind(".//COMPARISON/*") if node.tag.endswith("OUTCOME")]
    compared = 0
    for node, outcome in zip(stored, estimate_all(whole), strict=True):
        found = {whole.labels[study]: estimate for study, estimate in outcome.by_study.items()}
        scale = math.log if outcome.measure in ("RR", "OR", "HR") else float
        for row in () if outcome.repeats else node.iterfind(".//*[@STUDY_ID]"):
            expected = None
            if row.get("ESTIMABLE") == "YES":
                pair = (scale(float(row.get("EFFECT_SIZE"))), float(row.get("SE")))
                expected = pytest.approx(pair, abs=1e-9)
            assert found[names[row.get("STUDY_ID")]] == expected
            compared += 1
    assert compared >= 30


def test_data_rows_without_settings(absorb, shared):
    path = shared / "formats/CD015610-data-rows.csv"
    outcomes = json.loads(absorb("outcomes", path).stdout)["outcomes"]
    assert (len(outcomes), outcomes[0]["name"]) == (46, "Weight loss")
    assert not any(outcome["problems"] for outcome in outcomes)
    studies = read_studies(path, outcomes=("4.1", "1.4"))
    assert studies.effects[studies.labels.index("Conley 2018")] == pytest.approx(
        [-0.1, math.log(9)]
    )
    assert studies.labels.count("Headland 2019") == 1


def test_inferred_measures_agree_with_a_package_s_settings(shared, tmp_path):
    path = shared / "formats/CD016297-dataPackage.zip"
    with zipfile.ZipFile(path) as archive:
        rows = archive.extract("CD016297-analysis-data/CD016297-data-rows.csv", tmp_path)
    declared, inferred = (
        estimate_all(read_review(source, ReadOptions())) for source in (path, rows)
    )
    for known, guessed in zip(declared, inferred, strict=True):
        assert guessed.effects == pytest.approx(known.effects)
        assert guessed.measure in (known.measure, None)
        assert "stored_effect_differs" not in [notice.code for notice in known.notices]


def test_fleiss_in_three_formats(shared):
    names = ("Fleiss1993.rm5", "Fleiss1993-data-rows.csv", "Fleiss1993_CR.csv")
    paths = [shared / "formats" / name for name in names]
    # The CSV export was made with the mean difference, and the other two with the SMD.
    assert [read_studies(path).outcomes[1].measure for path in paths] == ["SMD", "SMD", "MD"]
    first, *others = (read_studies(path, measures=(None, "SMD")) for path in paths)
    assert len(first) == 12
    for studies in others:
        assert_same_studies(studies, first)


@pytest.mark.slow
def test_real_tables_seldom_pass_for_unlogged_ratios(shared):
    warnings = [codes(read_studies(path)) for path in shared.glob("cochrane_pairs/tables/*.csv")]
    assert len(warnings) == 144
    assert sum(map(len, warnings)) <= 4
