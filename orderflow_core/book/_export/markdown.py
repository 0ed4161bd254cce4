"""One page of MyST as plain cells, which any Jupyter can show."""

import re
from functools import lru_cache

import jupytext
import nbformat
from docutils.nodes import make_id
from nbformat import NotebookNode

_SOLUTION = re.compile(r"^:::\{solution-start\} *(\S*).*?^:::\{solution-end\}\n:::$", re.M | re.S)
_EXERCISE = re.compile(r"^:::\{exercise\} *([^\n]*)\n(?::label: *(\S*))?.*?^:::$", re.M | re.S)
_EMPTY_CELL = "\n\n```{code-cell} ipython3\n```"
_KEY_RESULT = r"^:::\{admonition\} *(.*)\n:class: key-result\n((?s:.*?))^:::$"
_PLAIN = [
    (_KEY_RESULT, r"***\n\n**Key result: \1**\n\2\n***"),
    (r"^% answer:.*\n```\{hint\}\n+((?s:.*?))\n```$", r"*Hint.* \1"),
    (r"^:::\{admonition\} *(.*)", r"**\1**\n"),
    (r"^(:::.*|:class: .*)$\n?", ""),
]
_TARGET = re.compile(
    r"^(?:\(([\w-]+)\)=|:(?:label|name): *(\S+)|(?=##+ (?!Exercise \d|Solution to)(.+)))", re.M
)
_SECTION = re.compile(r"(?<!</div>)\n\n(?=(?:<div id=.*\n+)+[^<\n])")  # Anchors, then text.


@lru_cache(maxsize=128)
def plain_notebook(text: str, exercises: tuple[str, ...], solutions: bool) -> NotebookNode:
    """A page, with `exercises` as its exercises' headings. Copy the result before changing it.

    Each section is a cell of its own, so that a link can lead to it.
    """
    text = _with_exercises(text, exercises, solutions)
    if has_cells(text):
        notebook: NotebookNode = jupytext.reads(text, "md:myst")
        del notebook.metadata["jupytext"]
    else:
        notebook = nbformat.v4.new_notebook(cells=[nbformat.v4.new_markdown_cell(text)])
    cells = []
    for cell in notebook.cells:
        tags = cell.metadata.get("tags", [])
        if cell.cell_type == "markdown":
            source = cell.source
            for pattern, replacement in _PLAIN:
                source = re.sub(pattern, replacement, source, flags=re.M)
            sections = _SECTION.split(_TARGET.sub(_anchor, source))
            cells += [nbformat.v4.new_markdown_cell(s.strip("\n")) for s in sections if s.strip()]
        elif "remove-input" not in tags:  # The site folds what those print, and a notebook cannot.
            if "hide-input" in tags:
                cell.metadata["jupyter"] = {"source_hidden": True}
            cells.append(cell)
    for number, cell in enumerate(cells, start=1):
        cell.id = f"cell-{number}"
    notebook.cells = cells
    return notebook


def has_cells(text: str) -> bool:
    """Whether a page's text is that of a notebook."""
    return text.startswith("---\njupytext:")


def _anchor(found: re.Match[str]) -> str:
    """The site's anchor for a label or a heading."""
    return f'<div id="{make_id(found[1] or found[2] or found[3])}"></div>\n\n'


def _with_exercises(text: str, headings: tuple[str, ...], solutions: bool) -> str:
    """The page's text, with its exercises under `headings` and their solutions last or gone."""
    by_label, unused = dict[str, str](), iter(headings)

    def ask(found: re.Match[str]) -> str:
        heading = by_label[found[2]] = next(unused, "Exercise")
        body = found[0].partition("\n")[2].replace(f":label: {found[2]}\n", "", 1)
        return f"({found[2]})=\n" * bool(found[2]) + f"### {heading}\n\n{body}{_EMPTY_CELL}"

    asked = _EXERCISE.sub(ask, _SOLUTION.sub("", text))
    answers = [
        f"### Solution to {by_label.get(found[1], found[1])}\n\n{found[0]}"
        for found in _SOLUTION.finditer(text)
    ]
    return "\n\n".join([asked, "## Solutions", *answers]) if solutions and answers else asked
