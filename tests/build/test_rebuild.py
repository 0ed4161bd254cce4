"""What a build reruns and refuses, on a copy of the package with a book of two pages."""

import os
import re
import shutil
import subprocess
import sys
import time
import zipfile
from pathlib import Path

import pytest

ROOT = Path(__file__).parents[2]
HEADER = (ROOT / "chapters/index.md").read_text(encoding="utf-8").split("\n# ")[0]


@pytest.fixture
def book(tmp_path):
    shutil.copytree(ROOT / "orderflow_core", tmp_path / "orderflow_core")
    # The lecture needs the real chapters.
    config = (ROOT / "_config.yml").read_text(encoding="utf-8")
    config = re.sub(r" *orderflow_lecture:.*\n", "", config)
    (tmp_path / "_config.yml").write_text(config, encoding="utf-8")
    shutil.copy(ROOT / "Makefile", tmp_path)
    toc = "format: jb-book\nroot: chapters/a\nchapters:\n  - file: chapters/b\n"
    (tmp_path / "_toc.yml").write_text(toc)
    (tmp_path / "chapters").mkdir()
    write(tmp_path, "a", "1")
    write(tmp_path, "b", "2")
    return tmp_path


def write(book, name, code, prose=""):
    text = f"{HEADER}\n# {name}\n\n{prose}\n\n```{{code-cell}} ipython3\n{code}\n```\n"
    (book / f"chapters/{name}.md").write_text(text)


def run(book, *command, **options):
    command = command or (sys.executable, "-m", "orderflow_core", "book", ".")
    return subprocess.run(command, cwd=book, capture_output=True, encoding="utf-8", **options)


def build(book):
    """The pages that were run, or None if the build failed."""
    done = run(book)
    return None if done.returncode else sorted(re.findall(r"Ran chapters/(\w+)", done.stderr))


def test_edits_rerun_what_they_touch(book):
    first = run(book)
    assert sorted(re.findall(r"Ran chapters/(\w+)", first.stderr)) == ["a", "b"]
    assert "warning" not in (first.stdout + first.stderr).lower()
    assert build(book) == []
    write(book, "b", "3")
    assert build(book) == ["b"]
    for module, rerun in [("book/_site/deck.py", []), ("theory/_generating.py", ["a", "b"])]:
        with (book / "orderflow_core" / module).open("a", encoding="utf-8") as file:
            file.write("# An edit.\n")
        assert build(book) == rerun


@pytest.mark.parametrize(
    ("code", "prose", "cause"),
    [
        ("1 / 0", "", "ZeroDivisionError"),
        ("import warnings; warnings.warn('x')", "", "stderr"),
        ("1", "[a](#nowhere)\n\n% answer: Half = 0.5 ± 0.1", "What is asked.*nowhere"),
    ],
    ids=["failed cell", "warning in a cell", "broken link and answer box"],
)
def test_a_fault_fails_every_build_until_it_is_mended(book, code, prose, cause):
    write(book, "b", code, prose)
    for _ in range(2):
        done = run(book)
        assert done.returncode == 1
        assert re.search(f"chapters/b.*{cause}", done.stderr, re.S)
    write(book, "b", "2")
    assert build(book) is not None


def test_a_missing_page_fails(book):
    (book / "chapters/b.md").unlink()
    assert build(book) is None


def test_a_false_claim_stops_make_book_and_is_only_listed_otherwise(book):
    write(book, "a", "assert 1 > 2")
    write(book, "b", "from orderflow_core.book import check\ncheck(False, 'pigs fly')\n6 * 7")
    (book / "orderflow").write_text(f'#!/bin/sh\nexec "{sys.executable}" -m orderflow_core "$@"\n')
    (book / "orderflow").chmod(0o755)
    make = ("make", "book", "BIN=.", "INSTALLED=")
    # The later builds find the chapters in the cache, and must say the same.
    for command, stops in [(make, True), ((), False), (make, True)]:
        done = run(book, *command)
        assert bool(done.returncode) == stops
        assert "chapters/a: 1 > 2\n" in done.stderr
        assert "chapters/b: pigs fly\n" in done.stderr
    page = (book / "_build/html/chapters/b.html").read_text(encoding="utf-8")
    assert re.search("does not hold for these values: pigs fly.*42", page, re.S)


def test_a_folder_plots_its_own_data_and_its_notebooks_know_the_site(book):
    shutil.rmtree(book / "orderflow_core")  # So the installed package, and its data, are used.
    write(book, "b", "from orderflow_core.book import measured\nmeasured('signs')['values']")
    (book / "chapters/data").mkdir()
    for value, site in [(123456, "https://example.org/a"), (654321, "https://example.org/b")]:
        (book / "chapters/data/signs.json").write_text(f'{{"values": {value}}}')
        assert run(book, env=os.environ | {"ORDERFLOW_SITE": site + "/"}).returncode == 0
        html = book / "_build/html"
        assert str(value) in (html / "chapters/b.html").read_text(encoding="utf-8")
        assert f"'{site}'" in (html / "_sources/chapters/a.ipynb").read_text(encoding="utf-8")


