"""A table of quotes, and the bid and ask that it gives each fill."""

from collections.abc import Generator, Iterable

import polars as pl

from .._messages import Log, Refusal, blame, flag, show
from .._options import Options
from ..layouts import taq
from ..layouts.cells import Part, absent, cells, filled_sheets
from ..layouts.recognise import listing, recognise
from ..layouts.vendors import DATABENTO
from ..orders.joining import clock_of, joined
from .best import best_quotes, with_dates, with_quotes
from .checks import check_clock, check_seconds, check_venues

_VENDORS = [DATABENTO, taq.SOME_BEST_QUOTES, taq.BEST_QUOTES, taq.QUOTES]
_OF_FILLS = ("side", "size", "price", "trader", "action", "id", "order")


def quote_cells(options: Options, log: Log) -> Generator[Part]:
    """The quotes of each file, not yet parsed."""
    for name, sheet in filled_sheets(options.quotes, options, log):
        # But for the bid and ask, a column's number is of the trades, and its name may be too.
        shared = {role: n for role, n in options.columns.items() if role not in ("bid", "ask")}
        own = options.without(
            r for r, n in shared.items() if n.isdigit() or absent(r, options, sheet)
        )
        own.where, own.format = options.quotes_where, None
        with blame(name):
            layout = recognise(name, sheet, _VENDORS, own, log)
            if not {"time", "bid", "ask"} <= layout.columns.keys():
                lack = f"quotes need a time, a bid and an ask, but {listing(sheet.names)}"
                raise Refusal(f"{lack}; name them with {flag('columns')}")
            # The other columns are only searched for a venue.
            placed = {"venue", "last_venue"} & {*layout.columns, *own.columns}
            part = cells(name, layout, _OF_FILLS, not placed, "Quotes")
        yield part


def quoted(
    fills: pl.DataFrame, source: Iterable[Part], symbol: str | None, options: Options, log: Log
) -> pl.DataFrame:
    """The fills, each with the best bid and ask that stood before it."""
    aside = Log(log.pairs, log.trusted, log.notes)  # What is dropped from quotes is not a fill.
    part = joined(source, symbol, aside)
    quotes, venue = part.table, options.columns.get("venue")
    log.tallies["Quotes of other symbols skipped"] += aside.dropped["another symbol"]
    if venue and "venue" not in fills and "venue" not in quotes:
        raise Refusal(
            f"neither the trades nor the quotes have a column {show(venue)}", code="no column"
        )
    if clock_of(fills) != clock_of(quotes) or _calendar(fills) != _calendar(quotes):
        clocks = f"the trades ({clock_of(fills)}) and the quotes ({clock_of(quotes)})"
        raise Refusal(f"{clocks} must give their days and times in the same way")
    if "day" not in fills or "day" not in quotes:
        fills, quotes = (table.drop("day", strict=False) for table in (fills, quotes))
    if not quotes["time"].dtype.is_temporal():
        if options.delay:
            raise Refusal(f"{flag('quote_delay')} needs a unit; give it with {flag('time_unit')}")
        if fills["time"].dtype != quotes["time"].dtype:
            fills, quotes = (table.cast({"time": pl.Float64}) for table in (fills, quotes))
    elif options.delay:
        quotes = quotes.with_columns(pl.col("time") + pl.duration(nanoseconds=options.delay))
        log.note(f"The quotes' times are moved by {options.quote_delay}, as asked.")
    quotes = with_dates(quotes)
    standing = best_quotes(quotes, log)
    fills = with_quotes(with_dates(fills), standing)
    if fills["time"].dtype.is_temporal():
        check_seconds(fills, standing, log)
        check_clock(fills, standing, options.delay, log)
    check_venues(fills, quotes, part.layout, log)
    return fills


def _calendar(table: pl.DataFrame) -> int | str:
    """Two tables' days can be matched if both are dates, or if both are numbered alike."""
    if "day" not in table:
        return 1
    return "dates" if table["day"].dtype == pl.Date else table["day"].n_unique()
