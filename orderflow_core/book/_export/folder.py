"""Which files are the book's own, and copying them to a folder.

People keep their trades and their classes beside the chapters. So a file is packed only if the
book names it, and never because of where it lies. The wheel's build hook imports this too, with
none of the numerical libraries installed.
"""

import os
import re
from collections.abc import Iterator
from pathlib import Path

import yaml

from ..._util.files import write_whole
from .._secret import refuse_secrets
from . import toc

_CODE = ("*.py", "*.pyi", "*.js", "*.css", "*.html", "*.mplstyle", "py.typed", "registry.txt")
_PAGE_SUFFIXES = (".md", ".ipynb", ".rst", "")
_SHOWN = re.compile(r"(?:!\[[^\]]*\]\(|\{(?:figure|image|include|literalinclude)\} +)([^\s)\\]+)")
_MEASURED = re.compile(r"""measured\(\\?["'](\w+)""")


def wheel_files(package: Path, book: Path) -> dict[str, Path]:
    """All that a wheel holds, by its name there: the code, and the book's sources inside it."""
    code = {path for pattern in _CODE for path in package.rglob(pattern)}
    names = {
        path.relative_to(package): path
        for path in sorted(code)
        if not path.is_relative_to(package / "book/sources")
        and not any(part.startswith(".") for part in path.relative_to(package).parts)
    }
    names |= {"book/sources" / path.relative_to(book): path for path in source_files(book)}
    return {f"{package.name}/{name.as_posix()}": path for name, path in names.items()}


def source_files(book: Path) -> list[Path]:
    """All that a book is built from. Raises ValueError if any of it holds a real secret."""
    config = yaml.safe_load((book / "_config.yml").read_bytes())
    lecture = config.get("sphinx", {}).get("config", {}).get("orderflow_lecture")
    found = [
        book / name for name in ("_config.yml", "_toc.yml", lecture, config.get("logo")) if name
    ]
    for name in toc.pages(book / "_toc.yml"):
        spellings = (book / f"{name}{suffix}" for suffix in _PAGE_SUFFIXES)
        if page := next(filter(Path.is_file, spellings), None):
            found += [page, *_needed_by(page, book)]
    data = book / "chapters/data"
    for measure in data.glob("measures/[!.]*.py"):
        found += [measure, data / f"{measure.stem}.json", data / "make.py"]
    paths = {Path(os.path.normpath(path)) for path in found}
    files = sorted(path for path in paths if path.is_file() and path.is_relative_to(book))
    refuse_secrets(files)
    return files


def _needed_by(page: Path, book: Path) -> Iterator[Path]:
    """The pictures and the text that a page shows, and the statistics that it plots."""
    text = page.read_text(encoding="utf-8")
    for name in _SHOWN.findall(text):
        yield book / name[1:] if name.startswith("/") else page.parent / name
    for name in _MEASURED.findall(text):
        yield book / f"chapters/data/{name}.json"


def write_sources(book: Path, folder: Path) -> list[Path]:
    """Write the sources that `folder` lacks. Return those that differ, which are left alone."""
    kept = []
    for source in source_files(book):
        target, content = folder / source.relative_to(book), source.read_bytes()
        if not os.path.lexists(target):
            write_whole(target, content)
        elif not target.is_file() or target.read_bytes() != content:
            kept.append(target)
    return kept
