"""Files or frames in, signed orders out."""

import io
import os
import sys
import tempfile
from collections.abc import Iterator, Mapping, Sequence
from contextlib import contextmanager
from dataclasses import replace
from itertools import pairwise
from pathlib import Path
from typing import Any, Protocol

import polars as pl

from ._archives import Unpacker
from ._infer import quote_rule, tick_rule, with_quotes
from ._messages import Log, count, flag, printable, show, show_all
from ._options import Options, named_columns
from ._orders import Trades, finish, to_orders
from ._sheets import pandas_sheet, polars_sheet
from ._tables import Part, check_one_symbol, parse
from ._text import text_sheet
from ._times import DATETIME

# Parquet counts against the size limit as the same rows would as text.
_BYTES_PER_ROW = 80


class _PandasFrame(Protocol):
    @property
    def iloc(self) -> Any: ...


_Path = str | os.PathLike[str]
Source = _Path | Sequence[_Path] | pl.DataFrame | pl.LazyFrame | _PandasFrame


def read(
    source: Source,
    *,
    merge: bool = True,
    format: str | None = None,
    columns: str | Mapping[str, str | int] | None = None,
    buy: str | int | None = None,
    symbol: str | None = None,
    infer: str | None = None,
    quotes: Source | None = None,
    encoding: str | None = None,
    separator: str | None = None,
    decimal: str | None = None,
    date_order: str | None = None,
    time_unit: str | None = None,
) -> Trades:
    """Read trades, and give each the sign of its aggressor.

    The format is recognised from the content: Binance trades and aggTrades, LOBSTER messages,
    Tardis, Databento, Coinbase matches, any table whose header names a side, or bare signs. Files
    may be delimited text or Parquet, plain or compressed, up to 16 GB in all after decompression.
    Each option overrides a guess.

    Parameters
    ----------
    source : path, list of paths, or pandas or Polars frame
        The trades of one instrument.
    merge : bool
        Make one order of consecutive fills that share a stamp, a side, a trader and a venue.
    format : {"table", "signs", "binance-aggtrades", "binance-trades", "lobster"}, optional
        The layout of the columns.
    columns : str or mapping, optional
        Columns by name or by number from 1, such as ``"side=Dir,time=2"``. The roles are side,
        time, date, size, price, symbol, trader, venue, bid and ask. ``"venue="`` ignores a column.
    buy : str, optional
        The value in the side column that means that the aggressor bought.
    symbol : str, optional
        The instrument to keep, if there are several.
    infer : {"lee-ready", "tick"}, optional
        Infer the signs from prices, and ignore any side column.
    quotes : path, list of paths, or frame, optional
        Times, bids and asks for ``"lee-ready"``, unless the trades have bid and ask columns.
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
        The orders in time order, with counts and notes on how the input was understood.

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
    if not isinstance(merge, bool):
        raise TypeError(f"merge must be True or False, not {merge!r}")
    options = Options(
        format=format,
        columns=named_columns(columns),
        buy=None if buy is None else str(buy),
        symbol=None if symbol is None else str(symbol),
        infer=infer,
        encoding=encoding,
        separator="\t" if separator in ("tab", r"\t") else separator,
        decimal=decimal,
        date_order=date_order,
        time_unit=time_unit,
        alone=quotes is None,
    )
    if quotes is not None and infer != "lee-ready":
        raise ValueError(f"{flag('quotes')} is used only with {flag('infer')} set to 'lee-ready'")
    if buy is not None and infer is not None:
        raise ValueError(f"give {flag('buy')} or {flag('infer')}, not both")
    log = Log()
    if quotes is None:
        whole = _gather(source, options, log)
        fills = whole.table
    else:
        own = {role: name for role, name in options.columns.items() if role not in ("bid", "ask")}
        whole = _gather(source, replace(options, columns=own), log)
        fills = _quoted(whole, quotes, options, log)
    if infer is not None:
        fills = fills.with_columns(_inferred(fills, infer, log))
    reason = "no earlier price to infer a side from" if infer else "side unknown"
    fills = log.drop(fills, fills["sign"].is_null(), reason)
    if fills.is_empty():
        raise ValueError(f"{whole.name}: no trade is left ({reason})")
    if 10 * log.dropped[reason] > fills.height > 100:
        log.note("Warning: many trades have no side, and leaving them out shortens every lag.")
    return finish(fills, to_orders(fills, merge, log), whole.name, whole.format, log)


def _gather(source: Source, options: Options, log: Log) -> Part:
    """All of a source as one table in time order."""
    parts = list(_parts(source, options, log))
    name = ", ".join(part.name for part in parts[:3])
    name += f" and {count(len(parts) - 3, 'more file')}" if parts[3:] else ""
    symbols = list(dict.fromkeys(symbol for part in parts for symbol in part.symbols))
    filled = [part for part in parts if part.table.height]
    with _blame(name):
        if options.symbol is None:
            check_one_symbol(symbols)
        elif symbols and options.symbol.strip().upper() not in map(str.upper, symbols):
            raise ValueError(
                f"{flag('symbol')} is {show(options.symbol)}, but the symbols are "
                f"{show_all(symbols)}"
            )
        if not filled:
            raise ValueError(f"no row is a {'quote' if options.of_quotes else 'trade'}")
    formats = ", ".join(dict.fromkeys(part.format for part in filled))
    return Part(name, formats, _join(filled, log) if filled[1:] else filled[0].table, symbols)


def _parts(source: Any, options: Options, log: Log) -> Iterator[Part]:
    pandas = sys.modules.get("pandas")  # if it is not loaded, this is not one of its frames
    if isinstance(source, pl.DataFrame | pl.LazyFrame):
        with _blame("data frame"):
            yield parse("data frame", polars_sheet(source.lazy()), options, log)
        return
    if pandas and isinstance(source, pandas.DataFrame):
        with _blame("data frame"):
            yield parse("data frame", pandas_sheet(source), options, log)
        return
    several = isinstance(source, list | tuple | Iterator) and not isinstance(source, io.IOBase)
    paths = list(source) if several else [source]
    for path in paths:
        if not isinstance(path, str | os.PathLike):
            raise TypeError(_wrong_source(path, several))
    if not paths:
        raise ValueError("the list of files is empty")
    with tempfile.TemporaryDirectory() as scratch:
        unpacker = Unpacker(Path(scratch), log)
        for path in paths:
            given = Path(path).expanduser()
            for name, plain in unpacker.files(given):
                alone = options.alone and len(paths) == 1 and name == printable(given.name)
                yield _file(name, plain, unpacker, replace(options, alone=alone), log)


def _wrong_source(item: object, in_list: bool) -> str:
    kind = f"{'a list of ' if in_list else ''}{type(item).__name__}"
    if isinstance(item, io.IOBase):
        advice = "give the file's path, or load it with polars.read_csv"
    elif type(item).__name__.endswith("Frame"):
        advice = "join the frames first, with polars.concat or pandas.concat"
    else:
        advice = "put bare signs in a frame, as in polars.DataFrame({'sign': signs})"
    return f"expected a path, a list of paths, or a pandas or Polars frame, not {kind}; {advice}"


def _file(name: str, path: Path, unpacker: Unpacker, options: Options, log: Log) -> Part:
    with path.open("rb") as file:
        parquet = file.read(4) == b"PAR1"
    if parquet:
        try:
            frame = pl.scan_parquet(path, glob=False)
            rows = frame.select(pl.len()).collect().item()
            unpacker.spend(name, max(0, rows * _BYTES_PER_ROW - path.stat().st_size))
            with _blame(name):
                return parse(name, polars_sheet(frame), options, log)
        except pl.exceptions.PolarsError as error:
            raise ValueError(f"{name} is a truncated or damaged Parquet file") from error
    with _blame(name):
        try:
            return parse(name, text_sheet(path, options, log), options, log)
        except UnicodeError as error:
            raise ValueError(
                f"the text is damaged or in another encoding; see {flag('encoding')}"
            ) from error


@contextmanager
def _blame(name: str) -> Iterator[None]:
    """Start an error's message with the name of its source."""
    try:
        yield
    except ValueError as error:
        raise ValueError(f"{name}: {error}") from error.__cause__
    except pl.exceptions.PolarsError as error:
        cause = printable(str(error).partition("\n")[0])
        raise ValueError(f"{name}: a column cannot be read ({cause})") from error


