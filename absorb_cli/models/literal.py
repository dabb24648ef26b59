"""The paper's own formulation, with a latent θ and z for every cell."""

from collections.abc import Sequence
from functools import partial

import numpy as np

from absorb_cli.common.arrays import Floats
from absorb_cli.common.errors import InputError
from absorb_cli.common.messages import option
from absorb_cli.common.prose import counted
from absorb_cli.models.guide import Guide, rough_estimates
from absorb_cli.models.model import Program
from absorb_cli.models.priors import Priors
from absorb_cli.models.templates import fill_template
from absorb_cli.settings import Numbers
from absorb_cli.studies.table import Studies


def literal_program(
    template: str,
    studies: Studies,
    priors: Priors,
    *,
    own: Sequence[str] = (),
    fixed: Sequence[str] = (),
    data: dict[str, Floats] | None = None,
    fix_rho: Numbers | None = None,
    **values: object,
) -> Program:
    """The family's template adds its `own` parameters, `data` and `values` to literal/nbc.jags."""
    if "both" not in studies.counts:
        raise InputError(
            option("formulation", "literal")
            + " is the paper's model as written, for two outcomes, and this "
            f"table has {counted(len(studies.outcomes), 'outcome', 'outcomes')}. Drop it."
        )
    text = fill_template(
        f"literal/{template}",
        priors=priors,
        own=own,
        outcomes=range(len(studies.outcomes)),
        n_both=studies.counts["both"],
        fix_rho=fix_rho,
        **values,
    )
    sampled = ("mu", "tau", *(name for name in own if name not in fixed))
    sizes = dict.fromkeys(sampled, len(studies.outcomes)) | {"rho_b": 1, "rho_w": 1}
    place = partial(_place, rough_estimates(studies, priors), priors, fix_rho)
    return Program(text, _packed(studies) | (data or {}), sizes, place, True)


def _packed(studies: Studies) -> dict[str, Floats]:
    """Each outcome's estimates at the top of its column, the studies with both coming first."""
    rank = studies.estimated.astype(int) + studies.estimated.all(axis=1, keepdims=True)
    order = np.argsort(-rank, axis=0, kind="stable")

    def packed(values: Floats) -> Floats:
        # JAGS does not take NaN for "missing". No model reads this padding.
        return np.nan_to_num(np.take_along_axis(values, order, axis=0), nan=1.0)

    return {
        "y": packed(studies.effects),
        "s": packed(studies.standard_errors),
        "n_estimates": studies.estimated.sum(axis=0).astype(float),
    }


def _place(
    guide: Guide, priors: Priors, fix_rho: Numbers | None, shares: dict[str, Floats]
) -> dict[str, Floats]:
    signed = {name: 2 * share - 1 for name, share in shares.items()}
    values = signed | {
        "mu": guide.mu_centre + 4 * guide.mu_width * signed["mu"],
        "tau": guide.tau_centre * 3 ** signed["tau"],
    }
    if "gamma0" not in shares:
        return values
    rho = values.get("rho", np.array([fix_rho]))
    lowest, highest = priors.gamma0_range
    return values | {
        "rho_w": signed["rho_w"] * np.sqrt(np.prod(1 - rho**2, axis=1, keepdims=True)),
        "gamma0": lowest + (highest - lowest) * shares["gamma0"],
        "gamma1": np.array(priors.gamma1_max) * shares["gamma1"],
    }
