"""One small review, as the users of other programs and the readers of papers write it down."""

import math
import re

import numpy as np
import pytest

from tests.reading.helpers import codes, read, refusal
from tests.reading.layouts import estimate

FIELDS = ("study", "a", "nt", "c", "nc", "mt", "st", "mc", "sc")
TRIALS = [
    ("Ahn", 10, 60, 18, 62, 4.1, 2.0, 5.0, 2.2),
    ("Bell", 7, 32, 12, 31, 3.6, 1.8, 4.9, 2.1),
    ("Cruz", 22, 110, 25, 108, 4.4, 2.4, 4.6, 2.3),
]


def numbers(trial):
    own = dict(zip(FIELDS, trial, strict=True))
    _, a, nt, c, nc, mt, st, mc, sc = trial
    own["ratio"] = y, s = estimate({"events": a, "n": nt}, {"events": c, "n": nc})
    own["difference"] = estimate({"mean": mt, "sd": st, "n": nt}, {"mean": mc, "sd": sc, "n": nc})
    own["rr"] = [math.exp(y + z * s) for z in (0, -1.959964, 1.959964)]
    own |= {"b": nt - a, "d": nc - c, "vt": st**2, "vc": sc**2}
    return own | {"set": st / math.sqrt(nt), "sec": sc / math.sqrt(nc)}


def sheet(header, row):
    return "\n".join([header, *(row.format(**numbers(trial)) for trial in TRIALS)])


def assert_gives(studies, *kinds):
    expected = np.array([[numbers(trial)[kind] for kind in kinds] for trial in TRIALS])
    assert studies.labels == tuple(trial[0] for trial in TRIALS)
    np.testing.assert_allclose(studies.effects, expected[..., 0], rtol=1e-6)
    np.testing.assert_allclose(studies.standard_errors, expected[..., 1], rtol=1e-6)


COUNTS = "{study},{a},{nt},{c},{nc}"
MEANS = "{study},{nt},{mt},{st},{nc},{mc},{sc}"
RATIO = "{study},{rr[0]},{rr[1]},{rr[2]}"
ARM_ROWS = "{study},FIRST,{c},{nc}\n{study},SECOND,{a},{nt}"


@pytest.mark.parametrize(
    ("header", "row", "kinds"),
    [
        (
            "study,n.amlo,mean.amlo,var.amlo,n.plac,mean.plac,var.plac",
            "{study},{nt},{mt},{vt},{nc},{mc},{vc}",
            "difference",
        ),
        ("Study,Ni,Mi,SDi,Nc,Mc,SDc", MEANS, "difference"),
        (
            "Study Identifier,arm,n,Mean (SE)",
            "{study},vehicle,{nc},{mc} ({sec})\n{study},drug,{nt},{mt} ({set})",
            "difference",
        ),
        (
            "study,arm,n,mean,mean_se",
            "{study},vehicle,{nc},{mc},{sec}\n{study},drug,{nt},{mt},{set}",
            "difference",
        ),
        ("Study,n treatment,N treatment,n control,N control", COUNTS, "ratio"),
        ("study,events_t,analysed_t,events_c,analysed_c", COUNTS, "ratio"),
        ("Study,Placebo n/N,Aspirin n/N", "{study},{c}/{nc},{a}/{nt}", "ratio"),
        (
            "Study,Drug events n (%),Drug N,Comparison events n (%),Comparison N",
            "{study},{a} (16.7),{nt},{c} (29%),{nc}",
            "ratio",
        ),
        ("Study,aOR,lower,upper", RATIO, "ratio"),
        (
            "study,n_t,n_c,weeks_t,weeks_c,death_t,death_c",
            "{study},{nt},{nc},8,8,{a},{c}",
            "ratio",
        ),
        (
            "study,arm,n,BL mean,BL sd,post mean,post sd",
            "{study},drug,{nt},7,1,{mt},{st}\n{study},placebo,{nc},7,1,{mc},{sc}",
            "difference",
        ),
        (
            "study,Death RR,lower,upper,Pain MD,SE",
            RATIO + ",{difference[0]},{difference[1]}",
            "ratio difference",
        ),
    ],
)
def test_read_unaided(header, row, kinds):
    assert_gives(read(sheet(header, row)), *kinds.split())


@pytest.mark.parametrize(
    ("header", "row"),
    [
        ("trialnam,tdeath,tnodeath,cdeath,cnodeath", "{study},{a},{b},{c},{d}"),
        ("Study,Total,Mean,SD,Total,Mean,SD", MEANS),
        ("Etude,RR,IC95 inf,IC95 sup", RATIO),
        ("study,ES,LCI,UCI", RATIO),
        ("study,treat,events,n", ARM_ROWS.replace("FIRST", "0").replace("SECOND", "1")),
        ("study,arm,events,n", ARM_ROWS.replace("FIRST", "No steroids")),
        (
            "study,arm,n,mean age,sd age,deaths",
            "{study},drug,{nt},50.1,{st},{a}\n{study},placebo,{nc},51.2,{sc},{c}",
        ),
        (
            "study,visit,MD,SE",
            "{study},baseline,0.1,0.5\n{study},post,{difference[0]},{difference[1]}",
        ),
    ],
)
def test_an_unclear_sheet_is_pointed_to_its_draft_and_offered_no_guess(header, row):
    message = refusal(sheet(header, row))
    assert "absorb recipe" in message
    assert not re.search(r"--\w+ \S+=|absorb (fit|prepare)", message)


@pytest.mark.parametrize(
    ("header", "row", "control"),
    [
        ("study,t1,t2,r1,n1,r2,n2", "{study},1,2,{c},{nc},{a},{nt}", "1"),
        ("study,r1,n1,r2,n2", "{study},{c},{nc},{a},{nt}", "1"),
        ("study,events_placebo,n_placebo,events_drug,n_drug", COUNTS, "drug"),
    ],
)
def test_a_named_control_overrides_the_usual_meaning(header, row, control):
    assert_gives(read(sheet(header, row), control=control), "ratio")


@pytest.mark.parametrize(
    ("header", "row"),
    [
        ("study,n_t,mean_t,lower_t,n_c,mean_c,lower_c", MEANS),
        ("study,SMD,one-sided p", "{study},{difference[0]},0.0{a}"),
        ("study,SMD,weight", "{study},{difference[0]},{vt}"),
        ("study,O-E,V", "{study},{difference[0]},{vt}"),
    ],
)
def test_nothing_is_read_where_no_columns_would_be_right(header, row):
    assert "absorb recipe" in refusal(sheet(header, row))


def test_measurements_are_no_counts():
    header = "study,N (T),N (C),Death (T),Death (C),Score (T),Score (C)"
    studies = read(sheet(header, "{study},{nt},{nc},{a},{c},{mt},{mc}"))
    assert_gives(studies, "ratio")
    assert codes(studies) == ["columns_unused", "counts_assumed"]


def test_two_doses_with_equal_counts_are_both_counted():
    table = "study,dose,events_t,n_t,events_c,n_c\nA,low,5,30,18,62\nA,high,5,30,18,62"
    studies = read(table, combine_repeats=True)
    found = studies.effects[0, 0], studies.standard_errors[0, 0]
    assert found == pytest.approx(numbers(TRIALS[0])["ratio"])


def test_men_and_women_share_no_control_even_if_its_counts_are_equal():
    table = "study,sex,events_t,n_t,events_c,n_c\nA,men,5,30,2,30\nA,women,8,30,2,30"
    studies = read(table, combine_repeats=True)
    assert (studies.sizes.tolist(), codes(studies)) == ([120], ["repeats_combined"])
