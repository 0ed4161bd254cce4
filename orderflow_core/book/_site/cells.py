"""How a notebook's cells are laid out on a page."""

from docutils import nodes
from myst_nb.sphinx_ import HideCodeCellNode
from sphinx.application import Sphinx


def attach_captions(app: Sphinx, doctree: nodes.document, docname: str) -> None:
    """Make a quotation that follows a cell the caption of that cell's last picture.

    Unlike a caption in the cell's metadata, it is also seen by people who run the notebook.
    """
    for number, quote in enumerate(list(doctree.findall(nodes.block_quote)), start=1):
        cell = quote.previous_sibling()
        if (outputs := _outputs(cell)) is not None:
            # A failed check adds a line of text, which may come after the picture.
            pictures = [node for node in outputs if not isinstance(node, nodes.literal_block)]
            picture = (pictures or outputs.children)[-1]
            figure = nodes.figure(ids=[f"picture-{number}"])
            outputs.replace(picture, figure)
            figure += [picture, nodes.caption("", "", *quote.children[0].children)]
            quote.parent.remove(quote)


def join_folds(app: Sphinx, doctree: nodes.document, docname: str) -> None:
    """Put folded cells that follow one another, with no output between, behind one fold."""
    for fold in list(doctree.findall(HideCodeCellNode)):
        cell = fold.parent
        before = cell.previous_sibling()
        while isinstance(before, nodes.target):  # A label, whose id has moved to the cell.
            before = before.previous_sibling()
        if (
            isinstance(before, nodes.container)
            and len(before) == 1
            and isinstance(before[0], HideCodeCellNode)
            and before.get("hide_mode") == cell.get("hide_mode") == "input"
        ):
            fold[:0] = before[0].children
            cell["ids"] += before["ids"]
            before.parent.remove(before)


def _outputs(cell: nodes.Node | None) -> nodes.container | None:
    """The box of a cell's outputs, if it is a cell and has any."""
    if not isinstance(cell, nodes.container) or "cell" not in cell["classes"]:
        return None
    boxes = [box for box in cell.findall(nodes.container) if "cell_output" in box["classes"]]
    return boxes[-1] if boxes and boxes[-1].children else None
