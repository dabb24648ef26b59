"""The simulation study's results, gathered from its folder."""

import json
from collections.abc import Callable, Sequence
from dataclasses import asdict, dataclass, field
from pathlib import Path
from typing import Any

import numpy as np

from absorb_cli.common.safe_text import csv_text
from absorb_cli.frequentist.estimate import Estimate
from absorb_cli.models.parameters import mean_names
from absorb_cli.runner.ledger import state_of
from absorb_cli.runner.task import Files
from absorb_cli.settings import Settings
from absorb_cli.simulation.choices import METHODS, PAPER_METHODS
from absorb_cli.simulation.methods import Estimates
from absorb_cli.simulation.performance import performance
from absorb_cli.simulation.replication import REPLICATION_FILE
from absorb_cli.simulation.study import RELEASED_VERSION, Replication, Setting, released_form
from absorb_cli.storage import receipts
from absorb_cli.storage.disk import as_bytes
from absorb_cli.storage.formats import FIRST_SCHEMA
from absorb_cli.storage.output import OutputFolder
from absorb_cli.storage.saved_json import read_json
from absorb_cli.version import __version__

Document = dict[str, Any]


@dataclass
class _Saved:
    """What a replication's folders hold. `lost` are the wanted methods whose task failed."""

    estimates: Estimates = field(default_factory=dict)
    unreported: list[float] | None = None
    lost: set[str] = field(default_factory=set)
    failure: dict[str, str | None] = field(default_factory=dict)


def gather(
    planned: Sequence[Setting], settings: Settings, methods: Sequence[str], folder: Path
) -> Document:
    """Also of any other methods that the folder holds, so that adding one loses none."""
    designs, rows = [], []
    for setting in planned:
        found = [_saved(replication, methods, folder) for replication in setting.replications]
        shares = [each.unreported for each in found if each.unreported]
        finished = sum(set(methods) <= each.estimates.keys() for each in found)
        lost = {name: cause for each in found for name, cause in each.failure.items()}
        designs.append(
            {
                "experiment": setting.experiment,
                **released_form(asdict(setting.design)),
                "observed_unreported": np.mean(shares, axis=0).tolist() if shares else None,
                "finished": finished,
                "failed": lost,
                "missing": len(found) - finished - len(lost),
            }
        )
        for method in METHODS:
            if method in methods or any(method in each.estimates for each in found):
                rows += _rows(setting, method, found)
    return {
        "schema": FIRST_SCHEMA,
        "version": __version__,
        "settings": settings.record(),
        "designs": designs,
        "results": rows,
    }


def _saved(replication: Replication, methods: Sequence[str], folder: Path) -> _Saved:
    saved = _Saved()
    causes: dict[str, str | None] = {}
    for task in (*map(replication.alone, METHODS), replication):
        state = state_of(folder / task.name, task.fingerprint)
        if state.status == "finished":
            document = read_json(folder / task.name / REPLICATION_FILE)
            saved.estimates |= document["methods"]
            saved.unreported = document["unreported"]
        elif state.status == "failed":
            causes |= dict.fromkeys(task.methods, state.cause)
    saved.lost = {method for method in methods if method in causes} - saved.estimates.keys()
    if saved.lost:
        saved.failure = {replication.name: causes[min(saved.lost)]}
    return saved


def _rows(setting: Setting, method: str, found: list[_Saved]) -> list[Document]:
    fitted = [each.estimates[method] for each in found if method in each.estimates]
    tried = len(fitted) + sum(method in each.lost for each in found)
    rows = []
    for j, name in enumerate(mean_names(len(setting.design.mu))):
        estimates = [Estimate(**results[j]) for results in fitted if "estimate" in results[j]]
        rows.append(
            {
                "experiment": setting.experiment,
                "studies": setting.design.studies,
                "method": method,
                "parameter": name,
                "truth": setting.design.mu[j],
                "replications": len(estimates),
                "failed": tried - len(estimates),
            }
            | asdict(performance(estimates, setting.design.mu[j]))
        )
    return rows


def evaluation_csv(document: Document) -> str:
    rows = document["results"]
    return csv_text(list(rows[0]), (list(row.values()) for row in rows))


# The study's own files by name.
FILES: dict[str, Callable[[Document], str]] = {
    "evaluation.csv": evaluation_csv,
    "evaluation.json": lambda document: json.dumps(document, indent=2, allow_nan=False) + "\n",
}


def evaluation_files(document: Document) -> Files:
    return {name: write(document) for name, write in FILES.items()}


def claim_folder(planned: Sequence[Setting], settings: Settings, folder: Path) -> OutputFolder:
    """Files with no receipts are known to be unedited if the replications there give them."""
    expected: Files = {}
    if any((folder / name).is_file() and not receipts.digests(folder / name) for name in FILES):
        as_released = {"version": RELEASED_VERSION, "settings": released_form(settings.record())}
        expected = evaluation_files(gather(planned, settings, PAPER_METHODS, folder) | as_released)
    output = OutputFolder(
        folder, vouch=lambda path, content: content == as_bytes(expected.get(path.name, ""))
    )
    output.claim(FILES)
    return output
