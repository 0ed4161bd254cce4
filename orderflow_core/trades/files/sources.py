"""Each table in what the user gave: a frame, a file, or several in an archive."""

import io
import os
import re
import sys
import tempfile
from collections.abc import Iterator, Sequence
from dataclasses import replace
from pathlib import Path
from typing import Any, Protocol

import polars as pl

from .._messages import Log, blame, printable
from .._options import Options
from .archives import Unpacker, first_bytes
from .containers import container_sheet, is_binary, workbook_as_text
from .encodings import as_utf8
from .sheets import Clues, Sheet, pandas_sheet, polars_sheet
from .text import text_sheet

# A frame counts against the size limit as the same rows would as text.
_BYTES_PER_ROW = 80


class _PandasFrame(Protocol):
    @property
    def iloc(self) -> Any: ...


_Path = str | os.PathLike[str]
Source = _Path | Sequence[_Path] | pl.DataFrame | pl.LazyFrame | _PandasFrame


def sheets(
    source: Any, clues: Clues, options: Options, log: Log
) -> Iterator[tuple[str, Sheet, bool]]:
    """Each sheet with its name, and whether it is the only one. Load it before taking the next."""
    pandas = sys.modules.get("pandas")  # if it is not loaded, this is not one of its frames
    ours = isinstance(source, pl.DataFrame | pl.LazyFrame)
    if ours or (pandas and isinstance(source, pandas.DataFrame)):
        with blame("data frame"):
            sheet = polars_sheet(source.lazy()) if ours else pandas_sheet(source)
        yield "data frame", sheet, True
        return
    several = isinstance(source, list | tuple | Iterator) and not isinstance(source, io.IOBase)
    paths = list(source) if several else [source]
    for path in paths:
        if not isinstance(path, str | os.PathLike):
            raise TypeError(_wrong_source(path, several))
    if not paths:
        raise ValueError("the list of files is empty")
    with tempfile.TemporaryDirectory() as scratch:
        unpacker = Unpacker(Path(scratch), log)
        for path in paths:
            given = Path(path).expanduser()
            for name, plain in unpacker.files(given):
                alone = len(paths) == 1 and name == printable(given.name)
                yield name, _sheet(name, plain, unpacker, clues, options), alone


def _wrong_source(item: object, in_list: bool) -> str:
    kind = f"{'a list of ' if in_list else ''}{type(item).__name__}"
    if isinstance(item, io.IOBase):
        advice = "give the file's path, or load it with polars.read_csv"
    elif type(item).__name__.endswith("Frame"):
        advice = "join the frames first, with polars.concat or pandas.concat"
    else:
        advice = "put bare signs in a frame, as in polars.DataFrame({'sign': signs})"
    return f"expected a path, a list of paths, or a pandas or Polars frame, not {kind}; {advice}"


def _sheet(name: str, path: Path, unpacker: Unpacker, clues: Clues, options: Options) -> Sheet:
    start, scratch, hint = first_bytes(path), unpacker.scratch, ""
    with blame(name):
        if re.match(rb"(?s)(PK|\xd0\xcf\x11\xe0).*\0", start):
            path = workbook_as_text(path, scratch / "sheet")
            options = replace(options, separator=None)
        elif not is_binary(start):
            path, hint = as_utf8(path, scratch / "text", options.encoding, unpacker.log)
        if not (found := container_sheet(path)):
            return replace(text_sheet(path, scratch, clues, options, unpacker.log), hint=hint)
    sheet, rows = found
    unpacker.spend(name, max(0, rows * _BYTES_PER_ROW - path.stat().st_size))
    return sheet
