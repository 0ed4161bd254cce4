"""Delimited text: its encoding, its separator, where its table starts, and its rows."""

import codecs
import csv
import io
import re
from collections.abc import Iterator, Mapping
from dataclasses import dataclass
from itertools import islice
from pathlib import Path
from statistics import mode

import polars as pl

from ._formats import header_score, shape
from ._messages import Log, count, flag, show
from ._numbers import trim
from ._options import Options
from ._sheets import SAMPLE_ROWS, Sheet, polars_sheet
from ._sides import is_side

_HEAD = 2**17
_MARKS = {  # the mark of UTF-32 starts with that of UTF-16, so it comes first
    codecs.BOM_UTF32_LE: "utf-32",
    codecs.BOM_UTF32_BE: "utf-32",
    codecs.BOM_UTF16_LE: "utf-16",
    codecs.BOM_UTF16_BE: "utf-16",
}
_REMARK = r"(?i)^\s*(#|```|\x1a|(grand |sub)?totals?\b|sum\b|summe\b|gesamt)"
# What a spreadsheet writes in place of a value, such as ########, #N/A or #VALUE!.
_CELL_ERROR = r"^\s*#(#+|N/?[AVD]|[A-Z/0]+[!?])\s*$"

Rows = list[list[str]]


def text_sheet(path: Path, options: Options, log: Log) -> Sheet:
    """Find the table in a text file. Raises UnicodeError if its encoding does not fit."""
    with path.open("rb") as file:
        start = file.read(_HEAD)
    encoding = codecs.lookup(options.encoding or _encoding(start)).name
    errors = "surrogateescape" if encoding == "utf-8" and not options.encoding else "strict"
    head = codecs.getincrementaldecoder(encoding)(errors).decode(start).lstrip("\ufeff")
    if not head.strip():
        raise ValueError("the file is empty")
    if len(re.findall(r"[\x00-\x08\x0e-\x19]", head)) > 2 + len(head) / 20:
        raise ValueError("this is binary data, not trades as text or Parquet")
    if encoding != "utf-8":
        log.note(f"The text is read as {encoding}.")
    if re.fullmatch(r"([-+]?1(\.0)?[,; \t]+){3,}[-+1.0]*", head.strip("[] \r\n")):
        cells = re.findall(r"[^][,;\s\ufeff]+", path.read_text(encoding))  # signs on one line
        return polars_sheet(pl.LazyFrame({"0": cells}))

    lines = io.StringIO(_mend(head, log), newline=None).readlines()
    lines = lines[: -1 if len(start) == _HEAD and lines[1:] else None][: 3 * SAMPLE_ROWS]
    separator = options.separator or _separator(lines, options)
    rows = _split(lines, separator)
    header, first, _ = _find_table(rows, options)
    sample = [row for row in rows[first:] if _width(row)][:SAMPLE_ROWS]
    if header is None:
        names = [""] * (mode(map(len, sample)) if sample else 0)
    else:
        names = [name.strip() for name in rows[header]]
    # A separator at the end of each line makes no column.
    names = names[: max(map(_width, [names, *sample]))]
    if options.separator and len(names) < 2:
        likely = _separator(lines, options)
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
    above = rows[: first if header is None else header]
    for line, row in enumerate(above, 1):
        if _width(row) == len(names) > 1 and all(map(str.strip, row[:2])) and _is_data(row):
            raise ValueError(f"line {line}: this looks like a trade, but it is above the header")
    log.tallies["Lines above the table skipped"] += sum(_width(row) > 0 for row in above)
    sample = [(row + [""] * len(names))[: len(names)] for row in sample]
    plain = encoding == "utf-8" and separator.isascii() and separator != " "
    quoted = '"' in "".join(lines[first:])
    text = _Text(
        path=path,
        encoding=encoding,
        errors=errors,
        separator=separator,
        skip=first,
        sample=sample,
        quoted=quoted,
        plain=plain and not re.search("\r[^\n]", head) and (not quoted or _quotes_pair_up(path)),
        points=separator == "," and options.decimal != ",",
        log=log,
    )
    return Sheet(names, sample, text.load, text.locate, separator)


def _encoding(start: bytes) -> str:
    for mark, encoding in _MARKS.items():
        if start.startswith(mark):
            return encoding
    for encoding, high, low in (("utf-16-le", 1, 0), ("utf-16-be", 0, 1)):
        if start[high::2].count(0) > len(start) / 3 > 10 * start[low::2].count(0):
            return encoding
    return "utf-8"


