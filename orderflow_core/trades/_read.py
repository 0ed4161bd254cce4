"""Files or frames in, signed market orders out."""

from collections.abc import Iterable, Mapping
from contextlib import closing
from dataclasses import replace

import polars as pl

from ._messages import Log, Refusal, blame, flag, raise_warnings
from ._options import Options
from .checks.content import checked
from .files.sources import Source
from .layouts.cells import Part, trade_cells
from .layouts.fills import is_ours
from .orders.joining import joined
from .orders.merging import merge_close, to_orders
from .orders.result import Trades, finish
from .quotes.best import without_quote_rows
from .quotes.reading import quote_cells, quoted
from .quotes.rules import inferred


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
    quotes_where: str | Mapping[str, object] | None = None,
    quote_delay: str | None = None,
    encoding: str | None = None,
    separator: str | None = None,
    decimal: str | None = None,
    date_order: str | None = None,
    time_unit: str | None = None,
    trust: str | None = None,
) -> Trades:
    """Read fills, merge them into market orders, and give each the sign of its aggressor.

    The format is recognised from the content, and each option overrides a guess. A fault is cured
    if that is safe, and otherwise refused. What the file cannot settle raises a `ReadWarning`.
    The manual's page on trade files has the formats, the checks and more on each option.

    Parameters
    ----------
    source : path, list of paths, or pandas or Polars frame
        The trades of one instrument: text, Parquet, Arrow, JSON or a workbook, perhaps compressed.
    merge : bool
        Make one market order of consecutive fills that share a side, a trader, a venue, and an
        order number or else a stamp.
    merge_within : str, optional
        Also join neighbouring market orders of one sign within this gap, such as ``"100us"``.
    format : {"table", "signs", "binance-aggtrades", "binance-trades", "lobster", "b3"}, optional
    columns : str or mapping, optional
        Columns by name or by number from 1, such as ``"side=Dir,time=2"``. ``"order=Buy|Sell"``
        names one for each side, and so may ``trader``. ``"venue="`` leaves a role empty.
    where, quotes_where : str or mapping, optional
        The rows to keep, of the trades and of `quotes`, such as ``"Type=Trade|Fill,Flag!=X"``.
    buy : str, optional
        The value in the side column that means that the aggressor bought.
    symbol : str, optional
        The instrument to keep, if there are several.
    infer : {"lee-ready", "tick"}, optional
        Infer the signs from prices, and ignore any side column.
    quotes : path, list of paths, or frame, optional
        Times, bids and asks for ``"lee-ready"``, unless the trades come with their own.
    quote_delay : str, optional
        A time to add to those in `quotes`, such as ``"1ms"`` or ``"-5s"``.
    encoding, separator, decimal : str, optional
        How the text is written, such as ``"cp1251"``, ``"tab"`` and ``","``.
    date_order : {"dmy", "mdy", "ymd"}, optional
    time_unit : {"s", "ms", "us", "ns"}, optional
    trust : str, optional
        The checks to overrule, by the names that their messages give, such as ``"snapshots"``.

    Raises
    ------
    ValueError
        If the input is not trades, is ambiguous, or has a row that cannot be read. The message
        names the line, or the option that settles the matter.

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
    options = Options(
        merge=merge,
        merge_within=merge_within,
        format=format,
        columns=columns,
        where=where,
        buy=buy,
        symbol=symbol,
        infer=infer,
        quotes=quotes,
        quotes_where=quotes_where,
        quote_delay=quote_delay,
        encoding=encoding,
        separator=separator,
        decimal=decimal,
        date_order=date_order,
        time_unit=time_unit,
        trust=trust,
    )
    trades = read_with(source, options)
    raise_warnings(trades.notes)
    return trades


def read_with(source: Source, options: Options) -> Trades:
    log = options.new_log()
    cells, quotes = trade_cells(source, options, log), quote_cells(options, log)
    with closing(cells), closing(quotes):  # This deletes unpacked files, also after an error.
        return market_orders(cells, quotes, options, log)


def market_orders(
    cells: Iterable[Part], quotes: Iterable[Part], options: Options, log: Log
) -> Trades:
    """One instrument's market orders, from the cells of its trades and of any quotes."""
    part = signed_fills(cells, quotes, options, log)
    fills = part.table.with_columns(pl.col("^(trader|counterparty|venue)$").cast(pl.String))
    with blame(part.name):
        if options.merge and is_ours(part.layout) and "order" not in fills:
            way = log.way("if they are fills", "columns", "side=sign")
            log.caution(
                f"The rows are those of an earlier read, and are not merged; {way}.", "ours"
            )
            orders = merge_close(fills, options.merge_within, log)
        else:
            orders = to_orders(fills, options.merge, options.merge_within, log)
    return finish(fills, orders, part.name, part.layout.vendor.name, log)


def signed_fills(cells: Iterable[Part], quotes: Iterable[Part], options: Options, log: Log) -> Part:
    """The checked fills in time order, each with the sign and the parties of its aggressor."""
    part = joined(cells, options.symbol, log)
    reason = "no earlier price to infer a side from" if options.infer else "side unknown"
    with blame(part.name):
        fills = without_quote_rows(part.table, log)
        if "size" in fills:
            fills = log.drop(fills, fills["size"].eq_missing(0), "size of zero")
        if fills.is_empty():
            raise Refusal("no row is a trade", code="empty")
        fills = checked(replace(part, table=fills), log)
    if options.quotes is not None:
        fills = quoted(
            fills, quotes, options.symbol or next(iter(part.symbols), None), options, log
        )
    with blame(part.name):
        if options.infer:
            fills = inferred(fills, options.infer, log)
        fills = log.drop(fills, fills["sign"].is_null(), reason)
        if fills.is_empty():
            remedy = "" if options.infer else f"; signs can be inferred with {flag('infer')}"
            raise Refusal(f"no fill is left ({reason}){remedy}", code="empty")
    bought = pl.col("sign") > 0  # Of two columns, the first is the buyer's.
    if "trader2" in fills:
        fills = fills.with_columns(counterparty=pl.when(bought).then("trader2").otherwise("trader"))
    for role in (role for role in ("order", "trader") if f"{role}2" in fills):
        fills = fills.with_columns(pl.when(bought).then(role).otherwise(f"{role}2"))
    if "untimed" in fills:
        fills = fills.with_columns(pl.when(~pl.col("untimed").fill_null(False)).then("time"))
    return replace(part, table=fills)
