"""One view of a table, whether it comes from text, Parquet or a data frame."""

import re
from collections.abc import Callable, Iterator, Mapping, Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np
import polars as pl

from .._messages import show

SAMPLE_ROWS, MOST_COLUMNS = 100, 1000
TOO_WIDE = (
    f"the table is over the limit of {MOST_COLUMNS:,} columns; keep those that describe the trades"
)
_FLATTEN = "if the trades are inside lists, read the frame that pandas.json_normalize makes of them"
UNUSED = "?"  # The prefix of a column that has no role, and is loaded only to be checked.


@dataclass(frozen=True)
class Sheet:
    """A table of which only the start has been read."""

    names: list[str]  # empty strings if there is no header
    sample: list[list[str]]  # the first rows, as text
    # Given a position for each role: those columns, and a column "row" that `locate` understands.
    load: Callable[[Mapping[str, int]], pl.DataFrame]
    locate: Callable[[int], str] = lambda row: f"row {row + 1}"
    separator: str = ","
    hint: str = ""  # what to try, if the names cannot be recognised

    def __post_init__(self) -> None:
        if len(self.names) > MOST_COLUMNS:
            raise ValueError(TOO_WIDE)


@dataclass(frozen=True)
class Clues:
    """What a later stage knows of trades, lent to find where a table starts in a text."""

    header_score: Callable[[Sequence[str]], int]  # how many of a row's cells name columns
    shape: Callable[[Sequence[str]], str | None]  # the layout with no header that a row fits
    is_side: Callable[[str], bool]


def _fields(cells: pl.Expr, name: str, kind: Any) -> Iterator[tuple[str, pl.Expr]]:
    """A column or, if it holds records, each of their fields under a name such as "hd.price"."""
    if isinstance(kind, pl.Struct):
        for i, field in enumerate(kind.fields):
            yield from _fields(cells.struct[i], f"{name}.{field.name}", field.dtype)
    else:
        yield name, cells


def flat(record: Mapping[Any, Any], prefix: str = "") -> dict[str, Any]:
    """The same for one record that Python holds."""
    fields = {}
    for name, value in record.items():
        name = f"{prefix}{name}"
        fields.update(flat(value, f"{name}.") if isinstance(value, dict) else {name: value})
    return fields


def polars_sheet(frame: pl.LazyFrame, names: list[str] | None = None) -> Sheet:
    """The sheet of a Polars frame or a container. `names` may repeat, as the frame's cannot."""
    if names is None:
        fields = [
            f
            for i, item in enumerate(frame.collect_schema().items())
            for f in _fields(pl.nth(i), *item)
        ]
        names = [name for name, _ in fields]
        frame = frame.select(cells.alias(str(i)) for i, (_, cells) in enumerate(fields))
    head = frame.head(SAMPLE_ROWS).collect()
    plain = [not (kind.is_nested() or kind in (pl.Object, pl.Binary)) for kind in head.dtypes]

    def load(columns: Mapping[str, int]) -> pl.DataFrame:
        for role, at in columns.items():
            if not (plain[at] or role.startswith(UNUSED)):
                raise ValueError(
                    f"the column {show(names[at])} does not hold plain values; {_FLATTEN}"
                )
        chosen = {role: pl.nth(at) for role, at in columns.items() if plain[at]}
        return frame.select(**chosen).with_row_index("row").collect()

    # pandas and Polars make up names for a file with no header.
    made_up = all(re.fullmatch(r"(column_)?\d\d?", name) for name in names)
    sample = [["" if cell is None else str(cell) for cell in row] for row in head.rows()]
    return Sheet(
        [""] * len(names) if made_up else names, sample, load, hint="" if all(plain) else _FLATTEN
    )


def pandas_sheet(frame: Any) -> Sheet:
    """The sheet of a pandas frame. Polars' own conversion would need pyarrow."""
    columns = []
    for name, cells in frame.items():
        if cells.dtype == object and any(
            isinstance(cell, dict) for cell in cells.iloc[:SAMPLE_ROWS]
        ):
            columns += type(frame)([flat({name: cell}) for cell in cells], dtype=object).items()
        else:
            columns.append((str(name), cells))
    for level, name in enumerate(frame.index.names):
        index, label = frame.index.get_level_values(level), str(name or "time")
        if (name is not None or index.dtype.kind in "mM") and label not in dict(columns):
            columns.append((label, index.to_series()))
    converted = {str(i): from_pandas(cells) for i, (_, cells) in enumerate(columns)}
    return polars_sheet(pl.LazyFrame(converted), [name for name, _ in columns])


def from_pandas(cells: Any) -> pl.Series:
    if getattr(cells.dtype, "tz", None):
        return from_pandas(cells.dt.tz_convert(None)).dt.replace_time_zone("UTC")
    if (
        isinstance(cells.dtype, np.dtype)
        and cells.dtype.kind in "mMbiuf"
        and cells.dtype.itemsize <= 8
    ):
        seconds = cells.dtype.kind in "mM" and cells.dt.unit == "s"  # Polars has no such unit.
        return pl.Series(
            (cells.dt.as_unit("ms") if seconds else cells).to_numpy(), nan_to_null=True
        )
    pairs = zip(cells.tolist(), cells.isna().tolist(), strict=True)
    return pl.Series([None if gap else str(cell) for cell, gap in pairs], dtype=pl.String)


def unused_columns(table: pl.DataFrame) -> dict[str, pl.Series]:
    """The columns that no role uses, by what an option would call them."""
    return {name[1:]: table[name] for name in table.columns if name[0] == UNUSED}


def as_text(cells: pl.Series) -> pl.Series:
    """Any plain column as text. Polars will not cast a duration."""
    return (cells.to_physical() if cells.dtype == pl.Duration else cells).cast(pl.String)


def trim(cells: pl.Series) -> pl.Series:
    """Text without the spaces and padding around it."""
    return as_text(cells).str.strip_chars(" \t\r\n\0\xa0\u3000\ufeff")
