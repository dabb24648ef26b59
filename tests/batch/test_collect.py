import json
import shutil

import pytest

from absorb_cli.batch.histograms import percent_per_bin
from absorb_cli.batch.meta_evaluation import batch_document, meta_evaluation, papers_evaluation
from absorb_cli.batch.rows import COLUMNS, D_MEASURES
from absorb_cli.batch.terminal import batch_text
from tests.batch.helpers import QUICK, summary_rows


@pytest.fixture
def folder(unbroken, tmp_path):
    return shutil.copytree(unbroken, tmp_path / "out")


def row(d, first=False, second=False, status="converged"):
    cells = {"significance_changed1": first, "significance_changed2": second}
    cells |= {"review": "name", "status": status, "outcome1": "a", "outcome2": "b"}
    cells |= dict.fromkeys(D_MEASURES, d)
    return dict.fromkeys(COLUMNS) | cells


def test_rows_hold_what_each_result_does(absorb, folder):
    run = absorb("collect", folder)
    assert run.exit_code == 0
    found = json.loads(run.stdout)["reviews"][2]
    saved = json.loads((folder / "review2" / "result.json").read_text())
    assert (found["input"], found["studies"], found["studies_with_both"]) == ("review2.csv", 8, 7)
    assert [found[d] for d in D_MEASURES] == [saved["impact"][d]["value"] for d in D_MEASURES]
    assert found["corrected2_upper"] == saved["outcomes"][1]["corrected"]["upper"]
    assert found["uncorrected1"] == saved["outcomes"][0]["uncorrected"]["estimate"]
    assert (folder / "histograms.png").read_bytes().startswith(b"\x89PNG")
    assert absorb("collect", folder, "--format", "csv").stdout == (
        (folder / "summary.csv").read_text()
    )


def test_an_unrun_shard_is_missing_but_fails_no_other(absorb, tables, folder, monkeypatch):
    for name in ("review1", "review3", "review5"):
        shutil.rmtree(folder / name)
    for part, value in {"ID": 0, "MIN": 0, "MAX": 1, "COUNT": 2}.items():
        monkeypatch.setenv(f"SLURM_ARRAY_TASK_{part}", str(value))
    shard = absorb("batch", tables, "-o", folder, *QUICK, "--format", "table")
    assert (shard.exit_code, shard.stdout) == (0, "Shard 1/2: 3 reviews: 3 converged.\n")
    run = absorb("collect", folder, "--format", "table")
    assert run.exit_code == 1
    assert "D over 3 reviews" in run.stdout
    assert "review3: Not run yet." in run.stdout
    assert summary_rows(folder)["review5"]["status"] == "missing"


def test_a_batch_that_cannot_be_written_to_is_still_read(absorb, folder):
    (folder / "summary.csv").unlink()
    (folder / "summary.csv").mkdir()
    run = absorb("collect", folder)
    assert run.exit_code == 0
    assert f"Warning: Saving would replace {folder / 'summary.csv'}" in run.stderr
    assert json.loads(run.stdout)["counts"]["converged"] == 6


@pytest.mark.parametrize(
    ("manifest", "message"),
    [
        (None, "holds no batch.json"),
        ("{", "is damaged"),
        ("[]", "is damaged"),
        ('{"schema": 1, "reviews": [{}]}', "is damaged"),
        ('{"schema": 2}', "Upgrade absorb"),
    ],
)
def test_what_is_not_a_batch_is_refused(absorb, tmp_path, manifest, message):
    if manifest:
        (tmp_path / "batch.json").write_text(manifest)
    run = absorb("collect", tmp_path)
    assert run.exit_code == 2
    assert message in run.stderr
    assert len(list(tmp_path.iterdir())) == bool(manifest)


def test_only_converged_corrected_fits_are_evaluated():
    counted = [row(0.1, first=True), row(0.2, True, True), row(0.6, first=True), row(0.3)]
    left_out = [row(0.9, True, True, "not_converged"), row(None, status="failed"), row(None)]
    found = meta_evaluation(counted + left_out)
    assert found["reviews"] == 4
    assert found["quantiles"]["D1"]["50"] == pytest.approx(0.25)
    assert found["quantiles"]["D1"]["100"] == 0.6
    assert found["significance_changes"] == {"first": 3, "second": 1, "both": 1, "either": 3}
    assert meta_evaluation(left_out) is None


def test_the_papers_figures_stand_beside_ours():
    assert papers_evaluation()["quantiles"]["D2"]["95"] == 0.37
    lines = [
        " ".join(line.split())
        for line in batch_text(batch_document([row(0.5)]), each_review=True).split("\n")
    ]
    assert "90% 0.50 (0.29) 0.50 (0.29) 0.50 0.50 (0.24)" in lines
    assert "Second outcome 0 (0.0%) 79 (10.6%)" in lines


def test_histogram_bins_go_by_the_printed_value():
    shares = percent_per_bin([0.0, 0.0496, 0.15, 1.0])
    assert {i: share for i, share in enumerate(shares) if share} == {0: 25, 1: 25, 3: 25, 19: 25}
