"""Which rows of a sheet are wanted."""

import polars as pl

from .._messages import Log, count, flag, show, show_all
from .._options import Condition, Options
from ..files.sheets import as_text, trim
from .names import KINDS, NAMES, TRADE_WORDS, amends, key, no_trade_words
from .recognise import handle
from .vendor import Layout


def meets(cells: pl.Series, condition: Condition, options: Options, log: Log) -> pl.Series:
    """The rows that `where` keeps. Case does not matter, and 8, 08 and 8.0 are one value."""
    text = as_text(cells).fill_null("")
    distinct = text.unique(maintain_order=True)
    plain, wanted = (
        _plain(values) for values in (distinct, pl.Series(condition.values, dtype=pl.String))
    )
    if absent := [v for v, p in zip(condition.values, wanted, strict=True) if p not in plain]:
        lacks = (
            f"{show(condition.column)} is never {show_all(absent)}; it holds {show_all(distinct)}"
        )
        if options.alone and len(absent) == len(wanted) and not condition.negated:
            raise ValueError(f"{flag('where')} keeps no row, since {lacks}")
        if options.alone:
            log.note(f"Warning: in {flag('where')}, {lacks}.")
    return text.is_in(distinct.filter(plain.is_in(wanted.implode())).implode()) != condition.negated


def _plain(values: pl.Series) -> pl.Series:
    return trim(values).str.to_lowercase().str.replace(r"^\+?(-?)0*(\d+)(\.0*)?$", "$1$2")


def without_headers(table: pl.DataFrame, layout: Layout) -> pl.DataFrame:
    """Skip the headers that are left where files were joined."""
    role = "side" if "side" in table.columns else "time"
    if role not in table.columns or table[role].dtype != pl.String:
        return table
    names = {*NAMES[role], key(layout.sheet.names[layout.columns[role]])} - {""}
    words = table[role].unique()
    headers = [w for w in words.filter(words.str.contains(r"^\D{2,}$"))[:1000] if key(w) in names]
    return layout.log.skip(table, table[role].is_in(headers).fill_null(False), "Repeated headers")


def without_totals(table: pl.DataFrame, log: Log) -> pl.DataFrame:
    """Skip the sums under a spreadsheet's columns, which have neither a time nor a side."""
    role = "side" if "side" in table else "price"
    if not {"time", role} <= {*table.columns}:
        return table
    time, other = (trim(table[name].tail(5)).fill_null("") for name in ("time", role))
    sums = ~time.str.contains(r"\d") & other.str.contains(r"(?i)^((total|sum)\b|$)")
    last = int(sums.reverse().cum_min().sum()) if not sums.all() else 0
    log.tallies["Comments and totals skipped"] += last
    return table.head(table.height - last)


def only_trades(table: pl.DataFrame, layout: Layout) -> pl.DataFrame:
    """Leave out the rows whose type or status is not a trade's."""
    for role in (role for role in KINDS if role in layout.columns):
        name = handle(layout.sheet.names, layout.columns[role])
        other = _not_trades(as_text(table[role]), name, layout.log)
        if role == "kind" and {"bid", "ask"} <= {*table.columns} and "side" not in table:
            table = table.with_columns(quote=other)  # these stay until they have been used
        else:
            table = layout.log.skip(table, other, f"Rows whose {role} is not a trade's")
    return table


def _not_trades(cells: pl.Series, name: str, log: Log) -> pl.Series:
    """The rows whose type or status says that nothing was traded."""
    words = {cell: key(cell) for cell in cells.unique(maintain_order=True).drop_nulls().head(1000)}
    others = no_trade_words(words.values())
    unknown = [cell for cell, word in words.items() if word not in {"", *TRADE_WORDS, *others}]
    if unknown and len(words) > 1:
        amending = [*filter(amends, unknown)]
        # Where no row is called a trade, one of the unknown values must stand for them.
        doubted = unknown if {"", *TRADE_WORDS} & {*words.values()} else amending
        leave = log.advice("where", f"{name}!={'|'.join(doubted[:20])}")
        if amending:
            raise ValueError(
                f"the column {show(name)} marks rows as {show_all(doubted)}, which may not be "
                f"trades; leave them out with {leave}"
            )
        log.note(
            f"Warning: rows marked {show_all(unknown)} in {show(name)} are taken to be trades. "
            f"Leave out any that are not with {leave if doubted else flag('where')}."
        )
    return cells.is_in([cell for cell, word in words.items() if word in others]).fill_null(False)


def note_cancelled(
    kept: pl.DataFrame, rows: pl.DataFrame, layout: Layout, symbol: str | None
) -> None:
    """A few rows left out may cancel trades. Numbers are reused, so only the user can tell."""
    if symbol and "symbol" in rows and kept.height < rows.height:
        wanted = symbol.strip().upper()
        kept, rows = (
            t.filter(trim(t["symbol"]).str.to_uppercase() == wanted) for t in (kept, rows)
        )
    if "id" not in rows or not 0 < rows.height - kept.height <= 1 + kept.height / 10:
        return
    gone = rows["id"].filter(~rows["row"].is_in(kept["row"].implode()))
    gone = gone.filter(gone.is_in(kept["id"].implode()))
    if numbers := [n for n in _plain(gone).unique(maintain_order=True) if n not in ("", "0")]:
        pairs = f"{handle(layout.sheet.names, layout.columns['id'])}!={'|'.join(numbers[:100])}"
        layout.log.note(
            f"Warning: rows that were left out share {count(len(numbers), 'number')} with fills "
            "that are kept. If they cancel those fills, give "
            f"{layout.log.advice('where', pairs)}."
        )


def chosen_symbol(
    table: pl.DataFrame, symbols: list[str], options: Options, log: Log
) -> pl.DataFrame:
    if options.symbol is None:
        return table.clear() if symbols[1:] else table  # A mixture is refused with the other files.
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
