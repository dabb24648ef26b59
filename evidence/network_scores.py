"""Fit a network by each method, and score its effects against the reference."""

from dataclasses import replace

import numpy as np

from absorb_cli.analyses.network.design import network_design
from absorb_cli.analyses.network.graph import Network
from absorb_cli.analyses.network.league import effect_draws
from absorb_cli.common.arrays import Floats
from absorb_cli.models.design.model import build_design_model
from absorb_cli.sampling.run import sample
from absorb_cli.settings import Settings
from evidence.running import Document

METHODS: dict[str, Document] = {
    "uncorrected": {"model": "nbc"},
    "absorb": {"model": "absorb"},
    "significance": {"model": "significance"},
    "significance_unknown": {"model": "significance", "favoured": None},
}


def fitted_effects(network: Network, settings: Settings) -> tuple[Floats, bool]:
    """A row of draws for each treatment but the reference, and whether they converged."""
    model = build_design_model(network_design(network), settings, settings.model)
    run = sample(model, settings, jobs=1)
    effects = effect_draws(network, run.draws)[1:]
    return effects.reshape(len(effects), -1), not run.unconverged


def method_scores(network: Network, settings: Settings, truth: Floats) -> Document:
    """By method, each a mean over the treatments. A positive bias flatters them."""
    document: Document = {}
    for method, options in METHODS.items():
        draws, converged = fitted_effects(network, replace(settings, **options))
        lower, upper = np.quantile(draws, [0.025, 0.975], axis=1)
        errors = draws.mean(axis=1) - truth
        document[method] = {
            "hidden": len(network.gaps) / len(network.studies),
            "bias": errors.mean() * (-1 if settings.favoured == ("lower",) else 1),
            "absolute_error": np.abs(errors).mean(),
            "coverage": np.mean((lower <= truth) & (truth <= upper)),
            "width": np.mean(upper - lower),
            "converged": float(converged),
        }
    return document
