"""The command as a real process: imports, pipes, signals, and unkind environments."""

import json
import os
import pty
import select
import shlex
import signal
import subprocess
import sys
import time
from contextlib import suppress

import psutil
import pytest

from absorb_cli.common.errors import EXIT_NOT_CONVERGED
from absorb_cli.common.machine import usable_cpus
from tests.processes import PATIENCE_SECONDS, heed_ctrl_c, is_gone, wait_until, without_a_home
from tests.support import QUICK, SAMPLES

ABSORB = [sys.executable, "-m", "absorb_cli"]
TABLE = str(SAMPLES / "linde2015.csv")
ENDLESS = [*ABSORB, "fit", TABLE, "--iterations", "50000000"]
HEAVY = {"arviz", "arviz_base", "arviz_stats", "pandas", "xarray", "matplotlib", "openpyxl"} | {
    f"scipy.{part}" for part in ("stats", "optimize", "signal", "interpolate", "ndimage")
}
needs_workers = pytest.mark.skipif(usable_cpus() < 2, reason="one CPU runs no workers")


@pytest.mark.parametrize(
    ("arguments", "unwanted"),
    [
        (["--help"], {"pyjags", "arviz", "pandas", "numpy", "matplotlib"}),
        (["prepare", TABLE], {"pyjags", "arviz", "pandas"}),
        (["model", TABLE], {"pyjags", "arviz", "pandas"}),
    ],
)
def test_light_commands_stay_light(arguments, unwanted):
    imported = imports_of(arguments)
    assert "click" in imported
    assert not imported & unwanted


@pytest.mark.parametrize("model", ["absorb", "ism"])
def test_a_fit_imports_nothing_heavy(model, tmp_path):
    options = ["--model", model, "--iterations", "60", "--format", "table", "-o", str(tmp_path)]
    imported = imports_of(["fit", TABLE, *options], status=EXIT_NOT_CONVERGED)
    assert {"pyjags", "scipy.special"} <= imported
    assert not imported & HEAVY


def imports_of(arguments, status=0):
    """Every module that the command or its workers import, with the packages above each."""
    command = [sys.executable, "-X", "importtime", *ABSORB[1:], *arguments]
    ran = subprocess.run(command, capture_output=True, text=True)
    assert ran.returncode == status, ran.stderr[-500:]
    names = [line.rpartition("|")[2].strip().split(".") for line in ran.stderr.splitlines()]
    return {".".join(parts[:depth]) for parts in names for depth in (1, 2)}


def test_a_pipeline_with_no_usable_home(tmp_path):
    environment = without_a_home(tmp_path)
    absorb = shlex.join(ABSORB)
    pipeline = f"cat {shlex.quote(TABLE)} | {absorb} fit - -q --min-ess 300 | {absorb} dmeasure -q"
    ran = subprocess.run(pipeline, shell=True, capture_output=True, env=environment, check=True)
    assert 0.2 < json.loads(ran.stdout)["impact"]["D1"]["value"] < 0.45
    assert ran.stderr == b""


@pytest.fixture
def sampling():
    """Start an endless fit, and return it and its workers once its progress shows on a terminal."""
    started = []

    def start(*options):
        ours, theirs = pty.openpty()
        process = psutil.Popen(
            [*ENDLESS, *options], stderr=theirs, start_new_session=True, preexec_fn=heed_ctrl_c
        )
        started.append((process, ours, theirs))
        read_until(ours, b"iterations")
        # NumPy 1.26 starts `lscpu` for a moment as SciPy loads, after the three workers.
        wait_until(lambda: len(process.children()) <= 3)
        return process, sorted(process.children(), key=psutil.Process.create_time)[:3], ours

    yield start
    for process, *ends in started:
        with suppress(ProcessLookupError):
            os.killpg(process.pid, signal.SIGKILL)
        process.wait()
        for end in ends:
            os.close(end)


def read_until(terminal, wanted):
    seen, deadline = b"", time.monotonic() + PATIENCE_SECONDS
    while wanted not in seen:
        assert time.monotonic() < deadline, seen[-500:]
        assert select.select([terminal], [], [], PATIENCE_SECONDS)[0], seen
        seen += os.read(terminal, 4096)
    return seen


@pytest.mark.parametrize(("jobs", "count"), [("1", 0), pytest.param("2", 3, marks=needs_workers)])
def test_ctrl_c_stops_cleanly(sampling, jobs, count):
    process, workers, terminal = sampling("--jobs", jobs)
    assert len(workers) == count
    os.killpg(process.pid, signal.SIGINT)
    assert b"Traceback" not in read_until(terminal, b"Interrupted")
    assert process.wait(PATIENCE_SECONDS) == 130
    assert not any(worker.is_running() for worker in workers)


@needs_workers
def test_workers_do_not_outlive_a_killed_parent(sampling):
    process, workers, _ = sampling()
    assert workers
    process.kill()
    wait_until(lambda: all(is_gone(worker.pid) for worker in workers))


@needs_workers
def test_a_killed_worker_is_an_engine_failure(sampling):
    process, workers, terminal = sampling()
    workers[0].kill()
    read_until(terminal, b"process died")
    assert process.wait(PATIENCE_SECONDS) == 1


def test_output_survives_a_terminal_that_is_not_unicode(tmp_path):
    table = tmp_path / "studies.csv"
    text = (SAMPLES / "linde2015.csv").read_text(encoding="utf-8")
    table.write_text(text.replace("Early response", "Δ douleur à 1 an"), encoding="utf-8")
    command = [*ABSORB, "fit", table, *QUICK, "--format", "table"]
    ran = subprocess.run(
        command, capture_output=True, env=os.environ | {"PYTHONIOENCODING": "latin-1"}
    )
    assert r"\u0394 douleur à 1 an".encode("latin-1") in ran.stdout
    assert b"Traceback" not in ran.stderr


@pytest.mark.parametrize(("redirect", "status"), [(">/dev/full", 1), (">&-", 0), ("<&- 2>&-", 0)])
def test_full_or_closed_streams_give_no_traceback(redirect, status):
    command = f"{shlex.join([*ABSORB, 'prepare', TABLE])} {redirect}"
    ran = subprocess.run(command, shell=True, capture_output=True, text=True)
    assert ran.returncode == status
    assert "Traceback" not in ran.stderr
    assert ("No space left" in ran.stderr) == bool(status)


def test_ctrl_c_inside_a_librarys_exec_still_gives_our_status(tmp_path):
    (tmp_path / "interrupted.py").write_text(
        "import absorb_cli.__main__, absorb_cli.commands.main as command\n"
        "command.main = lambda: exec('raise KeyboardInterrupt')\n"
        "absorb_cli.__main__.main()\n"
    )
    assert subprocess.run([sys.executable, "-m", "interrupted"], cwd=tmp_path).returncode == 130
