"""Each table in what the user gave: a frame, a file, or several in an archive."""

import codecs
import io
import os
import re
import sys
import tempfile
from collections.abc import Iterator, Sequence
from pathlib import Path
from typing import Any, Protocol

import polars as pl

from ..._util.progress import progress_bar
from .._messages import Log, Refusal, blame, flag, printable
from .._options import Options
from .containers import BINARY, JSON, opened
from .decoding import WORKBOOK, encoding_of, workbook_sheets
from .sheets import SAMPLE_ROWS, Sheet, pandas_sheet, polars_sheet
from .text import Clues, text_sheet
from .unpacking import Unpacker, first_bytes

_BYTES_PER_ROW = 80  # A container counts against the limit as the same rows would as text.


class _PandasFrame(Protocol):
    @property
    def iloc(self) -> Any: ...


_Path = str | os.PathLike[str]
Source = _Path | Sequence[_Path] | pl.DataFrame | pl.LazyFrame | _PandasFrame


def is_frame(source: object) -> bool:
    pandas = sys.modules.get("pandas")  # If it is not loaded, this is not one of its frames.
    return isinstance(source, (pl.DataFrame, pl.LazyFrame, getattr(pandas, "DataFrame", ())))


def sheets(source: Any, clues: Clues, options: Options, log: Log) -> Iterator[tuple[str, Sheet]]:
    """Each sheet with its name. Load it before taking the next."""
    if is_frame(source):
        with blame("data frame"):
            sheet = pandas_sheet(source) if hasattr(source, "iloc") else polars_sheet(source.lazy())
        yield "data frame", sheet
        return
    paths = _paths(source)
    with tempfile.TemporaryDirectory() as scratch, progress_bar(len(paths), "file") as advance:
        unpacker = Unpacker(Path(scratch), log)
        for path in paths:
            name = printable(path.name or path)
            with blame(name):
                files = unpacker.files(path)
            for member, plain in files:
                with blame(name + member):
                    sheet = _sheet(plain, unpacker, clues, options)
                yield name + member, sheet
            advance(1)


def _paths(source: Any) -> list[Path]:
    several = isinstance(source, list | tuple | Iterator) and not isinstance(source, io.IOBase)
    paths = list(source) if several else [source]
    if not paths:
        raise ValueError("the list of files is empty")
    for path in paths:
        if not isinstance(path, str | os.PathLike):
            raise TypeError(
                "expected a path, a list of paths, or one pandas or Polars frame, not "
                f"{'a list of ' if several else ''}{type(path).__name__}; bare signs go in a "
                "frame, as in polars.DataFrame({'sign': signs})"
            )
        if not Path(path).expanduser().exists():
            raise FileNotFoundError(f"no such file: {printable(path)}")
    return [Path(path).expanduser() for path in paths]


def _sheet(path: Path, unpacker: Unpacker, clues: Clues, options: Options) -> Sheet:
    copy, separator = unpacker.scratch / "text", options.separator
    if first_bytes(path).startswith(WORKBOOK):  # As text, its titles and totals are understood.
        cells = workbook_sheets(path.read_bytes())
        if cells[1:]:  # The others may hold a cover or notes.
            heads = ((s, s.head(SAMPLE_ROWS).fill_null("").rows()) for s in cells)
            cells = [sheet for sheet, rows in heads if max(map(clues.header_score, rows)) > 1]
        if len(cells) != 1:
            raise Refusal("the workbook must have one sheet of trades; save that sheet as CSV")
        cells[0].write_csv(copy, include_header=False, separator="\t")
        path, separator = copy, None
    elif not opened(path, BINARY):
        path = _as_utf8(path, copy, options.encoding, unpacker.log)
    if not (found := opened(path, BINARY | JSON)):
        return text_sheet(path, unpacker.scratch, separator, clues, options, unpacker.log)
    frame, rows = found
    unpacker.spend(max(0, rows * _BYTES_PER_ROW - path.stat().st_size))
    return polars_sheet(frame)


def _as_utf8(path: Path, copy: Path, given: str | None, log: Log) -> Path:
    """The file itself, or a copy in UTF-8."""
    with path.open("rb") as file:  # Only a stretch that is not plain ASCII shows the encoding.
        blocks = iter(lambda: file.read(2**16), b"")
        block = next((b for b in blocks if not b.isascii() or b"\0" in b), b"")
        block += b"" if b"\0" in block else file.readline(2**16)  # Cut no character in two.
    encoding = given or (encoding_of(block) if block else "utf-8")
    if encoding is None or re.match(rb"(?i)\s*<(!doctype|html|\?xml)|%PDF", first_bytes(path)):
        raise Refusal(
            "this is binary data or a web page, and not a table; load it with its own program, "
            f"and save it as CSV or Parquet. If it is text, give {flag('encoding')}"
        )
    if encoding.lower() in ("utf-8", "utf-8-sig"):
        return path
    log.note(f"The text is read as {encoding}. If names look wrong, give {flag('encoding')}.")
    # A guessed code page may lack a letter of the true one. Its escape still keeps names apart.
    errors = "strict" if given or "utf" in encoding.lower() else "backslashreplace"
    with path.open("rb") as file, copy.open("wb") as out:
        text = codecs.iterdecode(iter(lambda: file.read(2**18), b""), encoding, errors)
        out.writelines(map(str.encode, text))
    return copy
