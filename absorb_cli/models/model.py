"""A model that is ready to sample."""

from collections.abc import Callable
from dataclasses import dataclass

from absorb_cli.common.arrays import Floats
from absorb_cli.common.messages import option
from absorb_cli.models.priors import Priors
from absorb_cli.settings import Settings

# Takes `shares` from 0 to 1 by name, each shaped (chain, size), and gives JAGS's initial values.
Placing = Callable[[dict[str, Floats]], dict[str, Floats]]


@dataclass(frozen=True)
class Program:
    """JAGS code, the data that it names, and how its chains start."""

    text: str
    data: dict[str, Floats]
    shares: dict[str, int]
    place: Placing
    adapts: bool = False


@dataclass(frozen=True)
class Model:
    name: str
    program: Program
    parameters: list[str]
    # The parameters that the user has fixed.
    fixed: list[str]
    priors: Priors
    # Of an iteration, in ABSORB's estimates: a rough figure that sets the first round's length.
    cost: float
    # False where the posterior is improper, so that no number of draws would converge.
    can_converge: bool
    # What is left to try if JAGS fails, if anything.
    advice: str


def advice_on_failure(settings: Settings) -> str:
    if settings.formulation == "literal":
        fix = " fails on extreme units: drop it, or change the units."
        return option("formulation", "literal") + fix
    if settings.priors == "scaled":
        return ""
    return "For extreme units try " + option("priors", "scaled") + "."
