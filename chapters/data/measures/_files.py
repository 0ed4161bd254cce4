"""The samples, and whom to credit for them."""

from functools import cache

from orderflow_core.trades import Trades, load_sample
from orderflow_core.trades.samples.catalogue import CATALOGUE
from orderflow_core.trades.samples.download import Home, home

PLACES = {
    "Tokyo": "BITFLYER-BTC GMO-BTC GMO-ETH",
    "Shanghai": "600000 600519 600536 600761 600961 601825 605580",
    "Shenzhen": "000001",
    "online": "KRAKEN-BTC",
    "New York": "AMZN",
}
MARKETS = {name: place for place, names in PLACES.items() for name in names.split()}
OPTIONS = [name for name, entry in CATALOGUE.items() if entry.pattern.startswith("b3/")]
STOCKHOLM = ["STORYTEL", "PARADOX"]


def home_of(name: str) -> Home:
    """Where a sample is published."""
    return home(CATALOGUE[name].files[0])


@cache
def sample(name: str) -> Trades:
    """Each option needs all of B3's files read, so that is done once."""
    return load_sample(name)
