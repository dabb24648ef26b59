"""Work back from effects that share an arm to the arms themselves."""

import math
from collections.abc import Sequence
from statistics import fmean

from absorb_cli.reading.effect_sizes import ArmLevel, Contrast, StudyEffect

# The most of an effect's variance that is put down to the shared arm, so that its own keeps some.
_LARGEST_SHARE = 0.9


def star_levels(
    effects: Sequence[Contrast | StudyEffect],
    sizes: Sequence[float],
    shared_error: float = math.nan,
) -> list[ArmLevel]:
    """The shared arm at zero, and then each effect's own. `sizes` are in the same order.

    Unless the shared arm's standard error is given, each effect's variance is divided between
    its two arms in inverse proportion to their sizes, or equally if they are unknown.
    """
    variances = [each.error**2 for each in effects]
    shares = [n / (n + sizes[0]) if all_known(sizes) else 0.5 for n in sizes[1:]]
    shared = fmean(share * v for share, v in zip(shares, variances, strict=True))
    shared = min(shared, _LARGEST_SHARE * min(variances))
    shared = shared_error**2 if shared_error**2 < min(variances) else shared
    return [
        ArmLevel(0.0, shared),
        *(ArmLevel(each.effect, each.error**2 - shared) for each in effects),
    ]


def merged_level(levels: Sequence[ArmLevel], sizes: Sequence[float]) -> ArmLevel:
    """Several arms as one, weighted by their sizes, or equally."""
    weights = [n / sum(sizes) if all_known(sizes) else 1 / len(sizes) for n in sizes]
    pairs = list(zip(weights, levels, strict=True))
    return ArmLevel(sum(w * x.value for w, x in pairs), sum(w * w * x.variance for w, x in pairs))


def contrast_of(treated: ArmLevel, control: ArmLevel) -> Contrast:
    return Contrast(treated.value - control.value, math.sqrt(treated.variance + control.variance))


def all_known(sizes: Sequence[float]) -> bool:
    return all(size >= 1 for size in sizes)
