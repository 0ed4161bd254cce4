"""Stamps that are too regular to be trades', or too coarse to tell market orders apart."""

import polars as pl

from .._messages import COARSE, TICK_RULE, Log
from ..layouts.times import SECOND

# Rows are snapshots if this many gaps equal one interval, and nearly all are multiples of it.
_MANY_INTERVALS, _NEARLY_ALL = 25, 0.95
# Stamps are coarse if over a fraction of the opposite neighbours share one, and this many do.
_OFTEN, _MANY_TIES = 0.03, 10
_OFTEN_IF_INFERRED = 0.1  # Inferred signs can differ among the fills of one market order.
# If merging by stamp alone joins over a tenth of the fills, less will do. On the Chinese samples,
# whose order numbers give the truth, 1.4% already takes 0.1 off ρ(1).
_OFTEN_IF_BUSY = 0.01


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
