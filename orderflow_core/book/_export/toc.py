"""The pages that a _toc.yml lists, in order, each as its path from that file without ".md"."""

from collections.abc import Iterator
from pathlib import Path

import yaml


def pages(file: Path) -> list[str]:
    """Every page of the book."""
    return [page for _, listed in parts(file) for page in listed]


def parts(file: Path) -> list[tuple[str, list[str]]]:
    """Each part's caption, which may be empty, and its pages. The first page is a part alone."""
    entries = yaml.safe_load(file.read_bytes()) or {}
    first = {"file": entries.pop("root", None)}
    return [
        (part.get("caption", ""), list(_under(part, file.parent)))
        for part in [first, *entries.get("parts", [entries])]
    ]


def _under(entry: object, folder: Path) -> Iterator[str]:
    if isinstance(entry, dict):
        if name := entry.get("file"):
            yield str(name).removesuffix(".md")
        if pattern := entry.get("glob"):
            for path in sorted(folder.glob(f"{pattern}.md")):
                yield path.relative_to(folder).with_suffix("").as_posix()
        entry = list(entry.values())
    for inner in entry if isinstance(entry, list) else ():
        yield from _under(inner, folder)
