"""The options of a fit, each declared once, and the rules for combining them."""

import secrets
from collections.abc import Iterable, Sequence
from dataclasses import asdict, dataclass, fields, replace
from typing import Any

from absorb_cli.common.errors import InputError
from absorb_cli.common.messages import Message, option
from absorb_cli.common.prose import joined
from absorb_cli.settings import kinds
from absorb_cli.settings.kinds import NO_RISK, per_outcome
from absorb_cli.settings.option import MODEL_NAMES, Option, declare
from absorb_cli.studies.measures import Outcome

# Below 2**53, so that a seed survives every JSON reader.
LARGEST_SEED = 2**53 - 1
MOST_MISSING_STUDIES = 100_000
MOST_CHAINS = 64
LARGEST_ODDS = 1e6
SIDES = {
    "lower": "lower effects favouring the treatment",
    "higher": "higher effects favouring the treatment",
    "unknown": "no side taken to favour the treatment",
}
# The measures that turn a baseline risk into a risk under treatment.
RISK_MEASURES = ("RR", "OR", "RD", "HR")
# The models that take exact counts, or one common effect.
ONE_OUTCOME_MODELS = ("nbc", "significance")

Pair = tuple[float, float]
Numbers = tuple[float, ...]


class UnusedOptionError(InputError):
    """The model has no use for an option that was given."""


