"""The report's autocorrelation and γ for thirteen markets with true signs.

For the longest, also one shuffle, DFA from a scale of 10, and the excess of buys in windows of many
lengths.
"""

from typing import Any

import numpy as np

import orderflow_core as of
from orderflow_core.trades import load_sample

from ._memory import memory

PLACES = {
    "Tokyo": "BITFLYER-BTC GMO-BTC GMO-ETH",
    "Shanghai": "600000 600519 600536 600761 600961 601825 605580",
    "Shenzhen": "000001",
    "online": "KRAKEN-BTC",
    "New York": "AMZN",
}
SAMPLES = {name: place for place, names in PLACES.items() for name in names.split()}


def spread(signs: np.ndarray) -> dict[str, Any]:
    """The root mean square and the median size of the sum, over all windows of each length."""
    windows = np.geomspace(10, 1e4, 13).round().astype(int)
    path = np.append(0, np.cumsum(signs - signs.mean()))
    sums = [abs(path[length:] - path[:-length]) for length in windows]
    return {
        "windows": windows,
        "rms": [np.sqrt(np.mean(each**2)) for each in sums],
        "median": [np.median(each) for each in sums],
    }


def measure() -> dict[str, Any]:
    signs = {name: load_sample(name).signs for name in SAMPLES}
    results = {name: {"place": SAMPLES[name]} | memory(x) for name, x in signs.items()}
    x, longest = signs["BITFLYER-BTC"], results["BITFLYER-BTC"]
    longest["shuffled"] = of.acf(np.random.default_rng(0).permutation(x), longest["lags"])
    longest["spread"] = spread(x)
    scales = np.geomspace(10, x.size // 10, 17).round()
    longest["dfa"] = {"scales": scales, "fluctuation": of.dfa(x, scales).fluctuation}
    return results
