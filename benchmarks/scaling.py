"""How time and memory grow with the number of studies."""

import tempfile
from pathlib import Path

from absorb_cli.settings import Settings
from absorb_cli.simulation.design import preset
from absorb_cli.simulation.generate import simulate
from absorb_cli.studies.prepared import prepared_csv
from benchmarks.measuring import run_absorb, sample_in_turn

# By number of studies: long enough that compiling and diagnostics hardly count.
ITERATIONS = {20: 10_000, 200: 2000, 2000: 600}


def scaling() -> None:
    print("studies  whole fit  peak MB  converged  µs/iteration/study  ms/effective draw")
    for size, iterations in ITERATIONS.items():
        studies = simulate(preset("3", studies=size), seed=1)
        sampled = sample_in_turn(studies, Settings(seed=1, iterations=iterations))
        with tempfile.TemporaryDirectory() as folder:
            table = Path(folder, "studies.csv")
            table.write_text(prepared_csv(studies), encoding="utf-8")
            ran = run_absorb("fit", table, "--seed", 1)
        print(
            f"{size:7,}  {ran.seconds:7.1f} s  {ran.peak_mb:7.0f}  {ran.status == 0!s:>9}  "
            f"{1e6 * sampled.cpu_seconds / sampled.iterations / size:18.1f}  "
            f"{1e3 / sampled.efficiency:17.2f}",
            flush=True,
        )
