"""TAQ, the trades and quotes of all American venues, under NYSE's names or WRDS's."""

from dataclasses import replace

import polars as pl

from ..files.sheets import trim
from .times import unpacked
from .vendor import Layout, Vendor, codes

AUCTIONS = "auctions and official prices, which have no aggressor"
# The sale conditions of the prints that are dropped, by the reason.
_DROPPED = {
    # O, 5 and 6 open, reopen and close the market, and X is a cross. The rest are official prices.
    AUCTIONS: "[O56XQM9]",
    # B and W are average prices, 4 is derived, P is a prior price, and V and 7 are contingent.
    # G, L, U and Z were reported late.
    "late or specially priced prints, which did not meet the quotes": "[BW4PV7GLUZ]",
}
# The conditions that Holden and Jacobsen (2014) count as normal.
_NORMAL = r"^\s*[ABHORW]?\s*$"
_ABNORMAL_MODES = [4, 7, 9, 11, 13, 14, 15, 19, 20, 27, 28]  # Their list for the monthly files.
_CORRECTION, _SALE = "trcorr tradecorrectionindicator", "trscond salecondition"
_QUOTE = "qucond quotecondition"
_TIME = "time timem"  # Every row has the consolidated tape's stamp. Not all have the venue's own.


def _with_clock(cells: pl.DataFrame) -> pl.DataFrame:
    """NYSE writes 09:30:01.000000123 as 093001000000123."""
    if "time" not in cells or cells["time"].dtype.is_temporal():
        return cells
    if not trim(cells["time"].head(1)).str.contains(r"^\d{14,15}$").any():
        return cells
    digits = codes(cells["time"], 0, 24 * 10**13)
    time = unpacked(digits)
    return cells if time is None else cells.with_columns(time=time)


def _trades(cells: pl.DataFrame, layout: Layout) -> pl.DataFrame:
    if "correction" in cells:  # 00 is a regular fill, and 01 one that stands as corrected.
        void = codes(cells["correction"]) > 1
        cells = layout.log.skip(cells, void, "Cancelled fills and their records")
    for reason, marks in _DROPPED.items() if "condition" in cells else ():
        marked = trim(cells["condition"]).str.contains(marks).fill_null(False)
        cells = layout.log.drop(cells, marked, reason)
    return _with_clock(cells)


def _withdraw(quotes: pl.DataFrame, layout: Layout) -> pl.DataFrame:
    """Set to zero each side that is blank, has no size, or has an abnormal condition."""
    normal = pl.repeat(True, quotes.height, eager=True)
    if "condition" in quotes:
        normal = quotes["condition"].cast(pl.String).str.contains(_NORMAL).fill_null(True)
    if "mode" in quotes:
        mode = trim(quotes["mode"]).cast(pl.Float64, strict=False).cast(pl.Int64, strict=False)
        normal &= ~mode.is_in(_ABNORMAL_MODES).fill_null(False)
    for side in ("bid", "ask"):
        size = quotes.get_column(f"{side}_size", default=pl.Series([1]))
        stands = normal & size.cast(pl.Float64, strict=False).ne_missing(0)
        quotes = quotes.with_columns(pl.when(stands).then(side).fill_null(0))
    return quotes


TRADES = Vendor(
    "TAQ trades",
    "NYSE's Daily TAQ Client Specification",
    matches=lambda h: h.find(f"{_CORRECTION} trscond") is not None or h.has("ex cond corr"),
    columns={
        "time": _TIME,
        "correction": f"{_CORRECTION} corr",
        "condition": f"{_SALE} cond",
        "venue_number": "tradeid",  # Each venue counts for itself, so this is no role "id".
    },
    trades=_trades,
    others_known=True,
)
QUOTES = Vendor(
    "TAQ quotes",
    TRADES.document,
    matches=lambda h: h.find(f"{_QUOTE} bidsiz") is not None or h.has("mode ofr"),
    columns={
        "time": _TIME,
        "condition": _QUOTE,
        "mode": "mode",
        "bid_size": "bidsiz bidsize",
        "ask_size": "asksiz ofrsiz offersize",
    },
    trades=lambda cells, layout: _with_clock(cells),
    units=_withdraw,
)
BEST_QUOTES = replace(
    QUOTES,
    matches=lambda h: QUOTES.matches(h) and h.find("bestbid bestbidprice") is not None,
    columns={
        "time": _TIME,
        "bid": "bestbid bestbidprice",
        "ask": "bestask bestofferprice",
        "last_venue": "ex exchange",  # The venue that moved the best quote. It is not the quote's.
    },
)
# These rows give one venue's quote and, beside it, the best of all venues.
SOME_BEST_QUOTES = replace(
    BEST_QUOTES,
    matches=lambda h: BEST_QUOTES.matches(h) and h.find("bid bidprice ex exchange") is not None,
    refusal="TAQ's file of best quotes omits those in which one venue has both the best bid and "
    "the best ask; give the venues' quotes, or WRDS's complete_nbbo",
)
