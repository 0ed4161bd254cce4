"""Which rows of a sheet are wanted."""

import polars as pl

from .._messages import Log, count, flag, show, show_all
from .._options import Condition, Options
from ..files.sheets import as_text, trim
from .flags import other_events, report_events
from .names import KINDS, NAMES, QUOTE_WORDS, TRADE_WORDS, key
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
    words = table[role].unique() if role == "side" else table[role]  # Nearly all times differ.
    words = words.filter(words.str.contains(r"^\D{2,}$")).unique()
    if not (headers := [word for word in words[:1000] if key(word) in names]):
        return table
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
    """Leave out the rows whose type or status is not a fill's. Quotes stay until they are used."""
    for role in (role for role in KINDS if role in layout.columns):
        name, cells = handle(layout.sheet.names, layout.columns[role]), as_text(table[role])
        values = cells.unique(maintain_order=True).drop_nulls().head(1000).to_list()
        idle = _not_trades(values, name, layout.log)
        other, may_quote = (
            cells.is_in(idle).fill_null(False),
            role == "kind" and "side" not in table,
        )
        if may_quote and "price" in table and not {"bid", "ask"} & {*table.columns}:
            table = _with_quote_rows(table, cells, idle)
        if may_quote and {"bid", "ask"} <= {*table.columns}:
            table = table.with_columns(quote=other)
        else:
            table = layout.log.skip(table, other, f"Rows whose {role} is not a fill's")
    return table


def _with_quote_rows(table: pl.DataFrame, kinds: pl.Series, idle: list[str]) -> pl.DataFrame:
    """Bloomberg gives each bid and each ask a row, with its price where a fill's would be."""
    marks = {side: [v for v in idle if key(v) in words] for side, words in QUOTE_WORDS.items()}
    if not all(marks.values()):
        return table
    return table.with_columns(
        pl.when(kinds.is_in(values)).then("price").alias(side) for side, values in marks.items()
    )


def _not_trades(values: list[str], name: str, log: Log) -> list[str]:
    """The types or statuses that say that nothing was traded."""
    idle, amending = other_events(values)
    fills = [value for value in values if key(value) in {"", *TRADE_WORDS}]
    unknown = [value for value in values if value not in {*idle, *fills}]
    if unknown and values[1:]:
        # Where no row is called a trade, one of the unknown values must stand for them.
        if doubted := unknown if fills else amending:
            report_events(name, doubted, values, bool(amending), log)
        else:
            log.note(
                f"Warning: rows marked {show_all(unknown)} in {show(name)} are taken to be fills. "
                f"Leave out any that are not with {flag('where')}."
            )
    return idle


def note_cancelled(
    kept: pl.DataFrame, rows: pl.DataFrame, layout: Layout, options: Options
) -> None:
    """A few rows left out may cancel trades. Numbers are reused, so only the user can tell."""
    if "id" not in rows or kept.height == rows.height:
        return
    wanted = (options.symbol or "").strip().upper()
    apart = "symbol" in rows and (wanted or options.every_symbol)  # Each has numbers of its own.
    names = trim(rows["symbol"]).str.to_uppercase() if apart else pl.lit(wanted)
    rows = rows.select("id", symbol=names, kept=rows["row"].is_in(kept["row"].implode()))
    rows = rows.filter(symbol=wanted) if wanted else rows.filter(~pl.all("kept").over("symbol"))
    for (symbol,), own in rows.group_by("symbol"):
        stay, gone = own["id"].filter(own["kept"]), own["id"].filter(~own["kept"])
        shared = _plain(gone.filter(gone.is_in(stay.implode()))).unique(maintain_order=True)
        numbers = [n for n in shared if n not in ("", "0")]
        if numbers and len(gone) <= 1 + len(stay) / 10:
            column = handle(layout.sheet.names, layout.columns["id"])
            advice = layout.log.advice("where", f"{column}!={'|'.join(numbers[:100])}")
            layout.log.note(
                f"Warning: rows that were left out share {count(len(numbers), 'number')} with "
                f"fills that are kept. If they cancel those fills, give {advice}.",
                symbol if options.every_symbol else None,
            )


def chosen_symbol(
    table: pl.DataFrame, symbols: list[str], options: Options, log: Log
) -> pl.DataFrame:
    if options.every_symbol:
        return table
    if options.symbol is None:
        return table.clear() if symbols[1:] else table  # A mixture is refused with the other files.
    wanted = options.symbol.strip().upper()
    if "symbol" in table.columns and symbols:
        other = ~table["symbol"].is_in([s for s in symbols if s.upper() == wanted]).fill_null(False)
    elif symbols:
        other = pl.repeat(symbols[0] != wanted, table.height, eager=True)
    elif options.of_quotes:
        return table
    else:
        raise ValueError(
            f"there is no symbol column for {flag('symbol')}; name one with {flag('columns')}"
        )
    return log.drop(table, other, "another symbol")
