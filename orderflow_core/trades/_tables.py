"""From one sheet to typed trades or quotes, in time order."""

import re
from dataclasses import dataclass
from datetime import date
from pathlib import PurePath

import polars as pl

from ._formats import (
    BOOK_WORDS,
    NAMES,
    NO_TRADE_WORDS,
    SECONDS_OF_DAY,
    TRADE_WORDS,
    Layout,
    key,
    recognise,
)
from ._infer import carry_quotes
from ._messages import BadCell, Log, flag, reject, show, show_all
from ._numbers import numbers, trim
from ._options import ROLES, Options
from ._orders import in_time_order
from ._sheets import Sheet
from ._sides import signs
from ._times import DATETIME, DURATION, days, times

# Binance and LOBSTER put the symbol, and LOBSTER the date, only in the name of the file.
_FILE_NAME = re.compile(
    r"(?P<symbol>[A-Z0-9._]+?)(-(aggT|t)rades-\d{4}|_(?P<date>\d{4}-\d\d-\d\d)_\d+_\d+_message)"
)
# The chance that this many true sides all agree is negligible, even with long memory.
_MANY_HIDDEN = 20
# Columns that only an account's own history has.
_PERSONAL = {
    *("liquidity", "ismaker", "makertaker", "takerormaker"),
    *("fee", "fees", "commission", "feesandorspread", "quantitytransacted"),
}


@dataclass(frozen=True)
class Part:
    """The rows of one file or frame."""

    name: str
    format: str
    table: pl.DataFrame
    symbols: list[str]  # all that it holds, chosen or not


def parse(name: str, sheet: Sheet, options: Options, log: Log) -> Part:
    """Read a sheet's rows, or raise an error that says where they fail."""
    if not sheet.sample:
        if options.alone:
            raise ValueError("there are no rows of data")
        log.tallies["Files with a header and no rows skipped"] += 1
        return Part(name, "table", pl.DataFrame(), [])
    layout = recognise(sheet.names, sheet.sample, options)
    used = (f"{r} from {_column(sheet, layout.columns[r])}" for r in ROLES if r in layout.columns)
    log.note(f"{'Quotes' if options.of_quotes else 'Trades'} take their {', '.join(used)}.")
    if layout.doubt:
        log.note(layout.doubt)
    if _PERSONAL & set(map(key, sheet.names)):
        log.note("Warning: these look like one account's fills, whose side may be the maker's.")
    table = sheet.load(layout.columns)
    vendor = layout.format.startswith(("Binance", "LOBSTER"))
    named = _FILE_NAME.match(PurePath(name).name) if vendor else None
    symbols = [named["symbol"]] if named else []
    try:
        table = _without_headers(table, sheet, layout, log)
        if "event" in table.columns:
            reject(_events(table).is_null(), table["event"], "{} is not a LOBSTER event type")
        table = _only_trades(table, log)
        if "symbol" in table.columns:
            table = table.with_columns(_label(table["symbol"], fold=True))
            symbols = table["symbol"].drop_nulls().unique(maintain_order=True).to_list()
        table = _one_symbol(table, symbols, options, log)
        if table.height:
            day = named and named["date"]
            table = _typed(table, sheet, layout, day, options, log)
    except BadCell as error:
        column = _column(sheet, layout.columns[error.role])
        place = sheet.locate(table["row"][error.index])
        raise ValueError(f"{place}, {column}: {error}") from None
    return Part(name, layout.format, table, symbols)


def _column(sheet: Sheet, position: int) -> str:
    return f"column {show(sheet.names[position]) if sheet.names[position] else position + 1}"


def _without_headers(table: pl.DataFrame, sheet: Sheet, layout: Layout, log: Log) -> pl.DataFrame:
    """Skip the headers that are left where files were joined."""
    role = "side" if "side" in table.columns else "time"
    if role not in table.columns or table[role].dtype != pl.String:
        return table
    cells, names = table[role], {*NAMES[role], key(sheet.names[layout.columns[role]])} - {""}
    words = cells.unique()
    words = words.filter(words.str.contains(r"^\D{2,}$")).head(1000)
    headers = [word for word in words if key(word) in names]
    if not headers:
        return table
    return log.skip(table, cells.is_in(headers).fill_null(False), "Repeated headers")


def _events(table: pl.DataFrame) -> pl.Series:
    cells = table["event"]
    events = (cells if cells.dtype.is_numeric() else trim(cells)).cast(pl.Float64, strict=False)
    return events.set(~events.is_between(1, 7).fill_null(False), None)


def _only_trades(table: pl.DataFrame, log: Log) -> pl.DataFrame:
    """Keep the executions among the messages of an order book."""
    if "event" in table.columns:
        table = table.with_columns(_events(table))
        table = log.skip(table, table["event"] < 4, "Submissions and cancellations")
        table = log.skip(table, table["event"] > 5, "Crosses and halts, with no aggressor,")
    if "action" in table.columns:
        other = trim(table["action"]).str.to_uppercase().ne_missing("T")
        table = log.skip(table, other, "Messages other than trades")
    for role in ("status", "kind"):
        if role in table.columns:
            other = _not_trades(table[role].cast(pl.String), log)
            if role == "kind" and {"bid", "ask"} <= {*table.columns}:
                table = table.with_columns(quote=other)  # these stay until they have been used
            else:
                table = log.skip(table, other, f"Rows whose {role} is not a trade's")
    return table


