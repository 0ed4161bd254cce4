"""How the midpoint moves with the signs of on-exchange market orders, in cents.

The midpoint is that just before each market order. The three stocks lose the first five minutes
of each day, and no change spans a night. Means are subtracted. Errors come from leaving out each
tenth. The residual is what is left of a move once the propagator's part is taken off.
"""

from typing import Any

import numpy as np
import polars as pl
from scipy import signal

import orderflow_core as of
from orderflow_core.trades import load_sample

SAMPLES = ("IBM", "AIG", "BAC", "AMZN")
DEPTH = 400  # Past signs in the regression.
WINDOWS = [(10, 100), (3, 30), (30, 300)]  # Of lags, to fit β. The first is the one that we quote.
LAGS = of.log_lags(1, 1e3, 13)


def signs_and_moves(stock: str) -> tuple[np.ndarray, np.ndarray]:
    """Each sign, and the change of the midpoint from just before it to just before the next."""
    orders = load_sample(stock).table.with_columns(day=0)
    if stock != "AMZN":
        orders = orders.filter(pl.col("time").dt.time() >= pl.time(9, 35), venue="on")
        orders = orders.with_columns(day=pl.col("time").dt.date())
    midpoint = 50 * (pl.col("bid") + pl.col("ask"))
    both = orders.select("sign", move=(midpoint.shift(-1) - midpoint).over("day")).drop_nulls()
    return both["sign"].to_numpy(), (both["move"] - both["move"].mean()).to_numpy()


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


def measure() -> dict[str, Any]:
    results = {}
    for stock in SAMPLES:
        signs, move = signs_and_moves(stock)
        x, G = signs - signs.mean(), of.propagator(signs, move, DEPTH)
        left_out = [
            betas(of.propagator(np.delete(signs, part), np.delete(move, part), DEPTH))
            for part in np.array_split(np.arange(x.size), 10)
        ]
        pushed = signal.oaconvolve(x, np.diff(G, prepend=0))[: x.size]
        residual = move - pushed
        results[stock] = {
            "orders": x.size,
            "lags": LAGS,
            "variance": {"of_signs": variances(x), "of_midpoint": variances(move)},
            "variance_of_pushes": variances(pushed),
            "variance_of_residuals": variances(residual),
            "residual_with_signs": covariances(residual, x)[:101] / (residual.std() * x.std()),
            "with_signs": covariances(x, x),
            "with_moves": covariances(x, move),
            "propagator": G,
            "unmoved": np.mean(move == np.median(move)),
            "windows": WINDOWS,
            "beta": betas(G),
            "beta_error": 3 * np.std(left_out, axis=0),
        }
    return results