@dataclass(frozen=True)
class Settings:
    """The options of `absorb fit` that can change its results.

    Those in `PER_OUTCOME` hold a value for each outcome, or one for all until `for_outcomes`.
    """

    # Each model is the FAMILY of the module of that name in models/.
    model: str = declare(
        "absorb",
        kinds.Choice(MODEL_NAMES),
        label="Model",
        words="the model",
        help="significance corrects for withholding by direction and p-value; ism is absorb with "
        "studies that report nothing; nbc corrects nothing.",
        place="model",
    )
    missing_studies: int | None = declare(
        None,
        kinds.WholeNumber(0, MOST_MISSING_STUDIES, "K"),
        label="Studies outside the table",
        words="the number of studies outside the table",
        help="Studies outside the table that report nothing; makes absorb ism.",
        analyses=("fit", "sensitivity"),
        models=("absorb", "ism", "significance"),
    )
    likelihood: str = declare(
        "published",
        kinds.Choice({"published": "the published likelihood", "full": "the full likelihood"}),
        label="ABSORB's likelihood",
        words="ABSORB's likelihood",
        help="full also learns from which outcomes went unreported.",
        analyses=("fit", "sensitivity"),
        models=("absorb", "ism", "nbc"),
    )
    formulation: str = declare(
        "fast",
        kinds.Choice({"fast": "the fast formulation", "literal": "the paper's own formulation"}),
        label="Formulation",
        words="the formulation",
        help="literal is the paper's slow form of the same model.",
        analyses=("fit",),
        models=("absorb", "ism", "nbc"),
    )
    priors: str = declare(
        "paper",
        kinds.Choice(
            {
                "paper": "the paper's priors",
                "scaled": "priors scaled to the data",
                "typical": "priors for typical heterogeneity",
            }
        ),
        label="Priors",
        words="the priors",
        help="typical suits few studies, even one; scaled takes the priors' scales from the data.",
        place="data",
    )
    mu_sd: Numbers | None = declare(
        None,
        kinds.EachOutcome("SD", kinds.is_positive, "positive numbers"),
        label="Prior SD of the mean effect",
        words="the prior SD of the mean effect",
        help="SD of each mean effect's normal prior.",
    )
    tau_scale: Numbers | None = declare(
        None,
        kinds.EachOutcome("S", kinds.is_positive, "positive numbers"),
        label="Prior scale of the heterogeneity",
        words="the prior scale of the heterogeneity",
        help="Scale of each heterogeneity's prior.",
    )
    gamma0_range: Pair | None = declare(
        None,
        kinds.Ends(5),
        label="Prior range of the selection intercept",
        words="the prior range of the selection intercept",
        help="Range of the uniform prior of gamma0, ABSORB's selection intercept.",
        models=("absorb", "ism", "nbc"),
    )
    gamma1_max: Numbers | None = declare(
        None,
        kinds.EachOutcome("M", kinds.is_positive, "positive numbers"),
        label="Prior limit of the selection slope",
        words="the prior limit of the selection slope",
        help="Upper end of the uniform prior of each gamma1, ABSORB's selection slope.",
        models=("absorb", "ism", "nbc"),
    )
    fix_rho: Numbers | None = declare(
        None,
        kinds.EachOutcome("R", lambda rho: abs(rho) < 1, "numbers strictly between -1 and 1"),
        label="Fixed selection correlation",
        words="a fixed selection correlation",
        help="Fix each outcome's selection correlation.",
        analyses=("fit", "network"),
        models=("absorb", "ism"),
    )
    seed: int | None = declare(
        None,
        kinds.WholeNumber(0, LARGEST_SEED),
        label="Seed",
        words="the seed",
        help="Makes the draws repeatable.",
        otherwise="drawn and recorded",
        group="sampling",
    )
    chains: int = declare(
        3,
        kinds.WholeNumber(2, MOST_CHAINS),
        label="Chains",
        words="the number of chains",
        help="Number of chains.",
        group="sampling",
    )
    min_ess: int = declare(
        2000,
        kinds.WholeNumber(1, 10**7),
        label="Effective draws wanted",
        words="the number of effective draws wanted",
        help="Effective draws wanted of each mean; a fifth of it for the rest.",
        group="sampling",
    )
    max_iterations: int = declare(
        100_000,
        kinds.WholeNumber(20, 10**8),
        label="Most draws per chain",
        words="the limit on draws per chain",
        help="Stop at this many kept draws per chain.",
        group="sampling",
    )
    iterations: int | None = declare(
        None,
        kinds.WholeNumber(20, 10**8),
        label="Exact draws per chain",
        words="a fixed number of draws per chain",
        help="Keep exactly this many draws per chain, converged or not.",
        group="sampling",
    )
    burn_in: int | None = declare(
        None,
        kinds.WholeNumber(0, 10**8),
        label="Burn-in",
        words="the burn-in",
        help="Draws per chain to discard first.",
        otherwise="automatic",
        group="sampling",
    )
    level: float = declare(
        0.95,
        kinds.OneNumber("P", lambda p: 0.5 <= p < 1, "a share from 0.5 to below 1: 0.95"),
        label="Probability of the intervals",
        words="the probability of the intervals",
        help="Probability of the intervals.",
        group="sampling",
    )
    favoured: tuple[str, ...] | None = declare(
        None,
        kinds.ChoiceForEach("SIDE", SIDES),
        label="Favours the treatment",
        words="the side that favours the treatment",
        help="Whether lower or higher effects favour the treatment, for each outcome.",
        otherwise="as the recipe or RevMan file says, or unknown",
        place="outcomes",
    )
    fix_odds: float | None = declare(
        None,
        kinds.OneNumber(
            "R", lambda odds: 1 / LARGEST_ODDS <= odds <= LARGEST_ODDS, "an odds ratio, such as 3"
        ),
        label="Fixed odds ratio of reporting",
        words="a fixed odds ratio of reporting",
        help="Take significant results to have this many times the odds of being reported; "
        "implies significance.",
        analyses=("fit", "network"),
        models=("absorb", "significance"),
    )
    threshold: Numbers | None = declare(
        None,
        kinds.EachOutcome("X", kinds.is_moderate, "numbers"),
        label="Smallest effect that matters",
        words="the smallest effect that matters",
        help="Also give the probability of an effect beyond this size, with ratios as ratios.",
        place="outcomes",
        changes_draws=False,
    )
    # None for an outcome leaves its baseline to the control arms, if it has one at all.
    baseline_risk: tuple[float | None, ...] | None = declare(
        None,
        kinds.RiskForEach(),
        label="Risk without treatment",
        words="the risk without treatment",
        help=f"Each outcome's risk without treatment, for absolute effects; {NO_RISK} skips an "
        "outcome.",
        otherwise="the control arms' median",
        place="outcomes",
        analyses=("fit",),
        changes_draws=False,
    )
    subgroup: tuple[str, ...] | None = declare(
        None,
        kinds.Headers(),
        label="Subgroups",
        words="the column of subgroups",
        help="Also give the effect at each value of this column, and their differences. For a "
        'RevMan file\'s own subgroups, "subgroup".',
        group="moderators",
        place="explore",
        analyses=("fit",),
        changes_draws=False,
    )
    moderator: tuple[str, ...] | None = declare(
        None,
        kinds.Headers(),
        label="Moderators",
        words="the moderator",
        help="Also fit a meta-regression on this column of numbers.",
        group="moderators",
        place="explore",
        analyses=("fit",),
        changes_draws=False,
    )
    node_splitting: bool | None = declare(
        None,
        kinds.Switch(),
        label="Node splitting",
        words="node splitting",
        help="For a network, set each comparison's direct evidence against its indirect; this "
        "takes one more fit for each.",
        group="network",
        place="consistency",
        analyses=("network",),
        changes_draws=False,
    )
    tau_prior: str | None = declare(
        None,
        kinds.Choice(
            {
                "half-cauchy": "a half-Cauchy prior for the heterogeneity",
                "half-normal": "a half-normal prior for the heterogeneity",
                "zero": "the common-effect model",
            }
        ),
        label="Prior of the heterogeneity",
        words="the prior of the heterogeneity",
        help="The family of each heterogeneity's prior; zero is the common-effect model.",
        otherwise="that of the priors",
        place="data",
        is_extension=True,
    )
    counts: str | None = declare(
        "normal",
        kinds.Choice(
            {"normal": "the normal approximation", "exact": "the exact likelihood of the counts"}
        ),
        label="Likelihood of events",
        words="the likelihood of events",
        help="exact suits rare events: it models each arm's count, and adds nothing to zeros.",
        may_be_unset=True,
        place="data",
        is_extension=True,
    )

    def __post_init__(self) -> None:
        for name, declared in OPTIONS.items():
            object.__setattr__(self, name, declared.checked(getattr(self, name)))
        if self.model == "absorb" and self.fix_odds is not None:
            object.__setattr__(self, "model", "significance")
        if self.model == "absorb" and self.missing_studies is not None:
            object.__setattr__(self, "model", "ism")
        self._check_combinations()

    def record(self) -> dict[str, Any]:
        """To save or to digest. Fits that use no extension are saved as they always were."""
        return {
            name: value
            for name, value in asdict(self).items()
            if not OPTIONS[name].is_extension or self.is_set(name)
        }

    @property
    def is_extended(self) -> bool:
        """Whether a release from before the extensions would take this for another model."""
        is_used = (each.is_extension and self.is_set(name) for name, each in OPTIONS.items())
        return self.priors == "typical" or any(is_used)

    @property
    def one_outcome_forms(self) -> list[Message]:
        """The options given that only the model with a design matrix has."""
        forms = (("counts", "exact"), ("tau_prior", "zero"))
        return [option(name, value) for name, value in forms if getattr(self, name) == value]

    def is_set(self, name: str) -> bool:
        return bool(getattr(self, name) != OPTIONS[name].default)

    def seeded(self) -> "Settings":
        """These settings, with a seed drawn if there is none."""
        return self if self.seed is not None else replace(self, seed=secrets.randbelow(2**31))

    def under(self, model: str) -> "Settings":
        """These settings for another model, less those that it has no use for."""
        return replace(self, model=model, **{name: OPTIONS[name].default for name in MODELS[model]})

    def samples_as(self, other: "Settings") -> bool:
        """Whether the two give the same draws."""
        names = (name for name, each in OPTIONS.items() if each.changes_draws)
        return all(getattr(self, name) == getattr(other, name) for name in names)

    def for_outcomes(self, outcomes: Sequence[Outcome]) -> "Settings":
        """These settings with a value for each of a table's outcomes, if they suit it."""
        spread: dict[str, Any] = {
            name: per_outcome(values, len(outcomes), option(name))
            for name in PER_OUTCOME
            if (values := getattr(self, name)) is not None
        }
        for outcome, threshold in zip(outcomes, spread.get("threshold", ()), strict=False):
            if outcome.is_ratio and threshold <= 0:
                raise InputError(
                    option("threshold") + f' is {threshold:g} for "{outcome.name}", which is a '
                    "ratio. Give it as a ratio, such as 0.8, not as a log."
                )
        if self.baseline_risk:
            spread["baseline_risk"] = _risks_for(self.baseline_risk, outcomes)
        return replace(self, **spread)

    def sides(self, outcomes: Sequence[Outcome]) -> tuple[str, ...]:
        """The side that favours the treatment: as given, or else as the file labels it."""
        if self.favoured:
            return per_outcome(self.favoured, len(outcomes), option("favoured"))
        return tuple(outcome.labelled_side or "unknown" for outcome in outcomes)

    def _check_combinations(self) -> None:
        if unused := [option(name) for name in MODELS[self.model] if self.is_set(name)]:
            why = " has no selection, so it" if self.model == "nbc" else ""
            raise UnusedOptionError(
                option("model", self.model)
                + f"{why} has no use for "
                + joined(unused)
                + ". Drop that, or choose another model."
            )
        if self.formulation == "literal" and self.likelihood == "full":
            raise InputError(
                option("formulation", "literal")
                + " is the paper's model as written, so it has the published likelihood only. Use "
                + option("formulation", "fast")
                + " with "
                + option("likelihood", "full")
                + "."
            )
        if self.tau_prior == "zero" and self.tau_scale:
            raise InputError(
                Message(option("tau_prior", "zero"), " leaves no heterogeneity for ")
                + Message(option("tau_scale"), " to scale. Drop one.")
            )
        for form in self.one_outcome_forms:
            if self.model not in ONE_OUTCOME_MODELS:
                raise UnusedOptionError(
                    Message(form, " cannot be combined with ", option("model", self.model))
                    + Message(". Give ", option("model", "significance"), ", or ")
                    + Message(option("model", "nbc"), " for no correction.")
                )
            for name in filter(self.is_set, ("formulation", "likelihood")):
                other = option(name, getattr(self, name))
                raise InputError(form + " cannot be combined with " + other + ". Drop that.")


