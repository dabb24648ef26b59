"""What is declared of an option. The command line, recipes, Python and the page all read this."""

from dataclasses import dataclass, field
from typing import Any, Literal

from absorb_cli.common.errors import InputError
from absorb_cli.common.messages import option
from absorb_cli.settings.kinds import ValueKind

ANALYSES = ("fit", "network", "sensitivity")
MODEL_NAMES = {
    "absorb": "the ABSORB model",
    "ism": "the ABSORB-ISM model",
    "nbc": "the uncorrected model",
    "significance": "the significance model",
}


@dataclass(frozen=True)
class Option:
    name: str
    default: Any
    kind: ValueKind
    # Its control's name on the page, and its name within a sentence of a report.
    label: str
    words: str
    help: str
    # What happens without it, where a default of None does not say.
    otherwise: str = ""
    # Commands take options by group, and `--help` lists them so.
    group: Literal["model", "moderators", "network", "sampling"] = "model"
    # The part of the page that has its control.
    place: Literal["model", "outcomes", "explore", "consistency", "data", "more"] = "more"
    analyses: tuple[str, ...] = ANALYSES
    # The other models have no use for it, and refuse it.
    models: tuple[str, ...] = tuple(MODEL_NAMES)
    # If not, it only adds to a fit's results.
    changes_draws: bool = True
    # Newer than the saved formats: it is left out of them while it has its default.
    is_extension: bool = False
    # A whole review leaves it None, to settle it for each analysis.
    may_be_unset: bool = False

    @property
    def per_outcome(self) -> bool:
        return self.kind.per_outcome

    def checked(self, value: Any) -> Any:
        """The value in its one form, so that equal settings compare equal."""
        if value is None and (self.default is None or self.may_be_unset):
            return None
        try:
            return self.kind.read(value)
        except (TypeError, ValueError, OverflowError):
            shown = repr(value) if isinstance(value, str) else value
            raise InputError(option(self.name) + f" is {shown}; {self.kind.fix}.") from None


def declare(default: Any, kind: ValueKind, **declared: Any) -> Any:
    """A field of `Settings`, with the other arguments of its `Option`."""
    return field(default=default, metadata={"kind": kind, **declared})
