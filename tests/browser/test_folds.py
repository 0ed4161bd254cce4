"""Where a fold with no output goes. test_pages.py checks the outcome on the book's own pages."""

import pytest
from docutils import nodes
from myst_nb.sphinx_ import HideCodeCellNode

from orderflow_core.book._site.cells import join_folds


def part(name):
    """Prose, or a cell as MyST-NB gives it. Only `draw` has an output, and `shown` has no fold."""
    if name == "prose":
        return nodes.paragraph("", name)
    cell = nodes.container(classes=["cell"], nb_element="cell_code", ids=[name])
    code = nodes.literal_block("", f"{name}()")
    if name == "shown":
        cell += code
        return cell
    cell["hide_mode"] = "input"
    cell += HideCodeCellNode("", code, prompt_show="Show the code", prompt_hide="Hide the code")
    if name == "draw":
        cell += nodes.container("", nodes.image(), classes=["cell_output"])
    return cell


@pytest.mark.parametrize(
    ("page", "folds"),
    [
        ("simulate prose draw", ["code: simulate draw"]),
        ("draw prose check prose draw", ["code: draw check", "code: draw"]),
        ("draw prose check draw", ["code: draw", "code: check draw"]),
        ("draw shown check", ["code: draw", "checks: check"]),
        ("import simulate shown draw", ["imports: import simulate", "code: draw"]),
        (
            "draw | check | simulate | draw",
            ["code: draw", "checks: check", "setup: simulate", "code: draw"],
        ),
    ],
)
def test_a_fold_joins_a_neighbour_in_its_section_or_says_what_it_holds(page, folds):
    sections = [nodes.section("", *map(part, text.split())) for text in page.split("|")]
    tree = nodes.container("", *sections)
    join_folds(None, tree, "page")
    assert folds == [
        f"{fold['prompt_show'].split()[-1]}: {' '.join(fold.astext().replace('()', '').split())}"
        for fold in tree.findall(HideCodeCellNode)
    ]
    labels = [label for node in tree.findall(nodes.Element) for label in node["ids"]]
    assert labels == [name for name in page.split() if name not in ("prose", "|")]
