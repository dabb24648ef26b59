"""The four zones of a result, by its direction and whether it is significant."""

import numpy as np
import scipy

from absorb_cli.common.arrays import Floats

CRITICAL_Z = 1.96
# The z-scores between the zones.
ZONE_ENDS = np.array([-CRITICAL_Z, 0, CRITICAL_Z])
ZONES = len(ZONE_ENDS) + 1


def zone_counts(scores: Floats) -> Floats:
    """How many z-scores lie in each zone. No difference at all is not in favour."""
    zones = (scores >= -CRITICAL_Z).astype(int) + (scores > 0) + (scores > CRITICAL_Z)
    return np.bincount(zones, minlength=ZONES).astype(float)


def zone_bounds(mean: Floats, sd: Floats, error: Floats | float) -> Floats:
    """A normal result's distribution function at the ends of the zones, along a new last axis."""
    inner = scipy.special.ndtr(
        (np.multiply.outer(error, ZONE_ENDS) - mean[..., None]) / sd[..., None]
    )
    ends = np.zeros((*inner.shape[:-1], 1))
    return np.concatenate([ends, inner, ends + 1], axis=-1)
