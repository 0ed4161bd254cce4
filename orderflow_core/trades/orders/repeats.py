"""Fills that are listed twice: by overlapping downloads, or once for each party."""

import re
from collections.abc import Mapping

import polars as pl

from .._messages import Log, count, flag, show
from ..files.sheets import UNUSED
from ..layouts.names import key
from ..layouts.sides import TRUE_WORDS, is_side

_TAKERS = {"taker", "t", "aggressor", "aggressive", "active", "removed", "remove", "r"}
_MAKERS = {"maker", "m", "passive", "resting", "added", "add", "a"}
PAIRED = 0.9  # If this share of the rows pair up, each fill is listed for both parties.
_ASIDE = ("untimed", "bid", "ask")  # These may differ between two copies of a fill.
_AGAIN = "listed again, trade number and all"


def _may_repeat(table: pl.DataFrame) -> bool:
    """Most files have no trade numbers or rising ones, which is quick to see."""
    return "id" in table and not (table["id"].dtype.is_integer() and (table["id"].diff() > 0).all())


def without_repeats(table: pl.DataFrame, log: Log) -> pl.DataFrame:
    """Drop the rows that repeat an earlier one, trade number and all."""
    if not _may_repeat(table):
        return table
    own = [name for name in table.columns if name[0] != UNUSED and name not in _ASIDE]
    again = table.select(
        ~pl.struct(own).is_first_distinct() & pl.col("id").is_not_null()
    ).to_series()
    if not again.any():
        return table
    # If the number recurs with other prices or sizes too, it is not a trade's.
    numbered = table.filter(~again & table["id"].is_not_null())
    if numbered.select(pl.col("^(id|day|time|sign)$")).is_duplicated().any():
        return table
    return log.drop(table, again, _AGAIN)


def without_overlap(table: pl.DataFrame, log: Log) -> pl.DataFrame:
    """Drop the fills that an earlier "file" has too, perhaps with stamps of another precision."""
    if "price" not in table or not _may_repeat(table):
        return table
    file, own = pl.col("file"), pl.col("^(id|sign|price|size)$")
    numbered, same = table.select(
        numbered=(file > file.min().over("id")) & pl.col("id").is_not_null(),
        same=(file > file.min().over(pl.struct(own))) & pl.col("id").is_not_null(),
    )
    # Where numbers start again each day, few fills that share one are alike.
    overlap = same.sum() >= max(10, 0.9 * int(numbered.sum()))
    return log.drop(table, same, _AGAIN) if overlap else table


def note_repeats(table: pl.DataFrame, unused: Mapping[str, pl.Series], log: Log) -> None:
    """Equal fills are common. Whole rows that are equal in a serial number too are not."""
    if {"id", "sign", "price"} <= {*table.columns}:
        _note_some_legs(table.head(50_000).drop_nulls(["id", "sign"]), log)
    serial = [
        name
        for name, cells in unused.items()
        if 2 * cells.head(1000).n_unique() > len(cells.head(1000))
    ]
    if not serial or "id" in table:
        return
    first = table.hash_rows().is_first_distinct()
    for name in serial if not first.all() else ():
        if (
            unused[name].filter(first).is_unique().all()
            and not unused[name].str.contains(r"[.:]").any()
        ):
            log.note(
                f"Warning: {count(int((~first).sum()), 'row')} repeat an earlier one, even in the "
                f"column {show(name)}. If that is the trade's number, drop them with "
                f"{log.advice('columns', f'id={name}')}."
            )
            return


def _note_some_legs(rows: pl.DataFrame, log: Log) -> None:
    """Warn if only some fills are listed for both parties.

    `one_leg` cannot mend these, since a maker's row may be the only record of its fill.
    """
    both = rows.group_by(pl.col("^(id|price|size)$")).agg(pl.col("sign").n_unique())["sign"] == 2
    if 100 * both.sum() > len(both) and 3 * rows["id"].n_unique() > rows.height:
        log.note(
            f"Warning: {both.sum() / len(both):.0%} of the trade numbers are listed with both "
            "sides, so those fills count twice. If a column marks the aggressors' rows, keep them "
            f"with {flag('where')}."
        )


