"""What the exact likelihood of counts costs: against the textbook model, whole, and as it grows."""

import csv
import functools
import tempfile
from dataclasses import replace
from pathlib import Path

import numpy as np

from absorb_cli.analyses.network.design import network_design
from absorb_cli.analyses.network.graph import network_of
from absorb_cli.common.safe_text import csv_text
from absorb_cli.models.design.model import build_design_model
from absorb_cli.models.design.trials import Design, mean_design
from absorb_cli.reading.options import ReadOptions
from absorb_cli.reading.read import read_arms, read_studies
from absorb_cli.settings import Settings
from benchmarks.inputs import Inputs
from benchmarks.peer import agreement, print_rates
from benchmarks.processes import Program, count_converged, median_cpu
from benchmarks.sampling import time_sampling
from benchmarks.textbook import glm_module, textbook_model

ROSIGLITAZONE, SMOKING = "small/rosiglitazone.csv", "networks/smoking.csv"
EXACT = Settings(model="nbc", counts="exact", priors="typical", seed=1, iterations=5000)
# It mixes so slowly that a shorter run could not measure its effective draws.
TEXTBOOK = replace(EXACT, iterations=50_000, burn_in=1000)
OPTIONS = ("--measures", "OR", "--counts", "exact", "--priors", "typical")
SEEDS = range(1, 6)
TIMES_THE_STUDIES = 10


def counts(inputs: Inputs) -> None:
    path = inputs.path(ROSIGLITAZONE)
    smoking = read_arms(inputs.path(SMOKING), ReadOptions(["quit"], ["OR"]))
    print("Effective draws per CPU second")
    _compare("Rosiglitazone", mean_design(read_studies(path, measures=["OR"])))
    _compare("Smoking", network_design(network_of(smoking, 0)))
    plain = median_cpu(Program().fit(inputs.back_pain, seed=seed) for seed in SEEDS)
    print(f"Whole fits; the default one of back_pain takes {plain:.1f} s of CPU")
    with tempfile.TemporaryDirectory() as folder:
        larger = Path(folder, "larger.csv")
        larger.write_text(_redrawn(path), encoding="utf-8")
        for name, table in (("Rosiglitazone", path), (f"{TIMES_THE_STUDIES} times", larger)):
            for model in ("nbc", "significance"):
                runs = [Program().fit(table, *OPTIONS, "--model", model, seed=s) for s in SEEDS]
                print(
                    f"{name}, {model}: {median_cpu(runs):.1f} s of CPU, "
                    f"{median_cpu(runs) / plain:.1f} times back_pain's; "
                    f"{max(ran.peak_mb for ran in runs):.0f} MB; {count_converged(runs)}"
                )


def _compare(name: str, design: Design) -> None:
    build = functools.partial(build_design_model, design, EXACT, EXACT.model)
    model = build()
    ours = time_sampling(build, EXACT)
    for by_contrast, effects in ((True, "contrast"), (False, "arm")):
        theirs = functools.partial(
            textbook_model, design, model, by_contrast=by_contrast, binomial=True
        )
        with glm_module():
            textbook = time_sampling(theirs, TEXTBOOK)
        print(f"{name}, against a random effect for each {effects}:")
        print_rates(ours, textbook, "textbook")
        print(f"  {agreement(ours.draws, textbook.draws)}", flush=True)


def _redrawn(path: Path) -> str:
    """Copies of every study, each with its events drawn afresh at the arm's own risk."""
    generator = np.random.default_rng(1)
    studies = list(csv.DictReader(path.read_text(encoding="utf-8").splitlines()))
    rows = []
    for number, study in enumerate(studies * TIMES_THE_STUDIES, start=1):
        sizes = np.array([int(study["n_t"]), int(study["n_c"])])
        events = generator.binomial(sizes, [int(study[f"events_{arm}"]) for arm in "tc"] / sizes)
        rows.append([f"Trial {number}", *events.tolist(), *sizes.tolist()])
    return csv_text(["study", "events_t", "events_c", "n_t", "n_c"], rows)
