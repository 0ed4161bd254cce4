"""Files or frames in, signed market orders out."""

from collections.abc import Mapping
from dataclasses import replace
from functools import partial
from typing import Any

from ._messages import Log, blame, flag, show
from ._options import Options
from .files.sheets import Clues
from .files.sources import Source, sheets
from .layouts.fills import Part, parse
from .layouts.names import header_score
from .layouts.sides import is_side
from .layouts.vendors import shape
from .orders.content import checked
from .orders.inferring import quoted, signed
from .orders.joining import join
from .orders.merging import check_merging, merge_close, nanoseconds, to_orders
from .orders.result import Trades, finish, has_our_columns
from .orders.sorting import tidy


def read(
    source: Source,
    *,
    merge: bool = True,
    merge_within: str | None = None,
    format: str | None = None,
    columns: str | Mapping[str, str | int] | None = None,
    where: str | Mapping[str, object] | None = None,
    buy: str | int | None = None,
    symbol: str | None = None,
    infer: str | None = None,
    quotes: Source | None = None,
    quote_delay: str | None = None,
    encoding: str | None = None,
    separator: str | None = None,
    decimal: str | None = None,
    date_order: str | None = None,
    time_unit: str | None = None,
) -> Trades:
    """Read fills, merge them into market orders, and give each the sign of its aggressor.

    The format is recognised from the content: a vendor's layout, any table whose header names a
    side, or bare signs. Files may be delimited text, Parquet, Arrow, JSON or a workbook, plain or
    compressed, up to 16 GB in all after decompression. The columns that are not used are checked
    for signs that the rows are not one instrument's trades. Each option overrides a guess.

    Parameters
    ----------
    source : path, list of paths, or pandas or Polars frame
        The trades of one instrument.
    merge : bool
        Make one market order of consecutive fills that share a side, a trader, a venue, and an
        order number or else a stamp.
    merge_within : str, optional
        A gap in s, ms, us or ns, such as ``"100us"``. Also join each market order to the one
        before it, if it follows within the gap and has the same sign, trader and venue. This is
        for markets that give each fill a stamp of its own. It joins neighbours in the whole
        stream, whereas that of `compare` joins a trader's own successive trades.
    format : {"table", "signs", "binance-aggtrades", "binance-trades", "lobster"}, optional
        The layout of the columns.
    columns : str or mapping, optional
        Columns by name or by number from 1, such as ``"side=Dir,time=2"``. The roles are side,
        time, date, size, price, symbol, trader, counterparty, venue, bid, ask,
        order (the aggressor's order
        number) and id (the fill's). ``"order=Buy|Sell"`` names one column for each side, and so
        may trader. ``"venue="`` leaves a role empty, and ``"ignore=A|B"`` spares columns the
        checks.
    where : str or mapping, optional
        The rows to keep, such as ``"Type=Trade|Fill,Flag!=X"``, or as a mapping
        ``{"Type": ["Trade", "Fill"], "Flag!": "X"}``.
    buy : str, optional
        The value in the side column that means that the aggressor bought.
    symbol : str, optional
        The instrument to keep, if there are several.
    infer : {"lee-ready", "tick"}, optional
        Infer the signs from prices, and ignore any side column.
    quotes : path, list of paths, or frame, optional
        Times, bids and asks for ``"lee-ready"``, unless the trades come with their own. If they
        are from several venues, the best that stand are used.
    quote_delay : str, optional
        A time in s, ms, us or ns that is added to the times in `quotes`, such as ``"1ms"``. It is
        negative if the quotes are stamped too late.
    encoding : str, optional
        The encoding of text, such as ``"cp1251"``.
    separator : str, optional
        The character between fields, or ``"tab"``.
    decimal : {".", ","}, optional
        The decimal mark.
    date_order : {"dmy", "mdy", "ymd"}, optional
        How to read a date such as 01/02/2024.
    time_unit : {"s", "ms", "us", "ns"}, optional
        The unit of times that are numbers.

    Returns
    -------
    Trades
        The market orders in time order, with counts and notes on how the input was understood.

    Raises
    ------
    ValueError
        If the input is not trades, is ambiguous, or has a row that cannot be read. The message
        names the line, or the option that settles the matter.
    OSError
        If a file cannot be opened.

    Examples
    --------
    >>> import polars as pl
    >>> fills = pl.DataFrame({
    ...     "time": ["09:30:00.1", "09:30:00.1", "09:30:02.5"],
    ...     "side": ["buy", "buy", "sell"],
    ...     "size": [100, 50, 70],
    ... })
    >>> t = read(fills)
    >>> t.trades, t.signs.tolist(), t.table["size"].to_list()
    (3, [1, -1], [150.0, 70.0])
    """
    reading = Reading(**locals())
    return reading.trades(reading.parts(), reading.log)


