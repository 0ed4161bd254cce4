"""Tables that are not delimited text: Parquet, Arrow and JSON."""

import codecs
import json
import re
from collections.abc import Callable
from pathlib import Path
from typing import Any

import polars as pl

from .._messages import Refusal
from .unpacking import first_bytes


def _read_json(path: Path) -> pl.LazyFrame:
    """Records one to a line, or a list of records or of rows, which an object may wrap."""
    content = path.read_bytes().removeprefix(codecs.BOM_UTF8).replace(b"\r", b"\n")
    if b"NaN" in content:  # Python writes it, though it is not JSON. Text in quotes is spared.
        content = re.sub(rb'("(?:\\.|[^"\\])*")|NaN', lambda m: m[1] or b"null", content)
    if not re.match(rb"\s*\{[^\n]*\} *\n\s*\{", content):
        # As text, a number keeps every digit, and a column may mix numbers with words.
        document = json.loads(content, parse_float=str, parse_int=str)
        rows, *others = _lists(document) or [_records(document)]
        if others:
            raise Refusal("the JSON holds several lists of records; save the trades by themselves")
        records = (row if isinstance(row, dict) else dict(enumerate(row)) for row in rows)
        content = "\n".join(map(json.dumps, records)).encode()
    return pl.read_ndjson(content, infer_schema_length=None).lazy()


def _lists(node: Any) -> list[list[Any]]:
    if isinstance(node, dict):
        return [table for child in node.values() for table in _lists(child)]
    is_table = isinstance(node, list) and node and all(isinstance(r, dict | list) for r in node)
    return [node] if is_table else []


def _records(document: Any) -> list[Any]:
    """One record or, as pandas writes by default, an object of columns by their rows' labels."""
    if not isinstance(document, dict) or {*map(type, document.values())} != {dict}:
        return [document]
    labels = dict.fromkeys(label for column in document.values() for label in column)
    return [{name: column.get(label) for name, column in document.items()} for label in labels]


Readers = dict[bytes, tuple[str, Callable[[Path], pl.LazyFrame]]]  # by a file's first bytes
BINARY: Readers = {
    rb"PAR1": ("Parquet", lambda path: pl.scan_parquet(path, glob=False)),
    rb"ARROW1": ("Arrow", lambda path: pl.read_ipc(path.read_bytes()).lazy()),
    rb"\xff{4}": ("Arrow", lambda path: pl.read_ipc_stream(path.read_bytes()).lazy()),
}
JSON: Readers = {rb'(\xef\xbb\xbf)?(\s*(\[\s*)?\{\s*"|\s*\[\s*\[)': ("JSON", _read_json)}


def opened(path: Path, readers: Readers) -> tuple[pl.LazyFrame, int] | None:
    """The file's table and its number of rows, if it is for one of these readers."""
    start = first_bytes(path)
    for magic, (kind, read) in readers.items():
        if re.match(magic, start):
            try:
                frame = read(path)
                return frame, frame.select(pl.len()).collect().item()
            except (pl.exceptions.PolarsError, json.JSONDecodeError, RecursionError, OSError) as e:
                raise Refusal(f"this is a truncated or damaged {kind} file") from e
    return None
