"""Whose side each row gives: the aggressor's, the maker's, or both in turn."""

import re
from collections.abc import Mapping

import polars as pl
from scipy import special

from .._messages import Log, count, flag, show
from ..layouts.names import key
from ..layouts.selection import saying
from ..layouts.sides import TRUE_WORDS

# In FIX, 1 adds liquidity and 2 removes it.
_TAKER = "taker|t|aggressor|aggressive|active|removed?|r|2"
_MAKER = "maker|m|passive|resting|add(ed)?|a|1"
# Real aggressors move the price their way in 70% of its changes or more, and shuffled signs in
# about half. So the side is the maker's if it does so in under this fraction.
_SELDOM = 0.4
_ENOUGH = 20_000  # This many rows show whether they come in pairs.


def takers_rows(table: pl.DataFrame, unused: Mapping[str, pl.Series], log: Log) -> pl.Series | None:
    """If each fill is listed for both parties, mark the aggressors' rows, or else refuse."""
    if "sign" not in table:
        return None
    paired, numbered = _paired(table.head(_ENOUGH).drop_nulls("sign"))
    for name, cells in unused.items():
        if not (taker := _taker_mark(name, cells)):
            continue
        if paired > 0.9:
            log.note(
                f"Each fill is listed twice. The aggressor's has {show(taker)} in {show(name)}."
            )
            return cells == taker
        cause = f"by the column {show(name)}, some rows give the maker's side, as one account's do"
        log.refuse("own-side", cause, log.way("to keep the others", "where", f"{name}={taker}"))
    # With no trade numbers, a buy and a sell can be alike by chance.
    if paired > (0.02 if numbered else 0.5):
        log.refuse(
            "both-parties",
            f"{paired:.0%} of the rows are fills that are listed twice, once for each party; keep "
            f"the aggressors' rows with {flag('where')}, or infer the signs with {flag('infer')}",
        )
    return None


def _paired(rows: pl.DataFrame) -> tuple[float, bool]:
    """The fraction of rows with a twin on the other side, and whether trade numbers show it."""
    keys = [name for name in ("day", "price", "size") if name in rows]
    numbered = "id" in rows and 3 * rows["id"].n_unique() > rows.height > rows["id"].n_unique()
    if numbered and "time" in rows and rows["time"].dtype == pl.Datetime:
        rows, keys = rows.with_columns(day=pl.col("time").dt.date()), list({*keys, "day"})
    if not numbered and not ({"time", "price", "size"} <= {*rows.columns} and rows.height >= 4):
        return 0, False
    keys.append("id" if numbered else "time")
    twins = rows.drop_nulls(keys[-1]).select(pl.col("sign").sum().over(keys) == 0).to_series()
    return int(twins.sum()) / max(rows.height, 1), numbered


def _taker_mark(name: str, cells: pl.Series) -> str | None:
    """The value on the aggressor's own rows, if the column tells them from the makers'."""
    values = cells.head(_ENOUGH).unique().head(5).to_list()
    takers, makers = saying(values, _TAKER), saying(values, _MAKER)
    if re.fullmatch(r"(is)?(taker|crossed|aggressor|maker|passive)(flag|ind)?", key(name)):
        true = saying(values, "|".join(TRUE_WORDS))
        takers, makers = true, [value for value in values if value and value not in true]
        if re.search("maker|passive", key(name)):
            takers, makers = makers, takers
    elif max(map(len, takers), default=0) == 1 and not re.search("liq|maker|taker", key(name)):
        return None  # A single letter or digit can mean anything.
    marked = len(takers) == len(makers) == 1 and cells.is_in(takers + makers).sum() > len(cells) / 2
    return takers[0] if marked else None


def against_prices(agree: int, differ: int) -> bool:
    """Whether so few changes of price agree with the side that a coin would hardly do it."""
    return bool(special.bdtr(agree, agree + differ, 0.5) < 1e-4)


def check_side(fills: pl.DataFrame, sell: str, log: Log) -> None:
    """Only prices can show flipped signs, since the autocorrelation stays the same."""
    if "price" not in fills or "sign" not in fills:
        return
    moves = fills["price"].diff() * fills["sign"]
    agree, differ = int((moves > 0).sum()), int((moves < 0).sum())
    if total := agree + differ:
        found = f"move the price their way in {agree / total:.0%} of {count(total, 'change')}"
        log.note(f"The fills {found}.")
        if agree < _SELDOM * total and against_prices(agree, differ):
            ways = [log.way("if it is", "buy", sell)] if sell else []
            log.refuse("maker-side", f"the side looks like the maker's: the fills {found}", *ways)
