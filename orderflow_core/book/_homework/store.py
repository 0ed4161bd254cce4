"""A class's folder: where each file lies, and writing there with nothing lost."""

import itertools
import os
from collections.abc import Iterator
from contextlib import suppress
from dataclasses import replace
from pathlib import Path

from ..._util.files import write_whole
from .names import Register, file_name
from .questions import COLUMNS, MARKET
from .tables import Row, as_csv, read_rows


class Store:
    """The key and the register, as they are when it is made."""

    def __init__(self, folder: Path) -> None:
        self.folder, self.key_file = folder, folder / "teacher" / "key.csv"
        self.register = Register(self.key_file.with_name("register.json"))
        self.key: dict[str, Row] = {}
        rows = read_rows(self.key_file, (*COLUMNS, MARKET)) if self.key_file.exists() else []
        for row in rows:
            who = self.register.who(row.student)
            if who in self.key or row.overflows:
                raise ValueError(f"{self.key_file} is damaged; move it away, and write it again")
            self.key[who] = replace(row, time=self.register.made.get(who))

    def save_key(self) -> None:
        rows = [[row.student, *list(row.cells.values())[1:]] for row in self.key.values()]
        write_whole(self.key_file, as_csv((*COLUMNS, MARKET), rows), mode=0o600)

    def home(self, who: str) -> Path:
        """A student's folder, under whichever of their spellings it has."""
        names = self.register.spellings.get(who, [who])
        homes = [self.folder / "students" / file_name(name) for name in names]
        return next(filter(Path.exists, homes), homes[-1])

    def strays(self, known: list[str]) -> list[str]:
        """The names on the sheets of markets that belong to none of these students."""
        homes = {file_name(n) for who in known for n in self.register.spellings.get(who, [who])}
        return [
            "".join(sheet.read_text("utf-8", "replace").splitlines()[1:2]).removeprefix("For: ")
            for sheet in sorted(self.folder.glob("students/*/questions.txt"))
            if sheet.parent.name not in homes and sheet.with_name("trades.csv").exists()
        ]

    def neighbours(self) -> dict[Path, list[Row]]:
        """The keys of the classes whose folders lie beside this one."""
        found = {}
        for file in sorted(self.folder.parent.glob("*/teacher/key.csv")):
            with suppress(ValueError, OSError):  # Someone else's, or damaged.
                if not file.samefile(self.key_file):
                    found[file.parents[1]] = read_rows(file, (*COLUMNS, MARKET))
        return found


def numbered(path: Path) -> Iterator[Path]:
    """`path`, and then the same name with -2, -3 and so on."""
    yield path
    yield from (path.with_stem(f"{path.stem}-{i}") for i in itertools.count(2))


def is_free(path: Path, data: bytes) -> bool:
    """Whether `data` can be put at `path` with nothing lost."""
    return not os.path.lexists(path) or (path.is_file() and path.read_bytes() == data)


def write_new(files: dict[Path, bytes]) -> None:
    for path, data in files.items():
        if not is_free(path, data):
            raise FileExistsError(
                f"{path} is in the way. If it was handed out, put back the secret that made it. "
                "Only new homework needs a new folder"
            )
    for path, data in files.items():
        if not path.exists():
            write_whole(path, data)