class Reading:
    """The arguments of `read`, and its two halves: parsing the files, and all that follows."""

    def __init__(
        self,
        source: Source,
        merge: bool,
        merge_within: str | None,
        quotes: Source | None,
        quote_delay: str | None,
        **given: Any,
    ) -> None:
        if not isinstance(merge, bool):
            raise TypeError(f"merge must be True or False, not {merge!r}")
        check_merging(merge, merge_within)
        options = Options.of(**given, alone=quotes is None)
        if quotes is not None and options.infer != "lee-ready":
            raise ValueError(
                f"{flag('quotes')} is used only with {flag('infer')} set to 'lee-ready'"
            )
        if quote_delay is not None and quotes is None:
            raise ValueError(f"{flag('quote_delay')} is used only with {flag('quotes')}")
        self.delay = 0 if quote_delay is None else nanoseconds(quote_delay, "quote_delay", "[-+]?")
        if options.buy is not None and options.infer is not None:
            raise ValueError(f"give {flag('buy')} or {flag('infer')}, not both")
        self.source, self.quotes, self.merge, self.merge_within = (
            source,
            quotes,
            merge,
            merge_within,
        )
        self.options, self.log = options, Log(given=options.as_text())

    def parts(self) -> list[Part]:
        own = self.options if self.quotes is None else self.options.beside_quotes()
        return _parsed(self.source, own, self.log)

    def quote_parts(self, symbols: list[str], log: Log) -> list[Part]:
        assert self.quotes is not None
        return _parsed(self.quotes, self.options.for_quotes(symbols), log)

    def trades(self, parts: list[Part], log: Log, quotes: list[Part] | None = None) -> Trades:
        """One instrument's market orders. Its `quotes` are parsed here, unless they are given."""
        whole = _joined(parts, self.options, log)
        with blame(whole.name):
            whole = replace(whole, table=checked(whole, log))
        fills, explained = whole.table, False
        if self.quotes is not None:
            aside = Log(given=log.given)  # What is dropped from the quotes is not a fill.
            quotes = self.quote_parts(whole.symbols, aside) if quotes is None else quotes
            standing = _joined(quotes, self.options.for_quotes(whole.symbols), aside)
            log.notes += [note for note in aside.notes if note not in log.notes]
            log.tallies["Quotes of other symbols skipped"] += aside.dropped["another symbol"]
            venue = self.options.columns.get("venue")
            if venue and "venue" not in fills and "venue" not in standing.table:
                raise ValueError(f"neither the trades nor the quotes have a column {show(venue)}")
            fills, explained = quoted(whole, standing, self.delay, log)
        with blame(whole.name):
            fills = signed(fills, self.options.infer, explained, log)
            orders = to_orders(fills, self.merge, log, self.quotes is not None)
            if whole.ours and orders.height < fills.height:
                log.note(
                    "Warning: this looks like the table of an earlier read, whose rows are market "
                    f"orders already. Merging again left {orders.height:,} of {fills.height:,}. "
                    "Pass it straight to analyze, use Trades.filter, or give merge=False "
                    "(--no-merge)."
                )
            orders = merge_close(orders, self.merge_within, log)
        return finish(fills, orders, whole.name, whole.format, log)


def _parsed(source: Source, options: Options, log: Log) -> list[Part]:
    clues, parts = Clues(partial(header_score, options=options), shape, is_side), []
    for name, sheet, alone in sheets(source, clues, options, log):
        with blame(name):
            part = parse(name, sheet, replace(options, alone=options.alone and alone), log)
        parts.append(replace(part, ours=has_our_columns(sheet.names)))
    return parts


def _joined(parts: list[Part], options: Options, log: Log) -> Part:
    """All of a source as one table in time order."""
    for i, part in enumerate(parts):  # In place, so that the untidy tables can be freed.
        with blame(part.name):
            parts[i] = replace(part, table=tidy(part, log)) if part.table.height else part
    return join(parts, options, log)
