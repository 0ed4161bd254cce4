"""Market orders that a user hands over ready-made, as a table or as bare signs."""

import os
from typing import Any

import numpy as np
import polars as pl
from numpy.typing import NDArray

from ...estimators._series import sign_series
from ...estimators._traders import number_traders
from .._messages import show_all
from ..files.sheets import from_pandas
from .result import COLUMNS, Trades


def as_trades(given: Any, caller: str) -> Trades:
    """Nothing is merged, sorted or guessed."""
    if isinstance(given, Trades):
        return given
    advice = f"call {caller}(read(...))"
    first = given[0] if isinstance(given, list | tuple) and given else None
    if isinstance(given, str | bytes | dict | os.PathLike) or isinstance(first, os.PathLike):
        raise TypeError(
            f"{caller} takes the result of trades.read(), or a table or a series of ±1, got a "
            f"{type(given).__name__}; for a file, {advice}"
        )
    is_table = isinstance(given, pl.LazyFrame) or hasattr(given, "columns")
    table = _table(given, advice) if is_table else pl.DataFrame()
    try:
        signs = sign_series(table["sign"] if is_table else given)
    except TypeError as error:
        raise TypeError(f"{error}; for files or words, {advice}") from None
    buys = int(np.count_nonzero(signs > 0))
    source = ("a table of market orders", "table") if is_table else ("a series of signs", "signs")
    table = table.with_columns(sign=signs) if is_table else pl.DataFrame({"sign": signs})
    return Trades(table, buys, signs.size - buys, {}, *source, ())


def _table(frame: Any, advice: str) -> pl.DataFrame:
    if not isinstance(frame, pl.DataFrame | pl.LazyFrame):
        frame = pl.DataFrame({str(name): from_pandas(frame[name]) for name in frame.columns})
    table: pl.DataFrame = frame.lazy().collect()
    if "sign" not in table:
        raise TypeError(
            "a table of market orders needs the column 'sign', and this has "
            f"{show_all(table.columns)}; for a table of fills, {advice}"
        )
    table = table.select(name for name in COLUMNS if name in table and table[name].count())
    for name, kind in table.select(pl.col("^(time|size)$")).schema.items():
        if not (kind.is_numeric() or (name == "time" and kind in (pl.Datetime, pl.Duration))):
            raise TypeError(
                f"the column {name!r} holds {kind}, unlike that of Trades.table; to have it "
                f"parsed, {advice} with merge=False"
            )
    if table.schema.get("time") == pl.Datetime and not table["time"].drop_nulls().is_sorted():
        raise ValueError("the table's rows are not in order of time; sort them first")
    return table


def numbered(traders: pl.Series) -> NDArray[Any]:
    """Number the traders from 1. An unknown one is 0."""
    names = traders.fill_nan(None) if traders.dtype.is_float() else traders
    if not names.dtype.is_numeric():
        names = names.cast(pl.String)
        blank = [name for name in names.unique().drop_nulls() if not name.strip()]
        names = names.replace(blank, None) if blank else names
    known = names.is_not_null().to_numpy()
    if not known.any():
        return np.zeros(known.size, np.uint8)
    present = names.drop_nulls()
    numbers = number_traders(present.to_numpy() if present.dtype.is_numeric() else present)
    if known.all():
        return numbers
    who = np.zeros(known.size, numbers.dtype)
    who[known] = numbers
    return who


def day_numbers(time: pl.Series) -> pl.Series:
    """Each trade's date or, for times of day, how often the clock has started again."""
    time = time.forward_fill().backward_fill()
    if time.dtype == pl.Datetime:
        return time.dt.date()
    return (time.to_physical().diff() < 0).fill_null(False).cum_sum()
