"""The notes of a report: how a missing figure gets one, and which ones need attention."""

import re
from collections.abc import Iterator
from contextlib import contextmanager


@contextmanager
def attempt(figure: str, notes: list[str]) -> Iterator[None]:
    """Turn an estimator's refusal into a note."""
    try:
        yield
    except ValueError as error:
        notes.append(f"No {figure}: {error}.")


def is_warning(note: str) -> bool:
    """Whether a note could change the answer. Guessed signs and unmerged fills always can."""
    return bool(re.search("^Warning|^Signs are inferred|inflates short lags", note))


def is_about_a_missing_figure(note: str) -> bool:
    return note.startswith("No ") and not is_warning(note)
