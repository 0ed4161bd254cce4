"""Brokers who keep to one side in two Stockholm stocks, by the buyer and the seller of each fill.

A spell is 100 or more of a broker's fills in a row, all on one side, whether it sent the market
order or the limit order. The clock runs only from 09:00 to 17:30. The seller IEGG was picked by
eye. In a market without the effect, a coin keeps or flips each broker's whole day. In one with it,
each day is turned to a side that the broker changes once in two weeks on average.
"""

from typing import Any

import numpy as np
import polars as pl

from orderflow_core import trades

from ._files import STOCKHOLM
from ._trial import trial

SAMPLES = STOCKHOLM
HOURS = 8.5  # In a trading day.


def fills(name: str) -> pl.DataFrame:
    """With the time in trading days since the first opening."""
    time = pl.col("time")
    since_nine = (time - time.dt.truncate("1d")).dt.total_seconds() / 3600 - 9
    day = time.dt.date().rank("dense") - 1 + since_nine / HOURS
    return trades.load_sample(name, merge=False).table.with_columns(time=day)


def spells(table: pl.DataFrame) -> list[dict[str, Any]]:
    found = trades.runs(table, passive=True).filter(
        pl.col("orders") >= 100, pl.col("end") - pl.col("start") > 2
    )
    return found.select("trader", "sign", "start", "end").sort("start", "trader").to_dicts()


def by_broker(table: pl.DataFrame) -> pl.DataFrame:
    """Each fill twice: for its aggressor, and for the other side."""
    table = table.filter(pl.col("trader") != pl.col("counterparty"))
    return pl.concat([table, table.with_columns(trader="counterparty", sign=-pl.col("sign"))])


def one_sided_days(table: pl.DataFrame) -> np.ndarray:
    """By broker and day: its side if over 90% of 20 or more fills were on it, and otherwise 0."""
    days = by_broker(table).group_by("trader", day=pl.col("time").cast(int))
    days = days.agg(pl.mean("sign"), pl.len()).filter(
        pl.col("len") >= 20, pl.col("sign").abs() > 0.8
    )
    sides = np.zeros((days["trader"].n_unique(), 18))
    sides[days["trader"].rank("dense") - 1, days["day"]] = days["sign"].sign()
    return sides


def same_side_next_day(sides: np.ndarray) -> list[int]:
    products = sides[:, 1:] * sides[:, :-1]
    return [np.sum(products > 0), np.count_nonzero(products)]


def a_coin_each_day(sides: np.ndarray) -> Any:
    return lambda rng: sides * rng.choice([-1, 1], sides.shape)


def for_two_weeks(sides: np.ndarray) -> Any:
    return lambda rng: abs(sides) * np.cumprod(rng.choice([1] * 9 + [-1], sides.shape), axis=1)


def position(table: pl.DataFrame, broker: str) -> dict[str, Any]:
    """What it had sold and bought by the end of each half hour."""
    own, ends = by_broker(table).filter(trader=broker), np.arange(1, 18 * 17 + 1) / 17
    sold, bought = (
        [own.filter(pl.col("time") < end, sign=sign)["size"].sum() for end in ends]
        for sign in (-1, 1)
    )
    return {"days": ends, "sold": sold, "bought": bought}


def measure() -> dict[str, Any]:
    tables = {name: fills(name) for name in SAMPLES}
    sides = np.vstack(list(map(one_sided_days, tables.values())))

    def same_side(sides: np.ndarray) -> int:
        return same_side_next_day(sides)[0]

    return {
        "spells": {name: spells(table) for name, table in tables.items()},
        "IEGG": position(tables["STORYTEL"], "IEGG"),
        "pairs_of_days": same_side_next_day(sides)[1],
        "trials": {"days": trial([sides], same_side, a_coin_each_day, for_two_weeks)},
    }
