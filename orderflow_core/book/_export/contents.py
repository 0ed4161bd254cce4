"""A book's pages, exercises and labels, read from its sources, for notebooks to link to."""

import os
import re
from dataclasses import dataclass
from pathlib import Path

from docutils.nodes import make_id

from . import toc

_CODE = re.compile(r"^```.*?^```$", re.M | re.S)
_LANDMARK = re.compile(
    r"^(?:#+ (?P<heading>.+)|:::\{exercise\} *(?P<exercise>.*)"
    r"|\((?P<label>[\w-]+)\)=|:(?:label|name): *(?P<option>\S+))$",
    re.M,
)


@dataclass(frozen=True)
class Place:
    """Where a link leads: a page, and an anchor on it."""

    page: Path
    anchor: str = ""

    @property
    def fragment(self) -> str:
        return f"#{self.anchor}" if self.anchor else ""


class Contents:
    """The book that `page` belongs to. A page that _toc.yml does not list comes last."""

    def __init__(self, page: Path) -> None:
        page = Path(os.path.abspath(page))
        tocs = [path for folder in page.parents if (path := folder / "_toc.yml").is_file()]
        self.root = tocs[0].parent if tocs else page.parent
        listed = [self.root / f"{name}.md" for name in toc.pages(tocs[0])] if tocs else []
        self.pages = [path for path in dict.fromkeys([*listed, page]) if path.is_file()]
        self.exercises: dict[Path, list[str]] = {}  # Their headings, numbered through the book.
        self._places: dict[tuple[Path | None, str], Place] = {}
        for path in self.pages:
            self._read(path)

    def find(self, target: str, page: Path) -> Place | None:
        """The place that ``[text](target)`` names on `page`, if the book has it."""
        file, _, name = target.partition("#")
        home = Path(os.path.normpath(page.parent / file)) if file else page
        found = self._places.get((None if not file else home, name))
        return found or self._places.get((home, name)) or self._places.get((None, name))

    def _read(self, page: Path) -> None:
        before = sum(map(len, self.exercises.values()))
        exercises = self.exercises[page] = []
        self._places[page, ""] = Place(page)
        for found in _LANDMARK.finditer(_CODE.sub("", page.read_text(encoding="utf-8"))):
            if heading := found["heading"]:
                slug = re.sub(r"[^\w -]", "", heading.lower()).replace(" ", "-")  # As MyST does.
                self._places[page, slug] = Place(page, make_id(heading))
            elif label := found["label"] or found["option"]:
                self._places[None, label] = Place(page, make_id(label))
            else:
                number = before + len(exercises) + 1
                exercises.append(f"Exercise {number}: {found['exercise']}".removesuffix(": "))
