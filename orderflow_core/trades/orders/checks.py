"""Checks on the content, which make a file safe whatever its columns are called.

Each takes the columns that no role uses, as text, by what an option would call them.
"""

import re
from collections.abc import Mapping

import polars as pl
from scipy import special

from .._messages import Log, count, show, show_all
from ..files.sheets import UNUSED, trim
from ..layouts.fills import Part
from ..layouts.names import LOG_WORDS, key, no_trade_words
from ..layouts.sides import is_side
from ..layouts.times import SECOND
from .repeats import note_repeats, one_leg

_FEW = 20  # The most kinds of event that a column could tell apart.
_ENOUGH = 50_000  # Rows that show how prices move.
_TRADED = r"trade|exec|fill|deal|match"
_AMENDS = r"cancel|correct|corr$|bust|delet"
_INSTRUMENT = (
    r"symbol|ticker|instr|^sec|secid|isin|cusip|market|contract|product|asset|pair|strike|expir"
)
_PERSONAL = {  # Columns that only an account's own history has.
    *("liquidity", "ismaker", "makertaker", "takerormaker"),
    *("fee", "fees", "commission", "feesandorspread", "quantitytransacted"),
}


def checked(part: Part, log: Log) -> pl.DataFrame:
    """One row for each trade, with only the columns that have a role, or else a refusal."""
    table = part.table
    text = {
        name: trim(table[name]).replace("", None) for name in table.columns if name[0] == UNUSED
    }
    table = table.with_columns(**text)
    sided = table.drop_nulls("sign") if "sign" in table and text else table
    for name, cells in _unused(sided).items():
        if cells.head(1000).n_unique() <= _FEW and 1 < cells.n_unique() <= _FEW:
            _check_events(name, cells, sided, log)
    rows, table = table.height, one_leg(table, _unused(table), log)
    unused = _unused(table)
    note_repeats(table, unused, log)
    _check_instruments(table, unused, log)
    _note_even_spacing(table, log)
    if rows == table.height and any(key(n) in _PERSONAL and c.count() for n, c in unused.items()):
        log.note("Warning: these look like one account's fills, whose side may be the maker's.")
    return table.drop(*text, "id", strict=False)


def _unused(table: pl.DataFrame) -> dict[str, pl.Series]:
    return {name[1:]: table[name] for name in table.columns if name[0] == UNUSED}


def _or_ignore(name: str, log: Log) -> str:
    return f"or if it does not, give {log.advice('columns', f'ignore={name}')}"


def _check_events(name: str, cells: pl.Series, table: pl.DataFrame, log: Log) -> None:
    """Does it tell trades from other events, by its words, its name or blanks beside it?"""
    cells = cells.fill_null("")
    values = cells.value_counts(sort=True, name="rows")[:, 0].to_list()
    words = no_trade_words(map(key, values)) | LOG_WORDS
    others = [value for value in values if key(value) in words]
    sure = True
    if not others and re.search(_AMENDS, key(name)):
        others = values[1:]
    if not others and 2 * len(values) <= len(cells):
        others, sure = _values_without_trades(cells, table)
    if not others:
        return
    kept = "|".join(value for value in values if value not in others)
    if not kept:
        raise ValueError(
            f"this is a log of orders with no trades, as the column {show(name)} says "
            f"({show_all(others)}); download the trades, {_or_ignore(name, log)}"
        )
    message = (
        f"the column {show(name)} seems to tell trades from other events ({show_all(others)}), as "
        f"in a log of orders; keep the trades with {log.advice('where', f'{name}={kept}')}, "
        f"{_or_ignore(name, log)}"
    )
    if sure:
        raise ValueError(message)
    log.note(f"Warning: {message}.")


def _values_without_trades(cells: pl.Series, table: pl.DataFrame) -> tuple[list[str], bool]:
    """Those whose rows all lack a price or a serial number, and whether that is a trade's."""
    for column in table.select(pl.col(r"^(price|id|\?.*)$")):
        is_price = column.name == "price"
        has = column.fill_null(0) != 0 if is_price else column.is_not_null()
        if column.name == cells.name or has.all() or not has.any():
            continue
        have, lack = ({*cells.filter(rows).unique()} for rows in (has, ~has))
        if have & lack or not (is_price or 2 * column.n_unique() >= has.sum()):
            continue
        sure = column.name[0] != UNUSED or bool(re.search(_TRADED, key(column.name)))
        if sure or 2 * has.sum() < len(has):
            return sorted(lack), sure
    return [], False


