"""Posted numbers are told apart by kind, and converted only where that is safe."""

import math
import random
import statistics

import pytest

from absorb_cli.registry.offers import offer, plain_offers
from absorb_cli.registry.posted import NotOfferedError
from absorb_cli.registry.slots import Slot
from tests.registry.records import candidate, denominators, means, outcome

SIDES = {"OG0": "treatment", "OG1": "control"}
SE, SD, CI = "Standard Error", "Standard Deviation", "95% Confidence Interval"
PERCENT = "Percentage of participants"


def slot(measure):
    return Slot("Ahn", "It", "1", "It", ("It",), measure)


def offered(measure, posted, allotment=SIDES, **others):
    return offer(slot(measure), candidate(posted, **others), 0, allotment)


def treated(measure, posted, allotment=SIDES):
    return {
        k: v
        for k, v in offered(measure, posted, allotment).numbers["arms"][0].items()
        if k != "label"
    }


@pytest.mark.parametrize(
    ("measure", "kind", "text", "details", "numbers"),
    [
        ("RR", "COUNT_OF_PARTICIPANTS", "12", {}, {"events": 12}),
        ("RR", "NUMBER", "12", {"unit": "participants"}, {"events": 12}),
        ("OR", "NUMBER", "12", {"unit": PERCENT}, {"events": 6}),
        ("RD", "NUMBER", "0.12", {"unit": "proportion of subjects"}, {"events": 6}),
        ("SMD", "MEAN", "4.1 2.0", {"spread": SD}, {"mean": 4.1, "sd": 2}),
        ("MD", "MEAN", "4.1 2.0", {"spread": SE}, {"mean": 4.1, "se": 2}),
        ("MD", "LEAST_SQUARES_MEAN", "-4.1 0.5", {"spread": SE}, {"mean": -4.1, "se": 0.5}),
        # In R, qt(0.975, 49) is 2.009575 and qt(0.95, 49) is 1.676551.
        ("MD", "MEAN", "4 3 5", {"spread": CI}, {"mean": 4, "se": 1 / 2.009575}),
        ("MD", "MEAN", "4 3 5", {"spread": "90" + CI[2:]}, {"mean": 4, "se": 1 / 1.676551}),
    ],
)
def test_what_is_converted(measure, kind, text, details, numbers):
    posted = outcome("It", kind, [text, text], **details)
    assert treated(measure, posted) == pytest.approx({"n": 50, **numbers}, rel=1e-5)


@pytest.mark.parametrize(
    ("measure", "kind", "text", "details", "reason"),
    [
        ("RR", "NUMBER", "12", {"unit": "events"}, "posted number"),
        ("RR", "NUMBER", "12", {"unit": "Patients with event/100 pt-yrs"}, "posted rate"),
        ("RR", "NUMBER", "12", {"unit": "participants with an event per 1000"}, "posted number"),
        ("RR", "NUMBER", "13.0", {"unit": PERCENT}, "no count"),
        ("RR", "NUMBER", "12", {"unit": PERCENT, "sizes": (900, 900)}, "more than one count"),
        ("RR", "NUMBER", "12", {"unit": PERCENT, "description": "Kaplan-Meier"}, "an estimate"),
        ("RR", "COUNT_OF_PARTICIPANTS", "51", {}, "not a count of those analysed"),
        ("RR", "COUNT_OF_PARTICIPANTS", "NA", {}, "no number"),
        ("RR", "COUNT_OF_UNITS", "12", {}, "posted number"),
        ("RR", "MEAN", "4.1 2.0", {"spread": SD}, "posted mean"),
        ("MD", "COUNT_OF_PARTICIPANTS", "12", {}, "posted count"),
        ("MD", "MEDIAN", "4 3 5", {"spread": "Inter-Quartile Range"}, "posted median"),
        ("MD", "GEOMETRIC_MEAN", "4 3 5", {"spread": CI}, "posted geometric mean"),
        ("MD", "MEAN", "4 3 5", {"spread": "Full Range"}, "no SD"),
        ("MD", "MEAN", "4 NA", {"spread": SD}, "no SD"),
        ("MD", "MEAN", "4 0.0", {"spread": SE}, "no SD"),
        ("MD", "MEAN", "inf 2", {"spread": SD}, "no number"),
        ("MD", "MEAN", "4.0 3.0 8.0", {"spread": CI}, "not centred"),
        ("MD", "MEAN", "4 2", {"spread": SD, "typeUnitsAnalyzed": "eyes"}, "eyes"),
        ("MD", "MEAN", "4 2", {"spread": SD, "sizes": ()}, "number analysed"),
        ("MD", "LEAST_SQUARES_MEAN", "4 2", {"spread": SD}, "may be its standard error"),
        ("SMD", "LEAST_SQUARES_MEAN", "4 2", {"spread": SE}, "an SMD needs"),
        ("SMD", "MEAN", "4 2", {"spread": SE, "description": "By MMRM."}, "an SMD needs"),
        ("ROM", "MEAN", "-4 2", {"spread": SD}, "above zero"),
        ("HR", "COUNT_OF_PARTICIPANTS", "12", {}, "no hazard ratio"),
        (None, "MEAN", "4 2", {"spread": SD}, "measure"),
    ],
)
def test_what_is_not(measure, kind, text, details, reason):
    with pytest.raises(NotOfferedError, match=reason):
        offered(measure, outcome("It", kind, [text, text], **details), enrolled=2000)


