"""Independent runs, shared out over threads or an executor."""

import os
import queue
import threading
import warnings
from collections.abc import Callable, Sequence
from concurrent.futures import BrokenExecutor, Executor, Future, ThreadPoolExecutor
from contextlib import suppress
from typing import TypeAlias, TypeVar

T = TypeVar("T")
Tick: TypeAlias = Callable[[int], object]
"""Called with the steps just done. It raises to stop the run."""


class _Stopped(Exception):
    """Ends a run whose result is no longer wanted."""


def share_out(
    jobs: Sequence[Callable[[Tick], T]], steps: Sequence[int], executor: Executor | None, bar: Tick
) -> list[T]:
    """The jobs' results, in order. `steps` is the work in each, for the progress bar."""
    if executor is None:
        if len(jobs) == 1:
            return [jobs[0](bar)]
        with ThreadPoolExecutor(cores()) as threads:
            return share_out(jobs, steps, threads, bar)

    stop, lock = threading.Event(), threading.Lock()

    def tick(done: int) -> None:
        if stop.is_set():
            raise _Stopped
        with lock:
            bar(done)

    local = isinstance(executor, ThreadPoolExecutor)
    futures: dict[Future[T], int] = {}
    finished: queue.SimpleQueue[Future[T]] = queue.SimpleQueue()
    results: dict[int, T] = {}
    try:
        for i, job in enumerate(jobs):
            future = executor.submit(job, tick if local else _no_tick)
            futures[future] = i
            future.add_done_callback(finished.put)
        while len(results) < len(jobs):
            with suppress(queue.Empty):  # Without a timeout, Windows would not see a Ctrl-C.
                future = finished.get(timeout=0.2)
                results[futures[future]] = future.result()
                if not local:
                    bar(steps[futures[future]])
    except BrokenExecutor:
        # A process pool that loses one worker takes no more work. Each run has its own seed,
        # so the lost ones give the same numbers here.
        warnings.warn("the executor broke; finishing on local threads", stacklevel=3)
        lost = [i for i in range(len(jobs)) if i not in results]
        redone = share_out([jobs[i] for i in lost], [steps[i] for i in lost], None, bar)
        results.update(zip(lost, redone, strict=True))
    finally:
        stop.set()
        for future in futures:
            future.cancel()
    return [results[i] for i in range(len(jobs))]


def _no_tick(done: int) -> None:
    """Does nothing: a job in another process cannot reach the progress bar."""


def cores() -> int:
    return len(os.sched_getaffinity(0)) if hasattr(os, "sched_getaffinity") else os.cpu_count() or 1
