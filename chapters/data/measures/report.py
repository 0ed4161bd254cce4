"""The report on twenty daily files of Bitcoin trades, as `orderflow analyze` gives it."""

from typing import Any

from orderflow_core import trades

SAMPLES = ("GMO-BTC",)


def measure() -> dict[str, Any]:
    return {name: trades.analyze(trades.load_sample(name)).to_dict() for name in SAMPLES}
