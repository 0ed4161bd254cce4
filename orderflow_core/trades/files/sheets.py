"""One view of a table, whether it comes from text, a container or a data frame."""

import re
from collections.abc import Callable, Iterator, Mapping
from dataclasses import dataclass
from typing import Any

import numpy as np
import polars as pl

from .._messages import Refusal, show

SAMPLE_ROWS, MOST_COLUMNS = 100, 1000
UNUSED = "?"  # The prefix of a column that has no role, and is loaded only to be checked.


@dataclass(frozen=True)
class Sheet:
    """A table of which only the start has been read."""

    names: list[str]  # empty strings if there is no header
    sample: list[list[str]]  # the first rows, as text
    # Given a position for each role: those columns, and "row", the number of each row or line.
    load: Callable[[Mapping[str, int]], pl.DataFrame]
    separator: str = ""  # Only a text has one.


def check_width(columns: int) -> None:
    if columns > MOST_COLUMNS:
        raise Refusal(f"the table is over the limit of {MOST_COLUMNS:,} columns; keep fewer")


def _fields(cells: pl.Expr, name: str, kind: Any) -> Iterator[tuple[str, pl.Expr]]:
    """A column or, if it holds records, each of their fields under a name such as "hd.price"."""
    if isinstance(kind, pl.Struct):
        for i, field in enumerate(kind.fields):
            yield from _fields(cells.struct[i], f"{name}.{field.name}", field.dtype)
    else:
        yield name, cells


def polars_sheet(frame: pl.LazyFrame, labels: list[str] | None = None) -> Sheet:
    """The sheet of a frame. `labels` replace its names, and unlike those they may repeat."""
    schema = frame.collect_schema()
    columns = enumerate(zip(labels or schema, schema.values(), strict=True))
    fields = [field for i, column in columns for field in _fields(pl.nth(i), *column)]
    check_width(len(fields))
    names = [name for name, _ in fields]
    frame = frame.select(cells.alias(str(i)) for i, (_, cells) in enumerate(fields))
    head = frame.head(SAMPLE_ROWS).collect()
    plain = [not (kind.is_nested() or kind in (pl.Object, pl.Binary)) for kind in head.dtypes]

    def load(columns: Mapping[str, int]) -> pl.DataFrame:
        for role, at in columns.items():
            if not (plain[at] or role.startswith(UNUSED)):
                raise Refusal(f"the column {show(names[at])} holds lists, and not plain values")
        chosen = {role: str(at) for role, at in columns.items() if plain[at]}
        return frame.select(**chosen).with_row_index("row", 1).collect()

    # pandas and Polars make up names for a file with no header.
    made_up = all(re.fullmatch(r"(column_)?\d\d?", name) for name in names)
    sample = [["" if cell is None else str(cell) for cell in row] for row in head.rows()]
    return Sheet([""] * len(names) if made_up else names, sample, load)


def pandas_sheet(frame: Any) -> Sheet:
    """The sheet of a pandas frame. Polars' own conversion would need pyarrow."""
    # Of two levels of names, as in ("IBM US Equity", "value"), the last says what a column holds.
    columns = [(str(n[-1] if isinstance(n, tuple) else n), cells) for n, cells in frame.items()]
    for level, name in enumerate(frame.index.names):
        index, label = frame.index.get_level_values(level), str(name or "time")
        if (name is not None or index.dtype.kind in "mM") and label not in dict(columns):
            columns.append((label, index.to_series()))
    converted = {str(i): _from_pandas(cells) for i, (_, cells) in enumerate(columns)}
    return polars_sheet(pl.LazyFrame(converted), [name for name, _ in columns])


def _from_pandas(cells: Any) -> pl.Series:
    kind = cells.dtype
    if getattr(kind, "tz", None):
        return _from_pandas(cells.dt.tz_convert(None)).dt.replace_time_zone("UTC")
    if isinstance(kind, np.dtype) and kind.kind in "mMbiuf" and kind.itemsize <= 8:
        seconds = kind.kind in "mM" and cells.dt.unit == "s"  # Polars has no such unit.
        values = (cells.dt.as_unit("ms") if seconds else cells).to_numpy()
        return pl.Series(values, nan_to_null=True)
    values = cells.astype(object).where(cells.notna(), None).tolist()
    if any(values) and all(isinstance(value, dict | None) for value in values):
        return pl.Series(values, strict=False)
    return pl.Series([None if value is None else str(value) for value in values], dtype=pl.String)


def unused_columns(table: pl.DataFrame) -> dict[str, pl.Series]:
    """The columns that no role uses, as text, by what an option would call them."""
    return {cells.name[1:]: trim(cells).fill_null("") for cells in table if cells.name[0] == UNUSED}


def trim(cells: pl.Series) -> pl.Series:
    """Any plain column as text, without the spaces and padding around it."""
    text = (cells.to_physical() if cells.dtype == pl.Duration else cells).cast(pl.String)
    return text.str.strip_chars(" \t\r\n\0\xa0\u3000\ufeff")
