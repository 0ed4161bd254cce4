"""Marking rows of answers against the key, and listing all that a teacher should look at."""

import difflib
import re
from collections.abc import Callable, Iterable, Mapping
from pathlib import Path

from .questions import FULL_MARKS, MARKET, QUESTIONS
from .tables import Row, identity

HEADER = ("student", "total", *(question.name for question in QUESTIONS))
_NO_ANSWERS = "there are no answers"
_CODE = re.compile(r"m[\da-f]{8}")


def mark(
    key: Mapping[str, Row],
    answers: Iterable[Row],
    whose: Callable[[str], str],
    neighbours: Mapping[Path, list[Row]],
) -> tuple[list[list[object]], dict[str, bytes], list[str]]:
    """A row of marks for each student in the key, the sheets to give back, and the problems.

    A student whose answers are absent or in doubt gets blanks, which cannot pass for zeros.
    `whose` gives a name's student, and `neighbours` are the keys of other folders.
    """
    given: dict[str, list[Row]] = {who: [] for who in key}
    problems = []
    for row in answers:
        if (who := whose(row.student)) in given:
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
    sheets, unclaimed = {}, {who for who in key if _doubt(given[who]) == _NO_ANSWERS}
    for who, truth in key.items():
        name, rows = truth.student, given[who]
        if doubt := _doubt(rows) or _other_market(rows[0], who, key, unclaimed, neighbours):
            problems.append(f"{name} is not marked: {doubt}.")
            table.append([name, *[""] * (len(HEADER) - 1)])
        else:
            marks = _marks(rows[0], truth, problems)
            table.append([name, sum(marks), *marks])
            sheets[name] = _feedback(rows[0], truth, marks).encode("utf-8-sig")
    return table, sheets, problems


def _in_plain_csv(name: str) -> str:
    """A name's identity once Excel has saved it in cp1252, with ? for each letter that it lacks."""
    return identity(name.encode("cp1252", "replace").decode("cp1252"))


def _other_market(
    row: Row,
    who: str,
    key: Mapping[str, Row],
    unclaimed: set[str],
    neighbours: Mapping[Path, list[Row]],
) -> str:
    """Why these answers seem to be about some other market than the student's own, if they do."""
    own, code = key[who], row.cells.get(MARKET, "").casefold()
    coded = bool(_CODE.fullmatch(code))
    if coded and code == own.cells[MARKET]:
        return ""

    def fits(truth: Row) -> int:
        """Against a stranger's market, two of the first four are seldom right, and three hardly."""
        return sum(map(bool, _marks(row, truth, [])[:4]))

    def is_theirs(other: Row, enough: int) -> bool:
        return other.cells[MARKET] == code if coded else fits(other) >= enough > fits(own)

    for other in key:
        # A second spelling joins the key after the first, so against that one less will do.
        earlier = list(key).index(other) < list(key).index(who)
        if other in unclaimed and (
            is_theirs(key[other], 3) or (earlier and is_theirs(key[other], 2))
        ):
            name, total = key[other].student, sum(_marks(row, key[other], []))
            return (
                f"the answers fit the market of {name}, where they earn {total}, and not their "
                f"own, where they earn {sum(_marks(row, own, []))}. If the two are one student, "
                f"run homework.rename({name!r}, {own.student!r}), and mark again"
            )
    for folder, rows in neighbours.items():
        for truth in rows:
            alike = difflib.get_close_matches(identity(own.student), [identity(truth.student)])
            if (coded or alike) and is_theirs(truth, 3):
                return f"the answers fit the market of {truth.student} in {folder}. Mark them there"
    advice = "Use the folder, the secret and the spelling that the student's files were made with"
    if coded:
        return f"the form is for the market {code}, and not for {own.cells[MARKET]}. {advice}"
    if own.time and row.time and own.time > row.time and fits(own) < 3:
        return (
            f"this market was written after the answers, and they do not fit it. {advice}. If you "
            "have, and only made the files again, save the answers again too"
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
    # On a form, a cell too many pushes a number into the place of the market's code.
    if rows and (rows[0].overflows or rows[0].cells.get(MARKET, "").replace(".", "").isdigit()):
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
