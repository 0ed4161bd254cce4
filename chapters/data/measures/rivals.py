"""More figures from the simulations that trades.compare makes of B3's options.

A market is one version of all nineteen series, with the real brokers and times. Under "fitted" are
compare's views and two speeds, with each broker's pace set from the data. Elsewhere a view's mean
life is given: 5 to 300 seconds by broker under "theories", and the same for all under "variants".
"""

from collections.abc import Callable
from functools import partial
from typing import Any

import numpy as np

import orderflow_core as of
from orderflow_core._inference import theories
from orderflow_core._inference.record import LONG, Record, against_own_mean, long_runs
from orderflow_core.trades.comparison.run import markets, record_of, root_seed

from ._files import OPTIONS, sample

SAMPLES = OPTIONS
FACTORS = np.array([2, 3, 5, 7, 10, 14, 20, 28])  # Times the mean run.
GAPS = [0, 1, 10, 100, 1000]  # In milliseconds. With 0, nothing is merged.
MILLISECOND = 10**6
rng = np.random.default_rng(0)


def at_random(x: np.ndarray, who: np.ndarray) -> np.ndarray:
    """Each broker's signs in their own order, with the turns shuffled."""
    signs = np.empty_like(x)
    signs[np.argsort(rng.permutation(who), kind="stable")] = x[np.argsort(who, kind="stable")]
    return signs


def unequal_views(record: Record) -> theories.Draw:
    def draw(rng: np.random.Generator) -> np.ndarray:
        lives = np.exp(rng.uniform(np.log(5), np.log(300), int(record.who.max()) + 1))
        return theories.views(record, lives=lives)(rng)

    return draw


def equal_views(record: Record, seconds: float) -> theories.Draw:
    return theories.views(record, lives=np.full(int(record.who.max()) + 1, seconds))


def market(records: list[Record], signs: list[np.ndarray]) -> dict[str, Any]:
    pairs = list(zip(records, signs, strict=True))
    shares, alphas, gammas, _ = np.transpose([r.measure(x, None) for r, x in pairs])
    turns = [of.acf(at_random(x, r.who), 1) / of.acf(x, 1) for r, x in pairs]
    counts = [
        sum(long_runs(r.runs(x, gap * MILLISECOND or None)[0], FACTORS) for r, x in pairs)
        for gap in GAPS
    ]
    return {
        "alphas": alphas,
        "gammas": gammas,
        "alpha": np.mean(alphas),
        "gamma": np.mean(gammas),
        "slope": np.polyfit(alphas, gammas, 1)[0],
        "correlation": np.corrcoef(alphas, gammas)[0, 1],
        "same_broker_share": np.median(shares),
        "kept_at_random": np.median(turns),
        "long_runs": counts[0],
        "longest_by_gap": np.array(counts)[:, FACTORS == LONG].ravel(),
    }


def simulated(
    records: list[Record], name: str, theory: Callable[[Record], theories.Draw], count: int = 40
) -> dict[str, Any]:
    """Each figure for every market, and the single series of the first market only."""
    made = markets(list(map(theory, records)), name.lower(), root_seed(0), count)
    found = [market(records, signs) for signs in made]
    figures = {key: np.array([each[key] for each in found]) for key in found[0]}
    return figures | {key: found[0][key] for key in ("alphas", "gammas")}


def clock(records: list[Record]) -> dict[str, Any]:
    """The times between neighbouring trades, and what is left of the bursts after merging."""
    waits = np.concatenate([np.diff(r.time) / MILLISECOND for r in records])
    same = np.concatenate([np.diff(r.who) == 0 for r in records])
    edges = of.log_lags(1, 1e6, 25)
    keep = [r.runs(r.signs, 1000 * MILLISECOND)[1] for r in records]
    merged = [(r.signs[k], r.who[k]) for r, k in zip(records, keep, strict=True)]
    return {
        "milliseconds": edges,
        "same_broker": np.mean(waits[same, None] <= edges, axis=0),
        "different_brokers": np.mean(waits[~same, None] <= edges, axis=0),
        "left_by_the_second": np.mean(np.concatenate(keep)),
        "merged_rho": np.median([of.acf(x, 1) for x, _ in merged]),
        "merged_rho_at_random": np.median([of.acf(at_random(*both), 1) for both in merged]),
    }


def longest_runs(records: list[Record]) -> dict[str, Any]:
    """Of each long run: whose it is, its trades, its bursts and its seconds."""
    brokers, seconds = [], []
    for name, r in zip(SAMPLES, records, strict=True):
        runs = r.runs(r.signs)[0]
        places = np.split(r.order, np.cumsum(runs.lengths)[:-1])
        for i in np.flatnonzero(against_own_mean(runs) > LONG):
            brokers.append(sample(name).table["trader"][int(places[i][0])])
            seconds.append((r.time[places[i]] - r.time[0]) / 1e9)
    return {
        "by_broker": np.sort(np.unique(brokers, return_counts=True)[1])[::-1],
        "trades": [t.size for t in seconds],
        "bursts": [1 + np.sum(np.diff(t).round(3) > 1) for t in seconds],
        "seconds": [np.ptp(t) for t in seconds],
    }


def measure() -> dict[str, Any]:
    records = [record_of(sample(name).table) for name in SAMPLES]

    def ours(*names: str) -> dict[str, Any]:
        return {n: simulated(records, n, theories.THEORIES[n.lower()].prepare) for n in names}

    variants = {"splitting, α = 1.5": partial(theories.splitting, alpha=1.5)} | {
        f"views, {life} s": partial(equal_views, seconds=life) for life in (1, 5, 30, 300)
    }
    return {
        "factors": FACTORS,
        "gaps": GAPS,
        "real": market(records, [r.signs for r in records]),
        "theories": ours("splitting", "herding", "lean", "Markov")
        | {"views": simulated(records, "unequal views", unequal_views)},
        "fitted": ours("views", "two-speeds"),
        "variants": {name: simulated(records, name, each, 10) for name, each in variants.items()},
        "true_alphas": list(map(theories.matching_alpha, records)),
        "fitted_n": [of.fit_model(r.signs, simulations=0).n for r in records],
        "fitted_n_at_random": [
            of.fit_model(at_random(r.signs, r.who), simulations=0).n for r in records
        ],
        "clock": clock(records),
        "longest_runs": longest_runs(records),
    }
