"""Everything that a fit can be told, checked before sampling starts."""

import math
import secrets
from collections.abc import Callable
from dataclasses import dataclass, replace
from numbers import Integral, Real

from absorb_cli.errors import InputError

MODELS = ("absorb", "ism", "nbc")
LIKELIHOODS = ("published", "full")
FORMULATIONS = ("fast", "literal")
PRIOR_SETS = ("paper", "scaled")
# Below 2**53, so that a seed survives every JSON reader.
LARGEST_SEED = 2**53 - 1
MOST_MISSING_STUDIES = 100_000
MOST_CHAINS = 64

Pair = tuple[float, float]


@dataclass(frozen=True)
class Settings:
    """The options of `absorb fit` that can change its results."""

    model: str = "absorb"
    missing_studies: int | None = None
    likelihood: str = "published"
    formulation: str = "fast"
    priors: str = "paper"
    mu_sd: Pair | None = None
    tau_scale: Pair | None = None
    gamma0_range: Pair | None = None
    gamma1_max: Pair | None = None
    fix_rho: Pair | None = None
    seed: int | None = None
    chains: int = 3
    min_ess: int = 2000
    max_iterations: int = 100_000
    iterations: int | None = None
    burn_in: int | None = None
    level: float = 0.95

    def __post_init__(self) -> None:
        self._check_choices()
        self._check_counts()
        self._check_pairs()
        if not (isinstance(self.level, Real) and 0.5 <= self.level < 1):
            raise InputError(f"--level is {self.level}; give a share from 0.5 to below 1: 0.95.")
        if self.missing_studies is not None and self.model == "absorb":
            object.__setattr__(self, "model", "ism")
        self._check_combinations()

    def seeded(self) -> "Settings":
        """These settings, with a seed drawn if there is none."""
        return self if self.seed is not None else replace(self, seed=secrets.randbelow(2**31))

    def _check_choices(self) -> None:
        for name, choices in (
            ("model", MODELS),
            ("likelihood", LIKELIHOODS),
            ("formulation", FORMULATIONS),
            ("priors", PRIOR_SETS),
        ):
            if (value := getattr(self, name)) not in choices:
                raise InputError(f"{_flag(name)} is {value!r}; use one of {', '.join(choices)}.")

    def _check_counts(self) -> None:
        for name, least, most in (
            ("missing_studies", 0, MOST_MISSING_STUDIES),
            ("seed", 0, LARGEST_SEED),
            ("chains", 2, MOST_CHAINS),
            ("min_ess", 1, 10**7),
            ("max_iterations", 20, 10**8),
            ("iterations", 20, 10**8),
            ("burn_in", 0, 10**8),
        ):
            value = getattr(self, name)
            if value is None and getattr(Settings, name) is None:
                continue
            if not isinstance(value, Integral) or not least <= int(value) <= most:
                raise InputError(
                    f"{_flag(name)} is {value}; give a whole number from {least} to {most:,}."
                )
            object.__setattr__(self, name, int(value))

    def _check_pairs(self) -> None:
        Rule = tuple[Callable[[tuple[float, ...]], bool], str]
        positive: Rule = (
            lambda pair: 1e-100 < min(pair) <= max(pair) < 1e100,
            "two positive numbers, one per outcome",
        )
        rules: dict[str, Rule] = {
            "mu_sd": positive,
            "tau_scale": positive,
            "gamma1_max": positive,
            "gamma0_range": (
                lambda pair: -5 <= pair[0] < pair[1] <= 5,
                "a lower and then an upper end, between -5 and 5",
            ),
            "fix_rho": (
                lambda pair: max(map(abs, pair)) < 1,
                "two numbers strictly between -1 and 1, one per outcome",
            ),
        }
        for name, (holds, wanted) in rules.items():
            value = getattr(self, name)
            if value is None:
                continue
            try:
                pair = tuple(float(number) for number in value)
            except (TypeError, ValueError):
                pair = ()
            if len(pair) != 2 or not all(map(math.isfinite, pair)) or not holds(pair):
                raise InputError(f"{_flag(name)} is {value}; give {wanted}.")
            object.__setattr__(self, name, pair)

    def _check_combinations(self) -> None:
        if self.model == "nbc" and (self.missing_studies is not None or self.fix_rho):
            raise InputError(
                "--model nbc has no selection, so --missing-studies and --fix-rho do not apply. "
                "Drop them, or drop --model nbc."
            )
        if self.formulation == "literal" and self.likelihood == "full":
            raise InputError(
                "--formulation literal is the paper's model as written, so it has the published "
                "likelihood only. Use --formulation fast with --likelihood full."
            )


def _flag(name: str) -> str:
    return "--" + name.replace("_", "-")
