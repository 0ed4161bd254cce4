"""What the reader returns."""

from dataclasses import dataclass

import numpy as np
import polars as pl
from numpy.typing import NDArray

from .._messages import Log, count

_COLUMNS = ("sign", "time", "size", "price", "trader", "venue", "bid", "ask")


@dataclass(frozen=True, eq=False, repr=False)
class Trades:
    """Signed market orders, with an account of how they were read.

    Attributes
    ----------
    table : polars.DataFrame
        One row for each market order, in time order: ``sign`` (+1 if the aggressor bought, -1 if
        it sold) and, where known, ``time``, ``size``, ``price``, ``trader``, ``venue``, and the
        ``bid`` and ``ask`` that stood just before its first fill.
    buys : int
        The number of fills kept in which the aggressor bought.
    sells : int
        The number in which it sold.
    dropped : dict
        The number of fills left out, for each reason.
    source : str
        What was read.
    format : str
        What it was read as.
    notes : tuple of str
        How the input was understood, and any warnings, which begin with "Warning: ".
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
        """The signs of the market orders."""
        return self.table["sign"].to_numpy()

    @property
    def trades(self) -> int:
        """The number of fills kept."""
        return self.buys + self.sells

    @property
    def orders(self) -> int:
        """The number of market orders, which are the rows of the table."""
        return self.table.height

    def __repr__(self) -> str:
        summary = (
            f"{count(self.trades, 'fill')} ({count(self.buys, 'buy')}, "
            f"{count(self.sells, 'sell')}) in {count(self.orders, 'market order')}, "
            f"from {self.source} ({self.format})"
        )
        return "\n  ".join([summary, *self.notes])


def finish(fills: pl.DataFrame, orders: pl.DataFrame, source: str, format: str, log: Log) -> Trades:
    """Put the market orders together with their counts."""
    buys = int((fills["sign"] > 0).sum())
    for name in ("size", "price", "time"):
        if name in fills:
            log.tallies[f"Fills kept with no {name}"] += fills[name].null_count()
    orders = orders.with_columns(pl.col("^(bid|ask)$").replace(0, None))  # Zero is no quote.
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
