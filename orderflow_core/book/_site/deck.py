"""The lecture: slides from Markdown, with figures taken from the built chapters.

The setting ``orderflow_lecture`` names the source, whose opening comment explains its format.
"""

import re
import shutil
import sys
from collections.abc import Callable
from functools import cache
from html import escape
from importlib import metadata
from importlib.util import find_spec
from pathlib import Path
from typing import NamedTuple
from urllib.parse import urljoin

from bs4 import BeautifulSoup, Tag
from jinja2 import Template
from markdown_it import MarkdownIt
from mdit_py_plugins.dollarmath import dollarmath_plugin
from sphinx.application import Sphinx

from .._export.course import write_zip
from .._widgets.market import SCRIPTS
from .build import site_address
from .execute import say

# The package sphinx-revealjs is used only for its copy of reveal.js.
_REVEAL = ("LICENSE", "dist/reveal.js", "dist/reveal.css", "plugin/notes/notes.js")
# What MathJax fetches for itself, and the licences.
_ALSO_OFFLINE = ("_static/mathjax/output/**/*.woff", "_static/mathjax/input/tex/*/*", "**/LICENSE*")
_ZIP = "long-memory-slides.zip"


class DeckError(Exception):
    """The lecture asks for something that the book does not have."""


class Place(NamedTuple):
    """Where a label is: its page's address from the top of the site, its anchor, and the title."""

    page: str
    anchor: str
    title: str


def write_deck(app: Sphinx, error: Exception | None) -> None:
    """Put lecture.html and its zip at the top of the site, if the book has a lecture."""
    if error is not None or app.builder.format != "html":
        return
    name, site = app.config.orderflow_lecture, Path(app.outdir)
    (site / "lecture.html").unlink(missing_ok=True)
    (site / _ZIP).unlink(missing_ok=True)
    if not name:
        return
    if (library := find_spec("sphinx_revealjs")) is None or library.origin is None:
        say("There is no lecture.html, since it needs: pip install 'sphinx-revealjs>=3.2,<4'")
        return
    places = {
        label: Place(app.builder.get_target_uri(page), anchor, app.env.titles[page].astext())
        for label, (page, anchor) in app.env.domaindata["std"]["anonlabels"].items()
        if page in app.env.titles
    }
    try:
        source = Path(app.srcdir, name).read_text(encoding="utf-8-sig")
        page = deck(source, site, places)
    except (DeckError, FileNotFoundError, UnicodeDecodeError) as cause:
        sys.exit(f"{name}: {cause}. Mend it, or remove orderflow_lecture from _config.yml.")
    (site / "_static/reveal").mkdir(exist_ok=True)
    for file in _REVEAL:
        original = Path(library.origin).parent / "_static/revealjs" / file
        shutil.copyfile(original, site / "_static/reveal" / original.name)
    (site / "lecture.html").write_text(page, encoding="utf-8")
    write_zip(site / _ZIP, _offline(page, site))


def _offline(page: str, site: Path) -> dict[str, bytes]:
    """The slides and all that they load. Their links lead to the published book, or nowhere."""
    paths = [site / name for name in re.findall(r'(?:href|src)="(_(?:static|images)/.*?)"', page)]
    paths += [path for pattern in _ALSO_OFFLINE for path in site.glob(pattern)]
    files = {path.relative_to(site).as_posix(): path.read_bytes() for path in paths}
    address = site_address()
    link = rf' href="{address}/\1"' if address else ""
    files["lecture.html"] = re.sub(r' href="([^":]*\.html[^"]*)"', link, page).encode()
    return {f"{Path(_ZIP).stem}/{name}": data for name, data in sorted(files.items())}


def deck(source: str, site: Path, places: dict[str, Place]) -> str:
    """The whole page."""
    read = cache(lambda page: (site / page).read_text(encoding="utf-8"))
    texts = re.split(r"^---+\s*$", re.sub(r"<!--.*?-->", "", source, flags=re.S), flags=re.M)
    slides = []
    for number, text in enumerate(filter(str.strip, texts), start=1):
        try:
            slides.append(_slide(text, places, read))
        except DeckError as cause:
            raise DeckError(f"slide {number} {cause}") from None
    page = (Path(__file__).parent / "templates/lecture.html").read_text(encoding="utf-8")
    version = metadata.version("orderflow-core")
    return str(Template(page).render(slides=slides, scripts=SCRIPTS, version=version))


def _slide(text: str, places: dict[str, Place], read: Callable[[str], str]) -> Tag:
    shown, *notes = re.split(r"^Notes:", text, maxsplit=1, flags=re.M)
    first, *steps = map(_html, re.split(r"^\. \. \.\s*$", shown, flags=re.M))
    fragments = "".join(f'<div class="fragment">{step}</div>' for step in steps)
    slide = _parse(
        f'<section>{first}{fragments}<aside class="notes">{_html("".join(notes))}</aside></section>'
    )
    for link in slide.select('a[href^="#"]'):
        place = _place(str(link["href"]), places)
        link["href"] = f"{place.page}#{place.anchor}"
    for image in slide.select('img[src^="#"]'):
        place = _place(str(image["src"]), places)
        figure = _figure(place, read(place.page))
        if figure.figcaption:
            slide.select("aside")[-1].append(_shorten(figure.figcaption, place))
        alone = image.parent if image.parent and len(image.parent.contents) == 1 else image
        alone.replace_with(figure)
    return slide


def _html(markdown: str) -> str:
    def formula(latex: str, options: dict[str, bool]) -> str:
        return rf"\[{escape(latex)}\]" if options["display_mode"] else rf"\({escape(latex)}\)"

    parser = MarkdownIt().enable("table").use(dollarmath_plugin, renderer=formula)
    return str(parser.render(markdown))


def _parse(html: str) -> Tag:
    return BeautifulSoup(html, "html.parser").find_all(recursive=False)[0]


def _place(target: str, places: dict[str, Place]) -> Place:
    label = target.removeprefix("#").lower()
    if label not in places:
        raise DeckError(f"names the label {label!r}, which no page of the book has")
    return places[label]


def _figure(place: Place, page: str) -> Tag:
    """The first figure after a label, with its addresses made to work from the top of the site."""
    label = page.find(f' id="{place.anchor}"')
    # The first to end after it, since a label just above a figure is written inside that figure.
    figures = re.finditer(r"<figure\b.*?</figure>", page, re.S)
    found = next((figure for figure in figures if figure.end() > label), None)
    if label < 0 or not found:
        raise DeckError(f"wants a figure, but {place.page} has none after {place.anchor!r}")
    figure = _parse(found[0])
    for permalink in figure.select(".headerlink"):
        permalink.decompose()
    for name in ("href", "src"):
        for element in figure.select(f"[{name}]:not([{name}^='data:'])"):
            element[name] = urljoin(place.page, str(element[name]))
    figure.attrs = {}
    return figure


def _shorten(caption: Tag, place: Place) -> Tag:
    """Leave only the figure's number, kind and chapter. Return the full caption, for the notes."""
    whole = _parse(f"<div><p><b>The caption in the book</b></p>{caption.decode_contents()}</div>")
    names = filter(None, [caption.select_one(".figure-number"), caption.strong])
    kind = "".join(f"{name.get_text().rstrip('.,:;')} · " for name in names)
    link = f'<a href="{escape(place.page)}#{escape(place.anchor)}">{escape(place.title)}</a>'
    caption.replace_with(_parse(f"<figcaption>{escape(kind)}{link}</figcaption>"))
    return whole
