"""Trades into time order, and fills into orders."""

from dataclasses import dataclass
from itertools import pairwise

import numpy as np
import polars as pl
from numpy.typing import NDArray

from ._messages import Log, count, flag
from ._times import DATETIME, DAY, DURATION, SECOND, SERIALS

_COLUMNS = ("sign", "time", "size", "price", "trader", "venue")
_BATCH = 2**16  # orders
_MANY = 50  # in fewer trades than this, stamps may be shared by chance


@dataclass(frozen=True, eq=False, repr=False)
class Trades:
    """Signed orders, with an account of how they were read.

    Attributes
    ----------
    table : polars.DataFrame
        One row for each order, in time order: ``sign`` (+1 if the aggressor bought, -1 if it
        sold) and, where known, ``time``, ``size``, ``price``, ``trader`` and ``venue``.
    buys : int
        The number of buys kept, before merging.
    sells : int
        The number of sells kept, before merging.
    dropped : dict
        The number of trades left out, for each reason.
    source : str
        What was read.
    format : str
        What it was read as.
    notes : tuple of str
        How the input was understood, and any warnings.
    """

    table: pl.DataFrame
    buys: int
    sells: int
    dropped: dict[str, int]
    source: str
    format: str
    notes: tuple[str, ...]

    @property
    def signs(self) -> NDArray[np.int8]:
        """The signs of the orders."""
        return self.table["sign"].to_numpy()

    @property
    def trades(self) -> int:
        """The number of trades kept, before merging."""
        return self.buys + self.sells

    @property
    def orders(self) -> int:
        """The number of rows in the table."""
        return self.table.height

    def __repr__(self) -> str:
        summary = (
            f"{count(self.trades, 'trade')} ({count(self.buys, 'buy')}, "
            f"{count(self.sells, 'sell')}) in {count(self.orders, 'order')}, "
            f"from {self.source} ({self.format})"
        )
        return "\n  ".join([summary, *self.notes])


def in_time_order(table: pl.DataFrame, log: Log) -> pl.DataFrame:
    """Sort the rows of one file, stably."""
    keys = [name for name in ("day", "time") if name in table]
    if not keys or (len(keys) == 1 and table[keys[0]].is_sorted()):
        return table
    if "id" in table:  # only the numbers of trades tell the order of ties in shuffled pages
        ids = table["id"].cast(pl.String).cast(pl.Int64, strict=False)
        if not ids.has_nulls() and ids.is_unique().all() and not ids.is_sorted():
            by_id = table[ids.arg_sort()]
            if by_id.select(keys).equals(by_id.select(keys).sort(keys)):
                moved = int((ids != ids.sort()).sum())
                log.tallies["Rows put in time order by their trade numbers"] += moved
                return by_id

    def ranks() -> pl.Series:
        if len(keys) == 1:
            return table[keys[0]].to_physical()
        return table.select(pl.struct(keys).rank("dense").cast(pl.Int64)).to_series()

    steps = ranks().diff()
    if (steps < 0).sum() > 2 * (steps > 0).sum():
        log.tallies["Rows reversed, because the newest came first"] += table.height
        table = table.reverse()
    if keys == ["time"] and table["time"].dtype == DURATION and (ranks() <= DAY).all():
        # Sorting times of day would shuffle the days together.
        restarts = (ranks().diff() < -3600 * SECOND).fill_null(False)
        if restarts.sum() > max(2, table.height / 10):
            raise ValueError(
                "the times have no dates and often jump back by hours, so their order is unknown; "
                f"add a date column, or keep the rows as they are with {flag('columns')} set to "
                "'time='"
            )
        if restarts.any():
            log.note(
                "Warning: the times have no dates, so a new day is assumed wherever the clock goes "
                "back by over an hour."
            )
            log.tallies["New days assumed"] += int(restarts.sum())
            table = table.with_columns(day=restarts.cum_sum().cast(pl.Int64))
            keys = ["day", "time"]
    rank = ranks()
    late = int((rank < rank.cum_max()).sum())
    log.tallies["Rows that came after a later trade, and were put in time order"] += late
    return table.sort(keys, maintain_order=True) if late else table


