"""Whether the quotes can be those that the fills met. Most fills are at the bid or the ask."""

import math

import numpy as np
import polars as pl
from numpy.typing import NDArray

from .._messages import Log, show
from ..files.sheets import as_text, unused_columns
from ..layouts.times import DAY, SECOND
from .merging import multiples_of
from .quotes import best_quotes, with_quotes

OTHER_SCALE = 5  # Prices that differ from their quotes by over this factor are in another unit.
HARDLY_ANY = 0.1  # Warn if under this share of the fills is at the bid or the ask.
CLEAR_GAIN = 0.02  # Another clock or venue must bring this share of the fills to the bid or ask.
STRAYS = 15  # A quote has stopped if this many of 45 fills in a row lie outside it.
FEW_BURSTS = 5  # They must fall in more seconds than this, since a burst can outrun live quotes.
# A stretch of this many fills has wrong quotes if over this share lies outside them, or if the
# share at the bid or the ask is this many times smaller than in the whole file.
STRETCH, OFTEN_OUTSIDE, FAR_FEWER = 100, 0.35, 4
_QUOTES_TRIED, _MOST_VENUES = 50_000, 100  # For each column that might be the venue.
_ENOUGH = 30  # Fewer fills can all miss their quotes by chance.
_SAMPLE = 2000  # Fills on which each shift is tried.
# In seconds: delays from a millisecond to a quarter of an hour, and the offsets of time zones.
_SHIFTS = np.concatenate([np.geomspace(1e-3, 900, 180), 1800 * np.arange(1, 29)])

Floats = NDArray[np.float64]
Flags = NDArray[np.bool_]


def _at_quote(price: Floats, bid: Floats, ask: Floats) -> Flags:
    return np.fmin(abs(price - bid), abs(price - ask)) <= 1e-9 * abs(price)


def _fills_at_quote(fills: pl.DataFrame) -> Flags:
    return _at_quote(*(fills[name].to_numpy() for name in ("price", "bid", "ask")))


def check_quotes(fills: pl.DataFrame, explained: bool, log: Log) -> pl.DataFrame:
    """Refuse or warn if the quotes cannot be the fills', and take away those that have stopped.

    Stretches of wrong quotes get no warning of their own if another has `explained` them.
    """
    price, bid, ask = pl.col("price"), pl.col("bid"), pl.col("ask")
    clock = pl.col("^(day|time)$")
    quoted = fills.select(price, pl.col("bid", "ask").replace(0, None), clock).with_row_index()
    quoted = quoted.drop_nulls(["price", "bid", "ask"])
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
    quoted = quoted.with_columns(at=_fills_at_quote(quoted))
    share = quoted.select(pl.mean("at")).item()
    log.note(f"Of the fills that have a quote, {share:.0%} are at the bid or the ask.")
    if outside or (share < HARDLY_ANY and quoted.height >= _ENOUGH):
        fault = "hardly any fill is at its quotes"
        log.note(
            f"Warning: {'most fills lie over a spread outside their quotes' if outside else fault}"
            ", so the signs are unreliable. Check that these are the best quotes, with the "
            "trades' instrument, time zone and price scale."
        )
        explained = True
    # One market order can take many prices beyond the quote, so only its first fill is evidence.
    timed = "time" in quoted and quoted["time"].n_unique() >= _ENOUGH
    quoted = quoted.with_columns(
        first=(pl.col("time") != pl.col("time").shift()).fill_null(True) if timed else True,
        outside=~pl.col("at") & ~price.is_between(bid, ask),
        quote=pl.struct("bid", "ask", pl.col("^day$")).rle_id(),
    )
    stopped = quoted["quote"].is_in(_stopped(quoted.filter("first")).implode())
    if lost := int(stopped.sum()):
        log.note(
            f"{'Warning: the' if _matters(lost, fills.height) else 'The'} quotes stop, or have "
            f"gaps: {lost:,} of the {fills.height:,} fills come while a quote stands still and "
            f"the prices leave it{_starting(quoted.filter(stopped))}. They are signed by the tick "
            "rule instead, which biases short lags."
        )
        rows = quoted["index"].filter(stopped)
        fills = fills.with_columns(fills[side].scatter(rows, None) for side in ("bid", "ask"))
    if not explained:
        _check_stretches(quoted.filter("first", ~stopped), log)
    return fills


def _matters(wrong: int, total: int) -> bool:
    """Whether these signs can raise the autocorrelation by more than its standard error."""
    return wrong > math.sqrt(total)


def _starting(fills: pl.DataFrame) -> str:
    return f", first at {fills['time'][0]}" if "time" in fills else ""


