"""The values pinned from R, and seeded tables."""

import json
from pathlib import Path

import numpy as np
import pytest

from tests.support import make_studies

PINNED = json.loads(Path(__file__).with_name("pinned.json").read_text())


def pinned_cases(method):
    """Run a test once for each pinned `case` of a method."""
    return pytest.mark.parametrize("case", PINNED[method].values(), ids=PINNED[method].keys())


def data_of(case):
    return np.array(case["y"], dtype=float), np.array(case["s"], dtype=float)


def draw_pairs(seed, count, correlation=0.6):
    """Effects with means 0.3 and −0.3, and their standard errors, shaped (study, outcome)."""
    rng = np.random.default_rng(seed)
    errors = rng.uniform(0.2, 0.8, (count, 2))
    scores = rng.multivariate_normal([0, 0], [[1, correlation], [correlation, 1]], count)
    return [0.3, -0.3] + scores * np.hypot(errors, 0.5), errors


def table_of(effects, errors, unreported=(), not_estimable=()):
    """Studies of unknown size; the listed (row, outcome) cells are blanked."""
    rows = np.full((len(effects), 5), np.nan)
    rows[:, 1::2], rows[:, 2::2] = effects, errors
    for row, outcome in (*unreported, *not_estimable):
        rows[row, 1 + 2 * outcome : 3 + 2 * outcome] = np.nan
    return make_studies(rows, not_estimable)
