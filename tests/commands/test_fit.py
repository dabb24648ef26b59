import csv
import io
import json
import subprocess
import sys

import pytest

from tests.support import MIXED_ROWS, QUICK, SAMPLES, write_table

PARAMETERS = "mu1 mu2 tau1 tau2 rho_w rho_b rho1 rho2 gamma01 gamma02 gamma11 gamma12"


@pytest.fixture
def table(tmp_path):
    return write_table(tmp_path / "studies.csv")


def codes(ran):
    return [warning["code"] for warning in json.loads(ran.stdout)["warnings"]]


def test_a_default_fit_prints_json_and_saves_the_same(absorb, table, tmp_path):
    ran = absorb("fit", table, "--seed", 1, "--jobs", 1, "-o", tmp_path / "out")
    assert ran.exit_code == 0
    document = json.loads(ran.stdout)
    assert document == json.loads((tmp_path / "out/result.json").read_text())
    assert document["input"]["studies"] == {
        "both": 4,
        "only_first": 2,
        "only_second": 1,
        "neither": 0,
    }
    parameters = document["models"]["absorb"]["parameters"]
    assert " ".join(parameters) == PARAMETERS
    for name, found in parameters.items():
        assert found["rhat"] <= 1.01
        assert found["ess_bulk"] >= (2000 if "mu" in name else 400)
    assert document["outcomes"][0]["change"]["direction"] == "toward_null"
    assert "Outcome 2: The conclusion" in ran.stderr
    assert {path.name for path in (tmp_path / "out").glob("[!.]*")} == {
        *(
            "result.json",
            "summary.csv",
            "dmeasure.csv",
            "findings.csv",
            "recipe.toml",
            "studies.csv",
            "posterior.nc",
        ),
        *("model_nbc.jags", "model_absorb.jags", "results_matrix.csv", "missing_shares.csv"),
    }


def test_an_unconverged_fit_is_written_marked_and_exits_3(absorb, table, tmp_path):
    ran = absorb("fit", table, "--max-iterations", 50, "--seed", 1, "-o", tmp_path / "out")
    assert ran.exit_code == 3
    assert "not_converged" in codes(ran)
    assert "Raise --max-iterations" in ran.stderr
    saved = json.loads((tmp_path / "out/result.json").read_text())
    assert (saved["converged"], saved["models"]["absorb"]["draws"]) == (False, 150)
    assert saved["outcomes"][0]["verdict"].startswith("Not converged")


def test_the_summary_is_short_and_ends_in_verdicts(absorb):
    ran = absorb(
        "fit", SAMPLES / "linde2015.csv", "--format", "table", "--min-ess", 300, "--seed", 1
    )
    lines = ran.stdout.splitlines()
    assert len(lines) <= 31
    assert ran.stderr.startswith("Columns used: ")
    assert max(map(len, lines)) <= 80
    assert "P(<1)" in ran.stdout
    ending = ran.stdout.split("\n\n")[-1]
    assert ending.startswith("Read the ")
    assert "\nEarly response: The effect is significantly above 1 before and after" in ending


def test_csv_has_a_row_per_model_and_parameter(absorb, table):
    rows = list(csv.DictReader(io.StringIO(absorb("fit", table, *QUICK, "--format", "csv").stdout)))
    assert [row["model"] for row in rows] == ["nbc"] * 6 + ["absorb"] * 12
    assert all(float(row["lower"]) < float(row["median"]) < float(row["upper"]) for row in rows)


def test_one_outcome_under_the_significance_model(absorb, tmp_path):
    data, options = SAMPLES / "antidepressants.csv", ("--favoured", "higher", "--threshold", 1.2)
    choice = ("--outcome", "Remission", "--model", "significance")
    ran = absorb("fit", data, *choice, *options, *QUICK, "-o", tmp_path)
    document = json.loads(ran.stdout)
    assert (document["schema"], list(document["impact"])) == (2, ["D1"])
    assert len(document["gaps"]) == document["outcomes"][0]["missing"]["total"]["studies"] == 7
    assert len((tmp_path / "gap_predictions.csv").read_text().splitlines()) == 1 + 7
    told = " ".join(ran.stderr.split())
    assert "Higher Remission is taken to favour the treatment." in told
    assert "The chance of an effect above 1.2 is" in told


def test_quiet_prints_nothing_on_standard_error(absorb, table):
    assert absorb("fit", table, *QUICK, "--quiet").stderr == ""


def test_the_uncorrected_model_alone(absorb, table):
    document = json.loads(absorb("fit", table, *QUICK, "--model", "nbc").stdout)
    assert (list(document["models"]), document["impact"]) == (["nbc"], {})
    assert "no correction" in document["outcomes"][0]["verdict"]


