from dataclasses import astuple, replace

import numpy as np
import pytest
from scipy.stats import chi2, norm

from absorb_cli.frequentist.saracini import saracini_held
from tests.support import make_studies

GAP = (None, None)
TABLES = {
    "heterogeneous": [(50, 0.9, 0.3), (200, 0.1, 0.15), (80, 0.7, 0.2), (30, 1.4, 0.4), (60, *GAP)],
    "tau at zero": [(50, 0.2, 0.3), (90, 0.21, 0.2), (70, 0.19, 0.25), (20, *GAP), (40, *GAP)],
    "two estimates": [(50, 0.8, 0.3), (60, 0.5, 0.25), (300, *GAP), (40, *GAP), (90, *GAP)],
    "against the side": [(50, -0.8, 0.3), (60, -0.1, 0.25), (90, -0.5, 0.2), (300, *GAP)],
    "two peaks": [(900, 0.5, 0.02), (900, 0.51, 0.02), (9, 2.2, 0.4), (8, -0.9, 0.45), (9, *GAP)],
}


def by_brute_force(rows, level):
    sizes, effects, errors = np.array(rows, dtype=float).T
    seen = np.isfinite(effects)
    gap_errors = (sizes[~seen] * (errors[seen] ** -2).sum() / sizes[seen].sum()) ** -0.5
    mu = np.arange(-4, 3, 0.002)[:, None]
    tau = np.append(0, np.geomspace(0.003, 10, 300))
    surface = sum(
        norm.logpdf(y, mu, np.hypot(s, tau))
        for y, s in zip(effects[seen], errors[seen], strict=True)
    ) + sum(norm.logcdf((1.645 * s - mu) / np.hypot(s, tau)) for s in gap_errors)
    profile = surface.max(axis=1)
    inside = mu[2 * (profile.max() - profile) <= chi2.ppf(level, 1)]
    return mu[profile.argmax(), 0], inside.min(), inside.max()


@pytest.mark.parametrize(("name", "level"), [*((n, 0.95) for n in TABLES), ("heterogeneous", 0.8)])
def test_agrees_with_a_grid(name, level):
    found = saracini_held(make_studies(TABLES[name]), 0, "higher", level)
    expected = by_brute_force(TABLES[name], level)
    assert (found.estimate, found.lower, found.upper) == pytest.approx(expected, abs=0.004)


@pytest.mark.parametrize("factor", [1.0, 1e-40, 1e40])
@pytest.mark.parametrize("name", TABLES)
def test_negation_and_units_carry_through(name, factor):
    studies = make_studies(TABLES[name])
    turned = replace(
        studies, effects=-factor * studies.effects, standard_errors=factor * studies.standard_errors
    )
    estimate, se, lower, upper = astuple(saracini_held(studies, 0, "higher", 0.95))
    found = np.array(astuple(saracini_held(turned, 0, "lower", 0.95))) / factor
    assert found == pytest.approx([-estimate, se, -upper, -lower], abs=1e-5)


def test_only_the_outcomes_own_withheld_results_count():
    rows = TABLES["heterogeneous"]
    wide = [(n, 1.0, 0.5, y, s) for n, y, s in [*rows, (70, *GAP), (80, *GAP)]]
    marked = make_studies(wide, [(5, 1)], non_significant=[(4, 1)], unrelated=[(6, 1)])
    expected = saracini_held(make_studies(rows), 0, "higher", 0.95)
    assert saracini_held(marked, 1, "higher", 0.95) == expected
    assert expected.estimate < saracini_held(make_studies(rows[:4]), 0, "higher", 0.95).estimate


def test_says_what_it_lacks():
    rows = TABLES["two estimates"]
    assert "--favoured" in saracini_held(make_studies(rows), 0, "unknown", 0.95).reason
    assert "Fewer than 2" in saracini_held(make_studies(rows[1:]), 0, "lower", 0.95).reason
