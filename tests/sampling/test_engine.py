"""JAGS and ArviZ in a host that is not as they expect. Each needs a process of its own."""

import os
import shutil
import subprocess
import sys
from pathlib import Path

import pytest

from tests.processes import without_a_home
from tests.support import ROOT

# Prints a posterior mean, which any misread number would change.
FIT = """
from absorb_cli import fit
from tests.support import MIXED_ROWS, make_studies
result = fit(make_studies(MIXED_ROWS), iterations=30, seed=1, jobs=1)
print(result.models["absorb"].parameters["mu1"].mean)
"""
GERMAN = "de_DE.ISO-8859-1"


def printed(*code, environment=None):
    command = [sys.executable, "-c", "\n".join(code)]
    ran = subprocess.run(command, capture_output=True, text=True, env=environment, cwd=ROOT)
    assert (ran.returncode, ran.stderr) == (0, "")
    return ran.stdout.split()


@pytest.fixture(scope="module")
def usual_mean():
    return printed(FIT)[0]


def test_a_decimal_comma_locale_changes_nothing_and_is_kept(usual_mean, tmp_path):
    if not os.environ.get("CI") and not (
        shutil.which("localedef") and Path("/usr/share/i18n/locales/de_DE").exists()
    ):
        pytest.skip("building a German locale needs localedef and its sources (Debian: locales)")
    subprocess.run(["localedef", "-i", "de_DE", "-f", "ISO-8859-1", tmp_path / GERMAN], check=True)
    choose = f"import locale; locale.setlocale(locale.LC_NUMERIC, {GERMAN!r})"
    half = "print(locale.str(0.5))"
    found = printed(choose, half, FIT, half, environment=os.environ | {"LOCPATH": str(tmp_path)})
    assert found == ["0,5", usual_mean, "0,5"]


def test_a_system_jags_is_neither_used_nor_hidden(usual_mean, tmp_path):
    (tmp_path / "basemod.so").write_text("Built for another JAGS.")
    paths = dict.fromkeys(("JAGS_MODULE_PATH", "LTDL_LIBRARY_PATH"), str(tmp_path))
    show = f"import os; print(*(os.environ[name] == value for name, value in {paths}.items()))"
    assert printed(FIT, show, environment=os.environ | paths) == [usual_mean, "True", "True"]


def test_the_bundled_modules_are_found_where_pyjags_takes_the_system_for_macos(usual_mean):
    """The macOS wheels lay out and name their modules as the Linux ones do."""
    pretend = """
import sys, ctypes.util, h5py, absorb_cli.sampling.starts, absorb_cli.sampling.diagnostics
platform, sys.platform = sys.platform, "darwin"
import absorb_cli.sampling.jags
sys.platform = platform
"""
    assert printed(pretend, FIT) == [usual_mean]


@pytest.mark.slow
def test_arviz_plots_our_draws_with_no_usable_home(tmp_path):
    code = """
import os, numpy as np
from absorb_cli.sampling.diagnostics import as_inference_data
draws = np.random.default_rng(1).normal(size=(3, 100))
data = as_inference_data({"posterior": {"mu1": draws}, "posterior_nbc": {"mu1": draws[:2]}})
print(*data.posterior["mu1"].dims, *data.posterior_nbc["mu1"].shape)
print(np.array_equal(data.posterior["mu1"], draws), os.environ["XDG_CACHE_HOME"].endswith("home"))

import arviz, matplotlib.pyplot
arviz.plot_trace(data)
print(max(len(line.get_ydata()) for line in matplotlib.pyplot.gcf().axes[-1].lines))
"""
    found = printed(code, environment=without_a_home(tmp_path) | {"MPLBACKEND": "agg"})
    assert found == ["chain", "draw", "2", "100", "True", "True", "100"]


@pytest.mark.slow
def test_loading_arviz_leaves_matplotlib_a_lasting_cache():
    code = "from absorb_cli.sampling.arviz_import import load_arviz; load_arviz()"
    show = "import matplotlib, os; print(os.path.isdir(matplotlib.get_cachedir()))"
    assert printed(code, show) == ["True"]
