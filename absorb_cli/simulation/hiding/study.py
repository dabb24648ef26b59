"""The hiding study as tasks for the batch machinery."""

from collections.abc import Sequence
from dataclasses import asdict, dataclass, replace

import numpy as np

from absorb_cli.batch.inputs import reading_for
from absorb_cli.reading.options import ReadOptions
from absorb_cli.runner.task import Files, Job, derive_seed, fingerprint_of
from absorb_cli.settings import Settings
from absorb_cli.simulation.choices import DEFAULT_HIDINGS
from absorb_cli.simulation.hiding.tables import CompleteTable
from absorb_cli.simulation.hiding.whole import favoured_sides, fit_whole, hidden_by, redrawn
from absorb_cli.simulation.replication import replication_files


@dataclass(frozen=True)
class Protocol:
    """What every replication shares. The seed in `settings` is the master seed."""

    reading: ReadOptions
    settings: Settings
    methods: tuple[str, ...]
    redraw: bool


@dataclass(frozen=True)
class Hiding:
    """One replication of one rule on one table."""

    table: CompleteTable
    rule: str
    number: int
    protocol: Protocol

    @property
    def name(self) -> str:
        return f"{self.table.name}_{self._place}"

    @property
    def fingerprint(self) -> str:
        recipe = self.table.recipe
        options = (
            asdict(reading_for(recipe, self.protocol.reading)) | self.protocol.settings.record()
        )
        given = {name: value for name, value in options.items() if value is not None}
        given |= {"recipe": recipe.text} if recipe else {}
        return fingerprint_of(self.table.studies.sha256, given, sorted(self.protocol.methods))

    def job(self) -> Job:
        return self.run

    def run(self) -> Files:
        studies, settings = self.table.studies, self.protocol.settings
        # Every replication of a table repeats the same whole fit, so that none waits for another.
        whole_seed = derive_seed(settings.seed or 0, studies.sha256)
        whole = fit_whole(studies, replace(settings, seed=whole_seed))
        seed = derive_seed(whole_seed, self._place)
        generator = np.random.default_rng(seed)
        sides = favoured_sides(self.table.sides, whole, generator)
        if self.protocol.redraw:
            studies = redrawn(studies, whole, generator)
        return replication_files(
            hidden_by(self.rule, studies, whole, sides, generator),
            sides,
            settings,
            seed,
            self.protocol.methods,
            unhidden=studies,
            whole=whole.mu.tolist(),
            whole_sd=whole.sd.tolist(),
        )

    @property
    def _place(self) -> str:
        return f"{self.rule}{'-redrawn' if self.protocol.redraw else ''}_{self.number:05d}"


def plan_hidings(
    tables: Sequence[CompleteTable], rules: Sequence[str], count: int | None, protocol: Protocol
) -> list[Hiding]:
    """In an order such that a study stopped early covers the rules evenly."""
    count = count or -(-DEFAULT_HIDINGS // len(tables))
    return [
        Hiding(table, rule, number, protocol)
        for number in range(1, count + 1)
        for table in tables
        for rule in rules
    ]
