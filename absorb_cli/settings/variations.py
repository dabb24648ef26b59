"""The options that a sensitivity analysis has besides a fit's."""

from collections.abc import Sequence
from dataclasses import dataclass

from absorb_cli.common.errors import InputError
from absorb_cli.common.messages import option
from absorb_cli.settings.fit import OPTIONS
from absorb_cli.settings.kinds import as_sequence

_VARIED = {"k_values": "missing_studies", "rho_values": "fix_rho", "odds_values": "fix_odds"}


@dataclass(frozen=True)
class Variations:
    """What a sensitivity analysis tries; None takes the default range."""

    k_values: Sequence[int] | None = None
    rho_values: Sequence[float] | None = None
    odds_values: Sequence[float] | None = None
    leave_one_out: bool = False

    def __post_init__(self) -> None:
        for name, varied in _VARIED.items():
            if (values := getattr(self, name)) is not None:
                object.__setattr__(self, name, tuple(as_sequence(values)))
            for value in getattr(self, name) or ():
                try:
                    OPTIONS[varied].checked(value)
                except InputError as error:
                    raise InputError("In " + option(name) + ", " + error.message) from None
