"""Whose statistics `measured` returns."""

import pytest

from orderflow_core.book import measured


@pytest.fixture
def own(tmp_path):
    (tmp_path / "chapters/data").mkdir(parents=True)
    (tmp_path / "chapters/data/signs.json").write_text('{"values": "mine"}', encoding="utf-8")
    return tmp_path


def test_a_notebook_in_a_books_folder_gets_that_folders(own, monkeypatch):
    monkeypatch.chdir(own / "chapters")
    assert "IBM" in measured("signs")["values"]  # With no _toc.yml, it is not a book.
    (own / "_toc.yml").touch()
    assert measured("signs")["values"] == "mine"
    assert "IBM" in measured("sizes")["values"]


def test_an_unknown_name_lists_the_known():
    with pytest.raises(ValueError, match=r"'signs'.*got '\.\./x'"):
        measured("../x")
