"""`absorb network` from a sheet to its files, and what opens them again."""

import csv
import json
import shutil
import zipfile

import numpy as np
import pandas as pd
import pytest
from click.testing import CliRunner

from absorb_cli import InputError, fit_network, load_result
from absorb_cli.analyses.network.kind import NETWORK
from absorb_cli.analyses.network.words import outcome_texts
from absorb_cli.commands.main import cli
from absorb_cli.storage.saver import every_file_name
from tests.models.checks import assert_agrees
from tests.support import QUICK, SAMPLES, SHARED, write_table

ODD = "=<b>$x$ & co"
ROWS = f"""study,treatment,n,pain_mean,pain_sd,sleep_mean,sleep_sd
Ames,placebo,40,5.1,2.0,6.0,1.1
Ames,alder,42,4.2,2.1,6.3,1.0
Bell,placebo,30,5.5,1.9,,
Bell,alder,31,4.4,1.8,,
Bell,{ODD},29,4.9,2.2,,
Cole,alder,50,4.0,2.0,6.4,1.2
Cole,{ODD},50,4.6,2.0,6.1,1.2
Dunn,placebo,25,,,5.8,1.0
Dunn,{ODD},25,,,6.2,1.1
Eads,placebo,60,5.0,2.1,6.1,1.3
Eads,{ODD},61,4.5,2.0,6.2,1.2
"""
OPTIONS = ("--measures", "MD", "--favoured", "lower,higher", *QUICK)
CASES = [
    pytest.param(path.stem, case, id=f"{path.stem}-{case['model']}")
    for path in sorted(SHARED.glob("networks/*.json"))
    for case in json.loads(path.read_text())
    if "outcome" in case
]


@pytest.fixture(scope="module")
def original(tmp_path_factory):
    home = tmp_path_factory.mktemp("network")
    (home / "sheet.csv").write_text(ROWS)
    words = ["network", str(home / "sheet.csv"), "-o", str(home / "out"), *OPTIONS]
    CliRunner().invoke(cli, [*words, "--node-splitting", "--draws-csv"], catch_exceptions=False)
    return home


@pytest.fixture
def saved(original, tmp_path):
    return shutil.copytree(original, tmp_path / "copy") / "out"


def document_in(folder):
    return json.loads((folder / "result.json").read_text())


def rows_of(path):
    return list(csv.DictReader(path.read_text("utf-8-sig").splitlines()))


@pytest.mark.slow
@pytest.mark.parametrize(("name", "case"), CASES)
def test_the_reference_posteriors(name, case):
    model, _, side = case["model"].partition("/")
    result = fit_network(
        SHARED / f"networks/{name}.csv",
        outcomes=[case["outcome"]],
        measures=["MD" if name == "senn2013" else "OR"],
        control=case["control"],
        model=model,
        favoured=side or None,
        seed=1,
        jobs=1,
    )
    assert result.converged
    (outcome,) = NETWORK.to_json(result)["outcomes"]
    assert_agrees(outcome["models"][model]["parameters"], case["parameters"])


def test_the_json_has_each_outcome_with_its_reference_and_models(saved):
    document = document_in(saved)
    assert (document["schema"], document["converged"]) == (3, False)
    assert [(o["name"], o["reference"], [*o["models"]]) for o in document["outcomes"]] == [
        (name, "placebo", ["nbc", "significance"]) for name in ("pain", "sleep")
    ]
    assert [[gap["study"] for gap in o["gaps"]] for o in document["outcomes"]] == [
        ["Dunn"],
        ["Bell"],
    ]
    assert {"d[alder]", f"d[{ODD}]", "tau"} == set(
        document["outcomes"][0]["models"]["nbc"]["parameters"]
    )


def test_a_folder_opens_whole_and_its_tables_agree_with_its_draws(saved):
    result = load_result(saved)
    assert json.loads(json.dumps(NETWORK.to_json(result))) == document_in(saved)
    draws = result.draws[1]["significance"]
    *_, row = rows_of(saved / "league.csv")
    assert (row["outcome"], row["treatment"], row["model"]) == ("sleep", "alder", "significance")
    assert float(row["estimate"]) == pytest.approx(np.mean(draws["d[alder]"] - draws[f"d[{ODD}]"]))
    d = result.to_arviz()["posterior_2"]["d"]
    assert np.array_equal(d.sel(treatment="alder"), draws["d[alder]"])
    assert len(result.to_frame("node_splits")) == len(rows_of(saved / "node_splits.csv")) == 6


def test_a_name_stays_text_in_tables_and_out_of_jags(saved):
    assert {row["treatment"] for row in rows_of(saved / "effects.csv")} == {"alder", f"'{ODD}"}
    assert not any("alder" in path.read_text() for path in saved.glob("*.jags"))


def test_the_saved_recipe_repeats_the_fit(absorb, saved):
    again = json.loads(absorb("network", saved / "recipe.toml").stdout)
    assert again["outcomes"] == document_in(saved)["outcomes"]


def test_the_summary_gives_every_part(absorb, saved):
    ran = absorb("network", saved / "recipe.toml", "--format", "table", "--threshold", "0.1")
    assert ran.exit_code == 3
    parts = ["NOT CONVERGED", "Prediction intervals", "τ", "SUCRA after", "Node-splitting", "Dunn"]
    assert [part for part in [*parts, "P(>0.1)"] if part not in ran.stdout] == []


