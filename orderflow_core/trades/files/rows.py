"""The rows of delimited text, once its table has been found."""

import csv
import re
from collections.abc import Iterator, Mapping
from dataclasses import dataclass
from itertools import islice
from pathlib import Path
from statistics import fmean

import polars as pl

from ..._util.progress import progress_bar
from .._messages import Log, Refusal, count, show

# A comment or a total, but not what a spreadsheet writes in place of a value, such as #N/A.
REMARK = r"(?i)^\s*(#|```|\x1a|(grand |sub)?totals?\b|sum\b|summe\b|gesamt)"
_CELL_ERROR = r"\s*#(#+|N/?[AVD]|[A-Z/0]+[!?])\s*"


@dataclass(frozen=True)
class Rows:
    """Polars reads regular rows. It would pad a short one, so the csv module reads all others."""

    path: Path
    separator: str
    skip: int  # lines before the first row
    sample: list[list[str]]
    quoted: bool
    points: bool  # a point in a number can only be a decimal mark
    log: Log

    def load(self, columns: Mapping[str, int]) -> pl.DataFrame:
        # Parsing while splitting is fastest, so first try the types that the sample suggests.
        types = {str(at): self._type(role, at) for role, at in columns.items()}
        types = types if len(types) == len(columns) else {}
        for tried in (types, {}):
            if (table := self._regular(columns, tried)) is not None:
                return table
        return self.load_carefully(columns)

    def _type(self, role: str, at: int) -> pl.DataType:
        if role in ("size", "price", "bid", "ask", "bid_size", "ask_size") and self.points:
            return pl.Float64()
        cells = " ".join(row[at] for row in self.sample).lower() + " "
        if role == "side" and re.fullmatch("(true |false )+", cells):
            return pl.Boolean()
        whole = role in ("side", "time", "event", "id") and re.fullmatch(r"(-?\d{1,19} )+", cells)
        return pl.Int64() if whole else pl.String()

    def _regular(
        self, columns: Mapping[str, int], types: dict[str, pl.DataType]
    ) -> pl.DataFrame | None:
        """Read with Polars, or return None at any sign of an irregular row."""
        width = len(self.sample[0])
        if self.quoted and self._count('"') % 2:  # Polars panics at a lone quotation mark.
            return None
        # Polars does not count a row's fields when it reads only some. The last column shows a
        # short row, and one more shows a long row.
        chosen = {**columns, "first": 0, "last": width - 1, "extra": width}
        try:
            rows = pl.scan_csv(
                self.path,
                has_header=False,
                separator=self.separator,
                quote_char='"' if self.quoted else None,
                skip_lines=self.skip,
                schema={str(i): pl.String() for i in range(width + 1)} | types,
                null_values="",
                missing_columns="insert",
                truncate_ragged_lines=True,
                glob=False,
            )
            rows = rows.select(**{role: str(i) for role, i in chosen.items()})
            table = pl.concat(self._watched(rows.collect_batches()))
        except (pl.exceptions.PolarsError, pl.exceptions.PanicException):
            return None
        table = table.with_row_index("row", self.skip + 1)
        if table["last"].has_nulls():
            blank = table.select(pl.all_horizontal(pl.exclude("row").is_null())).to_series()
            lost = blank.sum() < table["last"].null_count()  # Or else they are only empty.
            if lost and self._count(self.separator) != (width - 1) * (~blank).sum():
                return None
        texts = table.select(pl.col(pl.String).str.contains('"', literal=True).any())
        remarks = table["first"].dtype == pl.String and table["first"].str.contains(REMARK).any()
        folded = self.quoted and self._count("\n") > table.height  # Rows would not match lines.
        if table["extra"].count() or any(texts.row(0)) or remarks or folded:
            return None
        if table["last"].has_nulls():
            table = self.log.skip(table, blank, "Blank rows")
        return table.drop("first", "last", "extra")

    def _count(self, mark: str) -> int:
        with self.path.open("rb") as file:
            for _ in range(self.skip):
                file.readline()
            return sum(block.count(mark.encode()) for block in iter(lambda: file.read(2**20), b""))

    def load_carefully(self, columns: Mapping[str, int]) -> pl.DataFrame:
        schema = pl.Schema({"row": pl.UInt32(), **dict.fromkeys(columns, pl.String())})
        rows = self._checked(columns)
        lists = iter(lambda: list(islice(rows, 50_000)), [])
        batches = (pl.DataFrame(batch, schema, orient="row") for batch in lists)
        return pl.concat([pl.DataFrame(schema=schema), *self._watched(batches)])

    def _watched(self, batches: Iterator[pl.DataFrame]) -> Iterator[pl.DataFrame]:
        """The batches, under a progress bar. The sample's lengths tell how many rows to expect."""
        length = fmean(len(self.separator.join(row)) + 1 for row in self.sample)
        with progress_bar(round(self.path.stat().st_size / length), "row") as advance:
            for batch in batches:
                advance(batch.height)
                yield batch

    def _checked(self, columns: Mapping[str, int]) -> Iterator[list[int | str]]:
        width, own = len(self.sample[0]), [columns[r] for r in ("side", "time") if r in columns]
        for line, cells in self._records():
            whole = len(cells) >= width and not "".join(cells[width:]).strip()
            if not "".join(cells).strip():
                self.log.tallies["Blank rows skipped"] += 1
            elif re.match(REMARK, cells[0]) and not (
                # A trader may be called Total, but then the row has a side and a time of its own.
                whole
                and (
                    re.fullmatch(_CELL_ERROR, cells[0]) or all(i and cells[i].strip() for i in own)
                )
            ):
                self.log.tallies["Comments and totals skipped"] += 1
            elif whole:
                yield [line, *(cells[at] for at in columns.values())]
            else:
                cure = "give each field a name in the header" if cells[width:] else "complete it"
                raise Refusal(
                    f"line {line}: found {count(len(cells), 'field')} where the table has {width}, "
                    f"in {show(self.separator.join(cells))}; {cure}, or delete the row"
                )

    def _records(self) -> Iterator[tuple[int, list[str]]]:
        """Each record, with the line on which it starts."""
        with self.path.open(encoding="utf-8-sig") as file:
            lines = (line.strip() if self.separator == " " else line for line in file)
            body = islice(lines, self.skip, None)
            reader = csv.reader(body, delimiter=self.separator, skipinitialspace=True, strict=True)
            line = self.skip + 1
            try:
                for cells in reader:
                    yield line, cells
                    line = self.skip + reader.line_num + 1
            except csv.Error as error:
                raise Refusal(f"line {line}: a quotation mark is unmatched") from error
