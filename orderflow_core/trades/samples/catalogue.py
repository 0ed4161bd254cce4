"""Each sample: its files, and what reads them."""

import zipfile
from collections.abc import Callable
from dataclasses import dataclass, replace
from fnmatch import fnmatchcase
from functools import partial
from pathlib import Path
from typing import Any

import polars as pl

from .._messages import Log
from .._read import read
from ..orders.result import Trades
from .download import store
from .lean import read_lean

# Whose data it is, by the start of its files' names.
_CREDITS = {
    "lean": "Data by AlgoSeek, published by QuantConnect in Lean (Apache-2.0)",
    "signs": "Published by Martin Gangand in tradeflow (MIT)",
    "china": "Published by DolphinDB (Apache-2.0)",
    "b3": "B3's public files, kept by Marcelo Perlin in GetHFData (GPL-2)",
    "bitflyer": "bitFlyer's trades, recorded by Shin Okuyama (no licence stated)",
    "gmo": "GMO Coin's daily files, kept by 3tomcha (no licence stated)",
    "kraken": "Kraken's trades, kept by Kblack0610 (no licence stated)",
    "stockholm": "Nasdaq Stockholm's trades, kept by RS1987X (no licence stated)",
    "lobster": "LOBSTER's public sample, kept by VSandwar74 (no licence stated)",
}
# For each Chinese archive: its day, the file in it, and that file's columns.
_CHINA = {
    "tradeData": (
        "2023-02-01",
        "tradeData.csv",
        "TradeTime TradePrice TradeQty BidApplSeqNum OfferApplSeqNum",
    ),
    "20230201": (
        "2023-02-01",
        "20230201/trade.csv",
        "TradTime TradPrice TradVolume TradeBuyNo TradeSellNo",
    ),
    "SHtrans": ("2023-07-11", "SHtrans.csv", "MDTime TradePrice TradeQty TradeBuyNo TradeSellNo"),
}


@dataclass(frozen=True)
class Sample:
    what: str
    pattern: str  # for the names of its files
    reader: Callable[..., Trades] = read

    @property
    def files(self) -> list[str]:
        return sorted(file for file in store().registry if fnmatchcase(file, self.pattern))

    @property
    def credit(self) -> str:
        return next(credit for start, credit in _CREDITS.items() if self.pattern.startswith(start))


def _read_china(paths: list[Path], stock: str, **merging: Any) -> Trades:
    """One stock, without the auctions that open and close the day.

    Shenzhen gives no side, but the order with the later number must have taken the other.
    """
    day, member, names = _CHINA[paths[0].stem]
    clock, price, size, buy, sell = names.split()
    with zipfile.ZipFile(paths[0]) as archive:
        rows = pl.read_csv(archive.read(member), infer_schema=False)
    time = pl.col(clock).str.slice(-12)
    in_hours = time.is_between(pl.lit("09:30"), pl.lit("14:57"), "left")
    rows = rows.filter(pl.col("SecurityID").str.starts_with(stock), in_hours)
    if "ExecType" in rows:
        rows = rows.filter(pl.col("ExecType").ne_missing("4"))  # Cancellations.
    buyer, seller = pl.col(buy).cast(pl.Int64), pl.col(sell).cast(pl.Int64)
    fills = rows.select(
        side=(buyer - seller).sign(),
        order=pl.max_horizontal(buyer, seller),
        time=f"{day} " + time,
        price=pl.col(price).cast(pl.Float64),
        size=pl.col(size).cast(pl.Float64),
    )
    return read(fills, columns="order=order", **merging)


def _read_bitflyer(paths: list[Path], **merging: Any) -> Trades:
    """Its stamps often step back a little, so only the trade numbers give the true order."""
    rows = pl.concat(pl.read_csv(path, null_values="") for path in paths).sort("id")
    stamps = pl.col("exec_date").replace("", None).str.to_datetime(time_zone="UTC")
    fills = rows.select(pl.col("^(id|side|price|size|.*_acceptance_id)$"), time=stamps.cum_max())
    orders = "order=buy_child_order_acceptance_id|sell_child_order_acceptance_id"
    found = read(fills, columns=orders, **merging)
    note = "Fills are in the order of their numbers. A stamp that steps back is moved forward."
    return replace(found, notes=(*found.notes, note))


