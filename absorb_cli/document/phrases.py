"""Numbers and names as both the figures and the reports print them."""

import math
import re

import numpy as np
from scipy.special import ndtri

from absorb_cli.common.arrays import Floats
from absorb_cli.document import wording
from absorb_cli.document.methods import words_for
from absorb_cli.document.missing_words import KIND_WORDS
from absorb_cli.frequentist.revman import SubgroupTest
from absorb_cli.models.parameters import UNCORRECTED
from absorb_cli.posterior.intervals import LARGEST_LOG
from absorb_cli.studies.measures import Outcome
from absorb_cli.studies.synthesis import Pooling
from absorb_cli.studies.table import CellKind, Studies, cell_kinds

NOT_CONVERGED = "Not converged: do not rely on these results"
TEST_NAMES = {"egger": "Egger", "begg": "Begg"}
# By the favoured side: whom the effects below no effect favour, and whom those above it.
FAVOURED = {"lower": ("treatment", "control"), "higher": ("control", "treatment")}
_SYMBOLS = {"mu": "μ", "tau": "τ", "rho": "ρ", "gamma": "γ", "beta": "β"}
_SUBSCRIPTS = str.maketrans("0123456789", "₀₁₂₃₄₅₆₇₈₉")
_CORRELATIONS = {"rho_w": "within", "rho_b": "between"}
_ZONES = (
    "Unfavourable, significant",
    "Unfavourable, not significant",
    "Favourable, not significant",
    "Favourable, significant",
)
# By the favoured side, from the lowest effects upward.
ZONE_NAMES = {
    "higher": _ZONES,
    "lower": _ZONES[::-1],
    "unknown": (
        "Lower, significant",
        "Lower, not significant",
        "Higher, not significant",
        "Higher, significant",
    ),
}
_METHODS = {"IV": "inverse variance", "MH": "Mantel–Haenszel", "Peto": "Peto's method"}
_MODELS = {
    "none": "fixed effect",
    "DL": "random effects by DerSimonian and Laird",
    "REML": "random effects by REML",
}


def typeset(numbers: str) -> str:
    """With true minus signs and bare exponents. Not for users' text."""
    unsigned_zeros = re.sub(r"-(?=0\.0+\b)", "", numbers)
    return re.sub(r"e\+?(-?)0*(?=\d)", r"e\1", unsigned_zeros).replace("-", "−")


def symbol(parameter: str) -> str:
    """mu1 as μ₁, and rho_w12 as ρ₁₂ within."""
    stem = parameter.rstrip("0123456789")
    subscript = parameter[len(stem) :].translate(_SUBSCRIPTS)
    if stem in _CORRELATIONS:
        return f"ρ{subscript} {_CORRELATIONS[stem]}"
    return _SYMBOLS.get(stem, stem) + subscript


def p_value(p: float) -> str:
    """With its sign, as in "= 0.012", and never rounded across 0.05."""
    return "< 0.001" if p < 0.001 else f"= {wording.number(p, 3 if p < 0.1 else 2, null=0.05)}"


def pooling_text(pooling: Pooling) -> str:
    return ", ".join(
        [_METHODS[pooling.method], _MODELS[pooling.heterogeneity]]
        + ["with Hartung and Knapp's interval"] * (pooling.interval == "HKSJ")
        + [f"at {wording.level_text(pooling.level)}"] * (pooling.level != Pooling.level)
    )


def subgroup_test_text(test: SubgroupTest) -> str:
    return f"χ² = {test.q:.2f}, df = {test.df}, p {p_value(test.p)}"


def model_label(model: str) -> str:
    words = words_for(model)
    return words.label if model == UNCORRECTED else f"Corrected ({words.noun})"


def interval_text(
    estimate: float, lower: float, upper: float, outcome: Outcome, places: int | None
) -> str:
    """As in "0.93 (0.86 to 0.99)", from values on the scale shown."""
    return typeset(
        "{} ({})".format(*wording.interval_texts(estimate, lower, upper, outcome, places))
    )


def study_intervals(studies: Studies, outcome: int, level: float) -> Floats:
    """Each study's estimate and confidence limits on the analysis scale, shaped (study, 3)."""
    margins = ndtri((1 + level) / 2) * studies.standard_errors[:, [outcome]]
    return np.asarray(studies.effects[:, [outcome]] + margins * [0, -1, 1])


def study_places(studies: Studies, outcome: int, level: float) -> int:
    """The decimal places that suit the typical study's interval."""
    _, lowers, uppers = study_intervals(studies, outcome, level)[studies.estimated[:, outcome]].T
    places = wording.decimals(0, float(np.median(uppers - lowers)))
    return max(places, 2) if studies.outcomes[outcome].is_ratio else places


def study_texts(studies: Studies, outcome: int, level: float) -> list[str]:
    """Each study's interval, all to the same decimal places, or why it has none."""
    intervals = study_intervals(studies, outcome, level)
    shown_as, places = studies.outcomes[outcome], study_places(studies, outcome, level)
    if shown_as.is_ratio:
        intervals = np.exp(intervals.clip(-LARGEST_LOG, LARGEST_LOG))

    def number(value: float, is_end: bool) -> str:
        if shown_as.is_ratio and value < 10.0**-places:
            return f"{value:.1g}"
        return wording.number(value, places, wording.null_value(shown_as) if is_end else math.inf)

    return [
        typeset(f"{number(estimate, False)} ({number(lower, True)} to {number(upper, True)})")
        if kind == CellKind.REPORTED
        else KIND_WORDS[kind]
        for (estimate, lower, upper), kind in zip(
            intervals.tolist(), cell_kinds(studies)[:, outcome], strict=True
        )
    ]
