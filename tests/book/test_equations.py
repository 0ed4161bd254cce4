from types import SimpleNamespace

from docutils import nodes
from docutils.utils import new_document

from orderflow_core.book._site.equations import link_equations


def test_a_citation_that_runs_over_two_lines_is_linked():
    # MyST gives each line, and each line end, a text of its own.
    lines = map(nodes.Text, ["Then Eq.", "\n", "1.1 gives", "\n"])
    doctree = new_document("page")
    doctree += nodes.paragraph("", "", *lines, nodes.literal("", "Eq. 1.1"))
    app = SimpleNamespace(
        config=SimpleNamespace(orderflow_equations={"1.1": "first"}),
        builder=SimpleNamespace(get_relative_uri=lambda here, there: f"{there}.html"),
    )
    link_equations(app, doctree, "page")
    assert [link["refuri"] for link in doctree.findall(nodes.reference)] == [
        "first.html#equation-1.1"
    ]
    assert doctree.astext() == "Then Eq.\xa01.1 gives\nEq. 1.1"
