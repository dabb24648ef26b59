"""Tables and settings that strain the figures and the page, each fitted once and briefly."""

import functools
import html
import re
from dataclasses import replace
from types import SimpleNamespace

import numpy as np

from absorb_cli import fit
from absorb_cli.analyses.pairwise.kind import PAIRWISE
from absorb_cli.analyses.pairwise.report.sections import account_of
from absorb_cli.analyses.sensitivity.record import Interval, Scenario, Sensitivity, TippingPoint
from absorb_cli.analyses.sensitivity.saved import sensitivity_files, table_digest
from absorb_cli.document.figures.lettering import style_for
from absorb_cli.document.html import html_text
from absorb_cli.document.outline import document_of
from absorb_cli.studies.measures import Outcome
from absorb_cli.studies.table import select_outcomes
from tests.results.invented import result_files, write_result_files
from tests.support import make_studies

LONG = "Change from baseline in the Western Ontario and McMaster Universities index, " * 3
AWKWARD_LABELS = (
    '<b id="injected">Trial</b>',
    r"$\notmath$ & co",
    "Étude 李",
    "Bell\a and \u202ereversed",
    "W" * 120 + " 2019a",
)
AWKWARD_NAMES = ('"><img id="injected" src="x"> costs in $ and $', LONG)
REVIEW_OUTCOMES = (
    Outcome("All-cause mortality", "RR"),
    Outcome("Hospitalisation for heart failure at 12 months", "HR"),
    Outcome("Quality of life (Minnesota Living with Heart Failure Questionnaire)", "SMD"),
    Outcome("Six-minute walk distance", "MD"),
    Outcome("Serious adverse events", "OR"),
    Outcome("Withdrawals due to adverse events", "RR"),
    Outcome("Hyperkalaemia", "RR"),
)
ROWS = [
    (120, -0.31, 0.21, 0.42, 0.19),
    (64, -0.55, 0.34, None, None),
    (410, -0.08, 0.11, 0.12, 0.10),
    (38, None, None, 0.91, 0.35),
    (95, -0.40, 0.27, 0.30, 0.22),
    (220, 0.05, 0.16, None, None),
    (52, -0.72, 0.38, 0.66, 0.29),
    (150, -0.19, 0.20, 0.05, 0.17),
    (44, None, None, None, None),
]


def plain_studies():
    return make_studies(ROWS, not_estimable=[(5, 1)], measures=("RR", "SMD"))


def awkward_studies():
    """Five studies with no sizes, hostile names, and units of very different size."""
    studies = make_studies([(None, *row[1:]) for row in ROWS[:5]])
    units = np.array([1e-7, 1e6])
    return replace(
        studies,
        labels=AWKWARD_LABELS,
        effects=studies.effects * units,
        standard_errors=studies.standard_errors * units,
        outcomes=tuple(Outcome(name, "MD") for name in AWKWARD_NAMES),
        source="/home/someone/<i>table.csv",
    )


def heavy_tailed_studies():
    """Two estimates of each ratio leave the posterior with very heavy tails."""
    rows = [(20, -3.0, 2.5, 0.4, 0.2), (30, 4.0, 9.0, None, None), (25, None, None, 1.9, 0.6)]
    return make_studies(rows, measures=("OR", "HR"))


def many_studies(count):
    rng = np.random.default_rng(1)
    errors = rng.uniform(0.1, 0.5, (count, 2))
    effects = rng.normal([-0.2, 0.3], errors)
    effects[::4, 0] = errors[::4, 0] = effects[1::5, 1] = errors[1::5, 1] = np.nan
    columns = [np.full(count, 100), *np.dstack([effects, errors]).reshape(count, -1).T]
    return make_studies(np.column_stack(columns), measures=("RR", "SMD"))


def wide_studies(count):
    """Up to seven outcomes with a review's names, and a gap of each kind in the first."""
    rng = np.random.default_rng(2)
    errors = rng.uniform(0.1, 0.4, (9, len(REVIEW_OUTCOMES)))
    effects = rng.normal(-0.3, errors)
    gaps = np.eye(*errors.shape, dtype=bool)
    gaps[:4, 0] = True
    effects[gaps] = errors[gaps] = np.nan
    columns = np.dstack([effects, errors]).reshape(len(errors), -1)
    rows = np.column_stack([100 * np.arange(1, 10), columns])
    studies = make_studies(
        rows, non_significant=[(1, 0)], unrelated=[(2, 0)], not_estimable=[(3, 0)]
    )
    studies = replace(studies, outcomes=REVIEW_OUTCOMES, columns_used="Read <yi> and sei.")
    return select_outcomes(studies, range(count))