def test_a_crossover_and_groups_that_overlap_are_not_offered():
    posted = means("It", ["4 2", "5 2"])
    with pytest.raises(NotOfferedError, match="same people"):
        offered("MD", posted, model="CROSSOVER")
    with pytest.raises(NotOfferedError, match="more than the 99 people"):
        offered("MD", posted, enrolled=99)


def test_the_effect_is_the_treatment_against_the_control_whichever_is_listed_first():
    posted = outcome("It", "COUNT_OF_PARTICIPANTS", ["20", "5"], (40, 50), ("Placebo", "Drug"))
    (result,), _ = plain_offers(slot("RR"), candidate(posted), 0)
    assert result.contrast == "Drug against Placebo"
    assert result.effect == pytest.approx(
        (math.log(0.1 / 0.5), math.sqrt(1 / 5 - 1 / 50 + 1 / 20 - 1 / 40))
    )


@pytest.mark.parametrize("groups", [("Drug", "Other drug"), ("Placebo A", "Placebo B")])
def test_with_no_one_control_the_arms_are_left_to_the_reviewer(groups):
    posted = means("It", ["4 2", "5 2"], groups=groups)
    assert plain_offers(slot("MD"), candidate(posted), 0) == ([], [])


def test_a_row_has_its_own_sizes():
    posted = means("It", {"Week 8 (n=39, 38)": ["4 2", "5 2"]})
    assert treated("MD", posted)["n"] == 39
    posted["classes"][0]["denoms"] = denominators((31, 30))
    assert treated("MD", posted)["n"] == 31
    with pytest.raises(NotOfferedError, match="number analysed"):
        offered("MD", means("It", {"Week 8 (n=77)": ["4 2", "5 2"]}))


def test_a_percentage_gives_back_its_count_or_nothing():
    rng, converted = random.Random(1), 0
    for _ in range(200):
        n, places = rng.randint(1, 1500), rng.randint(0, 2)
        events = rng.randint(0, n)
        posted = outcome("It", "NUMBER", [f"{100 * events / n:.{places}f}"], [n], unit=PERCENT)
        found = candidate(posted).registered.rows[0].groups[0].events
        assert found == events or (found is None and n >= 100 * 10**places)
        converted += found is not None
    assert converted > 100


def test_merged_groups_are_their_people_together():
    people = [[1.0, 4, 6, 9], [3.0, 8, 13], [2.0, 4]]
    texts = [f"{statistics.mean(each)} {statistics.stdev(each)}" for each in people]
    details = {"sizes": (4, 3, 2), "groups": "ABC"}
    allotment = {"OG0": "treatment", "OG1": "treatment", "OG2": "control"}
    both = people[0] + people[1]
    assert treated("MD", means("It", texts, **details), allotment) == pytest.approx(
        {"n": 7, "mean": statistics.mean(both), "sd": statistics.stdev(both)}, rel=1e-5
    )
    adjusted = outcome("It", "LEAST_SQUARES_MEAN", ["1 0.75", "8 1", "0 1"], spread=SE, **details)
    assert treated("MD", adjusted, allotment) == pytest.approx(
        {"n": 7, "mean": 4, "se": math.sqrt(18) / 7}, rel=1e-5
    )


def with_hazard_ratios(counts, *ratios):
    analyses = [
        {"groupIds": ["OG1", "OG0"], "paramType": "Hazard Ratio (HR)", "ciPctValue": "95"}
        | dict(zip(("paramValue", "ciLowerLimit", "ciUpperLimit"), each.split(), strict=True))
        for each in ratios
    ]
    return outcome("It", "COUNT_OF_PARTICIPANTS", counts, analyses=analyses)


def test_a_hazard_ratio_is_the_trials_own():
    result = offered("HR", with_hazard_ratios(["10", "19"], "0.5 0.25 1.0", "0.50 0.25 1"))
    assert result.numbers == {
        "effect": {"ratio": 0.5, "lower": 0.25, "upper": 1, "level": 95},
        "size": 100,
    }
    assert result.effect == pytest.approx((math.log(0.5), math.log(2) / 1.959964))


def test_a_hazard_ratio_that_is_in_doubt_is_not_offered():
    with pytest.raises(NotOfferedError, match="which way round"):
        offered("HR", with_hazard_ratios(["10", "10"], "0.9 0.5 1.6"))
    with pytest.raises(NotOfferedError, match="which way round"):
        offered("HR", with_hazard_ratios(["10", "19"], "2 1.0 4"))
    with pytest.raises(NotOfferedError, match="no one hazard ratio"):
        offered("HR", with_hazard_ratios(["10", "19"], "0.5 0.25 1.0", "0.6 0.3 1.2"))


def test_a_standard_error_that_was_posted_as_an_sd_is_caught_by_the_trials_own_interval():
    own = {"groupIds": ["OG0", "OG1"], "paramType": "Mean Difference (Net)", "paramValue": "-1"}
    own |= {"ciPctValue": "95", "ciLowerLimit": "-1.8", "ciUpperLimit": "-0.2"}
    assert offered("MD", means("It", ["4 2", "5 2"], analyses=[own])).effect == pytest.approx(
        (-1, 0.4)
    )
    with pytest.raises(NotOfferedError, match="mislabelled"):
        offered("SMD", means("It", ["4 0.28", "5 0.28"], analyses=[own]))
