"""What the reader tells its user. Code acts on a message's level and code, never on its words."""

import warnings
from collections import Counter
from collections.abc import Collection, Iterable, Iterator, Mapping
from contextlib import contextmanager
from dataclasses import dataclass, field
from typing import Literal, NamedTuple

import polars as pl

WARNING = "Warning: "  # Marks a warning among the notes, also in a report that was saved.
COARSE, TICK_RULE = "coarse-stamps", "tick-rule"  # The warnings that a report acts on.
_LONGEST = 80  # Characters of a value in a message. Some markets' symbols have 78 digits.


class ReadWarning(UserWarning):
    """The file cannot settle something that the figures depend on."""


class Way(NamedTuple):
    """A way out of a fault: an option of `read`, and its value in full."""

    purpose: str
    option: str
    value: str

    def __str__(self) -> str:
        return f"{self.purpose}, give {flag(self.option)} set to '{printable(self.value)}'"


class Note(str):
    """A sentence. A report shows cautions and warnings first, and only a warning is raised."""

    level: Literal["note", "caution", "warning"] = "note"
    code: str = ""


class Refusal(ValueError):
    """A fault with no safe cure. `ways` has the options that get past it, the best first."""

    def __init__(self, cause: str, *ways: Way, code: str = "") -> None:
        super().__init__("; ".join(map(str, [cause, *ways])))
        self.ways, self.code = ways, code


class BadCell(Refusal):
    """A value that cannot be read. Whoever knows the file turns its index into a line."""

    role, index = "", 0


def reject(bad: pl.Series, cells: pl.Series, cause: str, *ways: Way) -> None:
    """Refuse the first bad cell, if there is one. Its value takes the place of ``{}``."""
    if bad.any():
        index = bad.arg_true()[0]
        error = BadCell(cause.replace("{}", show(cells[index]), 1), *ways, code="cell")
        error.role, error.index = cells.name, index
        raise error


@dataclass
class Log:
    """How the input was understood, gathered over all its files."""

    pairs: Mapping[str, str] = field(default_factory=dict)  # the user's options that are lists
    trusted: Collection[str] = ()  # the codes of the checks that the user overrules
    notes: dict[str, Note] = field(default_factory=dict)
    # Fills left out, by reason. The reasons are keys of the JSON, so their wording is fixed.
    dropped: Counter[str] = field(default_factory=Counter)
    tallies: Counter[str] = field(default_factory=Counter)  # other counts, by what they count

    def way(self, purpose: str, option: str, value: str) -> Way:
        """A way out that keeps the user's own pairs, so that it can be copied as it stands."""
        return Way(purpose, option, ",".join(filter(None, [self.pairs.get(option), value])))

    def note(self, sentence: str, code: str = "") -> Note:
        note = self.notes.setdefault(sentence, Note(sentence))
        note.code = code
        return note

    def caution(self, sentence: str, code: str) -> Note:
        """Something that the user chose or must know, and that bears on the figures."""
        note = self.note(sentence, code)
        note.level = "caution"
        return note

    def warn(self, sentence: str, code: str) -> None:
        """Something that the file cannot settle. The report gives a range, or no figure."""
        if code in self.trusted:
            self.caution(sentence, code)
        else:
            self.note(WARNING + sentence[0].lower() + sentence[1:], code).level = "warning"

    def refuse(self, code: str, cause: str, *ways: Way) -> None:
        """Raise, unless the user has overruled this check."""
        if code not in self.trusted:
            raise Refusal(cause, *ways, self.way("to read it anyway", "trust", code), code=code)
        self.caution(f"Read as asked, although {cause}.", code)

    def has(self, code: str) -> bool:
        return any(note.code == code for note in self.notes.values())

    def drop(self, table: pl.DataFrame, where: pl.Series, reason: str) -> pl.DataFrame:
        """Leave out fills, and count them."""
        self.dropped[reason] += int(where.sum())
        return table.filter(~where) if where.any() else table

    def skip(self, table: pl.DataFrame, where: pl.Series, what: str) -> pl.DataFrame:
        """Leave out rows that are not fills, and count them."""
        self.tallies[f"{what} skipped"] += int(where.sum())
        return table.filter(~where) if where.any() else table

    def sentences(self) -> tuple[str, ...]:
        return (
            *self.notes.values(),
            *(f"{what}: {n:,}." for what, n in self.tallies.items() if n),
            *(f"Dropped {count(n, 'fill')}: {why}." for why, n in self.dropped.items() if n),
        )


def serious(notes: Iterable[str], levels: Collection[str] = ("caution", "warning")) -> list[Note]:
    """The notes of these levels."""
    return [note for note in notes if isinstance(note, Note) and note.level in levels]


def raise_warnings(notes: Iterable[str]) -> None:
    """Raise a Python warning for each, at the line that called our caller."""
    for note in serious(notes, ["warning"]):
        warnings.warn(note.removeprefix(WARNING), ReadWarning, stacklevel=3)


@contextmanager
def blame(name: str) -> Iterator[None]:
    """Start an error's message with the name of its source."""
    try:
        yield
    except UnicodeError as error:
        cause = f"the text is damaged or in another encoding; see {flag('encoding')}"
        raise Refusal(f"{name}: {cause}") from error
    except ValueError as error:
        error.args = (f"{name}: {error}",)
        raise
    except pl.exceptions.PolarsError as error:
        raise Refusal(f"{name}: a column cannot be read ({first_line(error)})") from error


def flag(option: str) -> str:
    """Name an option so that it reads right both in Python and on the command line."""
    return f"{option}= (--{option.replace('_', '-')})"


def printable(text: object) -> str:
    """Escape control characters, so that foreign text cannot break a line or steer a terminal."""
    return "".join(c if c.isprintable() else repr(c)[1:-1] for c in str(text))


def first_line(error: Exception) -> str:
    return printable(str(error).partition("\n")[0])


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
