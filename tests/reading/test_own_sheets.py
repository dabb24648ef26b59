"""The small sheets of the reference data, each after a layout or slip seen in public files."""

import numpy as np
import pytest

from absorb_cli.reading.read import read_studies
from tests.reading.helpers import assert_same_numbers, codes, read, refusal

DENOMINATORS = {
    f"{field}{j}": f"{header}_{arm}"
    for j, outcome in enumerate(("cured", "rash"), start=1)
    for letter, arm in (("t", "drug"), ("c", "dummy"))
    for field, header in ((f"events_{letter}", outcome), (f"n_{letter}", "size"))
}


@pytest.mark.parametrize(
    ("name", "options", "said"),
    [
        ("two_effect_families.csv", {"columns": {"yi": ".g", "sei": ".g_se"}}, set()),
        ("se_is_arm_sd.csv", {}, set()),
        ("n_is_one_arm.csv", {}, {"sizes_disagree"}),
        ("swapped_treatments.csv", {}, {"arms_compared", "rows_turned"}),
        ("shared_control_arms.csv", {"combine_repeats": True}, {"arms_merged"}),
        ("one_row_per_arm.csv", {}, {"arms_compared"}),
        ("needs_row_filter.csv", {"where": {"time": "post"}}, {"rows_filtered"}),
        ("sheet_per_outcome.xlsx", {}, {"tables_matched"}),
        ("stacked_blocks.xlsx", {}, {"tables_matched"}),
        ("shared_denominator.csv", {"columns": DENOMINATORS}, set()),
        ("shared_denominator.csv", {"control": "dummy"}, {"counts_assumed"}),
        ("half_known_interval.csv", {}, set()),
        ("stray_se_columns.csv", {}, set()),
        ("headers_xti_nti.csv", {}, set()),
        ("stata_file.dta", {}, set()),
    ],
)
def test_the_expected_numbers(shared, name, options, said):
    path = shared / "sheets" / name
    studies, expected = (
        read_studies(path, **options),
        read_studies(path.with_suffix(".expected.csv")),
    )
    assert_same_numbers(studies, expected, tolerance=1e-8)
    assert (studies.labels, set(codes(studies))) == (expected.labels, said)


@pytest.mark.parametrize(
    ("name", "words"),
    [
        ("two_effect_families", '2 ways that give different numbers: ".g" and ".g_se"'),
        ("needs_row_filter", '"time" ("post" and "12 months")'),
        ("ratio_unlogged_one_negative_row", 'line 11, study "Trial 02"'),
    ],
)
def test_refusals(shared, name, words):
    assert words in refusal((shared / f"sheets/{name}.csv").read_bytes())


def test_a_sheet_s_own_warnings_reach_the_table(shared):
    assert "hidden_rows" in codes(read_studies(shared / "sheets/hidden_row.xlsx"))
    assert "merged_cells" in codes(read_studies(shared / "sheets/merged_values.xlsx"))


def test_sizes_said_to_be_unread_are_unread():
    studies = read("study,y2,y3,s2,s3,N1,N2,N3\nA,-1,-1,1,1,80,80,80\n")
    assert codes(studies) == ["ambiguous_sizes"]
    assert np.isnan(studies.sizes).all()
