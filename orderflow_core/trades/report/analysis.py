"""From signed market orders to the figures of a report."""

from dataclasses import asdict, replace
from typing import Any

import numpy as np
import polars as pl
from numpy.typing import ArrayLike

from ..._inference.report.figures import Notes
from ..._inference.report.signs import of_clock, of_fit, of_signs, with_unmerged
from ..._inference.report.tails import hill_tail, survival_curve
from ..._inference.report.traders import direct_test
from ..._inference.report.verdict import judge
from ...estimators import run_lengths
from .._given import as_trades, numbered
from .._messages import COARSE, TICK_RULE, flag, serious, show
from ..orders.merging import follows_within
from ..orders.result import Trades, fill_counts
from .result import Report

_MOST_VENUES = 20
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
    figures = _size_tails(table, notes)
    if TICK_RULE in doubts:
        why = f"the tick rule biases them all. To see them, set {flag('trust')} to '{TICK_RULE}'"
        notes.withhold("signs", "figures for the signs", why)
        figures["acf"] = {"lags": [], "values": []}
    else:
        figures |= of_signs(signs, notes)
        if COARSE in doubts:
            figures |= with_unmerged(figures, np.repeat(signs, fill_counts(trades)), notes)
        else:
            figures["fit"] = of_fit(signs, notes)
            with notes.attempt("clock", "figures in clock time"):
                merged = table["sign"].filter(~follows_within(table, "1ms")).to_numpy()
                figures["clock"] = of_clock(merged, signs.size, notes)
        if "trader" in table:
            who = numbered(table["trader"])
            figures["direct"] = direct_test(signs, who, figures["acf"]["lags"], notes)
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


def _size_tails(table: pl.DataFrame, notes: Notes) -> dict[str, Any]:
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