def _read_amazon(paths: list[Path], **merging: Any) -> Trades:
    """A row of LOBSTER's book is the state after the same row of its messages."""
    messages, book = pl.read_csv(paths[0], infer_schema=False), pl.read_csv(paths[1])
    before = book.select(bid="BestBid", ask="BestAsk").shift() / 10_000
    return read(messages.hstack(before).with_columns(date=pl.lit("2012-06-21")), **merging)


def _read_stockholm(paths: list[Path], **merging: Any) -> Trades:
    """Continuous trading in the lit book, oldest first, with the brokers on both sides."""
    header = "day clock price blank size buyer seller kind flags bid ask side"
    schema = dict.fromkeys(header.split(), pl.String)
    days = [pl.read_csv(path, has_header=False, separator=";", schema=schema) for path in paths]
    rows = pl.concat(day.reverse() for day in days).filter(pl.col("kind").is_null(), flags="LB,CT")
    fills = rows.select(
        pl.concat_str("day", "clock", separator=" ").str.to_datetime().alias("time"),
        pl.col("price", "size").str.replace(",", ".").cast(pl.Float64),
        "buyer",
        "seller",
        pl.col("side").replace_strict({">": 1, "<": -1}),
    )
    found = read(fills, columns="trader=buyer|seller", **merging)
    note = Log().caution(
        "The sides seem to have been inferred. A wrong one names the wrong broker too.", "inferred"
    )
    return replace(found, notes=(*found.notes, note))


def _china(stocks: str, place: str, archive: str) -> dict[str, Sample]:
    what, file = f"{place}, {_CHINA[archive][0]}, 09:30 to 14:57", f"china/{archive}.zip"
    return {s: Sample(what, file, partial(_read_china, stock=s)) for s in stocks.split()}


def _brazil(symbols: str, days: str, month: str) -> dict[str, Sample]:
    what, files = f"an option on B3, {days}", f"b3/NEG_OPCOES_{month}*"
    return {s: Sample(what, files, partial(read, symbol=s)) for s in symbols.split()}


_JUNE = "PETRG8 PETRG9 PETRG10 PETRG11 PETRS8 PETRS9 VALEG3 VALEG12 VALEG23 VALEG43 VALEG94 VALES12"
_DECEMBER = "PETRA15 PETRA92 PETRA96 VALEA24 VALEA26 VALEA64 VALEA75"
_STOCKHOLM = "Nasdaq Stockholm, 28 January to 22 February 2022"
CATALOGUE = {
    "IBM": Sample("7 to 11 October 2013", "lean/ibm/*", read_lean),
    "AIG": Sample("7 to 11 October 2013", "lean/aig/*", read_lean),
    "BAC": Sample("7 to 11 October 2013", "lean/bac/*", read_lean),
    "BTCUSDT": Sample("20 July 2024", "signs-*"),
    "BITFLYER-BTC": Sample("21 to 30 January 2018", "bitflyer/*", _read_bitflyer),
    "GMO-BTC": Sample("1 to 20 July 2024", "gmo/*_BTC.csv"),
    "GMO-ETH": Sample("1 to 20 July 2024", "gmo/*_ETH.csv"),
    "KRAKEN-BTC": Sample("17 to 22 November 2023", "kraken/*"),
    **_china("000001", "Shenzhen", "tradeData"),
    **_china("600000", "Shanghai", "tradeData"),
    **_china("600519", "Shanghai", "20230201"),
    **_china("600536 600761 600961 601825 605580", "Shanghai", "SHtrans"),
    "AMZN": Sample("Nasdaq, 21 June 2012", "lobster/*", _read_amazon),
    **_brazil(_JUNE, "20 to 24 June 2016", "201606"),
    **_brazil(_DECEMBER, "20 to 23 December 2016", "201612"),
    "STORYTEL": Sample(_STOCKHOLM, "stockholm/STORY_B_*", _read_stockholm),
    "PARADOX": Sample(_STOCKHOLM, "stockholm/PDX_*", _read_stockholm),
}
