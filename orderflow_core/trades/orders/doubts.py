"""Whether the quotes can be those that the fills met. Most fills are at the bid or the ask."""

import numpy as np
import polars as pl
from numpy.typing import NDArray

from .._messages import Log
from ..layouts.times import DAY, SECOND

OTHER_SCALE = 5  # Prices that differ from their quotes by over this factor are in another unit.
HARDLY_ANY = 0.1  # Of the fills, at the bid or the ask.
CLEAR_GAIN = 0.02  # Of the fills, that a shift of the clock must bring to the bid or the ask.
_ENOUGH = 30  # Fewer fills can all miss their quotes by chance.
_SAMPLE = 2000  # Fills on which each shift is tried.
# In seconds: delays from a millisecond to a quarter of an hour, and the offsets of time zones.
_SHIFTS = np.concatenate([np.geomspace(1e-3, 900, 180), 1800 * np.arange(1, 29)])

Floats = NDArray[np.float64]


def _at_quote(price: Floats, bid: Floats, ask: Floats) -> NDArray[np.bool_]:
    return np.fmin(abs(price - bid), abs(price - ask)) <= 1e-9 * abs(price)


def check_quotes(fills: pl.DataFrame, log: Log) -> None:
    """Say how many fills are at their quotes. Refuse or warn if the quotes cannot be theirs."""
    price, bid, ask = pl.col("price"), pl.col("bid"), pl.col("ask")
    quoted = fills.select(price, pl.col("bid", "ask").replace(0, None)).drop_nulls()
    if quoted.is_empty():
        raise ValueError(
            "no fill has a quote before it on its day; check the quotes' times and time zone"
        )
    near = price.is_between(bid / OTHER_SCALE, ask * OTHER_SCALE)
    scaled, outside = quoted.select(
        scaled=((bid > 0) & (price > 0) & ~near).mean() > 0.5,
        outside=(~price.is_between(2 * bid - ask, 2 * ask - bid)).mean() > 0.5,
    ).row(0)
    if scaled:
        raise ValueError(
            f"most prices differ from their quotes by a factor of over {OTHER_SCALE}; give both on "
            "the same scale"
        )
    share = _at_quote(*(column.to_numpy() for column in quoted)).mean()
    log.note(f"Of the fills that have a quote, {share:.0%} are at the bid or the ask.")
    if outside or (share < HARDLY_ANY and quoted.height >= _ENOUGH):
        fault = "hardly any fill is at its quotes"
        log.note(
            f"Warning: {'most fills lie over a spread outside their quotes' if outside else fault}"
            ", so the signs are unreliable. Check that these are the best quotes, with the "
            "trades' instrument, time zone and price scale."
        )


def check_clock(fills: pl.DataFrame, standing: pl.DataFrame, log: Log) -> None:
    """Warn if moving the quotes in time would put clearly more fills at the bid or the ask."""
    fills = fills.drop_nulls(["price", "bid", "ask"])
    if fills.height < _ENOUGH or not fills["time"].dtype.is_temporal():
        return
    fills = fills.gather_every(1 + fills.height // _SAMPLE)
    times, changes, price = _instants(fills), _instants(standing), fills["price"].to_numpy()
    bids, asks = standing["bid"].to_numpy(), standing["ask"].to_numpy()

    def at_quote(shift: float) -> NDArray[np.bool_]:
        last = np.searchsorted(changes, times + round(shift * SECOND)) - 1
        return np.logical_and(last >= 0, _at_quote(price, bids[last], asks[last]))

    def best(shifts: Floats) -> float:
        return float(max(shifts, key=lambda shift: at_quote(shift).sum()))

    shift = best(np.concatenate([_SHIFTS, -_SHIFTS]))
    for width in (0.08, 0.008):  # The true shift lies between those tried, so close in.
        shift = best(shift * (1 + width * np.linspace(-1, 1, 21)))
    now, then = at_quote(0), at_quote(shift)
    # The best of so many shifts gains something by chance, so ask for four standard errors too.
    gain, error = then.sum() - now.sum(), np.sqrt((then != now).sum())
    if gain > max(CLEAR_GAIN * fills.height, 4 * error):
        seconds = np.format_float_positional(abs(shift), 3, fractional=False, trim="-")
        log.note(
            "Warning: the quotes' clock seems to be off, which makes false memory. If their "
            f"times were about {seconds} s {'earlier' if shift > 0 else 'later'}, "
            f"{then.mean():.0%} of the fills would be at the bid or the ask, not {now.mean():.0%}. "
            "Correct the times, and read again."
        )


def _instants(table: pl.DataFrame) -> NDArray[np.int64]:
    """Nanoseconds that keep rising, also where the times are times of day."""
    time = table["time"].to_physical()
    if "day" in table and table["time"].dtype == pl.Duration:
        time += table["day"].to_physical().cast(pl.Int64) * DAY
    return time.to_numpy()
