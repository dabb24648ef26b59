"""Time whole commands in new processes, so that start-up counts."""

import functools
import json
import statistics
import subprocess
import sys
import tempfile
from collections.abc import Iterable
from dataclasses import dataclass
from pathlib import Path

from absorb_cli.common.errors import EXIT_NOT_CONVERGED
from absorb_cli.studies.prepared import prepared_csv
from absorb_cli.studies.table import Studies

ROOT = Path(__file__).resolve().parent.parent


@dataclass(frozen=True)
class Ran:
    """`cpu_seconds` includes the workers, and `peak_mb` is of the largest process."""

    seconds: float
    cpu_seconds: float
    peak_mb: float
    status: int
    output: str


@dataclass(frozen=True)
class Program:
    """An interpreter, and the source that it runs."""

    python: str = sys.executable
    checkout: Path = ROOT

    def run(self, *arguments: object) -> Ran:
        _compile(self)
        command = [self.python, *map(str, arguments)]
        launcher = [sys.executable, str(ROOT / "benchmarks" / "launcher.py")]
        ran = Ran(**json.loads(subprocess.check_output([*launcher, *command], cwd=self.checkout)))
        if ran.status not in (0, EXIT_NOT_CONVERGED):
            raise subprocess.CalledProcessError(ran.status, command)
        return ran

    def absorb(self, *arguments: object) -> Ran:
        return self.run("-m", "absorb_cli", *arguments, "--quiet")

    def fit(self, table: Path | Studies, *options: object, seed: int = 1) -> Ran:
        if isinstance(table, Path):
            return self.absorb("fit", table, "--seed", seed, *options)
        with tempfile.TemporaryDirectory() as folder:
            path = Path(folder, "studies.csv")
            path.write_text(prepared_csv(table), encoding="utf-8")
            return self.fit(path, *options, seed=seed)


@functools.cache
def _compile(program: Program) -> None:
    """As pip does on installing; PYTHONDONTWRITEBYTECODE would leave it to every run."""
    command = [program.python, "-m", "compileall", "-q", "absorb_cli"]
    subprocess.run(command, cwd=program.checkout, check=True)


def median_seconds(runs: Iterable[Ran]) -> float:
    return statistics.median(ran.seconds for ran in runs)


def median_cpu(runs: Iterable[Ran]) -> float:
    return statistics.median(ran.cpu_seconds for ran in runs)


def count_converged(runs: list[Ran]) -> str:
    return f"{sum(ran.status == 0 for ran in runs)} of {len(runs)} converged"
