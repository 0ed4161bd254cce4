"""How the benchmarks time a call, measure its memory and print the result."""

import subprocess
import sys
import time
from collections.abc import Callable

import numpy as np

Task = Callable[[], object]


def seconds(*calls: Task, repeats: int = 9) -> list[float]:
    """The median time of each call. They take turns, so that a busy spell slows them alike."""
    times = np.empty((repeats + 1, len(calls)))
    for row in times:
        for i, call in enumerate(calls):
            start = time.perf_counter()
            call()
            row[i] = time.perf_counter() - start
    return list(np.median(times[1:], axis=0))  # The first round compiles.


def show(name: str, value: float, target: str, detail: str = "") -> None:
    """Print a figure beside its target, such as "≥ 8", or beside none if that is empty."""
    verdict = ""
    if target:
        bound = float(target[2:].split()[0])
        verdict = "met" if (value >= bound if target[0] == "≥" else value <= bound) else "MISSED"
    print(f"{name:<52}{value:8.2f}  {target:<9}{verdict:<8}{detail}", flush=True)


def ratio(name: str, target: str, slow: Task, fast: Task, repeats: int = 9) -> None:
    a, b = seconds(slow, fast, repeats=repeats)
    show(name, a / b, target, f"{a * 1e3:,.1f} ms / {b * 1e3:,.1f} ms")


def peak_megabytes(code: str) -> float:
    """The peak resident memory of a new process that runs `code`. Linux only."""
    report = "print(open('/proc/self/status').read().split('VmHWM:')[1].split()[0])"
    return int(subprocess.check_output([sys.executable, "-c", f"{code}\n{report}"])) / 1024
