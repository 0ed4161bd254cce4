"""The rows of delimited text, once its table has been found."""

import csv
import re
from collections.abc import Iterator, Mapping
from dataclasses import dataclass
from itertools import islice
from pathlib import Path

import polars as pl

from .._messages import Log, count, flag, show
from .sheets import trim

REMARK = r"(?i)^\s*(#|```|\x1a|(grand |sub)?totals?\b|sum\b|summe\b|gesamt)"
# What a spreadsheet writes in place of a value, such as ########, #N/A or #VALUE!.
_CELL_ERROR = r"^\s*#(#+|N/?[AVD]|[A-Z/0]+[!?])\s*$"


@dataclass(frozen=True)
class Rows:
    """The rows of a text file. Polars reads regular ones, and the csv module all others."""

    path: Path
    separator: str
    skip: int  # lines before the first row
    sample: list[list[str]]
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
            remark = table["first"].str.contains(REMARK).fill_null(False)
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
            if blank.sum() < rows["last"].null_count() and not self._whole(blank, width):
                return None
            rows = self.log.skip(rows, blank, "Blank rows")
        return rows.drop("last", "extra")

    def _whole(self, blank: pl.Series, width: int) -> bool:
        """Whether each row has all its separators, so that a last cell is empty and not lost."""
        lines = pl.scan_csv(
            self.path,
            has_header=False,
            separator="\0",
            quote_char=None,
            skip_lines=self.skip,
            schema={"line": pl.String()},
            truncate_ragged_lines=True,
            glob=False,
        )
        line = pl.col("line").fill_null("")
        if self.quoted:
            line = line.str.replace_all('"[^"]*"', "")
        whole = lines.select(line.str.count_matches(self.separator, literal=True) >= width - 1)
        try:
            found = whole.collect().to_series()
        except pl.exceptions.PolarsError:  # Our stand-in separator, NUL, occurs in a line.
            return False
        return len(found) == len(blank) and (found | blank).all()

    def _type(self, position: int, columns: Mapping[str, int]) -> pl.DataType:
        """The type that a column's first cells suggest. Parsing while splitting is fastest."""
        roles = {role for role, i in columns.items() if i == position} - {"first"}
        cells = [row[position] for row in self.sample]
        if roles & {"size", "price", "bid", "ask", "bid_size", "ask_size"}:
            return pl.Float64() if self.points else pl.String()
        if roles <= {"side"} and all(cell.lower() in ("true", "false") for cell in cells):
            return pl.Boolean()
        if roles <= {"side", "time", "event", "id"} and all(
            re.fullmatch(r"-?\d{1,19}", c) for c in cells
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
        width = len(self.sample[0])
        for row, (line, cells) in enumerate(self._records()):
            if not "".join(cells).strip():
                self.log.tallies["Blank rows skipped"] += 1
            elif len(cells) >= width and not "".join(cells[width:]).strip():
                yield [row, *(cells[position] for position in positions)]
            elif re.match(REMARK, cells[0]):
                self.log.tallies["Comments and totals skipped"] += 1
            else:
                raise ValueError(
                    f"line {line}: found {count(len(cells), 'field')} where the table has "
                    f"{width}, in {show(self.separator.join(cells))}"
                )

    def _records(self) -> Iterator[tuple[int, list[str]]]:
        """Each record, with the line on which it starts."""
        with self.path.open(encoding="utf-8-sig") as file:
            lines: Iterator[str] = islice(file, self.skip, None)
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
