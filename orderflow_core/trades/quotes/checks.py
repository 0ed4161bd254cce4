"""Whether the quotes can be those that the fills met. Most fills are at the bid or the ask.

Wrong quotes make false memory, because a stale midpoint puts fill after fill on one side.
"""

import numpy as np
import polars as pl
from numpy.typing import NDArray

from ..._util.checks import Floats
from .._messages import Log, Refusal, show
from ..files.sheets import trim, unused_columns
from ..layouts.recognise import handle
from ..layouts.times import DAY, SECOND
from ..layouts.vendor import Layout
from ..orders.merging import multiples_of
from .best import best_quotes, with_quotes

_ENOUGH = 30  # Fewer fills can all miss their quotes by chance.
_CLEAR_GAIN = 0.02  # Another clock or venue must bring this fraction of fills to the bid or ask.
_HARDLY_ANY = 0.1  # The quotes are wrong if under this fraction of fills are at the bid or ask.
# So are those of a stretch of this many fills, if over this fraction lies outside them, or if the
# fraction at the bid or the ask is this many times smaller than in the whole file.
_STRETCH, _OFTEN_OUTSIDE, _FAR_FEWER = 100, 0.35, 4
_MOST_QUOTES, _MOST_FILLS, _MOST_VENUES = 50_000, 2000, 100  # On which other readings are tried.
# In seconds: delays from a millisecond to a quarter of an hour, and the offsets of time zones.
_SHIFTS = np.concatenate([np.geomspace(1e-3, 900, 180), 1800 * np.arange(1, 29)])

Flags = NDArray[np.bool_]


def _at_quote(price: Floats, bid: Floats, ask: Floats) -> Flags:
    return np.fmin(abs(price - bid), abs(price - ask)) <= 1e-9 * abs(price)


def _met(fills: pl.DataFrame) -> Flags:
    return _at_quote(*(fills[name].to_numpy() for name in ("price", "bid", "ask")))


def _gain(now: Flags, then: Flags) -> str:
    """In words, the gain from another reading of the quotes, or nothing if it is not clear."""
    # The best of many readings gains something by chance, so ask for four standard errors too.
    if then.sum() - now.sum() <= max(_CLEAR_GAIN * len(now), 4 * np.sqrt((then != now).sum())):
        return ""
    return f"{then.mean():.0%} of the fills would be at the bid or the ask, not {now.mean():.0%}"


def _instants(table: pl.DataFrame) -> NDArray[np.int64]:
    """Nanoseconds that keep rising, also where the times are times of day."""
    time = table["time"].to_physical()
    if "day" in table and table["time"].dtype == pl.Duration:
        time += table["day"].to_physical().cast(pl.Int64) * DAY
    return time.to_numpy()


