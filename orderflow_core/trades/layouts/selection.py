"""Which rows of a sheet are wanted: the fills that stand, and any quotes among them."""

import re
from collections.abc import Collection

import polars as pl

from .._messages import Log, flag, show, show_all
from ..files.sheets import UNUSED, trim
from .names import NAMES, key
from .sides import TRUE_WORDS
from .vendor import Layout

# The names of the columns that say what a row is, and of those that flag a cancelled one.
KINDS = r"(order)?status|state|typ|event|(event|message|msg|tick|record)?type"
_FLAG = r"(is|trade)?(canc|cancel+(ed)?|bust(ed)?|void(ed)?|broken)(flag|ind)?"
# What such columns say, without case or punctuation.
FILL = r"trades?|(last)?match|last|execution|executed|(part(ial(ly)?)?)?fill(ed)?"
CANCEL = r"(trade)?(canc|cxl|cancel+(ed|ation)?(by.*)?|bust(ed)?|void(ed)?|storno|annull?ed)"
NO_FILL = rf"{CANCEL}|quote|received|rejected|expired|mid(price)?"
_QUOTES = {"bid": "bid|bestbid|bidbest", "ask": "ask|bestask|askbest"}
# Where no row is called a fill, these may describe fills: their side, or a position's state.
_BOOK = rf"{_QUOTES['bid']}|{_QUOTES['ask']}|open|new|pending|change|done"


def saying(values: Collection[str], pattern: str) -> list[str]:
    """Those of a column's values that are one of these words."""
    return [value for value in values if re.fullmatch(pattern, key(value))]


def idle(values: Collection[str]) -> list[str]:
    """Those of a column's values that say that nothing was traded."""
    return saying(values, f"{NO_FILL}|{_BOOK}" if saying(values, FILL) else NO_FILL)


def meeting(table: pl.DataFrame, layout: Layout) -> pl.DataFrame:
    """The rows that `where` keeps. Case does not matter, and 8, 08 and 8.0 are one value."""
    for i, (column, values) in enumerate(layout.options.where):
        text = trim(table[f"where{i}"]).fill_null("")
        held = text.unique(maintain_order=True)
        found = held.filter(
            _plain(held).is_in(_plain(pl.Series(values, dtype=pl.String)).implode())
        )
        if found.is_empty():
            never = f"{show(column.rstrip('! '))} is never {show_all(values)}"
            layout.log.note(f"For {flag('where')}, {never}; it holds {show_all(held)}.", "where")
        unmet = text.is_in(found.implode()) == column.endswith("!")
        table = layout.log.skip(table, unmet, "Rows that do not meet where=")
    return table


def _plain(values: pl.Series) -> pl.Series:
    return trim(values).str.to_lowercase().str.replace(r"^\+?(-?)0*(\d+)(\.0*)?$", "$1$2")


def without_furniture(table: pl.DataFrame, layout: Layout) -> pl.DataFrame:
    """Skip the headers that are left where files were joined, and the sums under the columns."""
    role = "side" if "side" in table else "time"
    if table.schema.get(role) == pl.String:
        names = {*NAMES[role], key(layout.sheet.names[layout.columns[role]])} - {""}
        words = table[role].unique() if role == "side" else table[role]  # Nearly all times differ.
        words = words.filter(words.str.contains(r"^\D{2,}$")).unique().head(1000)
        if headers := [word for word in words if key(word) in names]:
            again = table[role].is_in(headers).fill_null(False)
            table = layout.log.skip(table, again, "Repeated headers")
    other = "side" if "side" in table else "price"
    if "time" not in table or other not in table:
        return table
    time, cells = (trim(table[name].tail(5)).fill_null("") for name in ("time", other))
    sums = ~time.str.contains(r"\d") & cells.str.contains(r"(?i)^((total|sum)\b|$)")
    last = 0 if sums.all() else int(sums.reverse().cum_min().sum())
    layout.log.tallies["Comments and totals skipped"] += last
    return table.head(table.height - last)


def only_fills(table: pl.DataFrame, layout: Layout) -> pl.DataFrame:
    """Leave out the rows whose type or status is not a fill's. Quotes stay until they are used."""
    for name in table.columns:
        flags = name[0] == UNUSED and re.fullmatch(_FLAG, key(name))
        if not (flags or (name[0] == UNUSED and re.fullmatch(KINDS, key(name)))):
            continue
        cells = trim(table[name]).fill_null("")
        values = cells.unique().head(1000).to_list()
        cancels = saying(values, "|".join(TRUE_WORDS) if flags else CANCEL)
        other = cells.is_in(cancels if flags else idle(values))
        quotes = {side: saying(values, words) for side, words in _QUOTES.items()}
        if "side" not in table and "price" in table and "bid" not in table and all(quotes.values()):
            # Bloomberg gives each bid and each ask a row, with its price where a fill's would be.
            sides = (pl.when(cells.is_in(v)).then("price").alias(s) for s, v in quotes.items())
            table = table.with_columns(sides)
        undone = _cancelled(table, cells.is_in(cancels), other, layout.log)
        table, other = table.filter(~undone), other.filter(~undone)
        if "side" not in table and "bid" in table and "ask" in table:
            table = table.with_columns(quote=other | table.get_column("quote", default=False))
        else:
            table = layout.log.skip(table, other, "Rows that are not fills")
    return table


def _cancelled(table: pl.DataFrame, cancels: pl.Series, other: pl.Series, log: Log) -> pl.Series:
    """The fills that a row cancels: the nearest with its number, and any price or size it has."""
    undone = []
    if "id" in table and cancels.any():
        keys = [name for name in ("id", "symbol", "date") if name in table]
        rows = table.select(*keys, pl.col("^(price|size)$"), pl.col("row").cast(pl.Int64))
        rows = rows.with_columns(_plain(table["id"]).replace(["", "0"], None))
        # A number that was also on a new order is the order's, and cancels only what is unfilled.
        marks = rows.filter(cancels).join(rows.filter(other & ~cancels), keys, "anti")
        pairs = marks.join(rows.filter(~other), keys, suffix="2")
        for name in {"price", "size"} & {*rows.columns}:
            stated = _plain(pairs[name]).replace(["", "0"], None)
            pairs = pairs.filter((stated == _plain(pairs[f"{name}2"])).fill_null(True))
        nearest = pairs.sort((pl.col("row") - pl.col("row2")).abs()).unique("row", keep="first")
        undone = nearest["row2"].unique().to_list()
        log.dropped["cancelled"] += len(undone)
    return table["row"].is_in(undone)
