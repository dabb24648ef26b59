import os
import subprocess
import sys

import pytest

from tests.batch.helpers import QUICK, run_absorb, write_table
from tests.processes import heed_ctrl_c
from tests.support import ROOT


@pytest.fixture(autouse=True)
def _outside_any_slurm_array(monkeypatch):
    monkeypatch.delenv("SLURM_ARRAY_TASK_ID", raising=False)


@pytest.fixture(scope="session")
def tables(tmp_path_factory):
    """A folder of six small tables. Tests must not change it."""
    folder = tmp_path_factory.mktemp("tables")
    for number in range(6):
        write_table(folder / f"review{number}.csv", number)
    return folder


@pytest.fixture(scope="session")
def unbroken(tables, tmp_path_factory):
    """Those tables' batch, run on one worker with nothing going wrong."""
    folder = tmp_path_factory.mktemp("unbroken")
    run = run_absorb("batch", tables, "-o", folder, *QUICK, "--jobs", 1)
    assert run.returncode == 0, run.stderr
    return folder


@pytest.fixture
def start():
    """Start Python in the background; it does not outlive the test."""
    processes = []

    def begin(*arguments, env=None, **options):
        environment = (os.environ if env is None else env) | {"PYTHONPATH": str(ROOT)}
        pipes = {"stdout": subprocess.PIPE, "stderr": subprocess.PIPE, "text": True}
        command = [sys.executable, *map(str, arguments)]
        processes.append(
            subprocess.Popen(command, env=environment, preexec_fn=heed_ctrl_c, **pipes | options)
        )
        return processes[-1]

    yield begin
    for process in processes:
        process.kill()
        process.communicate()
