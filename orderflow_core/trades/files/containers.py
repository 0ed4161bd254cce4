"""Tables that are not delimited text: Parquet, Arrow, JSON and workbooks."""

import codecs
import json
import re
from collections.abc import Callable
from decimal import Decimal
from pathlib import Path
from typing import Any

import polars as pl

from .._messages import show_all
from .archives import first_bytes
from .sheets import Sheet, flat, polars_sheet


def _scan_json(path: Path) -> pl.LazyFrame:
    """Records one to a line, or a list of records or of rows, which an object may wrap."""
    content = path.read_bytes().removeprefix(codecs.BOM_UTF8)
    if re.match(rb"\s*\{[^\n]*\}[ \r]*\n\s*\{", content):
        return pl.read_ndjson(content, infer_schema_length=None).lazy()
    # As text, a number keeps every digit, and a column may mix numbers with words.
    document = json.loads(content, parse_float=str, parse_int=str)
    table, *others = _tables(document) or [_records(document)]
    if others:
        raise ValueError("the JSON holds several lists of records; save the trades by themselves")
    rows = [flat(row if isinstance(row, dict) else dict(enumerate(row))) for row in table]
    names = dict.fromkeys(name for row in rows for name in row)
    return pl.LazyFrame({name: _cells([row.get(name) for row in rows]) for name in names})


def _records(document: Any) -> list[Any]:
    """One record or, as pandas writes by default, an object of columns by their rows' labels."""
    if not isinstance(document, dict) or {*map(type, document.values())} != {dict}:
        return [document]
    labels = dict.fromkeys(label for column in document.values() for label in column)
    return [{name: column.get(label) for name, column in document.items()} for label in labels]


def _cells(values: list[Any]) -> pl.Series:
    if any(isinstance(value, list) for value in values):
        return pl.Series([None] * len(values), dtype=pl.Binary)  # No role can have it.
    return pl.Series([None if value is None else str(value) for value in values], dtype=pl.String)


def _tables(node: Any) -> list[list[Any]]:
    if isinstance(node, dict):
        return [table for child in node.values() for table in _tables(child)]
    is_table = isinstance(node, list) and node and all(isinstance(r, dict | list) for r in node)
    return [node] if is_table else []


_Container = tuple[str, bytes, Callable[[Path], pl.LazyFrame]]  # its name, its start, its reader
_BINARY: list[_Container] = [
    ("Parquet", rb"PAR1", lambda path: pl.scan_parquet(path, glob=False)),
    ("Arrow", rb"ARROW1", lambda path: pl.read_ipc(path.read_bytes()).lazy()),
    ("Arrow", rb"\xff{4}", lambda path: pl.read_ipc_stream(path.read_bytes()).lazy()),
]
_JSON: _Container = ("JSON", rb'(\xef\xbb\xbf)?(\s*(\[\s*)?\{\s*"|\s*\[\s*\[)', _scan_json)


def is_binary(start: bytes) -> bool:
    """Whether a file is a container that must not be decoded as text."""
    return any(re.match(magic, start) for _, magic, _ in _BINARY)


def container_sheet(path: Path) -> tuple[Sheet, int] | None:
    """The sheet and its number of rows, if the file is one of the containers."""
    start = first_bytes(path)
    for kind, magic, scan in (*_BINARY, _JSON):
        if re.match(magic, start):
            try:
                frame = scan(path)
                return polars_sheet(frame), frame.select(pl.len()).collect().item()
            except (pl.exceptions.PolarsError, json.JSONDecodeError, RecursionError, OSError) as e:
                raise ValueError(f"this is a truncated or damaged {kind} file") from e
    return None


def workbook_as_text(path: Path, copy: Path) -> Path:
    """Write its one sheet as text, where a title above the table or a total below is understood."""
    import fastexcel

    try:
        book = fastexcel.read_excel(path.read_bytes())
        every = (
            book.load_sheet(name, header_row=None, dtypes="string") for name in book.sheet_names
        )
        filled = [sheet for sheet in every if sheet.height]
    except fastexcel.FastExcelError as error:
        raise ValueError(
            "this is not a workbook that can be read; save the sheet as CSV"
        ) from error
    if len(filled) != 1:
        names = show_all(sheet.name for sheet in filled) or "none"
        raise ValueError(
            f"the workbook must have one sheet with cells, not {names}; save the sheet as CSV"
        )
    numbers = book.load_sheet(filled[0].name, header_row=None, dtypes="float").to_polars()
    cells = pl.DataFrame(list(map(_unrounded, filled[0].to_polars(), numbers)))
    cells.write_csv(copy, include_header=False, separator="\t")
    return copy


def _unrounded(text: pl.Series, numbers: pl.Series) -> pl.Series:
    """As text, a number comes with only nine decimals. Restore the 15 digits that Excel shows."""
    rounded = (text.cast(pl.Float64, strict=False) != numbers).arg_true()
    digits = [f"{Decimal(f'{number:.15g}'):f}" for number in numbers.gather(rounded)]
    return text.scatter(rounded, pl.Series(digits, dtype=pl.String))
