"""The whole book as one file."""

import os
import re
import subprocess
import sys
from pathlib import Path

from pypdf import PdfReader

ROOT = Path(__file__).parents[2]
COMMAND = [sys.executable, ROOT / "tools/pdf.py", ROOT]


def test_the_contents_give_the_page_on_which_each_chapter_begins():
    subprocess.run(COMMAND, check=True)
    pages = PdfReader(ROOT / "_build/long-memory.pdf").pages
    contents = pages[1].extract_text() + "\n" + pages[2].extract_text()
    chapters = re.findall(r"^(\d+\. .*?) ?(\d+)$", contents, re.M)
    assert len(chapters) == len(list(ROOT.glob("chapters/[0-9]*.md")))
    for title, number in chapters:
        assert pages[int(number) - 1].extract_text().startswith(f"{number}\n{title[:12]}")

    first = pages[int(chapters[0][1]) - 1 : int(chapters[1][1]) - 1]
    text = "".join(page.extract_text() for page in first)
    assert "Solution to" in text and "Show the code" not in text and "\\tau" not in text
    assert sum(len(page.images) for page in first) > 4
    links = [note.get_object() for page in pages for note in page.get("/Annots", [])]
    assert not [link for link in links if link.get("/A", {}).get("/URI", "").startswith("file:")]


def test_a_missing_chromium_is_named():
    env = os.environ | {"CHROMIUM": str(ROOT / "no-such-browser")}
    done = subprocess.run(COMMAND, env=env, capture_output=True, encoding="utf-8")
    assert done.returncode == 1
    assert done.stderr.startswith("Printing needs Chromium")
