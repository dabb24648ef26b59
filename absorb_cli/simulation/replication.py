"""One replication: simulate a table, and estimate its mean effects."""

import json
from collections.abc import Sequence
from dataclasses import replace
from typing import Any

from absorb_cli.runner.task import Files, derive_seed
from absorb_cli.settings import Settings
from absorb_cli.simulation.design import SimulationDesign
from absorb_cli.simulation.generate import simulate
from absorb_cli.simulation.methods import estimate_by
from absorb_cli.storage.formats import FIRST_SCHEMA
from absorb_cli.studies.table import Studies

REPLICATION_FILE = "replication.json"


def run_replication(
    design: SimulationDesign, settings: Settings, seed: int, methods: Sequence[str]
) -> Files:
    sides = ["lower" if rho < 0 else "higher" for rho in design.rho]
    return replication_files(simulate(design, seed), sides, settings, seed, methods)


def replication_files(
    studies: Studies,
    sides: Sequence[str],
    settings: Settings,
    table_seed: int,
    methods: Sequence[str],
    unhidden: Studies | None = None,
    **facts: Any,
) -> Files:
    """Every method's estimates from a table, and any more `facts` about it."""
    # The methods' random numbers must not be those that made the table.
    fit_seed = derive_seed(table_seed, "methods")
    document = {
        "schema": FIRST_SCHEMA,
        "table_seed": table_seed,
        "fit_seed": fit_seed,
        "unreported": (1 - studies.reported.mean(axis=0)).tolist(),
        "sides": sides,
        **facts,
        "methods": estimate_by(methods, studies, replace(settings, seed=fit_seed), sides, unhidden),
    }
    return {REPLICATION_FILE: json.dumps(document, allow_nan=False) + "\n"}
