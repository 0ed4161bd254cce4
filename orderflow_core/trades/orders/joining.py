"""The files of one source, as one table in time order."""

from collections.abc import Iterable
from dataclasses import replace

import polars as pl

from .._messages import Log, Refusal, blame, count, flag, show, show_all
from ..layouts.cells import Part
from ..layouts.fills import typed
from ..layouts.times import DATETIME
from .sorting import AGAIN, in_order, may_repeat


def joined(cells: Iterable[Part], symbol: str | None, log: Log) -> Part:
    """One instrument's typed rows, from the cells of all its files."""
    parts = [_sorted(typed(part, symbol, log), log) for part in cells]
    name = ", ".join(part.name for part in parts[:3])
    name += f" and {count(len(parts) - 3, 'more file')}" if parts[3:] else ""
    symbols = list(dict.fromkeys(symbol for part in parts for symbol in part.symbols))
    filled = [part for part in parts if part.table.height]
    with blame(name):
        _check_symbols(symbols, symbol, log)
        if not filled:
            why = (note for note in log.notes.values() if note.code == "where")
            raise Refusal(" ".join(["no row is left.", *why]), code="empty")
        if filled[1:] and log.has("date-order"):
            raise Refusal(f"the order of day and month is not clear; give {flag('date_order')}")
        table = _join(filled, log) if filled[1:] else filled[0].table
    whole = replace(filled[0], name=name, table=table, symbols=symbols)
    return _sorted(whole, log) if filled[1:] else whole


def _sorted(part: Part, log: Log) -> Part:
    numbered = "id" in part.layout.options.columns
    with blame(part.name):
        return replace(part, table=in_order(part.table, numbered, log)) if len(part.table) else part


def _check_symbols(symbols: list[str], wanted: str | None, log: Log) -> None:
    """Refuse a mixture of instruments, whose autocorrelation would mean nothing."""
    distinct = {symbol.upper() for symbol in symbols}
    if wanted is None and len(distinct) > 1:
        pick = log.way("to pick one", "symbol", symbols[0])
        keep = log.way("if they are not instruments", "columns", "symbol=")
        raise Refusal(
            f"there are several symbols ({show_all(symbols)})", pick, keep, code="symbols"
        )
    if wanted is not None and symbols and wanted.upper() not in distinct:
        raise Refusal(f"no row has the symbol {show(wanted)}; the symbols are {show_all(symbols)}")


def clock_of(table: pl.DataFrame) -> str:
    if "time" not in table:
        return "no times"
    if table["time"].dtype.is_numeric():
        return "times of no known unit"
    return "dates" if table["time"].dtype == DATETIME else "times of day"


def _join(parts: list[Part], log: Log) -> pl.DataFrame:
    """Join several files: by their dates if they have them, and otherwise end to end."""
    tables, seen = [part.table for part in parts], dict[object, Part]()
    for part in parts:
        if clock_of(part.table) != clock_of(tables[0]):
            clocks = (f"{each.name} has {clock_of(each.table)}" for each in (parts[0], part))
            raise Refusal(f"{' but '.join(clocks)}, so they cannot be put in one order")
        if "time" in part.table:
            twin = seen.setdefault(part.table.hash_rows().sum(), part)
            if twin is not part:
                raise Refusal(f"{twin.name} and {part.name} hold the same rows; give one")
    dated = tables[0].schema.get("time") == DATETIME
    if dated:
        tables.sort(key=lambda table: table["time"].to_physical()[0])
    numbered = (table.with_columns(file=i) for i, table in enumerate(tables))
    rows = _without_overlap(pl.concat(numbered, how="diagonal_relaxed", rechunk=True), log)
    if not dated and rows.schema.get("day") != pl.Date:
        log.note("The files have no dates, so each is taken to follow the one before.")
        rows = rows.with_columns(day=pl.struct(pl.col("^(file|day)$")).rle_id().cast(pl.Int64))
    return rows.drop("file")


def _without_overlap(table: pl.DataFrame, log: Log) -> pl.DataFrame:
    """Drop the fills that an earlier file has too, perhaps with stamps of another precision."""
    if "price" not in table or not may_repeat(table):
        return table
    file, own = pl.col("file"), pl.struct(pl.col("^(id|sign|price|size)$"))
    numbered, same = table.select(
        numbered=(file > file.min().over("id")) & pl.col("id").is_not_null(),
        same=(file > file.min().over(own)) & pl.col("id").is_not_null(),
    )
    # Where numbers start again each day, few fills that share one are alike.
    return (
        log.drop(table, same, AGAIN) if same.sum() >= max(10, 0.9 * int(numbered.sum())) else table
    )