def _clock(table: pl.DataFrame) -> str:
    if "time" not in table:
        return "no times"
    if table["time"].dtype.is_numeric():
        return "times of no known unit"
    return "dates" if table["time"].dtype == DATETIME else "times of day"


def _calendar(table: pl.DataFrame) -> int | str:
    """Two tables' days can be matched if both are dates, or if both are numbered alike."""
    if "day" not in table:
        return 1
    return "dates" if table["day"].dtype == pl.Date else table["day"].n_unique()


def _join(parts: list[Part], log: Log) -> pl.DataFrame:
    """Join several files: by their dates if they have them, and otherwise end to end."""
    clock = _clock(parts[0].table)
    for i, part in enumerate(parts):
        if _clock(part.table) != clock:
            raise ValueError(
                f"{parts[0].name} has {clock} but {part.name} has {_clock(part.table)}, so they "
                "cannot be put in one order"
            )
        for other in parts[:i]:
            if "time" in part.table and part.table.equals(other.table):
                raise ValueError(f"{other.name} and {part.name} hold the same rows; give one")
    tables = [part.table for part in parts]
    if clock == "dates":
        ordered = sorted(tables, key=lambda table: table["time"].to_physical()[0])
        if any(a is not b for a, b in zip(tables, ordered, strict=True)):
            log.note("The files are put in time order.")
        joined = pl.concat(ordered, how="diagonal")
        if any(a["time"][-1] > b["time"][0] for a, b in pairwise(ordered)):
            log.note("Warning: the files overlap in time. A trade that is in two counts twice.")
        if joined["time"].is_sorted():
            return joined
        return joined.sort("time", maintain_order=True)
    if all(table.schema.get("day") == pl.Date for table in tables):
        return pl.concat(tables, how="diagonal_relaxed").sort("day", "time", maintain_order=True)
    log.note("The files have no dates, so each is taken to follow the one before, on a new day.")
    numbered = [table.with_columns(file=i) for i, table in enumerate(tables)]
    joined = pl.concat(numbered, how="diagonal_relaxed")
    return joined.with_columns(day=pl.struct(pl.col("^(file|day)$")).rle_id().cast(pl.Int64))


