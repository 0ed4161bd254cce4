"""What has to be said of a vendor, and what its entry can ask of a table."""

import re
from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, field
from functools import lru_cache

import polars as pl

from .._messages import Log, reject
from .._options import Options
from ..files.sheets import Sheet, trim
from .names import find

NUMBER = r"-?\d[\d.,]*(e[-+]?\d+)?"
_WIDEST = 30  # No layout without a header has this many columns.


@dataclass(frozen=True)
class Header:
    """The start of a table, by which a vendor knows its own."""

    names: Sequence[str]
    keys: list[str]  # the names, without case or punctuation
    sample: Sequence[Sequence[str]]
    usual: dict[str, int]  # the roles that the usual names give
    shape: str | None  # the layout with no header that the rows fit

    @property
    def side_name(self) -> str:
        return self.keys[self.usual["side"]] if "side" in self.usual else "side"

    def has(self, keys: str) -> bool:
        """Whether there is a column for each of these keys, which spaces separate."""
        return {*keys.split()} <= {*self.keys}

    def find(self, choices: str) -> int | None:
        """The first of these that is a name or, if it is not a single letter, a key."""
        found = (find(c, self.names) for c in choices.split() if c[1:] or c in self.names)
        return next((at for at in found if at is not None), None)

    def cells(self, choices: str) -> list[str]:
        """The first cells of that column, or none."""
        position = self.find(choices)
        return [] if position is None else [row[position] for row in self.sample]


@dataclass(frozen=True)
class Layout:
    """One table, once it is known which column holds what."""

    sheet: Sheet
    vendor: "Vendor"
    columns: Mapping[str, int]  # the position for each role
    side_name: str  # the name that tells how to read the side
    named: Mapping[str, str]  # the "symbol" and "date" that the file's name gives
    options: Options
    log: Log


Step = Callable[[pl.DataFrame, Layout], pl.DataFrame]  # on a table with a column for each role


@dataclass(frozen=True)
class Vendor:
    """One layout. Every field but the name is optional."""

    name: str
    document: str = ""  # where the vendor says what this entry relies on
    # With a header: how to know it, and names for the roles, where the usual ones will not do.
    matches: Callable[[Header], bool] = lambda header: False
    columns: Mapping[str, str] = field(default_factory=dict)
    # With none: the value of format=, a pattern for a row, and each role's position from 0.
    option: str = ""
    shape: str = ""
    positions: Mapping[str, int] = field(default_factory=dict)
    side: str = ""  # how to read the side, as a name that sides.py knows
    file_name: str = ""  # a pattern with the groups "symbol" and, perhaps, "date"
    seconds: str = ""  # a pattern for times that are seconds
    trades: Step = lambda cells, layout: cells  # leaves out other rows, before they are parsed
    units: Step = lambda fills, layout: fills  # mends them afterwards
    others_known: bool = False  # its other columns are harmless, and need no checks
    refusal: str = ""  # why these rows will not do

    def fits(self, row: Sequence[str]) -> bool:
        """Whether a row, with one space between its cells, has this vendor's shape."""
        return bool(self.shape and re.fullmatch(self.shape, _as_line(tuple(row[:_WIDEST]))))


@lru_cache(maxsize=1)  # Each vendor in turn is asked about the same row.
def _as_line(row: tuple[str, ...]) -> str:
    """Empty if a cell has a space of its own, since that would pass for two cells."""
    cells = [re.sub(r"\s(?=\d{3})", "", cell.strip().lower()) for cell in row]
    return "" if " " in "".join(cells) else " ".join(cells).strip().replace("−", "-")


def codes(cells: pl.Series, low: int = 0, high: int = 2**53) -> pl.Series:
    """A column of whole numbers from `low` to `high`."""
    values = (cells if cells.dtype.is_numeric() else trim(cells)).cast(pl.Float64, strict=False)
    reject(
        ~values.is_between(low, high).fill_null(False), cells, "{} is none of the vendor's codes"
    )
    return values.cast(pl.Int64)
