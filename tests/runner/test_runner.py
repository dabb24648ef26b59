import itertools
import json
import os
import signal
import sys
from dataclasses import replace
from functools import partial

import pytest

from absorb_cli.commands.batch_options import progress_text
from absorb_cli.common.errors import InputError
from absorb_cli.runner import ledger, pool
from absorb_cli.runner.run import (
    Counts,
    Execution,
    Shard,
    State,
    derive_seed,
    run_tasks,
    task_states,
    write_summary,
)
from absorb_cli.storage.output import OutputFolder
from tests.processes import is_gone, wait_until
from tests.runner.toy_tasks import Toy, run_toys
from tests.storage.folders import killed_at, saved_files

TOYS = [Toy(name) for name in "abcde"]


def worker_of(folder):
    return int((folder / "pid").read_text())


def test_a_worker_is_reused_and_then_stopped(tmp_path):
    assert run_toys(TOYS, tmp_path, jobs=1) == Counts(5, finished=5)
    assert (tmp_path / "a" / "first.bin").read_bytes() == b"\0\xff"
    (worker,) = {worker_of(tmp_path / toy.name) for toy in TOYS}
    assert worker != os.getpid()
    assert is_gone(worker)


def test_a_worker_is_replaced_before_it_can_grow(tmp_path, monkeypatch):
    monkeypatch.setattr(pool, "JOBS_PER_WORKER", 2)
    assert run_toys(TOYS, tmp_path, jobs=1) == Counts(5, finished=5)
    assert len({worker_of(tmp_path / toy.name) for toy in TOYS}) == 3


def test_no_more_workers_than_the_job_was_given_cpus(tmp_path, monkeypatch):
    monkeypatch.setenv("SLURM_CPUS_PER_TASK", "1")
    run_toys(TOYS, tmp_path, jobs=4)
    assert len({worker_of(tmp_path / toy.name) for toy in TOYS}) == 1


@pytest.mark.parametrize(
    ("action", "cause"),
    [
        ("refuse", "The job said no."),
        ("bug", "Unexpected ZeroDivisionError: oops"),
        ("die", "worker process died"),
        ("hang_in_native_code", "Timed out after 2 s"),
    ],
)
def test_a_failure_costs_one_task_and_is_tried_again(tmp_path, action, cause):
    tasks = [Toy("before"), Toy("bad", action), Toy("after")]
    assert run_toys(tasks, tmp_path, jobs=1, timeout=2) == Counts(3, finished=2, failed=1)
    state = task_states(tasks, tmp_path)["bad"]
    assert state.status == "failed"
    assert cause in state.cause
    tasks[1] = Toy("bad")
    assert run_toys(tasks, tmp_path) == Counts(3, skipped=2, finished=1)


def test_a_worker_that_dies_between_tasks_costs_nothing(tmp_path):
    def kill_the_worker(counts, ended):
        if ended and counts.left:
            os.kill(worker_of(tmp_path / ended[0]), signal.SIGKILL)

    counts = run_tasks(TOYS[:3], OutputFolder(tmp_path), Execution(jobs=1), kill_the_worker)
    assert counts == Counts(3, finished=3)


def test_a_job_is_made_only_when_a_worker_is_free(tmp_path):
    finished_by_then = []

    class Watched:
        fingerprint = "first"

        def __init__(self, name):
            self.name = name

        def job(self):
            finished_by_then.append(len(list(tmp_path.glob("*/result"))))
            return Toy(self.name).run

    run_toys([Watched(name) for name in "abcd"], tmp_path, jobs=1)
    assert finished_by_then == [0, 1, 2, 3]


def test_a_new_fingerprint_replaces_our_files_and_keeps_the_users(tmp_path):
    run_toys([Toy("a")], tmp_path)
    (tmp_path / "a" / "notes.txt").write_text("mine")
    changed = Toy("a", fingerprint="second")
    assert task_states([changed], tmp_path)["a"].status == "missing"
    assert run_toys([changed], tmp_path).finished == 1
    names = {path.name for path in (tmp_path / "a").iterdir()}
    assert names == {"second.bin", "pid", "result", "task.json", "notes.txt", ".absorb"}


def test_a_failed_replacement_hides_the_old_result_without_losing_it(tmp_path):
    run_toys([Toy("a")], tmp_path)
    before = saved_files(tmp_path)
    for fingerprint in ("second", "third"):
        run_toys([Toy("a", "refuse", fingerprint)], tmp_path)
    assert not (tmp_path / "a" / "result").exists()
    assert run_toys([Toy("a")], tmp_path) == Counts(1, skipped=1)
    assert saved_files(tmp_path) == before


@pytest.mark.parametrize(
    ("name", "content"),
    [("result", None), ("result", "fir"), ("task.json", None), ("task.json", '{"schema": 1')],
)
def test_a_damaged_folder_is_redone(tmp_path, name, content):
    run_toys(TOYS[:2], tmp_path)
    (tmp_path / "a" / name).unlink()
    if content:
        (tmp_path / "a" / name).write_text(content)
    assert task_states(TOYS, tmp_path)["a"].status == "missing"
    assert run_toys(TOYS[:2], tmp_path) == Counts(2, skipped=1, finished=1)


