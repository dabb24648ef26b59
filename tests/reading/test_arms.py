"""Named arms, networks, and arms that are merged or estimated."""

import math

import numpy as np
import pytest
from scipy import stats

from absorb_cli.reading.arm_summaries import from_quantiles
from absorb_cli.reading.controls import is_control_name
from tests.reading.helpers import codes, read, refusal
from tests.reading.reviews import ROWS_HEADER

COUNTS = "study,arm,events,n\n"
NETWORK = COUNTS + (
    "A,placebo,10,50\nA,Aspirin,5,50\nA,Heparin,20,50\n"
    "B,Aspirin,4,40\nB,Heparin,8,40\nC,Aspirin,6,30\nC,Placebo,3,30\n"
)


def ratios(studies):
    return np.exp(studies.effects[:, 0]).tolist()


def message(studies, code):
    return studies.warnings[codes(studies).index(code)].message


@pytest.mark.parametrize(
    "name",
    ["Placebo", "control group", "Usual care", "sham tDCS", "Wait-list", "TAU", "no_treatment"],
)
def test_usual_controls(name):
    assert is_control_name(name)


@pytest.mark.parametrize(
    "name", ["Drug + placebo", "CBT plus usual care", "Tight control", "C", ""]
)
def test_not_controls(name):
    assert not is_control_name(name)


def test_an_unknown_control_is_asked_for():
    table = COUNTS + "A,Aspirin,5,50\nA,Sugar,10,50\n"
    assert '"Aspirin" and "Sugar"' in refusal(table)
    assert ratios(read(table, control="sugar")) == ratios(read(table, treatment="Aspirin")) == [0.5]
    assert 'no arm is "Salt"' in refusal(table, control="Salt")


def test_a_treatment_is_picked_from_a_network():
    assert "`absorb network` compares them all" in refusal(NETWORK)
    picked = read(NETWORK, treatment="aspirin")
    assert (picked.labels, ratios(picked), picked.sizes.tolist()) == (
        ("A", "C"),
        [0.5, 2],
        [100, 60],
    )
    assert 'line 4 ("A", Heparin)' in message(picked, "arms_left_out")
    assert ratios(read(NETWORK, treatment="all")) == [1.25, 2]
    assert ratios(read(NETWORK, treatment="Heparin", control="Aspirin")) == pytest.approx([4, 2])


def test_two_controls_in_a_study_and_studies_without_one_are_asked_about():
    table = COUNTS + "A,drug,5,50\nA,placebo,10,50\n"
    assert "more than one control" in refusal(table + "A,usual care,30,50\n")
    assert ratios(read(table + "A,usual care,30,50\n", control=["placebo", "usual care"])) == [0.25]
    assert "some studies have no usual control" in refusal(table + "B,drug,5,50\nB,Sugar,5,50\n")


def test_an_arm_without_its_control_s_result_is_refused():
    assert "no result for the control" in refusal(COUNTS + "A,drug,5,50\nA,placebo,,50\n")


def test_arms_in_numbered_or_named_columns():
    numbered = (
        "Study,T.1,R.1,N.1,T.2,R.2,N.2,T.3,R.3,N.3\nA,Placebo,10,50,X 1 mg,4,50,X 2 mg,6,50\n"
    )
    named = "Study,Events low,N low,Events big,N big,Events placebo,N placebo\nA,4,50,6,50,10,50\n"
    assert ratios(read(numbered)) == [0.5]
    assert ratios(read(named.replace("low", "small"), treatment=["small", "big"])) == [0.5]


def test_a_ratio_is_turned_round_on_the_log_scale():
    table = "study,treat1,treat2,measure,estimate,lower,upper\n"
    table += "A,sham,drug,OR,2,1,4\nB,drug,sham,OR,2,1,4"
    studies = read(table)
    assert ratios(studies) == pytest.approx([0.5, 2])
    assert 'line 2 ("A")' in message(studies, "rows_turned")


def test_a_comparator_column_is_believed_unless_it_holds_the_reverse():
    table = "study,intervention,comparator,md,se\nA,CBT,Drug,1,1\nB,placebo,Yoga,2,1\n"
    assert read(table).effects[:, 0].tolist() == [1, -2]


@pytest.mark.parametrize("seed", range(5))
def test_merged_arms_match_the_pooled_participants(seed):
    rng = np.random.default_rng(seed)
    control, *treated = (rng.normal(rng.normal(), 2, rng.integers(5, 40)) for _ in range(4))

    def summary(values):
        return f"{values.mean()},{values.std(ddof=1)},{len(values)}"

    by_arm = f"study,arm,mean,sd,n\nA,placebo,{summary(control)}\n"
    by_arm += "".join(f"A,drug {k} mg,{summary(arm)}\n" for k, arm in enumerate(treated))
    by_pair = "study,mean_t,sd_t,n_t,mean_c,sd_c,n_c\n"
    by_pair += "".join(f"A,{summary(arm)},{summary(control)}\n" for arm in treated)
    everyone = np.concatenate(treated)
    difference = everyone.mean() - control.mean()
    error = difference / stats.ttest_ind(everyone, control, equal_var=False).statistic
    for studies in (read(by_arm), read(by_pair, combine_repeats=True)):
        assert (studies.effects[0, 0], studies.standard_errors[0, 0]) == pytest.approx(
            (difference, error)
        )
        assert studies.sizes[0] == len(everyone) + len(control)
        assert "arms_merged" in codes(studies)


