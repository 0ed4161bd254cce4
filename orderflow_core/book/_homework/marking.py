"""Marking rows of answers against the key, and listing all that a teacher should look at."""

import difflib
from collections.abc import Iterable, Mapping

from .questions import FULL_MARKS, QUESTIONS
from .tables import Row, identity

HEADER = ("student", "total", *(question.name for question in QUESTIONS))
_NO_ANSWERS = "there are no answers"


def mark(
    key: Mapping[str, Row], answers: Iterable[Row]
) -> tuple[list[list[object]], dict[str, bytes], list[str]]:
    """A row of marks for each student in the key, the sheets to give back, and the problems.

    A student whose answers are absent or in doubt gets blanks, which cannot pass for zeros.
    """
    given: dict[str, list[Row]] = {who: [] for who in key}
    problems = []
    for row in answers:
        if (who := identity(row.student)) in given:
            given[who].append(row)
        elif len(spoilt := [name for name in key if _in_plain_csv(key[name].student) == who]) == 1:
            given[spoilt[0]].append(row)
            problems.append(f"{row.place}: {row.student} is taken to be {key[spoilt[0]].student}.")
        elif who:
            close = difflib.get_close_matches(who, key, 1)
            hint = f" Is it {key[close[0]].student}? If so, correct the answers." if close else ""
            if spoilt or not "".join([who, *close]).isascii():
                hint += " Saving as plain CSV, and not as CSV UTF-8, can spoil a name's letters."
            problems.append(f"{row.place}: {row.student} is not in the class.{hint}")
        else:
            problems.append(f"{row.place}: these answers have no name.")

    table: list[list[object]] = []
    sheets, unclaimed = {}, [key[who] for who in key if _doubt(given[who]) == _NO_ANSWERS]
    for who, truth in key.items():
        name, rows = truth.student, given[who]
        if doubt := _doubt(rows) or _other_market(rows[0], truth, unclaimed):
            problems.append(f"{name} is not marked: {doubt}.")
            table.append([name, *[""] * (len(HEADER) - 1)])
        else:
            marks = _marks(rows[0], truth, problems)
            table.append([name, sum(marks), *marks])
            sheets[who] = _feedback(rows[0], truth, marks).encode("utf-8-sig")
    return table, sheets, problems


def _in_plain_csv(name: str) -> str:
    """A name's identity once Excel has saved it in cp1252, with ? for each letter that it lacks."""
    return identity(name.encode("cp1252", "replace").decode("cp1252"))


def _other_market(row: Row, own: Row, unclaimed: list[Row]) -> str:
    """Catches a student who is in the key under two names, and worked on the other's market."""

    def fits(truth: Row) -> int:  # Three of the first four answers are seldom right by chance.
        return sum(map(bool, _marks(row, truth, [])[:4]))

    for other in unclaimed:
        if fits(other) >= 3 > fits(own):
            return (
                f"the answers fit the market of {other.student}. If that is the same student, "
                "use that name in the answers"
            )
    return ""


def _feedback(row: Row, truth: Row, marks: list[int]) -> str:
    lines = [f"For: {truth.student}", f"Total: {sum(marks)} of {FULL_MARKS}", ""]
    for question, got in zip(QUESTIONS, marks, strict=True):
        answer = " ".join(row.cells[question.name].split()) or "nothing"
        right = truth.cells[question.name]
        lines.append(
            f"{question.name}: {got} of {question.marks}. You gave {answer}. "
            f"The answer is {right}{question.within * (right != 'none')}."
        )
    return "\n".join(lines) + "\n"


def _doubt(rows: list[Row]) -> str:
    if len(rows) > 1:
        return f"the name is repeated ({'; '.join(row.place for row in rows)})"
    if rows and rows[0].overflows:
        return f"{rows[0].place} has more cells than the header, as decimal commas can cause"
    if not rows or not any(rows[0].cells[question.name] for question in QUESTIONS):
        return _NO_ANSWERS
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