def one_leg(table: pl.DataFrame, unused: Mapping[str, pl.Series], log: Log) -> pl.DataFrame:
    """If each fill is there once for its buyer and once for its seller, keep the aggressor's."""
    sides = [cells for cells in unused.values() if all(map(is_side, cells.head(20).fill_null("?")))]
    side = table["sign"] if "sign" in table else next(iter(sides), None)
    if side is None or not _pairs_up(table, side):
        return table
    flags = {name: _two_values(cells) for name, cells in unused.items() if cells is not side}
    flags = {name: cells for name, cells in flags.items() if _pairs_up(table, cells)}
    twice = "each fill is listed twice, once for each party"
    for name, cells in flags.items():
        if taker := taker_mark(name, cells.drop_nulls().unique().to_list()):
            log.note(
                f"Each fill is listed twice. The aggressor's has {show(taker)} in {show(name)}."
            )
            return log.skip(table, cells.ne_missing(taker), "Rows that are not the aggressor's")
    for name, cells in flags.items():
        first, second = cells.drop_nulls().unique(maintain_order=True)
        if not (is_side(first, words_only=True) and is_side(second, words_only=True)):
            raise ValueError(
                f"{twice}; keep the aggressors' rows with "
                f"{log.advice('where', f'{name}={first}')}, or with {show(second)} in its place if "
                "that value marks them"
            )
    raise ValueError(
        f"{twice}, and no column says who was the aggressor; keep the rows of one side with "
        f"{flag('where')}, and infer the signs with {flag('infer')}"
    )


def _two_values(cells: pl.Series) -> pl.Series:
    """Blank all but the two commonest values, if the rest are rare, as auctions are."""
    usual = cells.is_in(cells.drop_nulls().value_counts(sort=True, name="rows")[:2, 0].implode())
    return cells.set(~usual.fill_null(False), None) if usual.sum() > 0.8 * cells.count() else cells


def _pairs_up(table: pl.DataFrame, cells: pl.Series) -> bool:
    """Whether the column has two values, which occur equally often in nearly every fill."""
    keys = [name for name in ("id", "time", "price", "size") if name in table]
    rows = table.head(5000).select(pl.col(keys), leg=cells.head(5000)).drop_nulls("leg")
    if "id" in keys and rows["id"].is_unique().all():  # Each leg may have a number of its own.
        keys.remove("id")
    elif {"id", "time", "price", "size"} <= {*keys}:  # Each leg may have its own stamp.
        keys.remove("time")
    if not {"id", "time"} & {*keys} or rows["leg"].n_unique() != 2:
        return False
    is_first = pl.col("leg") == pl.lit(rows["leg"][0])
    groups = rows.group_by(keys).agg(first=is_first.sum(), rows=pl.len())
    even = groups.filter(2 * pl.col("first") == pl.col("rows"))
    if not {"price", "size"} <= {*keys}:  # Coarse stamps alone could balance by chance.
        even = even.filter(rows=2)
    enough = 1 if "id" in keys else 2 if {"price", "size"} <= {*keys} else 10
    return even.height >= enough and even["rows"].sum() >= PAIRED * rows.height


def taker_mark(name: str, values: list[str]) -> str | None:
    """Which of two values marks the aggressor's own row, if they or the column's name say so."""
    words = {key(value): value for value in values}
    taker, maker = (
        bool(re.search(p, key(name))) for p in ("taker|crossed|aggress", "maker|passive")
    )
    if {*words} & _TAKERS and {*words} & _MAKERS:
        marks = {*words} & _TAKERS
    elif taker != maker and not re.search("buy|sell", key(name)) and {*words} & TRUE_WORDS:
        marks = {word for word in words if (word in TRUE_WORDS) == taker}
    else:
        return None
    return words[marks.pop()] if len(words) == 2 and len(marks) == 1 else None
