"""The Python interface, as a notebook uses it."""

import doctest
import inspect
import json
import pickle
import re
import subprocess
import sys
from dataclasses import replace

import numpy as np
import pandas as pd
import pytest

import absorb_cli
from absorb_cli import InputError
from absorb_cli.analyses.pairwise.terminal import summary_text
from absorb_cli.api import fits
from absorb_cli.posterior import impact
from absorb_cli.sampling.arviz_import import load_arviz
from absorb_cli.settings import defaults_of, options_of
from tests.results.invented import invented_fit, named, wide_studies
from tests.support import QUICK, ROOT, SAMPLES, write_table

BRIEF = {"iterations": 60, "burn_in": 20, "seed": 1, "jobs": 1}
RELEASED = ROOT / "tests/released/schema1/gibson2002"
NAMES = ["<script>alert(1)</script>", "$a$ & \x1b[2J", "Sleep"]


@pytest.fixture(scope="module")
def result():
    studies = named(wide_studies(3, measures=("OR", "MD", None)), NAMES)
    studies = replace(studies, columns_used="<img src=x>")
    return fits.Fit(**vars(invented_fit(studies, after=0.8, model="significance", threshold=1.1)))


def test_every_setting_is_a_documented_keyword_with_its_own_default():
    keywords = inspect.signature(absorb_cli.fit).parameters
    defaults = {name: p.default for name, p in keywords.items() if p.kind is p.KEYWORD_ONLY}
    assert defaults == defaults_of(options_of("fit")) | {"jobs": None}
    documented = re.findall(r"^(\w+(?:, \w+)*)\n    ", inspect.getdoc(absorb_cli.fit), re.MULTILINE)
    assert set(keywords) <= set(", ".join(documented).split(", "))


@pytest.mark.parametrize("module", [fits, impact])
def test_the_docstrings_examples_run(module, monkeypatch):
    monkeypatch.chdir(ROOT)
    outcome = doctest.testmod(module)
    assert outcome.attempted
    assert not outcome.failed


def test_the_manuals_example_runs(monkeypatch):
    monkeypatch.chdir(ROOT)
    (code,) = re.findall(r"```python\n(.*?)```", (ROOT / "docs/python.md").read_text(), re.DOTALL)
    names = {}
    exec(code.replace("seed=1", "seed=1, iterations=60, jobs=1"), names)
    assert names["result"].settings.favoured == ("higher", "higher", "lower")
    assert len(names["frame"]) == 6


def test_a_result_prints_as_on_the_terminal_after_its_warnings(result):
    assert str(result) == repr(result)
    assert str(result).startswith("<img src=x>\nWarning: ")
    assert str(result).endswith(summary_text(result))
    assert "\x1b" not in str(result)


def test_jupyter_gets_a_table_in_which_users_text_is_text(result):
    markup = result._repr_html_()
    tags = {"div", "p", "table", "thead", "tbody", "tr", "th", "td"}
    assert set(re.findall(r"<(\w+)", markup)) == tags
    assert "&lt;script&gt;alert(1)&lt;/script&gt; (odds ratio)" in markup
    assert f"<td>Corrected</td><td>{result.findings[2].corrected.estimate:.2f}</td>" in markup


def test_the_frame_has_a_row_for_each_outcome_and_model(result):
    frame = result.to_frame().set_index(["outcome", "model"])
    assert list(frame.index) == [(n, model) for n in NAMES for model in ("nbc", "significance")]
    row, mu = frame.loc[NAMES[0], "significance"], result.draws["significance"]["mu1"]
    assert row["estimate"] == pytest.approx(np.exp(mu.mean()))
    assert row["prob_beyond"] == np.mean(np.exp(mu) > 1.1)
    assert row["D"] == result.impact["D1"].value
    assert np.isnan(frame.loc["Sleep", "nbc"]["D"])


def test_arviz_takes_the_posterior(result):
    data = result.to_arviz()
    np.testing.assert_array_equal(data.posterior["beta23"], result.draws["significance"]["beta23"])
    found = load_arviz().ess(data, var_names=["mu1"])["mu1"]
    assert found == pytest.approx(result.models["significance"].parameters["mu1"].ess_bulk, 0.01)
    assert absorb_cli.d_measure(data.posterior, data.posterior_nbc) == result.impact


