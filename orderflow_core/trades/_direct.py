"""The direct test: hidden orders rebuilt from who traded."""

from typing import Any

import numpy as np
import polars as pl
from numpy.typing import NDArray

from .._checks import Floats, Ints
from .._jit import kernel
from ..estimators import hill


def hidden_orders(table: pl.DataFrame) -> Ints:
    """The lengths of each trader's runs of one sign. Orders with no trader are left out."""
    own = table.select("trader", "sign").drop_nulls().sort("trader", maintain_order=True)
    return (
        own.select(pl.struct(pl.all()).rle().struct.field("len"))
        .to_series()
        .cast(pl.Int64)
        .to_numpy()
    )


def unjoined_alpha(lengths: Ints) -> float:
    """Hill's α with the leading bias from joined orders taken out.

    If a trader's successive signs are independent, a long run is one long order plus ordinary
    ones whose pieces add up, on average, to the mean length of a run. So that is subtracted.
    The mean is capped at the tail's threshold, since a longer order would be the long one.
    """
    ordinary = np.minimum(lengths, np.quantile(lengths, 0.99)).mean()
    return hill(np.maximum(lengths - ordinary, 0.5)).alpha


def split_acf(table: pl.DataFrame, lags: Ints) -> tuple[Floats, Floats]:
    """The autocorrelation's parts from pairs with one trader, and from all other pairs."""
    x = table["sign"].to_numpy().astype(np.float64)
    x -= x.mean()
    # Rank 0 stands for an unknown trader, who matches nobody.
    who = table["trader"].rank("dense").fill_null(0).to_numpy()
    same, different = np.transpose([_split_sums(x, who, lag) for lag in lags])
    scale = (x.size - lags) * np.mean(x**2)
    return same / scale, different / scale


@kernel
def _split_sums(x: Floats, who: NDArray[Any], lag: int) -> tuple[float, float]:
    same = different = 0.0
    later, whose = x[lag:], who[lag:]
    for t in range(later.size):
        match = (who[t] == whose[t]) & (who[t] > 0)
        same += x[t] * later[t] * match
        different += x[t] * later[t] * (not match)
    return same, different
