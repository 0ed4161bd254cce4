"""Signs for fills whose side is not recorded (Lee and Ready, 1991)."""

import polars as pl

from .quotes import daily


def tick_rule(fills: pl.DataFrame) -> pl.Series:
    """The sign of the last change in price, or null before the first change."""
    change = pl.col("price").forward_fill().diff().sign().replace(0, None).forward_fill()
    sign = pl.when(pl.col("price").is_not_null()).then(daily(change, fills))
    return fills.select(sign=sign.cast(pl.Int8)).to_series()


def quote_rule(fills: pl.DataFrame) -> pl.Series:
    """+1 above the midpoint of the columns "bid" and "ask", -1 below it, and otherwise null."""
    bid, ask = pl.col("bid").replace(0, None), pl.col("ask").replace(0, None)
    gap = 2 * pl.col("price") - bid - ask
    # In binary, a price at the midpoint can miss it by a rounding error.
    sign = pl.when(gap.abs() > 1e-12 * ask.abs()).then(gap.sign())
    return fills.select(sign=sign.cast(pl.Int8)).to_series()
