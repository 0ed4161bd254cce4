"""Delimited text: its separator, and where its table starts and ends."""

import csv
import io
import os
import re
import shutil
from collections.abc import Callable, Sequence
from dataclasses import dataclass
from itertools import takewhile
from pathlib import Path
from statistics import mode

import polars as pl

from .._messages import Log, Refusal, flag, show
from .._options import Options
from .rows import Rows
from .sheets import SAMPLE_ROWS, Sheet, check_width, polars_sheet
from .unpacking import first_bytes

_HEAD, _LONGEST_LINE = 2**19, 100_000
_CLOSING = r"(?i)\W*(\d[\d,]* (rows?|records?|trades?)|end|eof|trailer|trl|footer|count)\b"

Cells = list[list[str]]


@dataclass(frozen=True)
class Clues:
    """What tells a header from a title, and from the rows below it."""

    header_score: Callable[[Sequence[str]], int]  # how many of a row's cells name columns
    shape: Callable[[Sequence[str]], str | None]  # the layout with no header that a row fits
    is_side: Callable[[str], bool]


def text_sheet(
    path: Path, scratch: Path, given: str | None, clues: Clues, options: Options, log: Log
) -> Sheet:
    """Find the table in a text, whose separator may be `given`."""
    start = first_bytes(path, _HEAD)
    head = start.decode(errors="ignore").lstrip("\ufeff")
    if not head.strip() or re.fullmatch(
        r"([-+]?1(\.0)?[,; \t]+){3,}[-+1.0]*", head.strip("[] \r\n")
    ):
        signs = re.findall(r"[^][,;\s\ufeff]+", path.read_text("utf-8"))  # all on one line
        return polars_sheet(pl.LazyFrame({"0": signs}))
    _check_line_lengths(path)
    lines = io.StringIO(head, newline=None).readlines()
    lines = lines[: -1 if len(start) == _HEAD and lines[1:] else None][: 2 * SAMPLE_ROWS]
    check_width(max(map(lines[0].count, ",;\t|")))  # before the slow search
    separator = given or _separator(lines, clues, options)
    if given and given not in head and re.search(r"[,;\t|]", head):
        raise Refusal(f"{flag('separator')} is {show(given)}, which is not in the text")
    rows = _split(lines, separator)
    header, first, _ = _find_table(rows, clues, options)
    if header is None and _is_numbering(rows[first]):
        header, first = first, first + 1
    sample = [row for row in rows[first:] if _width(row)]
    if sample[1:] and (trailer := _trailer(path, sample[0], separator)):
        closing = [row for row in _split(trailer.decode().splitlines(), separator) if _width(row)]
        log.tallies["Closing lines skipped"] += len(closing)
        sample = [row for row in sample if row not in closing]
        path = shutil.copyfile(path, scratch / "body")
        os.truncate(path, path.stat().st_size - len(trailer))
    if header is None or _is_numbering(rows[header]):
        names = [""] * mode(map(len, sample or [[]]))
    else:
        names = [name.strip() for name in rows[header]]
    names = names[: max(map(_width, [names, *sample]))]  # A last separator makes no column.
    check_width(len(names))
    for line, row in enumerate(rows[: first if header is None else header], 1):
        if _width(row) == len(names) > 1 and row[0].strip() and _is_data(row, clues):
            raise Refusal(f"line {line}: this looks like a trade, but it is above the header")
        log.tallies["Lines above the table skipped"] += _width(row) > 0
    sample = [(row + [""] * len(names))[: len(names)] for row in sample[:SAMPLE_ROWS]]
    points = separator == "," and options.decimal != ","
    body = Rows(path, separator, first, sample, '"' in "".join(lines[first:]), points, log)
    plain = separator.isascii() and separator != " " and not re.search("\r[^\n]", head)
    return Sheet(names, sample, body.load if plain else body.load_carefully, separator)


