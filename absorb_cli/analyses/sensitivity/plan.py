"""Which fits a sensitivity analysis makes."""

import math
from dataclasses import dataclass, replace

import numpy as np

from absorb_cli.models.families import family_of
from absorb_cli.models.family import silent_rows
from absorb_cli.models.parameters import UNCORRECTED
from absorb_cli.models.significance import NO_GAPS
from absorb_cli.settings import MODELS, OPTIONS, Settings, Variations
from absorb_cli.studies.scarcity import proposals
from absorb_cli.studies.table import Studies, select_rows, withheld

DEFAULT_RHO_VALUES = (-0.9, -0.6, -0.3, 0.3, 0.6, 0.9)
DEFAULT_ODDS_VALUES = (2.0, 3.0, 5.0, 10.0, 20.0)
# Of the number of studies in the table.
DEFAULT_MISSING_SHARES = (0.1, 0.25, 0.5, 1.0)


@dataclass(frozen=True)
class PlannedFit:
    group: str
    label: str
    settings: Settings
    value: float | None = None
    # The row of the study to leave out.
    without: int | None = None
    # Why it is not worth fitting.
    objection: str = ""
    # Which of the table's `alternatives` to fit in its place.
    alternative: str = ""

    def table(self, studies: Studies) -> Studies:
        if self.alternative:
            return studies.alternatives[self.alternative]()
        return select_rows(studies, np.arange(len(studies)) != self.without)


def plan_fits(studies: Studies, base: Settings, variations: Variations) -> list[PlannedFit]:
    """The uncorrected model, then the fits of `base`'s own model, then those of the other."""
    by_significance = _significance_fits(studies, base.under("significance"), variations)
    if base.one_outcome_forms:
        fits = by_significance
    elif "fix_rho" in MODELS[base.model]:
        fits = by_significance + _absorb_fits(studies, base.under("absorb"), variations)
    else:
        fits = _absorb_fits(studies, base, variations) + by_significance
    fits += [
        PlannedFit("assumed", label, base, alternative=label) for label in studies.alternatives
    ]
    if variations.leave_one_out:
        fits += [
            PlannedFit("leave_one_out", f"Without {studies.labels[row]}", base, without=int(row))
            for row in np.flatnonzero(~silent_rows(studies))
        ]
    return [
        PlannedFit("uncorrected", "Uncorrected", base.under(UNCORRECTED)),
        *_scarcity_fits(studies, base),
        *fits,
    ]


def _scarcity_fits(studies: Studies, base: Settings) -> list[PlannedFit]:
    """The models that few studies or rare events call for, and the defaults in place of those."""
    called_for = {proposal.option for proposal in proposals(studies)}
    typical = replace(base, priors="typical", mu_sd=None, tau_scale=None, tau_prior=None)
    forms = {}
    if "priors" in called_for:
        forms["Typical priors"] = typical
    # ABSORB's own rows have these already.
    if base.priors == "typical" and base.model == "significance":
        forms["The paper's priors"] = replace(typical, priors="paper")
    if base.tau_prior == "zero":
        forms["Random effects"] = replace(base, tau_prior=None)
    if base.counts == "exact":
        forms["Normal approximation"] = replace(base, counts="normal")
    if "counts" in called_for:
        exact = replace(typical.under("significance"), counts="exact")
        label = "Exact counts, significance model, typical priors"
        forms[label] = exact
        forms[f"{label}, one common effect"] = replace(exact, tau_prior="zero")
    # Two labels can come to the same settings, and one to those of the fit itself.
    labels = {settings: label for label, settings in forms.items() if settings != base}
    return [PlannedFit("scarcity", label, settings) for settings, label in labels.items()]


def _absorb_fits(studies: Studies, base: Settings, variations: Variations) -> list[PlannedFit]:
    known, k_values = base.missing_studies or 0, variations.k_values
    if k_values is None:
        k_values = [known + math.ceil(share * len(studies)) for share in DEFAULT_MISSING_SHARES]
    rho_values = DEFAULT_RHO_VALUES if variations.rho_values is None else variations.rho_values
    plain = replace(
        base, mu_sd=None, tau_scale=None, tau_prior=None, gamma0_range=None, gamma1_max=None
    )
    prior_sets = {name: replace(plain, priors=name) for name in ("paper", "scaled", base.priors)}
    prior_sets |= {"your": base} if plain != base else {}
    # Where the two likelihoods are one, fitting both would count one result twice.
    differ = not family_of(base.model).ignores_gaps(studies, replace(base, likelihood="full"))
    with_k = f", K = {known}" if known else ""
    fits = [
        PlannedFit(
            "model",
            f"{likelihood.capitalize()} likelihood, {name} priors{with_k}",
            replace(settings, likelihood=likelihood),
        )
        for likelihood in (OPTIONS["likelihood"].kind.choices if differ else [base.likelihood])
        for name, settings in prior_sets.items()
    ]
    # Each range holds its origin, from which tipping points are measured.
    fits += [
        PlannedFit(
            "missing_studies", f"K = {k}", replace(base, likelihood="full", missing_studies=k), k
        )
        for k in sorted({0, known, *k_values})
    ]
    return fits + [
        PlannedFit("fixed_rho", f"ρ = {rho:g}", replace(base, fix_rho=(rho,)), rho)
        for rho in sorted({0.0, *rho_values})
    ]


def _significance_fits(
    studies: Studies, base: Settings, variations: Variations
) -> list[PlannedFit]:
    objection = "" if withheld(studies).any() or base.missing_studies else NO_GAPS
    sides = {"Favoured side unknown": base}
    if set(base.sides(studies.outcomes)) != {"unknown"}:
        unknown = replace(base, favoured=("unknown",))
        sides = {"Favoured side given": base, "Favoured side unknown": unknown}
    fits = [
        PlannedFit("significance", label, settings, objection=objection)
        for label, settings in sides.items()
    ]
    odds_values = DEFAULT_ODDS_VALUES if variations.odds_values is None else variations.odds_values
    odds = {ratio: replace(base, fix_odds=ratio) for ratio in sorted({1.0, *odds_values})}
    if not studies.non_significant.any():
        # The same posterior; a second run of it could differ in significance by chance alone.
        odds[1.0] = base.under(UNCORRECTED)
    return fits + [
        PlannedFit(
            "fixed_odds", f"Reporting odds ratio = {ratio:g}", settings, ratio, objection=objection
        )
        for ratio, settings in odds.items()
    ]
