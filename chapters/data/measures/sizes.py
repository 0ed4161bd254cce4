"""Tails of order sizes by venue. To pool stocks, each is divided by its own mean size.

The gap is Hill's α on the book less that off it, as the median over cut-offs from 0.1% to 2%. In
a market without a gap the venues are shuffled. In one with it the sizes are Pareto, with the
paper's exponents of 2.90 and 1.59.
"""

from typing import Any

import numpy as np
import polars as pl

import orderflow_core as of

from ._files import sample
from ._trial import trial

SAMPLES = ("IBM", "AIG", "BAC")
FRACTIONS = np.geomspace(0.001, 0.1, 13)
Sizes = tuple[np.ndarray, np.ndarray]  # On the book, and off it.


def gap(sizes: Sizes) -> float:
    on, off = ([of.hill(x, fraction).alpha for fraction in FRACTIONS[:9]] for x in sizes)
    return np.median(np.subtract(on, off))


def shuffled(sizes: Sizes) -> Any:
    return lambda rng: np.split(rng.permutation(np.concatenate(sizes)), [sizes[0].size])


def as_in_london(sizes: Sizes) -> Any:
    return lambda rng: (1 + rng.pareto(2.90, sizes[0].size), 1 + rng.pareto(1.59, sizes[1].size))


def by_venue(table: pl.DataFrame) -> Sizes:
    return table.filter(venue="on")["size"].to_numpy(), table.filter(venue="off")["size"].to_numpy()


def tail(size: np.ndarray) -> dict[str, Any]:
    x = np.geomspace(np.median(size), size.max(), 36, endpoint=False)
    return {
        "x": x,
        "survival": [np.mean(size > value) for value in x],
        "threshold": np.quantile(size, 0.99),
        "alpha": of.hill(size).alpha,
    }


def by_cut_off(size: np.ndarray) -> dict[str, Any]:
    return {"count": size.size, "alphas": [of.hill(size, f).alpha for f in FRACTIONS]}


def measure() -> dict[str, Any]:
    tables = {name: sample(name).table for name in SAMPLES}
    pooled = pl.concat(t.with_columns(pl.col("size") / pl.mean("size")) for t in tables.values())
    sizes = {name: by_venue(table) for name, table in tables.items()}
    return {
        "pooled": dict(zip(("on", "off"), map(tail, by_venue(pooled)), strict=True)),
        "fractions": FRACTIONS,
        "stocks": {
            name: dict(zip(("on", "off"), map(by_cut_off, both), strict=True))
            for name, both in sizes.items()
        },
        "trials": {"gap": trial(list(sizes.values()), gap, shuffled, as_in_london, np.mean)},
    }