def _mend(text: str, log: Log) -> str:
    """Read the bytes that were not UTF-8 as Windows-1252, which keeps different names apart."""

    def legacy(run: re.Match[str]) -> str:
        log.note(
            "The text is not all UTF-8, so Windows-1252 is assumed. If names look wrong, give "
            f"{flag('encoding')}."
        )
        return run[0].encode(errors="surrogateescape").decode("cp1252", "backslashreplace")

    return text if text.isascii() else re.sub("[\udc80-\udcff]+", legacy, text)


def _quotes_pair_up(path: Path) -> bool:
    """Polars panics, with noise on standard error, at a field that is a lone quotation mark."""
    with path.open("rb") as file:
        return sum(block.count(b'"') for block in iter(lambda: file.read(_HEAD), b"")) % 2 == 0


def _width(row: list[str]) -> int:
    return max((i + 1 for i, cell in enumerate(row) if cell.strip()), default=0)


def _split(lines: list[str], separator: str) -> Rows:
    """The cells of each line by itself, so that a stray quote in a title harms nothing."""
    return [
        next(csv.reader([line.strip(" \n")[:50_000]], delimiter=separator, skipinitialspace=True))
        for line in lines
    ]


def _separator(lines: list[str], options: Options) -> str:
    """The separator that reveals a header or a known format, or else splits most lines."""
    if declared := re.fullmatch(r'"?sep=([^"\n])"?\s*', lines[0], re.I):
        return declared[1]

    def merit(separator: str) -> tuple[int, bool, int]:
        rows = _split(lines, separator)
        _, first, score = _find_table(rows, options)
        widths = [len(row) for row in rows[first:] if _width(row)] or [len(rows[first - 1])]
        splits = 2 * sum(width > 1 for width in widths) >= len(widths)
        score = score if splits or separator == "," else -1
        # Spaces also part the words of a title, and a date from its time.
        return min(score, 2), splits and separator != " ", score

    return max(("\t", ";", "|", ",", " "), key=merit)


def _find_table(rows: Rows, options: Options) -> tuple[int | None, int, int]:
    """The index of the header if there is one, that of the first row, and a score of belief."""
    shaped = next((i for i, row in enumerate(rows) if shape(row)), len(rows))
    scores = [header_score(row, options) for row in rows[: min(shaped, SAMPLE_ROWS)]]
    best = max(scores, default=0)
    header = scores.index(best) if best else None
    if shaped < len(rows) and (header is None or _width(rows[header]) < _width(rows[shaped])):
        first, header, best = shaped, None, 1 if shape(rows[shaped]) == "signs" else 3
        # A damaged first row is an error to report, not a title to skip.
        while first and _is_data(rows[first - 1]):
            first -= 1
    elif header is not None and (best > 1 or not options.columns):
        return header, header + 1, best
    else:
        first = next((i for i, row in enumerate(rows) if _is_data(row)), 0)
    above = [i for i in range(first) if _width(rows[i])]
    if above and _width(rows[above[-1]]) == _width(rows[first]):
        return above[-1], first, best
    return None, first, best


def _is_data(row: list[str]) -> bool:
    values = sum(bool(re.match(r"\s*[-+]?\d", cell)) or is_side(cell) for cell in row)
    return 2 * values > _width(row) or (values > 1 and not row[0].strip()[:1].isalpha())


