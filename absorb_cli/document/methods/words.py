"""What was fitted, in the terms that all analyses share, and what is said of a family of models."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from types import MappingProxyType

from absorb_cli.common.arrays import Flags
from absorb_cli.common.errors import Notice
from absorb_cli.document.blocks import Point
from absorb_cli.models.priors import Priors
from absorb_cli.posterior.records import ModelFit
from absorb_cli.settings import Settings
from absorb_cli.studies.table import Studies


@dataclass(frozen=True)
class Fitted:
    """`studies` say who reported what, and `settings.model` is the model that was really fitted."""

    studies: Studies
    settings: Settings
    priors: Priors
    # Each with its model's name. A network has a pair for each outcome.
    fits: Sequence[tuple[str, ModelFit]]
    converged: bool
    warnings: Sequence[Notice]
    versions: Mapping[str, str]
    # How many outcomes share one model.
    together: int
    # By cell: the gaps that may be corrected for, and those whose errors can follow from sizes.
    suspect: Flags
    sized: Flags
    missing_studies: int | None = None
    has_predictions: bool = True


class ModelWords:
    """The defaults describe the uncorrected model."""

    # As a heading, and inside a sentence after "the".
    label = "Uncorrected"
    noun = "uncorrected model"
    # What each of the family's `stems` means.
    meanings: Mapping[str, str] = MappingProxyType({})

    # The limit, if any, that comes of taking every gap as withheld.
    suspicion: Point | None = None

    @property
    def introduction(self) -> str:
        """The first of its `methods`."""
        return "No correction was made for outcome reporting bias."

    def limits(self, fitted: Fitted) -> list[Point]:
        """What it assumes about why results are missing, and what that means for the reader."""
        return [
            limit(
                "It takes unreported results to be missing at random.",
                "If studies withheld results because of what they showed, its estimates are "
                "biased, and it cannot reveal that.",
            )
        ]

    def methods(self, fitted: Fitted) -> list[str]:
        """Sentences on the correction, for a review's methods section."""
        return [self.introduction]

    def prior_clauses(self, fitted: Fitted) -> list[str]:
        """Its own parameters' priors, each as "uniform from 0 to 1 for the slopes"."""
        return []

    def description(self, settings: Settings, missing_studies: int | None) -> list[str]:
        """Its name and then the choices made, for a line that joins them with commas."""
        return [f"the {self.noun}"]

    def assumption(self, settings: Settings) -> str:
        """A sentence that every verdict must carry, or none."""
        return ""


def limit(claim: str, detail: str) -> Point:
    return Point(detail, lead=claim)


STRENGTH_WAS_SET = limit(
    "The strength of selection was set, not estimated.",
    "The intervals leave out any doubt about it.",
)


def pooling_limits(fitted: Fitted) -> list[Point]:
    """What the choice of τ's prior assumes, where it is not the vague default."""
    if fitted.priors.is_common_effect:
        claim = "It assumes that all studies of a comparison share one true effect."
        return [limit(claim, "If they differ, its intervals are too narrow.")]
    claim = "It assumes that studies differ about as much as in other reviews."
    detail = "The fewer the studies, the more the intervals' width rests on that prior."
    return [limit(claim, detail)] * (fitted.settings.priors == "typical")
