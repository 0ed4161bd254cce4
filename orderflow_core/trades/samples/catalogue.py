"""Each sample: its files, and the options that `read` needs for them."""

import zipfile
from collections.abc import Callable, Mapping
from dataclasses import dataclass, field, replace
from fnmatch import fnmatchcase
from pathlib import Path
from typing import Any

import polars as pl

from .._messages import Log
from .._read import read
from ..orders.result import Trades
from .download import SHA256
from .lean import read_lean


@dataclass(frozen=True)
class Sample:
    what: str
    pattern: str  # for the names of its files
    options: Mapping[str, Any] = field(default_factory=dict)
    reader: Callable[..., Trades] = read

    @property
    def files(self) -> list[str]:
        return sorted(file for file in SHA256 if fnmatchcase(file, self.pattern))


def chinese_rows(path: Path, member: str, stock: str, clock: str) -> pl.DataFrame:
    """One stock's rows as text, without the auctions that open and close the day."""
    with zipfile.ZipFile(path) as archive:
        rows = pl.read_csv(archive.read(member), infer_schema=False)
    in_hours = pl.col(clock).str.slice(-12).is_between(pl.lit("09:30"), pl.lit("14:57"), "left")
    return rows.filter(pl.col("SecurityID").str.starts_with(stock), in_hours)


def _read_china(
    paths: list[Path], stock: str, day: str, member: str, names: str, **merging: Any
) -> Trades:
    """Shenzhen gives no side, but the order with the later number must have taken the other."""
    clock, price, size, buy, sell = names.split()
    rows = chinese_rows(paths[0], member, stock, clock)
    if "ExecType" in rows:
        rows = rows.filter(pl.col("ExecType").ne_missing("4"))  # Cancellations.
    buyer, seller = pl.col(buy).cast(pl.Int64), pl.col(sell).cast(pl.Int64)
    fills = rows.select(
        side=(buyer - seller).sign(),
        order=pl.max_horizontal(buyer, seller),
        time=f"{day} " + pl.col(clock).str.slice(-12),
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


def _china(stocks: str, day: str, file: str, member: str, names: str) -> dict[str, Sample]:
    return {
        stock: Sample(
            f"{'Shenzhen' if stock[0] == '0' else 'Shanghai'}, {day}, 09:30 to 14:57",
            f"china/{file}.zip",
            {"stock": stock, "day": day, "member": member, "names": names},
            _read_china,
        )
        for stock in stocks.split()
    }


def _brazil(symbols: str, days: str, month: str) -> dict[str, Sample]:
    pattern = f"b3/NEG_OPCOES_{month}*"
    return {s: Sample(f"an option on B3, {days}", pattern, {"symbol": s}) for s in symbols.split()}


CATALOGUE = {
    **{
        stock: Sample("7 to 11 October 2013", f"lean/{stock.lower()}/*", reader=read_lean)
        for stock in ("IBM", "AIG", "BAC")
    },
    "BTCUSDT": Sample("20 July 2024", "signs-*"),
    "BITFLYER-BTC": Sample("21 to 30 January 2018", "bitflyer/*", reader=_read_bitflyer),
    "GMO-BTC": Sample("1 to 20 July 2024", "gmo/*_BTC.csv"),
    "GMO-ETH": Sample("1 to 20 July 2024", "gmo/*_ETH.csv"),
    "KRAKEN-BTC": Sample("17 to 22 November 2023", "kraken/*"),
    **_china(
        "000001 600000",
        "2023-02-01",
        "tradeData",
        "tradeData.csv",
        "TradeTime TradePrice TradeQty BidApplSeqNum OfferApplSeqNum",
    ),
    **_china(
        "600519",
        "2023-02-01",
        "20230201",
        "20230201/trade.csv",
        "TradTime TradPrice TradVolume TradeBuyNo TradeSellNo",
    ),
    **_china(
        "600536 600761 600961 601825 605580",
        "2023-07-11",
        "SHtrans",
        "SHtrans.csv",
        "MDTime TradePrice TradeQty TradeBuyNo TradeSellNo",
    ),
    "AMZN": Sample("Nasdaq, 21 June 2012", "lobster/*", reader=_read_amazon),
    **_brazil(
        "PETRG8 PETRG9 PETRG10 PETRG11 PETRS8 PETRS9 "
        "VALEG3 VALEG12 VALEG23 VALEG43 VALEG94 VALES12",
        "20 to 24 June 2016",
        "201606",
    ),
    **_brazil(
        "PETRA15 PETRA92 PETRA96 VALEA24 VALEA26 VALEA64 VALEA75",
        "20 to 23 December 2016",
        "201612",
    ),
    **{
        name: Sample(
            "Nasdaq Stockholm, 28 January to 22 February 2022",
            f"stockholm/{code}_*",
            reader=_read_stockholm,
        )
        for name, code in {"STORYTEL": "STORY_B", "PARADOX": "PDX"}.items()
    },
}