BRIEF = {"iterations": 40, "burn_in": 10, "chains": 2}
CASES = {
    "one": (functools.partial(wide_studies, 1), BRIEF),
    "marked": (
        functools.partial(wide_studies, 3),
        {"model": "significance", "favoured": "lower,higher,unknown", "threshold": "0.8,1.1,-0.2"}
        | BRIEF,
    ),
    "five": (functools.partial(wide_studies, 5), BRIEF),
    "seven": (functools.partial(wide_studies, 7), {"fix_odds": 3, "favoured": "lower"} | BRIEF),
    "plain": (plain_studies, {"min_ess": 100}),
    "uncorrected": (plain_studies, {"model": "nbc", "min_ess": 100}),
    "ism": (
        plain_studies,
        {
            "missing_studies": 4,
            "likelihood": "full",
            "fix_rho": (-0.5, 0.25),
            "tau_scale": (0.5, 2),
            "level": 0.9,
            "chains": 2,
            "iterations": 300,
        },
    ),
    "awkward": (awkward_studies, {"priors": "scaled", "iterations": 200}),
    "heavy": (heavy_tailed_studies, {"iterations": 300}),
}


@functools.cache
def fitted(case):
    """The cases with a fixed number of iterations are too short to converge."""
    studies, settings = CASES[case]
    return fit(studies(), seed=7, jobs=1, **settings)


@functools.cache
def drawn(case):
    """A case's sheets by kind, made once for all the tests that only look at them."""
    result = fitted(case)
    with style_for([]):
        return {name: draw() for name, draw in PAIRWISE.figures(result).drawers.items()}


def sensitivity_of(result, left_out=3):
    """A made-up analysis with every kind of row. The last study left out moves the most."""
    baseline = tuple(
        Interval(e.estimate, e.lower, e.upper, e.significant, False, False)
        for e in (findings.uncorrected for findings in result.findings)
    )
    changed = tuple(replace(i, changed=True, borderline=True) for i in baseline)
    moved = tuple(replace(i, estimate=i.upper) for i in baseline)
    labels = [*result.studies.labels, *map(str, range(left_out))][: left_out - 1]
    scenarios = (
        Scenario("uncorrected", "Uncorrected", None, baseline),
        Scenario("model", "Published likelihood, paper priors", None, baseline, converged=False),
        Scenario("missing_studies", "K = 0", 0, (None, None), note="It needs <sizes>."),
        Scenario("missing_studies", "K = 5", 5, (None, None), note="It needs <sizes>."),
        Scenario("fixed_rho", "ρ = -0.6", -0.6, (changed[0], baseline[1])),
        Scenario("fixed_rho", "ρ = 0", 0, baseline),
        Scenario("comparison", "Each outcome alone, as reported", None, (baseline[0], None)),
        *(Scenario("leave_one_out", f"Without {label}", None, baseline) for label in labels),
        Scenario("leave_one_out", "Without the outlier", None, moved),
    )
    return Sensitivity(
        version="1.0",
        settings=result.settings,
        table_sha256=table_digest(result.studies),
        outcomes=result.studies.outcomes,
        scenarios=scenarios,
        tipping_points=(TippingPoint(1, "fixed_rho", -0.42, (0, -0.6)),),
        conclusions=("The first conclusion.", "The second conclusion."),
        warnings=(),
    )


def save(folder, result=None, sensitivity=None, keep_draws=True):
    files = result_files(result, keep_draws=keep_draws) if result else {}
    write_result_files(folder, files | (sensitivity_files(sensitivity) if sensitivity else {}))
    return folder


def document(account, pictures=None):
    """With these pictures by name, or with none, since they are slow to draw."""
    figures = SimpleNamespace(by_name=lambda _: pictures or {}, warnings=(), digest="")
    return document_of(account, figures)


def markup_of(result, sensitivity=None, pictures=None):
    return html_text(document(account_of(result, sensitivity), pictures))


def sections(markup):
    """Each section's text by its id, in order."""
    return {
        name: " ".join(html.unescape(re.sub("<[^>]*>", " ", body)).split())
        for name, body in re.findall(r'<section id="(\w+)">(.*?)</section>', markup, re.DOTALL)
    }
