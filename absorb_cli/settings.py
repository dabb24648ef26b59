"""Everything that a fit can be told, checked before sampling starts. Light enough for `--help`."""

import math
import secrets
from collections.abc import Callable, Iterable, Sequence
from dataclasses import dataclass, fields, replace
from numbers import Integral, Real
from typing import Any, TypeVar

from absorb_cli.common.errors import InputError
from absorb_cli.common.prose import counted, joined
from absorb_cli.studies.measures import Outcome

# Each model is the FAMILY of the module of that name in models/. Beside it stand the options
# that it has no use for, and refuses.
MODELS = {
    "absorb": (),
    "ism": ("fix_odds",),
    "nbc": ("missing_studies", "fix_rho", "fix_odds"),
    "significance": ("likelihood", "formulation", "gamma0_range", "gamma1_max", "fix_rho"),
}
LIKELIHOODS = ("published", "full")
FORMULATIONS = ("fast", "literal")
PRIOR_SETS = ("paper", "scaled")
SIDES = ("lower", "higher", "unknown")
CHOICES = {
    "model": tuple(MODELS),
    "likelihood": LIKELIHOODS,
    "formulation": FORMULATIONS,
    "priors": PRIOR_SETS,
    "favoured": SIDES,
}
# Below 2**53, so that a seed survives every JSON reader.
LARGEST_SEED = 2**53 - 1
MOST_MISSING_STUDIES = 100_000
MOST_CHAINS = 64
LARGEST_ODDS = 1e6
PER_OUTCOME = (
    *("mu_sd", "tau_scale", "gamma1_max", "fix_rho"),
    *("favoured", "threshold", "baseline_risk"),
)
# These add to a fit's results, and leave its draws as they are.
EXTRAS = ("threshold", "baseline_risk", "subgroup", "moderator", "node_splitting")
NOT_FOR_NETWORKS = (
    *("missing_studies", "likelihood", "formulation"),
    *("baseline_risk", "subgroup", "moderator"),
)
# The measures that turn a baseline risk into a risk under treatment.
RISK_MEASURES = ("RR", "OR", "RD", "HR")
# Stands for an outcome in a list of baseline risks, and gives it none.
NO_RISK = "none"

Pair = tuple[float, float]
Numbers = tuple[float, ...]
Value = TypeVar("Value")


