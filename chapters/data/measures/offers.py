"""The memory of new limit orders and of cancellations, each signed by its own side.

They cover the same hours as the trades.
"""

from typing import Any

import polars as pl

from . import _files
from ._memory import memory

SAMPLES = ("AMZN", "600519", "600536", "600761", "600961", "601825", "605580")


def events(stock: str) -> tuple[pl.Series, pl.Series]:
    """The signs of the limit orders, and of the cancellations."""
    if stock == "AMZN":
        rows, new, gone = _files.amazon_messages(), [1], [2, 3]
        kind, sign = rows["Type"], rows["Direction"]
    else:
        rows, new, gone = _files.shanghai_messages(stock), ["A", "2"], ["D", "10"]
        kind = rows["OrderType"]
        sign = rows["OrderBSFlag"].replace_strict({"B": 1, "1": 1, "S": -1, "2": -1})
    return sign.filter(kind.is_in(new)), sign.filter(kind.is_in(gone))


def measure() -> dict[str, Any]:
    kinds = ("offers", "cancellations")
    return {s: dict(zip(kinds, map(memory, events(s)), strict=True)) for s in SAMPLES}
