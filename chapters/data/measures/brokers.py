"""The direct test on B3's options, where each trade names its broker.

The series are all those with 4,000 market orders or more in their block of days. A broker's run
is an unbroken stretch of one sign among that broker's own trades.
"""

from collections.abc import Callable
from typing import Any

import numpy as np
import polars as pl

import orderflow_core as of

from ._files import OPTIONS, sample
from ._memory import memory

SAMPLES = OPTIONS
LAGS = of.log_lags(1, 10**2.5, 21)
Rule = Callable[[np.ndarray, np.ndarray, float], np.ndarray]
rng = np.random.default_rng(0)


def in_bursts(who: np.ndarray, begins: np.ndarray) -> np.ndarray:
    """A new order for trades listed broker by broker. Each burst gets a random moment."""
    moments = np.sort(who[begins] + rng.random(begins.sum())) % 1
    return np.argsort(moments[np.cumsum(begins) - 1], kind="stable")


def sticky(who: np.ndarray, new_run: np.ndarray, q: float) -> np.ndarray:
    """With chance q, a run that is not finished trades again at once."""
    return in_bursts(who, new_run | (rng.random(who.size) >= q))


def hurried(who: np.ndarray, new_run: np.ndarray, q: float) -> np.ndarray:
    """With chance q, a whole run is executed at one go."""
    return in_bursts(who, new_run | (rng.random(who.size) >= q)[np.cumsum(new_run) - 1])


def pooled(who: np.ndarray, new_run: np.ndarray, q: float) -> np.ndarray:
    """The λ model at a load of 1 − q, whose metaorders are the runs, in a random order."""
    starts, ends_a_run = np.flatnonzero(new_run), [*new_run[1:].tolist(), True]
    waiting = starts[rng.permutation(starts.size)].tolist()
    rate, pool, order = float((1 - q) * new_run.mean()), [], []  # The pool holds next trades.
    for arrival, pick in zip(*rng.random((who.size, 2)).T.tolist(), strict=True):
        if waiting and (arrival < rate or not pool):
            pool.append(waiting.pop())
        slot = int(pick * len(pool))
        order.append(pool[slot])
        if ends_a_run[pool[slot]]:
            del pool[slot]
        else:
            pool[slot] += 1
    return np.array(order)


def same_broker(who: np.ndarray, lags: Any = LAGS) -> list[float]:
    return [np.mean(who[lag:] == who[:-lag]) for lag in lags]


def dealt_again(
    x: np.ndarray, who: np.ndarray, scales: list[int], rule: Rule, q: float | None
) -> dict[str, Any]:
    """Keep each broker's runs, and interleave them by a rule, twenty times.

    Unless it is given, q is set so that a broker trades twice in a row as often as in the data.
    """
    repeats, by_broker = same_broker(who, [1])[0], np.argsort(who, kind="stable")
    x, who = x[by_broker], who[by_broker].astype(int)
    new_run = np.diff(2 * who + (x > 0), prepend=-1) != 0
    if q is None:
        grid = np.linspace(0, 1, 11)
        found = [[same_broker(who[rule(who, new_run, q)], [1])[0] for q in grid] for _ in range(5)]
        q = np.interp(repeats, np.sort(np.mean(found, axis=0)), grid)
    orders = [rule(who, new_run, q) for _ in range(20)]
    return {
        "q": q,
        "gamma": np.mean([of.dfa(x[order], scales).gamma for order in orders]),
        "acf": np.mean([of.acf(x[order], LAGS) for order in orders], axis=0),
        "same_broker": np.mean([same_broker(who[order]) for order in orders], axis=0),
    }


def runs(x: np.ndarray, who: np.ndarray) -> dict[str, Any]:
    lengths, counts = np.unique(of.trader_runs(x, who), return_counts=True)
    return {"run_lengths": lengths, "run_counts": counts}


def exponents(orders: pl.DataFrame) -> dict[str, Any]:
    """What α and γ are measured from."""
    x = orders["sign"].to_numpy()
    from_10 = of.dfa(x, of.log_lags(10, x.size // 10, 20)).gamma
    return memory(x) | {"gamma_from_10": from_10} | runs(x, orders["trader"])


def measure() -> dict[str, Any]:
    results = {}
    for name in SAMPLES:
        orders = sample(name).table
        x = orders["sign"].to_numpy()
        who = 1 + np.unique(orders["trader"].to_numpy(), return_inverse=True)[1]
        same, different = of.split_acf(x, who, LAGS)
        shuffled = [of.split_acf(x, rng.permutation(who), LAGS)[0] for _ in range(20)]
        shifts = np.linspace(0.1 * x.size, 0.9 * x.size, 20).astype(int)
        shifted = [of.split_acf(x, np.roll(who, shift), LAGS)[0] for shift in shifts]
        by_run = orders.group_by("trader", pl.col("sign").rle_id().over("trader")).agg(
            pl.len(), lasts=pl.col("time").max() - pl.col("time").min()
        )
        # One decision may be sent as several market orders in quick succession.
        quick = pl.col("time").diff().dt.total_milliseconds() <= 1000
        follows = (quick & (pl.col("sign").diff() == 0)).over("trader").fill_null(False)
        merged = exponents(orders.filter(~follows))
        as_coins = x.copy()  # Each broker's own signs, shuffled.
        as_coins[np.argsort(who, kind="stable")] = x[np.argsort(who + rng.random(x.size))]
        real = exponents(orders)
        results[name] = real | {
            "as_coins": runs(as_coins, who),
            "by_broker": np.sort(np.bincount(who)[1:])[::-1],
            "seconds_in_a_long_run": by_run.filter(pl.col("len") >= 10)["lasts"]
            .median()
            .total_seconds(),
            "by_second": {key: merged[key] for key in merged if key not in ("lags", "acf")},
            "pairs": {
                "lags": LAGS,
                "same": same,
                "different": different,
                "same_if_shuffled": np.mean(shuffled, axis=0),
                "same_if_shifted": np.mean(shifted, axis=0),
                "same_broker": same_broker(who),
            },
            "dealt": {
                "at random": dealt_again(x, who, real["scales"], sticky, 0),
                "sticky": dealt_again(x, who, real["scales"], sticky, None),
                "hurried": dealt_again(x, who, real["scales"], hurried, None),
                "λ model": dealt_again(x, who, real["scales"], pooled, None),
            },
        }
    return results
