"""The review's own results: against metafor, and against the totals that real reviews store."""

import csv
import io
import json
import math
import zipfile
from dataclasses import replace
from pathlib import Path
from xml.etree import ElementTree

import pytest

from absorb_cli import read_studies
from absorb_cli.analyses.pairwise.doubts import warnings_before_fit
from absorb_cli.analyses.review.own import own_results
from absorb_cli.frequentist.standard import standard_result
from absorb_cli.settings import Settings
from absorb_cli.studies.synthesis import Pooling
from tests.review.cases import STUDIES, read, recipe, rm5
from tests.support import QUICK, SAMPLES

PINNED = json.loads(Path(__file__).with_name("pinned.json").read_text())
COUNTS = [
    *[(20, 100, 34, 100), (9, 60, 17, 62), (14, 80, 9, 78), (3, 45, 12, 40)],
    *[(0, 30, 4, 31), (0, 25, 0, 25)],
]


def analysis_of(tmp_path, count, measure, method, more=""):
    settings = f'METHOD="{method}" EFFECT_MEASURE="{measure}" {more}'
    content = rm5([[("Pain", dict(zip(STUDIES, COUNTS[:count], strict=False)), settings)]])
    return read(recipe(tmp_path, content=content))["1.1"]


def numbers(analysis):
    own, scale = own_results(analysis, 0.95).own, math.log if analysis.outcome.is_ratio else float
    return [*map(scale, (own.estimate, own.lower, own.upper)), own.q]


@pytest.mark.parametrize(
    ("name", "settings"),
    [
        ("peto", (6, "PETO_OR", "PETO")),
        ("rd_fixed", (4, "RD", "IV")),
        ("rd_random", (4, "RD", "IV", 'RANDOM="YES"')),
    ],
)
def test_it_is_metafors(tmp_path, name, settings):
    assert numbers(analysis_of(tmp_path, *settings)) == pytest.approx(PINNED[name], rel=1e-9)


@pytest.mark.parametrize(
    ("name", "settings"), [("rd_mh", (4, "RD")), ("or_mh", (6, "OR")), ("rr_mh", (6, "RR"))]
)
def test_so_is_mantel_haenszel(tmp_path, name, settings):
    found = numbers(analysis_of(tmp_path, *settings, "MH"))
    assert found[:3] == pytest.approx(PINNED[name][:3], rel=1e-9)


def test_a_risk_difference_counts_studies_with_no_events(tmp_path):
    found, sato = numbers(analysis_of(tmp_path, 6, "RD", "MH")), PINNED["rd_mh_sato"]
    assert found[0] == pytest.approx(sato[0], rel=1e-9)
    assert found[2] - found[1] == pytest.approx(sato[2] - sato[1], rel=0.02)


def test_reml_with_hartung_and_knapps_interval_is_metafors(tmp_path):
    analysis = analysis_of(tmp_path, 6, "RR", "IV")
    own = replace(analysis.synthesis, pooling=Pooling(interval="HKSJ"))
    assert numbers(replace(analysis, synthesis=own)) == pytest.approx(PINNED["rr_hksj"], rel=1e-7)


def test_the_sample_matches_the_totals_that_metafor_stored():
    analyses = read(SAMPLES / "depression_review.rm5").values()
    assert [own_results(each, 0.95).matches_stored for each in analyses] == [True] * 16


def test_a_stored_total_that_differs_is_named(tmp_path):
    stored = 'EFFECT_SIZE="0.5" CI_START="0.3" CI_END="0.9"'
    found = own_results(analysis_of(tmp_path, 4, "RR", "MH", stored), 0.95)
    assert found.matches_stored is False
    assert "stores 0.50 (0.30 to 0.90)" in found.warnings[0].message


def test_a_sheet_has_the_standard_result():
    path = SAMPLES / "antidepressants.csv"
    own = own_results(read(path)["2"], 0.9).own
    standard = standard_result(read_studies(path, outcomes=["2"]), 0, 0.9)
    assert vars(own) == pytest.approx(vars(standard))


