"""Which files are the book's own, and whose statistics `measured` returns."""

import json
import shutil

import pytest

from orderflow_core.book import Homework, measured
from orderflow_core.book._export.folder import wheel_files, write_sources
from orderflow_core.book._measured import PACKAGE, root

SECRET = "only for these tests"


@pytest.fixture
def own(tmp_path):
    (tmp_path / "chapters/data").mkdir(parents=True)
    (tmp_path / "chapters/data/prices.json").write_text('{"values": "mine"}', encoding="utf-8")
    return tmp_path


def test_a_notebook_in_a_books_folder_gets_that_folders(own, monkeypatch):
    monkeypatch.chdir(own / "chapters")
    assert "trials" in measured("prices")["values"]  # With no _toc.yml, it is not a book.
    (own / "_toc.yml").touch()
    assert measured("prices")["values"] == "mine"
    assert "trials" in measured("sizes")["values"]


def test_an_unknown_name_lists_the_known():
    with pytest.raises(ValueError, match=r"'prices'.*got '\.\./x'"):
        measured("../x")


@pytest.fixture
def book(tmp_path):
    write_sources(root(), tmp_path / "book")
    shutil.copytree(PACKAGE, tmp_path / "book/orderflow_core")
    return tmp_path / "book"


def packed(book):
    return set(wheel_files(book / "orderflow_core", book))


def test_only_the_books_own_files_are_packed_or_copied(book, tmp_path):
    before = packed(book)
    Homework(["A"], SECRET, book / "chapters/reference/homework-1").write()
    for name in ("trades.csv", "notes.md", "data/trades.json", "../orderflow_core/trades.csv"):
        (book / "chapters" / name).write_text(f'secret = "{SECRET}"')
    assert packed(book) == before
    write_sources(book, tmp_path / "copy")
    copied = {p.relative_to(tmp_path / "copy") for p in tmp_path.glob("copy/**/*") if p.is_file()}
    assert {f"orderflow_core/book/sources/{p.as_posix()}" for p in copied} < before


def test_a_chapter_of_ones_own_is_packed_with_what_it_shows(book):
    before = packed(book)
    text = '# Mine\n![](mine.png)\n`measured("mine")` and `read("trades.csv")`'
    for name in ("mine.md", "mine.png", "trades.csv", "data/mine.json"):
        (book / "chapters" / name).write_text(text)
    with (book / "_toc.yml").open("a") as toc:
        toc.write("      - file: chapters/mine\n")
    added = {name.rpartition("/")[2] for name in packed(book) - before}
    assert added == {"mine.md", "mine.png", "mine.json"}


@pytest.mark.parametrize(
    "line",
    [
        f'secret = "{SECRET}"',
        f"# secret='{SECRET}'",
        f'Homework(["A", "B"], "{SECRET}", None)',
        json.dumps(f'secret = "{SECRET}"'),  # As in a .ipynb file.
    ],
)
def test_a_page_with_a_real_secret_is_never_packed(book, line):
    page = book / "chapters/reference/homework.md"
    page.write_text(page.read_text("utf-8").replace('secret = "example"', line), "utf-8")
    with pytest.raises(ValueError, match=r"homework\.md, line \d+") as refusal:
        packed(book)
    assert SECRET not in str(refusal.value)


def test_a_build_sets_no_real_class_wherever_its_secret_is_kept(monkeypatch):
    monkeypatch.setenv("ORDERFLOW_BUILDING_BOOK", "1")
    with pytest.raises(ValueError, match="would publish"):
        Homework(["A"], SECRET, None)
