"""From one sheet to typed trades or quotes."""

import operator
from dataclasses import dataclass, field
from datetime import date
from functools import reduce

import polars as pl

from .._messages import BadCell, Log, reject
from .._options import Options
from ..files.sheets import UNUSED, Sheet, trim
from .numbers import numbers
from .recognise import handle, label, position, recognise
from .selection import (
    chosen_symbol,
    meets,
    note_cancelled,
    only_trades,
    without_headers,
    without_totals,
)
from .sides import signs
from .times import DATETIME, DURATION, Clock, days, times
from .vendor import Layout, codes

_MOST_FAULTS = 20  # If more symbols than this have a bad cell, the fault is in the whole file.
_AS_READ = ("id", "untimed", "quote")


@dataclass(frozen=True)
class Part:
    """The rows of one file or frame."""

    name: str
    format: str
    table: pl.DataFrame
    symbols: list[str]  # all that it holds, chosen or not
    utc: bool = False
    sell: str = ""  # how a sell is written
    numbered: bool = False  # the user named the trade numbers, so they are not in doubt
    ours: bool = False  # its columns are those of a `Trades.table`
    faults: dict[str, str] = field(default_factory=dict)  # in a survey, the symbols that fail


def parse(name: str, sheet: Sheet, options: Options, log: Log) -> Part:
    """Read a sheet's rows, or raise an error that says where they fail."""
    if not sheet.sample:
        if options.alone:
            raise ValueError("there are no rows of data" if sheet.names else "the file is empty")
        log.tallies["Files with no rows skipped"] += 1
        return Part(name, "table", pl.DataFrame(), [])
    try:
        layout = recognise(name, sheet, options, log)
    except ValueError as error:
        raise ValueError(f"{error}; {sheet.hint}" if sheet.hint else error) from None
    clock, sell = Clock(options, log), ""
    tested = {
        f"where{i}": position(c.column, sheet.names, "where") for i, c in enumerate(options.where)
    }
    rows = without_totals(without_headers(sheet.load({**layout.columns, **tested}), layout), log)
    symbols, faults = [layout.named["symbol"]] if layout.named else [], dict[str, str]()
    while True:
        table = rows
        try:
            if kept := [
                meets(table[f"where{i}"], c, options, log) for i, c in enumerate(options.where)
            ]:
                met = reduce(operator.and_, kept)
                table = log.skip(table, ~met, "Rows that do not meet where=")
            table = only_trades(layout.vendor.trades(table, layout), layout)
            note_cancelled(table, rows, layout, options)
            if "symbol" in table:
                table = table.with_columns(_symbols(table))
                symbols = table["symbol"].drop_nulls().unique(maintain_order=True).to_list()
            table = chosen_symbol(table, symbols, options, log)
            if table.height:
                table, sell = _typed(_with_numbers(table), layout, clock)
            break
        except BadCell as error:
            position_ = layout.columns.get(error.role, layout.columns.get("price", 0))
            row = table["row"][error.index]
            fault = f"{sheet.locate(row)}, {label(sheet.names, position_)}: {error}"
            if not options.every_symbol or "symbol" not in rows or len(faults) >= _MOST_FAULTS:
                raise ValueError(fault) from None
            # One symbol's fault must not lose the others of a survey.
            names = _symbols(rows)
            symbol = names.filter(rows["row"] == row).item()
            rows, faults[symbol or ""] = rows.filter(names.ne_missing(symbol)), f"{name}: {fault}"
    numbered = "id" in options.columns
    return Part(name, layout.vendor.name, table, symbols, clock.utc, sell, numbered, faults=faults)


def _symbols(table: pl.DataFrame) -> pl.Series:
    symbols = _label(table["symbol"], fold=True)
    if "suffix" not in table:
        return symbols
    return (symbols + "." + _label(table["suffix"], fold=True)).fill_null(symbols)


def _label(cells: pl.Series, *, fold: bool) -> pl.Series:
    """Text without stray spaces. With ``fold``, the first spelling stands for every case."""
    text = cells.cast(pl.String)
    distinct = text.unique(maintain_order=True).drop_nulls()
    clean = trim(distinct.str.normalize("NFKC")).replace("", None)
    if fold:
        clean = clean.to_frame().select(pl.first().first().over(pl.first().str.to_uppercase()))[
            :, 0
        ]
    return text if clean.equals(distinct) else text.replace(distinct, clean)


