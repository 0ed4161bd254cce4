"""Inferring signs on request."""

import polars as pl

from .._messages import Log, flag
from ..layouts.fills import Part
from ..layouts.times import SECOND
from .doubts import check_clock, check_quotes, check_stamps, check_venues
from .joining import clock_of
from .quotes import best_quotes, with_dates, with_quotes
from .rules import quote_rule, tick_rule


def quoted(trades: Part, source: Part, delay: int, log: Log) -> tuple[pl.DataFrame, bool]:
    """The fills with the quotes before them, and whether a warning names a fault in those.

    The `delay`, in nanoseconds, is added to the quotes' times.
    """
    fills, quotes, clock = trades.table, source.table, clock_of(trades.table)
    if clock == "dates" and trades.utc != source.utc:
        log.note(
            f"Warning: only the {'trades' if trades.utc else 'quotes'} have a time zone. Unless "
            "the other times are in UTC, trades are matched with the wrong quotes."
        )
    if clock != clock_of(quotes) or _calendar(fills) != _calendar(quotes):
        raise ValueError(
            f"the trades ({clock}) and the quotes ({clock_of(quotes)}) must give their days "
            "and times in the same way"
        )
    if "day" not in fills or "day" not in quotes:
        fills, quotes = (t.drop("day", strict=False) for t in (fills, quotes))
    if fills["time"].dtype != quotes["time"].dtype:
        fills, quotes = (t.cast({"time": pl.Float64}) for t in (fills, quotes))
    coarse = check_stamps(fills, quotes, log)
    if delay:
        if not quotes["time"].dtype.is_temporal():
            raise ValueError(
                f"{flag('quote_delay')} needs the times' unit; give it with {flag('time_unit')}"
            )
        quotes = quotes.with_columns(pl.col("time") + pl.duration(nanoseconds=delay))
        log.note(f"The quotes' times are moved by {delay / SECOND:+g} s, as asked.")
    quotes = with_dates(quotes)
    standing = best_quotes(quotes, log)
    fills = with_quotes(with_dates(fills), standing)
    faults = check_venues(fills, quotes, log), check_clock(fills, standing, delay, coarse, log)
    return fills, coarse or any(faults)


def _calendar(table: pl.DataFrame) -> int | str:
    """Two tables' days can be matched if both are dates, or if both are numbered alike."""
    if "day" not in table:
        return 1
    return "dates" if table["day"].dtype == pl.Date else table["day"].n_unique()


def _inferred(fills: pl.DataFrame, rule: str, explained: bool, log: Log) -> pl.DataFrame:
    if not (fills["price"] < 0).any():  # Only a spread between two contracts trades at zero.
        fills = log.drop(fills, fills["price"].eq_missing(0), "price of zero")
    ticks = tick_rule(fills)
    bias = (
        "signs are inferred by the tick rule, which gets many wrong and biases the "
        "autocorrelation, upwards or downwards"
    )
    if rule == "tick":
        log.note(f"Warning: {bias}. Prefer true sides, or Lee-Ready with quotes.")
        return fills.with_columns(ticks)
    if "bid" not in fills or "ask" not in fills:
        raise ValueError(f"'lee-ready' needs {flag('quotes')}, or bids and asks among the trades")
    fills = check_quotes(fills, explained, log)
    by_quote = quote_rule(fills)
    log.note(
        f"Signs are inferred by Lee-Ready, so some are wrong: {by_quote.count():,} from the "
        f"midpoint of the quote, and the tick rule for the other {by_quote.null_count():,}."
    )
    if by_quote.null_count() > by_quote.count():
        log.note(f"Warning: most {bias}. Check that the quotes cover the trades.")
    return fills.with_columns(by_quote.fill_null(ticks))


def signed(fills: pl.DataFrame, rule: str | None, explained: bool, log: Log) -> pl.DataFrame:
    """The fills that have a sign, given or inferred. See `check_quotes` for `explained`."""
    if rule is not None:
        fills = _inferred(fills, rule, explained, log)
    reason = "no earlier price to infer a side from" if rule else "side unknown"
    fills = log.drop(fills, fills["sign"].is_null(), reason)
    if fills.is_empty():
        remedy = "" if rule else f"; signs can be inferred with {flag('infer')}"
        raise ValueError(f"no fill is left ({reason}){remedy}")
    if "trader2" in fills:
        other = pl.when(pl.col("sign") > 0).then("trader2").otherwise("trader")
        fills = fills.with_columns(counterparty=other)
    for role in ("order", "trader"):
        if f"{role}2" in fills:  # The first column is the buyer's, and the second the seller's.
            own = pl.when(pl.col("sign") > 0).then(role).otherwise(f"{role}2")
            fills = fills.with_columns(own).drop(f"{role}2")
    if "untimed" in fills:
        fills = fills.with_columns(pl.when(~pl.col("untimed").fill_null(False)).then("time"))
    if 10 * log.dropped[reason] > fills.height > 100:
        log.note("Warning: many fills have no side, and leaving them out shortens every lag.")
    return fills
