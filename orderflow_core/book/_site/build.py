"""Building the HTML book, in a process of its own."""

import os
import shutil
import signal
import subprocess
import sys
import threading
from collections.abc import Iterator
from contextlib import contextmanager
from importlib import metadata
from pathlib import Path
from urllib.parse import urlsplit

from .._export import toc

_TOOLS = ("jupyter-book", "jupytext", "sphinx-exercise", "sphinx-mathjax-offline")
STRICT = "ORDERFLOW_STRICT_BUILD"  # How `build` tells the Sphinx extension.
# Sphinx makes millions of small objects, and is quicker if Python seldom looks for garbage. And
# jsonschema would spend two seconds importing an optional parser of addresses, which no page needs.
_JUPYTER_BOOK = """import gc, sys
gc.set_threshold(50_000)
sys.modules["rfc3987_syntax"] = None
from jupyter_book.cli.main import main
main()"""


def build(folder: Path, strict: bool = False) -> Path:
    """Run the chapters and return the first page. If `strict`, a failed check stops it."""
    _check_tools()
    site_address()
    folder = folder.resolve()
    warnings_fail = ["-W", "-n", "--keep-going"]
    command = [sys.executable, "-c", _JUPYTER_BOOK, "build", str(folder), *warnings_fail]
    # Sphinx warns only when it reads a page, so after a failure it must read them all again.
    # The chapters' outputs are cached elsewhere.
    passed = folder / "_build" / ".passed"
    if not passed.exists():
        shutil.rmtree(folder / "_build" / ".doctrees", ignore_errors=True)
    passed.unlink(missing_ok=True)
    # Warnings and our own progress go to standard error. The rest is Sphinx listing its settings.
    env = os.environ | {STRICT: "1" if strict else ""}
    sphinx = subprocess.Popen(command, env=env, stdout=subprocess.DEVNULL)
    try:
        sphinx.wait()
    finally:
        sphinx.terminate()  # If we are stopped first, it must stop too, and end its kernels.
        sphinx.wait()
    if sphinx.returncode:
        raise RuntimeError("the book did not build; the cause is shown above")
    html = folder / "_build" / "html"
    for page in ["index", *toc.pages(folder / "_toc.yml")]:
        if not (html / f"{page}.html").is_file():
            raise RuntimeError(f"the build left no page for {page} in {html}")
    passed.touch()
    return html / "index.html"


@contextmanager
def exit_on_sigterm() -> Iterator[None]:
    """Make SIGTERM raise SystemExit. By default it ends Python with no `finally` clause run."""
    if threading.current_thread() is not threading.main_thread():  # Only that one gets signals.
        yield
        return
    before = signal.signal(signal.SIGTERM, lambda number, frame: sys.exit(128 + number))
    try:
        yield
    finally:
        signal.signal(signal.SIGTERM, before)


def site_address() -> str:
    """Where the book will be published, if that is known, for notebooks to install from."""
    site = os.environ.get("ORDERFLOW_SITE", "").strip().rstrip("/")
    parts = urlsplit(site)
    if site and not (parts.scheme in ("http", "https") and parts.netloc):
        raise ValueError(f"ORDERFLOW_SITE must begin with https:// or http://, got {site!r}")
    return site


def _check_tools() -> None:
    advice = "run pip install '.[book]' in a clone, or add [book] to the wheel or URL you installed"
    try:
        versions = [metadata.version(tool) for tool in _TOOLS]
    except metadata.PackageNotFoundError as error:
        raise RuntimeError(
            f"building needs the 'book' extra, and {error.name} is missing: {advice}"
        ) from error
    if not versions[0].startswith("1."):
        raise RuntimeError(f"building needs jupyter-book 1, got {versions[0]}: {advice}")
