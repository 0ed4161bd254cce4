"""Letting a search lead to the sentence that defines a term."""

import json
import re

from docutils import nodes
from sphinx.application import Sphinx

_TERM = re.compile(r"[\w-]+( [\w-]+){0,3}")  # Bold text that is longer, or punctuated, is a claim.


def find_terms(app: Sphinx, doctree: nodes.document) -> None:
    """Anchor the first place on a page where each term is in bold, within a sentence."""
    anchors = app.env.metadata[app.env.docname]["orderflow_terms"] = {}
    for bold in doctree.findall(nodes.strong):
        term = " ".join(bold.astext().lower().split())
        before = bold.previous_sibling()
        if before and before.astext().strip() and _TERM.fullmatch(term) and term not in anchors:
            anchors[term] = f"defines-{term.replace(' ', '-')}"
            bold["ids"].append(anchors[term])


def offer_terms(app: Sphinx, page: str, *_: object) -> None:
    """List them for book.js. Sphinx's index would forget those of a page that is not rewritten."""
    if page == "search":
        terms = {name: meta.get("orderflow_terms", {}) for name, meta in app.env.metadata.items()}
        app.add_js_file(None, body=f"window.definedTerms = {json.dumps(terms, sort_keys=True)};")
