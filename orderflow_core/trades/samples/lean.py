"""Lean's ticks of American stocks, which have no sides, and quotes in files of their own."""

import zipfile
from datetime import datetime
from pathlib import Path

import polars as pl

from .._messages import Log
from ..layouts.taq import AUCTIONS
from ..layouts.times import DATETIME
from ..orders.merging import merge_close, merge_fills, to_orders
from ..orders.result import Trades, finish
from ..quotes.best import carry_quotes, with_quotes
from ..quotes.rules import quote_rule, tick_rule

_OPEN, _CLOSE = 34_200_000, 57_600_000  # 09:30 and 16:00, in milliseconds
_AUCTION_FLAGS = sum(1 << bit for bit in (6, 7, 8, 24, 26))  # Of Lean's TradeConditionFlags.


def read_lean(paths: list[Path], merge: bool, merge_within: str | None) -> Trades:
    log = Log()
    log.caution("Signs are inferred by Lee-Ready, day by day, so some are wrong.", "inferred")
    log.note("Times are New York's.")
    log.note("The venue is 'off' for fills reported off the exchanges, and otherwise 'on'.")
    # The paths are each day's quotes, and then its trades.
    fills = pl.concat(_day(*pair, log) for pair in zip(paths[::2], paths[1::2], strict=True))
    if merge:
        log.note("Within each venue, consecutive fills that share a stamp and a sign are merged.")
        venues = fills.with_row_index().partition_by("venue")
        orders = pl.concat(map(merge_fills, venues)).sort("index")
    else:
        orders = to_orders(fills, merge, None, log)
    return finish(fills, merge_close(orders, merge_within, log), "", "Lean ticks", log)


def _day(of_quotes: Path, of_trades: Path, log: Log) -> pl.DataFrame:
    trades = _ticks(of_trades, "time price size exchange condition suspicious")
    quotes = _ticks(of_quotes, "time bid bids ask asks exchange condition suspicious")
    trades = log.drop(trades, trades["suspicious"] != 0, "marked as suspicious")
    in_hours = trades["time"].is_between(_OPEN, _CLOSE, closed="left")
    trades = log.drop(trades, ~in_hours, "outside 09:30 to 16:00")
    flags = trades["condition"].str.to_integer(base=16).fill_null(0)
    auction = (flags & _AUCTION_FLAGS > 0) & (trades["exchange"] != "D")
    trades = log.drop(trades, auction, AUCTIONS)
    trades = with_quotes(trades, carry_quotes(quotes.filter(suspicious=0)))
    midnight = datetime.strptime(of_trades.name[:8], "%Y%m%d")
    trades = trades.select(
        pl.col("price", "bid", "ask") / 10_000,
        sign=quote_rule(trades).fill_null(tick_rule(trades)),
        time=(midnight + pl.duration(milliseconds="time")).cast(DATETIME),
        size=pl.col("size").cast(pl.Float64),
        venue=pl.when(exchange="D").then(pl.lit("off")).otherwise(pl.lit("on")),
    )
    return log.drop(trades, trades["sign"].is_null(), "no earlier price to infer a side from")


def _ticks(path: Path, names: str) -> pl.DataFrame:
    schema = {n: pl.String if n in ("exchange", "condition") else pl.Int64 for n in names.split()}
    with zipfile.ZipFile(path) as archive:
        return pl.read_csv(archive.read(archive.namelist()[0]), has_header=False, schema=schema)
