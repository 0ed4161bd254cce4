"""The book's sources, and copying them to a folder."""

import os
from pathlib import Path

from .._files import write_whole
from .._measured import root


def files_in(folder: Path) -> list[Path]:
    """Every file under a folder, without what Python and Jupyter leave there."""
    litter = {"__pycache__", ".ipynb_checkpoints"}
    return [p for p in sorted(folder.rglob("*")) if p.is_file() and not litter & set(p.parts)]


def source_files() -> list[Path]:
    """All that the book is built from."""
    return [root() / "_config.yml", root() / "_toc.yml", *files_in(root() / "chapters")]


def write_sources(folder: Path) -> list[Path]:
    """Write the sources that `folder` lacks. Return those that differ, which are left alone."""
    kept = []
    for source in source_files():
        target, content = folder / source.relative_to(root()), source.read_bytes()
        if not os.path.lexists(target):
            write_whole(target, content)
        elif not target.is_file() or target.read_bytes() != content:
            kept.append(target)
    return kept
