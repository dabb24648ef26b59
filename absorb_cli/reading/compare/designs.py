"""Crossover and cluster trials, by chapter 23 of the Cochrane Handbook."""

import math
from collections.abc import Sequence

from absorb_cli.reading.compare.pairing import Pairing
from absorb_cli.reading.effect_sizes import (
    Arms,
    MeanArm,
    Observation,
    RateArm,
    StudyEffect,
    estimate_of,
    has_empty_cell,
    levels_of,
)
from absorb_cli.reading.names import folded
from absorb_cli.reading.records import ArmRecord, Record


def is_plain(rows: Sequence[Record]) -> bool:
    """Whether the arms are independent people, each randomised alone."""
    return not any(row.is_crossover or arm.clusters >= 1 for row in rows for arm in row.arms)


def as_designed(result: Observation, rows: Sequence[Record], study: Pairing) -> StudyEffect | None:
    """The effect of one comparison, which is from these rows."""
    analysis = study.analysis
    estimate = estimate_of(result, study.measure, analysis.formulas, peto=analysis.peto)
    if estimate is None or is_plain(rows):
        return estimate
    if isinstance(result, Arms) and has_empty_cell(result) and not analysis.peto:
        study.done.append("empty cell")
    if any(row.is_crossover for row in rows):
        estimate = _paired(estimate, result, rows, study)
    return StudyEffect(estimate.effect, estimate.error * math.sqrt(_design_effect(rows, study)))


def variance_factor(rows: Sequence[Record], study: Pairing) -> float:
    """For each of three arms or more. In a crossover, it is exact for equal variances."""
    if is_plain(rows):
        return 1.0
    factor = _design_effect(rows, study)
    treatments = len({folded(arm.name) for arm in _arms(rows)})
    if any(row.is_crossover for row in rows) and _can_pair(rows, study, treatments):
        factor *= 1 - study.analysis.recipe.correlation_of("crossover_correlation")
    return factor


def _paired(
    parallel: StudyEffect, result: Observation, rows: Sequence[Record], study: Pairing
) -> StudyEffect:
    if not isinstance(result, Arms):
        study.done.append("crossover as given")
        return parallel
    if not _can_pair(rows, study, 2):
        return parallel
    r, (first, second) = study.analysis.recipe.correlation_of("crossover_correlation"), result
    if study.measure == "SMD" and isinstance(first, MeanArm) and isinstance(second, MeanArm):
        smd = (first.mean - second.mean) / math.sqrt((first.sd**2 + second.sd**2) / 2)
        return StudyEffect(smd, math.sqrt((1 + smd**2 / 2) / min(first.n, second.n) * 2 * (1 - r)))
    a, b = (level.variance for level in levels_of(result, study.measure))
    return StudyEffect(parallel.effect, math.sqrt(a + b - 2 * r * math.sqrt(a * b)))


def _can_pair(rows: Sequence[Record], study: Pairing, compared: int) -> bool:
    """Not where periods were merged as if they were different people, nor for rates or Peto's."""
    arms = _arms(rows)
    is_possible = len(arms) == compared and not any(isinstance(a.result, RateArm) for a in arms)
    is_possible &= not (study.analysis.peto and study.measure == "OR")
    study.done.append("crossover" if is_possible else "crossover as parallel")
    return is_possible


def _design_effect(rows: Sequence[Record], study: Pairing) -> float:
    """1 + (m − 1) × ICC, where m is the participants in a cluster."""
    arms, recipe = _arms(rows), study.analysis.recipe
    if not any(arm.clusters >= 1 for arm in arms):
        return 1.0
    clusters, size = sum(arm.clusters for arm in arms), sum(arm.size for arm in arms)
    size = size if size >= 1 else max(row.participants for row in rows)
    given = [recipe.icc] if isinstance(recipe.icc, float) else [row.icc for row in rows]
    iccs = {icc for icc in given if icc >= 0}
    if not size >= clusters:
        words = "clusters, but not the clusters and the size of every arm."
        raise study.fault(rows, words)
    if len(iccs) != 1:
        raise study.fault(
            rows, f'clusters, but not one ICC in "{recipe.icc}". `icc` can be a number.'
        )
    study.iccs.update(iccs)
    study.done.append("clusters")
    return 1 + (size / clusters - 1) * min(iccs.pop() * recipe.icc_factor, 1)


def _arms(rows: Sequence[Record]) -> list[ArmRecord]:
    """A control that several rows share is there once."""
    arms = (arm for row in rows for arm in row.arms if arm.result or row.effect)
    return list({(folded(arm.name), arm.result, repr(arm.size)): arm for arm in arms}.values())
