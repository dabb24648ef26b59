"""The textbook arm-level JAGS model of a network, with the posterior of one of ours."""

import importlib
from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import replace
from pathlib import Path

import jinja2
import numpy as np

from absorb_cli.common.arrays import Floats
from absorb_cli.models.design.trials import Design, Trial
from absorb_cli.models.model import Model, Program
from absorb_cli.models.zones import ZONE_ENDS, zone_counts


def textbook_model(
    design: Design, ours: Model, *, by_contrast: bool, binomial: bool = False
) -> Model:
    """Uncorrected, or the significance model with higher values favoured.

    The random effects are those of each arm against its study's first, or else of each arm alone.
    """
    reported = [trial for trial in design.trials if trial.estimates is not None]
    arms = np.array([len(trial.variances) for trial in reported])
    data = {
        "treatments": np.array(len(design.coefficients) + 1),
        "studies": np.array(len(reported)),
        "prior_sd": np.array(ours.priors.mu_sd[0]),
        "tau_scale": np.array(ours.priors.tau_scale[0]),
        "study": 1 + np.repeat(np.arange(len(reported)), arms),
        "t": np.concatenate([_treatments(trial) for trial in reported]),
    }
    if binomial:
        data["y"] = np.concatenate([trial.events for trial in reported])
        data["n"] = np.concatenate([trial.exposure for trial in reported])
    else:
        data["y"] = np.concatenate([np.asarray(trial.estimates) for trial in reported])
        data["precision"] = 1 / np.concatenate([trial.variances for trial in reported])
    if by_contrast:
        data |= {"first": arms.cumsum() - arms + 1, "last": arms.cumsum()}
    if corrected := ours.name == "significance":
        data |= _selection_data(design, ours)
    template = jinja2.Template(Path(__file__).with_suffix(".jags").read_text(), trim_blocks=True)
    text = template.render(
        by_contrast=by_contrast, corrected=corrected, binomial=binomial, tau_prior=ours.priors.tau
    )
    return replace(ours, program=Program(text, data, {"tau": 1}, dict, adapts=True))


def _treatments(trial: Trial) -> Floats:
    return np.asarray(1 + trial.x @ np.arange(1, trial.x.shape[1] + 1))


def _selection_data(design: Design, ours: Model) -> dict[str, Floats]:
    controlled = [trial for trial in design.trials if trial.control is not None]
    gaps = [trial for trial in controlled if trial.estimates is None]
    scores = np.array([trial.selection_estimate / trial.selection_error for trial in controlled])
    in_zone = zone_counts(scores[np.isfinite(scores)])
    most = max(len(gap.variances) for gap in gaps)
    return {
        "beta_mean": np.array(ours.priors.beta_mean[0]),
        "beta_sd": np.array(ours.priors.beta_sd),
        "in_zone": in_zone,
        "in_zone_too": in_zone,
        "zone_ends": ZONE_ENDS,
        "gap_t": np.array([np.resize(_treatments(gap), most) for gap in gaps]),
        "gap_weight": np.array([np.pad(g.selection_contrast, (0, most - len(g.x))) for g in gaps]),
        "gap_s": np.array([gap.selection_error for gap in gaps]),
        "gap_share": np.array([np.sum(gap.selection_contrast**2) / 2 for gap in gaps]),
        "reported": np.zeros(len(gaps)),
    }


@contextmanager
def glm_module() -> Iterator[None]:
    """JAGS's samplers for linear models, which update all the effects as one block."""
    importlib.import_module("absorb_cli.sampling.jags")
    pyjags = importlib.import_module("pyjags")
    pyjags.load_module("glm")
    try:
        yield
    finally:
        pyjags.unload_module("glm")