def test_a_network_and_a_fit_replace_each_other_whole(absorb, saved):
    def names():
        return {path.name for path in saved.iterdir() if path.is_file()}

    before = names()
    assert before <= set(every_file_name([NETWORK], csv_draws=True))
    absorb("fit", write_table(saved.parent / "pair.csv"), "-o", saved, *QUICK)
    assert not names() & {"league.csv", "arms.csv", "model_nbc_2.jags", "draws_nbc_2.csv"}
    absorb("network", saved.parent / "sheet.csv", "-o", saved, *OPTIONS)
    assert names() < before


def test_a_users_file_is_never_replaced(absorb, tmp_path):
    (tmp_path / "arms.csv").write_text(ROWS)
    ran = absorb("network", tmp_path / "arms.csv", "-o", tmp_path, *OPTIONS)
    assert ran.exit_code == 2
    assert "arms.csv, which is an input" in ran.stderr
    assert (tmp_path / "arms.csv").read_text() == ROWS


@pytest.mark.parametrize(
    ("damage", "named"),
    [
        (lambda d: d["outcomes"][0]["comparisons"].pop(), r"outcomes\[0\].comparisons"),
        (lambda d: d["outcomes"][1]["models"].pop("nbc"), r"outcomes\[1\].models"),
        (lambda d: d["table"]["cells"][0][0]["sizes"].pop(), "table.cells"),
        (lambda d: d.update(schema=5), "Upgrade absorb"),
    ],
)
def test_a_damaged_result_is_refused_by_its_field(saved, damage, named):
    damage(document := document_in(saved))
    (saved / "result.json").write_text(json.dumps(document))
    with pytest.raises(InputError, match=named):
        load_result(saved)


def test_the_pairwise_commands_point_to_networks(absorb, saved):
    assert "absorb network" in absorb("fit", saved.parent / "sheet.csv").stderr
    assert "effects.csv" in absorb("dmeasure", saved).stderr
    assert "is a saved result" in absorb("network", saved / "summary.csv").stderr


def test_a_data_frame_gives_the_commands_result(saved):
    options = {"iterations": 60, "burn_in": 20, "seed": 1, "jobs": 1, "node_splitting": True}
    frame = pd.read_csv(saved.parent / "sheet.csv")
    result = fit_network(frame, measures="MD", favoured=["lower", "higher"], **options)
    assert result.findings == load_result(saved).findings
    assert "SUCRA" in repr(result)
    result.save(saved)
    assert not (saved / "recipe.toml").exists()
    with pytest.raises(TypeError, match="subgroup"):
        fit_network(frame, subgroup="dose")


def test_a_batch_takes_networks_by_recipe_or_by_flag(absorb, saved, tmp_path):
    inputs = SAMPLES / "depression_network.toml", write_table(tmp_path / "pair.csv")
    rows = json.loads(absorb("batch", *inputs, "-o", tmp_path / "mixed", *QUICK).stdout)["reviews"]
    found = {row["review"]: (row["treatments2"], row["D1"] is None) for row in rows}
    assert found == {"depression_network": (9, True), "pair": (None, False)}
    absorb("batch", saved.parent / "sheet.csv", "--network", "-o", tmp_path / "all", *OPTIONS)
    assert load_result(tmp_path / "all/sheet").findings[0].corrected_model == "significance"


def test_the_funnel_centres_each_comparison_on_the_network(saved):
    result = load_result(saved)
    axes = result.figure("funnel1").axes[0]
    (points,) = (line for line in axes.lines if line.get_label() == "Against a control")
    alder = result.findings[0].treatments[-1].uncorrected.estimate
    expected = [4.2 - 5.1 - alder, np.sqrt(2.0**2 / 40 + 2.1**2 / 42)]
    assert points.get_xydata()[0] == pytest.approx(expected)


def test_the_league_table_sets_the_higher_ranked_against_the_lower(saved):
    result = load_result(saved)
    (text, _), names = outcome_texts(result), [t.name for t in result.findings[0].by_rank]
    for (row, column), (cell, _) in text.league_cells().items():
        draws = result.draws[0]["significance" if row > column else "nbc"]
        first, second = (draws.get(f"d[{names[k]}]", 0) for k in sorted((row, column)))
        assert cell.estimate == pytest.approx(np.mean(first - second))
        assert [cell.lower, cell.upper] == pytest.approx(
            np.quantile(first - second, [0.025, 0.975])
        )


@pytest.mark.slow
def test_both_reports_and_every_figure(absorb, saved):
    assert absorb("report", saved).exit_code == 0
    page = (saved / "report.html").read_text("utf-8")
    assert "&lt;b&gt;$x$ &amp; co" in page
    assert ODD not in page
    assert (page.count("<figure"), "NOT CONVERGED" in page) == (8, True)
    with zipfile.ZipFile(saved / "report.docx") as word:
        text = word.read("word/document.xml").decode()
    assert (text.count("<w:drawing>"), "League table" in text, "node-splitting" in text) == (
        8,
        True,
        True,
    )
    paths = absorb("plot", saved, "--format", "svg").stdout.split()
    assert len(paths) == 10


@pytest.mark.slow
@pytest.mark.parametrize("model", ["nbc", "absorb"])
def test_the_other_models_have_reports(saved, model):
    result = fit_network(saved / "recipe.toml", model=model, outcomes=["pain"], jobs=1)
    result.write_report(saved / "own.html")
    assert ("ABSORB selection model" in (saved / "own.html").read_text("utf-8")) == (model != "nbc")
