"""The files that the command saves. Each is written whole, and replaces only its own kind."""

import csv
import io
from pathlib import Path

import polars as pl

from .._util.files import write_whole
from ._survey import COLUMNS
from .report.result import Report

_MAKER = "orderflow analyze"  # Written into a plot's metadata, by which we know it again.


def check_table(path: Path) -> None:
    """Raise ValueError unless a survey can be saved there with nothing lost."""
    text = _contents("--csv", path, (".csv",), 1000).decode("utf-8-sig", "replace")
    first, *rest = next(csv.reader(text.splitlines()[:1]), None) or [""]
    if text and not (first in ("symbol", "day") and {"verdict"} <= set(rest) <= set(COLUMNS)):
        raise _in_the_way("--csv", path, "table")


def check_plot(path: Path) -> None:
    """Raise ValueError unless a report's plot can be saved there with nothing lost."""
    contents = _contents("--plot", path, (".png", ".pdf", ".svg"), 10**7)
    if contents and _MAKER.encode() not in contents:
        raise _in_the_way("--plot", path, "plot")


def save_table(rows: pl.DataFrame, path: Path) -> None:
    """Text is quoted, and a spreadsheet cannot take it for a formula."""
    safe = rows.with_columns(pl.col(pl.String).str.replace(r"^([-=+@])", "'$1"))
    write_whole(path, safe.write_csv(quote_style="non_numeric").encode("utf-8-sig"))


def save_plot(report: Report, path: Path) -> None:
    picture = io.BytesIO()
    report.plot().savefig(picture, format=path.suffix[1:].lower(), metadata={"Creator": _MAKER})
    write_whole(path, picture.getvalue())


def _contents(flag: str, path: Path, suffixes: tuple[str, ...], most: int) -> bytes:
    """The first bytes of what is there now."""
    if path.suffix.lower() not in suffixes:
        raise ValueError(f"{flag} must name a {' or '.join(suffixes)} file, got {path}")
    if not path.parent.is_dir():
        raise ValueError(f"{flag} names the folder {path.parent}, which does not exist")
    if not path.exists():
        return b""
    with path.open("rb") as file:
        return file.read(most)


def _in_the_way(flag: str, path: Path, kind: str) -> ValueError:
    return ValueError(
        f"{flag} would replace {path}, which is not a {kind} that this command saved; "
        f"put a new name straight after {flag}"
    )
