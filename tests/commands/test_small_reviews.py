"""Few studies and rare events, from a sheet to a verdict, a saved result and a report."""

import json
import math
import re

import pytest

from absorb_cli import InputError, fit, load_result, read_studies, sensitivity_analysis
from absorb_cli.studies.scarcity import has_few_studies, proposals, sparseness
from tests.models.checks import assert_agrees
from tests.results.invented import counted_studies
from tests.support import MIXED_ROWS, QUICK, SHARED, make_studies

SPARSE = """study,dose,events_t,n_t,events_c,n_c
Ames,1,0,100,3,100
Bly,2,1,210,5,200
Cole,1,0,50,0,50
Dunn,2,2,90,2,95
Eddy,3,1,300,6,300
Fay,3,3,150,4,150
Gill,1,,80,,80
"""
NETWORK = "study,treatment,death_events,death_n\n" + "".join(
    f"{study},{treatment},{events},{size}\n"
    for study, arms in {
        "Ames": [("placebo", 4, 100), ("alder", 0, 100), ("birch", 2, 100)],
        "Bly": [("placebo", 6, 200), ("alder", 3, 200)],
        "Cole": [("birch", 1, 50), ("alder", 1, 50)],
        "Dunn": [("placebo", 0, 40), ("birch", 0, 40)],
        "Eddy": [("placebo", "", 70), ("birch", "", 70)],
    }.items()
    for treatment, events, size in arms
)
EXACT = ("--model", "significance", "--counts", "exact", "--priors", "typical")
CASES_FILE = SHARED / "small" / "cases.json"
CASES = json.loads(CASES_FILE.read_text()) if CASES_FILE.is_file() else []
SPARSE_ROW, COMMON_ROW = (4, 100, 30, 100), (50, 200, 60, 200)


def written(tmp_path, text):
    (tmp_path / "t.csv").write_text(text)
    return tmp_path / "t.csv"


@pytest.mark.parametrize(
    "case",
    [pytest.param(c, marks=[pytest.mark.slow] * (c["command"] == "network")) for c in CASES],
    ids=[f"{number}-{case['file']}" for number, case in enumerate(CASES)],
)
def test_reference_posteriors(absorb, shared, case):
    path = shared / "small" / case["file"]
    ran = absorb(case["command"], path, *case["options"], "--seed", 1, "--jobs", 1)
    document = json.loads(ran.stdout)
    assert (ran.exit_code, document["schema"]) == (0, 4)
    models = document.get("models") or document["outcomes"][0]["models"]
    for model, reference in case["models"].items():
        assert_agrees(models[model]["parameters"], reference)


@pytest.mark.parametrize(
    ("rows", "is_rare"),
    [
        ([SPARSE_ROW] * 3 + [COMMON_ROW] * 3, True),
        ([SPARSE_ROW] * 2 + [COMMON_ROW] * 3, False),
        ([SPARSE_ROW] * 2 + [(5, 100, 30, 100)] * 3, True),
        ([(5, 100, 30, 100)] * 3, False),
        ([(96, 100, 70, 100)], True),
    ],
)
def test_the_rule_for_rare_events(rows, is_rare):
    assert sparseness(counted_studies(rows), 0).is_rare == is_rare


def test_the_data_call_for_options_and_say_what_stands_in_their_way():
    assert [has_few_studies(counted_studies([COMMON_ROW] * k), 0) for k in (4, 5)] == [True, False]
    assert proposals(counted_studies([COMMON_ROW] * 5)) == []
    typical, exact = proposals(counted_studies([SPARSE_ROW] * 5))
    assert (*typical[:2], *exact[:2]) == ("priors", "typical", "counts", "exact")
    assert "fewer than 5 events in 5 of its 5 studies" in exact.reason
    assert typical.obstacle == exact.obstacle == ""
    (unnamed,) = proposals(make_studies(MIXED_ROWS[:4]))
    assert "measure" in unnamed.obstacle


@pytest.mark.parametrize(
    ("command", "sheet", "options", "named"),
    [
        ("fit", SPARSE, (), "--counts exact, --priors typical and --model significance"),
        ("fit", SPARSE, ("--tau-scale", "0.5", "--model", "nbc"), "call for --counts exact."),
        ("fit", "study,y1,s1\nA,2,0.1\nB,2.1,0.1\n", (), "call for --priors typical."),
        ("network", NETWORK, (), "call for --counts exact and --priors typical."),
    ],
)
def test_an_unsuited_default_draws_no_conclusion(absorb, tmp_path, command, sheet, options, named):
    ran = absorb(command, written(tmp_path, sheet), *options, *QUICK, "-o", tmp_path / "out")
    document = json.loads(ran.stdout)
    verdict = document["outcomes"][0]["verdict"]
    assert "does not suit the data" in verdict
    assert named in verdict
    assert "significant" not in verdict
    assert ("rare_events" in ran.stdout) == ("--counts" in named)
    assert document["schema"] < 4
    assert not {"counts", "tau_prior"} & set(document["settings"])
    load_result(tmp_path / "out").save(tmp_path / "again")
    again = json.loads((tmp_path / "again" / "result.json").read_text())
    assert (again["outcomes"][0]["verdict"], again["digest"]) == (verdict, document["digest"])


