"""The links and the numbers of the course's notebooks."""

import posixpath
import re
from pathlib import Path

import pytest

from orderflow_core.book._export.contents import Contents
from orderflow_core.book._export.notebooks import _LINK, Course, as_notebook

ROOT = Path(__file__).parents[2]
SITE = "https://example.org/book"
HEADER = "".join((ROOT / "chapters/index.md").read_text(encoding="utf-8").partition("\n---\n")[:2])
TOC = """
root: chapters/index
parts:
  - chapters: [{file: chapters/b, sections: [{file: chapters/appendix/a}]}]
  - chapters: [{file: chapters/reference/papers}, {file: chapters/reference/homework}]
"""
PAGES = {
    "index": "# Home\n\n[1](b.md) [2](#deep) [3](b.md#the-λ-model) [4](#ex-c) [5](#smith) "
    '[6](reference/homework.md) [7](#here) <a href="../all.zip" download>8</a>\n\n(here)=\n## End',
    "b": "# B\n\n## The λ model\n\n```{code-cell} ipython3\n# No heading\n```\n\n(deep)=\nText\n\n"
    "```{code-cell} ipython3\n:tags: [remove-input]\n\nprint('private')\n```\n\n"
    ":::{exercise} One\n:label: ex-a\n\nA?\n:::\n\n:::{exercise} Two\n:label: ex-b\n\nB?\n:::",
    "appendix/a": "# A\n\n:::{exercise} Why (not)?\n:label: ex-c\n\nC?\n:::\n\n"
    ":::{solution-start} ex-c\n:::\n\nSo.\n\n:::{solution-end}\n:::",
    "reference/papers": "# Papers\n\n(smith)=\nSmith",
    "reference/homework": "# Homework\n\n[B](../b.md)",
}


@pytest.fixture
def chapters(tmp_path):
    (tmp_path / "_toc.yml").write_text(TOC, encoding="utf-8")
    for name, text in PAGES.items():
        path = tmp_path / f"chapters/{name}.md"
        path.parent.mkdir(parents=True, exist_ok=True)
        path.write_text(HEADER * ("papers" not in name) + text + "\n", encoding="utf-8")
    return tmp_path / "chapters"


def prose(notebook):
    return "\n".join(cell.source for cell in notebook.cells if cell.cell_type == "markdown")


def links(notebook):
    return re.findall(r"\[[^\]]+\]\(([^)\s]+)\)", prose(notebook))


def test_links_lead_to_the_sibling_notebooks(chapters):
    assert links(as_notebook(chapters / "index.md")) == [
        "b.ipynb",
        "b.ipynb#cell-id=cell-4",
        "b.ipynb#cell-id=cell-2",
        "a.ipynb#cell-id=cell-2",
        "reference/papers.ipynb#cell-id=cell-2",
        "../teacher/homework.ipynb",
        "#here",
    ]
    cells = {cell.id: cell.source for cell in as_notebook(chapters / "b.md").cells}
    assert cells["cell-2"].endswith("## The λ model")
    assert cells["cell-4"].endswith("Text")


def test_a_lone_notebook_links_to_the_site(chapters):
    pages = ["b.html", "b.html#deep", "b.html#the-model", "appendix/a.html#ex-c"]
    pages += ["reference/papers.html#smith", "reference/homework.html"]
    assert links(as_notebook(chapters / "index.md", site=SITE, alone=True)) == [
        *(f"{SITE}/chapters/{page}" for page in pages),
        "#here",
        f"{SITE}/all.zip",
    ]


def test_exercises_are_numbered_in_the_order_of_the_contents(chapters):
    headings = re.findall("### (.*)", prose(as_notebook(chapters / "appendix/a.md")))
    assert headings == ["Exercise 3: Why (not)?", "Solution to Exercise 3: Why (not)?"]


def test_a_cell_whose_input_the_site_removes_is_left_out(chapters):
    assert "private" not in str(as_notebook(chapters / "b.md"))


def test_the_teachers_notebook_is_no_handout(chapters):
    course = Course(chapters / "index.md")
    whole, handouts = (dict(course.files(solutions)) for solutions in (True, False))
    assert [path for path in whole | handouts if "homework" in path] == ["teacher/homework.ipynb"]
    assert links(whole["teacher/homework.ipynb"]) == ["../notebooks/b.ipynb"]
    assert "homework" not in str(handouts)


def test_every_link_of_the_book_is_found():
    contents = Contents(ROOT / "chapters/index.md")
    for page in contents.pages:
        text = re.sub(r"(?s)(`+).+?\1", "code", page.read_text(encoding="utf-8"))
        lost = [found[2] for found in _LINK.finditer(text) if not contents.find(found[2], page)]
        assert lost == [], page.name


@pytest.mark.parametrize("solutions", [True, False])
def test_every_link_of_the_course_reaches_a_notebook_and_an_anchor(solutions):
    files, count = dict(Course(ROOT / "chapters/index.md").files(solutions)), 0
    for path, notebook in files.items():
        text = re.sub(r"`[^`]+`", "code", prose(notebook))
        for file, anchor in re.findall(r"\]\(([^)#\s]+\.ipynb|(?=#))#?([^)]*)\)", text):
            there = posixpath.normpath(f"{path}/../{file}") if file else path
            cells = [f"cell-id={cell.id}" for cell in files[there].cells]
            anchors = cells if file else re.findall('<div id="(.*)">', prose(notebook))
            assert anchor in ["", *anchors], (path, there)
            count += 1
    assert count > 100
