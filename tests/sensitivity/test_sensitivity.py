import csv
import json
from dataclasses import replace

import numpy as np
import pytest

from absorb_cli.analyses.sensitivity import fit as run
from absorb_cli.analyses.sensitivity.comparison_rows import comparison_scenarios
from absorb_cli.analyses.sensitivity.plan import Variations, plan_fits
from absorb_cli.analyses.sensitivity.record import MANTEL_HAENSZEL_LABEL
from absorb_cli.analyses.sensitivity.saved import load_sensitivity, sensitivity_json
from absorb_cli.analyses.sensitivity.terminal import conclusions_text
from absorb_cli.sampling.run import Run
from absorb_cli.settings import Settings
from tests.results.invented import counted_studies, invented_fit
from tests.support import MIXED_ROWS, QUICK, make_studies, write_table

RANGES = ("--k-values", "4", "--rho-values", "-0.5,0.5", "--odds-values", "4")


def ends(found):
    return [found["estimate"], found["lower"], found["upper"]]


def test_each_row_is_the_fit_with_those_options(absorb, tmp_path):
    table, out = write_table(tmp_path / "t.csv"), tmp_path / "out"
    sides = ("--favoured", "higher,lower")
    ran = absorb("sensitivity", table, *QUICK, *RANGES, "--leave-one-out", "-o", out, *sides)
    document = json.loads(ran.stdout)
    rows = {row["label"]: row for row in document["scenarios"]}
    assert len(rows) == 1 + 4 + 2 + 3 + 2 + 2 + 6 + len(MIXED_ROWS)
    for label, arguments in {
        "Full likelihood, scaled priors": (table, "--likelihood", "full", "--priors", "scaled"),
        "Published likelihood, paper priors": (table,),
        "Favoured side given": (table, "--model", "significance", *sides),
        "Favoured side unknown": (table, "--model", "significance"),
        "Reporting odds ratio = 4": (table, "--fix-odds", 4, *sides),
        "K = 4": (table, "--likelihood", "full", "--missing-studies", 4),
        "ρ = -0.5": (table, "--fix-rho", -0.5, -0.5),
        "Without Trial 1": (write_table(tmp_path / "less.csv", MIXED_ROWS[1:]),),
    }.items():
        fitted = json.loads(absorb("fit", *arguments, *QUICK).stdout)["outcomes"]
        assert list(map(ends, rows[label]["intervals"])) == [ends(o["corrected"]) for o in fitted]
    plain = json.loads(absorb("fit", table, "--model", "nbc", *QUICK).stdout)["outcomes"]
    for label in ("Uncorrected", "Reporting odds ratio = 1"):
        assert list(map(ends, rows[label]["intervals"])) == [ends(o["uncorrected"]) for o in plain]

    assert ran.exit_code == 3
    assert json.loads(json.dumps(sensitivity_json(load_sensitivity(out)))) == document
    assert len(list(csv.DictReader((out / "sensitivity.csv").open()))) == 2 * len(rows)
    assert (out / "sensitivity.png").read_bytes().startswith(b"\x89PNG")


def test_stronger_selection_lowers_the_estimate_until_significance_tips(absorb, tmp_path):
    table = write_table(tmp_path / "t.csv")
    ranges = ("--rho-values", "0.9", "--k-values", "0", "--odds-values", "1")
    ran = absorb("sensitivity", table, "--min-ess", 300, "--seed", 1, "-j", 1, *ranges)
    document = json.loads(ran.stdout)
    none, strong = (
        row["intervals"][0] for row in document["scenarios"] if row["group"] == "fixed_rho"
    )
    assert strong["estimate"] < none["estimate"] - 0.1
    assert (none["changed"], strong["changed"]) == (False, True)
    assert [0, 0.9] in [p["between"] for p in document["tipping_points"] if p["outcome"] == 1]
    assert "Significance changes between ρ = 0 and 0.9" in document["conclusions"][0]


def test_mantel_haenszel_is_a_comparison_where_there_are_counts():
    studies = counted_studies([(1, 50, 4, 50), (0, 20, 0, 20), (2, 80, 6, 80)], "RR")
    rows = {row.label: row for row in comparison_scenarios(studies, Settings())}
    assert rows[MANTEL_HAENSZEL_LABEL].intervals[0].estimate == pytest.approx(0.3)
    without = comparison_scenarios(replace(studies, arms={}), Settings())
    assert len(without) == len(rows) - 1


def test_rows_that_need_sizes_say_so(absorb, tmp_path):
    table = write_table(tmp_path / "t.csv", [(None, *row[1:]) for row in MIXED_ROWS])
    printed = absorb("sensitivity", table, *QUICK, *RANGES, "--format", "table").stdout
    assert [line.count("n/a") for line in printed.splitlines() if "K = 4 " in line] == [2]
    assert "n/a: The full likelihood imputes" in printed


