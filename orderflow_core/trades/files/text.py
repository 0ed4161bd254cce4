"""Delimited text: its separator, and where its table starts."""

import csv
import io
import os
import re
import shutil
from itertools import takewhile
from pathlib import Path
from statistics import mode

import polars as pl

from .._messages import Log, flag, show
from .._options import Options
from .archives import first_bytes
from .encodings import blocks
from .rows import Rows
from .sheets import MOST_COLUMNS, SAMPLE_ROWS, TOO_WIDE, Clues, Sheet, polars_sheet

_HEAD, _LONGEST_LINE = 2**19, 100_000
_CLOSING = r"(?i)\W*(\d[\d,]* (rows?|records?|trades?)|end|eof|trailer|trl|footer|count)\b"

Cells = list[list[str]]


def text_sheet(path: Path, scratch: Path, clues: Clues, options: Options, log: Log) -> Sheet:
    """Find the table in a text."""
    start = first_bytes(path, _HEAD)
    head = start.decode(errors="ignore").lstrip("\ufeff")
    if not head.strip():
        return polars_sheet(pl.LazyFrame())
    if re.fullmatch(r"([-+]?1(\.0)?[,; \t]+){3,}[-+1.0]*", head.strip("[] \r\n")):
        cells = re.findall(r"[^][,;\s\ufeff]+", path.read_text("utf-8"))  # signs on one line
        return polars_sheet(pl.LazyFrame({"0": cells}))
    _check_line_lengths(path)
    lines = io.StringIO(head, newline=None).readlines()
    lines = lines[: -1 if len(start) == _HEAD and lines[1:] else None][: 3 * SAMPLE_ROWS]
    if max(lines[0].count(mark) for mark in ",;\t|") > MOST_COLUMNS:  # before the slow search
        raise ValueError(TOO_WIDE)
    separator = options.separator or _separator(lines, clues, options)
    rows = _split(lines, separator)
    header, first, _ = _find_table(rows, clues, options)
    if header is None and _is_numbering(rows[first]):
        first += 1
    sample = [row for row in rows[first:] if _width(row)]
    if sample[1:] and (trailer := _trailer(path, sample[0], separator)):
        closing = [row for row in _split(trailer.decode().splitlines(), separator) if _width(row)]
        log.tallies["Closing lines skipped"] += len(closing)
        sample = [row for row in sample if row not in closing]
        path = shutil.copyfile(path, scratch / "body")
        os.truncate(path, path.stat().st_size - len(trailer))
    sample = sample[:SAMPLE_ROWS]
    if header is None:
        names = [""] * (mode(map(len, sample)) if sample else 0)
    elif _is_numbering(rows[header]):
        names = [""] * len(rows[header])
    else:
        names = [name.strip() for name in rows[header]]
    # A separator at the end of each line makes no column.
    names = names[: max(map(_width, [names, *sample]))]
    if options.separator and len(names) < 2:
        likely = _separator(lines, clues, options)
        if likely != separator and all(likely in "".join(row) for row in sample[:3] or [[]]):
            raise ValueError(
                f"{flag('separator')} is {show(separator)}, but the fields seem to be separated "
                f"by {show(likely)}"
            )
    if header is not None and {*map(_width, sample)} == {len(names) + 1}:
        raise ValueError(
            f"line {first + 1}: the rows have one more field than the header; add a name for it "
            "to the header, at the start if the rows begin with their own names or numbers"
        )
    for line, row in enumerate(rows[: first if header is None else header], 1):
        filled = _width(row) == len(names) > 1 and all(map(str.strip, row[:2]))
        if filled and _is_data(row, clues) and not _is_numbering(row):
            raise ValueError(f"line {line}: this looks like a trade, but it is above the header")
        log.tallies["Lines above the table skipped"] += _width(row) > 0
    sample = [(row + [""] * len(names))[: len(names)] for row in sample]
    quoted = '"' in "".join(lines[first:])
    # Polars panics, with noise on standard error, at a field that is a lone quotation mark.
    lone = quoted and sum(block.count('"') for block in blocks(path)) % 2
    plain = separator.isascii() and separator != " " and not (lone or re.search("\r[^\n]", head))
    points = separator == "," and options.decimal != ","
    body = Rows(path, separator, first, sample, quoted=quoted, plain=plain, points=points, log=log)
    return Sheet(names, sample, body.load, body.locate, separator)


def _check_line_lengths(path: Path) -> None:
    with path.open("rb") as file:
        while len(block := file.read(_LONGEST_LINE + 1)) > _LONGEST_LINE:
            if not (end := block.rfind(b"\n") + 1 or block.rfind(b"\r") + 1):
                raise ValueError(
                    f"a line is over the limit of {_LONGEST_LINE:,} bytes; give each trade a line"
                )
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
    return max((i + 1 for i, cell in enumerate(row) if cell.strip()), default=0)


def _split(lines: list[str], separator: str) -> Cells:
    """The cells of each line by itself, so that a stray quote in a title harms nothing."""
    return [
        next(
            csv.reader(
                [line.strip(" \n")[:_LONGEST_LINE]], delimiter=separator, skipinitialspace=True
            )
        )
        for line in lines
    ]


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

    return max(("\t", ";", "|", ",", " "), key=merit)


def _find_table(rows: Cells, clues: Clues, options: Options) -> tuple[int | None, int, int]:
    """The index of the header if there is one, that of the first row, and a score of belief."""
    shaped = next((i for i, row in enumerate(rows) if clues.shape(row)), len(rows))
    scores = [clues.header_score(row) for row in rows[: min(shaped, SAMPLE_ROWS)]]
    best = max(scores, default=0)
    header = scores.index(best) if best else None
    if shaped < len(rows) and (header is None or _width(rows[header]) < _width(rows[shaped])):
        first, header, best = shaped, None, 1 if clues.shape(rows[shaped]) == "signs" else 3
        # A damaged first row is an error to report, not a title to skip.
        while first and _is_data(rows[first - 1], clues):
            first -= 1
    elif header is not None and (best > 1 or not options.columns):
        return header, header + 1, best
    else:
        first = next((i for i, row in enumerate(rows) if _is_data(row, clues)), 0)
    above = [i for i in range(first) if _width(rows[i])]
    if above and _width(rows[above[-1]]) == _width(rows[first]):
        return above[-1], first, best
    return None, first, best


def _is_data(row: list[str], clues: Clues) -> bool:
    values = sum(bool(re.match(r"\s*[-+]?\d", cell)) or clues.is_side(cell) for cell in row)
    return 2 * values > _width(row) or (values > 1 and not row[0].strip()[:1].isalpha())
