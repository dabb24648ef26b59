"""ROB-ME's algorithm, our proposals, and the chance that a conclusion would change."""

import itertools
import math
from dataclasses import replace

import numpy as np
import pytest
from scipy import stats

from absorb_cli.analyses.review.assessment import Assessed, Finding
from absorb_cli.analyses.review.chances import Conclusion, chances_of_change
from absorb_cli.analyses.review.record import AnalysisResult, OwnResult, Posterior
from absorb_cli.analyses.review.words import headline, verdict
from absorb_cli.frequentist.revman import Pooled
from absorb_cli.posterior.records import ModelFit
from absorb_cli.settings import Settings
from absorb_cli.studies.measures import Outcome
from absorb_cli.studies.review import Entry, ReviewAnalysis, ReviewersView, Status
from absorb_cli.studies.rob_me import JUDGEMENTS, QUESTIONS, judgement_from
from tests.support import make_studies

CLEAR, UNDONE = (0.6, 0.4, 0.9), (0.7, 0.45, 1.1)


def by_flowchart(q1, q2, q3, q4, q5, q6, q7, q8):
    """The tool's published flowchart, box by box."""
    if q1 == "yes" and "yes" in q2:
        return "high"
    if q1 == q3 == q5 == "no":
        return "low"
    is_unsure = q1 == "yes" and q2 == "no information"
    if (
        is_unsure
        or (q3 == "yes" and q4 not in ("no", "probably no"))
        or (q5 == "yes" and "yes" in q6)
    ):
        return "high" if "yes" in q7 or "yes" in q8 else "some concerns"
    if "yes" in q7:
        return "high" if "yes" in q8 else "some concerns"
    return "low"


def test_every_set_of_answers_follows_the_flowchart():
    every = list(itertools.product(*(each.choices for each in QUESTIONS.values())))
    found = [judgement_from(dict(zip(QUESTIONS, answers, strict=True))) for answers in every]
    assert found == [by_flowchart(*answers) for answers in every]
    assert set(found) == set(JUDGEMENTS)


def assessed(status, corrected, chance=0.05, own=CLEAR, threshold=None, reported=None, **view):
    def posterior(ends, chance=None):
        fit, shares = ModelFit(True, 1, 0, {}), (0.5, 0.5, ends[2] < 1, False)
        return Posterior(*ends, *shares, fit=fit, chance_of_change=chance)

    entries = [Entry(str(y), Status.REPORTED, 50, y, s) for y, s in reported or [(-0.5, 0.2)]]
    outcome = Outcome("Pain", "RR", "lower")
    analysis = ReviewAnalysis("1", outcome, "", (*entries, Entry("Gap", status)))
    name = "corrected_all" if status is Status.UNCLEAR else "corrected"
    results = {"uncorrected": posterior(own), name: posterior(corrected, chance)}
    found = AnalysisResult(OwnResult(*own, own[2] < 1, 0, 0, 0), **results)
    return Assessed(
        replace(analysis, view=ReviewersView(**view)),
        found,
        Settings("significance", threshold=threshold),
    )


def proposed(each):
    return {q.number: q.proposed for q in each.rob_me.questions if q.proposed}


@pytest.mark.parametrize(
    ("arguments", "answer", "finding"),
    [
        ((UNDONE,), "probably yes", Finding.AT_RISK),
        ((CLEAR, 0.6), "probably yes", Finding.AT_RISK),
        ((CLEAR, 0.3), "no information", Finding.IN_DOUBT),
        ((CLEAR,), "probably no", Finding.UNLIKELY_TO_CHANGE),
        # More studies would only sharpen an unclear result.
        ((UNDONE, 0.6, UNDONE), "no information", Finding.IN_DOUBT),
        (((0.7, 0.5, 0.95), 0.05, CLEAR, 0.65), "probably yes", Finding.AT_RISK),
        ((UNDONE, 0.05, CLEAR, 0.8), "probably no", Finding.UNLIKELY_TO_CHANGE),
    ],
)
def test_what_is_proposed_for_withheld_results(arguments, answer, finding):
    each = assessed(Status.WITHHELD, *arguments)
    assert (proposed(each)["4.2"], each.finding) == (answer, finding)


def test_a_model_that_ignores_the_gaps_never_clears_them():
    each = replace(assessed(Status.WITHHELD, CLEAR, chance=None), settings=Settings("absorb"))
    assert proposed(each)["4.2"] == "no information"


def test_unassessed_gaps_alone_never_make_a_risk_high():
    each = assessed(Status.UNCLEAR, UNDONE, 0.9)
    assert (proposed(each), each.finding) == ({"4.4": "probably yes"}, Finding.WORTH_CHECKING)
    assert (each.rob_me.proposed, each.rob_me.highest) == ("some concerns", "high")
    assert each.rob_me.open == ("4.5", "4.7", "4.8")
    assert "risk" not in " ".join([verdict(each), *headline([each])])


def test_the_reviewers_answers_win_and_only_they_judge():
    assert assessed(Status.WITHHELD, UNDONE).rob_me.judgement is None
    answers = {"4.2": "no", "4.5": "no", "4.7": "no"}
    own = assessed(Status.WITHHELD, UNDONE, answers=answers, judgement="some concerns").rob_me
    assert (own.questions[1].answer, own.questions[1].proposed) == ("no", "probably yes")
    assert (own.proposed, own.highest, own.judgement) == ("low", "low", "some concerns")


@pytest.mark.parametrize(
    ("slope", "count", "answer"), [(-2, 10, "probably yes"), (2, 10, "probably no"), (-2, 9, None)]
)
def test_asymmetry_counts_only_from_ten_studies_and_on_the_favoured_side(slope, count, answer):
    rows = [(slope * k / 10 + 0.05 * (-1) ** k, k / 10) for k in range(1, count + 1)]
    assert proposed(assessed(Status.UNCLEAR, CLEAR, reported=rows)).get("4.7") == answer


@pytest.mark.parametrize("is_non_significant", [False, True])
def test_the_chance_of_change_has_a_closed_form_with_the_parameters_known(is_non_significant):
    """With no selection a gap is normal, cut off at significance if it is marked so."""
    marks = [(1, 0)] * is_non_significant
    studies = make_studies([(100, 0.42, 0.2), (100, None, None)], non_significant=marks)
    values = {"mu1": 0.2, "tau1": 0.1} | {f"beta{k}1": 0.0 for k in range(4)}
    draws = {name: np.full((2, 2000), value) for name, value in values.items()}
    own = Conclusion(Pooled(0.42, 0.2, 0.42 - 0.392, 0.42 + 0.392, 0, 0, 0), 0.95)
    whole, each = chances_of_change(studies, Settings("significance", seed=1), draws, own)
    gap, needed = stats.norm(0.2, math.hypot(0.1, 0.2)), 2 * 0.392 / math.sqrt(2) - 0.42
    low, high = gap.cdf([-0.392, 0.392]) if is_non_significant else (0, 1)
    assert whole == each["Trial 2"]
    assert whole == pytest.approx((gap.cdf(needed) - low) / (high - low), abs=0.025)
