"""Raw files, for the measures that need more than a sample's market orders.

This is the one place here that uses the package's private downloader and its list of samples.
"""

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
