"""Turning each "Eq. 17" in the text into a link to the formula that has ``\\tag{17}``."""

import re
from pathlib import Path

from docutils import nodes
from sphinx.application import Sphinx
from sphinx.config import Config

from .._export import toc

# The paper's are whole. Ours carry their chapter or appendix, as in 3.1 and E.1.
_NUMBER = r"(?:[A-Z]\.\d+|\d+(?:\.\d+)?)"
_TAG = re.compile(rf"\\tag\{{({_NUMBER})\}}")
_CITATION = re.compile(rf"\bEq\.\s+{_NUMBER}|\bEqs\.\s+{_NUMBER}(?:(?:–|,\s+|\s+and\s+){_NUMBER})*")
_NOT_PROSE = (nodes.reference, nodes.title, nodes.FixedTextElement, nodes.literal, nodes.math)


def find_equations(app: Sphinx, config: Config) -> None:
    """Note the page that first shows each equation. If one moves, Sphinx rewrites every page."""
    homes: dict[str, str] = {}
    for page in toc.pages(Path(app.srcdir, config.external_toc_path)):
        if (source := Path(app.srcdir, f"{page}.md")).is_file():
            for number in _TAG.findall(source.read_text(encoding="utf-8")):
                homes.setdefault(number, page)
    config.orderflow_equations = homes


def link_equations(app: Sphinx, doctree: nodes.document, docname: str) -> None:
    """Anchor this page's equations, and link its citations, to this page where possible."""
    here: dict[str, str] = {}
    for formula in list(doctree.findall(nodes.math_block)):
        if len(numbers := _TAG.findall(formula.astext())) == 1:
            _set_number_apart(formula, numbers[0], anchor=numbers[0] not in here)
            here[numbers[0]] = f"#equation-{numbers[0]}"
    addresses = {
        number: f"{app.builder.get_relative_uri(docname, page)}#equation-{number}"
        for number, page in app.config.orderflow_equations.items()
    } | here
    _join_lines(doctree)
    for text in list(doctree.findall(nodes.Text)):
        if _CITATION.search(text) and _is_prose(text):
            text.parent.replace(text, _linked(str(text), addresses))


def _join_lines(doctree: nodes.document) -> None:
    """Each line of the source is a text of its own, and a citation may run over two."""
    for element in list(doctree.findall(nodes.TextElement)):
        joined: list[nodes.Node] = []
        for child in element.children:
            if isinstance(child, nodes.Text) and joined and isinstance(joined[-1], nodes.Text):
                joined[-1] = nodes.Text(joined[-1] + child)
            else:
                joined.append(child)
        element[:] = joined


def _set_number_apart(formula: nodes.math_block, number: str, anchor: bool) -> None:
    """MathJax would keep room for it on both sides, which a phone cannot spare."""
    box = nodes.container(classes=["numbered"], ids=[f"equation-{number}"] * anchor)
    formula.parent.replace(formula, box)
    formula[:] = [nodes.Text(_TAG.sub("", formula.astext()))]
    box += [formula, nodes.inline("", f"({number})", classes=["equation-number"])]


def _is_prose(node: nodes.Node) -> bool:
    return not isinstance(node, _NOT_PROSE) and (node.parent is None or _is_prose(node.parent))


def _linked(text: str, addresses: dict[str, str]) -> list[nodes.Node]:
    parts: list[nodes.Node] = []
    done = 0
    for citation in _CITATION.finditer(text):
        for found in re.finditer(rf"(?:Eqs?\.\s+)?({_NUMBER})", citation[0]):
            if found[1] in addresses:
                words = "\xa0".join(found[0].split())
                link = nodes.reference("", words, internal=True, refuri=addresses[found[1]])
                link["classes"].append("equation")
                parts += [nodes.Text(text[done : citation.start() + found.start()]), link]
                done = citation.start() + found.end()
    return [*parts, nodes.Text(text[done:])]
