"""Marking rows of answers against the key, and listing all that a teacher should look at."""

import difflib
from collections.abc import Iterable, Mapping

from .questions import QUESTIONS
from .tables import Row, identity

HEADER = ("student", "total", *(question.name for question in QUESTIONS))


def mark(key: Mapping[str, Row], answers: Iterable[Row]) -> tuple[list[list[object]], list[str]]:
    """A row of marks for each student in the key, and the problems.

    A student whose answers are absent or in doubt gets blanks, which cannot pass for zeros.
    """
    given: dict[str, list[Row]] = {who: [] for who in key}
    problems = []
    for row in answers:
        if (who := identity(row.student)) in given:
            given[who].append(row)
        elif who:
            close = difflib.get_close_matches(who, key, 1)
            hint = f" Is it {key[close[0]].student}?" if close else ""
            problems.append(f"{row.place}: {row.student} is not in the class.{hint}")
        else:
            problems.append(f"{row.place}: these answers have no name.")

    table: list[list[object]] = []
    for who, truth in key.items():
        name, rows = truth.student, given[who]
        if doubt := _doubt(rows):
            problems.append(f"{name} is not marked: {doubt}.")
            table.append([name, *[""] * (len(HEADER) - 1)])
        else:
            marks = _marks(rows[0], truth, problems)
            table.append([name, sum(marks), *marks])
    return table, problems


def _doubt(rows: list[Row]) -> str:
    if len(rows) > 1:
        return f"the name is repeated ({'; '.join(row.place for row in rows)})"
    if rows and rows[0].overflows:
        return f"{rows[0].place} has more cells than the header, as decimal commas can cause"
    if not rows or not any(rows[0].cells[question.name] for question in QUESTIONS):
        return "there are no answers"
    return ""


def _marks(row: Row, truth: Row, problems: list[str]) -> list[int]:
    marks = []
    for question in QUESTIONS:
        cell, right = row.cells[question.name], False
        try:
            expected = question.read(truth.cells[question.name])
        except ValueError as error:
            raise ValueError(f"{truth.place}: {question.name} must be {error}") from None
        try:
            right = question.is_right(question.read(cell), expected)
        except ValueError as error:
            fault = f'is "{cell}", and must be {error}' if cell else "is missing"
            problems.append(f"{truth.student} ({row.place}): {question.name} {fault}. It gets 0.")
        marks.append(question.marks * right)
    return marks
