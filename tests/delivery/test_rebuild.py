"""What a build reruns and refuses, on a copy of the package with a book of two pages."""

import re
import shutil
import subprocess
import sys
from pathlib import Path

import pytest

ROOT = Path(__file__).parents[2]
HEADER = (ROOT / "chapters/index.md").read_text().split("\n# ")[0]


@pytest.fixture
def book(tmp_path):
    shutil.copytree(ROOT / "orderflow_core", tmp_path / "orderflow_core")
    shutil.copy(ROOT / "_config.yml", tmp_path)
    toc = "format: jb-book\nroot: chapters/a\nchapters:\n  - file: chapters/b\n"
    (tmp_path / "_toc.yml").write_text(toc)
    (tmp_path / "chapters").mkdir()
    write(tmp_path, "a", "1")
    write(tmp_path, "b", "2")
    return tmp_path


def write(book, name, code, prose=""):
    text = f"{HEADER}\n# {name}\n\n{prose}\n\n```{{code-cell}} ipython3\n{code}\n```\n"
    (book / f"chapters/{name}.md").write_text(text)


def build(book):
    """The pages that were run, or None if the build failed."""
    command = [sys.executable, "-m", "orderflow_core", "book", "."]
    done = subprocess.run(command, cwd=book, capture_output=True, text=True)
    return None if done.returncode else re.findall(r"(\w+)\.md: Executed", done.stdout)


def test_edits_rerun_what_they_touch(book):
    assert build(book) == ["a", "b"]
    assert build(book) == []
    write(book, "b", "3")
    assert build(book) == ["b"]
    with (book / "orderflow_core/theory.py").open("a") as file:
        file.write("# An edit.\n")
    assert build(book) == ["a", "b"]


@pytest.mark.parametrize(
    ("code", "prose"),
    [("assert False", ""), ("import warnings; warnings.warn('x')", ""), ("1", "[a](#nowhere)")],
    ids=["failed cell", "warning in a cell", "broken link"],
)
def test_a_fault_fails_every_build_until_it_is_mended(book, code, prose):
    write(book, "b", code, prose)
    assert build(book) is None
    assert build(book) is None
    write(book, "b", "2")
    assert build(book) is not None


def test_a_missing_page_fails(book):
    (book / "chapters/b.md").unlink()
    assert build(book) is None
