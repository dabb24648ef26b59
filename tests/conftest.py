import os

# As the command does, and before NumPy loads: idle BLAS threads spin on the other tests' cores.
os.environ.setdefault("OPENBLAS_NUM_THREADS", "1")

import socket
from dataclasses import replace
from pathlib import Path

import pytest
from click.testing import CliRunner

from absorb_cli.commands.main import cli
from tests.support import SHARED


@pytest.fixture(scope="session", autouse=True)
def no_real_registry():
    """A test that starts no stand-in finds a closed port, as do the processes that it starts."""
    with socket.socket() as closed, pytest.MonkeyPatch.context() as patch:
        closed.bind(("127.0.0.1", 0))
        patch.setenv("ABSORB_REGISTRY_URL", f"http://127.0.0.1:{closed.getsockname()[1]}")
        patch.setenv("no_proxy", "127.0.0.1,localhost")
        yield


@pytest.fixture
def shared():
    """The folder of reference data beside the checkout; the test is skipped without it."""
    if not SHARED.is_dir():
        pytest.skip("the reference data (../shared) is not here")
    return SHARED


@pytest.fixture
def absorb():
    """Run the command line in this process. A traceback fails the test."""

    def run(*arguments, stdin=None):
        words = [str(a) if isinstance(a, Path | int | float) else a for a in arguments]
        return CliRunner().invoke(cli, words, input=stdin, catch_exceptions=False)

    return run


@pytest.fixture(scope="module")
def blank_figures():
    """For tests of files: two tiny figures stand for all, which are slow to draw."""
    from absorb_cli.document.figures import panels, pictures

    draw = pictures.Figures.by_name

    def by_name(figures, file_format):
        names = [*figures.drawers][:2]
        blanks = dict.fromkeys(names, lambda: [panels.Sheet(pictures.Figure((1, 1)), "")])
        return draw(replace(figures, drawers=blanks), file_format)

    with pytest.MonkeyPatch.context() as patch:
        patch.setattr(pictures.Figures, "by_name", by_name)
        yield
