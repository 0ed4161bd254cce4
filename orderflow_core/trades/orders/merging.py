"""Fills into market orders."""

from itertools import pairwise

import numpy as np
import polars as pl

from .._messages import Log, flag
from .._options import nanoseconds
from ..checks.stamps import check_stamps
from ..layouts.times import DATETIME, DAY, SECOND, SERIALS
from .result import FILLS

_BATCH = 2**16  # Market orders that are added up at a time.
_MANY = 50  # in fewer fills than this, stamps may be shared by chance
_BURSTS = ("1ms", "100us")  # The gaps that may part the fills of one market order.
_INFLATED = "each fill counts as a market order, which inflates short lags"


def merge_fills(table: pl.DataFrame) -> pl.DataFrame:
    """Join consecutive fills of one sign, trader, venue and day, and one order or else stamp."""
    keys = [name for name in ("sign", "trader", "venue", "day") if name in table]
    apart = (pl.col("time") != pl.col("time").shift()) if "time" in table else pl.lit(True)
    if "order" in table:
        order = pl.col("order")
        unknown = order.is_null() & order.shift().is_null()
        apart = pl.when(unknown).then(apart).otherwise(order != order.shift())
    differs = pl.any_horizontal(
        apart.fill_null(True), pl.col(keys).ne_missing(pl.col(keys).shift())
    )
    return _collapse(table, table.select(differs).to_series())


def follows_within(table: pl.DataFrame, gap: str) -> pl.Series:
    """Whether each row follows the one before it by at most `gap`, with the same sign.

    The trader and the venue must be the same too, where the table has them. A row with no time
    follows none, and none follows it. Raises ValueError if the clock cannot measure such a gap.

    Examples
    --------
    >>> times = pl.Series([0, 40, 80, 500, 510]).cast(pl.Duration("us"))
    >>> table = pl.DataFrame({"sign": [1, 1, 1, 1, -1], "time": times})
    >>> follows_within(table, "100us").to_list()
    [False, True, True, False, False]
    """
    most = nanoseconds(gap)
    if "time" not in table:
        raise ValueError("there are no times")
    if not table["time"].dtype.is_temporal():
        raise ValueError(f"the times have no known unit; give it with {flag('time_unit')}")
    table = table.with_columns(table["time"].dt.cast_time_unit("ns"))
    if _only_dates(table):
        raise ValueError("the stamps are dates with no times of day")
    if most < SECOND and table.height >= _MANY and multiples_of(SECOND, table["time"]):
        raise ValueError("the stamps are whole seconds, which cannot show a shorter gap")
    keys = pl.col("^(sign|trader|venue|day)$")
    soon = pl.col("time").to_physical().diff().is_between(0, most).fill_null(False)
    return table.select(follows=pl.all_horizontal(soon, keys.eq_missing(keys.shift()))).to_series()


def merge_close(orders: pl.DataFrame, gap: str | None, log: Log) -> pl.DataFrame:
    """Join each market order to the one before it, if it follows within `gap`."""
    if gap is None:
        return orders
    try:
        joined = _collapse(orders, ~follows_within(orders, gap))
    except ValueError as error:
        raise ValueError(f"{flag('merge_within')} cannot be used, since {error}") from None
    log.note(
        f"Joining market orders of one sign within {gap.strip()} left {joined.height:,} of "
        f"{orders.height:,}."
    )
    return joined


def _collapse(table: pl.DataFrame, first: pl.Series) -> pl.DataFrame:
    """Keep the rows marked `first`, each with the size and mean price of the rows it stands for."""
    starts = first.arg_true()
    before = table[FILLS].cum_sum() - table[FILLS] if FILLS in table else None
    total = table.height if before is None else table[FILLS].sum()
    before = starts if before is None else before.gather(starts)
    fills = (before.shift(-1, fill_value=total) - before).alias(FILLS)
    if "counterparty" in table:  # A market order that met several parties has no one of them.
        other, order = table["counterparty"], first.cum_sum()
        mixed = order.filter(other.ne_missing(other.shift()) & ~first)
        table = table.with_columns(pl.when(~order.is_in(mixed.implode())).then("counterparty"))
    if "size" not in table:
        return table.filter(first).with_columns(fills)
    # In batches the temporary arrays fit in the cache, and reuse their memory.
    cuts = [*starts.gather_every(_BATCH), table.height]
    sums = pl.concat(_add_up(table[a:b], first[a:b]) for a, b in pairwise(cuts))
    return table.drop(sums.columns).filter(first).hstack(sums).with_columns(fills)