def test_the_lecture_takes_the_first_figure_after_a_label_and_refuses_a_missing_one(
    book, monkeypatch
):
    figure = ":::{{figure}} {0}.svg\n**Theory.** The {0}.\n:::\n\n"
    prose = f"{figure.format('first')}(here)=\n{figure.format('second')}(end)=\n## The end"
    write(book, "b", "2", prose)
    for name in ("first", "second"):
        (book / f"chapters/{name}.svg").write_text('<svg xmlns="http://www.w3.org/2000/svg"/>')
    lecture, html = book / "chapters/lecture.markdown", book / "_build/html"
    lecture.write_text("# A & B\n\n---\n![](#nowhere)")

    # A folder from an earlier version is given the lecture, but lacks the setting and the labels.
    assert build(book) == ["a", "b"]
    assert not (html / "lecture.html").exists()
    page = (html / "chapters/b.html").read_text(encoding="utf-8")
    assert "MIT licence" in page and "citing.html" not in page

    config = (book / "_config.yml").read_text(encoding="utf-8")
    setting = "  config:\n    orderflow_lecture: chapters/lecture.markdown\n"
    (book / "_config.yml").write_text(config.replace("  config:\n", setting), encoding="utf-8")
    for label, cause in [("nowhere", "names the label 'nowhere'"), ("end", "wants a figure")]:
        lecture.write_text(f"# A & B\n\n---\n![](#{label})")
        done = run(book)
        assert done.returncode == 1
        assert f"chapters/lecture.markdown: slide 2 {cause}" in done.stderr

    lecture.write_text("# A & B\n\n---\n![](#here)\n\n. . .\n\n$a<b$\n\nNotes: Say this.")
    monkeypatch.setenv("ORDERFLOW_SITE", "https://example.org")
    assert build(book) == []
    deck = (html / "lecture.html").read_text(encoding="utf-8")
    assert re.findall(r'<img[^>]* src="(.*?)"', deck) == ["_images/second.svg"]
    assert re.search(r"fragment.*a&lt;b.*notes.*Say this.*The second", deck, re.S)
    assert "<title>A &amp; B</title>" in deck
    with zipfile.ZipFile(html / "long-memory-slides.zip") as offline:
        assert "long-memory-slides/_images/second.svg" in offline.namelist()
        assert b'href="https://example.org/chapters/b.html#here"' in offline.read(
            "long-memory-slides/lecture.html"
        )


def test_a_build_publishes_no_file_and_no_secret_of_the_users(book):
    (book / "chapters/key.csv").write_text("private")
    assert build(book) == ["a", "b"]
    (wheel,) = book.glob("_build/html/*.whl")
    with zipfile.ZipFile(wheel) as packed:
        sources = {Path(name).name for name in packed.namelist() if "/sources/" in name}
    assert sources == {"_config.yml", "_toc.yml", "a.md", "b.md"}

    write(book, "b", 'secret = "only for these tests"')
    for command in [(), (Path(sys.executable).with_name("jupyter-book"), "build", ".")]:
        done = run(book, *command)
        assert (done.returncode, "real secret" in done.stderr) == (1, True)
    built = [path.read_bytes() for path in book.glob("_build/**/*") if path.is_file()]
    assert not any(b"only for these tests" in data for data in built)


def test_only_our_own_old_caches_are_deleted(book):
    theirs = [book / "_build/.cache" / name / "file" for name in ("pip", "orderflow-notes")]
    for path in theirs:
        path.parent.mkdir(parents=True)
        path.touch()
    for _ in range(2):
        with (book / "orderflow_core/sizes.py").open("a", encoding="utf-8") as file:
            file.write("# An edit.\n")
        assert build(book) == ["a", "b"]
        assert all(path.exists() for path in theirs)
        assert len(list(book.glob("_build/.cache/*"))) == 3


def test_sigterm_ends_the_build_and_its_kernels(book):
    pid = book / "pid"
    note = f"pathlib.Path({str(pid)!r}).write_text(str(os.getpid()))"
    write(book, "a", f"import os, pathlib, time\n{note}\ntime.sleep(100)")
    with subprocess.Popen([sys.executable, "-m", "orderflow_core", "book", "."], cwd=book) as cli:
        while cli.poll() is None and not (pid.exists() and pid.read_text()):
            time.sleep(0.1)
        cli.terminate()
        assert cli.wait(30) == 143
    with pytest.raises(ProcessLookupError):
        os.kill(int(pid.read_text()), 0)
