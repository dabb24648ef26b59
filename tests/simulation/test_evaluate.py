import json
from dataclasses import asdict

import numpy as np
import pytest

from absorb_cli.frequentist.estimate import Estimate
from absorb_cli.simulation.performance import performance

SMALL = ("--experiment", "3", "--studies", "12", "--min-ess", "50", "--jobs", "1")


def test_measures_and_their_errors_match_what_repeating_the_study_gives():
    rng = np.random.default_rng(1)
    studies = []
    for _ in range(500):
        pairs = zip(rng.normal(1.5, 1, 100), rng.uniform(0.99, 1.01, 100), strict=True)
        estimates = [Estimate(x, se, x - 1.96 * se, x + 1.96 * se) for x, se in pairs]
        studies.append(asdict(performance(estimates, truth=1)))
    expected = {
        "bias": 0.5,
        "se": 1,
        "empirical_se": 1,
        "rmse": 1.118,
        "coverage": 0.921,
        "width": 3.92,
    }
    for name, value in expected.items():
        found = [study[name] for study in studies]
        assert np.mean(found) == pytest.approx(value, abs=0.012)
        claimed = np.mean([study[f"{name}_mcse"] for study in studies])
        assert claimed == pytest.approx(np.std(found), rel=0.12)


@pytest.mark.slow
def test_shards_and_extension_give_the_unbroken_study(absorb, tmp_path):
    whole = absorb("evaluate", "-o", tmp_path / "whole", *SMALL, "--replications", 3)
    parts = ("evaluate", "-o", tmp_path / "parts", *SMALL)
    half = absorb(*parts, "--replications", 2, "--shard", "1/2")
    assert json.loads(half.stdout)["designs"][0]["missing"] == 1
    (done,) = (tmp_path / "parts").glob("*[0-9]/replication.json")
    written = done.stat().st_mtime_ns
    assert absorb(*parts, "--replications", 3).stdout == whole.stdout
    assert done.stat().st_mtime_ns == written

    rows = json.loads(whole.stdout)["results"]
    assert len({row["method"] for row in rows}) == 10
    saved = [
        json.loads(path.read_text()) for path in tmp_path.glob("whole/*[0-9]/replication.json")
    ]
    points = [replication["methods"]["absorb_full"][1]["estimate"] for replication in saved]
    (row,) = (r for r in rows if (r["method"], r["parameter"]) == ("absorb_full", "mu2"))
    assert row["bias"] == pytest.approx(np.mean(points) + 0.3)
    assert (tmp_path / "whole/evaluation.csv").read_text().count("\n") == 1 + len(rows)


def test_unconverged_fits_are_counted_as_failed(absorb, tmp_path):
    ran = absorb("evaluate", "-o", tmp_path, *SMALL, "--replications", 2, "--max-iterations", 20)
    rows = {row["method"]: row for row in json.loads(ran.stdout)["results"]}
    assert (rows["absorb_published"]["failed"], rows["absorb_published"]["bias"]) == (2, None)
    assert rows["uma_rem"]["failed"] == 0


def test_adding_a_method_fits_only_that_and_keeps_the_others_rows(absorb, tmp_path):
    study = ("evaluate", "-o", tmp_path, *SMALL, "--replications", 2, "--mu", "0,1,2")
    before = json.loads(absorb(*study, "--methods", "uma_rem").stdout)["results"]
    written = {path: path.stat().st_mtime_ns for path in tmp_path.glob("*/replication.json")}
    after = json.loads(absorb(*study, "--methods", "saracini_held").stdout)["results"]
    assert after[:3] == before
    assert [(row["method"], row["truth"], row["replications"]) for row in after[3:]] == [
        ("saracini_held", truth, 2) for truth in (0, 1, 2)
    ]
    assert len(written) == 2
    assert {path: path.stat().st_mtime_ns for path in written} == written


def test_a_task_that_failed_is_counted_against_its_method_alone(absorb, tmp_path):
    study = ("evaluate", "-o", tmp_path, *SMALL, "--replications", 1)
    absorb(*study, "--methods", "uma_rem")
    ran = absorb(*study, "--methods", "uma_rem,absorb_full", "--timeout", 0.001)
    document = json.loads(ran.stdout)
    assert ran.exit_code == 1
    assert list(document["designs"][0]["failed"]) == ["experiment-3_n12_00001"]
    assert {row["method"]: row["failed"] for row in document["results"]} == {
        "absorb_full": 1,
        "uma_rem": 0,
    }
