"""The memory of order flow in clock time, from Binance's bars of four hours.

A bar's imbalance is the volume of aggressive buys, less that of sells, over the whole volume. To
take out drift, it is also standardised within each calendar year. The few missing bars are skipped.
"""

from typing import Any

import numpy as np
import polars as pl

import orderflow_core as of

from . import _files

SAMPLES = (_files.BARS,)
LAGS = np.array([1, 2, 3, 6, 12, 24, 42, 84, 126, 180, 270, 360])  # Six bars make a day.


def by_year(values: pl.Expr) -> pl.Expr:
    return ((values - values.mean()) / values.std()).over(pl.col("Open time").dt.year())


def measure() -> dict[str, Any]:
    imbalance = 2 * pl.col("Taker buy base asset volume") / pl.col("Volume") - 1
    bars = _files.bars().select(
        year=pl.col("Open time").dt.year(),
        imbalance=imbalance,
        standardised=by_year(imbalance),
        volume=by_year(pl.col("Volume").log()),
    )
    years = [year for year in bars.partition_by("year") if year.height > 2000]
    return {
        "BTCUSDT": {
            "bars": bars.height,
            "days": LAGS / 6,
            "acf": of.acf(bars["imbalance"], LAGS),
            "standardised": of.acf(bars["standardised"], LAGS),
            "two_weeks_by_year": [of.acf(year["imbalance"], 84) for year in years],
            "hurst_of_volume": of.dfa(bars["volume"], np.geomspace(30, 1500, 12).round()).hurst,
        }
    }
