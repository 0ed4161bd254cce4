"""How the midpoint moves with the signs of on-exchange market orders, in cents.

The midpoint is that just before each market order. The three stocks lose the first five minutes
of each day, and no change spans a night. Means are subtracted.

The made-up markets keep the real signs. Each trade's push is either permanent, or fades as the real
ρ requires, and after ten trades it is as large as the real one. To that is added news: what the
real propagator leaves over, shuffled.

The forecast is a regression of the next move on the last 50 signs. It is fitted on the first half
of a sample, and followed for ten trades at a time in the second. We enter no sooner than a tenth of
a second after its last sign, since quotes that are recorded late would seem to be forecast too.
"""

from dataclasses import dataclass, replace
from typing import Any

import numpy as np
import polars as pl
from numpy.lib.stride_tricks import sliding_window_view
from scipy import linalg, signal

import orderflow_core as of

from ._files import sample
from ._trial import Maker, trial

SAMPLES = ("IBM", "AIG", "BAC", "AMZN")
DEPTH = 400  # Past signs in the regression.
LAGS = of.log_lags(1, 1e3, 13)


@dataclass(frozen=True)
class Stock:
    signs: np.ndarray
    moves: np.ndarray  # Of the midpoint, from just before each trade to just before the next.
    spread: float
    entries: np.ndarray  # For each trade, the first that is a tenth of a second after the last one.


def with_moves(name: str) -> Stock:
    orders = sample(name).table.with_columns(day=0)
    if name != "AMZN":
        orders = orders.filter(pl.col("time").dt.time() >= pl.time(9, 35), venue="on")
        orders = orders.with_columns(day=pl.col("time").dt.date())
    midpoint = 50 * (pl.col("bid") + pl.col("ask"))
    rows = orders.with_columns(move=(midpoint.shift(-1) - midpoint).over("day")).drop_nulls("move")
    moves, spread = rows["move"] - rows["move"].mean(), 100 * (rows["ask"] - rows["bid"]).mean()
    clock = rows["time"].dt.epoch("ms").to_numpy()
    entries = np.searchsorted(clock, np.append(clock[0], clock[:-1]) + 100)
    return Stock(rows["sign"].to_numpy(), moves.to_numpy(), spread, entries)


def required(signs: np.ndarray) -> np.ndarray:
    rho = of.acf(signs, np.arange(DEPTH))
    return np.append(1, 1 - np.cumsum(linalg.solve_toeplitz(rho[:-1], rho[1:])))


def pushed(fades: bool) -> Maker:
    def prepare(stock: Stock) -> Any:
        x = stock.signs - stock.signs.mean()
        real = of.propagator(stock.signs, stock.moves, DEPTH)
        shape = required(stock.signs) if fades else np.ones(DEPTH)
        pushes, real_pushes = (
            signal.oaconvolve(x, np.diff(G, prepend=0))[: x.size]
            for G in (shape * real[10] / shape[10], real)
        )
        rest = stock.moves - real_pushes
        return lambda rng: replace(stock, moves=pushes + rng.permutation(rest))

    return prepare


def variance_ratios(steps: np.ndarray, lags: Any = LAGS) -> np.ndarray:
    path = np.cumsum(steps - steps.mean())
    return np.array([np.mean((path[k:] - path[:-k]) ** 2) / k for k in lags]) / steps.var()


def ratio_at_1000(stock: Stock) -> float:
    return variance_ratios(stock.moves, [1000])[0]


def gain_over_spread(stock: Stock) -> float:
    x, half = stock.signs - stock.signs.mean(), stock.signs.size // 2
    # The regression's normal equations, in which all but the moves is the signs' own ρ.
    with_moves = signal.correlate(stock.moves[:half], x[:half])[half : half + 50]
    weights = linalg.solve_toeplitz(of.acf(x[:half], np.arange(50)), with_moves)
    forecast = np.convolve(x, np.append(0, weights))
    ten_moves = sliding_window_view(stock.moves, 10).sum(axis=1)
    times = half + np.flatnonzero(stock.entries[half:] < ten_moves.size)
    return np.mean(np.sign(forecast[times]) * ten_moves[stock.entries[times]]) / stock.spread


def curves(stock: Stock) -> dict[str, Any]:
    return {
        "of_signs": variance_ratios(stock.signs),
        "of_midpoint": variance_ratios(stock.moves),
        "gain_over_spread": gain_over_spread(stock),
    }


def measure() -> dict[str, Any]:
    stocks = {name: with_moves(name) for name in SAMPLES}
    every, permanent, fading = list(stocks.values()), pushed(False), pushed(True)
    return {
        "lags": LAGS,
        "stocks": {name: curves(stock) for name, stock in stocks.items()},
        "trials": {
            "diffusive": trial(every, ratio_at_1000, permanent, fading, np.mean),
            "forecast": trial(every, gain_over_spread, fading, permanent, np.mean),
        },
    }
