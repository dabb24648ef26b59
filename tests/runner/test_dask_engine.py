import pickle
import signal

import distributed
import pytest

from absorb_cli.common.errors import EngineError
from absorb_cli.runner import dask_engine
from absorb_cli.runner.run import Counts, Execution, run_tasks, task_states
from absorb_cli.storage.output import OutputFolder
from tests.processes import is_gone, wait_until
from tests.runner.toy_tasks import Toy, run_toys


@pytest.mark.slow
def test_failures_on_a_cluster(tmp_path, start, start_node, monkeypatch):
    scheduler = start_node()
    address = scheduler.address

    # A batch waits for its first worker, and a bad task then costs only itself.
    workers = []

    def join_late(counts, ended):
        if counts.no_workers and not workers:
            workers.append(start_node(address))

    tasks = [Toy(action, action) for action in ("refuse", "die", "hang", "finish")]
    execution = Execution(scheduler=address, timeout=2)
    counts = run_tasks(tasks, OutputFolder(tmp_path), execution, join_late)
    assert counts == Counts(4, finished=1, failed=3)
    causes = [state.cause for state in task_states(tasks, tmp_path).values()]
    for cause, expected in zip(causes, ("The job said no", "died", "Timed out"), strict=False):
        assert expected in cause

    # A coordinator that is killed leaves nothing running on the cluster.
    script = (
        "import sys; from tests.runner.toy_tasks import *; folder = Path(sys.argv[1]);"
        "run_toys([Toy('a', 'hang', trace=folder / 'trace')], folder, scheduler=sys.argv[2])"
    )
    coordinator = start("-c", script, tmp_path, address)
    wait_until((tmp_path / "trace").exists)
    coordinator.send_signal(signal.SIGKILL)
    wait_until(lambda: is_gone(int((tmp_path / "trace").read_text())))

    # Another Python or release might give other results.
    with monkeypatch.context() as patch:
        patch.setattr(dask_engine, "_INSTALL", "absorb on Python 2.7")
        with pytest.raises(EngineError, match=f"worker {workers[0].address}: .* Python 2.7"):
            run_toys([Toy("b")], tmp_path, scheduler=address)

    # Losing the scheduler ends the batch, and keeps what was finished.
    def lose_the_scheduler(counts, ended):
        if ended:
            scheduler.kill()

    tasks = [Toy("c"), Toy("d", "hang")]
    with pytest.raises(EngineError, match="Lost the Dask scheduler"):
        run_tasks(tasks, OutputFolder(tmp_path), Execution(scheduler=address), lose_the_scheduler)
    assert [s.status for s in task_states(tasks, tmp_path).values()] == ["finished", "missing"]


def test_a_worker_without_absorb_is_reported_and_survives(tmp_path, start_node):
    address = start_node(has_absorb=False).address
    worker = start_node(address, has_absorb=False)
    with pytest.raises(EngineError, match=rf"{worker.address}: no absorb here\. Install the"):
        run_toys([Toy("a")], tmp_path, scheduler=address)
    assert worker.poll() is None


def test_a_late_worker_with_another_absorb_is_refused_by_name(tmp_path, start_node):
    address, workers = start_node().address, []

    def join_late(counts, ended):
        if counts.no_workers and not workers:
            workers.append(start_node(address, version="0.0"))

    with pytest.raises(EngineError) as refusal:
        run_tasks([Toy("a")], OutputFolder(tmp_path), Execution(scheduler=address), join_late)
    assert f"worker {workers[0].address}: it has absorb 0.0 on Python" in str(refusal.value)


def test_no_bytecode_is_sent(tmp_path, start_node, monkeypatch):
    sent = []

    def submit(client, function, *arguments, **options):
        sent.append(function)
        raise ConnectionError

    monkeypatch.setattr(distributed.Client, "submit", submit)
    with pytest.raises(EngineError):
        run_toys([Toy("a")], tmp_path, scheduler=start_node().address)
    # The standard pickler names functions, and refuses one that has no name to import.
    assert pickle.loads(pickle.dumps(sent)) == [pickle.loads]