def _typed(table: pl.DataFrame, layout: Layout, clock: Clock) -> tuple[pl.DataFrame, str]:
    """Parse every cell before any row is dropped, so that an error can name its row."""
    sheet, options, log, sell = layout.sheet, clock.options, clock.log, ""
    typed = _times(table, layout.named.get("date"), layout.vendor.seconds, clock)
    amounts = table.select(role for role in ("size", "price", "bid", "ask") if role in table)
    try:
        parsed = numbers(amounts, sheet.separator, clock.month_first, options, log)
    except BadCell as error:
        if error.role not in ("bid", "ask") or options.infer == "lee-ready":
            raise
        log.note(f"The bids and asks are left out: {error}.")  # The signs do not need them.
        return _typed(table.drop("bid", "ask", strict=False), layout, clock)
    typed |= {cells.name: cells for cells in parsed}
    if "side" in table:
        if layout.columns["side"] == layout.columns.get("size"):
            log.note("The sign of the size is taken to be the aggressor's.")
            typed["sign"] = typed["size"].sign().cast(pl.Int8).replace(0, None)
        else:
            column = handle(sheet.names, layout.columns["side"])
            typed["sign"], sell = signs(table["side"], layout.side_name, column, options, log)
    if "size" in typed and (negative := typed["size"] < 0).any():
        if "sign" in typed:
            reject(negative & (typed["sign"] > 0), table["size"], "a buy has the negative size {}")
        typed["size"] = typed["size"].abs()
    for role in {"trader", "trader2", "counterparty", "venue"} & {*table.columns}:
        typed[role] = _label(table[role], fold=role == "venue")
    for role in {"order", "order2"} & {*table.columns}:  # Zero stands for none.
        typed[role] = trim(table[role]).str.strip_chars_start("0").replace("", None)
    kept = [role for role in table.columns if role in _AS_READ or role[0] == UNUSED]
    kept += ["symbol"] * (options.every_symbol and "symbol" in table)
    fills = layout.vendor.units(table.with_columns(**typed), layout)
    return fills.select(*sorted(typed), *kept), sell


def _with_numbers(table: pl.DataFrame) -> pl.DataFrame:
    """Make whole trade numbers integers. A row with no time then takes its place from them."""
    if "id" not in table:
        return table
    if not table["id"].dtype.is_integer():
        text = trim(table["id"]).replace("", None)
        whole = text.str.strip_suffix(".0").cast(pl.Int64, strict=False)
        table = table.with_columns(whole if whole.count() == text.count() else text)
    if "time" not in table or not table["id"].dtype.is_integer() or table["id"].has_nulls():
        return table
    time = table["time"]
    blank = trim(time).fill_null("") == "" if time.dtype == pl.String else time.is_null()
    if blank.all() or not blank.any():
        return table
    borrowed = pl.when(~blank).then("time").forward_fill().backward_fill().over(order_by="id")
    return table.with_columns(time=borrowed, untimed=blank)


def _times(
    table: pl.DataFrame, day: str | None, seconds: str, clock: Clock
) -> dict[str, pl.Series]:
    """The column "time", and "day" if the time does not tell days apart."""
    time, options = None, clock.options
    if "time" in table and (table["time"].null_count() < table.height or options.of_quotes):
        unit = options.time_unit
        if seconds and not unit and trim(table["time"].head(1)).str.contains(f"^{seconds}$").all():
            unit = "s"
        time = times(table["time"], unit, clock)
        if "time2" in table and time.dtype.is_temporal():
            last = codes(trim(table["time2"]).replace("", None).fill_null("0"), high=999)
            time += (last * (time.to_physical() % 1000 == 0)).cast(DURATION)
        if time.dtype == DATETIME and _is_made_up(time, "date" in table):
            time = time - time.dt.truncate("1d")
        if time.dtype == DATETIME:
            return {"time": time}
    if "date" in table:
        dates = days(table["date"], clock)
    elif day:
        dates = pl.repeat(date.fromisoformat(day), table.height, eager=True).cast(DATETIME)
    else:
        return {} if time is None else {"time": time}
    if time is None:
        return {"time" if dates.dtype != pl.Int64 else "day": dates}
    if dates.dtype != DATETIME:
        return {"day": dates.to_physical().cast(pl.Int64), "time": time}
    if time.dtype == DURATION:
        return {"time": dates.dt.truncate("1d") + time}
    return {"day": dates.dt.date(), "time": time}


def _is_made_up(time: pl.Series, dated: bool) -> bool:
    """Whether the day is one that Excel, Python or an epoch gives to a bare time of day."""
    ends = time.gather([time.arg_min() or 0, time.arg_max() or 0]).dt.date()
    return ends.n_unique() == 1 and (ends <= date(1970 if dated else 1904, 1, 1)).all()
