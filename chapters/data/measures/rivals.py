"""The tests on B3's options, for the real signs and for signs that each theory would make.

A theory keeps the real brokers and times, and replaces the signs. A market is one such version of
all nineteen series. A long run is counted against the mean run of its own broker and sign, where
there are 50 such runs or more. To merge is to drop each trade that follows one of the same broker
and sign within a gap.
"""

from collections.abc import Callable
from dataclasses import dataclass
from functools import cache, partial
from typing import Any

import numpy as np

import orderflow_core as of

from ._files import OPTIONS, option

SAMPLES = OPTIONS
MARKETS = 40
LAGS = [1, 2, 5, 10, 20, 50, 100]
FACTORS = np.array([2, 3, 5, 7, 10, 14, 20, 28])  # Times the mean run.
GAPS = [0, 1, 10, 100, 1000]  # In milliseconds. With 0, nothing is merged.
rng = np.random.default_rng(0)


@dataclass(frozen=True, eq=False)
class Series:
    signs: np.ndarray
    who: np.ndarray
    time: np.ndarray  # In milliseconds.
    brokers: list[np.ndarray]  # The places of each broker's trades.
    days: list[np.ndarray]  # The same, for each broker and day.

    @classmethod
    def load(cls, name: str) -> "Series":
        table = option(name)
        who = np.unique(table["trader"].to_numpy(), return_inverse=True)[1]
        time = table["time"].dt.epoch("ms").to_numpy()
        keys = who, who + (who.max() + 1) * (time // 86_400_000)
        groups = [[np.flatnonzero(key == k) for k in np.unique(key)] for key in keys]
        return cls(table["sign"].to_numpy(), who, time, *groups)


def group_by_group(groups: list[np.ndarray], make: Callable[[np.ndarray], Any]) -> np.ndarray:
    """A whole series, from the signs that `make` gives each group of places."""
    signs = np.empty(sum(map(len, groups)), np.int8)
    for places in groups:
        signs[places] = make(places)
    return signs


def splitting(s: Series, alpha: float | None = None) -> np.ndarray:
    """Each broker works through Pareto metaorders, one after another."""
    alone = of.FixedNModel(of.Pareto(alpha or matching_alpha(s)), n=1)
    return group_by_group(s.brokers, lambda own: alone.simulate(own.size, rng=rng).signs)


@cache
def matching_alpha(s: Series) -> float:
    """The true α that Hill's estimator, with its bias, reads as it reads the real runs."""
    alphas = np.linspace(1.05, 1.95, 7)
    readings = [np.mean([hill(splitting(s, a), s) for _ in range(10)]) for a in alphas]
    return float(np.interp(hill(s.signs, s), np.sort(readings), alphas))


def herding(s: Series) -> np.ndarray:
    """The real signs, moved along the series, so that they owe nothing to who trades."""
    return np.roll(s.signs, rng.integers(s.signs.size // 10, 9 * s.signs.size // 10))


def leaning(s: Series) -> np.ndarray:
    """Each broker's own signs of each day, shuffled."""
    return group_by_group(s.days, lambda own: rng.permutation(s.signs[own]))


def markov(s: Series) -> np.ndarray:
    """A Markov chain for each broker and day, with the real chances of leaving each sign."""

    def chain(own: np.ndarray) -> list[int]:
        real = s.signs[own]
        changes = real[1:] != real[:-1]
        leave = {x: changes[real[:-1] == x].mean() for x in np.unique(real[:-1]).tolist()}
        signs = [int(real[0])]
        for u in rng.random(own.size - 1).tolist():
            signs.append(-signs[-1] if u < leave.get(signs[-1], 0) else signs[-1])
        return signs

    return group_by_group(s.days, chain)


def views(s: Series, shortest: float = 5, longest: float = 300) -> np.ndarray:
    """Each broker tosses a coin for a new view at Poisson times, so many seconds apart."""

    def follow(own: np.ndarray) -> np.ndarray:
        wait = 1000 * np.exp(rng.uniform(np.log(shortest), np.log(longest)))
        new = rng.random(own.size) >= np.exp(-np.diff(s.time[own], prepend=0) / wait)
        return rng.choice([-1, 1], own.size)[np.cumsum(new) - 1]

    return group_by_group(s.brokers, follow)


def hill(x: np.ndarray, s: Series) -> float:
    """On the runs of 10 or more. Lengths are whole, so the threshold is half a trade lower."""
    runs = of.trader_runs(x, s.who)
    cut_off = min(10, runs.max())
    return 1 / np.mean(np.log(runs[runs >= cut_off] / (cut_off - 0.5)))


def kept(x: np.ndarray, s: Series, gap: int) -> np.ndarray:
    """Which trades are left by merging."""
    keep = np.ones(x.size, bool)
    for own in s.brokers if gap else ():
        keep[own[1:]] = (np.diff(s.time[own]) > gap) | (np.diff(x[own]) != 0)
    return keep


def long_runs(x: np.ndarray, s: Series, gap: int) -> np.ndarray:
    """How many runs exceed each of the factors."""
    keep, counts = kept(x, s, gap), np.zeros(FACTORS.size, int)
    for own in s.brokers:
        runs = of.run_lengths(x[own[keep[own]]]) if own.size >= 99 else np.empty(0)
        for of_one_sign in (runs[::2], runs[1::2]):
            if of_one_sign.size >= 50:
                counts += np.sum(of_one_sign[:, None] > FACTORS * of_one_sign.mean(), axis=0)
    return counts


def at_random(x: np.ndarray, who: np.ndarray) -> np.ndarray:
    """Each broker's signs in their own order, with the turns shuffled."""
    signs = np.empty_like(x)
    signs[np.argsort(rng.permutation(who), kind="stable")] = x[np.argsort(who, kind="stable")]
    return signs


def market(series: list[Series], theory: Callable[[Series], np.ndarray]) -> dict[str, Any]:
    alphas, gammas, shares, turns, counts = [], [], [], [], []
    for s in series:
        x = theory(s)
        scales = of.log_lags(min(100, x.size // 100), x.size // 10, 20)
        same, different = of.split_acf(x, s.who, LAGS)
        alphas.append(hill(x, s))
        gammas.append(of.dfa(x, scales).gamma)
        shares.append(same.sum() / (same + different).sum())
        turns.append(of.acf(at_random(x, s.who), 1) / of.acf(x, 1))
        counts.append([long_runs(x, s, gap) for gap in GAPS])
    return {
        "alphas": alphas,
        "gammas": gammas,
        "alpha": np.mean(alphas),
        "gamma": np.mean(gammas),
        "slope": np.polyfit(alphas, gammas, 1)[0],
        "correlation": np.corrcoef(alphas, gammas)[0, 1],
        "same_broker_share": np.median(shares),
        "kept_at_random": np.median(turns),
        "long_runs": np.sum(counts, axis=0)[0],
        "longest_by_gap": np.sum(counts, axis=0)[:, FACTORS == 20].ravel(),
    }


def markets(series: list[Series], theory: Callable[..., Any], count: int) -> dict[str, Any]:
    """Each figure for every market, and the single series of the first market only."""
    found = [market(series, theory) for _ in range(count)]
    figures = {key: np.array([each[key] for each in found]) for key in found[0]}
    return figures | {key: found[0][key] for key in ("alphas", "gammas")}


def clock(series: list[Series]) -> dict[str, Any]:
    """The times between neighbouring trades, and what is left of the bursts after merging."""
    waits = np.concatenate([np.diff(s.time) for s in series])
    same = np.concatenate([np.diff(s.who) == 0 for s in series])
    edges = of.log_lags(1, 1e6, 25)
    keep = [kept(s.signs, s, 1000) for s in series]
    merged = [(s.signs[k], s.who[k]) for s, k in zip(series, keep, strict=True)]
    return {
        "milliseconds": edges,
        "same_broker": np.mean(waits[same, None] <= edges, axis=0),
        "different_brokers": np.mean(waits[~same, None] <= edges, axis=0),
        "left_by_the_second": np.mean(np.concatenate(keep)),
        "merged_rho": np.median([of.acf(x, 1) for x, _ in merged]),
        "merged_rho_at_random": np.median([of.acf(at_random(*both), 1) for both in merged]),
    }


def longest_runs(series: list[Series]) -> dict[str, Any]:
    """Of each run over 20 times its mean: whose it is, its trades, its bursts and its seconds."""
    found = []
    for name, s in zip(SAMPLES, series, strict=True):
        for own in s.brokers:
            times = np.split(s.time[own], np.cumsum(of.run_lengths(s.signs[own]))[:-1])
            for runs in (times[::2], times[1::2]):
                least = 20 * np.mean(list(map(len, runs))) if len(runs) >= 50 else np.inf
                found += [(option(name)["trader"][int(own[0])], t) for t in runs if t.size > least]
    return {
        "by_broker": np.sort(np.unique([who for who, _ in found], return_counts=True)[1])[::-1],
        "trades": [t.size for _, t in found],
        "bursts": [1 + np.sum(np.diff(t) > 1000) for _, t in found],
        "seconds": [np.ptp(t) / 1000 for _, t in found],
    }


def measure() -> dict[str, Any]:
    series = list(map(Series.load, SAMPLES))
    theories = {"splitting": splitting, "herding": herding, "lean": leaning, "Markov": markov}
    variants = {"splitting, α = 1.5": partial(splitting, alpha=1.5)} | {
        f"views, {wait} s": partial(views, shortest=wait, longest=wait) for wait in (1, 5, 30, 300)
    }
    return {
        "factors": FACTORS,
        "gaps": GAPS,
        "real": market(series, lambda s: s.signs),
        "theories": {
            name: markets(series, theory, MARKETS)
            for name, theory in (theories | {"views": views}).items()
        },
        "variants": {name: markets(series, theory, 10) for name, theory in variants.items()},
        "true_alphas": list(map(matching_alpha, series)),
        "fitted_n": [of.fit_model(s.signs, simulations=0).n for s in series],
        "fitted_n_at_random": [
            of.fit_model(at_random(s.signs, s.who), simulations=0).n for s in series
        ],
        "clock": clock(series),
        "longest_runs": longest_runs(series),
    }
