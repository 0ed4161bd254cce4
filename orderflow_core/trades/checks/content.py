"""Every check on the content of the fills, in turn."""

import polars as pl

from .._messages import Log
from ..files.sheets import UNUSED, unused_columns
from ..layouts.cells import Part
from ..layouts.times import DATETIME
from .events import check_events
from .instruments import check_instruments
from .parties import check_side, takers_rows
from .stamps import check_dates, check_spacing


def checked(part: Part, log: Log) -> pl.DataFrame:
    """One row for each fill, with only the columns that have a role, or else a refusal."""
    unused = unused_columns(part.table)
    table = part.table.drop(UNUSED + name for name in unused)
    if (takers := takers_rows(table, unused, log)) is not None:
        table = log.skip(table, ~takers, "Rows that are not the aggressor's")
        unused = {name: cells.filter(takers) for name, cells in unused.items()}
    if table.schema.get("time", DATETIME) != DATETIME and "date" not in part.layout.columns:
        for name, cells in unused.items():
            check_dates(name, cells, log)
    for check in (check_events, check_instruments):
        for name, cells in unused.items():
            check(name, cells, table, log)
    if not part.layout.vendor.document:  # A vendor's documented layout holds trades.
        check_spacing(table, log)
    check_side(table, part.sell, log)
    return table.drop("id", strict=False)
