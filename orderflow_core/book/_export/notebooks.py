"""Chapters as .ipynb files that read well in any Jupyter, with or without the solutions."""

import copy
import os
import posixpath
import re
import sys
from collections.abc import Iterator
from importlib import metadata
from pathlib import Path
from urllib.parse import quote, urljoin

import nbformat
from nbformat import NotebookNode

from ..._util.files import write_whole
from .contents import Contents, Place
from .markdown import has_cells, plain_notebook

_TEACHERS = "chapters/reference/homework.md"
_LINK = re.compile(r"\[([^\]]+)\]\((?!http)([^)\s]*(?:\.md|#)[^)\s]*)\)")
_DOWNLOAD = re.compile(r'<a href="(?!http)([^"]*)"[^>]*>([^<]*)</a>')


def as_notebook(
    page: Path, solutions: bool = True, site: str = "", alone: bool = False
) -> NotebookNode:
    """One page, in ordinary Markdown, with room to answer and any solutions at the end.

    Its first cell installs the package: from a wheel beside it, or else from `site`. Its links
    lead to the course's other notebooks, or to `site` if it is to be downloaded `alone`.
    """
    page = Path(os.path.abspath(page))
    return Course(page, site).notebook(page, solutions, alone)


class Course:
    """The notebooks of the book that `page` belongs to, and their places in the course's zip."""

    def __init__(self, page: Path, site: str = "") -> None:
        self.contents, self.site = Contents(page), site
        self._names: dict[Path, str] = {}
        for path in self.contents.pages:
            if "```{eval-rst}" not in path.read_text(encoding="utf-8"):  # Only Sphinx reads that.
                name = f"{'' if is_notebook(path) else 'reference/'}{path.stem}.ipynb"
                if name in self._names.values():  # Pages of one name, in different folders.
                    name = self._source(path).replace("/", "-").removesuffix(".md") + ".ipynb"
                self._names[path] = name

    def files(self, solutions: bool) -> Iterator[tuple[str, NotebookNode]]:
        """Each notebook with its path in the zip: all with solutions, or all the handouts."""
        for page in self.contents.pages:
            if path := self._path(page, solutions):
                yield path, self.notebook(page, solutions)

    def notebook(self, page: Path, solutions: bool, alone: bool = False) -> NotebookNode:
        """See `as_notebook`."""
        notebook = copy.deepcopy(self._plain(page, solutions))
        for cell in notebook.cells:
            if cell.cell_type == "markdown":
                cell.source = self._linked(cell.source, page, solutions, alone)
        if is_notebook(page):
            notebook.cells.insert(0, _install_cell(self.site))
        return notebook

    def _plain(self, page: Path, solutions: bool) -> NotebookNode:
        exercises = tuple(self.contents.exercises[page])
        return plain_notebook(page.read_text(encoding="utf-8"), exercises, solutions)

    def _cell(self, place: Place, solutions: bool) -> str:
        """In a notebook that it has only just opened, JupyterLab finds a cell but no anchor."""
        cells = self._plain(place.page, solutions).cells if place.anchor else []
        ids = [cell.id for cell in cells if f'<div id="{place.anchor}">' in cell.source]
        return f"#cell-id={ids[0]}" if ids else ""

    def _source(self, page: Path) -> str:
        return page.relative_to(self.contents.root).as_posix()

    def _path(self, page: Path, solutions: bool) -> str | None:
        if page not in self._names:
            return None
        if self._source(page) == _TEACHERS:
            return f"teacher/{self._names[page]}" if solutions else None
        return f"{'notebooks' if solutions else 'handouts'}/{self._names[page]}"

    def _on_site(self, place: Place) -> str:
        address = f"{self.site}/{quote(self._source(place.page).removesuffix('.md'))}.html"
        return address + place.fragment if self.site else ""

    def _linked(self, text: str, page: Path, solutions: bool, alone: bool) -> str:
        """`text`, with links that work from a notebook. One with nowhere to go keeps its words."""

        def address(place: Place) -> str:
            if place.page == page and place.anchor:
                return place.fragment
            here, there = self._path(page, solutions), self._path(place.page, solutions)
            if (alone and self.site) or not (here and there):
                return self._on_site(place)
            file = quote(posixpath.relpath(there, posixpath.dirname(here)))
            return file + self._cell(place, solutions)

        def link(found: re.Match[str]) -> str:
            place = self.contents.find(found[2], page)
            return f"[{found[1]}]({to})" if place and (to := address(place)) else found[1]

        def download(found: re.Match[str]) -> str:
            to = urljoin(self._on_site(Place(page)), found[1])
            return f"[{found[2]}]({to})" if self.site else found[2]

        return _DOWNLOAD.sub(download, _LINK.sub(link, text))


def _install_cell(site: str) -> NotebookNode:
    version = tuple(map(int, metadata.version("orderflow-core").split(".")[:2]))
    source = Path(__file__).with_name("first_cell.py").read_text(encoding="utf-8")
    source += f"\n\ninstall({version!r}, {wheel_name()!r}, {site!r})"
    folded = {"tags": ["hide-input"], "jupyter": {"source_hidden": True}}
    cell: NotebookNode = nbformat.v4.new_code_cell(source, metadata=folded, id="cell-0")
    return cell


def wheel_name() -> str:
    """The file that the site and the zip hold."""
    return f"orderflow_core-{metadata.version('orderflow-core')}-py3-none-any.whl"


def is_notebook(page: Path) -> bool:
    """Whether a Markdown page has cells to run."""
    return page.suffix == ".md" and has_cells(page.read_text(encoding="utf-8"))


if __name__ == "__main__":  # `make handouts`
    chapters, handouts = map(Path, sys.argv[1:])
    for path, handout in Course(chapters / "index.md").files(solutions=False):
        write_whole(handouts / path.removeprefix("handouts/"), nbformat.writes(handout).encode())
    print(f"The handouts are in {handouts}")
