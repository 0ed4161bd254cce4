"""Letting a search lead to the sentence that defines a term."""

import re

from docutils import nodes
from sphinx import addnodes
from sphinx.application import Sphinx

_TERM = re.compile(r"[\w-]+( [\w-]+){0,3}")  # Bold text that is longer, or punctuated, is a claim.


def index_terms(app: Sphinx, doctree: nodes.document, docname: str) -> None:
    """Index the first place on a page where each term is in bold, within a sentence."""
    seen = set()
    for bold in list(doctree.findall(nodes.strong)):
        term = " ".join(bold.astext().lower().split())
        in_sentence = isinstance(bold.parent, nodes.paragraph) and bold.parent[0].astext().strip()
        if (
            in_sentence
            and bold.parent[0] is not bold
            and _TERM.fullmatch(term)
            and term not in seen
        ):
            seen.add(term)
            bold["ids"].append(anchor := f"defines-{term.replace(' ', '-')}")
            doctree += addnodes.index(entries=[("single", term, anchor, "main", None)])
