"""The Sphinx extension that _config.yml loads. Nothing in it is for calling."""

import hashlib
import os
import shutil
from importlib import metadata
from pathlib import Path
from typing import Any

from docutils import nodes
from sphinx.application import Sphinx
from sphinx.config import Config

from .._progress import BUILDING_BOOK
from ._notebooks import is_notebook, write_notebook
from ._sources import root

__all__: list[str] = []

_PACKAGE = Path(__file__).parents[1]
_LIBRARIES = ("numpy", "numba", "scipy", "sympy", "matplotlib", "pillow", "polars")


def setup(app: Sphinx) -> dict[str, Any]:
    app.add_config_value("orderflow_fingerprint", "", "env")
    app.connect("config-inited", _configure)
    app.connect("doctree-resolved", _attach_captions)
    app.connect("html-page-context", _offer_notebook, priority=400)  # Before the theme's buttons.
    app.add_js_file("explorer.js")
    app.add_css_file("explorer.css")
    app.add_css_file("book.css")
    return {"parallel_read_safe": True}


def _fingerprint() -> str:
    """A hash of everything, apart from its own cells, that a chapter's output depends on."""
    digest = hashlib.sha256(" ".join(map(metadata.version, _LIBRARIES)).encode())
    code = [path for pattern in ("*.py", "*.mplstyle") for path in _PACKAGE.rglob(pattern)]
    for path in sorted([*code, *root().glob("chapters/data/*.json")]):
        digest.update(path.name.encode() + path.read_bytes())
    return digest.hexdigest()[:16]


def _configure(app: Sphinx, config: Config) -> None:
    # Neither the notebook cache nor Numba's notices a change in an imported file, so each
    # version of the package gets caches of its own.
    config.orderflow_fingerprint = _fingerprint()
    cache = Path(app.outdir).parent / ".cache" / config.orderflow_fingerprint
    if not cache.exists():
        shutil.rmtree(cache.parent, ignore_errors=True)
        cache.mkdir(parents=True)
    config.nb_execution_cache_path = str(cache / "notebooks")
    os.environ.update({BUILDING_BOOK: "1", "NUMBA_CACHE_DIR": str(cache / "numba")})

    config.html_static_path.append(str(Path(__file__).with_name("static")))
    # Thebe is off, but still adds a script that fails in the console.
    for listener in list(app.events.listeners["env-before-read-docs"]):
        if listener.handler.__name__ == "init_thebe_core":
            app.disconnect(listener.id)


def _attach_captions(app: Sphinx, doctree: nodes.document, docname: str) -> None:
    """Make a quotation that follows a cell the caption of that cell's last output.

    Unlike a caption in the cell's metadata, it is also seen by people who run the notebook.
    """
    for number, quote in enumerate(list(doctree.findall(nodes.block_quote)), start=1):
        cell = quote.previous_sibling()
        if isinstance(cell, nodes.container) and "cell" in cell["classes"]:
            *_, outputs = (
                box for box in cell.findall(nodes.container) if "cell_output" in box["classes"]
            )
            caption = nodes.caption("", "", *quote.children[0].children)
            outputs.append(nodes.figure("", outputs.pop(), caption, ids=[f"picture-{number}"]))
            quote.parent.remove(quote)


def _offer_notebook(
    app: Sphinx, page: str, template: str, context: dict[str, Any], doctree: nodes.document | None
) -> None:
    if doctree is not None and is_notebook(source := Path(app.env.doc2path(page))):
        write_notebook(source, Path(app.outdir, "_sources", f"{page}.ipynb"))
        context["ipynb_source"] = f"{page}.ipynb"
