"""Default fits against posteriors computed without JAGS, at the reference's own tolerances."""

import json

import pytest

from absorb_cli import fit, read_studies
from absorb_cli.models.families import family_of
from absorb_cli.settings import Settings

SMALL = ("back_pain", "berkey1998", "kalaian1996", "karner2014", "nam2003", "topiramate")
LARGE = ("CD002243_pub5", "CD004376_pub4")


def is_long(table, case):
    return table != "back_pain" and (table != "topiramate" or case == "absorb/full")


CASES = [
    *(
        pytest.param(table, case, marks=[pytest.mark.slow] if is_long(table, case) else [])
        for table in SMALL + LARGE
        for case in ("absorb/published", "absorb/full")
    ),
    pytest.param("back_pain", "ism/full"),
    pytest.param("topiramate", "ism/full"),
]
MORE_CASES = [
    pytest.param("back_pain", "significance/lower,lower"),
    pytest.param("back_pain", "significance/unknown,unknown"),
    pytest.param("fluoxetine", "significance/higher,lower"),
    pytest.param("turner2008", "absorb/published"),
    pytest.param("turner2008", "significance/higher"),
    pytest.param("fibromyalgia_marked", "significance/lower,lower,unknown"),
    *(
        pytest.param("fibromyalgia", case, marks=pytest.mark.slow)
        for case in ("absorb/published", "absorb/full", "significance/" + ",".join(["lower"] * 5))
    ),
]
D_TOLERANCES = {"D1": 0.04, "D2": 0.04, "D12": 0.06}
# Below this the reference's plain kernel estimates read high, so any lower value agrees.
D_NOISE_FLOOR = 0.12


def disagreements(result, reference, case):
    """Each figure that is off, as a multiple of its tolerance."""
    errors = {}
    for model, key in (("nbc", "nbc"), (result.settings.model, case)):
        if key not in reference:
            continue
        for name, expected in reference[key]["parameters"].items():
            limits = (
                {"mean": 0.1, "lower": 0.25, "upper": 0.25} if "mu" in name else {"median": 0.3}
            )
            for figure, limit in limits.items():
                gap = getattr(result.models[model].parameters[name], figure) - expected[figure]
                errors[f"{model} {name} {figure}"] = abs(gap) / expected["sd"] / limit
    for name, limit in D_TOLERANCES.items() if "impact" in reference[case] else ():
        value, expected = result.impact[name].value, reference[case]["impact"][name]
        excused = value < expected < D_NOISE_FLOOR
        errors[name] = 0 if excused else abs(value - expected) / limit
    return errors


def fit_case(shared, table, case, seed):
    reference = json.loads((shared / "reference" / f"{table}.json").read_text())
    studies = read_studies(shared / "reference" / f"{table}.csv")
    model, likelihood = case.split("/")
    options = {"min_ess": 10_000} if table == "CD002243_pub5" else {}
    if model == "ism":
        in_table = family_of("ism").missing_studies(studies, Settings())
        options["missing_studies"] = reference[case]["missing_studies"] - in_table
    return fit(studies, model=model, likelihood=likelihood, seed=seed, **options), reference


@pytest.mark.parametrize(("table", "case"), CASES)
def test_fit_agrees_with_the_reference(shared, table, case):
    result, reference = fit_case(shared, table, case, seed=1)
    assert result.converged
    errors = disagreements(result, reference, case)
    assert {figure: error for figure, error in errors.items() if error > 1} == {}

    codes = {warning.code for warning in result.warnings}
    if table == "CD004376_pub4":
        assert ("reporting_mismatch" in codes) == (case == "absorb/published")
    if (table, case) == ("back_pain", "absorb/published"):
        assert result.impact["D12_pooled"].value == pytest.approx(0.28, abs=0.04)
        assert [found.change.significance_changed for found in result.findings] == [True, False]


def fit_more_case(shared, table, case, seed):
    path = shared / "more_references" / table
    model, choice = case.split("/")
    option = {"favoured" if model == "significance" else "likelihood": choice}
    result = fit(
        read_studies(path.with_suffix(".csv"), outcomes="all"), model=model, seed=seed, **option
    )
    return result, json.loads(path.with_suffix(".json").read_text())


@pytest.mark.parametrize(("table", "case"), MORE_CASES)
def test_other_counts_and_the_significance_model_agree(shared, table, case):
    result, reference = fit_more_case(shared, table, case, seed=1)
    assert result.converged
    errors = disagreements(result, reference, case)
    assert {figure: error for figure, error in errors.items() if error > 1} == {}


@pytest.mark.parametrize(
    ("folder", "cases"), [("reference", CASES), ("more_references", MORE_CASES)]
)
def test_every_reference_case_is_listed(shared, folder, cases):
    present = {
        (path.stem, case)
        for path in (shared / folder).glob("*.json")
        for case in json.loads(path.read_text())
        if case != "nbc"
    }
    assert present == {tuple(case.values) for case in cases}
