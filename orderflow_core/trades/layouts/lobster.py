"""LOBSTER's messages: every change to Nasdaq's order book."""

import re
from dataclasses import replace

import polars as pl

from .._messages import Log, flag
from ..files.sheets import trim
from .vendor import NUMBER, Header, Layout, Vendor, codes

_SECONDS = r"(\d{1,5}|\d\d[.,\s]\d{3})([.,]\d+)?([eE]\+?0*[0-4])?"
_WHOLE, _EVENT = r"([.,]0*)?(e\+?0+)?", "eventtype type event"
# If this many fills all have one side, that side is a placeholder and not the true one.
_MANY_HIDDEN = 20


def _has_events(header: Header) -> bool:
    cells = header.cells(_EVENT)[:3]
    return (
        bool(cells)
        and header.side_name in ("direction", "dir", "side")
        and all(re.fullmatch(r"\s*([1-7](\.0)?)?\s*", cell) for cell in cells)
    )


def _is_alike(header: Header) -> bool:
    """Whether the rows are LOBSTER's but for their order numbers, and not all new orders."""
    columns = header.usual | {"event": header.find(_EVENT) or 0}
    roles = ("time", "event", "size", "size", "price", "side")
    if not _has_events(header) or not {*roles} <= columns.keys():
        return False
    rows = [[row[columns[role]] for role in roles] for row in header.sample]
    return all(map(LOBSTER.fits, rows[:3])) and any(
        row[1].strip().startswith(("3", "4", "5")) for row in rows
    )


def _executions(cells: pl.DataFrame, layout: Layout) -> pl.DataFrame:
    cells = cells.with_columns(codes(cells["event"], "a LOBSTER event type", 1, 7))
    cells = layout.log.skip(cells, cells["event"] < 4, "Submissions and cancellations")
    return layout.log.skip(cells, cells["event"] > 5, "Crosses and halts, with no aggressor,")


def _units(fills: pl.DataFrame, layout: Layout) -> pl.DataFrame:
    if "price" in fills:
        # They are in dollars already if any has cents, or if none would reach 10 cents.
        written = (row[layout.columns["price"]] for row in layout.sheet.sample)
        cents, prices = any(re.search(r"[.,]\d?[1-9]$", cell) for cell in written), fills["price"]
        if not cents and (prices % 1 == 0).all() and (prices >= 1000).any():
            layout.log.note("Prices are divided by 10,000, as LOBSTER stores them.")
            fills = fills.with_columns(prices / 10_000)
    return (
        _without_hidden(fills, layout.named.get("date"), layout.log) if "sign" in fills else fills
    )


def _without_hidden(fills: pl.DataFrame, day: str | None, log: Log) -> pl.DataFrame:
    """Since 14 July 2014 Nasdaq marks every hidden execution as a resting buy."""
    hidden = fills["event"] == 5
    marked = trim(fills["side"].filter(hidden)).cast(pl.Float64, strict=False) == 1
    if not marked.all() or (day and day < "2014-07-14"):
        return fills
    if day or len(marked) >= _MANY_HIDDEN:
        return log.drop(fills, hidden, "hidden execution whose side Nasdaq does not give")
    if len(marked):
        log.note("Warning: if this is Nasdaq data after July 2014, hidden executions have no side.")
    return fills


LOBSTER = Vendor(
    "LOBSTER messages",
    "lobsterdata.com, Output Structure",
    matches=lambda h: _has_events(h) and (h.has("orderid") or h.shape == "lobster"),
    columns={"event": _EVENT},
    option="lobster",
    shape=rf"{_SECONDS} [1-7]{_WHOLE} ({NUMBER} ){{3}}-?1{_WHOLE}( [a-z]+)?",
    positions={"side": 5, "time": 0, "size": 3, "price": 4, "event": 1},
    side="restingside",
    file_name=r"(?P<symbol>[A-Z0-9._]+?)_(?P<date>\d{4}-\d\d-\d\d)_\d+_\d+_message",
    seconds=_SECONDS,
    trades=_executions,
    units=_units,
)
LIKE_LOBSTER = replace(
    LOBSTER,
    matches=_is_alike,
    shape="",
    positions={},
    doubt="Warning: the columns look like LOBSTER's, so only types 4 and 5 are fills. If they "
    f"are not, set {flag('format')} to 'table'.",
)
