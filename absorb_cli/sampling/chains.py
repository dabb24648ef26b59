"""Advance several chains together, on at most `jobs` CPUs."""

import math
import multiprocessing
import signal
import sys
from collections.abc import Callable, Iterator, Sequence
from concurrent.futures import ThreadPoolExecutor
from contextlib import ExitStack, contextmanager, suppress
from multiprocessing.connection import Connection, wait
from typing import Any

import numpy as np

from absorb_cli.common.arrays import Floats
from absorb_cli.common.errors import EngineError
from absorb_cli.common.messages import option
from absorb_cli.sampling.jags import Chain

# Takes a number of iterations, and a callback for the iterations done over all chains.
# Returns the new draws, shaped (chain, draw, parameter).
Extend = Callable[[int, Callable[[int], None]], Floats]
# The shortest turn is this share of an extension.
SHORTEST_TURN = 0.01


@contextmanager
def running(
    chains: Sequence[Chain], jobs: int, meanwhile: Callable[[], object]
) -> Iterator[Extend]:
    """Keep the chains alive between extensions; no worker outlives the block.

    `meanwhile` is called while workers sample, if there are workers.
    """
    # A daemonic process, such as a worker of a pool, may not have children.
    if jobs == 1 or multiprocessing.current_process().daemon:
        yield lambda count, report: _extend_here(chains, count, report)
        return
    # The thread starts after the workers are forked, and is joined after they are killed.
    with ThreadPoolExecutor(max_workers=1) as dispatcher, ExitStack() as stack:
        pipes = [stack.enter_context(_worker(chain)) for chain in chains]

        def extend(count: int, report: Callable[[int], None]) -> Floats:
            draws = dispatcher.submit(_extend_in_workers, pipes, jobs, count, report)
            meanwhile()
            return draws.result()

        yield extend


def _extend_here(chains: Sequence[Chain], count: int, report: Callable[[int], None]) -> Floats:
    pieces = []
    done = 0
    while done < count * len(chains):
        pieces.append(chains[done // count].advance(count - done % count))
        done += len(pieces[-1])
        report(done)
    return np.concatenate(pieces).reshape(len(chains), count, -1)


def _extend_in_workers(
    pipes: Sequence[Connection], jobs: int, count: int, report: Callable[[int], None]
) -> Floats:
    """A process per chain, taking turns in short slices, so three chains fill two CPUs."""
    pieces: dict[Any, list[Floats]] = {pipe: [] for pipe in pipes}
    left: dict[Any, int] = dict.fromkeys(pipes, count)
    busy: list[Any] = []
    try:
        while any(left.values()):
            # Turns shorten toward the end, so that no CPU waits long for the last.
            share = max(sum(left.values()) // (2 * len(pipes)), math.ceil(SHORTEST_TURN * count))
            idle = [pipe for pipe in pipes if left[pipe] and pipe not in busy]
            for pipe in sorted(idle, key=lambda pipe: -left[pipe])[: jobs - len(busy)]:
                pipe.send(min(left[pipe], share))
                busy.append(pipe)
            for ready in wait(busy):
                answer = busy.pop(busy.index(ready)).recv()
                if isinstance(answer, str):
                    raise EngineError(answer)
                pieces[ready].append(answer)
                left[ready] -= len(answer)
            report(count * len(pipes) - sum(left.values()))
    except (EOFError, OSError):
        raise EngineError(
            "A chain's process died, perhaps for lack of memory. Try again with "
            + option("jobs", 1)
            + "."
        ) from None
    return np.stack([np.concatenate(pieces[pipe]) for pipe in pipes])


@contextmanager
def _worker(chain: Chain) -> Iterator[Connection]:
    # Forking shares the imports, but is unsafe off Linux.
    context: Any = multiprocessing.get_context("fork" if sys.platform == "linux" else "spawn")
    ours, theirs = context.Pipe()
    process = context.Process(target=_serve, args=(chain, theirs, ours), daemon=True)
    process.start()
    try:
        theirs.close()
        yield ours
    finally:
        process.kill()
        process.join()
        ours.close()


def _serve(chain: Chain, pipe: Connection, parents_end: Connection) -> None:
    signal.signal(signal.SIGINT, signal.SIG_IGN)
    # With this copy closed, the parent's death ends the pipe, and so this process.
    parents_end.close()
    with suppress(EOFError, ConnectionError):
        while True:
            try:
                pipe.send(chain.advance(pipe.recv()))
            except EngineError as error:
                # As text: the JagsError behind it cannot be pickled.
                pipe.send(str(error))
