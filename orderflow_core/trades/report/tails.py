"""The tails of a report: of the sizes, in all and by venue, and of other positive values."""

import warnings
from typing import Any

import numpy as np
import polars as pl
from numpy.typing import NDArray

from ...estimators import hill, survival
from ...estimators._hill import TiesWarning
from .._messages import show
from .notes import Notes

_MOST_VENUES = 20


def size_tails(table: pl.DataFrame, notes: Notes) -> dict[str, Any]:
    """The figures under the keys ``alpha``, ``sizes`` and ``venues``."""
    if "size" not in table:
        notes.withhold("sizes", "tail exponent α of sizes", "the input has no sizes")
        return {}
    sized = table.select(pl.col("^(size|venue)$")).filter(pl.col("size") > 0)
    if missing := table.height - sized.height:
        notes.add(f"Market orders with no size above zero, left out of the tail: {missing:,}.")
    tail = hill_tail(sized["size"].to_numpy(), "sizes", notes)
    venues = {}
    if "venue" in sized:
        common = sized["venue"].drop_nulls().value_counts().sort("count", "venue", descending=True)
        if common.height > _MOST_VENUES:
            notes.add(f"Only the {_MOST_VENUES} busiest of {common.height:,} venues get an α.")
        for venue in common["venue"].head(_MOST_VENUES):
            sizes = sized.filter(pl.col("venue") == venue)["size"].to_numpy()
            venues[str(venue)] = hill_tail(sizes, f"sizes at the venue {show(venue)}", notes)
    return {"alpha": tail["alpha"], "sizes": tail, "venues": venues}


def hill_tail(
    values: NDArray[Any], what: str, notes: Notes, mind_ties: bool = True
) -> dict[str, Any]:
    """Hill's α of the values, where they give one, and their `survival`."""
    found: dict[str, Any] = {"count": values.size, "alpha": None, "interval": None, "k": None}
    with notes.attempt(what, f"tail exponent α of {what}"):
        if not values.size:
            raise ValueError("there are none")
        with warnings.catch_warnings(record=True, action="always", category=TiesWarning) as ties:
            fit = hill(values)
        if ties and mind_ties:
            notes.add(
                f"Many {what} equal the threshold of Hill's estimator, as with round "
                "lots, so its α is less certain than its interval says."
            )
        found |= {"alpha": fit.alpha, "interval": list(fit.interval), "k": fit.k}
    return found | survival_curve(values)


def survival_curve(values: NDArray[Any]) -> dict[str, list[float]]:
    """P(value ≥ x) at a few dozen values that occur, evenly spread in the logarithm of P."""
    if not values.size:
        return {"x": [], "survival": []}
    ordered = np.sort(values)
    x = np.unique(ordered[-np.geomspace(1, values.size, 40).round().astype(np.int64)])
    return {"x": x.tolist(), "survival": survival(ordered, x).tolist()}
