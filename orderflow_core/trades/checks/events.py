"""Rows that are not fills, marked in a column that no role uses."""

import re

import polars as pl

from .._messages import Log, flag, show, show_all
from ..layouts.names import key
from ..layouts.selection import FILL, KINDS, NO_FILL, saying
from ..layouts.sides import is_side
from .parties import against_prices

_FEW = 20  # The most kinds of event that a column could tell apart.
_AMENDS = (
    r"add(ed)?|created?|insert|modify|modified|changed|(l2)?update|amend(ed)?|replaced?|deleted?|"
    r"removed?|correction|corrected"
)
_BOOK = r"(order)?book|pricechange|depth(update)?|l2update"
# Names that only a log of orders uses, or a file in which some trades do not stand.
_EVENT = r"action|(msg|message|exec|record|update)type|(is)?(valid|deleted|corrected)"
_FILL_CODES = f"t|e|f|{FILL}"  # Those of Databento, ITCH and FIX.


def check_events(name: str, cells: pl.Series, table: pl.DataFrame, log: Log) -> None:
    """Refuse if the column tells fills from other events."""
    if cells.head(1000).n_unique() > _FEW or cells.n_unique() > _FEW:
        return
    values = cells.value_counts(sort=True, name="rows")[:, 0].to_list()
    if not (others := _not_fills(name, values, cells, table)):
        return
    ways = [log.way("if it does not", "columns", f"ignore={name}")]
    cause = f"the column {show(name)} seems to mark rows that are not fills ({show_all(others)})"
    if len(others) == len(values):
        cause += f", as in orders or updates of the book; keep any fills with {flag('where')}"
    else:  # Leaving rows out is the safer advice, since it spares any quotes among the rest.
        ways.insert(0, log.way("to leave them out", "where", f"{name}!={'|'.join(others)}"))
    log.refuse("events", cause, *ways)


def _not_fills(name: str, values: list[str], cells: pl.Series, table: pl.DataFrame) -> list[str]:
    """The values that mark other events. The best evidence comes first."""
    kind, event = (re.fullmatch(names, key(name)) for names in (KINDS, _EVENT))
    words = f"{NO_FILL}|{_AMENDS}|{_BOOK}" if kind or event else f"{NO_FILL}|{_AMENDS}"
    marked = saying(values, words)
    fills = saying(values, _FILL_CODES if event else FILL)
    if fills and (marked or kind or event):
        return [value for value in values if value and value not in fills]
    if not values[1:]:
        return marked if kind or event else []
    unknown = values if event and not is_side(values[0], words_only=True) else []
    return marked or _limit_orders(cells, table) or unknown


def _limit_orders(cells: pl.Series, table: pl.DataFrame) -> list[str]:
    """Buys are dearer than sells among fills, and cheaper among limit orders. Are there both?"""
    if "price" not in table or "sign" not in table:
        return []
    turn = pl.col("price").diff() * pl.col("sign").diff()
    rows = table.select("price", "sign", label=cells).head(200_000).drop_nulls()
    turns = rows.group_by("label").agg(agree=(turn > 0).sum(), differ=(turn < 0).sum()).rows()
    dearer = any(against_prices(differ, agree) for _, agree, differ in turns)
    return sorted(
        value for value, agree, differ in turns if dearer and against_prices(agree, differ)
    )
