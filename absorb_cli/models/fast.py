"""What the fast formulation of every family has in common."""

import itertools
import math
import re
from collections.abc import Sequence

import numpy as np

from absorb_cli.common.arrays import Floats
from absorb_cli.models.guide import rough_estimates
from absorb_cli.models.model import Program
from absorb_cli.models.priors import Priors
from absorb_cli.models.ridges import find_ridges
from absorb_cli.models.stages import Arrangement
from absorb_cli.models.templates import fill_template
from absorb_cli.studies.table import Studies, outcome_pairs

# The range of every sampled node; fast/nbc.jags says why it is narrow.
SAMPLING_SPAN = 0.001
# A bound for one cell.
LARGEST_LOG_DENSITY = 1000


def fast_program(
    template: str,
    studies: Studies,
    priors: Priors,
    cells: Arrangement,
    *,
    own: Sequence[str] = (),
    fixed: Sequence[str] = (),
    data: dict[str, Floats] | None = None,
    within: str = "rho_w",
    mirrored: Sequence[int] = (),
    **values: object,
) -> Program:
    """The family's template adds its `own` parameters, `data` and `values` to fast/nbc.jags.

    `within` is its name for the matrix of correlations within studies. For the `mirrored`
    outcomes, counted from 1, it has a switch that reverses their deviations and correlations.
    """
    count = len(studies.outcomes)
    pairs = outcome_pairs(count)
    guide = rough_estimates(studies, priors)
    ridges = find_ridges(studies, guide)
    zeros = itertools.count(1)
    text = fill_template(
        f"fast/{template}",
        priors=priors,
        own=own,
        mirrored=mirrored,
        guide=guide,
        ridges=ridges,
        outcomes=range(1, count + 1),
        pair=lambda j, k: pairs.index((min(j, k) - 1, max(j, k) - 1)) + 1,
        stages=cells.stages,
        estimates=cells.estimates,
        absent=len(cells.rows) + 1,
        next_zero=zeros.__next__,
        offset=LARGEST_LOG_DENSITY * len(cells.rows),
        span=SAMPLING_SPAN,
        half_pi=math.pi / 2,
        **values,
    )
    common = {
        # JAGS does not take NaN for "missing".
        "y": np.nan_to_num(cells.by_cell(studies.effects, 0)),
        "s": cells.by_cell(studies.standard_errors, 1),
        "zero": np.zeros(next(zeros)),
    }
    if ridges:
        common |= ridges.bands
    sizes = dict.fromkeys(("mu_angle", "tau_angle"), count)
    sizes |= {f"{matrix}_partial": len(pairs) for matrix in ("rho_b", within) if pairs}
    sizes |= {name: count for name in own if name not in fixed}
    offered = common | cells.data | (data or {})
    return Program(text, named_data(text, offered), sizes, place_shares)


def named_data(text: str, offered: dict[str, Floats]) -> dict[str, Floats]:
    """pyjags refuses data that the code does not name."""
    named = set(re.findall(r"\w+", re.sub("#.*", "", text)))
    return {name: array for name, array in offered.items() if name in named}


def place_shares(shares: dict[str, Floats]) -> dict[str, Floats]:
    return {f"q_{name}": SAMPLING_SPAN * share for name, share in shares.items()}
