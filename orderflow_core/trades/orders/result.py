"""What the reader returns."""

from dataclasses import dataclass, replace
from typing import Any

import numpy as np
import polars as pl
from numpy.typing import NDArray

from ..._util.text import legible
from .._messages import Log, count, first_line, show_all
from .._options import COLUMNS

FILLS = "fills"  # The column that counts each market order's fills, once some are merged.


@dataclass(frozen=True, eq=False, repr=False)
class Trades:
    """Signed market orders, with an account of how they were read.

    Attributes
    ----------
    table : polars.DataFrame
        One row for each market order, in time order: ``sign`` (+1 if the aggressor bought, -1 if
        it sold) and, where known, ``time``, ``size``, ``price``, ``trader``, ``venue``, and the
        ``bid`` and ``ask`` that stood just before its first fill. If the file names both
        parties, ``counterparty`` had the limit order. It is null if a market order met several.
    buys, sells : int
        The number of fills kept in which the aggressor bought, and sold.
    dropped : dict
        The number of fills left out, for each reason.
    source, format : str
        What was read, and as what.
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
    _fills: pl.Series | None = None  # How many make up each market order. None stands for one.

    @property
    def signs(self) -> NDArray[np.int64]:
        """The signs of the market orders, as whole numbers wide enough to be summed."""
        return self.table["sign"].cast(pl.Int64).to_numpy()

    @property
    def trades(self) -> int:
        """The number of fills kept."""
        return self.buys + self.sells

    @property
    def orders(self) -> int:
        """The number of market orders, which are the rows of the table."""
        return self.table.height

    def filter(self, *predicates: Any, **constraints: Any) -> "Trades":
        """The market orders that Polars' ``filter`` keeps. Nothing is merged again.

        Examples
        --------
        >>> from orderflow_core.trades import read
        >>> fills = pl.DataFrame({"side": ["buy", "sell", "buy"], "size": [100, 50, 70]})
        >>> read(fills).filter(pl.col("size") > 60).signs.tolist()
        [1, 1]
        """
        try:
            places = self.table.with_row_index("#").filter(*predicates, **constraints)["#"]
        except pl.exceptions.PolarsError as error:
            columns = f"the columns are {show_all(self.table.columns)}"
            raise ValueError(f"the filter fails ({first_line(error)}); {columns}") from None
        if places.is_empty():
            raise ValueError(f"the filter keeps none of the {count(self.orders, 'market order')}")
        return taken(self, places)

    def __repr__(self) -> str:
        summary = (
            f"{count(self.trades, 'fill')} ({count(self.buys, 'buy')}, "
            f"{count(self.sells, 'sell')}) in {count(self.orders, 'market order')}, "
            f"from {self.source} ({self.format})"
        )
        return legible("\n  ".join([summary, *self.notes]))


def fill_counts(trades: Trades) -> pl.Series:
    """How many fills make up each market order."""
    if trades._fills is None or len(trades._fills) != trades.orders:
        return pl.ones(trades.orders, pl.UInt32, eager=True)
    return trades._fills


def taken(trades: Trades, places: pl.Series) -> Trades:
    """Some of the market orders, with the counts of their own fills."""
    table, fills = trades.table[places], fill_counts(trades).gather(places)
    buys, sells = (int(fills.filter(table["sign"] == sign).sum()) for sign in (1, -1))
    note = f"A filter kept {table.height:,} of {count(trades.orders, 'market order')}."
    notes = (*trades.notes, note)
    return replace(trades, table=table, buys=buys, sells=sells, notes=notes, _fills=fills)


def finish(fills: pl.DataFrame, orders: pl.DataFrame, source: str, format: str, log: Log) -> Trades:
    """Put the market orders together with their counts."""
    buys = int((fills["sign"] > 0).sum())
    for name in ("size", "price", "time"):
        if name in fills:
            log.tallies[f"Fills kept with no {name}"] += fills[name].null_count()
    orders = orders.with_columns(pl.col("^(bid|ask)$").replace(0, None))  # Zero is no quote.
    known = [name for name in COLUMNS if name in orders and orders[name].count()]
    return Trades(
        table=orders.select(known),
        buys=buys,
        sells=fills.height - buys,
        dropped=dict(+log.dropped),
        source=source,
        format=format,
        notes=log.sentences(),
        _fills=orders.get_column(FILLS, default=None),
    )
