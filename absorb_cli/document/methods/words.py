"""What the summary and the report say of a family of models."""

from collections.abc import Mapping
from types import MappingProxyType

from absorb_cli.models.priors import Priors
from absorb_cli.settings import Settings
from absorb_cli.studies.table import Studies

# A claim about a model, and what it means for the reader.
Limit = tuple[str, str]
STRENGTH_WAS_SET = (
    "The strength of selection was set, not estimated.",
    "The intervals leave out any doubt about it.",
)


class ModelWords:
    """The defaults describe the uncorrected model."""

    # As a heading, and inside a sentence after "the".
    label = "Uncorrected"
    noun = "uncorrected model"
    # What each of the family's `stems` means.
    meanings: Mapping[str, str] = MappingProxyType({})

    def limits(self, settings: Settings, missing_studies: int | None) -> list[Limit]:
        """What it assumes about why results are missing."""
        return [
            (
                "It takes unreported results to be missing at random.",
                "If studies withheld results because of what they showed, its estimates are "
                "biased, and it cannot reveal that.",
            )
        ]

    def methods(self, studies: Studies, settings: Settings) -> list[str]:
        """Sentences on the correction, for a review's methods section."""
        return ["No correction was made for outcome reporting bias."]

    def prior_clauses(self, studies: Studies, settings: Settings, priors: Priors) -> list[str]:
        """Its own parameters' priors, each as "uniform from 0 to 1 for the slopes"."""
        return []

    def description(self, settings: Settings, missing_studies: int | None) -> list[str]:
        """Its name and then the choices made, for a line that joins them with commas."""
        return [f"the {self.noun}"]

    def assumption(self, settings: Settings) -> str:
        """A sentence that every verdict must carry, or none."""
        return ""