@dataclass(frozen=True)
class _Text:
    """The rows of a text file. Polars reads regular ones, and the csv module all others."""

    path: Path
    encoding: str
    errors: str
    separator: str
    skip: int  # lines before the first row
    sample: Rows
    quoted: bool
    plain: bool  # Polars can split it
    points: bool  # a point in a number can only be a decimal mark
    log: Log

    def load(self, columns: Mapping[str, int]) -> pl.DataFrame:
        columns = {**columns, "first": 0}
        table = self._fast(columns, typed=True) if self.plain else None
        if table is None and self.plain:
            table = self._fast(columns, typed=False)
        if table is None:
            table = self._careful(columns)
        if table["first"].dtype == pl.String:
            remark = table["first"].str.contains(_REMARK).fill_null(False)
            if remark.any():
                remark &= ~table["first"].str.contains(_CELL_ERROR)
                # A trader may be called Total, but then the row has a side and a time of its own.
                own = pl.repeat(True, table.height, eager=True)
                for role in {"side", "time"} & columns.keys():
                    own &= (trim(table[role]).fill_null("") != "") & (columns[role] > 0)
                table = self.log.skip(table, remark & ~own, "Comments and totals")
        return table.drop("first")

    def locate(self, row: int) -> str:
        line, _ = next(islice(self._records(), row, None))
        return f"line {line}"

    def _fast(self, columns: Mapping[str, int], *, typed: bool) -> pl.DataFrame | None:
        """Read with Polars, or return None at any sign of an irregular row."""
        width = len(self.sample[0])
        schema = {str(i): self._type(i, columns) if typed else pl.String() for i in range(width)}
        # Polars does not count a row's fields when it reads only some. The last column shows a
        # short row, and one more shows a long row.
        chosen = {**columns, "last": width - 1, "extra": width}
        try:
            table = pl.scan_csv(
                self.path,
                has_header=False,
                separator=self.separator,
                quote_char='"' if self.quoted else None,
                skip_lines=self.skip,
                schema={**schema, str(width): pl.String()},
                null_values="",
                missing_columns="insert",
                truncate_ragged_lines=True,
                glob=False,
            )
            rows = table.select(**{role: str(i) for role, i in chosen.items()}).collect()
        except (pl.exceptions.PolarsError, pl.exceptions.PanicException):
            return None
        texts = (cells for cells in rows if cells.dtype == pl.String)
        if rows["extra"].count() or any(t.str.contains('"', literal=True).any() for t in texts):
            return None
        rows = rows.with_row_index("row")
        if width == 1 and rows["last"].dtype == pl.String:
            rows = rows.with_columns(pl.exclude("row").str.strip_chars().replace("", None))
        if rows["last"].has_nulls():
            blank = rows.select(pl.all_horizontal(pl.exclude("row").is_null())).to_series()
            if blank.sum() < rows["last"].null_count():
                return None
            rows = self.log.skip(rows, blank, "Blank rows")
        return rows.drop("last", "extra")

    def _type(self, position: int, columns: Mapping[str, int]) -> pl.DataType:
        """The type that a column's first cells suggest. Parsing while splitting is fastest."""
        roles = {role for role, i in columns.items() if i == position} - {"first"}
        cells = [row[position] for row in self.sample]
        if roles & {"size", "price", "bid", "ask"}:
            return pl.Float64() if self.points else pl.String()
        if roles <= {"side"} and all(cell.lower() in ("true", "false") for cell in cells):
            return pl.Boolean()
        if roles <= {"side", "time", "event", "id"} and all(
            re.fullmatch(r"-?\d+", c) for c in cells
        ):
            return pl.Int64()
        return pl.String()

    def _careful(self, columns: Mapping[str, int]) -> pl.DataFrame:
        schema = pl.Schema({"row": pl.UInt32(), **dict.fromkeys(columns, pl.String())})
        rows, batches = self._checked(list(columns.values())), [pl.DataFrame(schema=schema)]
        while batch := list(islice(rows, 50_000)):
            batches.append(pl.DataFrame(batch, schema, orient="row"))
        return pl.concat(batches)

    def _checked(self, positions: list[int]) -> Iterator[list[int | str]]:
        width, blank, remarks = len(self.sample[0]), 0, 0
        for row, (line, cells) in enumerate(self._records()):
            if not "".join(cells).strip():
                blank += 1
            elif len(cells) >= width and not "".join(cells[width:]).strip():
                yield [row, *(cells[position] for position in positions)]
            elif re.match(_REMARK, cells[0]):
                remarks += 1
            else:
                raise ValueError(
                    f"line {line}: found {count(len(cells), 'field')} where the table has "
                    f"{width}, in {show(self.separator.join(cells))}"
                )
        self.log.tallies.update(
            {"Blank rows skipped": blank, "Comments and totals skipped": remarks}
        )

    def _records(self) -> Iterator[tuple[int, list[str]]]:
        """Each record, with the line on which it starts."""
        encoding = "utf-8-sig" if self.encoding == "utf-8" else self.encoding
        with self.path.open(encoding=encoding, errors=self.errors) as file:
            lines = (_mend(line, self.log) for line in islice(file, self.skip, None))
            if self.separator == " ":
                lines = (line.strip() for line in lines)
            reader = csv.reader(lines, delimiter=self.separator, skipinitialspace=True, strict=True)
            line = self.skip + 1
            try:
                for cells in reader:
                    yield line, cells
                    line = self.skip + reader.line_num + 1
            except csv.Error as error:
                raise ValueError(
                    f"line {line}: a quotation mark is unmatched, or a field is too long; see "
                    f"also {flag('separator')}"
                ) from error