@dataclass(frozen=True)
class Settings:
    """The options of `absorb fit` that can change its results.

    Those in `PER_OUTCOME` hold a value for each outcome, or one for all until `for_outcomes`.
    """

    model: str = "absorb"
    missing_studies: int | None = None
    likelihood: str = "published"
    formulation: str = "fast"
    priors: str = "paper"
    mu_sd: Numbers | None = None
    tau_scale: Numbers | None = None
    gamma0_range: Pair | None = None
    gamma1_max: Numbers | None = None
    fix_rho: Numbers | None = None
    seed: int | None = None
    chains: int = 3
    min_ess: int = 2000
    max_iterations: int = 100_000
    iterations: int | None = None
    burn_in: int | None = None
    level: float = 0.95
    favoured: tuple[str, ...] | None = None
    fix_odds: float | None = None
    threshold: Numbers | None = None
    # None for an outcome leaves its baseline to the control arms, if it has one at all.
    baseline_risk: tuple[float | None, ...] | None = None
    # Headers of the sheet, each an analysis of its own.
    subgroup: tuple[str, ...] | None = None
    moderator: tuple[str, ...] | None = None
    # For a network. True, or else None.
    node_splitting: bool | None = None

    def __post_init__(self) -> None:
        self._check_choices()
        self._check_counts()
        self._check_numbers()
        self._check_sides()
        self._check_risks()
        self._check_columns()
        if self.node_splitting not in (None, True, False):
            raise InputError(f"--node-splitting is {self.node_splitting!r}; give true or false.")
        object.__setattr__(self, "node_splitting", True if self.node_splitting else None)
        if not (isinstance(self.level, Real) and 0.5 <= self.level < 1):
            raise InputError(f"--level is {self.level}; give a share from 0.5 to below 1: 0.95.")
        if self.fix_odds is not None:
            if not (
                isinstance(self.fix_odds, Real)
                and 1 / LARGEST_ODDS <= self.fix_odds <= LARGEST_ODDS
            ):
                raise InputError(f"--fix-odds is {self.fix_odds}; give an odds ratio, such as 3.")
            object.__setattr__(self, "fix_odds", float(self.fix_odds))
            if self.model == "absorb":
                object.__setattr__(self, "model", "significance")
        if self.missing_studies is not None and self.model == "absorb":
            object.__setattr__(self, "model", "ism")
        self._check_combinations()

    def seeded(self) -> "Settings":
        """These settings, with a seed drawn if there is none."""
        return self if self.seed is not None else replace(self, seed=secrets.randbelow(2**31))

    def samples_as(self, other: "Settings") -> bool:
        """Whether the two give the same draws."""
        return replace(self, **{name: getattr(other, name) for name in EXTRAS}) == other

    def for_outcomes(self, outcomes: Sequence[Outcome]) -> "Settings":
        """These settings with a value for each of a table's outcomes, if they suit it."""
        spread: dict[str, Any] = {
            name: per_outcome(values, len(outcomes), _flag(name))
            for name in PER_OUTCOME
            if (values := getattr(self, name)) is not None
        }
        for outcome, threshold in zip(outcomes, spread.get("threshold", ()), strict=False):
            if outcome.is_ratio and threshold <= 0:
                raise InputError(
                    f'--threshold is {threshold:g} for "{outcome.name}", which is a ratio. Give '
                    "it as a ratio, such as 0.8, not as a log."
                )
        if self.baseline_risk:
            spread["baseline_risk"] = _risks_for(self.baseline_risk, outcomes)
        return replace(self, **spread)

    def sides(self, outcomes: Sequence[Outcome]) -> tuple[str, ...]:
        """The side that favours the treatment: as given, or else as the file labels it."""
        if self.favoured:
            return per_outcome(self.favoured, len(outcomes), "--favoured")
        return tuple(outcome.labelled_side or "unknown" for outcome in outcomes)

    def _check_choices(self) -> None:
        for name, choices in CHOICES.items():
            if name not in PER_OUTCOME and (value := getattr(self, name)) not in choices:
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

    def _check_numbers(self) -> None:
        Rule = tuple[Callable[[Numbers], bool], str]
        each = "one for each outcome or one for all"
        positive: Rule = (
            lambda numbers: 1e-100 < min(numbers) <= max(numbers) < 1e100,
            f"positive numbers, {each}",
        )
        rules: dict[str, Rule] = {
            "mu_sd": positive,
            "tau_scale": positive,
            "gamma1_max": positive,
            "gamma0_range": (
                lambda numbers: len(numbers) == 2 and -5 <= numbers[0] < numbers[1] <= 5,
                "a lower and then an upper end, between -5 and 5",
            ),
            "fix_rho": (
                lambda numbers: max(map(abs, numbers)) < 1,
                f"numbers strictly between -1 and 1, {each}",
            ),
            "threshold": (lambda numbers: max(map(abs, numbers)) < 1e100, f"numbers, {each}"),
        }
        for name, (holds, wanted) in rules.items():
            value = getattr(self, name)
            if value is None:
                continue
            try:
                numbers = tuple(map(float, _as_sequence(value)))
            except (TypeError, ValueError):
                numbers = ()
            if not numbers or not all(map(math.isfinite, numbers)) or not holds(numbers):
                raise InputError(f"{_flag(name)} is {value}; give {wanted}.")
            object.__setattr__(self, name, numbers)

    def _check_sides(self) -> None:
        if self.favoured is None:
            return
        sides = tuple(str(side).strip().lower() for side in _as_sequence(self.favoured))
        if not sides or not set(sides) <= set(SIDES):
            raise InputError(
                f"--favoured is {self.favoured!r}; give lower, higher or unknown, one for each "
                "outcome or one for all."
            )
        object.__setattr__(self, "favoured", sides)

    def _check_risks(self) -> None:
        if self.baseline_risk is None:
            return
        try:
            risks = tuple(map(parse_risk, _as_sequence(self.baseline_risk)))
        except (TypeError, ValueError):
            risks = ()
        if not risks or not all(risk is None or 0 < risk < 1 for risk in risks):
            raise InputError(
                f"--baseline-risk is {self.baseline_risk}; give shares between 0 and 1, such as "
                f'0.2 for 200 per 1,000: one for all outcomes, or one or "{NO_RISK}" for each.'
            )
        object.__setattr__(self, "baseline_risk", risks)

    def _check_columns(self) -> None:
        for name in ("subgroup", "moderator"):
            value = getattr(self, name)
            if value is None:
                continue
            # A header may hold commas.
            headers = (value,) if isinstance(value, str) else tuple(_as_sequence(value))
            if not all(isinstance(header, str) and header.strip() for header in headers):
                raise InputError(f"{_flag(name)} is {value!r}; give the header of a column.")
            object.__setattr__(self, name, headers or None)

    def _check_combinations(self) -> None:
        given = [n for n in MODELS[self.model] if getattr(self, n) != getattr(Settings, n)]
        if given:
            why = "has no selection, so it " if self.model == "nbc" else ""
            raise InputError(
                f"--model {self.model} {why}has no use for {joined([*map(_flag, given)])}. "
                "Drop that, or choose another model."
            )
        if self.formulation == "literal" and self.likelihood == "full":
            raise InputError(
                "--formulation literal is the paper's model as written, so it has the published "
                "likelihood only. Use --formulation fast with --likelihood full."
            )


