"""What the reader tells its user: notes, counts and the pieces of error messages."""

from collections import Counter
from collections.abc import Iterable, Iterator, Mapping
from contextlib import contextmanager
from dataclasses import dataclass, field

import polars as pl

_LONGEST = 80  # Characters of a value in a message. Some markets' symbols have 78 digits.


def flag(option: str) -> str:
    """Name an option so that it reads right both in Python and on the command line."""
    return f"{option}= (--{option.replace('_', '-')})"


def printable(text: object) -> str:
    """Escape control characters, so that foreign text cannot break a line or steer a terminal."""
    return "".join(c if c.isprintable() else repr(c)[1:-1] for c in str(text))


def show(value: object) -> str:
    """Quote a value from a file, shortened."""
    text = "" if value is None else str(value)
    return f"'{printable(text[:_LONGEST])}{'...' if len(text) > _LONGEST else ''}'"


def show_all(values: Iterable[object], most: int = 8) -> str:
    """Quote the first few values."""
    items = list(values)
    rest = f" and {len(items) - most:,} more" if len(items) > most else ""
    return ", ".join(map(show, items[:most])) + rest


def count(number: int, noun: str) -> str:
    """A number with its noun, such as "1 row" or "2,000 rows"."""
    return f"{number:,} {noun}{'' if number == 1 else 's'}"


class BadCell(ValueError):
    """A value that cannot be read, which takes the place of ``{}`` in the message.

    The caller turns its index into a line number.
    """

    def __init__(self, cells: pl.Series, index: int, message: str) -> None:
        super().__init__(message.replace("{}", show(cells[index]), 1))
        self.role, self.index = cells.name, index


def reject(bad: pl.Series, cells: pl.Series, message: str) -> None:
    """Raise for the first bad cell, if there is one."""
    if bad.any():
        raise BadCell(cells, bad.arg_true()[0], message)


@dataclass
class Log:
    """How the input was understood, gathered over all its files."""

    notes: list[str] = field(default_factory=list)
    # Fills left out, by reason. The reasons are keys of the JSON, so their wording is fixed.
    dropped: Counter[str] = field(default_factory=Counter)
    tallies: Counter[str] = field(default_factory=Counter)  # other counts, by what they count
    given: Mapping[str, str] = field(default_factory=dict)  # the user's options that take pairs
    by_symbol: dict[str, list[str]] = field(default_factory=dict)  # notes for one row of a survey

    def advice(self, option: str, value: object) -> str:
        """An option with its value in full, the user's own pairs too, to be copied as it stands."""
        full = f"{self.given[option]},{value}" if self.given.get(option) else value
        return f"{flag(option)} set to '{printable(full)}'"

    def note(self, sentence: str, symbol: str | None = None) -> None:
        notes = self.by_symbol.setdefault(symbol, []) if symbol else self.notes
        if sentence not in notes:
            notes.append(sentence)

    def drop(self, table: pl.DataFrame, where: pl.Series, reason: str) -> pl.DataFrame:
        """Leave out fills, and count them."""
        self.dropped[reason] += int(where.sum())
        return table.filter(~where) if where.any() else table

    def skip(self, table: pl.DataFrame, where: pl.Series, what: str) -> pl.DataFrame:
        """Leave out rows that are not fills, and count them."""
        self.tallies[f"{what} skipped"] += int(where.sum())
        return table.filter(~where) if where.any() else table

    def sentences(self) -> list[str]:
        return [
            *self.notes,
            *(f"{what}: {n:,}." for what, n in self.tallies.items() if n),
            *(f"Dropped {count(n, 'fill')}: {why}." for why, n in self.dropped.items() if n),
        ]


@contextmanager
def blame(name: str) -> Iterator[None]:
    """Start an error's message with the name of its source."""
    try:
        yield
    except UnicodeError as error:
        raise ValueError(
            f"{name}: the text is damaged or in another encoding; see {flag('encoding')}"
        ) from error
    except ValueError as error:
        raise ValueError(f"{name}: {error}") from error.__cause__
    except pl.exceptions.PolarsError as error:
        cause = printable(str(error).partition("\n")[0])
        raise ValueError(f"{name}: a column cannot be read ({cause})") from error
