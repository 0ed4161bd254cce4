"""How the midpoint moves with the signs of on-exchange market orders, in cents.

The midpoint is that just before each market order. The three stocks lose the first five minutes
of each day, and no change spans a night. Means are subtracted. Errors come from leaving out each
tenth. The residual is what is left of a move once the propagator's part is taken off.

The forecast is a regression of the next move on the last 50 signs. It is fitted on the first half
of a sample, and judged on the second.
"""

from typing import Any

import numpy as np
import polars as pl
from numpy.lib.stride_tricks import sliding_window_view
from scipy import signal

import orderflow_core as of
from orderflow_core.trades import load_sample

SAMPLES = ("IBM", "AIG", "BAC", "AMZN")
DEPTH = 400  # Past signs in the regression.
WINDOWS = [(10, 100), (3, 30), (30, 300)]  # Of lags, to fit β. The first is the one that we quote.
WAITS = [0.01, 0.1, 1, 10]  # Seconds, which divide the waits for the next trade into five kinds.
LAGS = of.log_lags(1, 1e3, 13)


def with_moves(stock: str) -> pl.DataFrame:
    """Each sign, with the move of the midpoint, and the seconds, until just before the next."""
    orders = load_sample(stock).table.with_columns(day=0)
    if stock != "AMZN":
        orders = orders.filter(pl.col("time").dt.time() >= pl.time(9, 35), venue="on")
        orders = orders.with_columns(day=pl.col("time").dt.date())
    midpoint = 50 * (pl.col("bid") + pl.col("ask"))
    rows = orders.select(
        "sign",
        move=(midpoint.shift(-1) - midpoint).over("day"),
        wait=(pl.col("time").shift(-1) - pl.col("time")).dt.total_microseconds() / 1e6,
        half_spread=50 * (pl.col("ask") - pl.col("bid")),
    ).drop_nulls("move")
    return rows.with_columns(pl.col("move") - pl.mean("move"))


def covariances(x: np.ndarray, later: np.ndarray) -> np.ndarray:
    """Between x and the other series, 0, 1, 2, ... trades later."""
    return signal.correlate(later, x)[x.size - 1 :][:DEPTH] / x.size


def variances(steps: np.ndarray) -> np.ndarray:
    """Of the sum of so many steps, for each of the lags."""
    path = np.cumsum(steps)
    return np.array([np.mean((path[lag:] - path[:-lag]) ** 2) for lag in LAGS])


def betas(G: np.ndarray) -> list[float]:
    at = [np.geomspace(*window, 10).round().astype(int) for window in WINDOWS]
    return [-np.polyfit(np.log(1 + l), np.log(G[l]), 1)[0] for l in at]


def forecast(rows: pl.DataFrame) -> dict[str, float]:
    """How well it foresees the next move, and the gain from following it for ten trades."""
    past = sliding_window_view(rows["sign"].to_numpy()[:-1], 50).astype(float)
    move, half = rows["move"].to_numpy()[50:], len(past) // 2
    guess = past[half:] @ np.linalg.lstsq(past[:half], move[:half])[0]
    ten_moves = sliding_window_view(move[half:], 10).sum(axis=1)
    return {
        "correlation": np.corrcoef(guess, move[half:])[0, 1],
        "gain": np.mean(np.sign(guess[:-9]) * ten_moves),
        "half_spread": rows["half_spread"][50 + half :].mean(),
    }


def propagated(rows: pl.DataFrame) -> dict[str, Any]:
    signs, move, wait = (rows[name].to_numpy() for name in ("sign", "move", "wait"))
    x, G = signs - signs.mean(), of.propagator(signs, move, min(DEPTH, signs.size // 10))
    pushed = signal.oaconvolve(x, np.diff(G, prepend=0))[: x.size]
    residual, by_wait = move - pushed, np.digitize(wait[:-1], WAITS, right=True)
    return {
        "orders": x.size,
        "lags": LAGS,
        "variance": {"of_signs": variances(x), "of_midpoint": variances(move)},
        "variance_of_pushes": variances(pushed),
        "variance_of_residuals": variances(residual),
        "residual_with_signs": covariances(residual, x)[:101] / (residual.std() * x.std()),
        "waits": WAITS,
        "residual_with_next_by_wait": [
            np.corrcoef(residual[:-1][by_wait == i], x[1:][by_wait == i])[0, 1]
            for i in range(len(WAITS) + 1)
        ],
        "with_signs": covariances(x, x),
        "with_moves": covariances(x, move),
        "propagator": G,
    }


def measure_one(rows: pl.DataFrame) -> dict[str, Any]:
    signs, move, found = rows["sign"].to_numpy(), rows["move"].to_numpy(), propagated(rows)
    left_out = [
        betas(of.propagator(np.delete(signs, part), np.delete(move, part), DEPTH))
        for part in np.array_split(np.arange(signs.size), 10)
    ]
    return found | {
        "unmoved": np.mean(move == np.median(move)),
        "windows": WINDOWS,
        "beta": betas(found["propagator"]),
        "beta_error": 3 * np.std(left_out, axis=0),
        "gamma": of.dfa(signs, "long").gamma,
        "forecast": forecast(rows),
    }


def measure() -> dict[str, Any]:
    return {stock: measure_one(with_moves(stock)) for stock in SAMPLES}