# A sensitivity analysis varies the first two itself, and has no use for the others.
SENSITIVITY_FIELDS = tuple(
    field.name
    for field in fields(Settings)
    if field.name not in ("fix_rho", "fix_odds", "formulation", *EXTRAS)
    or field.name == "threshold"
)


@dataclass(frozen=True)
class Variations:
    """What a sensitivity analysis tries; None takes the default range."""

    k_values: Sequence[int] | None = None
    rho_values: Sequence[float] | None = None
    odds_values: Sequence[float] | None = None
    leave_one_out: bool = False

    def __post_init__(self) -> None:
        for name, setting in (
            ("k_values", "missing_studies"),
            ("rho_values", "fix_rho"),
            ("odds_values", "fix_odds"),
        ):
            if (values := getattr(self, name)) is not None:
                object.__setattr__(self, name, tuple(_as_sequence(values)))
            for value in getattr(self, name) or ():
                try:
                    Settings(**{setting: value})
                except InputError as error:
                    raise InputError(f"In {_flag(name)}, {error}") from None


def per_outcome(values: Sequence[Value], count: int, flag: str) -> tuple[Value, ...]:
    """A value for each of `count` outcomes, from as many or from one for all."""
    if len(values) not in (1, count):
        raise InputError(
            f"{flag} has {len(values)} values for {counted(count, 'outcome', 'outcomes')}. "
            "Give one for each, or one for all."
        )
    return tuple(values) * (count // len(values))


def parse_risk(value: Any) -> float | None:
    return None if str(value).strip().lower() == NO_RISK else float(value)


def _risks_for(
    risks: Sequence[float | None], outcomes: Sequence[Outcome]
) -> tuple[float | None, ...]:
    """A baseline risk for each outcome. One for all passes over those that are not risks."""
    suited = [outcome.measure in RISK_MEASURES for outcome in outcomes]
    if len(risks) == 1 and any(suited):
        return tuple(risks[0] if suits else None for suits in suited)
    each = per_outcome(risks, len(outcomes), "--baseline-risk")
    for outcome, risk, suits in zip(outcomes, each, suited, strict=True):
        if risk is not None and not suits:
            raise InputError(
                f'--baseline-risk is {risk:g} for "{outcome.name}", whose measure is '
                f"{outcome.measure or 'unknown'} and not one of {', '.join(RISK_MEASURES)}. Give "
                f'"{NO_RISK}" in its place, or name its measure with --measures.'
            )
    return each


def network_defaults() -> dict[str, Any]:
    """The options that a network takes, each with its default there."""
    names = (field.name for field in fields(Settings) if field.name not in NOT_FOR_NETWORKS)
    return defaults_of(names) | {"model": "significance"}


def defaults_of(names: Iterable[str]) -> dict[str, Any]:
    return {name: getattr(Settings, name) for name in names}


def _as_sequence(value: Any) -> Iterable[Any]:
    if isinstance(value, str):
        return value.split(",")
    return value if isinstance(value, Iterable) else [value]


def _flag(name: str) -> str:
    return "--" + name.replace("_", "-")
