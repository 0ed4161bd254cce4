"""Several instruments in one table, told apart by a column that no role uses."""

import math

import polars as pl

from .._messages import Log, show, show_all
from ..layouts.sides import is_side

# Jumps are those of the price's logarithm. Between instruments they are this many times as large
# as within one.
_APART = 10
_WIDE_SPREAD = 0.05  # A smaller jump between two values may be that between bid and ask.
_OVERNIGHT = math.log(1.5)  # One instrument may jump this far, and never return.
_ENOUGH = 100_000  # This many rows show how prices move.


def check_instruments(name: str, cells: pl.Series, table: pl.DataFrame, log: Log) -> None:
    """Mixed instruments give a memory that none of them has."""
    start = cells.head(5000)
    if start.n_unique() > 3000 or (cells == cells[0]).all():
        return
    if "price" in table and _parts_the_prices(cells, table):
        values = cells.value_counts(sort=True, name="rows")[:9, 0]
        cause = f"the column {show(name)} seems to tell instruments apart ({show_all(values)})"
        pick = log.way("to pick one", "where", f"{name}={values[0]}")
        log.refuse("instruments", cause, pick, log.way("if not", "columns", f"ignore={name}"))


def _parts_the_prices(cells: pl.Series, table: pl.DataFrame) -> bool:
    """Whether each of the column's values has a price of its own.

    The price then jumps where the value changes, and goes on from where it was if a value returns.
    """
    rows = table.select(pl.col("^(price|sign)$"), label=cells).filter(pl.col("price") > 0)
    rows = rows.gather_every(1 + rows.height // _ENOUGH)
    label, move = pl.col("label"), pl.col("price").log().diff().abs()
    switch, own = label != label.shift(), move.over("label")
    jump, step, resumed, switches, labels, prices = rows.select(
        jump=move.filter(switch).median(),
        step=own.filter(own > 0).median(),
        resumed=own.filter(switch).median(),
        switches=switch.sum(),
        labels=label.n_unique(),
        prices=pl.col("price").n_unique(),
    ).row(0)
    # A rounded copy of the price has hardly more prices than values.
    if not jump or not step or prices < 1.5 * labels or jump < _APART * max(step, resumed or 0):
        return False
    if "sign" in rows:  # A column that repeats the side jumps by the spread, however wide.
        harmless = rows.n_unique(["label", "sign"]) == labels
    else:
        harmless = labels == 2 and (
            jump < _WIDE_SPREAD or all(map(is_side, rows["label"].unique()))
        )
    return bool(jump > _OVERNIGHT or not (harmless or switches < labels))
