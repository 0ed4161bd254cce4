"""The files of one source, as one table in time order."""

from dataclasses import replace
from itertools import combinations, pairwise

import polars as pl

from .._messages import Log, blame, count, flag, show, show_all
from .._options import Options
from ..files.sheets import as_text, unused_columns
from ..layouts.fills import Part
from ..layouts.times import DATETIME
from .repeats import without_overlap, without_repeats
from .sorting import by_number


def join(parts: list[Part], options: Options, log: Log) -> Part:
    """One instrument's rows, from all the parts."""
    name = ", ".join(part.name for part in parts[:3])
    name += f" and {count(len(parts) - 3, 'more file')}" if parts[3:] else ""
    symbols = list(dict.fromkeys(symbol for part in parts for symbol in part.symbols))
    filled = [part for part in parts if part.table.height]
    with blame(name):
        _check_symbols(symbols, options.symbol, log)
        if not filled:
            raise ValueError(f"no row is a {'quote' if options.of_quotes else 'trade'}")
    formats = ", ".join(dict.fromkeys(part.format for part in filled))
    table = filled[0].table
    if filled[1:]:
        table = without_repeats(_join(filled, log).drop("file"), log)
        table = by_number(table, filled[0].numbered and "time" in table, log)
    utc = any(part.utc for part in filled)
    return replace(filled[0], name=name, format=formats, table=table, symbols=symbols, utc=utc)


def _check_symbols(symbols: list[str], wanted: str | None, log: Log) -> None:
    """Refuse a mixture of instruments, whose autocorrelation would mean nothing."""
    distinct = {symbol.upper() for symbol in symbols}
    if wanted is None and len(distinct) > 1:
        raise ValueError(
            f"there are several symbols ({show_all(symbols)}); pick one, as with "
            f"{log.advice('symbol', symbols[0])}, or if they are not instruments give "
            f"{log.advice('columns', 'symbol=')}"
        )
    if wanted is not None and symbols and wanted.strip().upper() not in distinct:
        raise ValueError(
            f"{flag('symbol')} is {show(wanted)}, but the symbols are {show_all(symbols)}"
        )


def clock_of(table: pl.DataFrame) -> str:
    if "time" not in table:
        return "no times"
    if table["time"].dtype.is_numeric():
        return "times of no known unit"
    return "dates" if table["time"].dtype == DATETIME else "times of day"


def _join(parts: list[Part], log: Log) -> pl.DataFrame:
    """Join several files: by their dates if they have them, and otherwise end to end."""
    clock = clock_of(parts[0].table)
    for first, second in combinations(parts, 2):
        if clock_of(second.table) != clock:
            raise ValueError(
                f"{first.name} has {clock} but {second.name} has {clock_of(second.table)}, so "
                "they cannot be put in one order"
            )
        if "time" in first.table and first.table.equals(second.table):
            raise ValueError(f"{first.name} and {second.name} hold the same rows; give one")
    tables = [
        part.table.with_columns(map(as_text, unused_columns(part.table).values())) for part in parts
    ]
    ordered = (
        sorted(tables, key=lambda t: t["time"].to_physical()[0]) if clock == "dates" else tables
    )
    if any(a is not b for a, b in zip(tables, ordered, strict=True)):
        log.note("The files are put in time order.")
    numbered = [table.with_columns(file=i) for i, table in enumerate(ordered)]
    joined = without_overlap(pl.concat(numbered, how="diagonal_relaxed"), log)
    if clock == "dates":
        overlap = any(a["time"][-1] > b["time"][0] for a, b in pairwise(ordered))
        if overlap and ("id" not in joined or joined["id"].has_nulls()):
            log.note("Warning: the files overlap in time. A fill that is in two counts twice.")
        return joined.sort("time", maintain_order=True) if overlap else joined
    if all(table.schema.get("day") == pl.Date for table in tables):
        return joined.sort("day", "time", maintain_order=True)
    log.note("The files have no dates, so each is taken to follow the one before, on a new day.")
    return joined.with_columns(day=pl.struct(pl.col("^(file|day)$")).rle_id().cast(pl.Int64))
