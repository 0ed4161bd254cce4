"""Market orders that a user hands over ready-made, as a table or as bare signs."""

from contextvars import ContextVar
from typing import Any

import numpy as np
import polars as pl
from numpy.typing import NDArray

from ..estimators._series import sign_series
from ..estimators._traders import number_traders
from ._messages import Log, Refusal, show_all
from ._options import Options
from ._read import signed_fills
from .files.sources import is_frame
from .layouts.cells import trade_cells
from .orders.result import Trades, finish

# Set while `compare` calls a user's statistic. Its table was checked, and its signs are simulated.
CHECKED = ContextVar("CHECKED", default=False)


def as_trades(given: Any, caller: str) -> Trades:
    """A table goes through the checks of `read`, but its rows are not merged."""
    if isinstance(given, Trades):
        return given
    advice = f"call {caller}(read(...))"
    if is_frame(given):
        names = list(given.collect_schema() if hasattr(given, "lazy") else given.columns)
        if "sign" not in names:
            lack = (
                f"a table of market orders needs the column 'sign', and this has {show_all(names)}"
            )
            raise TypeError(f"{lack}; for a table of fills, {advice}")
        if CHECKED.get() and isinstance(given, pl.DataFrame):
            return finish(given, given, "a table of market orders", "table", Log())
        options = Options(format="table", columns="side=sign" if names.count("sign") == 1 else None)
        log = options.new_log()
        try:
            fills = signed_fills(trade_cells(given, options, log), (), options, log).table
        except Refusal as error:
            error.args = (f"{error}. For any option, {advice} with merge=False",)
            raise
        return finish(fills, fills, "a table of market orders", "table", log)
    try:
        signs = sign_series(given)
    except TypeError as error:
        raise TypeError(f"{error}; for files or words, {advice}") from None
    buys, table = int(np.count_nonzero(signs > 0)), pl.DataFrame({"sign": signs})
    return Trades(table, buys, signs.size - buys, {}, "a series of signs", "signs", ())


def numbered(traders: pl.Series) -> NDArray[Any]:
    """Number the traders from 1. An unknown one is 0."""
    known, names = traders.is_not_null().to_numpy(), traders.drop_nulls()
    if not known.any():
        return np.zeros(known.size, np.uint8)
    numbers = number_traders(names.to_numpy() if names.dtype.is_numeric() else names)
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
