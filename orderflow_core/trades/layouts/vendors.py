"""The layouts that the usual names would misread. To add one, add an entry to `VENDORS`."""

from collections.abc import Sequence
from dataclasses import replace

import polars as pl

from ..files.sheets import trim
from . import taq
from .lobster import LOBSTER
from .names import BARS
from .sides import is_side
from .vendor import NUMBER, Header, Layout, Vendor, codes

_FLAGS = "(true|false)( (true|false))?"
_EVENT_TIME = "ts_event hd.ts_event"  # Databento's JSON keeps a row's header under hd.


def _is_bars(h: Header) -> bool:
    named = {key.removesuffix("price").replace("last", "close") for key in h.keys} >= BARS
    return (named and "side" not in h.usual) or (h.shape == "bars" and not any(h.keys))


def _is_coinbase(h: Header) -> bool:
    """Its matches and its market trades, but not an account's own fills."""
    match = h.has("makerorderid takerorderid") or "match" in h.cells("eventtype type event")
    public = match or (h.has("tradeid") and not h.has("orderid"))
    return public and h.side_name == "side" and h.has("productid")


def _databento_trades(cells: pl.DataFrame, layout: Layout) -> pl.DataFrame:
    if "action" not in cells:
        return cells
    other = trim(cells["action"]).str.to_uppercase().ne_missing("T")
    return layout.log.skip(cells, other, "Messages other than trades")


def _databento_units(fills: pl.DataFrame, layout: Layout) -> pl.DataFrame:
    """Unless asked for decimals, it gives billionths, with the largest integer for no price."""
    prices = pl.col("^(price|bid|ask)$")
    fills = fills.with_columns(pl.when(prices < 9e18).then(prices))
    values = pl.concat([pl.Series([], dtype=pl.Float64), *fills.select(prices)])
    if not (values % 1 == 0).all() or not (values.abs() >= 1e7).any():
        return fills
    layout.log.note("Prices are divided by 10⁹, as Databento stores them.")
    return fills.with_columns(prices / 1e9)


def _b3_trades(cells: pl.DataFrame, layout: Layout) -> pl.DataFrame:
    """Each side has a flag, which is 1 for the aggressor. Crosses and auctions have none."""
    cells = layout.log.skip(cells, codes(cells["validity"]) != 1, "Cancelled fills")
    if "side2" not in cells:
        return cells
    buyer, seller = ((codes(cells[role]) == 1).cast(pl.Int8) for role in ("side", "side2"))
    return cells.with_columns(side=buyer - seller)


def _metatrader_trades(cells: pl.DataFrame, layout: Layout) -> pl.DataFrame:
    """Only ticks with a new last price (8) or volume (16) are fills. The rest repeat them."""
    quote = codes(cells["flags"]) & (8 | 16) == 0
    if "side" not in cells and {"bid", "ask"} <= {*cells.columns}:
        return cells.with_columns(quote=quote)  # An export gives a bid or ask only as it changes.
    cells = layout.log.skip(cells, quote, "Changes of the quote")
    if layout.columns.get("side") != layout.columns["flags"]:
        return cells
    # 32 is a buy and 64 a sell. Some brokers set both, which gives no side.
    buy, sell = ((codes(cells["flags"]) & bit > 0).cast(pl.Int8) for bit in (32, 64))
    return cells.with_columns(side=(buy - sell).replace(0, None))


def _without_later_quotes(fills: pl.DataFrame, layout: Layout) -> pl.DataFrame:
    """A ticker is sent after the fill, so its quotes need not be those that the fill met."""
    return fills.drop("bid", "ask", strict=False) if "sign" in fills else fills


