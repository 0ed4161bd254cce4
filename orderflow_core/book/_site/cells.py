"""How a notebook's cells are laid out on a page."""

import re
from collections import Counter

from docutils import nodes
from myst_nb.sphinx_ import HideCodeCellNode
from sphinx.application import Sphinx

_CHAPTER = re.compile(r"(\d+|[A-Z])\.\s")  # How the title of a chapter or an appendix begins.
_PAPERS_FIGURE = re.compile(r"Fig\.\s+(\d+)")
_CHECK = re.compile(r"^\s*(check\(|assert )", re.M)


def attach_captions(app: Sphinx, doctree: nodes.document, docname: str) -> None:
    """Make a quotation that follows a cell the caption of that cell's last picture.

    Unlike a caption in the cell's metadata, it is also seen by people who run the notebook.
    """
    figures = []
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
            figures.append(figure)
    _number(figures, app.env.titles[docname].astext())


def _number(figures: list[nodes.figure], title: str) -> None:
    """Open each caption with "Figure 5.2" or "Table 5.1", as a link."""
    chapter, counts = _CHAPTER.match(title), Counter[str]()
    for figure in figures:
        caption = list(figure.findall(nodes.caption))[-1]
        opening = caption.next_node(nodes.strong)
        if opening and (papers := _PAPERS_FIGURE.search(opening.astext())):
            figure["ids"].append(f"paper-figure-{papers[1]}")  # For a search for "Fig. 2".
        if chapter:
            kind = "Table" if '<div class="results' in figure[0].astext() else "Figure"
            counts[kind] += 1
            number = f"{chapter[1]}.{counts[kind]}"
            figure["ids"].insert(0, anchor := f"{kind.lower()}-{number}")
            link = nodes.reference("", f"{kind}\xa0{number}", refid=anchor)
            link["classes"].append("figure-number")
            caption[:0] = [link, nodes.Text(". ")]


def join_folds(app: Sphinx, doctree: nodes.document, docname: str) -> None:
    """Leave no "Show the code" with nothing under it.

    A folded cell with no output joins the next fold of its section. Checks join the fold before
    instead, unless the next one follows at once. No cell passes another, so the page keeps the
    notebook's order. A fold that has none to join is named for what it holds.
    """
    cells = [c for c in doctree.findall(nodes.container) if c.get("nb_element") == "cell_code"]
    last = None
    for cell, following in zip(cells, [*cells[1:], None], strict=False):
        fold = _fold(cell, cell.parent)
        if fold is None or _outputs(cell) is not None:
            last = cell
            continue
        code, ahead = fold.astext(), _fold(following, cell.parent)
        checks = _CHECK.search(code)
        if ahead is not None and (not checks or _adjoin(cell, ahead.parent)):
            ahead[:0] = fold.children
        elif checks and (behind := _fold(last, cell.parent)) is not None:
            behind += fold.children
        else:
            kind = "checks" if checks else "imports" if re.match("import|from", code) else "setup"
            for prompt in ("prompt_show", "prompt_hide"):
                fold[prompt] = fold[prompt].replace("the code", f"the {kind}")
            last = cell
            continue
        # Its labels stay where they were.
        cell.parent.replace(cell, [nodes.target(ids=cell["ids"])] if cell["ids"] else [])


def _fold(cell: nodes.Element | None, section: nodes.Element) -> nodes.Element | None:
    """The fold over a cell's code, if it has one and lies directly in `section`."""
    if cell is None or cell.parent is not section or cell.get("hide_mode") != "input":
        return None
    return cell.next_node(HideCodeCellNode)


def _adjoin(first: nodes.Element, second: nodes.Element) -> bool:
    """Whether nothing but labels lies between two cells of one section."""
    section = first.parent
    between = section[section.index(first) + 1 : section.index(second)]
    return all(isinstance(node, nodes.target) for node in between)


def _outputs(cell: nodes.Node | None) -> nodes.container | None:
    """The box of a cell's outputs, if it is a cell and has any."""
    if not isinstance(cell, nodes.container) or "cell" not in cell["classes"]:
        return None
    boxes = [box for box in cell.findall(nodes.container) if "cell_output" in box["classes"]]
    return boxes[-1] if boxes and boxes[-1].children else None