@pytest.mark.parametrize(
    "options",
    [
        ("--odds-values", "0"),
        ("--odds-values", "nan"),
        ("--favoured", "lower,lower,lower"),
        ("--rho-values", "1"),
        ("--rho-values", "nan"),
        ("--k-values", "2,x"),
        ("--model", "nbc"),
    ],
)
def test_bad_options_are_refused(absorb, tmp_path, options):
    assert absorb("sensitivity", write_table(tmp_path / "t.csv"), *options).exit_code == 2


@pytest.mark.parametrize(("count", "model"), [(1, "absorb"), (3, "significance")])
def test_any_count_of_outcomes_and_base_model(absorb, tmp_path, monkeypatch, count, model):
    rows = [(*row, row[0] / 500, 0.4)[: 1 + 2 * count] for row in MIXED_ROWS]
    table, out = write_table(tmp_path / "t.csv", rows), tmp_path / "out"
    options = (table, *QUICK, "--outcomes", "all", "--model", model, "--favoured", "higher")
    refitted, build = [], run.build_model
    monkeypatch.setattr(run, "build_model", lambda *a: refitted.append(a[1]) or build(*a))
    printed = absorb("sensitivity", *options, *RANGES, "-o", out, "--format", "table").stdout
    found = load_sensitivity(out)
    assert len(set(refitted)) == len(refitted)
    assert found.settings not in refitted
    assert "nbc" not in {settings.model for settings in refitted}
    own = found.scenarios[1]
    fitted = json.loads(absorb("fit", *options).stdout)["outcomes"]
    assert [ends(vars(i)) for i in own.intervals] == [ends(o["corrected"]) for o in fitted]
    assert all(found.scenarios[-1].intervals)  # wA
    assert len(found.conclusions) == count
    assert printed.count("No correction") == (count + 1) // 2
    assert "The bivariate methods are for exactly two outcomes." in printed


def planned(studies, group, **settings):
    fits = plan_fits(studies, Settings(**settings), Variations())
    return [fit for fit in fits if fit.group == group]


def test_what_could_show_nothing_is_not_fitted():
    whole = make_studies(MIXED_ROWS[:4])
    assert all("nothing to correct" in fit.objection for fit in planned(whole, "fixed_odds"))
    assert not any(fit.objection for fit in planned(whole, "fixed_odds", missing_studies=2))
    one = make_studies([row[:3] for row in MIXED_ROWS])
    assert [len(planned(one, "model", model=model)) for model in ("absorb", "ism")] == [2, 4]
    assert [fit.label for fit in planned(one, "significance")] == ["Favoured side unknown"]


def test_even_odds_are_fitted_where_a_gap_is_known_to_be_non_significant():
    marked = make_studies(MIXED_ROWS, non_significant=[(4, 1)])
    assert planned(marked, "fixed_odds")[0].settings.fix_odds == 1


def test_labels_tell_the_truth_about_the_users_own_options():
    base = Settings(missing_studies=30, tau_scale=(5, 5))
    fits = {
        fit.label: fit.settings
        for fit in plan_fits(make_studies(MIXED_ROWS), base, Variations([2], []))
    }
    assert fits["Full likelihood, paper priors, K = 30"].tau_scale is None
    assert fits["Published likelihood, your priors, K = 30"] == base
    assert [label for label in fits if label.startswith("K")] == ["K = 0", "K = 2", "K = 30"]


def test_a_threshold_gives_each_fit_its_chance_of_an_effect_beyond_it(absorb, tmp_path):
    table, out = write_table(tmp_path / "t.csv"), tmp_path / "out"
    options = (table, *QUICK, "--threshold", "0.4,-0.3")
    ran = absorb("sensitivity", *options, *RANGES, "-o", out)
    rows = {row["label"]: row["intervals"] for row in json.loads(ran.stdout)["scenarios"]}
    fitted = json.loads(absorb("fit", *options, "--fix-rho", 0.5).stdout)["outcomes"]
    chances = [outcome["corrected"]["prob_beyond"] for outcome in fitted]
    assert [interval["prob_beyond"] for interval in rows["ρ = 0.5"]] == chances
    saved = [r for r in csv.DictReader((out / "sensitivity.csv").open()) if r["label"] == "ρ = 0.5"]
    assert [float(row["prob_beyond"]) for row in saved] == chances
    assert "the chance of an effect below -0.3 is " in " ".join(ran.stderr.split())


def test_a_row_whose_posterior_has_two_peaks_is_warned_of(monkeypatch):
    studies = make_studies(MIXED_ROWS)
    base = invented_fit(studies)

    def sample(_, settings, *__):
        draws = base.draws["absorb"]
        apart = 2 * (np.arange(draws["mu2"].shape[1]) % 2) * (settings.fix_odds == 4)
        return Run(draws | {"mu2": draws["mu2"] + apart}, burn_in=0, unconverged=())

    monkeypatch.setattr(run, "fit_with", lambda *_: base)
    monkeypatch.setattr(run, "sample", sample)
    monkeypatch.setattr(run, "comparison_scenarios", lambda *_: [])
    found = run.analyse_sensitivity(studies, base.settings, Variations(odds_values=(2, 4)))
    assert 'two peaks in "Outcome 2" (Reporting odds ratio = 4). ' in " ".join(
        conclusions_text(found).split()
    )
