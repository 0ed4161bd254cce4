"""Building the HTML book, strictly."""

import shutil
import subprocess
import sys
from importlib import metadata
from pathlib import Path

_TOOLS = ("jupyter-book", "jupytext", "sphinx-exercise", "sphinx-mathjax-offline", "sympy")


def build(folder: Path) -> Path:
    """Run the chapters in `folder` and return the book's first page."""
    _check_tools()
    from sphinx_external_toc.parsing import parse_toc_yaml

    folder = folder.resolve()
    run = "from jupyter_book.cli.main import main; main()"
    command = [sys.executable, "-c", run, "build", str(folder), "-W", "-n", "--keep-going"]
    # Sphinx warns only when it reads a page, so after a failure it must read them all again.
    # The chapters' outputs are cached elsewhere.
    passed = folder / "_build" / ".passed"
    if not passed.exists():
        shutil.rmtree(folder / "_build" / ".doctrees", ignore_errors=True)
    passed.unlink(missing_ok=True)
    if subprocess.run(command, check=False).returncode:
        raise RuntimeError("the book did not build; the warning or the failed cell is shown above")
    html = folder / "_build" / "html"
    for page in ["index", *parse_toc_yaml(folder / "_toc.yml")]:
        if not (html / f"{page.removesuffix('.md')}.html").is_file():
            raise RuntimeError(f"the build left no page for {page} in {html}")
    passed.touch()
    return html / "index.html"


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
