"""The statistics that were measured from real trades, and where the book keeps them."""

import json
import os
from pathlib import Path
from typing import Any

from .._util import checks

PACKAGE = Path(__file__).parents[1]
BOOK_FOLDER = "ORDERFLOW_BOOK_FOLDER"  # Tells a build's kernels which book they are running.


def root() -> Path:
    """The folder with _config.yml: inside the package in a wheel, above it in a checkout."""
    packaged = Path(__file__).with_name("sources")
    return packaged if packaged.is_dir() else PACKAGE.parent


def measured(name: str) -> dict[str, Any]:
    """Statistics measured from real trades, as the chapters plot them.

    In a folder that ``orderflow book`` wrote, they are those of its own ``chapters/data``.

    Parameters
    ----------
    name
        ``"markets"``, ``"sizes"``, ``"fits"``, ``"prices"``, ``"brokers"``, ``"stockholm"`` or
        ``"report"``.

    Returns
    -------
    dict
        ``values``, with their ``source``, ``credit``, ``method`` and ``code``.

    Examples
    --------
    >>> measured("markets")["values"]["series"]["AMZN"]["orders"]
    8159
    """
    files = data_files()
    checks.choice("name", name, tuple(files))
    return dict(json.loads(files[name].read_text(encoding="utf-8")))


def data_files() -> dict[str, Path]:
    """The package's statistics, and over them those of the book that is being built or run."""
    folders = [root()]
    if BOOK_FOLDER in os.environ:
        folders.append(Path(os.environ[BOOK_FOLDER]))
    else:  # A chapter opened as a notebook runs in its own folder.
        above = [
            folder.parent for folder in (Path.cwd(), Path.cwd().parent) if folder.name == "chapters"
        ]
        folders += [folder for folder in above if (folder / "_toc.yml").is_file()]
    paths = [path for folder in folders for path in sorted(folder.glob("chapters/data/*.json"))]
    return {path.stem: path for path in paths}
