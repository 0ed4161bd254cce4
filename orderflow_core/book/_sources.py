"""The book's sources: where they are, their measured statistics, and copying them out."""

import json
import os
from pathlib import Path
from typing import Any

from .. import _checks


def root() -> Path:
    """The folder with _config.yml: inside the package in a wheel, above it in a checkout."""
    packaged = Path(__file__).with_name("sources")
    return packaged if packaged.is_dir() else Path(__file__).parents[2]


def measured(name: str) -> dict[str, Any]:
    """Statistics measured from real trades, as the chapters plot them.

    Parameters
    ----------
    name
        ``"signs"``, ``"sizes"`` or ``"scaling"``.

    Returns
    -------
    dict
        ``values``, by sample, with their ``source``, ``credit``, ``method`` and ``code``.

    Examples
    --------
    >>> measured("signs")["values"]["IBM"]["orders"]
    66130
    """
    files = {path.stem: path for path in sorted(root().glob("chapters/data/*.json"))}
    _checks.choice("name", name, tuple(files))
    return dict(json.loads(files[name].read_text(encoding="utf-8")))


def write_sources(folder: Path) -> list[Path]:
    """Write the sources that `folder` lacks. Return those that differ, which are left alone."""
    chapters = [
        path
        for path in sorted(root().glob("chapters/**/*"))
        if path.is_file() and not {"__pycache__", ".ipynb_checkpoints"} & set(path.parts)
    ]
    kept = []
    for source in [root() / "_config.yml", root() / "_toc.yml", *chapters]:
        target, content = folder / source.relative_to(root()), source.read_bytes()
        if not os.path.lexists(target):
            target.parent.mkdir(parents=True, exist_ok=True)
            target.write_bytes(content)
        elif not target.is_file() or target.read_bytes() != content:
            kept.append(target)
    return kept
