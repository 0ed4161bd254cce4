"""Raw files, for the measures that need more than a sample's market orders.

This is the one place here that uses the package's private downloader and its list of samples.
"""

import zipfile
from functools import cache

import polars as pl

from orderflow_core.trades import Trades, load_sample
from orderflow_core.trades.samples.catalogue import CATALOGUE, chinese_rows, stockholm_fills
from orderflow_core.trades.samples.download import Home, fetch, home

OPTIONS = [name for name, entry in CATALOGUE.items() if entry.pattern.startswith("b3/")]
STOCKHOLM = ["STORYTEL", "PARADOX"]
BARS = "binance/btc_4h_data_2018_to_2025.csv"


def home_of(name: str) -> Home:
    """Where a sample, or a file, is published."""
    return home(CATALOGUE[name].files[0] if name in CATALOGUE else name)


@cache
def sample(name: str) -> Trades:
    """Each option needs all of B3's files read, so that is done once."""
    return load_sample(name)


def both_brokers(name: str) -> pl.DataFrame:
    """A Stockholm stock's fills, each with its buyer and its seller."""
    return stockholm_fills(list(map(fetch, CATALOGUE[name].files)))


@cache
def _b3_day(file: str) -> pl.DataFrame:
    """The valid fills that have one aggressor, whose flag is 1."""
    with zipfile.ZipFile(fetch(file)) as archive:
        lines = archive.read(archive.namelist()[0]).splitlines()[1:-1]
    rows = pl.read_csv(b"\n".join(lines), has_header=False, separator=";", infer_schema=False)
    places = {"number": 2, "valid": 6, "buy_order": 8, "buy_flag": 10, "sell_order": 12}
    places |= {"sell_flag": 14, "buyer": 16, "seller": 17}
    numbers = {name: pl.nth(place).cast(int) for name, place in places.items()}
    rows = rows.select(symbol=pl.nth(1).str.strip_chars(), clock=pl.nth(5), **numbers)
    bought, sold = pl.col("buy_flag") == 1, pl.col("sell_flag") == 1
    order = pl.when(bought).then("buy_order").otherwise("sell_order")
    rows = rows.filter(bought != sold, valid=1).with_columns(side=2 * bought - 1, order=order)
    return rows.sort("clock", "number")


def option_fills(name: str) -> pl.DataFrame:
    """A B3 option's fills, each with its buyer, its seller and the aggressor's order number."""
    return pl.concat(_b3_day(file).filter(symbol=name) for file in CATALOGUE[name].files)


def bars() -> pl.DataFrame:
    """Binance's bars of four hours."""
    return pl.read_csv(fetch(BARS), try_parse_dates=True)


def amazon_messages() -> pl.DataFrame:
    """Every new limit order, cancellation and fill."""
    return pl.read_csv(fetch("lobster/AMZN_2012-06-21_34200000_57600000_message_1.csv"))


def shanghai_messages(stock: str) -> pl.DataFrame:
    """Every new limit order and cancellation."""
    if stock == "600519":
        return chinese_rows(fetch("china/20230201.zip"), "20230201/entrust.csv", stock, "OrderTime")
    return chinese_rows(fetch("china/SHorders.zip"), "SHorders.csv", stock, "MDTime")