def test_silent_rows_are_set_aside_or_counted(absorb, tmp_path):
    table = write_table(tmp_path / "t.csv", [*MIXED_ROWS, (40, *[None] * 4)])
    assert "studies_set_aside" in codes(absorb("fit", table, *QUICK))
    ran = absorb("fit", table, *QUICK, "--missing-studies", 3)
    assert json.loads(ran.stdout)["input"]["missing_studies"] == 4
    assert list(json.loads(ran.stdout)["models"]) == ["nbc", "ism"]
    assert "cannot move the estimate. Use --likelihood full" in ran.stderr
    full = absorb("fit", table, *QUICK, "--model", "ism", "--likelihood", "full")
    assert not {"studies_set_aside", "missing_studies_ignored"} & set(codes(full))


def test_large_units_warn_unless_the_priors_are_scaled(absorb, tmp_path):
    rows = [(n, y and 900 * y, s and 900 * s, *rest) for n, y, s, *rest in MIXED_ROWS]
    table = write_table(tmp_path / "t.csv", rows)
    assert "informative_priors" in codes(absorb("fit", table, *QUICK))
    assert "informative_priors" not in codes(absorb("fit", table, *QUICK, "--priors", "scaled"))


def test_doubtful_tables_warn_and_still_fit(absorb, tmp_path):
    rows = [(n, y, s, y + i / 1000, s) for i, (n, y, s, *_) in enumerate(MIXED_ROWS[:4])]
    found = codes(absorb("fit", write_table(tmp_path / "t.csv", rows), *QUICK))
    assert {"few_shared_studies", "near_identical_outcomes"} <= set(found)


@pytest.mark.parametrize(
    ("rows", "options", "message"),
    [
        (MIXED_ROWS[3:6], (), '"Outcome 2" has an estimate in 1 of 3'),
        ([(None, *row[1:]) for row in MIXED_ROWS], ("--likelihood", "full"), '"Trial 5"'),
        (MIXED_ROWS, ("--report",), "-o DIR"),
        (MIXED_ROWS, ("--level", "95"), "--level"),
    ],
)
def test_what_cannot_be_fitted_is_refused_with_the_cause(absorb, tmp_path, rows, options, message):
    ran = absorb("fit", write_table(tmp_path / "t.csv", rows), *options)
    assert (ran.exit_code, ran.stdout) == (2, "")
    assert message in ran.stderr


def test_an_output_path_that_is_a_file_is_refused(absorb, table):
    ran = absorb("fit", table, "-o", table)
    assert ran.exit_code == 2
    assert "Cannot write" in ran.stderr


def test_saving_never_replaces_a_file_of_the_users(absorb, table, tmp_path):
    mine, out = table.read_text(), tmp_path / "out"
    ran = absorb("fit", table, *QUICK, "-o", tmp_path)
    assert (ran.exit_code, table.read_text()) == (2, mine)
    assert "would replace" in ran.stderr

    absorb("fit", table, *QUICK, "-o", out)
    assert absorb("fit", out / "studies.csv", *QUICK, "-o", out).exit_code == 3
    (out / "studies.csv").write_text(mine)
    assert absorb("fit", out / "studies.csv", *QUICK, "-o", out).exit_code == 2

    (batch := tmp_path / "batch").mkdir()
    (out / "summary.csv").rename(batch / "summary.csv")
    assert "summary.csv, which absorb did not" in absorb("batch", table, "-o", batch).stderr


def test_a_fit_that_reads_no_saved_json_does_not_import_its_decoder(table, tmp_path):
    command = ["-X", "importtime", "-m", "absorb_cli", "fit", table, *QUICK, "-o", tmp_path / "out"]
    imports = subprocess.run([sys.executable, *command], capture_output=True, text=True).stderr
    assert "absorb_cli.storage.saved_json" in imports
    assert "msgspec" not in imports


def test_a_refit_leaves_nothing_stale_unmentioned(blank_figures, absorb, table, tmp_path):
    out = tmp_path / "out"
    absorb("fit", table, *QUICK, "-o", out, "--draws-csv", "--report")
    assert "Outcome 1" in (out / "report.html").read_text()
    ran = absorb("fit", table, *QUICK, "-o", out, "--model", "ism")
    per_model = sorted(
        path.name for path in out.iterdir() if path.name.startswith(("model", "draws"))
    )
    assert per_model == ["model_ism.jags", "model_nbc.jags"]
    assert "of an earlier fit" in ran.stderr


def test_model_prints_what_fit_runs_and_none_of_the_users_text(absorb, tmp_path):
    absorb("fit", SAMPLES / "linde2015.csv", *QUICK, "--likelihood", "full", "-o", tmp_path)
    printed = absorb("model", SAMPLES / "linde2015.csv", "--likelihood", "full").stdout
    assert printed == (tmp_path / "model_absorb.jags").read_text()
    assert "mu_sd <- c(100, 100)" in printed
    assert "Early" not in printed