OPTIONS = {f.name: Option(f.name, f.default, **f.metadata) for f in fields(Settings)}
PER_OUTCOME = tuple(name for name, each in OPTIONS.items() if each.per_outcome)
# Beside each model, the options that it refuses.
MODELS = {
    model: tuple(name for name, each in OPTIONS.items() if model not in each.models)
    for model in MODEL_NAMES
}


def options_of(analysis: str) -> tuple[str, ...]:
    """The names of the options that "fit", "network" or "sensitivity" takes."""
    return tuple(name for name, each in OPTIONS.items() if analysis in each.analyses)


def defaults_of(names: Iterable[str]) -> dict[str, Any]:
    return {name: OPTIONS[name].default for name in names}


def network_defaults() -> dict[str, Any]:
    """The options that a network takes, each with its default there."""
    return defaults_of(options_of("network")) | {"model": "significance"}


def review_defaults() -> dict[str, Any]:
    """The options that a whole review takes. Its seed is fixed, so that a run can be resumed."""
    unused = ("missing_studies", "formulation", "subgroup", "moderator")
    own = {"model": "significance", "priors": "typical", "counts": None, "seed": 1}
    return defaults_of(name for name in options_of("fit") if name not in unused) | own


def _risks_for(
    risks: Sequence[float | None], outcomes: Sequence[Outcome]
) -> tuple[float | None, ...]:
    """A baseline risk for each outcome. One for all passes over those that are not risks."""
    suited = [outcome.measure in RISK_MEASURES for outcome in outcomes]
    if len(risks) == 1 and any(suited):
        return tuple(risks[0] if suits else None for suits in suited)
    each = per_outcome(risks, len(outcomes), option("baseline_risk"))
    for outcome, risk, suits in zip(outcomes, each, suited, strict=True):
        if risk is not None and not suits:
            raise InputError(
                option("baseline_risk") + f' is {risk:g} for "{outcome.name}", whose measure is '
                f"{outcome.measure or 'unknown'} and not one of {', '.join(RISK_MEASURES)}. Give "
                f'"{NO_RISK}" in its place, or name its measure with ' + option("measures") + "."
            )
    return each
