"""What the broker on the other side of each trade shows, in B3's options and two Stockholm stocks.

A market order's buyer and seller are those of its first fill. The rival keeps both, and slides the
real signs along the series, forty times. The aggressor is then the buyer if the new sign is +1, and
otherwise the seller. The share is that of trades.compare, and for B3 the median over the options.
"""

from typing import Any

import numpy as np
import polars as pl

import orderflow_core as of

from ._files import OPTIONS, STOCKHOLM, both_brokers, option_fills, sample

SAMPLES = [*OPTIONS, *STOCKHOLM]
SHARE_LAGS = [1, 2, 5, 10, 20, 50, 100]
FAR_LAGS = range(10, 101, 5)


def market_orders(name: str) -> np.ndarray:
    """Three rows: the sign of each, and the numbers of its buyer and its seller."""
    if name in STOCKHOLM:
        aggressor = pl.when(pl.col("side") > 0).then("buyer").otherwise("seller")
        fills = both_brokers(name).with_columns(order=pl.struct("time", aggressor))
    else:
        fills = option_fills(name)
    orders = fills.filter(pl.struct("side", "order").rle_id().is_first_distinct())
    if not np.array_equal(orders["side"], sample(name).signs):
        raise ValueError(f"these are not the market orders of the sample {name}")
    brokers = np.unique([*orders["buyer"], *orders["seller"]], return_inverse=True)[1]
    return np.vstack([orders["side"], brokers.reshape(2, -1)])


def share(signs: np.ndarray, buyers: np.ndarray, sellers: np.ndarray) -> float:
    same, different = of.split_acf(signs, np.where(signs > 0, buyers, sellers), SHARE_LAGS)
    return same.sum() / (same + different).sum()


def slid(orders: np.ndarray, rng: np.random.Generator) -> np.ndarray:
    signs, buyers, sellers = orders
    tenth = signs.size // 10
    return np.array([np.roll(signs, rng.integers(tenth, 9 * tenth)), buyers, sellers])


def between_aggressors(orders: np.ndarray) -> dict[str, float]:
    """The different-broker part of ρ, averaged over `FAR_LAGS`, by what else the pair shares."""
    signs, buyers, sellers = orders
    sent, waited = np.where(signs > 0, [buyers, sellers], [sellers, buyers])
    x, parts = (signs - signs.mean()) / signs.std(), []
    for lag in FAR_LAGS:
        products = x[lag:] * x[:-lag] * (sent[lag:] != sent[:-lag])
        same = waited[lag:] == waited[:-lag]
        crossed = ~same & ((sent[lag:] == waited[:-lag]) | (waited[lag:] == sent[:-lag]))
        parts.append([np.mean(products * kind) for kind in (same, crossed, ~same & ~crossed)])
    names = "two_limit_orders", "limit_and_market_order", "no_broker"
    return dict(zip(names, np.mean(parts, axis=0), strict=True))


def measure_one(series: list[np.ndarray]) -> dict[str, Any]:
    rng = np.random.default_rng(0)
    return {
        "share": np.median([share(*orders) for orders in series]),
        "rival": [np.median([share(*slid(orders, rng)) for orders in series]) for _ in range(40)],
    }


def measure() -> dict[str, Any]:
    results = {"B3": measure_one(list(map(market_orders, OPTIONS)))}
    for name in STOCKHOLM:
        orders = market_orders(name)
        results[name] = measure_one([orders]) | {"between": between_aggressors(orders)}
    return results
