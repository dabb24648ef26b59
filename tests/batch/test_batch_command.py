import json
import os
import shutil
import signal
import subprocess

import psutil
import pytest

from absorb_cli import load_result
from absorb_cli.batch.inputs import find_inputs
from absorb_cli.batch.reviews import BatchOptions, plan_batch
from absorb_cli.common.errors import InputError
from absorb_cli.reading.options import ReadOptions
from absorb_cli.storage.output import OutputFolder
from tests.batch.helpers import QUICK, summary_rows, write_table
from tests.processes import PATIENCE_SECONDS, is_gone, wait_until
from tests.storage.folders import saved_files

BATCH = ("-m", "absorb_cli", "batch")


def test_each_review_has_a_seed_with_which_fit_repeats_it(absorb, tables, unbroken):
    rows = summary_rows(unbroken)
    assert len({row["seed"] for row in rows.values()}) == 6
    saved = json.loads((unbroken / "review3" / "result.json").read_text())
    assert saved["settings"]["seed"] == int(rows["review3"]["seed"])
    options = ("--seed", saved["settings"]["seed"], "--outcomes", "auto", "--jobs", 1, *QUICK)
    assert json.loads(absorb("fit", tables / "review3.csv", *options).stdout) == saved
    assert load_result(unbroken / "review3").draws


def test_a_rerun_redoes_nothing(absorb, tables, unbroken, tmp_path):
    folder = shutil.copytree(unbroken, tmp_path / "out")
    stamps = {path: path.stat().st_mtime_ns for path in folder.glob("review*/*")}
    run = absorb("batch", tables, "-o", folder, *QUICK, "--quiet")
    assert (run.exit_code, run.stderr) == (0, "")
    assert json.loads(run.stdout)["counts"]["converged"] == 6
    assert {path: path.stat().st_mtime_ns for path in folder.glob("review*/*")} == stamps


@pytest.mark.slow
def test_shards_started_at_once_with_no_usable_home_match_one_run(
    tables, unbroken, tmp_path, start
):
    moved = shutil.copytree(tables, tmp_path / "elsewhere")
    files = sorted((path.name for path in moved.iterdir()), reverse=True)
    # Not even root can write below a file.
    (tmp_path / "file").touch()
    environment = {k: v for k, v in os.environ.items() if not k.startswith(("XDG_", "MPL"))}
    place = {"cwd": moved, "env": environment | {"HOME": str(tmp_path / "file" / "home")}}
    shards = [
        start(*BATCH, *inputs, "-o", "out", *QUICK, "--shard", shard, "-j", 1, "-q", **place)
        for shard, inputs in (("1/3", files), ("2/3", ["."]), ("3/3", ["**/*.csv"]))
    ]
    for shard in shards:
        assert (shard.communicate(timeout=PATIENCE_SECONDS)[1], shard.returncode) == ("", 0)
    ours, theirs = saved_files(moved / "out"), saved_files(unbroken)
    # A recipe's first line says where its sheet lies.
    for files in (ours, theirs):
        for name in [name for name in files if "recipe.toml" in name]:
            if text := files.pop(name):
                files[name] = text.partition(b"\n")[2]
    assert ours == theirs


@pytest.mark.slow
def test_kill_9_and_a_rerun_match_an_unbroken_run(absorb, tables, unbroken, tmp_path, start):
    coordinator = start(*BATCH, tables, "-o", tmp_path, *QUICK, "--jobs", 1)
    wait_until(lambda: list(tmp_path.glob("*/task.json")))
    (worker,) = psutil.Process(coordinator.pid).children()
    coordinator.kill()
    wait_until(lambda: is_gone(worker.pid))
    counts = json.loads(absorb("collect", tmp_path).stdout)["counts"]
    assert counts["converged"] > 0
    assert counts["missing"] == 6 - counts["converged"] > 0
    OutputFolder(tmp_path).remove(["histograms.png"])

    rerun = absorb("batch", tables, "-o", tmp_path, *QUICK)
    assert f"{counts['converged']} of them earlier" in rerun.stderr
    assert saved_files(tmp_path) == saved_files(unbroken)