def _add_up(fills: pl.DataFrame, first: pl.Series) -> pl.DataFrame:
    """The size and mean price of each market order, given which fills are the first of theirs."""
    is_first, size = first.to_numpy(), fills["size"].to_numpy()
    order = np.cumsum(is_first) - 1
    sums = {"size": np.bincount(order, size)}
    if "price" in fills:
        # Averaging the differences from the first price keeps a constant price exact.
        price = fills["price"].to_numpy()
        base = price.compress(is_first)
        shift = np.bincount(order, size * (price - base[order])) / sums["size"]
        sums["price"] = base + np.where(np.isnan(shift), 0, shift)
    return pl.DataFrame(sums, nan_to_null=True)


def multiples_of(step: int, time: pl.Series) -> bool:
    stamps = time.to_physical()
    return time.dtype.is_temporal() and all((s % step == 0).all() for s in (stamps[:100], stamps))


def _only_dates(table: pl.DataFrame) -> bool:
    """Whether the stamps are dates, perhaps in disguise, such as midnights in another zone."""
    time = table["time"].head(10**5)
    if time.dtype == DATETIME and multiples_of(DAY, table["time"]):
        return True
    if len(time) < _MANY:
        return False
    if time.dtype.is_temporal():
        steps = time.to_physical().diff()
        return ((steps == 0) | (steps >= DAY * 23 // 24)).all()  # Clocks change by an hour.
    # Seconds since midnight have the same range, but rarely so many fills to each.
    serials = (time.is_between(*SERIALS) & (time % 1 == 0)).all()
    return serials and 10 * time.n_unique() <= len(time)


def to_orders(fills: pl.DataFrame, merge: bool, gap: str | None, log: Log) -> pl.DataFrame:
    """Merge fills if that is wanted and the stamps allow it, and say what was done."""
    if not merge:
        log.caution(f"Fills are not merged, as asked: {_INFLATED}.", "unmerged")
        return fills
    if "order" not in fills and ("time" not in fills or _only_dates(fills)):
        log.caution(f"No times of day were found, so nothing is merged: {_INFLATED}.", "unmerged")
        return merge_close(fills, gap, log)
    shared = "an order number" if "order" in fills else "a stamp and a side"
    log.note(f"Consecutive fills that share {shared} are one market order.")
    orders = merge_fills(fills)
    if "order" not in fills:
        check_stamps(orders, fills.height, log)
        if gap is None and orders.height > 0.99 * fills.height:
            gap = _gap_between_fills(orders, log)
    return merge_close(orders, gap, log)


def _gap_between_fills(fills: pl.DataFrame, log: Log) -> str | None:
    """The gap within a market order, if its fills clearly have stamps of their own.

    Separate market orders seldom come that close, as neighbours of opposite sign show.
    """
    if not fills["time"].dtype.is_temporal():
        return None
    steps, same = fills["time"].to_physical().diff(), fills["sign"].diff() == 0
    for gap in _BURSTS:
        close = steps < nanoseconds(gap)
        alike, opposite = (close.filter(rows).to_numpy() for rows in (same, ~same))
        if min(alike.size, opposite.size) >= _MANY and alike.mean() > max(
            1 / 3, 20 * opposite.mean()
        ):
            log.note(
                f"Each fill has a stamp of its own: {alike.mean():.0%} of the neighbours of one "
                f"sign are under {gap} apart, and {opposite.mean():.1%} of the others. To keep "
                f"them apart, give {flag('merge_within')} set to '0s'."
            )
            return gap
    return None
