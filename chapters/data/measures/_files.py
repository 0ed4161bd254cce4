"""The samples, and whom to credit for them."""

from functools import cache
from urllib.parse import unquote

from orderflow_core.trades import Trades, load_sample
from orderflow_core.trades.samples.catalogue import CATALOGUE
from orderflow_core.trades.samples.download import store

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


def home_of(name: str) -> tuple[str, str]:
    """The folder in which a sample is published, and whom to credit."""
    address = store().urls[CATALOGUE[name].files[0]]
    owner, repository, commit, *folder = address.split("/")[3:-1]
    place = unquote("/".join(["", *folder, ""]))
    return f"github.com/{owner}/{repository}, commit {commit}, {place}", CATALOGUE[name].credit


@cache
def sample(name: str) -> Trades:
    """Each option needs all of B3's files read, so that is done once."""
    return load_sample(name)
