"""The course's zip, against the site that it came with. These follow `make book`."""

import re
import zipfile
from pathlib import Path

from orderflow_core.book._export.contents import Contents
from orderflow_core.book._export.notebooks import as_notebook, is_notebook

ROOT = Path(__file__).parents[2]
SITE = ROOT / "_build/html"
PAGES = list(filter(is_notebook, Contents(ROOT / "chapters/index.md").pages))


def test_exercises_have_the_sites_numbers():
    numbers = []
    with zipfile.ZipFile(SITE / "long-memory-course.zip") as course:
        for page in PAGES:
            html = (SITE / page.relative_to(ROOT)).with_suffix(".html").read_text(encoding="utf-8")
            if shown := re.findall(r'caption-number">Exercise (\d+)', html):
                handout = course.read(f"long-memory-course/handouts/{page.stem}.ipynb").decode()
                assert re.findall(r"### Exercise (\d+)", handout) == shown, page.name
                numbers += map(int, shown)
    assert numbers == list(range(1, max(numbers) + 1))


def test_a_lone_notebooks_links_reach_the_site():
    text = "".join(str(as_notebook(page, site="https://book", alone=True)) for page in PAGES)
    links = set(re.findall(r"\(https://book/([^)#]+)#?([^)]*)\)", text))
    assert len(links) > 30
    for file, anchor in links:
        content = (SITE / file).read_bytes()
        assert not anchor or f' id="{anchor}"'.encode() in content, (file, anchor)


def test_the_teachers_notebook_has_a_folder_of_its_own():
    with zipfile.ZipFile(SITE / "long-memory-course.zip") as course:
        found = [name for name in course.namelist() if "homework" in name]
    assert found == ["long-memory-course/teacher/homework.ipynb"]
