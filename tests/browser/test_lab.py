"""JupyterLab on loopback: in a clone, and on a student's first run."""

import json
import os
import re
import secrets
import shutil
import subprocess
import sys
import sysconfig
import time
import venv
from contextlib import contextmanager
from importlib import metadata
from pathlib import Path

import pytest
from playwright.sync_api import expect

from orderflow_core.book._export.course import ZIP, write_course

ROOT = Path(__file__).parents[2]
SLIDERS = """
:::{exercise} A half
:label: ex-half

% answer: A half = 0.5 ± 0.01
```{hint}
Divide by two.
```
:::

```{code-cell} ipython3
import matplotlib.pyplot as plt
from orderflow_core.book import explore
def draw(alpha):
    plt.plot([0, alpha])
    plt.show()
explore(draw, alpha=[1.35, 1.5, 1.65], alt="A line")
```
"""


@contextmanager
def jupyterlab(python, folder, scratch, **environment):
    """Serves `folder`, and yields the address and the token."""
    private = {f"JUPYTER_{name}_DIR": str(scratch / name) for name in ("CONFIG", "DATA", "RUNTIME")}
    token = secrets.token_hex()
    command = [
        *(python, "-m", "jupyterlab", folder),
        *("--no-browser", "--allow-root", "--ip=127.0.0.1", f"--IdentityProvider.token={token}"),
        *("--LabApp.news_url=None", "--LabApp.extension_manager=readonly"),
        "--LabApp.check_for_updates_class=jupyterlab.NeverCheckForUpdate",
    ]
    with subprocess.Popen(command, env=os.environ | private | environment) as server:
        try:
            for _ in range(240):
                time.sleep(0.5)
                if found := list(scratch.glob("RUNTIME/jpserver-*.json")):
                    break
            else:
                pytest.fail("JupyterLab did not start")
            time.sleep(1)
            yield json.loads(found[0].read_text(encoding="utf-8"))["url"], token
        finally:
            server.terminate()


@pytest.fixture
def lab(tmp_path):
    """As `make lab` starts it."""
    shutil.copytree(ROOT / "chapters", tmp_path / "chapters")
    # The first page, with a figure that has sliders in place of its text.
    first = (ROOT / "chapters/index.md").read_text(encoding="utf-8").split("\n> **")[0]
    (tmp_path / "chapters/sliders.md").write_text(first + SLIDERS, encoding="utf-8")
    with jupyterlab(sys.executable, tmp_path / "chapters", tmp_path) as found:
        yield found


@pytest.fixture
def students_lab(tmp_path):
    """A JupyterLab with no extensions, whose Python lacks both the package and the widgets.

    It borrows the other libraries from this Python, which saves installing 800 MB.
    """
    venv.create(env := tmp_path / "env", symlinks=True)
    (packages,) = env.glob("lib/*/site-packages")
    for path in Path(sysconfig.get_path("purelib")).iterdir():
        if not re.search("orderflow|widgets|jupytext", path.name):
            (packages / path.name).symlink_to(path)
    (pins := tmp_path / "pins.txt").write_text(f"ipywidgets=={metadata.version('ipywidgets')}")

    header = (ROOT / "chapters/index.md").read_text(encoding="utf-8").split("\n# ")[0]
    exercise = "Text.\n\n```{code-cell} ipython3\n1\n```\n\n" * 60
    exercise += ":::{exercise} Why λ (again)?\n:label: ex-far\n\nSay.\n:::\n"
    for name, text in {"first": f"[Far away](#ex-far)\n{SLIDERS}", "second": exercise}.items():
        (tmp_path / f"{name}.md").write_text(f"{header}\n# A page\n\n{text}", encoding="utf-8")
    (tmp_path / "_toc.yml").write_text("root: first\nchapters: [{file: second}]")
    write_course(tmp_path, {"first": tmp_path / "first.md"}, site="")
    shutil.unpack_archive(tmp_path / ZIP, tmp_path)
    with jupyterlab(
        env / "bin/python",
        tmp_path / Path(ZIP).stem,
        tmp_path,
        JUPYTERLAB_DIR=str(Path(sys.prefix, "share/jupyter/lab")),
        PIP_CONSTRAINT=str(pins),
        PYTHONPATH="",
    ) as found:
        yield found


def run_all(open_page, lab, notebook):
    url, token = lab
    page, faults = open_page(
        f"{url}lab/tree/{notebook}?token={token}", url, viewport={"width": 1280, "height": 2400}
    )
    expect(page.get_by_text("| Idle")).to_be_visible(timeout=90_000)
    page.get_by_role("menuitem", name="Run", exact=True).click()
    page.locator(".lm-Menu").get_by_text("Run All Cells", exact=True).click()
    return page, faults


def expect_the_figure_to_follow_its_slider(page):
    picture = page.locator(".widget-html img")
    expect(picture).to_be_visible(timeout=120_000)
    before = picture.get_attribute("src")
    page.locator(".noUi-handle").first.press("ArrowRight")
    expect(picture).not_to_have_attribute("src", before, timeout=30_000)
    expect(page.locator(".widget-readout").first).to_have_text("1.65")


def test_a_chapter_runs_with_live_sliders_and_the_market(open_page, lab):
    page, faults = run_all(open_page, lab, "sliders.md")
    expect(page.locator(".myst h1")).to_contain_text("Long memory")
    expect_the_figure_to_follow_its_slider(page)
    expect(page.get_by_text("This figure has sliders")).to_be_hidden()
    exercise = page.locator(".myst", has_text="Divide by two")
    expect(exercise).not_to_contain_text(re.compile("Unknown|±"), use_inner_text=True)
    expect(page.frame_locator("iframe[srcdoc]").locator(".point").nth(10)).to_be_visible()
    assert [fault for fault in faults if fault.startswith("outside")] == []


def test_a_students_first_run(open_page, students_lab):
    page, _ = run_all(open_page, students_lab, "notebooks/first.ipynb")
    expect(page.get_by_text("This figure has sliders")).to_be_visible(timeout=300_000)
    expect(page.locator(".jp-OutputArea").first).to_contain_text("Done.")
    expect(page.get_by_alt_text("A line")).to_be_visible()
    with page.expect_response(lambda r: r.request.method == "PUT" and "api/contents" in r.url):
        page.keyboard.press("ControlOrMeta+s")
    page.on("dialog", lambda dialog: dialog.accept())
    page.reload()
    expect_the_figure_to_follow_its_slider(page)  # No cell has been run again.
    expect(page.locator(".jp-OutputArea img:visible")).to_have_count(1)  # plt.show() added none.

    page.get_by_role("link", name="Far away").click()
    heading = page.get_by_role("heading", name="Exercise 2: Why λ (again)?")
    expect(heading).to_be_in_viewport(timeout=60_000)
