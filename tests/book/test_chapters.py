"""The chapters' sources and their notebooks. Nothing here builds the book."""

import ast
import re
import subprocess
import symtable
import sys
from collections import Counter
from pathlib import Path

import nbformat
import pytest

from orderflow_core.book._export.notebooks import as_notebook, is_notebook

ROOT = Path(__file__).parents[2]
*CHAPTERS, CONCLUSION = sorted(ROOT.glob("chapters/[0-9]*.md"))
PAGES = [page for page in sorted(ROOT.glob("chapters/**/*.md")) if is_notebook(page)]


@pytest.mark.parametrize("chapter", CHAPTERS, ids=lambda path: path.stem)
def test_notebooks_leave_room_to_answer_and_end_with_what_handouts_lack(chapter):
    whole, handout = (as_notebook(chapter, solutions) for solutions in (True, False))
    nbformat.validate(whole)
    asked = [i for i, cell in enumerate(handout.cells) if "### Exercise" in cell.source]
    assert [(cell.cell_type, cell.source) for cell in handout.cells[asked[0] + 1 :: 2]] == [
        ("code", "")
    ] * len(asked)
    # Links differ, since each leads to a notebook of its own folder.
    unlinked = [[re.sub(r"\]\(.*?\)", "", c.source) for c in n.cells] for n in (whole, handout)]
    assert unlinked[0][: len(handout.cells)] == unlinked[1]
    rest = "\n".join(cell.source for cell in whole.cells[len(handout.cells) :])
    titles = [re.search(r"### (Exercise \d+: .*)", handout.cells[i].source)[1] for i in asked]
    assert re.findall("### Solution to (.*)", rest) == titles
    prose = "\n".join(cell.source for cell in whole.cells if cell.cell_type == "markdown")
    assert not re.search(r"^:::|\)=$|\.md\)", prose, re.M)


def code_cells(page):
    """Each cell's tags and source, without the package's own first cell."""
    cells = [cell for cell in as_notebook(page).cells[1:] if cell.cell_type == "code"]
    return [(set(cell.metadata.get("tags", [])), cell.source) for cell in cells if cell.source]


def ruff(folder, *task):
    # 74 columns fit the page without scrolling, even inside a solution.
    command = [sys.executable, "-m", "ruff", *task, "--isolated", "--line-length=74", folder]
    done = subprocess.run(command, capture_output=True, encoding="utf-8", cwd=folder)
    assert done.returncode == 0, done.stdout + done.stderr


def write(folder, page, sources):
    notebook = nbformat.v4.new_notebook(cells=list(map(nbformat.v4.new_code_cell, sources)))
    nbformat.write(notebook, folder / f"{page.stem}.ipynb")


def test_cells_pass_ruff(tmp_path):
    for page in PAGES:
        write(tmp_path, page, [source for _, source in code_cells(page)])
    ruff(tmp_path, "check", "--select=E,F,B,NPY,S101", "--ignore=E741,E743,B018,B905")
    ruff(tmp_path, "format", "--diff")


def test_visible_cells_use_only_modules_and_each_others_names(tmp_path):
    for page in CHAPTERS:
        cells = code_cells(page)
        imports = re.findall(
            r"^(?:import|from (?:scipy|orderflow_core) import) .*", cells[0][1], re.M
        )
        visible = [source for tags, source in cells if not tags & {"hide-input", "remove-input"}]
        assert not re.search(r"import |plt\.|print\(", "\n".join(visible)), page.name
        write(tmp_path, page, [*imports, *visible])
    ruff(tmp_path, "check", "--select=F821")


@pytest.mark.parametrize("chapter", CHAPTERS, ids=lambda path: path.stem)
def test_one_visible_cell_seeds_the_chapter(chapter):
    cells = code_cells(chapter)
    assert [(i, tags) for i, (tags, _) in enumerate(cells) if "parameters" in tags] == [
        (1, {"parameters"})
    ]
    exec(cells[1][1], {}, parameters := {})
    assert {"seed", "alpha"} <= set(parameters)
    assert not re.search(r"rng[=(]\[?\d", "\n".join(source for _, source in cells))
    assert "\n## What we now know\n" in chapter.read_text(encoding="utf-8")


@pytest.mark.parametrize("chapter", [*CHAPTERS, CONCLUSION], ids=lambda path: path.stem)
def test_a_cell_checks_or_draws_and_never_both(chapter):
    sources = [source for _, source in code_cells(chapter)]
    assert [s for s in sources if "check(" in s and re.search(r"\bplt\.", s)] == []


def names_in(source):
    """The global names that a cell sets, and those that it takes from other cells."""
    sets, takes = set(), set()
    for statement in ast.parse(source).body:
        scopes = [symtable.symtable(ast.unparse(statement), "cell", "exec")]
        sets |= {s.get_name() for s in scopes[0].get_symbols() if s.is_local()}
        for scope in scopes:
            scopes += scope.get_children()
            takes |= {s.get_name() for s in scope.get_symbols() if s.is_global()} - sets
    return sets, takes


@pytest.mark.parametrize("chapter", [*CHAPTERS, CONCLUSION], ids=lambda path: path.stem)
def test_any_cell_can_be_run_again(chapter):
    """So no cell takes a name that two others set, nor draws from another cell's generator."""
    cells = [names_in(source) for _, source in code_cells(chapter)]
    setters = Counter(name for sets, _ in cells for name in sets)
    taken = {name for _, takes in cells for name in takes}
    assert sorted(name for name in taken if setters[name] > 1 or name == "rng") == []


def test_each_figure_of_the_paper_has_a_caption():
    captions = re.findall(
        r"^> \*\*(.*?)\*\*", "".join(p.read_text(encoding="utf-8") for p in CHAPTERS), re.M
    )
    assert set(re.findall(r"Fig\. (\d)", " ".join(captions))) == set("12345678")


CELL = re.compile(r"^```\{code-cell\}.*?^```\n+(.?)", re.M | re.S)
SHOWS = re.compile(r"^(plt\.show|table|explore|live_market)\(|^report$|^c\.plot", re.M)


@pytest.mark.parametrize("page", [p for p in PAGES if p.stem != "homework"], ids=lambda p: p.stem)
def test_every_figure_and_table_has_a_caption(page):
    cells = CELL.finditer(page.read_text(encoding="utf-8"))
    assert [cell[0] for cell in cells if SHOWS.search(cell[0]) and cell[1] != ">"] == []


@pytest.mark.parametrize("chapter", [*CHAPTERS[6:], CONCLUSION], ids=lambda path: path.stem)
def test_a_later_chapter_has_at_most_eight_figures_and_tables_in_view(chapter):
    text = chapter.read_text(encoding="utf-8").partition("\n## Exercises")[0]
    assert 1 <= len(SHOWS.findall(text)) + text.count("\n|---") <= 8


@pytest.mark.parametrize("chapter", CHAPTERS, ids=lambda path: path.stem)
def test_a_chapter_states_its_ranges_and_says_so_outside_them(chapter):
    (_, parameters), (_, guard) = code_cells(chapter)[1:3]
    ranges = re.findall(r"^(\w+) = .*# .*From ([\d.]+) to ([\d.]+)\.$", parameters, re.M)
    assert "alpha" in [name for name, _, _ in ranges]

    def holds(change):
        found = []
        exec(f"{parameters}\n{change}\n{guard}", {"check": lambda held, _: found.append(held)})
        return found == [True]

    assert holds("")
    for name, low, high in ranges:
        values = [f"{low} - 0.01", low, high, f"{high} + 0.01"]
        assert [holds(f"{name} = {value}") for value in values] == [False, True, True, False]