def test_ctrl_c_is_no_failure_and_leaves_no_worker(tables, tmp_path, start):
    coordinator = start(
        *(*BATCH, tables, "-o", tmp_path, "--iterations", 10**7, "-q"),
        stdin=subprocess.DEVNULL,
        start_new_session=True,
    )
    workers = wait_until(psutil.Process(coordinator.pid).children)
    os.killpg(coordinator.pid, signal.SIGINT)
    assert coordinator.communicate(timeout=PATIENCE_SECONDS) == ("", "\nInterrupted.\n")
    assert coordinator.returncode == 130
    assert all(is_gone(worker.pid) for worker in workers)
    assert not list(tmp_path.glob("*/task.json"))


def test_bad_files_cost_only_themselves(absorb, tables, unbroken, tmp_path):
    inputs = shutil.copytree(tables, tmp_path / "in")
    folder = shutil.copytree(unbroken, tmp_path / "out")
    (inputs / "review0.csv").write_text("study,y1,s1,y2,s2\nA,1,oops,1,1\nB,1,1,1,oops\n")
    (inputs / "=2+2\x1b[31m.csv").write_text("")
    (inputs / "dangling.csv").symlink_to("nowhere")
    run = absorb("batch", inputs, "-o", folder, *QUICK, "--format", "table", "-j", 1)
    assert run.exit_code == 1
    assert "8 reviews: 5 converged, 3 failed." in run.stdout
    assert "\x1b" not in run.output
    assert "\\x1b[31m" in run.stderr
    rows = summary_rows(folder)
    assert (rows["review0"]["status"], rows["review0"]["D1"]) == ("failed", "")
    assert rows["review0"]["cause"].count("oops") == 2
    assert len((folder / "summary.csv").read_text().splitlines()) == 1 + len(rows)
    assert not (folder / "review0" / "result.json").exists()
    assert "There is no file" in rows["dangling"]["cause"]
    assert rows["_2_2__31m"]["input"].startswith("'=2+2")


def test_new_settings_are_run_and_unconverged_fits_marked(absorb, tables, unbroken, tmp_path):
    folder = shutil.copytree(unbroken, tmp_path / "out")
    options = ("--iterations", 200, "--no-draws", "--seed", 2)
    run = absorb("batch", tables / "review1.csv", "-o", folder, *options)
    assert run.exit_code == 3
    assert "leave out 5 of the reviews" in run.stderr
    ((name, row),) = summary_rows(folder).items()
    assert (name, row["status"]) == ("review1", "not_converged")
    assert row["seed"] != summary_rows(unbroken)["review1"]["seed"]
    assert not (folder / "review1" / "posterior.nc").exists()
    assert (folder / "review2" / "result.json").exists()

    collected = absorb("collect", folder, "--format", "table")
    assert collected.exit_code == 3
    assert "NOT CONVERGED" in collected.stdout
    assert "Quantile" not in collected.stdout


def test_large_reviews_go_first_and_an_edit_in_mid_run_is_noticed(tmp_path):
    write_table(tmp_path / "in" / "a.csv", 0)
    large = tmp_path / "in" / "b.csv"
    large.write_text("x" * 10_000)
    inputs, _ = find_inputs([str(tmp_path / "in")], tmp_path / "out")
    tasks, _ = plan_batch(
        inputs, BatchOptions(ReadOptions(), {}, {"seed": 1}, True), OutputFolder(tmp_path / "out")
    )
    assert [task.name for task in tasks] == ["b", "a"]
    write_table(large, 1)
    with pytest.raises(InputError, match="changed while the batch ran"):
        tasks[0].job()


@pytest.mark.parametrize(
    ("option", "value"),
    [
        *(("--shard", text) for text in ("0/2", "3/2", "2", "a/b")),
        *(("--timeout", text) for text in ("0", "nan")),
        ("--scheduler", ""),
        ("--seed", "-1"),
    ],
)
def test_bad_options_are_refused_before_any_work(absorb, tables, tmp_path, option, value):
    run = absorb("batch", tables, "-o", tmp_path / "out", option, value)
    assert run.exit_code == 2
    assert option in run.stderr
    assert not (tmp_path / "out").exists()


def test_a_fits_folder_is_not_taken_over(absorb, tables, unbroken, tmp_path):
    folder = shutil.copytree(unbroken / "review0", tmp_path / "fit")
    assert absorb("batch", tables, "-o", folder).exit_code == 2
    assert saved_files(folder) == saved_files(unbroken / "review0")
