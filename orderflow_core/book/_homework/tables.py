"""Tables with a row for each student, as spreadsheets open and save them."""

import csv
import io
import re
import unicodedata
from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass, replace
from functools import partial
from pathlib import Path

from ...trades._messages import blame
from ...trades.files.decoding import WESTERN, WORKBOOK, encoding_of, workbook_sheets
from .questions import COLUMNS, MARKET

_TABLES = (".csv", ".tsv", ".txt", ".xlsx", ".xls", ".ods", ".zip")
# The homework's own files, hidden files, and a spreadsheet's locks.
_NOT_ANSWERS = re.compile(r"(trades|key|marks(-\d+)?)\.csv|(questions|.*-feedback)\.txt|(\.|~\$).*")
_Cells = list[list[str]]


@dataclass(frozen=True)
class Row:
    """One student's cells by column. `overflows` if some of them lie under no heading.

    `time` is when the answers were last saved or, in the key, when the market was first made.
    """

    place: str
    cells: dict[str, str]
    overflows: bool = False
    time: float | None = None

    @property
    def student(self) -> str:
        return re.sub(r"^'(?=[-=+@])", "", self.cells["student"])  # Undoes `as_csv`.


def identity(name: str) -> str:
    """What is left of a name when a keyboard or a spreadsheet has had its way with it."""
    name = " ".join(unicodedata.normalize("NFKC", name).casefold().replace("’", "'").split())
    name = name.lstrip("'")
    return str(int(name)) if name.isdecimal() else name  # A spreadsheet saves 007 as 7.


def as_csv(header: Sequence[str], rows: Iterable[Sequence[object]]) -> bytes:
    """Rows that begin with a name, for a spreadsheet to open.

    An apostrophe stops it from running a name as a formula, and the byte-order mark makes it
    read accents correctly.
    """
    text = io.StringIO()
    safe = ([re.sub(r"^(?=[-=+@])", "'", str(name)), *rest] for name, *rest in rows)
    csv.writer(text).writerows([header, *safe])
    return text.getvalue().encode("utf-8-sig")


def read_answers(path: Path) -> tuple[list[Row], list[str]]:
    """The rows of a file or of a folder's files, and the faults of those that cannot be read."""
    if not path.exists():
        raise FileNotFoundError(f"there are no answers at {path.absolute()}")
    if not path.is_dir():
        return read_rows(path), []
    rows, faults = [], []
    for file in sorted(path.rglob("*")):
        parts = file.relative_to(path).parts
        if file.is_dir() or any(map(_NOT_ANSWERS.fullmatch, parts)):
            continue
        try:
            if file.suffix.lower() not in _TABLES:
                raise ValueError(f"{file} is neither a CSV file nor a workbook")
            rows += [replace(r, place="/".join([*parts[:-1], r.place])) for r in read_rows(file)]
        except (ValueError, OSError) as error:
            faults.append(f"Not read: {error}.")
    return rows, faults


def read_rows(path: Path, columns: Sequence[str] = COLUMNS) -> list[Row]:
    """The rows under the header that names `columns`. Titles and other columns are ignored."""
    data = path.read_bytes()
    if path.suffix.lower() == ".zip":
        raise ValueError(f"{path} is a zip archive; unpack it, and give the folder")
    workbook = data.startswith(WORKBOOK)
    grids = _sheets(data, path) if workbook else _splits(data)
    lines = [
        (cells, line, [cell.strip().casefold() for cell in row])
        for cells in map(_unpacked, grids)
        for line, row in enumerate(cells, start=1)
    ]
    whole = [found for found in lines if set(columns) <= set(found[2])]
    if not whole:
        lacking = [[c for c in columns if c not in names] for _, _, names in lines]
        fewest = min([list(columns), *lacking], key=len)
        raise ValueError(
            f"{path} has no column named {', '.join(fewest)}; "
            f"its header must name {', '.join(columns)}"
        )
    cells, first, names = max(whole, key=lambda found: MARKET in found[2])
    if workbook and any(other is not cells for other, _, _ in whole):
        raise ValueError(f"{path} has several sheets of answers; keep one of them")
    if twice := [column for column in columns if names.count(column) > 1]:
        raise ValueError(f"{path} has more than one column named {twice[0]}; keep one of them")
    saved = path.stat().st_mtime
    headers, rows = {line for grid, line, _ in whole if grid is cells}, []
    for line, row in enumerate(cells[first:], start=first + 1):
        row = [cell.strip() for cell in row] + [""] * len(names)
        if any(row) and line not in headers:  # Pasting files together repeats the header.
            # A decimal comma in a file of commas pushes the later cells out of their columns.
            last = max(i for i, name in enumerate(names) if name)
            named = {
                column: row[names.index(column)] for column in (*columns, MARKET) if column in names
            }
            rows.append(Row(f"{path.name}, row {line}", named, any(row[last + 1 :]), saved))
    return rows


def _unpacked(cells: _Cells) -> _Cells:
    """A form that a spreadsheet showed as one column, with each row's commas in its first cell.

    The answers were typed between those commas, or in the cells to the right.
    """
    headers = [[",".join(COLUMNS)], [",".join((*COLUMNS, MARKET))]]
    if not any(row[:1] in headers and not any(row[1:]) for row in cells):
        return cells
    rows = []
    for first, *beside in (row or [""] for row in cells):
        name, *between = next(csv.reader([" ".join(first.splitlines())])) or [""]
        asked = len(COLUMNS) - 1
        if not any(between[:asked]):  # The answers are beside it, and go before the market's code.
            beside += [""] * asked
            between, beside = beside[:asked] + between[asked:], beside[asked:]
        rows.append([name, *between, *beside])
    return rows


def _sheets(data: bytes, path: Path) -> list[_Cells]:
    with blame(str(path)):
        sheets = workbook_sheets(data)
    return [[[cell or "" for cell in row] for row in sheet.rows()] for sheet in sheets]


def _splits(data: bytes) -> Iterator[_Cells]:
    """The text cut at each likely separator. Only the right one will reveal the header."""
    text = data.decode(encoding_of(data, WESTERN) or "utf-8", "replace")
    lines = io.StringIO(text.replace("\ufeff", ""), newline=None).readlines()
    for separator in ",;\t|":
        split = partial(csv.reader, delimiter=separator, skipinitialspace=True)
        try:
            yield list(split(lines, strict=True))
        except csv.Error:  # A stray quotation mark must not swallow the rows below it.
            yield [next(split([line[: csv.field_size_limit()]])) for line in lines]
