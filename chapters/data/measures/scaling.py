"""Counts, autocorrelation and linear DFA at 20 scales from 100 to T/10, by venue."""

from typing import Any

import orderflow_core as of
from orderflow_core import trades
from orderflow_core.trades import load_sample

SAMPLES = ("IBM", "AIG", "BAC")


def measure() -> dict[str, Any]:
    results: dict[str, Any] = {name: {} for name in SAMPLES}
    for name in SAMPLES:
        for venue in ("on", "off"):
            orders = load_sample(name).table.filter(venue=venue)
            report = trades.analyze(orders["sign"])
            results[name][venue] = {
                "trades": load_sample(name, merge=False).table.filter(venue=venue).height,
                "orders": report.orders,
                "acf_at_1_10_100": of.acf(orders["sign"], [1, 10, 100]),
                "dfa": report.dfa,
                "gamma": report.gamma,
                "gamma_interval": report.gamma_interval,
            }
    return results
