"""The tick rule, and that of Lee and Ready (1991)."""

import polars as pl

from .._messages import TICK_RULE, Log, Refusal, flag
from .best import daily
from .checks import check_fit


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


def inferred(fills: pl.DataFrame, rule: str, log: Log) -> pl.DataFrame:
    """The fills with a sign by this rule, or with null where it gives none."""
    if not (fills["price"] < 0).any():  # Only a spread between two contracts trades at zero.
        fills = log.drop(fills, fills["price"].eq_missing(0), "price of zero")
    signs, by_tick = tick_rule(fills), fills.height
    if rule == "lee-ready":
        if "bid" not in fills or "ask" not in fills:
            raise Refusal(f"'lee-ready' needs {flag('quotes')}, or bids and asks among the trades")
        check_fit(fills, log)
        by_quote = quote_rule(fills)
        signs, by_tick = by_quote.fill_null(signs), by_quote.null_count()
        log.caution(
            f"Signs are inferred by Lee-Ready, so some are wrong: {by_quote.count():,} from the "
            f"midpoint of the quote, and the tick rule for the other {by_tick:,}.",
            "inferred",
        )
    if 2 * by_tick > fills.height:
        log.warn(
            f"{by_tick / fills.height:.0%} of the signs are inferred by the tick rule, which gets "
            "many wrong and biases the autocorrelation, upwards or downwards.",
            TICK_RULE,
        )
    return fills.with_columns(signs)