def _check_instruments(table: pl.DataFrame, unused: Mapping[str, pl.Series], log: Log) -> None:
    """Mixed instruments give a memory that none of them has."""
    named = sorted(unused, key=lambda name: not re.search(_INSTRUMENT, key(name)))
    for name in named:
        cells = unused[name]
        if cells.head(5000).n_unique() > 3000 or cells.n_unique() < 2:
            continue
        switches, gap = _price_gap(table, cells) if "price" in table else (0, 0.0)
        counts = cells.fill_null("").value_counts(sort=True, name="rows")
        message = (
            f"the column {show(name)} seems to tell several instruments apart "
            f"({show_all(counts[:9, 0])}); pick one, as with "
            f"{log.advice('where', f'{name}={counts[0, 0]}')}, {_or_ignore(name, log)}"
        )
        if switches > 1 and (gap > 0.01 or switches >= 20):
            raise ValueError(message)
        if gap > 0.2 or re.search(_INSTRUMENT, key(name)):
            log.note(f"Warning: {message}.")


def _price_gap(table: pl.DataFrame, cells: pl.Series) -> tuple[int, float]:
    """How often the label changes and how far prices then jump, if far more than within a label."""
    rows = table.select(pl.col("^(price|sign)$"), label=cells.fill_null("")).filter(
        pl.col("price") > 0
    )
    if rows.height > 4 * _ENOUGH:  # The start, and where the label first changes after it.
        change = (rows["label"] != rows["label"].shift()).slice(_ENOUGH).arg_max() or 0
        rows = pl.concat([rows.head(_ENOUGH), rows.slice(max(change, _ENOUGH), 2 * _ENOUGH)])
    label, move = pl.col("label"), pl.col("price").log().diff().abs()
    switch = label != label.shift()
    switches, gap, within, prices, labels = rows.select(
        switches=switch.sum(),
        gap=move.filter(switch).mean(),
        within=move.over("label").mean(),
        prices=pl.col("price").n_unique(),
        labels=label.n_unique(),
    ).row(0)
    # A quote or a rounded price has few prices to each value. A side has the spread as its gap.
    sided = "sign" in rows and rows.n_unique(["label", "sign"]) == labels == 2
    sided |= all(is_side(value, words_only=True) for value in rows["label"].head(20))
    if (
        not switches
        or within is None
        or prices < 1.5 * labels
        or gap < max(10 * within, 0.7 * sided)
    ):
        return 0, 0.0
    return switches, gap


def _note_even_spacing(table: pl.DataFrame, log: Log) -> None:
    if "time" in table and table["time"].dtype.is_temporal() and table.height >= 30:
        steps = table["time"].head(5000).to_physical().diff().drop_nulls()
        step = steps.mode().min()
        if isinstance(step, int) and step >= SECOND and (steps == step).sum() > 0.95 * len(steps):
            log.note(
                f"Warning: the rows come every {step / SECOND:g} s, as bars or snapshots do and "
                "trades do not. If so, download the trades themselves."
            )


def note_price_moves(fills: pl.DataFrame, sell: str, log: Log) -> None:
    """Flipped signs show in no other figure."""
    if "price" not in fills:
        return
    moves = fills["price"].diff() * fills["sign"]
    agree, differ = int((moves > 0).sum()), int((moves < 0).sum())
    if not (total := agree + differ):
        return
    log.note(
        f"Buys move the price up, and sells down, in {agree / total:.0%} of "
        f"{count(total, 'change')}."
    )
    if special.bdtr(agree, total, 0.5) < 0.05:
        remedy = f"give {log.advice('buy', sell)}" if sell else "reverse the signs"
        log.note(
            f"Warning: most changes go against the side, so it looks like the maker's. If so, "
            f"{remedy}."
        )
