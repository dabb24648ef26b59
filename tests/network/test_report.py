"""What a network's report says of its ranks, its league table and its gaps."""

import math
import re
from dataclasses import replace

import pytest

from absorb_cli.analyses.network.verdicts import verdict
from absorb_cli.analyses.network.words import outcome_texts
from absorb_cli.common.prose import cut_short
from tests.report.kinds import both_texts, document_of, result_of


def report_text(result):
    return both_texts(document_of("network", result))[1]


def test_the_leader_is_by_sucra_with_its_chance_under_each_model():
    result = result_of("network")
    ((network, found),) = result.by_outcome
    alder, birch = (found.treatments[k] for k in (1, 2))
    before, after = (f"{rank.probabilities[0]:.0%}" for rank in alder.ranks)
    told = verdict(network, found, result.settings)
    assert before != after
    assert f"By SUCRA, ranked first is alder (chance of being first {before} before" in told
    assert f"correction, {after} after)" in told
    assert "likelier" not in told

    uncorrected = [replace(each, corrected_rank=None) for each in found.treatments]
    alone = replace(found, treatments=uncorrected, models={"nbc": found.models["nbc"]})
    chance = birch.uncorrected_rank.probabilities[0]
    assert f"But birch, whose rank is less certain, is likelier to be first ({chance:.0%})" in (
        verdict(network, alone, result.settings)
    )


@pytest.mark.parametrize(("sign", "ends"), [(1, ("alder", "cedar")), (-1, ("cedar", "alder"))])
def test_the_range_runs_from_the_smallest_effect_to_the_largest(sign, ends):
    text = report_text(result_of("network", sign))
    assert re.search(r"ranged from .*? for (\w+) to .*? for (\w+)", text).groups() == ends


def test_a_small_league_table_marks_significance_and_its_halves():
    (text,) = outcome_texts(result_of("network"))
    rows = text.league().groups[0].rows
    for (row, column), (estimate, _) in text.league_cells().items():
        cell = rows[row][1 + column]
        assert cell.text.endswith("*") == estimate.significant
        assert ("upper" in cell.look) == (row < column)


def test_the_methods_impute_from_sizes_only_where_there_are_some():
    result = result_of("network")
    cells = [replace(s, sizes=(math.nan,) * len(s.sizes)) for s in result.table.cells[0]]
    unsized = replace(result, table=replace(result.table, cells=(tuple(cells),)))
    assert "imputing standard errors from the sizes." in report_text(result)
    assert "as the median of the reported ones, for want of sizes." in report_text(unsized)


@pytest.mark.parametrize("name", ["sertraline 100 mg", "12.5 mg of a long name 2019", "x 1,000"])
def test_a_name_that_is_cut_short_keeps_each_number_whole_or_not_at_all(name):
    number = r"\d+(?:[.,]\d+)*"
    for length in range(3, len(name) + 1):
        short = cut_short(name, length)
        assert len(short) <= length
        assert set(re.findall(number, short)) <= set(re.findall(number, name))
