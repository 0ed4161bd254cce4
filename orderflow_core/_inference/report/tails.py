"""The tails of a report: of sizes, and of runs."""

import warnings
from typing import Any

import numpy as np
from numpy.typing import NDArray

from ...estimators import hill, survival
from ...estimators._hill import TiesWarning
from .figures import Notes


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
