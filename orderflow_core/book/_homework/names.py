"""Students' names: as a teacher lists them, as they are corrected, and as names of files."""

import hashlib
import json
import re
import unicodedata
from collections.abc import Iterable
from pathlib import Path

import numpy as np

from ..._util.files import write_whole
from .tables import identity


def listed(students: Iterable[str | int]) -> dict[str, str]:
    """Each name as it was given, by its identity."""
    if isinstance(students, str):
        students = [line for line in students.splitlines() if line.strip()]
        if len(students) == 1 and re.search(r"[,;]|\.(csv|txt|xlsx?)$", str(students[0])):
            raise ValueError(
                f"students would be one student, called {students[0]!r}; list the names as "
                '["Ann", "Bob"], or put one on each line'
            )
    elif hasattr(students, "columns"):
        raise TypeError('students is a whole table; give its column of names, as table["name"]')
    names: dict[str, str] = {}
    for name in map(tidy, students):
        if (who := identity(name)) in names:
            raise ValueError(
                f"students has a repeated name: {names[who]!r} and {name!r}. Add something that "
                "tells them apart"
            )
        names[who] = name
    if not names:
        raise ValueError("students is empty; list at least one name")
    return names


def tidy(given: str | int) -> str:
    """One name, with single spaces."""
    if not isinstance(given, str | int | np.integer):
        raise TypeError(f"students must be names or whole numbers, got {given!r}")
    name = " ".join(str(given).split())
    if not identity(name) or "Cc" in map(unicodedata.category, name):
        raise ValueError(f"students has a name that is blank or cannot be printed: {given!r}")
    return name


def file_name(name: str) -> str:
    """Safe on any system. The digits keep similar names apart."""
    who = identity(name)
    letters = re.sub(r"\W+", "-", who)[:40].strip("-") or "student"
    return f"{letters}-{hashlib.sha256(who.encode()).hexdigest()[:6]}"


class Register:
    """What the key does not say: each corrected name's spellings, and when each market was made.

    A student is known throughout by the identity of their first spelling, which seeds the market.
    """

    def __init__(self, file: Path) -> None:
        self._file = file
        try:
            stored = json.loads(file.read_bytes()) if file.exists() else {}
        except ValueError:
            raise ValueError(f"{file} is damaged; put back a copy of it") from None
        self.spellings: dict[str, list[str]] = stored.get("spellings", {})  # Oldest first.
        self.made: dict[str, float] = stored.get("made", {})  # As a file's time of change.

    def who(self, name: str) -> str:
        """The student who has, or once had, this name."""
        own = identity(name)
        return next((w for w, names in self.spellings.items() if own in map(identity, names)), own)

    def correct(self, who: str, old: str, new: str) -> None:
        """Add a spelling. Going back to an earlier one forgets those since, and so undoes them."""
        names = self.spellings.get(who, [old])
        earlier = list(map(identity, names))
        kept = earlier.index(identity(new)) if identity(new) in earlier else len(names)
        self.spellings[who] = [*names[:kept], new]

    def save(self) -> None:
        text = json.dumps({"spellings": self.spellings, "made": self.made}, ensure_ascii=False)
        write_whole(self._file, text.encode(), mode=0o600)