def test_a_figure_comes_back_with_no_file_written(result, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    figure = result.figure("intervals")
    assert any("Sleep" in text.get_text() for text in figure.findobj(_has_text))
    assert figure._repr_png_().startswith(b"\x89PNG")
    assert not list(tmp_path.iterdir())


def _has_text(artist):
    return hasattr(artist, "get_text")


def test_what_a_result_lacks_is_explained():
    bare = absorb_cli.load_result(RELEASED / "result.json")
    with pytest.raises(InputError, match="without draws"):
        bare.to_arviz()
    with pytest.raises(InputError, match=r"It has intervals, forest.*need the draws"):
        bare.figure("trace")
    with pytest.raises(InputError, match="has 1 sheet"):
        bare.figure("intervals_2")


def test_a_released_result_has_the_same_conveniences():
    opened = absorb_cli.load_result(RELEASED)
    assert "not saved" in str(opened)
    assert "% of participants" in opened._repr_html_()
    assert opened.to_frame()["prediction_lower"].isna().all()


def test_a_result_pickles(result):
    assert str(pickle.loads(pickle.dumps(result))) == str(result)


def test_opening_a_result_loads_no_sampler_and_no_plotting():
    code = "import sys, absorb_cli; str(absorb_cli.load_result(sys.argv[1])); print(*sys.modules)"
    ran = subprocess.run([sys.executable, "-c", code, RELEASED], capture_output=True, text=True)
    loaded = set(ran.stdout.split())
    assert "absorb_cli.api" in loaded
    assert not loaded & {"pyjags", "pandas", "xarray", "matplotlib", "arviz"}


def test_a_saved_result_is_the_folder_that_the_command_writes(absorb, tmp_path):
    table, ours, theirs = write_table(tmp_path / "t.csv"), tmp_path / "a", tmp_path / "b"
    absorb_cli.fit(table, **BRIEF).save(ours, draws_csv=True)
    absorb("fit", table, *QUICK, "--draws-csv", "-o", theirs)
    files = [{p.name: p.read_bytes() for p in each.glob("[!.]*")} for each in (ours, theirs)]
    assert files[0] == files[1]
    (ours / "summary.csv").write_text("mine")
    with pytest.warns(UserWarning, match="summary.csv has changed") as caught:
        absorb_cli.load_result(theirs).save(ours)
    assert caught[0].filename == __file__


@pytest.mark.filterwarnings("ignore:.*figures were left out")
def test_a_result_writes_its_reports(tmp_path, blank_figures):
    opened = absorb_cli.load_result(RELEASED / "result.json")
    opened.save(tmp_path / "all", report=True)
    for name in ("report.html", "report.docx"):
        opened.write_report(tmp_path / name)
        assert (tmp_path / name).read_bytes() == (tmp_path / "all" / name).read_bytes()
    (tmp_path / "mine.docx").write_text("mine")
    with pytest.raises(InputError, match="which absorb did not write"):
        opened.write_report(tmp_path / "mine.docx")
    with pytest.raises(InputError, match="must end in"):
        opened.write_report(tmp_path / "report.pdf")


def test_a_sensitivity_analysis_is_one_call(absorb, tmp_path):
    table, out = write_table(tmp_path / "t.csv"), tmp_path / "out"
    result = absorb_cli.fit(table, favoured="higher", fix_rho=0.3, **BRIEF)
    found = absorb_cli.sensitivity_analysis(
        result, k_values=4, rho_values=[0.5], odds_values=[4], jobs=1
    )
    ranges = ("--k-values", 4, "--rho-values", 0.5, "--odds-values", 4)
    printed = json.loads(
        absorb("sensitivity", table, *QUICK, *ranges, "--favoured", "higher").stdout
    )
    assert list(found.conclusions) == printed["conclusions"]
    found.save(out)
    assert json.loads((out / "sensitivity.json").read_text()) == printed
    columns = ["label", "outcome", "estimate", "converged"]
    pd.testing.assert_frame_equal(
        found.to_frame()[columns], pd.read_csv(out / "sensitivity.csv")[columns]
    )
    assert "ρ = 0.5" in str(found)
    assert any("ρ = 0.5" in text.get_text() for text in found.figure().findobj(_has_text))


@pytest.mark.parametrize(
    ("function", "keywords", "said"),
    [
        ("fit", {"min_ess": 0}, "`min_ess` is 0"),
        ("fit", {"model": "nbc", "fix_rho": 0.2}, 'model="nbc" has no selection.*`fix_rho`'),
        ("fit", {"favoured": ["lower"] * 3}, "`favoured` has 3 values"),
        ("read_studies", {"measures": "x"}, "`measures` takes"),
        ("read_studies", {"where": {"nothing": "x"}}, "nothing"),
        ("sensitivity_analysis", {"model": "nbc"}, 'Drop model="nbc"'),
        ("sensitivity_analysis", {"rho_values": [2]}, "In `rho_values`"),
    ],
)
def test_errors_name_keywords_and_no_flag(function, keywords, said):
    with pytest.raises(InputError, match=said) as caught:
        getattr(absorb_cli, function)(SAMPLES / "linde2015.csv", **keywords)
    assert "--" not in str(caught.value)


def test_a_saved_result_is_not_taken_for_a_table():
    with pytest.raises(InputError, match="is a saved result"):
        absorb_cli.fit(RELEASED)


def test_studies_give_a_data_frame():
    studies = absorb_cli.read_studies(_small_frame())
    frame = studies.to_frame().set_index(["study", "outcome"])
    assert frame.loc["B", "Outcome 1"][["n", "effect", "standard_error"]].tolist() == [20, 0.2, 0.3]
    assert frame.loc["B", "Outcome 2"]["kind"] == "unreported"
    assert frame["effect"].isna().sum() == 1


def _small_frame():
    columns = {"study": ["A", "B", "C"], "n": [10, 20, 30], "y1": [0.1, 0.2, 0.4], "s1": 0.3}
    return pd.DataFrame(columns | {"y2": [1, None, 3], "s2": [0.5, None, 0.5]})
