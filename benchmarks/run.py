"""Print each speed and memory target beside what this machine gives: `make bench`.

Name groups to run only those: `python benchmarks/run.py simulate estimators`.
"""

import os

# One thread for the peers' linear algebra too. This must precede the import of NumPy.
os.environ["OPENBLAS_NUM_THREADS"] = "1"

import subprocess
import sys
from concurrent.futures import ThreadPoolExecutor
from functools import partial
from typing import Any

import numpy as np
import plain
import polars as pl
from files import files
from MFDFA import MFDFA
from scipy import stats
from statsmodels.tsa.stattools import acf as statsmodels_acf
from timing import Task, peak_megabytes, ratio, seconds, show

import orderflow_core as of
from orderflow_core import trades
from orderflow_core._inference.grids import lambda_grid
from orderflow_core._util.bitwise import _has_fast_deposit

SIZES = of.Pareto(1.5)
LAGS = of.log_lags(1, 1e4, 49)  # 45 lags
STEPS = 20_000_000


def plain_measure(n: int) -> object:
    return plain.acf(plain.fixed_n(n, STEPS), LAGS)


def simulate() -> None:
    cases = [
        (f"N = {n}", target, partial(plain.fixed_n, n), of.FixedNModel(SIZES, n))
        for n, target in [(1, "≥ 4"), (5, "≥ 8"), (50, "≥ 8")]
    ]
    cases.append(("λ = 0.3", "≥ 4", partial(plain.arrivals, 0.3), of.LambdaModel(SIZES, 0.3)))
    for name, target, loop, model in cases:
        ratio(
            f"plain loop / simulate, {name}",
            target if _has_fast_deposit() else "",  # The targets are for a processor with pdep.
            partial(loop, STEPS),
            partial(model.simulate, STEPS, rng=0),
        )


def portable() -> None:
    """`simulate` without the instruction pdep, which Apple silicon and other ARM chips lack."""
    if not _has_fast_deposit():
        print("This processor has no fast pdep, so the group `simulate` times that path.")
        return
    print("Compiled for an x86 with no pdep and, like Apple silicon, 128-bit vectors:", flush=True)
    older = {"NUMBA_CPU_NAME": "x86-64-v2", "NUMBA_CPU_FEATURES": ""}
    subprocess.run([sys.executable, __file__, "simulate"], env=os.environ | older, check=True)


def measure() -> None:
    for n in (5, 50):
        tuned = partial(of.FixedNModel(SIZES, n).measure, LAGS, STEPS, rng=0)
        ratio(f"plain loop and acf / measure, N = {n}", "≥ 15", partial(plain_measure, n), tuned)
    runs = partial(of.FixedNModel(SIZES, 5).measure, LAGS, 5e7, 16, rng=0, progress=False)
    with ThreadPoolExecutor(1) as one, ThreadPoolExecutor(2) as two:
        ratio("one thread / two", "≥ 1.7", partial(runs, executor=one), partial(runs, executor=two))
    code = "import orderflow_core as of; of.FixedNModel(of.Pareto(1.5), 5).measure({}, {}, {})"
    small, large = (
        peak_megabytes(code.format(LAGS.tolist(), steps, "progress=False")) for steps in (1e7, 1e9)
    )
    show("extra memory at 1e9 steps over 1e7", large - small, "≤ 50 MB", f"{large:.0f} MB in all")


def corners() -> None:
    """The simulator as the book uses it: in short runs, and with weights."""
    with ThreadPoolExecutor(1) as one, ThreadPoolExecutor(2) as two:

        def runs(model: of.FixedNModel, steps: int, threads: ThreadPoolExecutor = one) -> Task:
            count = 4 * STEPS // steps
            return partial(
                model.measure, LAGS, steps, count, rng=0, executor=threads, progress=False
            )

        # On a shared machine two cores may not be twice one, which bounds the gains below.
        spin = [partial(lambda t: list(t.map(plain.words, [STEPS] * 16)), t) for t in (one, two)]
        ratio("the bare generator, one thread / two", "≥ 1.7", *spin, repeats=41)
        few, many = of.FixedNModel(SIZES, 5), of.FixedNModel(SIZES, 50)
        unequal = of.FixedNModel(SIZES, 50, weights=1 / np.arange(1, 51))
        ratio("50 unequal weights / equal", "≤ 2", runs(unequal, STEPS), runs(many, STEPS))
        lognormal = of.FixedNModel(of.Distribution(stats.lognorm(1.5)), 5)
        varied = of.FixedNModel([of.Pareto(alpha) for alpha in np.linspace(1.2, 1.8, 50)], 50)
        for steps in (STEPS, 20_000):
            name = f"runs of {steps:,}"
            ratio(f"lognormal / Pareto, {name}", "≤ 2", runs(lognormal, steps), runs(few, steps))
            ratio(f"50 laws / one, {name}", "≤ 2", runs(varied, steps), runs(many, steps))
        for model in (few, many):
            long, short, name = runs(model, STEPS), runs(model, 20_000), f"N = {model.n}"
            words = partial(plain.words, 4 * STEPS)
            ratio(f"a step of measure / a random word, {name}", "≤ 7", long, words)
            ratio(f"runs of 20,000 / long runs, {name}", "≤ 1.5", short, long)
            shared = runs(model, 20_000, two)
            ratio(f"short runs, one thread / two, {name}", "≥ 1.7", short, shared, repeats=41)


