"""The design-matrix model, against today's fits, a formula by arms, and reference posteriors."""

import numpy as np
import pytest
import scipy

from absorb_cli.common.errors import InputError
from absorb_cli.models.design.contrasts import independent_contrasts
from absorb_cli.models.design.model import build_design_model, one_outcome_settings
from absorb_cli.models.design.trials import Design, Trial, plain_design
from absorb_cli.models.families import build_model
from absorb_cli.sampling.run import sample
from absorb_cli.settings import Settings
from absorb_cli.studies.measures import Outcome
from tests.models.checks import assert_matches, draws_of, evenly_weighted
from tests.support import MIXED_ROWS, make_studies

GAP = (None, None)
ROWS = [*(row[:3] for row in MIXED_ROWS), (40, *GAP), (90, *GAP), (70, *GAP), (None, *GAP)]
TABLE = make_studies(ROWS, non_significant=[(7, 0)], unrelated=[(8, 0)], not_estimable=[(9, 0)])
MOSTLY_MISSING = make_studies([*ROWS[:3], *[(60, *GAP)] * 7])


def design_draws(design, **options):
    settings = Settings(**({"seed": 2, "iterations": 2500} | options))
    return sample(build_design_model(design, settings, settings.model), settings, jobs=1).draws


@pytest.mark.parametrize(
    ("table", "options"),
    [
        (TABLE, {"model": "nbc", "mu_sd": 0.3, "tau_scale": 0.2}),
        (TABLE, {"model": "absorb"}),
        (TABLE, {"model": "absorb", "fix_rho": -0.8, "priors": "scaled"}),
        (TABLE, {"model": "significance", "favoured": "lower"}),
        (TABLE, {"fix_odds": 8, "favoured": "higher"}),
        (MOSTLY_MISSING, {"model": "significance"}),
    ],
)
def test_with_no_moderator_it_is_the_one_outcome_fit(table, options):
    draws = design_draws(plain_design(table, ["mu"], np.ones((len(table), 1))), **options)
    moving = {f"{name}1": values for name, values in draws.items() if np.ptp(values)}
    assert_matches(moving, *evenly_weighted(draws_of(table, **options)))


def test_with_no_heterogeneity_a_slope_is_weighted_least_squares():
    table = make_studies([row[:3] for row in MIXED_ROWS[:6]])
    x = np.column_stack([np.ones(6), [30, 10, 50, 20, 60, 45]])
    design = plain_design(table, ["mu", "slope"], x, units=np.array([1, 100]))
    draws = design_draws(design, model="nbc", tau_scale=1e-7, mu_sd=0.5)
    weighted = x.T / table.standard_errors[:, 0] ** 2
    covariance = np.linalg.inv(weighted @ x + np.diag([0.5**-2, 0.005**-2]))
    found = np.array([draws["mu"].ravel(), draws["slope"].ravel()])
    error = (found.mean(axis=1) - covariance @ weighted @ table.effects[:, 0]) / found.std(axis=1)
    assert np.abs(error).max() < 0.05
    assert np.cov(found) == pytest.approx(covariance, rel=0.1)


def random_trials(generator, count):
    """Two to four of four treatments; the first is the control, and has no coefficient."""
    trials = []
    for i in range(count):
        arms = generator.permutation(4)[: generator.integers(2, 5)]
        variances = generator.uniform(0.02, 0.3, len(arms))
        estimates = generator.normal(3 + 0.3 * arms, np.sqrt(variances + 0.03))
        control = list(arms).index(0) if 0 in arms else None
        gap = i % 3 == 2
        trials.append(Trial(np.eye(4)[arms, 1:], None if gap else estimates, variances, control))
    return tuple(trials)


def by_arms(trial, d, tau):
    """For rows of d: the log likelihood with the baseline integrated out, the weights, and P r."""
    w = 1 / (trial.variances + tau[:, None] ** 2 / 2)
    r = trial.estimates - d @ trial.x.T
    r -= np.sum(w * r, axis=1, keepdims=True) / w.sum(axis=1, keepdims=True)
    return (np.log(w).sum(axis=1) - np.log(w.sum(axis=1)) - np.sum(w * r**2, axis=1)) / 2, w, w * r


def test_independent_contrasts_have_the_likelihood_of_the_arms():
    generator = np.random.default_rng(1)
    trials = random_trials(generator, 12)
    d, tau = generator.normal(size=(5, 3)), generator.uniform(0, 2, 5)
    rows = independent_contrasts(trials)
    sd = np.sqrt(rows.variance + tau[:, None] ** 2)
    ours = scipy.stats.norm.logpdf(rows.y, d @ rows.x.T, sd).sum(axis=1)
    theirs = sum(by_arms(trial, d, tau)[0] for trial in trials if trial.estimates is not None)
    assert np.ptp(ours - theirs) < 1e-9


