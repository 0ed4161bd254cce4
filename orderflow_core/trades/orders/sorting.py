"""Rows into time order, each listed once."""

import numpy as np
import polars as pl

from .._messages import Log
from ..files.sheets import UNUSED
from ..layouts.times import DATETIME, DAY, DURATION, SECOND

AGAIN = "listed again, trade number and all"
_HOUR = 3600 * SECOND
_MANY = 20  # With fewer rows out of order than this, there is too little evidence of a cause.
_SHUFFLED = 3  # If sorting makes prices jump this many times as far, it has mixed two series.


def in_order(table: pl.DataFrame, numbered: bool, log: Log) -> pl.DataFrame:
    """Sort by time, stably. Trade numbers settle ties, if they rise or the user `numbered` them."""
    table = _without_repeats(table, log)
    if "time" not in table and "day" not in table:
        return table.sort("id", maintain_order=True) if numbered and "id" in table else table
    if not _ranks(table).is_sorted():
        if "id" in table and table["id"].is_unique().all():
            # Pages of a download may jump back by hours with no new day, as their numbers show.
            table = _by_number(table, 0, log)
        steps = _ranks(table).diff()
        if (steps < 0).sum() > 2 * (steps > 0).sum():
            log.tallies["Rows reversed, because the newest came first"] += table.height
            table = table.reverse()
        table = _by_time(_with_days(table, log), log)
    return _by_number(table, 1 if numbered else 0.1, log)


def may_repeat(table: pl.DataFrame) -> bool:
    """Most files have no trade numbers or rising ones, which is quick to see."""
    return "id" in table and not (table["id"].dtype.is_integer() and (table["id"].diff() > 0).all())


def _without_repeats(table: pl.DataFrame, log: Log) -> pl.DataFrame:
    if not may_repeat(table):
        return table
    own = [n for n in table.columns if n[0] != UNUSED and n not in ("untimed", "bid", "ask")]
    again = ~table.select(own).hash_rows().is_first_distinct() & table["id"].is_not_null()
    # If a number recurs with other prices or sizes too, it is an order's and not a trade's.
    numbers = table.filter(~again).drop_nulls("id").select(pl.col("^(id|day|time|sign)$"))
    return table if numbers.is_duplicated().any() else log.drop(table, again, AGAIN)


def _ranks(table: pl.DataFrame) -> pl.Series:
    """Numbers that rise with the day and the time, also through the hour that repeats."""
    if "day" in table:
        clock = pl.struct("day", pl.col("^time$"))
        return table.select(clock.rank("dense").cast(pl.Int64)).to_series()
    time, rank = table["time"], table["time"].to_physical()
    if time.dtype != DATETIME or rank.is_sorted():
        return rank
    # Daylight saving ends early on a Sunday, in the autumn of either half of the world.
    night = (time.dt.weekday() == 7) & (time.dt.hour() < 4) & time.dt.month().is_in([3, 4, 10, 11])
    back = night & ((rank // _HOUR).diff() == 0) & (rank.diff() < -60 * SECOND)
    unfolded = rank + back.fill_null(False).cum_sum().cast(pl.Int64) * _HOUR
    once = back.sum() == time.filter(back).dt.date().n_unique()
    return unfolded if once else rank


def _by_number(table: pl.DataFrame, most: float, log: Log) -> pl.DataFrame:
    """Sort ties by trade number. Numbers that fall at over `most` of the stamps are random."""
    ids = table.get_column("id", default=None)
    if ids is None or not ids.dtype.is_integer() or ids.has_nulls() or ids.is_sorted():
        return table
    rank = _ranks(table)
    ordered = table.sort(rank, "id", maintain_order=True)
    if (ordered["id"].diff() < 0).sum() > most * (rank.n_unique() - 1):
        return table
    log.tallies["Rows put in time order by their trade numbers"] += int(
        (ids != ordered["id"]).sum()
    )
    return ordered


def _with_days(table: pl.DataFrame, log: Log) -> pl.DataFrame:
    """Number the days, since sorting times of day would shuffle them together."""
    if "day" in table or table["time"].dtype != DURATION or (_ranks(table) > DAY).any():
        return table
    time = _ranks(table).to_numpy()
    steps = pl.Series(np.diff(time, prepend=time[0]))
    # A day may be shorter than an hour, but then the clock goes back by most of it, and never less.
    short = steps < -max(np.ptp(time) / 2, 60 * SECOND)
    restarts = short if short.equals(steps < 0) else steps < -_HOUR
    if restarts.sum() > max(2, table.height / 10):
        cause = "the times have no dates and often jump back by hours, so their order is unknown"
        log.refuse("order", cause, log.way("to keep the rows as they are", "columns", "time="))
    log.tallies["New days, where the clock starts again"] += int(restarts.sum())
    return table.with_columns(day=restarts.cum_sum().cast(pl.Int64)) if restarts.any() else table


def _by_time(table: pl.DataFrame, log: Log) -> pl.DataFrame:
    """Sort, unless that would hide why the clock went back."""
    rank = _ranks(table)
    late = rank < rank.cum_max()
    if late.sum() >= _MANY and "size" in table and "id" not in table:
        # Where downloads overlap, the clock goes back, and rows come again until it catches up.
        rows = pl.DataFrame({"late": late, "latest": rank.cum_max()})
        behind = rows.select(pl.col("late").cum_max().over("latest")).to_series()
        again = behind & ~table.hash_rows().is_first_distinct()
        if again.sum() > 0.9 * int(behind.sum()):
            return _by_time(log.drop(table, again, "listed again, where downloads overlap"), log)
    log.tallies["Rows that came after a later fill, and were put in time order"] += int(late.sum())
    ordered = table.sort(rank, maintain_order=True) if late.any() else table
    if late.sum() >= _MANY and "price" in table:
        before, after = (rows["price"].diff().abs().sum() for rows in (table, ordered))
        if after > _SHUFFLED * before:
            cause = "sorting makes the prices jump, as when days or instruments are mixed"
            log.refuse("order", cause, log.way("to keep the rows as they are", "columns", "time="))
    return ordered
