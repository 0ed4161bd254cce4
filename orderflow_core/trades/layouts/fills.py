"""From cells to typed rows: of fills, or of quotes."""

import re
from dataclasses import replace
from datetime import date

import polars as pl

from .._messages import BadCell, Log, blame, reject
from .._options import COLUMNS
from ..files.sheets import UNUSED, trim
from .cells import Part, located, tidy
from .numbers import numbers
from .recognise import handle
from .sides import signs
from .times import DATETIME, DURATION, days, times
from .vendor import Layout, codes


def typed(part: Part, symbol: str | None, log: Log) -> Part:
    """One symbol's rows with every cell parsed, or an error that says where they fail."""
    table, layout = part.table, replace(part.layout, log=log)
    if symbol is not None and part.symbols:
        own = table["symbol"] if "symbol" in table else pl.repeat(part.symbols[0], len(table))
        wanted = [name for name in part.symbols if name.upper() == symbol.upper()]
        other = pl.select(own).to_series().is_in(wanted).not_().fill_null(True)
        table = log.drop(table, other, "another symbol")
    elif part.symbols[1:]:
        table = table.clear()  # A mixture is refused once the other files are known.
    if table.is_empty():
        return replace(part, table=table)
    with blame(part.name), located(table, layout):
        rows, sell = _parsed(_with_numbers(table, layout), layout)
    return replace(part, table=rows, sell=sell)


def _parsed(table: pl.DataFrame, layout: Layout) -> tuple[pl.DataFrame, str]:
    log, sell, found = layout.log, "", _times(table, layout)
    try:
        amounts = numbers(table.select(pl.col("^(size|price|bid|ask)$")), layout)
    except BadCell as error:
        if error.role not in ("bid", "ask") or "side" not in table:
            raise
        log.note(f"The bids and asks are left out: {error}.")  # The signs do not need them.
        return _parsed(table.drop("bid", "ask", strict=False), layout)
    found |= {cells.name: cells for cells in amounts}
    if "side" in table and layout.columns["side"] == layout.columns.get("size"):
        log.note("The sign of the size is taken to be the aggressor's.")
        found["sign"] = found["size"].sign().cast(pl.Int8).replace(0, None)
    elif "side" in table:
        column, buy = handle(layout.sheet.names, layout.columns["side"]), layout.options.buy
        found["sign"], sell = signs(table["side"], layout.side_name, column, buy, log)
    if "size" in found and (negative := found["size"] < 0).any():
        if "sign" in found:
            reject(negative & (found["sign"] > 0), table["size"], "a buy has the negative size {}")
        found["size"] = found["size"].abs()
    for own in table.select(pl.col("^(trader2?|counterparty|venue)$")):
        plain = own.dtype.is_numeric()  # Numbers are faster to group by than text.
        found[own.name] = own.fill_nan(None) if plain else tidy(own, fold=own.name == "venue")
    for own in table.select(pl.col("^order2?$")):  # Zero stands for none.
        found[own.name] = trim(own).str.strip_chars_start("0").replace("", None)
    kept = ["id", "untimed", "quote", *(name for name in table.columns if name[0] == UNUSED)]
    fills = layout.vendor.units(table.with_columns(**found), layout)
    present = set(fills.columns)
    return fills.select(name for name in (*sorted(found), *kept) if name in present), sell


def _with_numbers(table: pl.DataFrame, layout: Layout) -> pl.DataFrame:
    """Make whole trade numbers integers. A row with no time borrows that of the one before it."""
    if "id" in table and not table["id"].dtype.is_integer():
        text = trim(table["id"]).replace("", None)
        whole = text.str.strip_suffix(".0").cast(pl.Int64, strict=False)
        table = table.with_columns(whole if whole.count() == text.count() else text)
    if "time" not in table:
        return table
    time, numbered = table["time"], "id" in table and table["id"].dtype.is_integer()
    if not (numbered or time.dtype.is_temporal() or is_ours(layout)):
        return table
    blank = trim(time).fill_null("") == "" if time.dtype == pl.String else time.is_null()
    if blank.all() or not blank.any():
        return table
    borrowed = pl.when(~blank).then("time").forward_fill().backward_fill()
    return table.with_columns(borrowed.over(order_by="id" if numbered else "row"), untimed=blank)


def is_ours(layout: Layout) -> bool:
    """Whether the header is that of a `Trades.table`, whose rows are market orders already."""
    names = layout.sheet.names
    ours = names[:2] == ["sign", "time"] and names == [name for name in COLUMNS if name in names]
    return ours and "side" not in layout.options.columns


def _times(table: pl.DataFrame, layout: Layout) -> dict[str, pl.Series]:
    """The column "time", and "day" if the time does not tell days apart."""
    time, unit, seconds = None, layout.options.time_unit, layout.vendor.seconds
    if "time" in table and table["time"].count():
        if seconds and not unit and re.fullmatch(seconds, trim(table["time"][:1])[0] or ""):
            unit = "s"
        time = times(table["time"], unit, layout)
        if "time2" in table and time.dtype.is_temporal():
            last = codes(trim(table["time2"]).replace("", None).fill_null("0"), high=999)
            time += (last * (time.to_physical() % 1000 == 0)).cast(DURATION)
        if time.dtype == DATETIME:
            # Excel, Python and an epoch each give a bare time of day a made-up date.
            first, last = time.gather([time.arg_min() or 0, time.arg_max() or 0]).dt.date()
            if first != last or first > date(1970 if "date" in table else 1904, 1, 1):
                return {"time": time}
            time = time - time.dt.truncate("1d")
    if "date" in table:
        dates = days(table["date"], layout)
    elif day := layout.named.get("date"):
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
