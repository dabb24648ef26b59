"""The fast formulation against the paper's literal one."""

import csv
import statistics
import tempfile
from dataclasses import replace
from pathlib import Path

from absorb_cli import read_studies
from absorb_cli.settings import Settings
from absorb_cli.studies.table import Studies
from benchmarks.measuring import Ran, Sampled, run_absorb, sample_in_turn

# Three chains of 50,000 iterations, of which the first 10,000 are discarded.
PAPER_PROTOCOL = Settings(formulation="literal", iterations=40_000, burn_in=10_000, seed=1)
SHORTER_PROTOCOL = replace(PAPER_PROTOCOL, iterations=25_000, burn_in=5_000)
SEEDS = range(1, 6)


def protocol(data: Path) -> None:
    """Everything that is measured against one literal run of the back-pain table."""
    table = data / "reference" / "back_pain.csv"
    studies = read_studies(table)
    # A machine's speed drifts, so the short fits are timed before, between and after the long.
    fits = _whole_fits(table)
    uncorrected = sample_in_turn(studies, replace(PAPER_PROTOCOL, model="nbc"))
    fits += _whole_fits(table)
    corrected = sample_in_turn(studies, PAPER_PROTOCOL)
    fits += _whole_fits(table)
    baseline = uncorrected.seconds + corrected.seconds
    _print_efficiency("back_pain", studies, corrected)

    seconds = statistics.median(fit.seconds for fit in fits)
    print(
        f"Whole default fit: {seconds:.2f} s (median of {len(fits)}), "
        f"{max(fit.peak_mb for fit in fits):.0f} MB; both literal models {baseline:.0f} s; "
        f"ratio 1/{baseline / seconds:.0f}",
        flush=True,
    )
    two, one = (_batch(data / "cochrane_pairs" / "tables", jobs, baseline) for jobs in (2, 1))
    print(f"Throughput of two workers: {one / two:.2f} times that of one", flush=True)


def efficiency(data: Path) -> None:
    for name in ("kalaian1996", "CD002243_pub5"):
        studies = read_studies(data / "reference" / f"{name}.csv")
        _print_efficiency(name, studies, sample_in_turn(studies, SHORTER_PROTOCOL))


def _whole_fits(table: Path) -> list[Ran]:
    return [run_absorb("fit", table, "--seed", seed) for seed in SEEDS]


def _print_efficiency(name: str, studies: Studies, literal: Sampled) -> None:
    fast = statistics.median(sample_in_turn(studies, Settings(seed=s)).efficiency for s in SEEDS)
    print(
        f"{name}: effective draws per CPU second: fast {fast:,.0f}, literal "
        f"{literal.efficiency:.2f} (ESS {literal.ess:.0f} in {literal.cpu_seconds:.0f} s); "
        f"ratio {fast / literal.efficiency:,.0f}",
        flush=True,
    )


def _batch(tables: Path, jobs: int, baseline: float) -> float:
    with tempfile.TemporaryDirectory() as folder:
        ran = run_absorb("batch", tables, "-o", folder, "--jobs", jobs)
        with Path(folder, "summary.csv").open(encoding="utf-8") as summary:
            converged = [row["status"] == "converged" for row in csv.DictReader(summary)]
    print(
        f"{len(converged)} Cochrane tables, --jobs {jobs}: {ran.seconds:.0f} s, "
        f"{ran.peak_mb:.0f} MB, {sum(converged)} converged; "
        f"{ran.seconds / baseline:.2f} times the literal run",
        flush=True,
    )
    return ran.seconds