def _check_line_lengths(path: Path) -> None:
    with path.open("rb") as file:
        while len(block := file.read(_LONGEST_LINE + 1)) > _LONGEST_LINE:
            if not (end := block.rfind(b"\n") + 1 or block.rfind(b"\r") + 1):
                raise Refusal(f"a line is over the limit of {_LONGEST_LINE:,} bytes")
            file.seek(end - len(block), os.SEEK_CUR)


def _is_numbering(row: list[str]) -> bool:
    """pandas heads unnamed columns 0, 1, 2, after a blank for its index."""
    row = row[1:] if row[:1] == [""] else row
    return len(row) > 2 and row == [str(i) for i in range(len(row))]


def _trailer(path: Path, row: list[str], separator: str) -> bytes:
    """The last lines, if they close the file and are not rows that were cut short."""
    with path.open("rb") as file:
        file.seek(max(0, path.stat().st_size - 2000))
        lines = file.read().splitlines(keepends=True)[1:]

    def closes(line: bytes) -> bool:
        cells = _split([line.decode().strip()], separator)[0] or [""]
        sentence = re.match(r"[^\W\d]+:? \S", cells[0]) and row[0][:1].isdigit()
        closing = sentence or re.match(_CLOSING, cells[0])
        return not _width(cells) or bool(closing and _width(cells) < _width(row))

    trailer = b"".join([*takewhile(closes, reversed(lines))][::-1])
    return trailer if re.search(rb"\w", trailer) else b""


def _width(row: list[str]) -> int:
    return next((i for i in range(len(row), 0, -1) if row[i - 1].strip()), 0)


def _split(lines: list[str], separator: str) -> Cells:
    """The cells of each line by itself, so that a stray quote in a title harms nothing."""
    alone = ([line.strip(" \n")] for line in lines)
    return [next(csv.reader(line, delimiter=separator, skipinitialspace=True)) for line in alone]


def _separator(lines: list[str], clues: Clues, options: Options) -> str:
    """The separator that reveals a header or a known format, or else splits most lines."""
    if declared := re.fullmatch(r'"?sep=([^"\n])"?\s*', lines[0], re.I):
        return declared[1]

    def merit(separator: str) -> tuple[int, bool, int]:
        rows = _split(lines, separator)
        _, first, score = _find_table(rows, clues, options)
        widths = [len(row) for row in rows[first:] if _width(row)] or [len(rows[first - 1])]
        splits = 2 * sum(width > 1 for width in widths) >= len(widths)
        score = score if splits or separator == "," else -1
        # Spaces also part the words of a title, and a date from its time.
        return min(score, 2), splits and separator != " ", score

    marks = [mark for mark in "\t;|, " if mark == "," or mark in "".join(lines)]
    return max(marks, key=merit) if marks[1:] else ","


def _find_table(rows: Cells, clues: Clues, options: Options) -> tuple[int | None, int, int]:
    """The index of the header if there is one, that of the first row, and a score of belief."""
    shaped = next((i for i, row in enumerate(rows[:SAMPLE_ROWS]) if clues.shape(row)), None)
    scores = [clues.header_score(row) for row in rows[:SAMPLE_ROWS][:shaped]]
    best = max(scores, default=0)
    header = scores.index(best) if best else None
    if shaped is not None and (header is None or _width(rows[header]) < _width(rows[shaped])):
        first, best = shaped, 1 if clues.shape(rows[shaped]) == "signs" else 3
        # A damaged first row is an error to report, not a title to skip.
        while first and _is_data(rows[first - 1], clues):
            first -= 1
    elif header is not None and (best > 1 or not options.columns):
        return header, header + 1, best
    else:
        first = next((i for i, row in enumerate(rows) if _is_data(row, clues)), 0)
    above = [i for i in range(first) if _width(rows[i])]
    headed = above and _width(rows[above[-1]]) == _width(rows[first])
    return above[-1] if headed else None, first, best


def _is_data(row: list[str], clues: Clues) -> bool:
    values = sum(bool(re.match(r"\s*[-+]?\d", cell)) or clues.is_side(cell) for cell in row)
    return 2 * values > _width(row) or (values > 1 and not row[0].strip()[:1].isalpha())