def _not_trades(cells: pl.Series, log: Log) -> pl.Series:
    """The rows whose type or status says that nothing was traded."""
    words = {cell: key(cell) for cell in cells.unique(maintain_order=True).drop_nulls().head(1000)}
    others = NO_TRADE_WORDS
    if TRADE_WORDS & {*words.values()}:
        others = others | BOOK_WORDS
    unknown = [cell for cell, word in words.items() if word not in {"", *TRADE_WORDS, *others}]
    if unknown and len(words) > 1:
        log.note(f"Warning: rows marked {show_all(unknown)} are taken to be trades.")
    return cells.is_in([cell for cell, word in words.items() if word in others]).fill_null(False)


def _one_symbol(
    table: pl.DataFrame, symbols: list[str], options: Options, log: Log
) -> pl.DataFrame:
    if options.symbol is None:
        check_one_symbol(symbols)
        return table
    wanted = options.symbol.strip().upper()
    if "symbol" in table.columns and symbols:
        other = table["symbol"].str.to_uppercase().ne_missing(wanted)
    elif symbols:
        other = pl.repeat(symbols[0] != wanted, table.height, eager=True)
    elif options.of_quotes:
        return table
    else:
        raise ValueError(
            f"there is no symbol column for {flag('symbol')}; name one with {flag('columns')}"
        )
    return log.drop(table, other, "another symbol")


def check_one_symbol(symbols: list[str]) -> None:
    """Refuse a mixture of instruments, whose autocorrelation would mean nothing."""
    if len({symbol.upper() for symbol in symbols}) > 1:
        raise ValueError(
            f"there are several symbols ({show_all(symbols)}); pick one with {flag('symbol')}, or "
            f"if they are not instruments set {flag('columns')} to 'symbol='"
        )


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


def _typed(
    table: pl.DataFrame, sheet: Sheet, layout: Layout, day: str | None, options: Options, log: Log
) -> pl.DataFrame:
    """Parse every cell before any row is dropped, so that an error can name its row."""
    amounts = table.select(role for role in ("size", "price", "bid", "ask") if role in table)
    typed = {cells.name: cells for cells in numbers(amounts, sheet.separator, options, log)}
    if "side" in table:
        if layout.columns["side"] == layout.columns.get("size"):
            log.note("The sign of the size is taken to be the aggressor's.")
            typed["sign"] = typed["size"].sign().cast(pl.Int8).replace(0, None)
        else:
            typed["sign"] = signs(table["side"], layout.side_name, options, log)
    if "size" in typed and (negative := typed["size"] < 0).any():
        if "sign" in typed:
            reject(negative & (typed["sign"] > 0), table["size"], "a buy has the negative size {}")
        typed["size"] = typed["size"].abs()
    for role in ("trader", "venue"):
        if role in table:
            typed[role] = _label(table[role], fold=role == "venue")
    typed |= _clock(table, day, options, log)
    result = pl.DataFrame(typed | {role: table[role] for role in ("id", "quote") if role in table})

    if "event" in table:
        if "price" in result and _in_ten_thousandths(result["price"], sheet, layout):
            log.note("Prices are divided by 10,000, as LOBSTER stores them.")
            result = result.with_columns(pl.col("price") / 10_000)
        if "sign" in result:
            result = _without_hidden(result, table, day, log)
    result = in_time_order(result, log).drop("id", strict=False)
    if {"price", "bid", "ask"} <= {*result.columns}:
        quote = result["price"].is_null() & (result["bid"].fill_null(result["ask"]).is_not_null())
        if "quote" in result:
            quote |= result.drop_in_place("quote")
        if quote.any():
            result = log.skip(carry_quotes(result), quote, "Rows that only give quotes")
    if "size" in result:
        result = log.drop(result, result["size"].eq_missing(0), "size of zero")
    return result


def _in_ten_thousandths(prices: pl.Series, sheet: Sheet, layout: Layout) -> bool:
    """LOBSTER's prices are in dollars already if any has cents, or if none would reach 10 cents."""
    cents = any(re.search(r"[.,]\d?[1-9]$", row[layout.columns["price"]]) for row in sheet.sample)
    return not cents and (prices % 1 == 0).all() and (prices >= 1000).any()


def _without_hidden(
    result: pl.DataFrame, table: pl.DataFrame, day: str | None, log: Log
) -> pl.DataFrame:
    """Since 14 July 2014 Nasdaq marks every hidden execution as a resting buy."""
    hidden = table["event"] == 5
    marked = trim(table["side"].filter(hidden)).cast(pl.Float64, strict=False) == 1
    if not marked.all() or (day and day < "2014-07-14"):
        return result
    if day or len(marked) >= _MANY_HIDDEN:
        return log.drop(result, hidden, "hidden execution whose side Nasdaq does not give")
    if len(marked):
        log.note("Warning: if this is Nasdaq data after July 2014, hidden executions have no side.")
    return result


def _clock(
    table: pl.DataFrame, day: str | None, options: Options, log: Log
) -> dict[str, pl.Series]:
    """The column "time", and "day" if the time does not tell days apart."""
    time = None
    if "time" in table and (table["time"].null_count() < table.height or options.of_quotes):
        unit = options.time_unit
        if "event" in table and not unit:
            seconds = trim(table["time"].head(1)).str.contains(f"^{SECONDS_OF_DAY}$").all()
            unit = "s" if seconds else None
        time = times(table["time"], unit, options, log)
        if time.dtype == DATETIME:
            return {"time": time}
    if "date" in table:
        dates = days(table["date"], options, log)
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
