"""Chapters as .ipynb files that read well in any Jupyter, with or without the solutions."""

import re
import sys
from pathlib import Path

import jupytext

_SOLUTION = re.compile(r"^:::\{solution-start\}.*?^:::\{solution-end\}\n:::$", re.M | re.S)
_PLAIN = [
    (r"^:::\{exercise\} *(.*)", r"### Exercise: \1\n"),
    (r"^:::\{solution-start\}.*", r"**Solution**\n"),
    (r"^:::\{admonition\} *(.*)", r"**\1**\n"),
    (r"^(:::.*|:(label|class): .*|\([\w-]+\)=)$\n?", ""),
    (r"\[([^\]]+)\]\((?!http)[^)\s]*(\.md|#)[^)\s]*\)", r"\1"),  # The other pages are not there.
]


def write_notebook(chapter: Path, target: Path, solutions: bool = True) -> None:
    """Convert one chapter, turning MyST's directives into ordinary Markdown."""
    text = chapter.read_text(encoding="utf-8")
    notebook = jupytext.reads(text if solutions else _SOLUTION.sub("", text), "md:myst")
    for cell in notebook.cells:
        if cell.cell_type == "markdown":
            for pattern, replacement in _PLAIN:
                cell.source = re.sub(pattern, replacement, cell.source, flags=re.M)
    notebook.cells = [cell for cell in notebook.cells if cell.source.strip()]
    del notebook.metadata["jupytext"]
    target.parent.mkdir(parents=True, exist_ok=True)
    jupytext.write(notebook, target, fmt="ipynb")


def is_notebook(page: Path) -> bool:
    """Whether a Markdown page has cells to run."""
    return page.suffix == ".md" and page.read_text(encoding="utf-8").startswith("---\njupytext:")


if __name__ == "__main__":  # `make handouts`
    chapters, handouts = map(Path, sys.argv[1:])
    for path in filter(is_notebook, sorted(chapters.glob("*.md"))):
        write_notebook(path, handouts / f"{path.stem}.ipynb", solutions=False)
    print(f"The handouts are in {handouts}")
