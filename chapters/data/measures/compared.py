"""What trades.compare says of B3's nineteen options, taken together, and of two Stockholm stocks.

Beside its six theories there are two more. Each market is compared as it was traded, and again with
each broker's trades merged within a second.
"""

from typing import Any

import numpy as np
import polars as pl

from orderflow_core import trades

from ._files import OPTIONS, STOCKHOLM, sample

SAMPLES = [*OPTIONS, *STOCKHOLM]
OURS = ["splitting", "herding", "lean", "markov", "views", "two-speeds"]


def one_view(table: pl.DataFrame, rng: np.random.Generator) -> np.ndarray:
    """Herding by the clock: all brokers follow one view, which lasts ten seconds on average."""
    waits = np.diff(table["time"].dt.epoch("ms").to_numpy() / 1000, prepend=0)
    new = rng.random(waits.size) >= np.exp(-waits / 10)
    return rng.choice([-1, 1], waits.size)[np.cumsum(new) - 1]


def timed(table: pl.DataFrame, rng: np.random.Generator) -> np.ndarray:
    """Splitting by the clock: metaorders last ten seconds or more, with a Pareto tail of 3/2.

    They form one long ring, which each broker enters at a random place.
    """
    seconds = (table["time"] - table["time"][0]).dt.total_milliseconds().to_numpy() / 1000
    broker = table["trader"].rank("dense").to_numpy()
    ends = np.cumsum(10 * (1 + rng.pareto(1.5, int(seconds[-1] / 10) + 1)))
    places = (seconds + rng.uniform(0, ends[-1], broker.max() + 1)[broker]) % ends[-1]
    return rng.choice([-1, 1], ends.size)[np.searchsorted(ends, places)]


def compared(series: list[trades.Trades], gap: str | None) -> dict[str, Any]:
    c = trades.compare(series, [*OURS, one_view, timed], merge_within=gap)
    found: dict[str, Any] = {}
    for row in c.table.to_dicts():
        found.setdefault(row.pop("statistic"), {})[row.pop("theory")] = row
    return found | {"ruled_out": c.ruled_out}


def measure() -> dict[str, Any]:
    markets = {"B3": OPTIONS} | {name: [name] for name in STOCKHOLM}
    gaps = {"as_traded": None, "merged": "1s"}
    return {
        market: {key: compared(list(map(sample, names)), gap) for key, gap in gaps.items()}
        for market, names in markets.items()
    }
