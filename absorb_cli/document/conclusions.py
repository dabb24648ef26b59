"""What an interval shows, and on whose side. Every verdict takes its direction from here."""

from collections.abc import Iterable, Sequence
from typing import Protocol

from absorb_cli.common.errors import Notice
from absorb_cli.common.messages import option
from absorb_cli.common.prose import joined
from absorb_cli.document.wording import null_value
from absorb_cli.posterior.prediction import side_beyond
from absorb_cli.settings import Settings
from absorb_cli.studies.arms import ArmTable
from absorb_cli.studies.measures import Outcome
from absorb_cli.studies.scarcity import exact_obstacle, few_words, has_few_studies, sparseness
from absorb_cli.studies.table import Studies

UNCONVERGED = "Not converged, so do not rely on this."
# The warnings without which a verdict would mislead, each with its words in a batch's summary.
BESIDE_VERDICTS = {
    "gaps_hold_numbers": "Rows counted as gaps have numbers that were not read",
    "two_modes": "A posterior has two peaks",
}


def beside_verdicts(warnings: Iterable[Notice]) -> list[Notice]:
    return [notice for notice in warnings if notice.code in BESIDE_VERDICTS]


def unsuited_verdict(table: Studies | ArmTable, j: int, settings: Settings) -> str:
    """What stands in for a conclusion that a model suited to the data could reverse; or nothing."""
    measure, rare = table.outcomes[j].measure, sparseness(table, j)
    # A risk difference has no exact likelihood, but its counts give an odds ratio.
    is_countable = measure == "RD" or not exact_obstacle(table, j)
    # One who has set τ's prior has made the choice that the default would get wrong.
    is_chosen = settings.priors == "typical" or settings.tau_prior or settings.tau_scale
    needs = [] if is_chosen else [option("priors", "typical")]
    if rare.is_rare and settings.counts == "normal" and is_countable:
        scarcity = rare.words
        needs.insert(0, option("counts", "exact"))
        needs += [option("model", "significance")] * (settings.model in ("absorb", "ism"))
        needs += [option("measures", "OR")] * (measure == "RD")
        alone = ", on this outcome alone" * (isinstance(table, Studies) and len(table.outcomes) > 1)
    elif has_few_studies(table, j) and not is_chosen:
        scarcity, alone = few_words(table, j), ""
    else:
        return ""
    return (
        f"No conclusion: this model does not suit the data, since the outcome has {scarcity}. Such "
        "data call for " + joined(needs) + f"{alone}."
    )


class Judged(Protocol):
    """An interval on the scale shown, and whether it excludes no effect."""

    @property
    def lower(self) -> float: ...
    @property
    def significant(self) -> bool: ...


def direction(effect: Judged, outcome: Outcome, favoured: str) -> str:
    """Of a significant effect: "better" or "worse", or with no side "higher" or "lower"."""
    side = "higher" if effect.lower > null_value(outcome) else "lower"
    if favoured == "unknown":
        return side
    return "better" if side == favoured else "worse"


def status(effect: Judged, outcome: Outcome, favoured: str) -> str:
    """To follow "the effect"."""
    if not effect.significant:
        return "is not significant"
    return {
        "better": "favours the treatment",
        "worse": "favours the control",
        "higher": f"is significantly above {null_value(outcome)}",
        "lower": f"is significantly below {null_value(outcome)}",
    }[direction(effect, outcome, favoured)]


def beyond_text(settings: Settings, outcomes: Sequence[Outcome], j: int) -> str:
    """Where an effect beyond the threshold lies, as "below 0.8"; empty if nowhere does."""
    if not settings.threshold:
        return ""
    side = side_beyond(settings.threshold[j], outcomes[j], settings.sides(outcomes)[j])
    where = {"lower": "below", "higher": "above"}.get(side)
    return f"{where} {settings.threshold[j]:g}" if where else ""
