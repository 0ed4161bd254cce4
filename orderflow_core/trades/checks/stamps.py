"""Stamps that lack their dates, are too regular for trades, or are too coarse to merge by."""

import polars as pl

from .._messages import COARSE, TICK_RULE, Log, show
from .._options import DATE_ORDERS
from ..layouts.times import SECOND, dates_in

_DATE = r"^((19|20)\d\d[-/.]?[01]\d[-/.]?[0-3]\d|\d\d?[-/.]\w{1,3}[-/.](\d\d){1,2})$"
# Rows are snapshots if this many gaps equal one interval, and nearly all are multiples of it.
_MANY_INTERVALS, _NEARLY_ALL = 25, 0.95
# Stamps are coarse if over a fraction of the opposite neighbours share one, and this many do.
_OFTEN, _MANY_TIES = 0.03, 10
_OFTEN_IF_INFERRED = 0.1  # Inferred signs can differ among the fills of one market order.
# If merging by stamp alone joins over a tenth of the fills, less will do. On the Chinese samples,
# whose order numbers give the truth, 1.4% already takes 0.1 off ρ(1).
_OFTEN_IF_BUSY = 0.01


def check_dates(name: str, cells: pl.Series, log: Log) -> None:
    """In a table of bare times of day, dates that do not rise show that the days are mixed."""
    if not cells.head(5000).str.contains(_DATE).all():
        return
    days = cells.rle().struct.field("value").head(5000).str.to_lowercase()
    readings = (dates_in(days, order) for order in DATE_ORDERS)
    if len(days) > 1 and not any(r.count() and r.drop_nulls().is_sorted() for r in readings):
        way = log.way("if so", "columns", f"date={name}")
        ignore = log.way("if not", "columns", f"ignore={name}")
        log.refuse("dates", f"the column {show(name)} seems to hold the dates", way, ignore)


def check_spacing(table: pl.DataFrame, log: Log) -> None:
    """Snapshots keep to a grid, perhaps with gaps. Fills with coarse stamps often share one."""
    if "price" not in table or "time" not in table or not table["time"].dtype.is_temporal():
        return
    steps = table["time"].head(5000).to_physical().diff().drop_nulls()
    step = steps.mode().min()
    if isinstance(step, int) and step >= SECOND:
        single, off_grid = (steps == step).sum(), ((steps == 0) | (steps % step != 0)).sum()
        if single >= _MANY_INTERVALS and single > _NEARLY_ALL * (int(single) + int(off_grid)):
            cause = f"the rows come every {step / SECOND:g} s, as snapshots do and trades do not"
            log.refuse("snapshots", cause)


def check_stamps(orders: pl.DataFrame, fills: int, log: Log) -> None:
    """A buy and a sell are never one market order, so they show how often two share a stamp."""
    keys = pl.col("^(time|day|trader|venue)$")
    turn, tied = pl.col("sign").diff() != 0, pl.all_horizontal(keys.eq_missing(keys.shift()))
    turns, ties = orders.select(turns=turn.sum(), ties=(turn & tied).sum()).row(0)
    often = _OFTEN_IF_BUSY if "trader" not in orders and orders.height < 0.9 * fills else _OFTEN
    if log.has("inferred") or log.has(TICK_RULE):
        often = _OFTEN_IF_INFERRED
    if orders.height < fills and ties >= _MANY_TIES and ties > often * turns:
        log.warn(
            f"The stamps are too coarse for this market: {ties / turns:.0%} of the neighbouring "
            "buys and sells share one. So merging has joined some separate market orders, and the "
            "true figures lie between these and those of merge=False (--no-merge).",
            COARSE,
        )