def log_selection(trial, p, d, model):
    shares = np.where(np.arange(len(trial.x)) == trial.control, 0, 1 / trial.variances)
    c = shares / shares.sum() - (shares == 0)
    s = np.sqrt(c**2 @ trial.variances)
    if model == "absorb":
        if trial.estimates is None:
            return 0
        _, w, projected = by_arms(trial, d, p["tau"])
        g, a = p["rho"][:, None] * c * trial.variances / s, p["gamma0"] + p["gamma1"] / s
        explained = np.sum(w * g**2, axis=1) - np.sum(w * g, axis=1) ** 2 / w.sum(axis=1)
        t = (a + np.sum(g * projected, axis=1)) / np.sqrt(1 - explained)
        return scipy.special.log_ndtr(t) - scipy.special.log_ndtr(a)
    low, high = p["beta0"] - p["beta1"] / 2, p["beta0"] + p["beta1"] / 2
    chances = scipy.special.expit([low + p["beta3"], low, high, high + p["beta2"]])
    ends = s * np.array([-np.inf, -1.96, 0, 1.96, np.inf])
    if trial.estimates is not None:
        return np.log(chances[np.searchsorted(ends, c @ trial.estimates) - 1])
    sd = np.sqrt(s**2 + p["tau"] ** 2 * (c @ c) / 2)
    zones = np.diff(scipy.stats.norm.cdf(ends[:, None], d @ (c @ trial.x), sd), axis=0)
    return np.log(np.sum(zones * (1 - chances), axis=0))


@pytest.mark.parametrize("model", ["absorb", "significance"])
def test_trials_of_many_arms_match_importance_sampling(model):
    generator, size = np.random.default_rng(3), 200_000
    trials, names = random_trials(generator, 10), ("d[b]", "d[c]", "d[d]")
    options = {"mu_sd": 0.5, "tau_scale": 0.3, "favoured": "higher"}
    p = {name: generator.normal(0, 0.5, size) for name in names}
    p["tau"] = 0.3 * np.abs(generator.standard_cauchy(size))
    if model == "absorb":
        options["gamma1_max"] = 0.4
        p["rho"] = 2 * generator.beta(1.5, 1.5, size) - 1
        p |= {"gamma0": generator.uniform(-2, 2, size), "gamma1": generator.uniform(0, 0.4, size)}
    else:
        for k, (mean, sd) in enumerate([(0, 2), (0.5, 1), (1, 1), (0.5, 1)]):
            p[f"beta{k}"] = generator.normal(mean, sd, size)
    d = np.column_stack([p[name] for name in names])
    heights = sum(by_arms(t, d, p["tau"])[0] for t in trials if t.estimates is not None)
    heights += sum(log_selection(t, p, d, model) for t in trials if t.control is not None)
    weights = np.exp(heights - heights.max())
    draws = design_draws(Design(names, np.ones(3), trials, TABLE), model=model, **options)
    assert_matches(draws, p, weights / weights.sum())


@pytest.mark.parametrize("model", ["absorb", "significance"])
def test_one_controlled_trial_and_one_gap_compile(model):
    x, variances = np.eye(3)[:, 1:], np.array([0.1, 0.2])
    for first in (x[:2], x):
        trials = (
            Trial(first, np.arange(len(first)) / 2, np.full(len(first), 0.1), 0),
            Trial(x[1:], np.array([0, 0.3]), variances, None),
            Trial(x[::2], None, variances, 0),
        )
        design = Design(("d[b]", "d[c]"), np.ones(2), trials, TABLE)
        assert np.ptp(design_draws(design, model=model, iterations=20)["d[c]"]) > 0


@pytest.mark.parametrize(
    ("options", "named"),
    [
        ({"model": "ism"}, "--model ism"),
        ({"model": "significance", "missing_studies": 3}, "--missing-studies"),
        ({"likelihood": "full"}, "--likelihood full"),
        ({"formulation": "literal"}, "--formulation literal"),
    ],
)
def test_the_other_forms_are_refused_by_name(options, named):
    with pytest.raises(InputError, match=named):
        design_draws(plain_design(TABLE, ["mu"], np.ones((len(TABLE), 1))), **options)


def test_settings_narrow_to_one_outcome():
    settings = Settings(favoured=("lower", "higher"), mu_sd=3)
    second = one_outcome_settings(settings, [Outcome("A"), Outcome("B")], 1)
    assert (second.favoured, second.mu_sd, second.fix_rho) == (("higher",), (3.0,), None)


@pytest.mark.parametrize(
    ("table", "options"),
    [
        (TABLE, {"favoured": "lower"}),
        (TABLE, {"fix_odds": 8, "favoured": "higher"}),
        (MOSTLY_MISSING, {}),
        (make_studies([*MIXED_ROWS, (40, 0.3, 0.4, *GAP)]), {"favoured": "higher,lower"}),
    ],
)
def test_guiding_a_pairwise_fit_leaves_its_posterior_as_it_is(table, options, monkeypatch):
    options = {"model": "significance"} | options
    unguided = draws_of(table, **options)
    monkeypatch.setattr("absorb_cli.models.design.selection_guide.FEWEST_GUIDED_GAPS", 2)
    guided = draws_of(table, iterations=2500, **options)
    assert "push" in build_model(table, Settings(**options), "significance").program.text
    moving = {name: values for name, values in guided.items() if np.ptp(values)}
    assert_matches(moving, *evenly_weighted(unguided))
