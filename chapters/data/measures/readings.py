"""Trades whose signs are known, read as if they were not, or as if they had no order numbers."""

from typing import Any

import numpy as np
import polars as pl

from orderflow_core import trades

from ._memory import memory

SAMPLES = ("AMZN", "000001")
RULES = {"true signs": None, "Lee–Ready": "lee-ready", "tick rule": "tick"}


def measure() -> dict[str, Any]:
    fills = trades.load_sample("AMZN", merge=False).table
    # The sizes are not needed, so that column can carry each fill's row through the reader.
    fills = fills.select("time", "sign", "price", "bid", "ask", size=pl.int_range(1, pl.len() + 1))
    amazon = {}
    for name, rule in RULES.items():
        guessed = trades.read(fills, infer=rule, merge=False).table
        truth = fills["sign"].gather(guessed["size"].cast(pl.Int64) - 1)
        right = np.mean((guessed["sign"] == truth).to_numpy())
        amazon[name] = {"right": right} | memory(trades.read(fills, infer=rule).signs)
    unmerged = trades.load_sample("000001", merge=False)
    shenzhen = {
        "by number": memory(trades.load_sample("000001").signs),
        "by stamp": memory(trades.read(unmerged.table).signs),
        "not merged": memory(unmerged.signs),
    }
    return {"AMZN": amazon, "000001": shenzhen}
