"""LOBSTER's messages: every change to Nasdaq's order book."""

import re

import polars as pl

from ..files.sheets import trim
from .vendor import NUMBER, Header, Layout, Vendor, codes

_SECONDS = r"(\d{1,5}|\d\d[.,\s]\d{3})([.,]\d+)?([eE]\+?0*[0-4])?"
_WHOLE, _EVENT = r"([.,]0*)?(e\+?0+)?", "eventtype type event"
# If this many fills all have one side, that side is a placeholder and not the true one.
_MANY_HIDDEN = 20


def _matches(header: Header) -> bool:
    """Whether the types are 1 to 7, beside order numbers or in rows that are otherwise alike."""
    events = [cell.strip() for cell in header.cells(_EVENT)]
    typed = events and all(re.fullmatch(r"([1-7](\.0)?)?", cell) for cell in events[:3])
    if not typed or header.side_name not in ("direction", "dir", "side"):
        return False
    alike = (
        {"time", "size", "price", "side"} <= header.usual.keys()
        and all(re.fullmatch(_SECONDS, row[header.usual["time"]]) for row in header.sample[:3])
        and all(re.fullmatch(f"-?1{_WHOLE}", row[header.usual["side"]]) for row in header.sample)
        and any(cell.startswith(("3", "4", "5")) for cell in events)
    )
    return alike or header.has("orderid") or header.shape == "lobster"


def _executions(cells: pl.DataFrame, layout: Layout) -> pl.DataFrame:
    cells = cells.with_columns(codes(cells["event"], 1, 7))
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
    return _without_hidden(fills, layout) if "sign" in fills else fills


def _without_hidden(fills: pl.DataFrame, layout: Layout) -> pl.DataFrame:
    """Since 14 July 2014 Nasdaq marks every hidden execution as a resting buy."""
    hidden, day = fills["event"] == 5, layout.named.get("date")
    marked = trim(fills["side"].filter(hidden)).cast(pl.Float64, strict=False) == 1
    if marked.all() and (day >= "2014-07-14" if day else len(marked) >= _MANY_HIDDEN):
        return layout.log.drop(fills, hidden, "hidden execution whose side Nasdaq does not give")
    return fills


LOBSTER = Vendor(
    "LOBSTER messages",
    "lobsterdata.com, Output Structure",
    matches=_matches,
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
