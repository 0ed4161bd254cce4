"""Autocorrelation and run lengths of the signs of on-exchange orders, and of one shuffle."""

from typing import Any

import numpy as np

import orderflow_core as of
from orderflow_core.trades import load_sample

STOCKS = ("IBM", "AIG", "BAC")
SAMPLES = (*STOCKS, "BTCUSDT")


def measure() -> dict[str, Any]:
    results = {}
    for name in (*STOCKS, "BTCUSDT"):
        table = load_sample(name).table
        x = (table.filter(venue="on") if name in STOCKS else table)["sign"].to_numpy()
        lags = of.log_lags(1, 1e4, 33)
        runs = of.run_lengths(x)
        lengths = of.log_lags(1, runs.max(), 30)
        results[name] = {
            "orders": x.size,
            "lags": lags,
            "acf": of.acf(x, lags),
            "shuffled": of.acf(np.random.default_rng(0).permutation(x), lags),
            "run_lengths": lengths,
            "runs_at_least": of.survival(runs, lengths),
        }
    return results