@pytest.mark.parametrize("wanted", ["old", "new"])
def test_a_save_killed_at_any_step_leaves_one_whole_result(tmp_path, wanted):
    results = {name: {"draws": name, "result": name} for name in ("old", "new")}
    found = []
    for step in itertools.count():
        folder = OutputFolder(tmp_path / str(step))
        ledger.save(folder, "old", results["old"])
        killed = killed_at(step, partial(ledger.save, folder, "new", results["new"]))
        found.append(ledger.recover(folder, wanted))
        if not found[-1]:
            assert wanted == "new" or ledger.recover(folder, "new")
            assert ledger.save(folder, wanted, results[wanted]) == State("finished")
        assert {(folder.path / name).read_text() for name in ("draws", "result")} == {wanted}
        assert folder.notices == []
        if not killed:
            break
    assert (found[0], found[-1]) == (wanted == "old", wanted == "new")


def test_a_file_that_appears_in_mid_run_costs_one_task_and_is_kept(tmp_path):
    def intrude(counts, ended):
        (tmp_path / "a").mkdir(exist_ok=True)
        (tmp_path / "a" / "result").write_text("mine")

    counts = run_tasks(TOYS[:2], OutputFolder(tmp_path), Execution(jobs=1), intrude)
    assert counts == Counts(2, finished=1, failed=1)
    assert str(tmp_path / "a" / "result") in task_states(TOYS, tmp_path)["a"].cause
    assert (tmp_path / "a" / "result").read_text() == "mine"


def test_a_record_cannot_name_files_outside_its_folder(tmp_path):
    (tmp_path / "precious").write_text("mine")
    (tmp_path / "a").mkdir()
    record = {"schema": 1, "fingerprint": "other", "files": ["../precious"], "sha256": ""}
    (tmp_path / "a" / "task.json").write_text(json.dumps(record))
    assert ledger.save(OutputFolder(tmp_path / "a"), "new", {"result": ""}) == State("finished")
    assert (tmp_path / "precious").read_text() == "mine"


def test_a_later_releases_work_is_not_overwritten(tmp_path):
    (tmp_path / "a").mkdir()
    (tmp_path / "a" / "task.json").write_text('{"schema": 2}')
    with pytest.raises(InputError, match="Upgrade absorb"):
        run_toys(TOYS, tmp_path)


def test_names_must_differ_by_more_than_case(tmp_path):
    with pytest.raises(ValueError, match="same name"):
        run_toys([Toy("a"), Toy("A")], tmp_path)


def test_shards_divide_the_tasks_in_whatever_order_they_come(tmp_path):
    assert run_toys(TOYS, tmp_path, shard=Shard(1, 2)) == Counts(3, finished=3)
    assert task_states(TOYS, tmp_path)["b"].status == "missing"
    assert run_toys(TOYS[1:] + TOYS[:1], tmp_path, shard=Shard(2, 2)) == Counts(2, finished=2)
    assert run_toys(TOYS, tmp_path, shard=Shard(9, 9)) == Counts(0)


def test_a_slow_shard_does_not_leave_its_stale_summary(tmp_path):
    done = ["slow"]

    def summarise_slowly():
        text = " ".join(done)
        if "quick" not in done:
            done.append("quick")
            write_summary(OutputFolder(tmp_path), lambda: {"summary": " ".join(done)})
        return {"summary": text}

    write_summary(OutputFolder(tmp_path), summarise_slowly)
    assert (tmp_path / "summary").read_text() == "slow quick"


@pytest.mark.parametrize("stop", [signal.SIGKILL, signal.SIGTERM, signal.SIGINT])
def test_no_worker_outlives_its_coordinator(tmp_path, start, stop):
    action = "hang_in_native_code" if sys.platform == "linux" else "hang"
    script = (
        "from tests.runner.toy_tasks import *; folder = Path(sys.argv[1]);"
        f"run_toys([Toy('a', '{action}', trace=folder / 'trace')], folder)"
    )
    coordinator = start("-c", "import sys;" + script, tmp_path)
    wait_until((tmp_path / "trace").exists)
    coordinator.send_signal(stop)
    wait_until(lambda: is_gone(int((tmp_path / "trace").read_text())))
    assert task_states([Toy("a")], tmp_path)["a"].status == "missing"


def test_derived_seeds_never_change():
    assert derive_seed(1, "review") == 198583178137695
    assert len({derive_seed(1, "12"), derive_seed(11, "2"), derive_seed(1, "2")}) == 3


def slurm_array(own, first, last, count, step=1):
    values = {"ID": own, "MIN": first, "MAX": last, "COUNT": count, "STEP": step}
    return {f"SLURM_ARRAY_TASK_{name}": str(value) for name, value in values.items()}


@pytest.mark.parametrize(
    ("environment", "shard"),
    [
        ({}, Shard(1, 1)),
        (slurm_array(3, 1, 8, 8), Shard(3, 8)),
        (slurm_array(0, 0, 3, 4), Shard(1, 4)),
        (slurm_array(20, 10, 30, 3, step=10), Shard(2, 3)),
    ],
)
def test_the_shard_comes_from_a_slurm_array(environment, shard):
    assert Shard.from_slurm(environment) == shard


@pytest.mark.parametrize("environment", [slurm_array(3, 1, 5, 3), {"SLURM_ARRAY_TASK_ID": "3"}])
def test_an_array_that_does_not_give_a_shard_is_refused(environment):
    with pytest.raises(InputError, match=r"--array=1-5:2, or .* --shard I/N"):
        Shard.from_slurm(environment)


def test_time_left_goes_by_this_runs_pace():
    counts = Counts(100, skipped=50, finished=9, failed=1)
    assert progress_text(counts, "reviews", 60) == (
        "60 of 100 reviews done, 50 of them earlier, 1 failed, about 4 min left"
    )
    assert "waiting for a worker" in progress_text(replace(counts, no_workers=True), "reviews", 60)
