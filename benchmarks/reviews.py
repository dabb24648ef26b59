"""What a whole review costs against one fit, and as its analyses grow in number."""

import csv
import json
import tempfile
from pathlib import Path

import numpy as np

from benchmarks.inputs import Inputs
from benchmarks.processes import Program, median_cpu

SEEDS = range(1, 4)
COMPARISONS = (2, 20)
# In each comparison. Every other study lacks each outcome.
ANALYSES, STUDIES = 5, 10
_ARMS = [f"{arm} {name}" for arm in ("Experimental", "Control") for name in ("cases", "N")]
_UNUSED = [f"{arm} {name}" for arm in ("Experimental", "Control") for name in ("mean", "SD")]


def review(inputs: Inputs) -> None:
    """CPU counts the workers, and memory is that of the largest process."""
    program, package = Program(), inputs.path("formats/CD016297-full.zip")
    one_fit = median_cpu(program.fit(inputs.back_pain, seed=seed) for seed in SEEDS)
    print(f"back_pain: {one_fit:.1f} CPU s", flush=True)
    with tempfile.TemporaryDirectory() as folder:
        for name, words in {
            "": ("-o", Path(folder, "plain")),
            ", with the report": ("-o", Path(folder, "report"), "--report"),
            ", run again": ("-o", Path(folder, "plain")),
        }.items():
            ran = program.absorb("review", package, *words)
            print(
                f"CD016297's {len(json.loads(ran.output)['analyses'])} analyses{name}: "
                f"{ran.cpu_seconds:.1f} CPU s, {ran.cpu_seconds / one_fit:.1f} times back_pain, "
                f"{ran.seconds:.1f} s, {ran.peak_mb:.0f} MB",
                flush=True,
            )
        paths = [_invented(Path(folder, f"{count}.csv"), count) for count in COMPARISONS]
        few, many = (program.absorb("review", path) for path in paths)
    counts = [count * ANALYSES for count in COMPARISONS]
    print(
        f"{counts[0]} invented analyses: {few.cpu_seconds:.1f} CPU s; {counts[1]}: "
        f"{many.cpu_seconds:.1f} CPU s, {many.cpu_seconds / few.cpu_seconds:.1f} times as much"
    )


def _invented(path: Path, comparisons: int) -> Path:
    """A data package's rows. No two analyses are alike, so none shares another's fit."""
    generator = np.random.default_rng(1)
    with path.open("w", encoding="utf-8", newline="") as file:
        header = ["Analysis group", "Analysis number", "Study", *_ARMS, *_UNUSED]
        writer = csv.DictWriter(file, [*header, "GIV Mean", "GIV SE"])
        writer.writeheader()
        for group, number, study in np.ndindex(comparisons, ANALYSES, STUDIES):
            if (study + number) % 2:
                size = 100 + 20 * study
                treated, control = generator.binomial(size, [0.25, 0.3])
                row = group + 1, number + 1, f"Trial {group}-{study}", treated, size, control, size
                writer.writerow(dict(zip(header, row, strict=False)))
    return path
