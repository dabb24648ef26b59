"""Places and small tables that many tests use."""

from pathlib import Path

import numpy as np

from absorb_cli.studies.measures import Outcome
from absorb_cli.studies.table import Studies

ROOT = Path(__file__).resolve().parent.parent
SAMPLES = ROOT / "sample_data"
SHARED = ROOT.parent / "shared"


def make_studies(rows, not_estimable=(), measures=(None, None)):
    """Studies from rows of (n, y1, s1, y2, s2), with None for a blank.

    `not_estimable` lists (row, outcome) cells, counted from 0.
    """
    table = np.array(rows, dtype=float)
    flags = np.zeros((len(table), 2), dtype=bool)
    for cell in not_estimable:
        flags[cell] = True
    return Studies(
        labels=tuple(f"Trial {i + 1}" for i in range(len(table))),
        sizes=table[:, 0],
        effects=table[:, 1::2],
        standard_errors=table[:, 2::2],
        not_estimable=flags,
        outcomes=tuple(Outcome(f"Outcome {j + 1}", m) for j, m in enumerate(measures)),
    )
