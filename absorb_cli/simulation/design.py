"""The truth behind a simulated table, and the paper's experiments. Light enough for `--help`."""

import math
from dataclasses import dataclass, fields, replace
from typing import Any

from absorb_cli.common.errors import InputError
from absorb_cli.common.messages import option
from absorb_cli.reading.limits import MAX_STUDIES
from absorb_cli.settings import Numbers, Pair, per_outcome
from absorb_cli.studies.measures import MOST_OUTCOMES

PER_OUTCOME = ("mu", "tau", "rho", "unreported", "gamma0", "gamma1")
PAPERS_OUTCOMES = 2


@dataclass(frozen=True)
class SimulationDesign:
    """The defaults are the paper's Experiment 1. γ0 is solved for `unreported` unless given.

    Those in `PER_OUTCOME` take a value for each outcome, or one for all. `rho_w` and `rho_b` hold
    for every pair. `outcomes` is None for the paper's two.
    """

    studies: int = 25
    mu: Numbers = (0.3, -0.3)
    tau: Numbers = (0.5, 0.5)
    rho: Numbers = (0.4, 0.4)
    rho_w: float = 0.5
    rho_b: float = 0.5
    unreported: Numbers = (0.2, 0.2)
    gamma0: Numbers | None = None
    gamma1: Numbers = (0.6, 0.6)
    se_range: Pair = (0.2, 0.8)
    size_range: tuple[int, int] = (20, 100)
    tied_sizes: bool = False
    outcomes: int | None = None

    def __post_init__(self) -> None:
        count = PAPERS_OUTCOMES if self.outcomes is None else self.outcomes
        if not 1 <= count <= MOST_OUTCOMES:
            given = option("outcomes", str(count))
            raise InputError(given + f" is out of range; give from 1 to {MOST_OUTCOMES}.")
        # One form for one design, so that a study's fingerprint does not depend on the wording.
        object.__setattr__(self, "outcomes", None if count == PAPERS_OUTCOMES else count)
        for name in PER_OUTCOME:
            if (values := getattr(self, name)) is not None:
                object.__setattr__(self, name, per_outcome(values, count, option(name)))
        for field in fields(self):
            value = getattr(self, field.name)
            numbers = value if isinstance(value, tuple) else (value or 0,)
            self._require(field.name, all(abs(x) < 1e9 for x in numbers), "numbers below 1e9")
        self._require("studies", 2 <= self.studies <= MAX_STUDIES, f"from 2 to {MAX_STUDIES:,}")
        self._require("tau", min(self.tau) >= 0, "numbers that are not negative")
        self._require("rho", max(map(abs, self.rho)) < 1, "numbers strictly between -1 and 1")
        self._check_correlations()
        shares = self.unreported
        self._require("unreported", 0 < min(shares) <= max(shares) < 1, "shares between 0 and 1")
        for name, least in (("se_range", 1e-9), ("size_range", 1)):
            low, high = getattr(self, name)
            self._require(name, least <= low <= high, "a positive lower end, then an upper end")

    def _check_correlations(self) -> None:
        lowest = -1 / max(len(self.mu) - 1, 1)
        self._require("rho_b", lowest <= self.rho_b <= 1, f"a number from {lowest:.3g} to 1")
        # Given δ, the errors' covariance is diag(d) + rho_w·11ᵀ. It is positive definite just
        # when its determinant is positive, and so is every d but the smallest.
        diagonal = sorted(1 - rho**2 - self.rho_w for rho in self.rho)
        determinant = math.prod(diagonal) + self.rho_w * sum(
            math.prod(diagonal[:j] + diagonal[j + 1 :]) for j in range(len(diagonal))
        )
        self._require(
            "rho_w",
            determinant > 0 and all(d > 0 for d in diagonal[1:]),
            "a number nearer 0: no covariance exists with it and this " + option("rho"),
        )

    def _require(self, name: str, holds: bool, wanted: str) -> None:
        if not holds:
            raise InputError(option(name) + f" is {getattr(self, name)}; give " + wanted + ".")


# Appendix C's four, and its first again without selection.
EXPERIMENTS = {
    "1": SimulationDesign(),
    "2": SimulationDesign(tau=(1.0, 1.0)),
    "3": SimulationDesign(rho=(0.5, 0.7), unreported=(0.2, 0.4)),
    "4": SimulationDesign(tau=(0.8, 0.4), rho=(0.7, 0.3), unreported=(0.32, 0.12)),
    "none": SimulationDesign(rho=(0.0, 0.0)),
}


def preset(experiment: str, **changes: Any) -> SimulationDesign:
    """Without `outcomes`, there are as many as the changes list, or else two.

    The experiment's two values take turns: a third outcome has those of the first.
    """
    if "gamma0" in changes and "unreported" in changes:
        raise InputError(
            option("gamma0")
            + " and "
            + option("unreported")
            + " each set how much is reported. Give one."
        )
    listed = max(len(changes.get(name) or ()) for name in PER_OUTCOME)
    count = changes.pop("outcomes", None)
    if count is None:
        count = listed if listed > 1 else PAPERS_OUTCOMES
    start = EXPERIMENTS[experiment]
    in_turns = {
        name: (values * MOST_OUTCOMES)[:count]
        for name in PER_OUTCOME
        if (values := getattr(start, name))
    }
    return replace(start, outcomes=count, **in_turns | changes)
