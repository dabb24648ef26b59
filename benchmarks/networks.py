"""What a network costs: against the textbook model, as a whole fit, and as it grows."""

import csv
import functools
import itertools
import tempfile
from dataclasses import replace
from pathlib import Path

import numpy as np

from absorb_cli.analyses.network.checks import MOST_TREATMENTS
from absorb_cli.analyses.network.design import network_design
from absorb_cli.analyses.network.graph import network_of
from absorb_cli.models.design.model import build_design_model
from absorb_cli.models.design.trials import Design
from absorb_cli.reading.options import ReadOptions
from absorb_cli.reading.read import read_arms
from absorb_cli.settings import Settings
from benchmarks.inputs import Inputs
from benchmarks.peer import agreement, print_rates
from benchmarks.processes import Program, Ran, count_converged, median_cpu
from benchmarks.sampling import time_sampling
from benchmarks.textbook import glm_module, textbook_model

CIPRIANI = "networks/cipriani2018_published.csv"
OPTIONS = ("--measures", "OR", "--favoured", "higher")
ITERATIONS, TEXTBOOK_BURN_IN = 5000, 200
SEEDS = range(1, 4)
TIMES_THE_STUDIES = 10

Rows = list[dict[str, str]]


def textbook(inputs: Inputs) -> None:
    table = read_arms(inputs.path(CIPRIANI), ReadOptions(["response"], ["OR"]))
    design = network_design(network_of(table, 0))
    print(f"Effective draws per CPU second, from three chains of {ITERATIONS:,}")
    for model in ("nbc", "significance"):
        _compare(design, Settings(model=model, favoured=("higher",), seed=1, iterations=ITERATIONS))


def _compare(design: Design, settings: Settings) -> None:
    ours = time_sampling(lambda: build_design_model(design, settings, settings.model), settings)
    model = build_design_model(design, settings, settings.model)
    for by_contrast, effects in ((True, "contrast"), (False, "arm")):
        with glm_module():
            theirs = time_sampling(
                functools.partial(textbook_model, design, model, by_contrast=by_contrast),
                replace(settings, burn_in=TEXTBOOK_BURN_IN),
            )
        print(f"{settings.model}, against a random effect for each {effects}:")
        print_rates(ours, theirs, "textbook")
        print(f"  {agreement(ours.draws, theirs.draws)}", flush=True)


def network(inputs: Inputs) -> None:
    path = inputs.path(CIPRIANI)
    plain, fits = [], []
    for seed in SEEDS:
        plain.append(Program().fit(inputs.back_pain, seed=seed))
        fits.append(_fit(path, "--outcome", "response", seed=seed))
    rows = list(csv.DictReader(path.read_text(encoding="utf-8").splitlines()))
    cases = {
        "Cipriani's response": fits,
        "All four outcomes": [_fit(path, "--favoured", "higher,higher,lower,lower")],
        f"{TIMES_THE_STUDIES} times the studies": [_fit_rows(_redrawn(rows))],
        f"{MOST_TREATMENTS} treatments": [_fit_rows(_subdivided(rows))],
    }
    print(f"Whole default fits; that of back_pain takes {median_cpu(plain):.1f} s of CPU")
    for name, runs in cases.items():
        print(
            f"{name}: {median_cpu(runs):.1f} s of CPU, {median_cpu(runs) / median_cpu(plain):.1f} "
            f"times back_pain's; {max(ran.peak_mb for ran in runs):.0f} MB; {count_converged(runs)}"
        )


def _fit(path: Path, *options: str, seed: int = 1) -> Ran:
    return Program().absorb("network", path, *OPTIONS, *options, "--seed", seed)


def _fit_rows(rows: Rows) -> Ran:
    with tempfile.TemporaryDirectory() as folder:
        path = Path(folder, "network.csv")
        with path.open("w", encoding="utf-8", newline="") as file:
            columns = ["study", "treatment", "response_events", "response_n"]
            writer = csv.DictWriter(file, columns, extrasaction="ignore")
            writer.writeheader()
            writer.writerows(rows)
        return _fit(path)


def _redrawn(rows: Rows) -> Rows:
    """Copies of every study, each with its events drawn afresh at the arm's own risk."""
    generator, copies = np.random.default_rng(1), []
    for copy, row in itertools.product(range(TIMES_THE_STUDIES), rows):
        events = row["response_events"]
        if events.isdecimal():
            size = int(row["response_n"])
            events = str(generator.binomial(size, int(events) / size))
        copies.append(row | {"study": f"{row['study']} #{copy}", "response_events": events})
    return copies


def _subdivided(rows: Rows) -> Rows:
    """The same arms, with the drugs dealt out in turn among as many names as a network may have."""
    names = itertools.cycle(f"drug {k}" for k in range(1, MOST_TREATMENTS))
    return [r if r["treatment"] == "placebo" else r | {"treatment": next(names)} for r in rows]