@pytest.mark.parametrize(("control", "size"), [(50, 150), (25, 150)])
def test_a_review_s_control_counts_once_whether_repeated_or_split(control, size):
    rows = (f"1,1,Death,{dose},,A,,,,,{dose},50,,,5,{control},,,,,\n" for dose in (4, 6))
    assert read(ROWS_HEADER + "".join(rows), combine_repeats=True).sizes.tolist() == [size]


def test_a_wide_table_s_doses_are_not_separate_studies():
    table = "study,N (T),N (C),Death (T),Death (C),Rash (T),Rash (C)\n"
    table += "A,50,50,4,10,1,2\nA,50,50,6,10,3,2\n"
    assert 'study "A" has 2 results' in refusal(table)
    assert ratios(read(table, combine_repeats=True)) == [0.5]


@pytest.mark.parametrize("n", [15, 100])
@pytest.mark.parametrize("spans", ["quartiles", "ends", "both"])
def test_medians_recover_the_mean_and_sd_of_normal_samples(n, spans):
    samples = np.random.default_rng(n).normal(50, 10, (600, n))
    quantiles = np.quantile(samples, [0, 0.25, 0.5, 0.75, 1], axis=1).T
    found = [
        from_quantiles(
            m, None if spans == "ends" else (q1, q3), None if spans == "quartiles" else (a, b), n
        )
        for a, q1, m, q3, b in quantiles
    ]
    mean, sd, _ = np.mean(found, axis=0)
    assert (mean, sd) == (pytest.approx(50, abs=0.4), pytest.approx(10, rel=0.04))


@pytest.mark.parametrize(
    ("header", "treated", "control"),
    [
        ("median_{0},q1_{0},q3_{0}", "5,3,10", "4,2,6"),
        ("Median (IQR) {0}", "5 (3-10)", "4 [2 to 6]"),
    ],
)
def test_medians_are_read_with_a_warning(header, treated, control):
    columns = ",".join(f"{header.format(arm)},n_{arm}" for arm in "tc")
    studies = read(f"study,{columns}\nA,{treated},41,{control},41\n")
    width = 2 * stats.norm.ppf((0.75 * 41 - 0.125) / 41.25)
    assert studies.effects[0, 0] == pytest.approx(2)
    assert studies.standard_errors[0, 0] == pytest.approx(math.hypot(7, 4) / width / 41**0.5)
    assert "Wan et al." in message(studies, "means_from_medians")


@pytest.mark.parametrize(
    ("table", "effect", "error"),
    [
        ("Treatment,Control\nA,10/20,5/20 (25%)", math.log(2), math.sqrt(0.2)),
        ("Mean (SD) drug,N drug,Mean (SD) sham,N sham\nA,5 (3),25,7 ± 4,25", -2, 1),
        ("mean_t,se_t,n_t,mean_c,se_c,n_c\nA,5,0.6,25,7,0.8,25", -2, 1),
        ("n1,m1,s1,n2,m2,s2\nA,25,5,3,25,7,4", -2, 1),
        ("treatment,y,se,n\nA,drug,5,0.6,25\nA,placebo,7,0.8,25", -2, 1),
    ],
)
def test_other_ways_to_write_arms(table, effect, error):
    studies = read(f"study,{table}\n")
    assert (studies.effects[0, 0], studies.standard_errors[0, 0]) == pytest.approx((effect, error))


@pytest.mark.parametrize(
    "table",
    [
        "Exp,Ref,md,se\nA,drug,placebo,-1,1\nB,placebo,drug,2,1",
        "Comparison,md,se\nA,drug vs placebo,-1,1\nB,placebo versus drug,2,1",
    ],
)
def test_rows_are_turned_whatever_their_arms_are_headed(table):
    assert read(f"study,{table}\n").effects[:, 0].tolist() == [-1, -2]


def test_a_network_under_treatment_and_comparator_is_asked_about():
    table = "study,treatment,comparator,md,se\nS,A,placebo,1,1\nT,A,B,1,1\nU,B,placebo,1,1\n"
    assert "a network of treatments" in refusal(table)


def test_two_doses_with_the_same_counts_are_still_two_arms():
    table = "study,dose,arm,events,n\nA,1,drug,5,50\nA,2,drug,5,50\nA,0,placebo,10,50\n"
    assert read(table, combine_repeats=True).sizes.tolist() == [150]


@pytest.mark.parametrize(
    "header", ["Ni,Mi,Si,Nc,Mc,Sc,MD", "Nt,Mt,St,Nc,Mc,Sc,MD", "n1,mean1,s1,n2,mean2,s2,MD"]
)
def test_an_arm_s_sd_is_never_the_effect_s_standard_error(header):
    assert read(f"study,{header}\nA,25,5,3,25,7,4,-2\n").standard_errors.tolist() == [[1]]


def test_percentages_and_third_arms_are_pointed_out_and_not_read():
    for header in ("Death % (T),Death % (C)", "r3,n3"):
        studies = read(f"study,r1,n1,r2,n2,{header}\nA,5,50,10,50,7,50\n")
        assert (studies.effects.shape, codes(studies)) == ((1, 1), ["columns_unused"])
