"""The rows of one file, in time order."""

import polars as pl

from .._messages import Log, count, show
from ..files.sheets import trim, unused_columns
from ..layouts.fills import Part
from ..layouts.times import DAY, DURATION, SECOND
from .quotes import carry_quotes
from .repeats import without_repeats

_MANY = 20  # With fewer rows out of order than this, there is too little evidence to warn.
SHUFFLED = 3  # If sorting makes prices jump this many times as far, it has mixed two series.


def _clock(table: pl.DataFrame) -> list[str]:
    return [name for name in ("day", "time") if name in table]


def _ranks(table: pl.DataFrame) -> pl.Series:
    """Numbers that rise with the day and the time."""
    keys = _clock(table)
    rank = pl.struct(keys).rank("dense").cast(pl.Int64) if keys[1:] else pl.col(keys).to_physical()
    return table.select(rank).to_series()


def by_number(table: pl.DataFrame, trusted: bool, log: Log, share: float = 0.1) -> pl.DataFrame:
    """Sort by time, and ties by trade number.

    Unless they are `trusted`, numbers that fall at over that `share` of the stamps are random.
    """
    ids, keys = table.get_column("id", default=None), _clock(table)
    if ids is None or not ids.dtype.is_integer() or ids.has_nulls() or ids.is_sorted():
        return table
    ordered = table.sort(*keys, "id", maintain_order=True)
    falls = (ordered["id"].diff() < 0).sum()
    if not (trusted or (keys and falls <= share * (_ranks(ordered).n_unique() - 1))):
        return table
    moved = int((ids != ordered["id"]).sum())
    log.tallies["Rows put in time order by their trade numbers"] += moved
    return ordered


def _in_time_order(table: pl.DataFrame, log: Log) -> pl.DataFrame:
    """Sort the rows of one file, stably."""
    if not _clock(table) or _ranks(table).is_sorted():
        return table
    if "id" in table and table["id"].is_unique().all():
        # Pages of a download may jump back by hours with no new day, as their trade numbers show.
        table = by_number(table, False, log, share=0)
    steps = _ranks(table).diff()
    if (steps < 0).sum() > 2 * (steps > 0).sum():
        log.tallies["Rows reversed, because the newest came first"] += table.height
        table = table.reverse()
    if _clock(table) == ["time"] and table["time"].dtype == DURATION:
        table = _with_days(table, log)
    rank = _ranks(table)
    late = rank < rank.cum_max()
    log.tallies["Rows that came after a later fill, and were put in time order"] += int(late.sum())
    if not late.any():
        return table
    ordered = table.sort(_clock(table), maintain_order=True)
    _warn_of_disorder(table, ordered, late, log)
    return ordered


def _warn_of_disorder(
    table: pl.DataFrame, ordered: pl.DataFrame, late: pl.Series, log: Log
) -> None:
    """Warn if sorting has hidden why the clock went back."""
    if late.sum() < _MANY:
        return
    if "price" in table:
        before, after = (t["price"].diff().abs().sum() for t in (table, ordered))
        if after > SHUFFLED * before:
            log.note(
                "Warning: in time order the prices jump far more than in the file's, as when days "
                "or instruments are shuffled together. To keep the file's order, give "
                f"{log.advice('columns', 'time=')}."
            )
    if "id" in table:
        return
    rows = table.hash_rows()
    again = int(rows.filter(late).is_in(rows.filter(~late).implode()).sum())
    if "size" in table and 2 * again > late.sum():
        log.note(
            f"Warning: the clock goes back and {count(again, 'row')} come again, as where "
            "downloads overlap. With no trade numbers, they count twice."
        )
    elif 10 * late.sum() > table.height and _ranks(table).n_unique() < 0.9 * table.height:
        doubt = "Warning: the rows were out of order, so those that share a stamp may still be."
        serial = (name for name, cells in unused_columns(table).items() if _is_serial(cells))
        if name := next(serial, None):
            advice = log.advice("columns", f"id={name}")
            doubt += f" If {show(name)} numbers the fills, give {advice}."
        log.note(doubt)


def _is_serial(cells: pl.Series) -> bool:
    return trim(cells).cast(pl.Int64, strict=False).drop_nulls().n_unique() == len(cells)


def _with_days(table: pl.DataFrame, log: Log) -> pl.DataFrame:
    """Number the days, since sorting times of day would shuffle them together."""
    restarts = (_ranks(table).diff() < -3600 * SECOND).fill_null(False)
    if not restarts.any() or (_ranks(table) > DAY).any():
        return table
    if restarts.sum() > max(2, table.height / 10):
        raise ValueError(
            "the times have no dates and often jump back by hours, so their order is unknown; "
            f"add a date column, or keep the rows as they are with {log.advice('columns', 'time=')}"
        )
    log.note(
        "Warning: the times have no dates, so a new day is assumed wherever the clock goes "
        "back by over an hour."
    )
    log.tallies["New days assumed"] += int(restarts.sum())
    return table.with_columns(day=restarts.cum_sum().cast(pl.Int64))


def tidy(part: Part, log: Log) -> pl.DataFrame:
    """Sort, then leave out the rows that only give quotes, or trade nothing."""
    table = by_number(_in_time_order(without_repeats(part.table, log), log), part.numbered, log)
    if {"price", "bid", "ask"} <= {*table.columns} and "sign" not in table:
        quote = table["price"].is_null() & (table["bid"].fill_null(table["ask"]).is_not_null())
        if "quote" in table:
            quote |= table.drop_in_place("quote")
        if quote.any():
            table = log.skip(carry_quotes(table), quote, "Rows that only give quotes")
    if "size" in table:
        table = log.drop(table, table["size"].eq_missing(0), "size of zero")
    return table
