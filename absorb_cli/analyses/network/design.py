"""A network as the design-matrix model takes it, whole or with one comparison split."""

import itertools
from dataclasses import replace

import numpy as np

from absorb_cli.analyses.network.graph import Network, Pair, connected_groups
from absorb_cli.common.arrays import Floats
from absorb_cli.models.design.trials import Design, Trial
from absorb_cli.studies.arms import StudyArms
from absorb_cli.studies.table import CellKind, Studies

INCONSISTENCY = "inconsistency[1]"


def coefficient(treatment: str) -> str:
    """The name of its effect against the reference."""
    return f"d[{treatment}]"


def network_design(network: Network) -> Design:
    coefficients = tuple(map(coefficient, network.treatments[1:]))
    trials = tuple(trials_by_row(network).values())
    return Design(coefficients, np.ones(len(coefficients)), trials, _spread_of_effects(network))


def trials_by_row(network: Network) -> dict[int, Trial]:
    """The studies that the model sees: those with a result, and the gaps that it corrects for."""
    place = {name: k for k, name in enumerate(network.treatments)}
    x = np.eye(len(place))[:, 1:]
    imputed = imputed_variances(network)
    trials = {}
    for row, study in enumerate(network.studies):
        reported = study.kind == CellKind.REPORTED
        if not (reported or network.is_suspect(study)):
            continue
        control = network.control_of(study)
        trials[row] = Trial(
            x=x[[place[name] for name in study.treatments]],
            estimates=np.array(study.estimates) if reported else None,
            variances=np.array(study.variances) if reported else imputed[row],
            control=None if control is None else study.treatments.index(control),
            non_significant=study.kind == CellKind.NON_SIGNIFICANT,
            label=network.labels[row],
            events=np.array(study.events),
            exposure=np.array(study.exposure),
        )
    return trials


def imputed_variances(network: Network) -> list[Floats]:
    """Each study's, by arm: precision is in proportion to size, as over the arms with results.

    Where sizes are lacking, it is their median variance. Two treatments follow the pairwise rule,
    which goes by whole studies, so their arms are first made alike.
    """

    def by_arm(values: tuple[float, ...]) -> Floats:
        is_pairwise = len(network.treatments) == len(values) == 2
        return np.full(2, sum(values) / 2) if is_pairwise else np.array(values)

    variances = np.concatenate([by_arm(study.variances) for study in network.reported])
    sizes = np.concatenate([by_arm(study.sizes) for study in network.reported])
    sized = np.isfinite(sizes)
    of_one = sizes[sized].sum() / np.sum(1 / variances[sized]) if sized.any() else np.nan
    typical = float(np.median(variances))
    return [np.nan_to_num(of_one / by_arm(s.sizes), nan=typical) for s in network.studies]


def splittable_pairs(network: Network) -> list[Pair]:
    """Those that some studies compare, and that the other studies still join."""
    reported, pairs = network.reported, []
    for pair in itertools.combinations(network.treatments, 2):
        others = [study for study in reported if not _compares(study, pair)]
        if len(others) < len(reported):
            groups = connected_groups(network.treatments, others)
            pairs += [pair for group in groups if set(pair) <= set(group)]
    return pairs


def split_design(network: Network, pair: Pair) -> Design:
    """With one more coefficient: what the pair's direct evidence adds to its indirect.

    Half goes to each arm, so that in a study of more arms neither is favoured.
    """
    whole = network_design(network)
    trials = []
    for row, trial in zip(trials_by_row(network), whole.trials, strict=True):
        study = network.studies[row]
        halves = dict(zip(pair, (-0.5, 0.5), strict=True)) if _compares(study, pair) else {}
        column = [halves.get(name, 0.0) for name in study.treatments]
        trials.append(replace(trial, x=np.column_stack([trial.x, column])))
    names = (*whole.coefficients, INCONSISTENCY)
    return Design(names, np.ones(len(names)), tuple(trials), whole.table)


def _compares(study: StudyArms, pair: Pair) -> bool:
    return pair[0] in study.treatments and pair[1] in study.treatments


def _spread_of_effects(network: Network) -> Studies:
    """Every comparison within a study as a plain effect, for the priors to take their scale from.

    Among more than two treatments none has a direction, so each is entered both ways.
    """
    both_ways = len(network.treatments) > 2
    rows: Floats = np.array(
        [
            (
                study.estimates[k] - study.estimates[m],
                study.variances[k] + study.variances[m],
                study.sizes[k] + study.sizes[m],
            )
            for study in network.reported
            for k, m in itertools.permutations(range(len(study.treatments)), 2)
            if both_ways or study.treatments[m] == network.reference
        ]
    )
    return Studies(
        labels=("",) * len(rows),
        sizes=rows[:, 2],
        effects=rows[:, :1],
        standard_errors=np.sqrt(rows[:, 1:2]),
        not_estimable=np.zeros((len(rows), 1), dtype=bool),
        outcomes=(network.outcome,),
    )