@pytest.mark.slow
@pytest.mark.parametrize(
    ("command", "sheet", "options", "said", "unsaid"),
    [
        (
            "fit",
            SPARSE,
            (*EXACT, "--measures", "OR", "--subgroup", "dose", "--moderator", "dose"),
            ("binomial with a logit link", "half-normal with scale 0.5"),
            ("Cauchy",),
        ),
        (
            "fit",
            SPARSE,
            (*EXACT, "--measures", "RR", "--tau-prior", "zero", "--moderator", "dose"),
            ("Bayesian common-effect", "Poisson", "linear common-effect"),
            ("half-", "Bayesian random", "rediction interval", '"flagged"'),
        ),
        (
            "fit",
            "study,n,y1,s1\nA,84,-5.2,2.2\nB,60,,\n",
            ("--priors", "typical", "--measures", "MD"),
            ("rests on its prior alone", "not estimable from one study"),
            ("Cauchy",),
        ),
        (
            "network",
            NETWORK,
            (*EXACT, "--measures", "OR", "--tau-prior", "zero", "--node-splitting"),
            ("common-effect network", "binomial with a logit link"),
            ("normal likelihood", "half-", "rediction interval"),
        ),
    ],
)
def test_a_report_describes_the_model_that_was_fitted(
    absorb, tmp_path, command, sheet, options, said, unsaid
):
    folder, path = tmp_path / "out", written(tmp_path, sheet)
    ran = absorb(command, path, *options, "--min-ess", 200, "--seed", 1, "-o", folder, "--report")
    assert ran.exit_code == 0
    report = (folder / "report.html").read_text()
    assert [text for text in said if text not in report] == []
    assert [text for text in (*unsaid, "does not suit", "--priors") if text in report] == []
    repeated = absorb(command, folder / "recipe.toml")
    assert json.loads(repeated.stdout)["outcomes"] == json.loads(ran.stdout)["outcomes"]
    assert load_result(folder).settings.is_extended


@pytest.mark.slow
@pytest.mark.parametrize(("command", "sheet"), [("fit", SPARSE), ("network", NETWORK)])
def test_an_unsuited_report_names_the_options_in_words(absorb, tmp_path, command, sheet):
    path, folder = written(tmp_path, sheet), tmp_path / "out"
    absorb(command, path, *QUICK, "-o", folder)
    if command == "fit":
        absorb("sensitivity", path, *QUICK, "--k-values", 1, "--rho-values", 0.5, "-o", folder)
    absorb("report", folder)
    report = (folder / "report.html").read_text()
    assert "call for the exact likelihood of the counts" in report
    assert ("tried other forms for few studies" in report) == (command == "fit")
    assert not re.search("--(counts|priors|model)", report)


def test_a_result_less_precise_than_its_counts_is_refused_by_name():
    table = counted_studies([(20, 100, 30, 100)] * 3)
    table.standard_errors[1] *= 1.3
    with pytest.raises(InputError, match=r'counts="exact" needs .* "Trial 2"'):
        fit(table, model="nbc", counts="exact")


def test_sensitivity_has_rows_for_the_suited_models_and_for_the_defaults(tmp_path):
    path, quick = written(tmp_path, SPARSE), {"iterations": 50, "seed": 1, "jobs": 1}
    quick |= {"odds_values": [], "rho_values": [], "k_values": []}

    def rows(**options):
        return sensitivity_analysis(path, **quick, **options).to_frame().dropna(subset="estimate")

    default = rows()
    label = "Exact counts, significance model, typical priors"
    own = default[default.group == "scarcity"].set_index("label").estimate
    assert list(own.index) == ["Typical priors", label, f"{label}, one common effect"]
    exact = rows(model="significance", counts="exact", priors="typical")
    assert exact[exact.group == "significance"].estimate.item() == own[label]
    assert {"The paper's priors", "Normal approximation"} <= set(exact.label)
    assert "model" not in set(exact.group)


def test_of_several_outcomes_sensitivity_fits_each_rare_one_exactly(tmp_path):
    rows = [f"{s},death,{k},99,3,99\n{s},cure,{40 + k},99,30,99" for k, s in enumerate("ABC")]
    path = written(tmp_path, "\n".join(["study,outcome,events_t,n_t,events_c,n_c", *rows]))
    quick = {"iterations": 50, "seed": 1, "jobs": 1, "model": "significance"}
    table = sensitivity_analysis(path, **quick, rho_values=[], k_values=[]).to_frame()
    death, cure = table[table.label == "Exact counts, significance model, typical priors"].estimate
    alone = fit(read_studies(path, outcomes=["death"]), **quick, counts="exact", priors="typical")
    assert death == alone.findings[0].corrected.estimate
    assert math.isnan(cure)


def test_a_recipe_and_a_batch_take_the_options(absorb, tmp_path):
    recipe = tmp_path / "network.toml"
    assert absorb("recipe", written(tmp_path, NETWORK), "--network", "-o", recipe).exit_code == 0
    recipe.write_text(recipe.read_text().partition("\n[fit]")[0] + '\n[fit]\ncounts = "exact"\n')
    absorb("batch", recipe, "--priors", "typical", *QUICK, "-o", tmp_path / "batch")
    settings = load_result(tmp_path / "batch" / "network").settings
    assert (settings.model, settings.counts, settings.priors) == (
        "significance",
        "exact",
        "typical",
    )
