"""From signed market orders to the figures of a report."""

from dataclasses import asdict, replace
from typing import Any, cast

import numpy as np
import polars as pl
from numpy.typing import ArrayLike

from ..._inference import memory
from ..._inference.fit import fitted
from ..._inference.short_memory import against_short_memory
from ...estimators import acf, run_lengths
from ...models import FixedNModel
from ...theory import exact_acf
from .._given import as_trades
from .._messages import COARSE, TICK_RULE, flag, serious
from ..orders.merging import follows_within
from ..orders.result import Trades, fill_counts
from .notes import Notes
from .result import Report
from .tails import size_tails, survival_curve
from .traders import direct_test
from .verdict import judge

_FOR_ACF = 100  # With fewer market orders, the autocorrelation is not worth printing.
_OF_GAMMA = ("gamma", "gamma_interval", "gamma_by_decade", "one_exponent")


def analyze(trades: Trades | pl.DataFrame | ArrayLike) -> Report:
    """Say how far the memory of the signs is seen and whether it is long, and fit the model.

    Where the market orders name a trader, also rebuild their metaorders and test γ = α − 1
    directly. A figure that the data cannot give is None, and the report's notes say why.

    Parameters
    ----------
    trades
        What ``read`` or ``load_sample`` returned. Or a table like its own, which is checked as
        ``read`` would, but not merged. Or just the signs, in order of time: +1 for a buy and −1
        for a sell, as a list, an array, or a pandas or Polars series.

    Examples
    --------
    >>> import orderflow_core as of
    >>> report = analyze(of.FixedNModel(of.Pareto(1.5), n=5).simulate(1e6, rng=0).signs)
    >>> low, high = report.gamma_interval
    >>> report.verdict, low < 0.5 < high, round(report.fit["n"])
    ('long', True, 5)
    """
    trades = as_trades(trades, "analyze")
    table, signs = trades.table, trades.table["sign"].to_numpy()
    notes = Notes([*map(str, trades.notes)], [*map(str, serious(trades.notes))])
    doubts = {note.code for note in serious(trades.notes, ["warning"])}
    runs = run_lengths(signs)
    figures = size_tails(table, notes)
    if TICK_RULE in doubts:
        why = f"the tick rule biases them all. To see them, set {flag('trust')} to '{TICK_RULE}'"
        notes.withhold("signs", "figures for the signs", why)
        figures["acf"] = {"lags": [], "values": []}
    else:
        figures |= _signs(signs, notes)
        if COARSE in doubts:
            figures |= _with_unmerged(figures, np.repeat(signs, fill_counts(trades)), notes)
        else:
            figures |= {"fit": _fit(signs, notes), "clock": _clock(table, notes)}
        if "trader" in table:
            figures["direct"] = direct_test(table, figures["acf"]["lags"], notes)
    report = Report(
        verdict="",
        source=trades.source,
        format=trades.format,
        trades=trades.trades,
        orders=trades.orders,
        buys=trades.buys,
        sells=trades.sells,
        dropped=trades.dropped,
        runs={"count": runs.size, "mean": float(runs.mean()), "longest": int(runs.max())}
        | survival_curve(runs),
        notes=notes.notes,
        **figures,
    )
    report, why = replace(report, verdict=judge(report)), ""
    if report.verdict == "alternating":
        why = "the signs alternate"
        notes.caution(
            "Warning: the signs tend to alternate, which real order flow rarely does. The "
            "stamps may be too coarse for merging (try --no-merge), each fill may be listed "
            "for both its sides, or the signs may be wrongly inferred."
        )
    elif (report.hurst or 0) >= 1:
        why = (
            "H is 1 or more, which no stationary series gives. The rows may be sorted by side, or "
            "a few very long runs may dominate"
        )
    if why:
        notes.withhold("gamma", "γ", why)
    nothing: dict[str, Any] = dict.fromkeys(_OF_GAMMA if why else ())
    return replace(report, **asdict(notes) | nothing)


def _with_unmerged(merged: dict[str, Any], fills: memory.Signs, notes: Notes) -> dict[str, Any]:
    """With coarse stamps, the truth lies between the figures of the merged and unmerged signs."""
    notes.withhold("fit", "fit of the fixed-N model", "it depends on which fills are merged")
    if not (lags := merged["acf"]["lags"]):
        return {}
    other, rho = _signs(fills, Notes()), acf(fills, lags).tolist()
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


def _signs(signs: memory.Signs, notes: Notes) -> dict[str, Any]:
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


def _fit(signs: memory.Signs, notes: Notes) -> dict[str, Any] | None:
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


def _clock(table: pl.DataFrame, notes: Notes) -> dict[str, Any] | None:
    """How much of the memory at lag 1 comes from market orders sent within a millisecond."""
    with notes.attempt("clock", "figures in clock time"):
        follows = follows_within(table, "1ms")
        merged = table["sign"].filter(~follows).to_numpy()
        found = {"share": 1 - merged.size / table.height, "merged_acf": None}
        with notes.attempt("merged_acf", "autocorrelation after merging within a millisecond"):
            _require(merged, _FOR_ACF)
            found["merged_acf"] = float(acf(merged, 1))
        return found
    return None