TABLE = Vendor("table")
_METATRADER = Vendor(
    "MetaTrader ticks",
    "The TICK_FLAG constants of the MetaTrader5 package",
    matches=lambda h: h.has("timemsc flags last") or h.has("date time bid ask flags last"),
    columns={"time": "timemsc", "flags": "flags", "size": "volumereal"},
    trades=_metatrader_trades,
)
DATABENTO = Vendor(
    "Databento",
    "databento.com/docs/schemas/trades",
    matches=lambda h: h.find(_EVENT_TIME) is not None,
    columns={"action": "action", "time": _EVENT_TIME}
    | {"symbol": "symbol hd.instrument_id", "venue": "hd.publisher_id"},
    side="databento",
    trades=_databento_trades,
    units=_databento_units,
)
_LETTERS = {"side": "m", "time": "T", "size": "q", "price": "p", "symbol": "s"}  # of its streams
_BINANCE = Vendor(
    "Binance",
    "github.com/binance/binance-public-data",
    side="isbuyermaker",
    file_name=r"(?P<symbol>[A-Z0-9._]+?)-(aggT|t)rades-\d{4}",
)
# The first that matches counts.
VENDORS = [
    Vendor(
        "bars",
        matches=_is_bars,
        option="bars",
        shape=rf"\d{{10,}} ({NUMBER} ){{5}}\d{{10,}}( {NUMBER}){{5}}",
        refusal="these are bars (candles), not trades; download the trades themselves",
    ),
    Vendor(
        "Tardis books",
        matches=lambda h: h.has("issnapshot") and not {"buy", "sell"} & {*h.cells("side")},
        refusal="these are updates of the order book, not trades",
    ),
    Vendor(
        "Databento quotes",
        matches=lambda h: h.has("tsevent rtype bidpx00") and not h.has("action"),
        refusal="these are quotes, each repeating the last trade; download the schema "
        "'trades' or 'tbbo'",
    ),
    Vendor("bare signs", option="signs", positions={"side": 0}),
    replace(
        _BINANCE,
        name="Binance aggTrades",
        matches=lambda h: (
            (h.side_name == "isbuyermaker" and h.has("aggtradeid"))
            # The field t numbers single trades. Before June 2024 those had the field a too.
            or ({*"apqTm"} <= {*h.names} and "t" not in h.names)
        ),
        columns=_LETTERS | {"id": "a"},
        option="binance-aggtrades",
        shape=rf"({NUMBER} ){{6}}{_FLAGS}",
        positions={"side": 6, "time": 5, "size": 2, "price": 1, "id": 0},
    ),
    replace(
        _BINANCE,
        name="Binance trades",
        matches=lambda h: (
            (h.side_name == "isbuyermaker" and (h.has("quoteqty") or h.has("baseqty")))
            or {*"tpqTm"} <= {*h.names}
        ),
        columns=_LETTERS | {"id": "t"},
        option="binance-trades",
        shape=rf"({NUMBER} ){{5}}{_FLAGS}",
        positions={"side": 5, "time": 4, "size": 2, "price": 1, "id": 0},
    ),
    LOBSTER,
    Vendor(
        "Coinbase ticker",  # Unlike Coinbase's other layouts, it gives the aggressor's side.
        "docs.cdp.coinbase.com, Exchange WebSocket channels, Ticker",
        matches=lambda h: (
            h.has("productid tradeid") and (h.has("lastsize") or "ticker" in h.cells("type"))
        ),
        columns={"size": "lastsize"},
        units=_without_later_quotes,
    ),
    Vendor("Coinbase", "docs.cdp.coinbase.com, Match", _is_coinbase, side="makerside"),
    replace(DATABENTO, matches=lambda h: DATABENTO.matches(h) and h.has("action side")),
    Vendor(
        "B3 trades",
        "B3's layout of the NEG files",
        option="b3",
        shape=r"[-\d]{10} \S+ \d+ [\d.]+ \d+ [\d:.]+ \d( [-\d]{10} \d+ \d+ \d){2} \d \d+ \d+",
        positions={"date": 0, "symbol": 1, "id": 2, "price": 3, "size": 4, "time": 5, "validity": 6}
        | {"order": 8, "side": 10, "order2": 12, "side2": 14, "trader": 16, "trader2": 17},
        trades=_b3_trades,
    ),
    taq.TRADES,
    Vendor(
        "Bloomberg ticks",
        "The fields of the API's IntradayTickRequest",
        matches=lambda h: h.has("value") and bool(h.cells("type typ")) and "price" not in h.usual,
        columns={"price": "value", "time": "times"},
    ),
    replace(
        _METATRADER,
        matches=lambda h: _METATRADER.matches(h) and "side" not in h.usual,
        columns={**_METATRADER.columns, "side": "flags"},
    ),
    _METATRADER,
    Vendor("Tardis trades", matches=lambda h: h.has("exchange symbol localtimestamp amount")),
]


def shape(row: Sequence[str]) -> str | None:
    """The option of the layout without a header that a row fits, if any."""
    if row and not "".join(row[1:]).strip() and is_side(row[0]):
        return "signs"
    return next((vendor.option for vendor in VENDORS if vendor.fits(row)), None)
