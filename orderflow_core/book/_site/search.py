"""Letting a search lead to a figure, a table, an equation, or the sentence that defines a term."""

import json
import re
from pathlib import Path

from sphinx.application import Sphinx

_ANCHOR = re.compile(r' id="((?:figure|paper-figure|table|equation)-[^"]+)"')
# A term is in bold, within a sentence. Bold text that is longer, or punctuated, is a claim.
_TERM = re.compile(r"<strong>(?<!<p><strong>)(?<!a>\. <strong>)([\w-]+(?:\s[\w-]+){0,3})</strong>")


def offer_places(app: Sphinx, page: str, *_: object) -> None:
    """List each page's for search.js. Sphinx writes the search page after all the others."""
    if page == "search":
        places = {}
        for name in sorted(app.env.found_docs):
            html = Path(app.outdir, f"{name}.html").read_text(encoding="utf-8")
            terms = [" ".join(term.lower().split()) for term in _TERM.findall(html)]
            places[name] = _ANCHOR.findall(html) + terms
        app.add_js_file(None, body=f"window.bookPlaces = {json.dumps(places)};")
