"""The box in which a reader tries an answer to an exercise. answers.js makes it work."""

import re

from docutils import nodes
from sphinx.application import Sphinx

_ANSWER = re.compile(r"answer: (.+) = (-?\d+(?:\.\d+)?) ± (\d+(?:\.\d+)?)")
_ADVICE = "write '% answer: What is asked = 0.25 ± 0.01', with a {hint} on the next line"


def make_boxes(app: Sphinx, doctree: nodes.document) -> None:
    """Each is written as a comment and a hint, since JupyterLab knows no directive of ours."""
    for comment in [c for c in doctree.findall(nodes.comment) if c.astext().startswith("answer:")]:
        hint = comment.next_node(descend=False, siblings=True)
        if not (found := _ANSWER.fullmatch(comment.astext())) or not isinstance(hint, nodes.hint):
            doctree.reporter.error(_ADVICE, base_node=comment)
            continue
        form = f'<form data-value="{found[2]}" data-within="{found[3]}">'
        asked = nodes.paragraph()
        for i, text in enumerate(found[1].split("$")):
            asked += nodes.math("", text) if i % 2 else nodes.Text(text)
        box = nodes.container(classes=["answer"])
        box += [nodes.raw("", form, format="html"), asked, nodes.raw("", "</form>", format="html")]
        box += nodes.container("", *hint.children, classes=["answer-hint"])
        hint.parent.replace(hint, box)
