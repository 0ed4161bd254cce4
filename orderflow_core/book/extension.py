"""The Sphinx extension that _config.yml loads. Nothing in it is for calling."""

import base64
import hashlib
import os
import shutil
import sys
from importlib import metadata
from pathlib import Path
from typing import Any

from docutils import nodes
from sphinx.application import Sphinx
from sphinx.config import Config
from sphinx.environment import BuildEnvironment

from .._util.progress import BUILDING_BOOK
from ._export.course import write_course
from ._export.folder import source_files
from ._export.notebooks import is_notebook
from ._measured import BOOK_FOLDER, PACKAGE, data_files, root
from ._secret import refuse_secrets
from ._site import answers, cells, deck, equations, search
from ._site.build import STRICT, site_address
from ._site.execute import ChapterError, run_chapters, say
from ._widgets import market

__all__: list[str] = []

_LIBRARIES = ("numpy", "numba", "scipy", "sympy", "matplotlib", "pillow", "polars")
# No chapter can run these parts of the package, so an edit to them reruns none.
_ONLY_PUBLISHING = {"_site", "_export", "extension.py", "cli.py", "__main__.py"}
_SCRIPTS = ("figures.js", "answers.js", "tables.js", "places.js", "search.js")
_OURS = ".made-by-orderflow"


def setup(app: Sphinx) -> dict[str, Any]:
    app.add_config_value("orderflow_fingerprint", "", "env")
    app.add_config_value("orderflow_equations", {}, "html")
    app.add_config_value("orderflow_moved", "", "")  # Unused, but stored folders set it.
    app.add_config_value("orderflow_lecture", "", "")
    app.connect("config-inited", _configure)
    app.connect("config-inited", equations.find_equations)
    app.connect("env-before-read-docs", _run)
    app.connect("doctree-read", answers.make_boxes)
    app.connect("doctree-resolved", cells.attach_captions)
    app.connect("doctree-resolved", cells.join_folds)
    app.connect("doctree-resolved", _embed_pictures)
    app.connect("doctree-resolved", equations.link_equations)
    app.connect("html-page-context", _offer_notebook, priority=400)  # Before the theme's buttons.
    app.connect("html-page-context", search.offer_places)
    app.connect("build-finished", _write_downloads)
    app.connect("build-finished", deck.write_deck)
    for script in ("explorer.js", *market.SCRIPTS, *_SCRIPTS):
        app.add_js_file(script)
    for style in ("explorer.css", "market.css", "book.css", "figures.css", "answers.css"):
        app.add_css_file(style)
    return {"parallel_read_safe": True}


def _fingerprint() -> str:
    """A hash of everything, apart from its own cells, that a chapter's output depends on."""
    digest = hashlib.sha256(" ".join(map(metadata.version, _LIBRARIES)).encode())
    code = [path for pattern in ("*.py", "*.mplstyle") for path in PACKAGE.rglob(pattern)]
    code = [path for path in code if not _ONLY_PUBLISHING & set(path.relative_to(PACKAGE).parts)]
    for path in [*sorted(code), *data_files().values()]:
        digest.update(path.name.encode() + path.read_bytes())
    return digest.hexdigest()[:16]


def _cache(caches: Path, fingerprint: str) -> Path:
    """This version's folder. Our others are deleted, but `caches` may hold anyone's files."""
    cache = caches / f"orderflow-{fingerprint}"
    for mark in caches.glob(f"orderflow-*/{_OURS}"):
        if mark.parent != cache:
            shutil.rmtree(mark.parent, ignore_errors=True)
    cache.mkdir(parents=True, exist_ok=True)
    (cache / _OURS).touch()
    return cache


def _configure(app: Sphinx, config: Config) -> None:
    os.environ[BOOK_FOLDER] = str(app.srcdir)
    # Neither the notebook cache nor Numba's notices a change in an imported file, so each
    # version of the package gets caches of its own.
    config.orderflow_fingerprint = _fingerprint()
    cache = _cache(Path(app.outdir).parent / ".cache", config.orderflow_fingerprint)
    config.nb_execution_cache_path = str(cache / "notebooks")
    os.environ.update({BUILDING_BOOK: "1", "NUMBA_CACHE_DIR": str(cache / "numba")})

    here = Path(__file__).parent
    config.html_static_path += [str(here / "_widgets/static"), str(here / "_site/static")]
    # After a folder's own templates, whose paths are relative, and before the theme's.
    own = sum(not Path(path).is_absolute() for path in config.templates_path)
    config.templates_path.insert(own, str(here / "_site/templates"))
    config.html_context["orderflow_version"] = metadata.version("orderflow-core")
    # Thebe is off, but still adds a script that fails in the console.
    for listener in list(app.events.listeners["env-before-read-docs"]):
        if listener.handler.__name__ == "init_thebe_core":
            app.disconnect(listener.id)


def _run(app: Sphinx, env: BuildEnvironment, docnames: list[str]) -> None:
    # Sphinx would bury any exception but SystemExit under a report of its own.
    try:
        refuse_secrets(Path(env.doc2path(page)) for page in sorted(env.found_docs))
        source_files(root())  # This refuses any in the sources that go into the wheel.
    except ValueError as error:
        sys.exit(str(error))
    try:
        failed = run_chapters(env)
    except ChapterError as error:
        sys.exit(str(error))
    except KeyboardInterrupt:
        sys.exit(130)
    for page, claims in failed.items():
        for claim in claims:
            say(f"A check failed in {page}: {claim}")
    if failed and os.environ.get(STRICT):
        sys.exit(1)
    say("Writing the pages")


def _embed_pictures(app: Sphinx, doctree: nodes.document, docname: str) -> None:
    """Put each figure's picture inside the page. Opened from a folder, it could not save a file."""
    for figure in doctree.findall(nodes.figure):
        for image in figure.findall(nodes.image):
            path = Path(app.srcdir, image["uri"])
            if app.builder.format == "html" and path.suffix == ".png" and path.is_file():
                uri = f"data:image/png;base64,{base64.b64encode(path.read_bytes()).decode()}"
                image["uri"], image["candidates"] = uri, {"?": uri}
                image["classes"].append("no-scaled-link")


def _offer_notebook(
    app: Sphinx, page: str, template: str, context: dict[str, Any], doctree: nodes.document | None
) -> None:
    if doctree is not None and is_notebook(Path(app.env.doc2path(page))):
        context["ipynb_source"] = f"{page}.ipynb"


def _write_downloads(app: Sphinx, error: Exception | None) -> None:
    if error is None and app.builder.format == "html":
        sources = {page: Path(app.env.doc2path(page)) for page in sorted(app.env.found_docs)}
        pages = {page: source for page, source in sources.items() if is_notebook(source)}
        write_course(Path(app.outdir), pages, site_address())
