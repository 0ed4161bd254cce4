"""Each trader's runs of one sign, as a table."""

from typing import Any

import numpy as np
import polars as pl
from numpy.typing import NDArray

from .._util.checks import Floats, Ints
from .._util.jit import kernel
from ._given import as_trades, numbered
from .orders.result import Trades


def runs(trades: Trades | pl.DataFrame, passive: bool = False) -> pl.DataFrame:
    """A row for each unbroken stretch of one sign among a trader's own trades.

    Such runs stand for metaorders. They are listed trader by trader, and then in order of time.
    Trades that name no trader are left out.

    Parameters
    ----------
    trades
        What `read` returned, or a table like its own.
    passive
        Also follow each trader through its limit orders, by the column ``counterparty``, and skip
        its trades with itself. A market order may have met several parties, so read the trades
        with ``merge=False``.

    Returns
    -------
    polars.DataFrame
        ``trader``, ``sign``, and the number of ``orders`` in the run. Where they are known: the
        times ``start`` and ``end``, the total ``size``, and ``price_before`` and ``price_after``.
        Those two are taken just before the run's first trade, and just before the market's next
        trade after its last. They are midpoints if the table has quotes. Otherwise they are the
        prices of the market's last trade before the run, and of its first after it.

    Examples
    --------
    >>> table = pl.DataFrame({"sign": [1, -1, 1, -1], "trader": [*"ABAA"], "size": [5, 1, 2, 4]})
    >>> runs(table).rows()
    [('A', 1, 2, 7.0), ('A', -1, 1, 4.0), ('B', -1, 1, 1.0)]
    """
    found = as_trades(trades, "runs")
    table = found.table
    for column in ("trader", "counterparty")[: 1 + passive]:
        if column not in table and (column == "trader" or found.orders == found.trades):
            example = "trader=Buyer|Seller" if passive else "trader=Account"
            raise ValueError(
                f"runs needs the column {column!r}, and {found.source} has none; if the file has "
                f"the names, give read columns='{example}'"
            )
    table = table.with_columns(**_prices(table))
    if passive:
        if found.orders < found.trades:
            raise ValueError(
                "a market order may have met several parties; for passive=True, read the trades "
                "with merge=False"
            )
        table = _with_both_parties(table)
    who, sized = numbered(table["trader"]), "size" in table
    sizes = table["size"].cast(pl.Float64).to_numpy() if sized else np.empty(0)
    first, last, orders, size = _find(table["sign"].to_numpy(), who, int(who.max(initial=0)), sizes)
    columns = [table["trader"][first], table["sign"][first], pl.Series("orders", orders)]
    if "time" in table:
        columns += [table["time"][first].alias("start"), table["time"][last].alias("end")]
    if sized:
        columns.append(pl.Series("size", size, nan_to_null=True))
    if "price_before" in table:
        columns += [table["price_before"][first], table["price_after"][last]]
    return pl.DataFrame(columns)


def _prices(table: pl.DataFrame) -> dict[str, pl.Expr]:
    """The price before and after each trade. Its own price would bounce between bid and ask."""
    if "bid" in table and "ask" in table:
        midpoint = (pl.col("bid") + pl.col("ask")) / 2
        return {"price_before": midpoint, "price_after": midpoint.shift(-1)}
    if "price" in table:
        return {"price_before": pl.col("price").shift(), "price_after": pl.col("price").shift(-1)}
    return {}


def _with_both_parties(table: pl.DataFrame) -> pl.DataFrame:
    """Each trade between two parties twice: for its aggressor, and for the other side."""
    own = (pl.col("trader") == pl.col("counterparty")).fill_null(False)
    sent = table.filter(~own).with_row_index()
    met = sent.with_columns(trader="counterparty", sign=-pl.col("sign"))
    return pl.concat([sent, met], how="vertical_relaxed").sort("index", maintain_order=True)


@kernel
def _find(
    signs: NDArray[np.int8], who: NDArray[Any], traders: int, sizes: Floats
) -> tuple[NDArray[np.uint32], NDArray[np.uint32], Ints, Floats]:
    """Each run's first and last rows, its count and its size. `who` is 0 for an unknown trader."""
    # Count each trader's runs first, so that each run can go straight to its place in the result.
    sign, counts = np.zeros(traders + 1, np.int8), np.zeros(traders + 1, np.int64)
    for t in range(signs.size):
        counts[who[t]] += signs[t] != sign[who[t]]
        sign[who[t]] = signs[t]
    counts[0] = 0
    sign[:] = 0
    current, total = np.cumsum(counts) - counts - 1, int(counts.sum())
    first, last = np.empty(total, np.uint32), np.empty(total, np.uint32)
    orders, size = np.zeros(total, np.int64), np.zeros(min(total, sizes.size))
    for t in range(signs.size):
        trader = who[t]
        if trader:
            if signs[t] != sign[trader]:
                sign[trader] = signs[t]
                current[trader] += 1
                first[current[trader]] = t
            run = current[trader]
            last[run] = t
            orders[run] += 1
            if sizes.size:
                size[run] += sizes[t]
    return first, last, orders, size