def check_seconds(fills: pl.DataFrame, standing: pl.DataFrame, log: Log) -> None:
    """Whole seconds cannot tell which quote a fill met, if it changed within that second."""
    if len(fills) >= _ENOUGH and any(multiples_of(SECOND, t["time"]) for t in (fills, standing)):
        start, middle = _instants(fills) // SECOND * SECOND, (standing["bid"] + standing["ask"])
        changes = _instants(standing)[(middle.diff() != 0).fill_null(False).to_numpy()]
        if (unsure := np.isin(start, changes // SECOND * SECOND).mean()) > _CLEAR_GAIN:
            cause = f"for {unsure:.0%} of the fills the quote changes within their second"
            log.refuse(
                "whole-seconds", f"the stamps are whole seconds, and {cause}; use finer ones"
            )


def check_clock(fills: pl.DataFrame, standing: pl.DataFrame, delay: int, log: Log) -> None:
    """Refuse quotes that need another `delay` than the one that they have."""
    fills = fills.gather_every(1 + fills.height // _MOST_FILLS)
    times, changes, price = _instants(fills), _instants(standing), fills["price"].to_numpy()
    bids, asks = standing["bid"].to_numpy(), standing["ask"].to_numpy()

    def met(shift: float) -> Flags:
        last = np.searchsorted(changes, times + round(shift * SECOND)) - 1
        return np.logical_and(last >= 0, _at_quote(price, bids[last], asks[last]))

    def best(shifts: Floats) -> float:
        return max((float(f"{shift:.4g}") for shift in shifts), key=lambda s: met(s).sum())

    shift = best(np.concatenate([_SHIFTS, -_SHIFTS]))
    for width in (0.08, 0.008, 0.001):  # The true shift lies between those tried, so close in.
        shift = best(shift * (1 + width * np.array(sorted(np.linspace(-1, 1, 21), key=abs))))
    # Fills that come before the first quote are no evidence against the clock.
    if gain := _gain(met(0) | (times <= changes[0]) & met(shift), met(shift)):
        better = np.format_float_positional((delay - round(shift * SECOND)) / SECOND, trim="-")
        way = log.way(f"to move them (type --quote-delay={better}s)", "quote_delay", f"{better}s")
        log.refuse("quote-clock", f"the quotes are on another clock: with a delay, {gain}", way)


def check_venues(fills: pl.DataFrame, quotes: pl.DataFrame, layout: Layout, log: Log) -> None:
    """Refuse a column of venues that was not recognised, or a venue whose quotes are stale."""
    readings = {}  # Other readings of the quotes, by the option that would give them.
    if "venue" not in quotes:
        code, cause = "venues", "a column of the quotes tells venues apart"
        quotes = quotes.head(_MOST_QUOTES)
        fills = fills.filter(_instants(fills) <= _instants(quotes)[-1])
        for name, cells in unused_columns(quotes).items():
            if 1 < cells.n_unique() <= _MOST_VENUES:
                way = log.way(f"to use {show(name)}", "columns", f"venue={name}")
                readings[way] = quotes.with_columns(venue=cells)
    elif (fills["bid"] > fills["ask"]).sum() > _CLEAR_GAIN * len(fills):
        code, cause = "stale-venue", "one venue's stale quotes cross the others'"
        venues, column = trim(quotes["venue"]), handle(layout.sheet.names, layout.columns["venue"])
        for name in venues.unique().drop_nulls().head(_MOST_VENUES):
            way = log.way(f"to leave out {show(name)}", "quotes_where", f"{column}!={name}")
            readings[way] = quotes.filter(venues != name)
    tried = {
        way: _met(with_quotes(fills, best_quotes(rows, Log())))
        for way, rows in readings.items()
        if rows.height
    }
    if tried:
        way = max(tried, key=lambda way: tried[way].sum())
        if gain := _gain(_met(fills), tried[way]):
            log.refuse(code, f"{cause}: read otherwise, {gain}", way)


def check_fit(fills: pl.DataFrame, log: Log) -> None:
    """Refuse quotes that the prices ignore, in the whole file or for stretches of it."""
    price, bid, ask = pl.col("price"), pl.col("bid"), pl.col("ask")
    rows = fills.with_columns(pl.col("bid", "ask").replace(0, None)).drop_nulls(
        ["price", "bid", "ask"]
    )
    if rows.is_empty():
        raise Refusal("no fill has a quote before it on its day; check the quotes' times and zone")
    rows = rows.with_columns(met=_met(rows))
    share = rows["met"].to_numpy().mean()
    log.note(f"Of the fills that have a quote, {share:.0%} are at the bid or the ask.")
    # One market order can take many prices beyond the quote, so only its first fill is evidence.
    if "time" in rows and rows["time"].n_unique() >= _ENOUGH:
        rows = rows.filter(pl.col("time").ne_missing(pl.col("time").shift()))
    met, stretch = pl.col("met"), min(_STRETCH, rows.height)
    outside = (~met & ~price.is_between(bid, ask)).cast(pl.Float64).rolling_mean(stretch)
    seldom = met.cast(pl.Float64).rolling_mean(stretch) < share / _FAR_FEWER
    wrong = rows.filter((outside > _OFTEN_OUTSIDE) | seldom | (share < _HARDLY_ANY))
    # Fewer than √n wrong signs cannot raise the autocorrelation by its standard error.
    if rows.height >= _ENOUGH and wrong.height > np.sqrt(rows.height - stretch):
        start = f", first at {wrong['time'][0]}" if "time" in wrong else ""
        log.refuse(
            "quotes",
            f"fill after fill misses its quotes{start}; check that they are the best quotes, on "
            "the trades' scale, and that none are missing",
        )
