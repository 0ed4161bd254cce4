"""The box in which a reader tries an answer to an exercise. answers.js makes it work."""

import re

from docutils import nodes
from sphinx.util.docutils import SphinxDirective

_HEADING = re.compile(r"(.+) = (-?\d+(?:\.\d+)?) ± (\d+(?:\.\d+)?)")


class Answer(SphinxDirective):
    """``{answer} What is asked = 0.25 ± 0.01``, with a hint as its content."""

    required_arguments = 1
    final_argument_whitespace = True
    has_content = True

    def run(self) -> list[nodes.Node]:
        if not (found := _HEADING.fullmatch(self.arguments[0])) or not self.content:
            raise self.error("write {answer} What is asked = 0.25 ± 0.01, and a hint below it")
        asked, value, within = found.groups()
        box = nodes.container(classes=["answer"])
        box += nodes.raw("", f'<form data-value="{value}" data-within="{within}">', format="html")
        box += nodes.paragraph("", "", *self.state.inline_text(asked, self.lineno)[0])
        box += nodes.raw("", "</form>", format="html")
        box += nodes.container("", *self.parse_content_to_nodes(), classes=["answer-hint"])
        return [box]
