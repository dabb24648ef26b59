"""Sample a model, and compare its draws with weighted ones."""

import numpy as np
import pytest

from absorb_cli.models.families import build_model
from absorb_cli.sampling import diagnostics
from absorb_cli.sampling.run import sample
from absorb_cli.settings import Settings


def draws_of(studies, **options):
    settings = Settings(**({"seed": 1, "iterations": 4000} | options))
    return sample(build_model(studies, settings, settings.model), settings, jobs=1).draws


def assert_matches(draws, expected, weights):
    """At three quantiles of every parameter, within 4.5 Monte Carlo errors of both sides."""
    for name, values in draws.items():
        for cut in np.quantile(values, [0.1, 0.5, 0.9]):
            below, theirs = (values < cut).astype(float), expected[name] < cut
            share = weights @ theirs
            error = np.hypot(
                diagnostics.mcse_mean(below), np.linalg.norm(weights * (theirs - share))
            )
            assert below.mean() == pytest.approx(share, abs=4.5 * error), name
            assert error < 0.04, f"too noisy to test {name}"


def assert_agrees(summaries, reference):
    """Within the tolerances that the design-matrix model's reference posteriors are given with."""
    for name, wanted in reference.items():
        limits = (
            {"median": 0.3}
            if name.startswith("tau")
            else {"mean": 0.1, "lower": 0.25, "upper": 0.25}
        )
        for field, limit in limits.items():
            expected = pytest.approx(wanted[field], abs=limit * wanted["sd"])
            assert summaries[name][field] == expected, name


def evenly_weighted(draws):
    """Another run's draws as weighted ones, thinned until they are nearly independent."""
    thinned = {name: values.ravel()[::5] for name, values in draws.items()}
    count = len(thinned["mu1"])
    return thinned, np.full(count, 1 / count)
