"""Rows that are not trades, marked in a column that no role uses."""

import re

import polars as pl
from scipy import special

from .._messages import Log, count
from ..files.sheets import UNUSED
from ..layouts.flags import FEW, TRADED, names_a_flag, other_events, report_events
from ..layouts.names import TRADE_WORDS, key
from ..layouts.sides import is_side

_EVENT = r"action|event(type)?|(msg|message|exec|record|update)type"
_TRADE_CODES = {"t", "e", "f", *TRADE_WORDS}  # Of Databento, ITCH and FIX.


def check_events(name: str, cells: pl.Series, table: pl.DataFrame, log: Log) -> bool:
    """Refuse, or warn and return True, if the column seems to tell fills from other events."""
    most = len(cells) if names_a_flag(name) else FEW  # A flag may be a date.
    if cells.head(1000).n_unique() > most or not 1 < cells.n_unique() <= most:
        return False
    cells = cells.fill_null("")
    values = cells.value_counts(sort=True, name="rows")[:, 0].to_list()
    others, sure = _suspects(name, values, cells, table)
    if others:
        report_events(name, others, values, sure, log)
    return bool(others)


def _suspects(
    name: str, values: list[str], cells: pl.Series, table: pl.DataFrame
) -> tuple[list[str], bool]:
    """The values that mark other events, and whether that is sure. The best evidence is first."""
    idle, amending = other_events(values)
    if idle or amending:
        return idle + amending, True
    if names_a_flag(name):  # A name alone is never sure.
        return values[1:], False
    if 2 * len(values) > len(cells):
        return [], False
    others, sure = _without_prices(cells, table)
    named = re.fullmatch(_EVENT, key(name)) and not is_side(values[0], words_only=True)
    if named and _TRADE_CODES & {*map(key, values)}:
        others = others or [value for value in values if key(value) not in _TRADE_CODES]
    return others or _against_prices(cells, table) or (values[1:] if named else []), sure


def _without_prices(cells: pl.Series, table: pl.DataFrame) -> tuple[list[str], bool]:
    """Values whose rows all lack a price or a serial number, and whether a fill must have one."""
    for column in table.select(pl.col(r"^(price|id|\?.*)$")):
        is_price = column.name == "price"
        has = column.fill_null(0) != 0 if is_price else column.is_not_null()
        if column.name == cells.name or has.all() or not has.any():
            continue
        have, lack = ({*cells.filter(rows).unique()} for rows in (has, ~has))
        if have & lack or not (is_price or 2 * column.n_unique() >= has.sum()):
            continue
        sure = column.name[0] != UNUSED or bool(re.search(TRADED, key(column.name)))
        if sure or 2 * has.sum() < len(has):
            return sorted(lack), sure
    return [], False


def _against_prices(cells: pl.Series, table: pl.DataFrame) -> list[str]:
    """Buys are dearer than sells among fills, and cheaper among limit orders. Are there both?"""
    if not {"price", "sign"} <= {*table.columns}:
        return []
    # Positive if the price rises from a sell to a buy, or falls from a buy to a sell. The two
    # kinds of turn alternate, so a trend in the price favours neither answer.
    turn = pl.col("price").diff() * pl.col("sign").diff()
    rows = table.select("price", "sign", label=cells).head(200_000)
    turns = rows.group_by("label").agg(agree=(turn > 0).sum(), differ=(turn < 0).sum())
    dearer = {
        value for value, agree, differ in turns.rows() if _binomial_p_value(differ, agree) < 1e-4
    }
    if not dearer or all(
        _binomial_p_value(agree, differ) >= 1e-4 for _, agree, differ in turns.rows()
    ):
        return []
    return sorted({*turns.filter(pl.col("agree") + pl.col("differ") >= 30)["label"]} - dearer)


def _binomial_p_value(heads: int, tails: int) -> float:
    """The chance of at most this many heads, in as many tosses of a fair coin."""
    return float(special.bdtr(heads, heads + tails, 0.5))


def note_price_moves(fills: pl.DataFrame, sell: str, explained: bool, log: Log) -> None:
    """Say how often prices move with the signs, since no other figure shows flipped signs.

    There is no warning if the moves are `explained` already, by rows that may not be fills.
    """
    if not {"price", "sign"} <= {*fills.columns}:
        return
    moves = fills["price"].diff() * fills["sign"]
    agree, differ = int((moves > 0).sum()), int((moves < 0).sum())
    if total := agree + differ:
        log.note(
            f"Buys move the price up, and sells down, in {agree / total:.0%} of "
            f"{count(total, 'change')}."
        )
    if _binomial_p_value(agree, differ) < 0.05 and not explained:
        remedy = f"give {log.advice('buy', sell)}" if sell else "reverse the signs"
        log.note(
            f"Warning: most changes go against the side, so it looks like the maker's. If so, "
            f"{remedy}."
        )
