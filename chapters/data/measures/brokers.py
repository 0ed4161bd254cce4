"""Theories of the signs, tried on the real brokers and times of B3's options and of Stockholm.

The options are all those with 4,000 market orders or more in their block of days. The grid is what
trades.compare gives for each country's series together.
"""

from typing import Any

import numpy as np
import polars as pl

import orderflow_core as of
from orderflow_core import trades

from ._files import OPTIONS, STOCKHOLM, sample
from ._trial import trial

SAMPLES = [*OPTIONS, *STOCKHOLM]
THEORIES = ["herding", "views", "two-speeds", "splitting"]
FACTORS = [2, 3, 5, 7, 10, 14, 20, 28]


def repeats(table: pl.DataFrame) -> float:
    """The correlation of a broker's sign with its last.

    Each broker's mean sign is subtracted, so one who always leans to one side does not count.
    """
    own = table.select("trader", x=pl.col("sign") - pl.mean("sign").over("trader"))
    return own.select(pl.corr("x", pl.col("x").shift().over("trader"))).item()


def exponents(table: pl.DataFrame) -> tuple[float, float]:
    """Hill's α of the brokers' runs of ten or more, and γ by DFA."""
    runs = of.trader_runs(table["sign"], table["trader"])
    return 1 / np.log(runs[runs >= 10] / 9.5).mean(), of.dfa(table["sign"], "long").gamma


def gap(table: pl.DataFrame) -> float:
    alpha, gamma = exponents(table)
    return gamma - (alpha - 1)


def longer_than(table: pl.DataFrame) -> np.ndarray:
    """How many runs exceed each factor times the mean of their broker and sign, of 50 or more."""
    own = "trader", "sign"
    runs = trades.runs(table).filter(pl.len().over(own) >= 50)
    ratios = runs.select(pl.col("orders") / pl.mean("orders").over(own)).to_numpy()
    return np.sum(ratios > FACTORS, axis=0)


def twice_in_a_row(who: np.ndarray) -> float:
    return np.mean(who[1:] == who[:-1])


def random_turns(who: np.ndarray) -> Any:
    """Turns are shuffled within each hundred trades, so brokers keep their busy hours."""
    return lambda rng: who[np.argsort(np.arange(who.size) // 100 + rng.random(who.size))]


def in_bursts(who: np.ndarray) -> Any:
    """Brokers are picked at random, and each sends a geometric burst, of two trades on average."""
    return lambda rng: np.repeat(rng.permutation(who), rng.geometric(0.5, who.size))[: who.size]


def numbered(name: str) -> pl.DataFrame:
    """Numbers are quicker to work with than names."""
    return sample(name).table.select("sign", "time", pl.col("trader").rank("dense"))


def grid(names: list[str]) -> dict[str, Any]:
    c = trades.compare(list(map(numbered, names)), THEORIES, statistics=[repeats, "long_runs", gap])
    found: dict[str, Any] = {}
    for test, theory, real, _, low, high in c.table.rows():
        cell = {"band": [low, high], "ruled_out": test in c.ruled_out.get(theory, [])}
        found.setdefault(test, {"real": real})[theory] = cell
    return found


def pictures(markets: list[list[pl.DataFrame]]) -> dict[str, Any]:
    """Each option's α and γ in the first market, and the mean counts of long runs over all."""
    alphas, gammas = np.transpose(list(map(exponents, markets[0])))
    counts = [np.sum(list(map(longer_than, market)), axis=0) for market in markets]
    return {"alphas": alphas, "gammas": gammas, "longer": np.mean(counts, axis=0)}


def ten_markets(theory: str) -> list[list[pl.DataFrame]]:
    tables: list[pl.DataFrame] = []
    for name in OPTIONS:
        keep = {"keep": lambda table: tables.append(table) or 0}
        trades.compare(numbered(name), theory, simulations=10, statistics=keep)
    return [tables[i::11] for i in range(1, 11)]  # compare measures the real signs first.


def measure() -> dict[str, Any]:
    grids = {"Brazil": grid(OPTIONS), "Stockholm": grid(STOCKHOLM)}
    turns = [numbered(name)["trader"].to_numpy() for name in OPTIONS]

    def between(test: str, without: str, with_effect: str) -> list[dict[str, Any]]:
        """The trial in each country."""
        return [
            {"real": t["real"], "without": t[without]["band"], "with": t[with_effect]["band"]}
            for t in (tests[test] for tests in grids.values())
        ]

    return {
        "grids": grids,
        "factors": FACTORS,
        "markets": {"real": pictures([list(map(numbered, OPTIONS))])}
        | {name: pictures(ten_markets(name)) for name in THEORIES[1:]},
        "trials": {
            "repeats": between("repeats", "herding", "splitting"),
            "long_runs": between("long_runs", "views", "splitting"),
            "gap": between("gap", "two-speeds", "splitting"),
            "turns": trial(turns, twice_in_a_row, random_turns, in_bursts),
        },
    }
