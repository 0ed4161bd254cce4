"""Brokers who keep to one side in two Stockholm stocks, from the buyer and the seller of each fill.

A stretch is 100 or more of a broker's fills in a row, all on one side, whether it sent the market
order or the limit order. Its trades with itself are left out, and the clock runs only from 09:00 to
17:30. The seller IEGG was picked by eye. Only the figures on pairs and on market orders use the
files' sides, which seem to have been inferred.
"""

from typing import Any

import polars as pl

import orderflow_core as of

from ._files import STOCKHOLM, both_brokers, sample

SAMPLES = STOCKHOLM
HOURS = 8.5  # In a trading day.
LAGS = of.log_lags(1, 10**2.5, 21)


def by_broker(fills: pl.DataFrame) -> pl.DataFrame:
    """Each fill twice, for its buyer and for its seller, with the hours since the first opening."""
    time = pl.col("time")
    since_nine = (time - time.dt.truncate("1d")).dt.total_seconds() / 3600 - 9
    hour = HOURS * (time.dt.date().rank("dense") - 1) + since_nine
    fills = (
        fills.with_columns(hour=hour).with_row_index().filter(pl.col("buyer") != pl.col("seller"))
    )
    sides = [
        fills.select("index", "hour", "size", broker=role, sign=sign, sent=pl.col("side") == sign)
        for role, sign in (("buyer", 1), ("seller", -1))
    ]
    return pl.concat(sides).sort("index", maintain_order=True)


def stretches(rows: pl.DataFrame) -> list[dict[str, Any]]:
    found = rows.group_by("broker", run=pl.col("sign").rle_id().over("broker")).agg(
        pl.first("sign"),
        fills=pl.len(),
        start=pl.min("hour"),
        hours=pl.max("hour") - pl.min("hour"),
        half_hours=(2 * pl.col("hour")).cast(int).unique().sort(),  # Those in which it traded.
        by_market_order=pl.mean("sent"),
    )
    return found.filter(pl.col("fills") >= 100).drop("run").sort("start", "broker").to_dicts()


def next_day(rows: pl.DataFrame) -> dict[str, int]:
    """Pairs of successive days on which a broker had 20 fills or more, over 90% on one side."""
    days = rows.group_by("broker", day=pl.col("hour") // HOURS).agg(pl.mean("sign"), pl.len())
    days = days.filter(pl.col("len") >= 20, pl.col("sign").abs() > 0.8)
    pairs = days.join(days.with_columns(pl.col("day") - 1), on=["broker", "day"])
    return {"pairs": pairs.height, "same_side": (pairs["sign"] * pairs["sign_right"] > 0).sum()}


def seller(rows: pl.DataFrame, broker: str, after_days: int) -> dict[str, Any]:
    """What it had sold and bought by the end of each half hour, and its sales after some days."""
    own, ends = rows.filter(broker=broker), range(1, int(2 * rows["hour"].max()) + 2)
    sold, bought = own.filter(sign=-1), own.filter(sign=1)
    later = sold.filter(pl.col("hour") >= HOURS * after_days)
    return {
        "days": [end / 2 / HOURS for end in ends],
        "sold": [sold.filter(pl.col("hour") < end / 2)["size"].sum() for end in ends],
        "bought": [bought.filter(pl.col("hour") < end / 2)["size"].sum() for end in ends],
        "sales": later.height,
        "median_sale": later["size"].median(),
        "by_market_order": later["sent"].mean(),
    }


def measure() -> dict[str, Any]:
    results = {}
    for name in SAMPLES:
        orders, rows = sample(name), by_broker(both_brokers(name))
        same, different = of.split_acf(orders.signs, orders.table["trader"], LAGS)
        results[name] = {
            "orders": orders.orders,
            "stretches": stretches(rows),
            "next_day": next_day(rows),
            "pairs": {"lags": LAGS, "same": same, "different": different},
        }
    results["STORYTEL"]["IEGG"] = seller(by_broker(both_brokers("STORYTEL")), "IEGG", 6)
    return results