def merge_fills(table: pl.DataFrame) -> pl.DataFrame:
    """Join consecutive fills that share a stamp, a sign, a trader, a venue and a day."""
    keys = [name for name in ("time", "sign", "trader", "venue", "day") if name in table]
    differs = pl.any_horizontal(pl.col(keys).ne_missing(pl.col(keys).shift()))
    first = table.select(differs).to_series()
    if "size" not in table:
        return table.filter(first)
    # In batches the temporary arrays fit in the cache, and reuse their memory.
    cuts = [*first.arg_true().gather_every(_BATCH), table.height]
    sums = pl.concat(_add_up(table[a:b], first[a:b]) for a, b in pairwise(cuts))
    return table.drop(sums.columns).filter(first).hstack(sums)


def _add_up(fills: pl.DataFrame, first: pl.Series) -> pl.DataFrame:
    """The size and mean price of each order, given which fills are the first of theirs."""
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
    # Seconds since midnight have the same range, but rarely so many trades to each.
    serials = (time.is_between(*SERIALS) & (time % 1 == 0)).all()
    return serials and 10 * time.n_unique() <= len(time)


def to_orders(table: pl.DataFrame, merge: bool, log: Log) -> pl.DataFrame:
    """Merge fills if that is wanted and the stamps allow it, and say what was done."""

    def multiples_of(step: int) -> bool:
        stamps = table["time"].to_physical()
        return table["time"].dtype.is_temporal() and all(
            (part % step == 0).all() for part in (stamps.head(100), stamps)
        )

    inflated = "the fills of one order count separately, which inflates short lags"
    if not merge:
        log.note(f"Fills are not merged, as asked: {inflated}.")
    elif "time" not in table or (table["time"].dtype == DATETIME and multiples_of(DAY)):
        log.note(f"There are no times of day, so nothing can be merged: {inflated}.")
    elif table.height >= _MANY and all(map(_one_stamp_a_day, (table.head(10**4), table))):
        log.note(
            f"Warning: the stamps seem to be dates with no times of day, so nothing is merged: "
            f"{inflated}."
            + (
                f" If they are seconds, give {flag('time_unit')}."
                if table["time"].dtype.is_numeric()
                else ""
            )
        )
    else:
        orders = merge_fills(table)
        log.note(
            f"Merging consecutive fills that share a stamp and a side made "
            f"{count(orders.height, 'order')} of {count(table.height, 'trade')}."
        )
        # Orders of different traders or venues may well share a stamp.
        keys = pl.col([name for name in ("time", "day", "trader", "venue") if name in orders])
        tied = orders.select(pl.all_horizontal(keys.eq_missing(keys.shift())).sum()).item()
        if table.height >= _MANY and orders.height < table.height and 2 * tied > orders.height:
            log.note(
                "Warning: the stamps are too coarse for this market. Most neighbouring orders "
                "share one, so merging has joined separate orders and distorted the signs, which "
                "now tend to alternate. Use merge=False (--no-merge)."
            )
        elif orders.height < table.height and multiples_of(SECOND):
            log.note(
                "Warning: the stamps are whole seconds, so merging may join separate orders; "
                "compare with merge=False (--no-merge)."
            )
        return orders
    return table


def finish(fills: pl.DataFrame, orders: pl.DataFrame, source: str, format: str, log: Log) -> Trades:
    """Put the orders together with their counts."""
    buys = int((fills["sign"] > 0).sum())
    for name in ("size", "price"):
        if name in fills:
            log.tallies[f"Trades kept with no {name}"] += fills[name].null_count()
    known = [name for name in _COLUMNS if name in orders and orders[name].count()]
    return Trades(
        table=orders.select(known),
        buys=buys,
        sells=fills.height - buys,
        dropped=dict(+log.dropped),
        source=source,
        format=format,
        notes=tuple(log.sentences()),
    )