def _stopped(fills: pl.DataFrame) -> pl.Series:
    """The numbers of the quotes that stand still while fill after fill lies outside them."""
    suspects = fills.filter(pl.col("outside").sum().over("quote") >= STRAYS)
    if "time" in fills and fills["time"].dtype.is_temporal():
        seconds = (pl.col("time").to_physical() // SECOND).filter("outside").n_unique()
        suspects = suspects.filter(seconds.over("quote") > FEW_BURSTS)
    strays = pl.col("outside").cast(pl.Int32).rolling_sum(3 * STRAYS, min_samples=1)
    return suspects.filter(strays.over("quote") >= STRAYS)["quote"].unique()


def _check_stretches(fills: pl.DataFrame, log: Log) -> None:
    """Warn of stretches in which many fills lie outside their quotes, or few are at them."""
    at, outside = (pl.col(name).cast(pl.Float64) for name in ("at", "outside"))
    bad = (outside.rolling_mean(STRETCH) > OFTEN_OUTSIDE) | (
        at.rolling_mean(STRETCH) < at.mean() / FAR_FEWER
    )
    # A stretch is marked at its last fill, so carry each mark back over the whole stretch.
    within = bad.fill_null(False).cast(pl.Int8).reverse().rolling_max(STRETCH, min_samples=1)
    doubted = fills.filter(within.reverse() > 0)
    if _matters(doubted.filter(~pl.col("at")).height, fills.height):
        log.note(
            f"Warning: for {doubted.height / fills.height:.1%} of the fills the quotes are not "
            f"the market's{_starting(doubted)}: many fills lie outside them, or few are at the bid "
            "or the ask. This makes false memory. Check that no quotes are missing or late, and "
            "that no venue's quotes stop early."
        )


def check_stamps(fills: pl.DataFrame, quotes: pl.DataFrame, log: Log) -> bool:
    """Warn, and return True, if the stamps are too coarse to tell which quote a fill met."""
    coarse = [table.height for table in (fills, quotes) if multiples_of(SECOND, table["time"])]
    if found := len(coarse) == 2 or sum(coarse) >= _ENOUGH:
        log.note(
            "Warning: the stamps are whole seconds, so a fill may be signed from a quote that had "
            "already changed. This makes false memory, whether or not fills are merged. Use finer "
            "stamps, such as those of Daily TAQ."
        )
    return found


def _clearly_more(now: Flags, then: Flags) -> bool:
    """Whether another reading of the quotes puts clearly more fills at the bid or the ask."""
    # The best of many readings gains something by chance, so ask for four standard errors too.
    gain, error = then.sum() - now.sum(), np.sqrt((then != now).sum())
    return bool(gain > max(CLEAR_GAIN * len(now), 4 * error))


def _gain(now: Flags, then: Flags) -> str:
    return f"{then.mean():.0%} of the fills would be at the bid or the ask, not {now.mean():.0%}"


def check_venues(fills: pl.DataFrame, quotes: pl.DataFrame, log: Log) -> bool:
    """Warn, and return True, if a column of the quotes that no role uses seems to be the venue."""
    if not unused_columns(quotes):
        return False
    times, changes = _instants(fills), _instants(quotes)
    start = max(0, int(np.searchsorted(changes, times[len(times) // 2])) - _QUOTES_TRIED // 2)
    quotes = quotes.slice(start, _QUOTES_TRIED)
    fills = fills.filter((times > changes[start]) & (times <= changes[start + quotes.height - 1]))
    tried = {
        name: _fills_at_quote(
            with_quotes(fills, best_quotes(quotes.with_columns(venue=as_text(cells)), Log()))
        )
        for name, cells in unused_columns(quotes).items()
        if 1 < cells.n_unique() <= _MOST_VENUES
    }
    now, name = _fills_at_quote(fills), max(tried, key=lambda n: tried[n].sum(), default="")
    if found := bool(tried) and _clearly_more(now, tried[name]):
        log.note(
            f"Warning: the quotes' column {show(name)} seems to tell venues apart, so many signs "
            f"are wrong. With the best quotes over its values, {_gain(now, tried[name])}. Give "
            f"{log.advice('columns', f'venue={name}')}."
        )
    return found


def check_clock(
    fills: pl.DataFrame, standing: pl.DataFrame, delay: int, coarse: bool, log: Log
) -> bool:
    """Warn, and return True, if the quotes seem to need another `delay` than the one they have."""
    fills = fills.drop_nulls(["price", "bid", "ask"])
    if fills.height < _ENOUGH or not fills["time"].dtype.is_temporal():
        return False
    fills = fills.gather_every(1 + fills.height // _SAMPLE)
    times, changes, price = _instants(fills), _instants(standing), fills["price"].to_numpy()
    bids, asks = standing["bid"].to_numpy(), standing["ask"].to_numpy()

    def at_quote(shift: float) -> Flags:
        last = np.searchsorted(changes, times + round(shift * SECOND)) - 1
        return np.logical_and(last >= 0, _at_quote(price, bids[last], asks[last]))

    def best(shifts: Floats) -> float:
        rounded = (float(f"{shift:.3g}") for shift in shifts)
        return max(rounded, key=lambda shift: at_quote(shift).sum())

    shift = best(np.concatenate([_SHIFTS, -_SHIFTS]))
    for width in (0.08, 0.008):  # The true shift lies between those tried, so close in.
        shift = best(shift * (1 + width * np.linspace(-1, 1, 21)))
    now, then = at_quote(0), at_quote(shift)
    # With `coarse` stamps, a shift of under a second only swaps one wrong quote for another.
    if found := _clearly_more(now, then) and (abs(shift) > 1 or not coarse):
        better = np.format_float_positional((delay - round(shift * SECOND)) / SECOND, trim="-")
        log.note(
            "Warning: the quotes' clock seems to be off, which makes false memory. If their "
            f"times were about {abs(shift):g} s {'earlier' if shift > 0 else 'later'}, "
            f"{_gain(now, then)}. Give {log.advice('quote_delay', f'{better}s')}, typed as "
            f"--quote-delay={better}s."
        )
    return found


def _instants(table: pl.DataFrame) -> NDArray[np.int64]:
    """Nanoseconds that keep rising, also where the times are times of day."""
    time = table["time"].to_physical()
    if "day" in table and table["time"].dtype == pl.Duration:
        time += table["day"].to_physical().cast(pl.Int64) * DAY
    return time.to_numpy()