def _quoted(trades: Part, source: Source, options: Options, log: Log) -> pl.DataFrame:
    """The trades, each with the quote that stood before it."""
    symbol = options.symbol or next(iter(trades.symbols), None)
    # Numbers of columns describe the trades, except those of the bid and the ask.
    columns = {r: c for r, c in options.columns.items() if r in ("bid", "ask") or not c.isdigit()}
    aside = Log()
    options = replace(options, format="table", columns=columns, symbol=symbol, of_quotes=True)
    fills, quotes = trades.table, _gather(source, options, aside).table
    if _clock(fills) == "dates" and _in_utc(log) != _in_utc(aside):
        log.note(
            f"Warning: only the {'trades' if _in_utc(log) else 'quotes'} have a time zone. Unless "
            "the other times are in UTC, trades are matched with the wrong quotes."
        )
    log.notes += [note for note in aside.notes if note not in log.notes]
    if _clock(fills) != _clock(quotes) or _calendar(fills) != _calendar(quotes):
        raise ValueError(
            f"the trades ({_clock(fills)}) and the quotes ({_clock(quotes)}) must give their days "
            "and times in the same way"
        )
    if "day" not in fills or "day" not in quotes:
        fills, quotes = (t.drop("day", strict=False) for t in (fills, quotes))
    if fills["time"].dtype != quotes["time"].dtype:
        fills, quotes = (t.cast({"time": pl.Float64}) for t in (fills, quotes))
    if _clock(fills) == "dates":  # yesterday's quote says little about today's trade
        fills, quotes = (t.with_columns(day=pl.col("time").dt.date()) for t in (fills, quotes))
    return with_quotes(fills, quotes)


def _in_utc(log: Log) -> bool:
    return any(note.startswith("Times are") and "in UTC" in note for note in log.notes)


def _check_quotes(fills: pl.DataFrame, log: Log) -> None:
    """Refuse or warn if the quotes cannot be those that the trades met."""
    price, bid, ask = (
        pl.col("price"),
        pl.col("bid").replace(0, None),
        pl.col("ask").replace(0, None),
    )
    quoted, scaled, outside = fills.select(
        quoted=(bid + ask).count(),
        scaled=((bid > 0) & (price > 0) & ~price.is_between(bid / 5, ask * 5)).mean() > 0.5,
        outside=(~price.is_between(2 * bid - ask, 2 * ask - bid)).mean() > 0.5,
    ).row(0)
    if not quoted:
        raise ValueError(
            "no trade has a quote before it on its day; check the quotes' times and time zone"
        )
    if scaled:
        raise ValueError(
            "most prices differ from their quotes over fivefold; give both on the same scale"
        )
    if outside:
        log.note(
            "Warning: most trades lie over a spread outside their quotes, so the signs are "
            "unreliable. Check that both have the same instrument, time zone and price scale."
        )


def _inferred(fills: pl.DataFrame, rule: str, log: Log) -> pl.Series:
    ticks = tick_rule(fills)
    bias = (
        "signs are inferred by the tick rule, which gets many wrong and biases the "
        "autocorrelation, upwards or downwards"
    )
    if rule == "tick":
        log.note(f"Warning: {bias}. Prefer true sides, or Lee-Ready with quotes.")
        return ticks
    if "bid" not in fills or "ask" not in fills:
        raise ValueError(f"'lee-ready' needs {flag('quotes')}, or bid and ask columns")
    _check_quotes(fills, log)
    by_quote = quote_rule(fills)
    log.note(
        f"Signs are inferred by Lee-Ready, so some are wrong: {by_quote.count():,} from the "
        f"midpoint of the quote, and the tick rule for the other {by_quote.null_count():,}."
    )
    if by_quote.null_count() > by_quote.count():
        log.note(f"Warning: most {bias}. Check that the quotes cover the trades.")
    return by_quote.fill_null(ticks)
