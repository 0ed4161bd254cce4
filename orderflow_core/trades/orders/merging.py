"""Fills into market orders."""

import re
from decimal import Decimal
from itertools import pairwise

import numpy as np
import polars as pl

from .._messages import Log, flag, show
from ..layouts.times import DATETIME, DAY, SECOND, SERIALS, UNITS
from .result import FILLS

_BATCH = 2**16  # Market orders that are added up at a time.
_MANY = 50  # in fewer fills than this, stamps may be shared by chance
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


def nanoseconds(gap: str, option: str = "merge_within", sign: str = "") -> int:
    """The length of an option's gap, such as "100us". `sign` is a pattern for what may lead it."""
    text = gap.strip().lower().replace("µ", "u").replace("μ", "u") if isinstance(gap, str) else ""
    if not (found := re.fullmatch(rf"({sign}(?:\d{{1,9}}(?:\.\d*)?|\.\d+)) ?([mun]?s)", text)):
        raise ValueError(
            f"{flag(option)} must be text with a number and one of the units s, ms, us or "
            f"ns, such as '100us', not {show(gap)}"
        )
    return int(Decimal(found[1]) * UNITS[found[2]])


def follows_within(table: pl.DataFrame, gap: str) -> pl.Series:
    """Whether each row follows the one before it by at most `gap`, with the same sign.

    The trader and the venue must be the same too, where the table has them. A row with no time
    follows none, and none follows it.

    Raises
    ------
    ValueError
        If the table's clock cannot measure such a gap. The message says why.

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
    if _obstacle(table):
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


def check_merging(merge: bool, gap: str | None) -> None:
    """Refuse a wrong request before the reading, which can be long."""
    if gap is not None:
        nanoseconds(gap)
        if not merge:
            raise ValueError(f"give {flag('merge_within')} or merge=False (--no-merge), not both")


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


def _one_stamp_a_day(table: pl.DataFrame) -> bool:
    """Whether the stamps are dates in disguise, such as midnights in another time zone."""
    time = table["time"]
    if "day" in table:
        return table.n_unique(["day", "time"]) == table["day"].n_unique()
    if time.dtype.is_temporal():
        steps = time.to_physical().diff()
        return ((steps == 0) | (steps >= DAY * 23 // 24)).all()  # clocks change by an hour
    # Seconds since midnight have the same range, but rarely so many fills to each.
    serials = (time.is_between(*SERIALS) & (time % 1 == 0)).all()
    return serials and 10 * time.n_unique() <= len(time)


def multiples_of(step: int, time: pl.Series) -> bool:
    stamps = time.to_physical()
    return time.dtype.is_temporal() and all((s % step == 0).all() for s in (stamps[:100], stamps))


def _obstacle(table: pl.DataFrame) -> str:
    """Why the stamps cannot tell market orders apart, if they cannot."""
    if "time" not in table or (
        table["time"].dtype == DATETIME and multiples_of(DAY, table["time"])
    ):
        return f"No times of day were found, so nothing can be merged: {_INFLATED}."
    if table.height < _MANY or not all(map(_one_stamp_a_day, (table.head(10**4), table))):
        return ""
    unit = f" If they are seconds, give {flag('time_unit')}." * table["time"].dtype.is_numeric()
    return (
        "Warning: the stamps seem to be dates with no times of day, so nothing is merged: "
        f"{_INFLATED}.{unit}"
    )


def to_orders(table: pl.DataFrame, merge: bool, log: Log, quoted: bool = False) -> pl.DataFrame:
    """Merge fills if that is wanted and the stamps allow it, and say what was done.

    Fills that are `quoted` from another table have had their warning about whole seconds.
    """
    if not merge:
        log.note(f"Fills are not merged, as asked: {_INFLATED}.")
        return table
    if "order" not in table and (obstacle := _obstacle(table)):
        log.note(obstacle)
        return table
    orders = merge_fills(table)
    shared = "an order number" if "order" in table else "a stamp and a side"
    log.note(f"Consecutive fills that share {shared} are one market order.")
    if "order" in table or orders.height == table.height:
        return orders
    # Market orders of different traders or venues may well share a stamp.
    keys = pl.col("^(time|day|trader|venue)$")
    tied = orders.select(pl.all_horizontal(keys.eq_missing(keys.shift())).sum()).item()
    if table.height >= _MANY and 2 * tied > orders.height:
        log.note(
            "Warning: the stamps are too coarse for this market. Most neighbouring market orders "
            "share one, so merging has joined separate ones, and the signs now tend to "
            "alternate. Use merge=False (--no-merge)."
        )
    elif not quoted and multiples_of(SECOND, table["time"]):
        log.note(
            "Warning: the stamps are whole seconds, so merging may join separate market orders; "
            "compare with merge=False (--no-merge)."
        )
    return orders
