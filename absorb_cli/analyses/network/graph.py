"""One outcome's network: which treatments it has, and which studies join them."""

import functools
import itertools
import math
from collections import Counter, defaultdict
from collections.abc import Iterable, Sequence
from dataclasses import dataclass, replace

import numpy as np

from absorb_cli.common.arrays import Floats
from absorb_cli.studies.arms import ArmTable, StudyArms
from absorb_cli.studies.measures import Outcome
from absorb_cli.studies.table import WITHHELD, CellKind, Studies

# Two treatments, in the order of their network's.
Pair = tuple[str, str]


@dataclass(frozen=True, eq=False)
class Network:
    """`treatments` are those with a result, the reference first and the rest by name.

    `studies` follow the table's rows, and keep only the arms of those treatments.
    """

    outcome: Outcome
    labels: tuple[str, ...]
    studies: tuple[StudyArms, ...]
    treatments: tuple[str, ...]
    controls: tuple[str, ...]

    @property
    def reference(self) -> str:
        return self.treatments[0]

    @property
    def table(self) -> ArmTable:
        """With this one outcome."""
        return ArmTable(self.labels, (self.outcome,), (self.studies,), self.controls)

    @property
    def reported(self) -> list[StudyArms]:
        return [study for study in self.studies if study.kind == CellKind.REPORTED]

    @property
    def gaps(self) -> list[StudyArms]:
        """The studies with no usable result, for whatever reason."""
        return [study for study in self.studies if study.is_missing]

    def control_of(self, study: StudyArms) -> str | None:
        """The first of the controls that it has, if it compares that with anything."""
        present = (control for control in self.controls if control in study.treatments)
        return next(present, None) if len(study.treatments) > 1 else None

    def is_suspect(self, study: StudyArms) -> bool:
        """Whether it is a gap that the significance model corrects for."""
        return study.kind in WITHHELD and self.control_of(study) is not None

    def is_sized(self, study: StudyArms) -> bool:
        """Whether its arms' precision can be imputed from their sizes."""
        return self._has_sizes and math.isfinite(sum(study.sizes))

    @functools.cached_property
    def _has_sizes(self) -> bool:
        return any(math.isfinite(size) for study in self.reported for size in study.sizes)

    def comparisons(self, studies: Iterable[StudyArms]) -> Counter[Pair]:
        """How many of these studies compare each pair."""
        place = {name: k for k, name in enumerate(self.treatments)}
        return Counter(
            pair
            for study in studies
            for pair in itertools.combinations(sorted(study.treatments, key=place.__getitem__), 2)
        )


def network_of(table: ArmTable, j: int) -> Network:
    """With no control, the reference is the treatment in most studies."""
    cells = [_comparing(study) for study in table.cells[j]]
    counts = Counter(t for cell in cells if cell.kind == CellKind.REPORTED for t in cell.treatments)
    names = sorted(counts, key=lambda name: (name.casefold(), name))
    controls = tuple(control for control in table.controls if control in counts)
    first = controls[:1] or sorted(names, key=lambda name: -counts[name])[:1]
    return Network(
        outcome=table.outcomes[j],
        labels=table.labels,
        studies=tuple(_with_only(study, counts) for study in cells),
        treatments=tuple(dict.fromkeys([*first, *names])),
        controls=controls,
    )


def connected_groups(treatments: Sequence[str], studies: Iterable[StudyArms]) -> list[list[str]]:
    """The treatments that these studies join, directly or not; the largest group first."""
    group_of = {name: {name} for name in treatments}
    for study in studies:
        if any(group_of[t] is not group_of[study.treatments[0]] for t in study.treatments):
            merged = set().union(*(group_of[name] for name in study.treatments))
            group_of |= dict.fromkeys(merged, merged)
    groups = {id(group): group for group in group_of.values()}.values()
    return sorted(
        ([t for t in treatments if t in group] for group in groups), key=len, reverse=True
    )


def reporting_pattern(networks: Sequence[Network]) -> Studies:
    """Who reported what, as the table that the pairwise matrix, shares and words are made from.

    A study with many arms has no one effect, so 0 with an error of 1 stands for any result.
    """
    kinds = np.array([[study.kind.value for study in each.studies] for each in networks]).T
    sizes = np.array([[sum(s.sizes) or math.nan for s in each.studies] for each in networks])
    stand_in = np.where(kinds == CellKind.REPORTED.value, 0.0, np.nan)
    return Studies(
        labels=networks[0].labels,
        sizes=np.fmax.reduce(sizes),
        effects=stand_in,
        standard_errors=stand_in + 1,
        not_estimable=kinds == CellKind.NOT_ESTIMABLE.value,
        non_significant=kinds == CellKind.NON_SIGNIFICANT.value,
        unrelated=kinds == CellKind.UNRELATED.value,
        outcomes=tuple(network.outcome for network in networks),
        arms=_counts_without_estimates(networks),
    )


def _counts_without_estimates(networks: Sequence[Network]) -> dict[str, Floats]:
    """The first arm against the last, which is enough to tell no events from a missing result."""
    shape = len(networks[0].labels), len(networks)
    arms: dict[str, Floats] = defaultdict(lambda: np.full(shape, np.nan))
    for j, network in enumerate(networks):
        total = "time" if network.outcome.measure == "IRR" else "n"
        for i, study in enumerate(network.studies):
            if study.events and study.kind != CellKind.REPORTED:
                for side, k in (("t", 0), ("c", -1)):
                    arms[f"events_{side}"][i, j] = study.events[k]
                    arms[f"{total}_{side}"][i, j] = study.exposure[k]
    return dict(arms)


def _comparing(study: StudyArms) -> StudyArms:
    """One arm's result compares nothing."""
    lone = study.kind == CellKind.REPORTED and len(study.treatments) < 2
    return replace(study, kind=CellKind.NOT_ESTIMABLE) if lone else study


def _with_only(study: StudyArms, treatments: Counter[str]) -> StudyArms:
    kept = [k for k, name in enumerate(study.treatments) if name in treatments]
    return replace(
        study,
        treatments=tuple(study.treatments[k] for k in kept),
        estimates=tuple(study.estimates[k] for k in kept),
        variances=tuple(study.variances[k] for k in kept),
        sizes=tuple(study.sizes[k] for k in kept),
        events=tuple(study.events[k] for k in kept if study.events),
        exposure=tuple(study.exposure[k] for k in kept if study.exposure),
    )
