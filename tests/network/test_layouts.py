"""One network, in each layout that a sheet may have, gives the model the same likelihood."""

import itertools

import numpy as np
import pandas as pd
import pytest

from absorb_cli.analyses.network.design import network_design
from absorb_cli.analyses.network.graph import network_of
from absorb_cli.common.errors import InputError
from absorb_cli.models.design.contrasts import independent_contrasts
from absorb_cli.reading.options import ReadOptions
from absorb_cli.reading.read import read_arms
from tests.network.invented import arm_table, random_studies

STUDIES, SIZE = random_studies(), 50


def arms_of(study):
    return list(zip(study.treatments, study.estimates, study.variances, strict=True))


def by_arm(study):
    for name, mean, variance in arms_of(study):
        yield {"treatment": name, "n": SIZE, "mean": mean, "sd": np.sqrt(variance * SIZE)}


def side_by_side(study):
    yield {f"{key}{k}": x for k, arm in enumerate(by_arm(study), 1) for key, x in arm.items()}


def pairs(study):
    for (first, m1, v1), (second, m2, v2) in itertools.combinations(arms_of(study), 2):
        yield {"treat1": first, "treat2": second, "TE": m1 - m2, "seTE": np.sqrt(v1 + v2)}


def against_reference(study):
    (name, base, own), *others = arms_of(study)
    yield {"treatment": name, "diff": None, "std.err": np.sqrt(own) if others[1:] else None}
    for name, mean, variance in others:
        yield {"treatment": name, "diff": mean - base, "std.err": np.sqrt(variance + own)}


def sheet(layout):
    return pd.DataFrame(
        {"study": f"Trial {i}"} | row for i, study in enumerate(STUDIES, 1) for row in layout(study)
    )


def cross_products(table):
    rows = independent_contrasts(network_design(network_of(table, 0)).trials)
    columns = np.column_stack([rows.x, rows.y])
    return columns.T / (rows.variance + 0.2**2) @ columns


@pytest.mark.parametrize("layout", [by_arm, side_by_side, pairs, against_reference])
def test_every_layout_gives_the_same_likelihood(layout):
    table = read_arms(sheet(layout), ReadOptions(measures=["MD"]))
    assert cross_products(table) == pytest.approx(cross_products(arm_table(STUDIES)))


def test_pairs_that_do_not_add_up_are_refused_by_study():
    frame = sheet(pairs)
    frame.loc[len(frame) - 1, "TE"] += 0.5
    with pytest.raises(InputError, match=f'"Trial {len(STUDIES)}".*do not add up'):
        read_arms(frame, ReadOptions())
