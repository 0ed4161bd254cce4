"""The figures that need only the signs: their memory, and the model that fits it."""

from typing import Any, cast

import numpy as np

from ...estimators import acf
from ...models import FixedNModel
from ...theory import exact_acf
from .. import memory
from ..fit import fitted
from ..short_memory import against_short_memory
from .figures import Notes

_FOR_ACF = 100  # With fewer market orders, the autocorrelation is not worth printing.


def with_unmerged(merged: dict[str, Any], fills: memory.Signs, notes: Notes) -> dict[str, Any]:
    """With coarse stamps, the truth lies between the figures of the merged and unmerged signs."""
    notes.withhold("fit", "fit of the fixed-N model", "it depends on which fills are merged")
    if not (lags := merged["acf"]["lags"]):
        return {}
    other, rho = of_signs(fills, Notes()), acf(fills, lags).tolist()
    found = {"unmerged": {"acf": rho, "reach": other["reach"], "gamma": other.get("gamma")}}
    notes.caution(
        f"From merged to unmerged, ρ(1) runs from {merged['acf']['values'][0]:z.2f} to "
        f"{rho[0]:z.2f}, and the reach from {merged['reach']:,} to {other['reach']:,}. Any "
        "interval for γ covers both."
    )
    ends = {
        k: merged[k] + other.get(k, []) for k in ("gamma_interval", "hurst_interval") if k in merged
    }
    return found | {key: [min(both), max(both)] for key, both in ends.items()}


def _require(signs: memory.Signs, fewest: int) -> None:
    if signs.size < fewest:
        raise ValueError(f"it needs {fewest:,} market orders, and has {signs.size:,}")
    if signs.min() == signs.max():
        raise ValueError("every market order has the same sign")


def of_signs(signs: memory.Signs, notes: Notes) -> dict[str, Any]:
    found: dict[str, Any] = {"acf": {"lags": [], "values": []}}
    with notes.attempt("acf", "autocorrelation, and no test against shuffled signs"):
        _require(signs, _FOR_ACF)
        lags = memory.report_lags(signs.size)
        rho = acf(signs, lags)
        found["acf"] = {"lags": lags.tolist(), "values": rho.tolist()}
        found["reach"] = memory.reach(signs)
        found["p_shuffled"] = memory.against_shuffled(signs)
    with notes.attempt("p_short_memory", "test against short memory"):
        _require(signs, memory.FEWEST)
        found["p_short_memory"], found["short_memory_horizon"] = against_short_memory(signs, rho)
    with notes.attempt("gamma", "Hurst exponent H, and no γ"):
        _require(signs, memory.FEWEST)
        fit, (low, high) = memory.hurst(signs)
        if found.get("p_short_memory", 1) >= memory.LEVEL:
            low = min(low, 0.5)  # A slow exponential decay can look like any H to DFA.
        found |= {
            "hurst": fit.hurst,
            "gamma": fit.gamma,
            "hurst_interval": [low, high],
            "gamma_interval": [2 - 2 * high, 2 - 2 * low],
            "dfa": {"scales": fit.scales.tolist(), "fluctuation": fit.fluctuation.tolist()},
        }
        found["gamma_by_decade"], found["one_exponent"] = memory.by_decade(signs)
    return found


def of_fit(signs: memory.Signs, notes: Notes) -> dict[str, Any] | None:
    with notes.attempt("fit", "fit of the fixed-N model"):
        _require(signs, memory.FEWEST)
        # The longer the series, the less its fits scatter, and so the fewer are needed.
        simulations = int(np.clip(4e6 // signs.size, 1, 40))
        fit = fitted(signs, "fixed-n", 1, np.random.default_rng(0), simulations, False)
        if fit.warning:
            notes.withhold("fit", "fit of the fixed-N model", fit.warning)
        alpha, n = (None, None) if fit.warning else (fit.alpha, fit.n)
        found = {"alpha": alpha, "n": n, "misfit": fit.misfit, "warning": fit.warning}
        # The curve is the closest one. Like the measured ρ, it has the bias that α is freed from.
        closest = fitted(signs, "fixed-n", 1, np.random.default_rng(0), 0, False).model
        curve = exact_acf(cast(FixedNModel, closest), memory.report_lags(signs.size))
        return found | {"acf": curve.tolist()}
    return None


def of_clock(merged: memory.Signs, size: int, notes: Notes) -> dict[str, Any]:
    """`merged` is what is left of `size` signs, once those within a millisecond are one."""
    found = {"share": 1 - merged.size / size, "merged_acf": None}
    with notes.attempt("merged_acf", "autocorrelation after merging within a millisecond"):
        _require(merged, _FOR_ACF)
        found["merged_acf"] = float(acf(merged, 1))
    return found