def theory() -> None:
    for spacing in (np.geomspace, np.linspace):
        lags = spacing(1, 1e6, 100).round()
        (taken,) = seconds(partial(of.theory.exact_acf, of.FixedNModel(SIZES, 5), lags))
        show(f"exact_acf, 100 lags to 1e6 by {spacing.__name__}", taken * 1e3, "≤ 50 ms")

    def with_a_new_law() -> object:
        return of.theory.exact_acf(of.FixedNModel(of.Distribution(stats.lognorm(1.5)), 5), lags)

    show("the same, with a new Distribution", *seconds(with_a_new_law), "≤ 1 s")


def estimators() -> None:
    model = of.LambdaModel(SIZES, 0.3)
    signs, noise = model.simulate(1e7, rng=0).signs, np.random.default_rng(0).normal(size=10**7)
    scales, every = np.geomspace(10, 1e5, 30).round().astype(int), np.arange(10_001)
    peer = partial(statsmodels_acf, nlags=10_000, adjusted=True, fft=True)
    tasks = {
        "dfa": lambda size: of.dfa(noise[:size], scales),
        "acf of signs": lambda size: of.acf(signs[:size], LAGS),
        "acf of floats": lambda size: of.acf(noise[:size], every),
        "λ model": lambda size: model.simulate(size, rng=0),
    }
    mfdfa = partial(MFDFA, noise[: 10**6], scales, q=2, order=1)
    ratio("MFDFA / dfa, 1e6 points", "≥ 30", mfdfa, partial(tasks["dfa"], 10**6))
    for name, x, target in [("acf of signs", signs, "≥ 30"), ("acf of floats", noise, "≥ 1")]:
        ratio(f"statsmodels / {name}, 1e7", target, partial(peer, x), partial(tasks[name], 10**7))
    for name, task in tasks.items():
        ratio(f"{name}, 1e7 points / 1e6", "≤ 13", partial(task, 10**7), partial(task, 10**6))


def wallets() -> None:
    """`trader_runs` on 1e7 trades by 100,000 traders, whose names are 42 characters long."""
    setup = (
        "import numpy as np, polars as pl, orderflow_core as of; rng = np.random.default_rng(0); "
        "signs = rng.choice(np.int8([-1, 1]), 10**7); who = rng.integers(10**5, size=10**7); "
        "names = pl.Series([f'0x{rng.bytes(20).hex()}' for _ in range(10**5)]).gather(who)"
    )
    made: dict[str, Any] = {}
    exec(setup, made)
    runs = (partial(of.trader_runs, made["signs"], made[key]) for key in ("names", "who"))
    ratio("trader_runs, 1e7 addresses / whole numbers", "≤ 4", *runs, repeats=3)
    peak = peak_megabytes(f"{setup}; of.trader_runs(signs, names)")
    show("trader_runs, 1e7 addresses, peak memory", peak, "≤ 1000 MB")
    flow = of.FixedNModel(SIZES, 50).simulate(1e7, rng=0, record=True)
    steps, brokers = pl.int_range(pl.len()), pl.Series([f"B{i}" for i in range(50)])
    table = pl.DataFrame({"sign": flow.signs, "trader": brokers.gather(flow.traders)})
    table = table.with_columns(
        time=steps.cast(pl.Datetime("ns")), size=steps % 7 + 1.0, price=steps / 1e3
    )
    read = trades.read(table, merge=False)
    lengths = partial(of.trader_runs, read.table["sign"], read.table["trader"])
    ratio("trades.runs / trader_runs, 1e7 trades", "≤ 3", partial(trades.runs, read), lengths, 5)


def fit() -> None:
    model = of.FixedNModel(SIZES, 5)
    short, long = (model.simulate(steps, rng=0).signs for steps in (1e5, 1e6))
    fits = [partial(of.fit_model, signs, rng=0) for signs in (short, long)]
    on_short, on_long = seconds(*fits, repeats=5)
    show("fit_model, 1e5 signs", on_short, "≤ 2 s")
    show("fit_model, 1e6 signs", on_long, "≤ 3 s")
    arrivals = partial(of.fit_model, short, model="lambda", rng=0)
    (taken,) = seconds(lambda: (lambda_grid.cache_clear(), arrivals()), repeats=3)
    show("fit_model, the λ model, 1e5 signs", taken, "≤ 5 s")
    (taken,) = seconds(partial(trades.analyze, short))
    show("analyze, 1e5 signs", taken * 1e3, "≤ 500 ms")


def compare() -> None:
    def market(steps: int) -> pl.DataFrame:
        model = of.FixedNModel(SIZES, 1000, weights=1 / np.arange(1, 1001))
        flow = model.simulate(steps, rng=0, record=True)
        waits = np.random.default_rng(0).exponential(1e9, steps)
        time = pl.Series(np.cumsum(waits).astype(np.int64)).cast(pl.Datetime("ns"))
        return pl.DataFrame({"sign": flow.signs, "trader": flow.traders, "time": time})

    small, large = seconds(*(partial(trades.compare, market(n)) for n in (10**5, 10**6)), repeats=3)
    show("compare, six theories, 1e5 trades by 1,000 traders", small, "≤ 20 s")
    show("compare, 1e6 trades / 1e5", large / small, "≤ 13")


if __name__ == "__main__":
    every = (simulate, portable, measure, corners, theory, estimators, wallets, fit, compare, files)
    groups = {group.__name__: group for group in every}
    for name in sys.argv[1:] or groups:
        groups[name]()
