"""A record of each estimate in the hiding study's folder."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from pathlib import Path

from absorb_cli.runner.ledger import State
from absorb_cli.simulation.hiding.study import Hiding
from absorb_cli.simulation.replication import REPLICATION_FILE
from absorb_cli.storage.saved_json import read_json


@dataclass(frozen=True)
class HidingRecord:
    """One method on one outcome, on the analysis scale. `whole` is the truth if redrawn."""

    table: str
    rule: str
    replication: int
    outcome: str
    method: str
    favoured: str | None = None
    hidden: float | None = None
    whole: float | None = None
    whole_sd: float | None = None
    estimate: float | None = None
    lower: float | None = None
    upper: float | None = None
    failure: str | None = None
    predictions: int = 0
    predictions_held: int = 0


def read_records(
    hidings: Sequence[Hiding], states: dict[str, State], folder: Path
) -> list[HidingRecord]:
    """A replication that failed as a whole gives a failed record for each method and outcome."""
    return [
        record
        for hiding in hidings
        if states[hiding.name].status != "missing"
        for record in _records(hiding, states[hiding.name], folder)
    ]


def _records(hiding: Hiding, state: State, folder: Path) -> Iterator[HidingRecord]:
    saved = None if state.cause else read_json(folder / hiding.name / REPLICATION_FILE)
    for method in hiding.protocol.methods:
        for j, outcome in enumerate(hiding.table.studies.outcomes):
            place = hiding.table.name, hiding.rule, hiding.number, outcome.name, method
            if saved is None:
                yield HidingRecord(*place, failure=state.cause)
                continue
            found = saved["methods"][method][j]
            yield HidingRecord(
                *place,
                favoured=saved["sides"][j],
                hidden=saved["unreported"][j],
                whole=saved["whole"][j],
                whole_sd=saved["whole_sd"][j],
                estimate=found.get("estimate"),
                lower=found.get("lower"),
                upper=found.get("upper"),
                failure=found.get("reason"),
                predictions=len(found.get("held", ())),
                predictions_held=sum(found.get("held", ())),
            )
