"""Results made from invented draws, so that their words and files can be tested without JAGS."""

from dataclasses import replace
from unittest import mock

import numpy as np

from absorb_cli.analyses import pair
from absorb_cli.analyses.kinds import KINDS
from absorb_cli.analyses.pairwise import fit as fitting
from absorb_cli.analyses.pairwise.kind import PAIRWISE
from absorb_cli.sampling.run import Run
from absorb_cli.settings import Settings
from absorb_cli.storage.output import OutputFolder
from absorb_cli.storage.saver import every_file_name, folder_files
from tests.support import MIXED_ROWS, make_studies

SHAPE = (2, 400)


def wide_studies(count, scale=1.0, **marks):
    """`MIXED_ROWS` with its two outcomes repeated in turn. Each lacks one result or two of 7."""
    rows = [
        (n, *[None if x is None else scale * x for x in (cells * 4)[: 2 * count]])
        for n, *cells in MIXED_ROWS
    ]
    return make_studies(rows, **marks)


def counted_studies(counts, measure="OR"):
    """One outcome from rows of (events_t, n_t, events_c, n_c). The effects are log odds ratios."""
    a, n, c, m = np.array(counts, dtype=float).T
    cells = np.array([a, n - a, c, m - c]) + 0.5
    effects = np.where(a + c > 0, np.log(cells[0] * cells[3] / (cells[1] * cells[2])), np.nan)
    errors = np.where(a + c > 0, np.sqrt((1 / cells).sum(axis=0)), np.nan)
    empty = [(i, 0) for i in np.flatnonzero(a + c == 0)]
    studies = make_studies(np.column_stack([n + m, effects, errors]), empty, [measure])
    totals = "time" if measure == "IRR" else "n"
    arms = {"events_t": a, f"{totals}_t": n, "events_c": c, f"{totals}_c": m}
    return replace(studies, arms={name: values[:, None] for name, values in arms.items()})


def named(studies, names, **fields):
    outcomes = zip(studies.outcomes, names, strict=False)
    return replace(studies, outcomes=tuple(replace(o, name=n, **fields) for o, n in outcomes))


def invented_fit(studies, before=1.0, after=1.0, sd=0.2, converged=True, **settings):
    """Each μ is normal about `before` in the uncorrected model, and `after` in the corrected."""

    def sample(model, *_):
        generator = np.random.default_rng(1)
        draws = {name: generator.uniform(0.05, 0.2, SHAPE) for name in model.parameters}
        for j in range(1, len(studies.outcomes) + 1):
            centre = before if model.name == "nbc" else after
            draws[f"mu{j}"] = np.random.default_rng(j).normal(centre, sd, SHAPE)
            draws[f"tau{j}"] = generator.uniform(sd, 3 * sd, SHAPE)
        return Run(draws, burn_in=0, unconverged=() if converged else ("mu1",))

    with mock.patch.object(pair, "sample", sample):
        return fitting.fit_with(studies, Settings(seed=1, **settings))


def result_files(result, **options):
    return folder_files(PAIRWISE, result, **options)


def write_result_files(folder, files):
    """As a saver does, but of any files."""
    OutputFolder(folder).write(files, every_file_name(KINDS, csv_draws=True), as_one=True)