@pytest.mark.parametrize(
    ("settings", "codes"),
    [
        ((4, "RR", "MH"), ["own_result_differs"]),
        ((2, "RR", "IV"), []),
        ((2, "OR", "IV", 'CI_TOTAL="90"'), ["own_result"]),
    ],
)
def test_fit_gives_the_reviews_own_result_where_it_disagrees(tmp_path, settings, codes):
    analysis_of(tmp_path, *settings)
    notices = warnings_before_fit(read_studies(tmp_path / "review.rm5"), Settings())
    assert [each.code for each in notices if each.code.startswith("own")] == codes


def test_fit_tests_the_subgroups_as_the_review_does(absorb, tmp_path):
    path = recipe(tmp_path)
    words = "--outcome", "1.1", "--subgroup", "subgroup", "--model", "nbc", *QUICK
    test = json.loads(absorb("fit", path, *words).stdout)["moderators"][0]["overall_test"]
    first, second = own_results(read(path)["1.1"], 0.95).subgroups
    errors = [math.log(each.upper / each.lower) / 3.919928 for each in (first, second)]
    z = math.log(first.estimate / second.estimate) / math.hypot(*errors)
    assert (test["q"], test["df"]) == (pytest.approx(z**2), 1)
    assert test["p"] == pytest.approx(math.erfc(abs(z) / math.sqrt(2)))


def stored_in_rm5(path):
    """By number: an analysis's total and its subgroups', then its test, all as stored."""

    def ends(element):
        return [float(element.get(name)) for name in ("EFFECT_SIZE", "CI_START", "CI_END")]

    for comparison in ElementTree.parse(path).iter("COMPARISON"):
        for each in (child for child in comparison if child.tag.endswith("_OUTCOME")):
            is_pooled = each.get("TOTALS") == each.get("ESTIMABLE") == "YES"
            groups = [ends(g) for g in each if "SUBGROUP" in g.tag and g.get("ESTIMABLE") == "YES"]
            number = f"{comparison.get('NO')}.{each.get('NO')}"
            yield number, ends(each) if is_pooled else None, groups, float(each.get("Q"))


def stored_in_package(path):
    def table(ending):
        with zipfile.ZipFile(path) as archive:
            name = next(name for name in archive.namelist() if name.endswith(ending))
            return list(csv.DictReader(io.StringIO(archive.read(name).decode("utf-8-sig"))))

    def number(row):
        return f"{row['Analysis group']}.{row['Analysis number']}"

    def ends(row):
        return row["Mean"] and [float(row[name]) for name in ("Mean", "CI start", "CI end")]

    subgroups = table("subgroup-estimates.csv")
    for row in table("settings.csv"):
        groups = [ends(each) for each in subgroups if number(each) == number(row) and each["Mean"]]
        yield number(row), ends(row) or None, groups, float(row["Subgroup Chi²"] or 0)


@pytest.mark.parametrize(
    ("name", "analyses", "totals"),
    [
        ("CD003188StatsDataOnly.rm5", 19, 19),
        ("CD008521StatsDataOnly.rm5", 3, 3),
        ("CD011564StatsDataOnly.rm5", 33, 27),
        ("CD016297-full.zip", 84, 77),
    ],
)
def test_every_stored_total_subtotal_and_test_is_reproduced(shared, name, analyses, totals):
    path = shared / "formats" / name
    stored = list((stored_in_rm5 if name.endswith("rm5") else stored_in_package)(path))
    ours = {k: own_results(each, 0.95) for k, each in read(path).items() if not each.part_of}
    assert list(ours) == [number for number, *_ in stored]
    assert (len(ours), sum(bool(each.own) for each in ours.values())) == (analyses, totals)
    for number, total, groups, q in stored:
        found = ours[number]
        assert bool(found.own) == bool(total), number
        pairs = [(found.own, total)] * bool(total)
        if len(groups) > 1:
            pairs += zip(found.subgroups, groups, strict=True)
            assert found.subgroup_test.q == pytest.approx(q, rel=1e-5, abs=1e-8), number
        for own, expected in pairs:
            assert [own.estimate, own.lower, own.upper] == pytest.approx(expected, rel=1e-5), number
