"""From a source to its wanted cells, with a column for each role."""

import re
from collections.abc import Collection, Generator, Iterator
from contextlib import contextmanager
from dataclasses import dataclass
from functools import partial
from typing import Any

import polars as pl

from .._messages import BadCell, Log, Refusal, blame, flag, show, show_all
from .._options import ROLES, Options
from ..files.sheets import UNUSED, Sheet, trim
from ..files.sources import sheets
from ..files.text import Clues
from .names import find, header_score, key
from .recognise import free, handle, listing, position, recognise, used
from .selection import meeting, only_fills, without_furniture
from .sides import is_flag, is_side
from .vendor import Layout
from .vendors import VENDORS, shape


@dataclass(frozen=True)
class Part:
    """The rows of one file or frame, with a column for each role."""

    name: str
    layout: Layout
    table: pl.DataFrame
    symbols: list[str]  # all that it holds, chosen or not
    sell: str = ""  # how a sell is written


def filled_sheets(source: Any, options: Options, log: Log) -> Iterator[tuple[str, Sheet]]:
    clues = Clues(partial(header_score, given=options.columns.values()), shape, is_side)
    name, filled = "", False
    for name, sheet in sheets(source, clues, options, log):
        log.tallies["Files with no rows skipped"] += not sheet.sample
        if sheet.sample:
            filled = True
            yield name, sheet
    if not filled:
        raise Refusal(f"{name}: there are no rows of data", code="empty")


def cells(name: str, layout: Layout, unwanted: Collection[str], checked: bool, noun: str) -> Part:
    """Load the wanted rows. If they are to be `checked`, load the columns with no role too."""
    sheet, log, names = layout.sheet, layout.log, layout.sheet.names
    columns = {role: at for role, at in used(layout).items() if role not in unwanted}
    roles = (f"{r} from {_label(layout, columns[r])}" for r in ROLES.split() if r in columns)
    log.note(f"{noun} take their {', '.join(roles)}.")
    if others := [names[at] for at in free(sheet, columns) if names[at]]:
        log.note(f"Columns of the {noun.lower()} that are not used: {show_all(others, 30)}.")
    columns |= {UNUSED + handle(names, at): at for at in free(sheet, layout.columns) if checked}
    for i, (column, _) in enumerate(layout.options.where):
        columns[f"where{i}"] = position(column.rstrip("! "), names, "where")
    table = without_furniture(sheet.load(columns), layout)
    # First, so that a row can cancel its fill even if `where` would leave that row out.
    table = meeting(only_fills(table, layout), layout)
    with located(table, layout):
        table = layout.vendor.trades(table, layout)
    symbols = [layout.named["symbol"]] if layout.named else []
    if "symbol" in table:
        own = tidy(table["symbol"], fold=True)
        if "suffix" in table:
            own = (own + "." + tidy(table["suffix"], fold=True)).fill_null(own)
        table = table.with_columns(symbol=own)
        symbols = own.unique(maintain_order=True).drop_nulls().to_list()
    return Part(name, layout, table, symbols)


def _label(layout: Layout, at: int) -> str:
    return f"column {show(name) if (name := layout.sheet.names[at]) else at + 1}"


@contextmanager
def located(table: pl.DataFrame, layout: Layout) -> Iterator[None]:
    """Start a bad cell's message with its line and column."""
    try:
        yield
    except BadCell as error:
        place = f"{'line' if layout.sheet.separator else 'row'} {table['row'][error.index]}"
        error.args = (f"{place}, {_label(layout, layout.columns.get(error.role, 0))}: {error}",)
        raise


def tidy(cells: pl.Series, *, fold: bool) -> pl.Series:
    """Names that look alike, all in their first spelling. With `fold`, case does not matter."""
    text = cells.cast(pl.String)
    distinct = text.unique(maintain_order=True).drop_nulls()
    # Where files in two encodings were joined, "Zoë" also appears as "ZoÃ«".
    accented = distinct.filter(distinct.str.contains("[^ -~]"))
    plain = distinct.replace({n.encode().decode("cp1252", "replace"): n for n in accented})
    plain = plain.str.normalize("NFKC" if fold else "NFC").str.replace_all(r"\p{Zs}", " ")
    names = trim(plain).replace("", None).to_frame()
    looks = pl.first().str.to_uppercase() if fold else pl.first().str.normalize("NFKC")
    clean = names.select(pl.first().first().over(looks)).to_series()
    return text if clean.equals(distinct) else text.replace(distinct, clean)


def trade_cells(source: Any, options: Options, log: Log) -> Generator[Part]:
    """The fills of each file, not yet parsed."""
    for name, sheet in filled_sheets(source, options, log):
        # With a table of quotes, these columns may be meant for that one.
        theirs = () if options.quotes is None else ("bid", "ask", "venue")
        own = options.without(
            role for role in theirs if role != "venue" or absent(role, options, sheet)
        )
        with blame(name):
            layout = recognise(name, sheet, VENDORS, own, log)
            if options.symbol is not None and "symbol" not in {*layout.columns, *layout.named}:
                raise Refusal(f"there is no symbol column; name it with {flag('columns')}")
            if options.infer and "price" not in layout.columns:
                raise Refusal(f"inferring signs needs a price, but {listing(sheet.names)}")
            if not options.infer and "side" not in layout.columns:
                raise _no_side(layout)
            # A layout with no header has fixed columns, so the unused ones need no checks.
            fixed = layout.vendor.others_known or (layout.vendor.positions and not any(sheet.names))
            part = cells(name, layout, ["side"] if options.infer else [], not fixed, "Fills")
        yield part


def absent(role: str, options: Options, sheet: Sheet) -> bool:
    """Whether the user named a column for this role that the sheet does not have."""
    return bool(name := options.columns.get(role)) and find(name, sheet.names) is None


def _no_side(layout: Layout) -> Refusal:
    """A column that looks like a side is named, but not used, since it may be the maker's."""
    sheet, size, ways = layout.sheet, layout.columns.get("size"), []
    for at in free(sheet, layout.columns) + ([] if size is None else [size]):
        values, name = {row[at].strip() for row in sheet.sample} - {""}, key(sheet.names[at])
        words = sum(is_side(value, words_only=True) for value in values)
        flags = all(map(is_flag, values)) and re.search("buy|sell|maker|taker|aggress|^m$", name)
        coded = len(values) in (2, 3) and (words >= 2 or flags or name.endswith("type"))
        signed = len({value.startswith(("-", "−")) for value in values}) == 2
        if signed if at == size else coded or values == {"1", "-1"}:
            column = handle(sheet.names, at)
            ways.append(layout.log.way("if this is the side", "columns", f"side={column}"))
    quotes = "price" not in layout.columns and {"bid", "ask"} <= layout.columns.keys()
    cause = (
        f"{'these are quotes, since ' if quotes else ''}there is no side column "
        f"({listing(sheet.names)}); name it with {flag('columns')}, follow a recipe on the "
        f"manual's page on trade files, or infer signs with {flag('infer')} and {flag('quotes')}"
    )
    return Refusal(cause, *ways[:1], code="no side")
