"""The course and the package, away from the checkout. These follow `make book`."""

import functools
import http.server
import io
import json
import os
import re
import subprocess
import sys
import tarfile
import threading
import zipfile
from pathlib import Path

import nbformat
import pytest
from jupyter_client import KernelManager
from jupyter_client.kernelspec import KernelSpec
from nbclient import NotebookClient

from orderflow_core.book._export.notebooks import as_notebook, wheel_name

ROOT = Path(__file__).parents[2]
SITE = ROOT / "_build/html"
# Each version of the folder that `orderflow book` writes, oldest first: its number of pages, and a
# result that one page takes from the folder's own data.
RELEASED = {
    "8e9e597": (24, "08-trade-sizes", "2.14"),
    "650ede1": (26, "08-trade-sizes", "2.31"),
    "013c7cb": (33, "13-real-brokers", "from 0.44 to 0.68"),
    "4294fe1": (35, "13-real-brokers", "Brazil"),
}
*OLDER, NEWEST = RELEASED


def run(*command, **options):
    return subprocess.run(
        command, check=True, stdout=subprocess.PIPE, encoding="utf-8", **options
    ).stdout


def execute(notebook, python, folder):
    """Run a notebook in that Python's kernel, and return all that it printed."""
    manager = KernelManager()
    argv = [str(python), "-m", "ipykernel_launcher", "-f", "{connection_file}"]
    manager._kernel_spec = KernelSpec(argv=argv, language="python")
    NotebookClient(notebook, km=manager, timeout=900).execute(cwd=folder, cleanup_kc=True)
    outputs = [output for cell in notebook.cells for output in cell.get("outputs", [])]
    return "".join(output.get("text", "") for output in outputs)


@pytest.fixture(scope="module")
def student(tmp_path_factory):
    """A folder with the course unzipped, and an environment that has only a kernel."""
    folder = tmp_path_factory.mktemp("student")
    pins = (ROOT / "requirements.txt").read_text(encoding="utf-8")
    (folder / "pins.txt").write_text(re.sub(r"(?m)^-e .*", "", pins), encoding="utf-8")
    with zipfile.ZipFile(SITE / "long-memory-course.zip") as course:
        course.extractall(folder)
    with pytest.MonkeyPatch.context() as patch:
        patch.setenv("PIP_CONSTRAINT", str(folder / "pins.txt"))
        patch.setenv("PIP_NO_COMPILE", "0")  # To pip this means "do not", which saves a minute.
        patch.delenv("PYTHONDONTWRITEBYTECODE", raising=False)  # Or every kernel would compile.
        run(sys.executable, "-m", "venv", folder / "env")
        run(folder / "env/bin/pip", "install", "--quiet", "ipykernel")
        yield folder


def test_a_student_with_only_a_kernel(student, tmp_path):
    python, course = student / "env/bin/python", student / "long-memory-course"
    alone = as_notebook(ROOT / "chapters/index.md")
    del alone.cells[1:]
    assert f"Put {wheel_name()}" in execute(alone, python, tmp_path)

    # This chapter needs SymPy, the simulator and sliders.
    notebook = nbformat.read(course / "notebooks/03-binomial-sum.ipynb", 4)
    notebook.cells.append(nbformat.v4.new_code_cell("check(False, 'pigs fly')\nprint('and on')"))
    printed = execute(notebook, python, course / "notebooks")
    assert printed.startswith("Installing")
    assert printed.count("does not hold") == 1
    assert printed.endswith("for these values: pigs fly.\nand on\n")
    # A live explorer shows its errors in the widget, and does not raise them.
    assert "Traceback" not in json.dumps(notebook)
    assert not re.search("jupyter.book|jupyterlab=", run(python, "-m", "pip", "freeze"))

    # The same numbers as the site, although that kernel's libraries had one thread.
    page = (SITE / "chapters/03-binomial-sum.html").read_text(encoding="utf-8")
    tables = re.findall("<tbody>.*?</tbody>", json.dumps(notebook.cells, ensure_ascii=False))
    assert tables
    assert all(table in page for table in tables)

    handout = nbformat.read(course / "handouts/08-trade-sizes.ipynb", 4)
    assert execute(handout, python, tmp_path) == ""


def test_a_lone_notebook_installs_from_the_site(student, tmp_path, monkeypatch):
    python = student / "env/bin/python"
    run(python, "-m", "pip", "uninstall", "--quiet", "--yes", "orderflow-core")
    monkeypatch.setenv("no_proxy", "127.0.0.1")
    handler = functools.partial(http.server.SimpleHTTPRequestHandler, directory=SITE)
    with http.server.ThreadingHTTPServer(("127.0.0.1", 0), handler) as server:
        threading.Thread(target=server.serve_forever).start()
        try:
            site = f"http://127.0.0.1:{server.server_port}"
            notebook = as_notebook(ROOT / "chapters/index.md", site=site)
            assert "Done" in execute(notebook, python, tmp_path)
        finally:
            server.shutdown()
    assert "A live market" in json.dumps(notebook)


def test_the_sites_wheel_is_the_one_that_the_repository_makes(tmp_path):
    address = f"git+file://localhost{ROOT}"  # An older pip wants a host.
    run(sys.executable, "-m", "pip", "wheel", "--quiet", "--no-deps", "-w", tmp_path, address)
    contents = []
    for folder in (tmp_path, SITE):
        with zipfile.ZipFile(folder / wheel_name()) as wheel:
            names = [name for name in wheel.namelist() if not name.endswith(("RECORD", "METADATA"))]
            contents.append({name: wheel.read(name) for name in names})
    made, packed = contents
    assert [name for name in made | packed if made.get(name) != packed.get(name)] == []


def test_pip_packs_no_file_and_no_secret_of_the_users(tmp_path):
    run("git", "clone", "--quiet", ROOT, clone := tmp_path / "clone")
    (clone / "chapters/key.csv").write_text("private")
    command = [sys.executable, "-m", "pip", "wheel", "--quiet", "--no-deps", "-w", tmp_path, clone]
    run(*command)
    with zipfile.ZipFile(tmp_path / wheel_name()) as wheel:
        names = [Path(name).name for name in wheel.namelist()]
    assert ("homework.md" in names, "key.csv" in names) == (True, False)
    with (clone / "chapters/reference/homework.md").open("a") as page:
        page.write('secret = "only for these tests"')
    assert b"real secret" in subprocess.run(command, capture_output=True).stderr


def test_the_wheel_alone_analyses_and_writes_the_sources(student, tmp_path):
    pip, orderflow = student / "env/bin/pip", student / "env/bin/orderflow"
    run(pip, "install", "--quiet", SITE / wheel_name())
    report = run(
        orderflow, "analyze", ROOT / "tests/trades/cases/vendors/binance-trades.csv", "--json"
    )
    assert json.loads(report)["orders"] == 5
    refused = subprocess.run([orderflow, "book", "new"], cwd=tmp_path, capture_output=True)
    assert refused.returncode == 1
    assert b"[book]" in refused.stderr
    for source in [*ROOT.glob("_*.yml"), *ROOT.glob("chapters/**/*.md")]:
        assert (tmp_path / "new" / source.relative_to(ROOT)).read_bytes() == source.read_bytes()


@pytest.mark.parametrize(
    "commit", [*(pytest.param(commit, marks=pytest.mark.older) for commit in OLDER), NEWEST]
)
def test_the_wheel_builds_a_released_folder(student, tmp_path, commit):
    pip, orderflow = student / "env/bin/pip", student / "env/bin/orderflow"
    run(pip, "install", "--quiet", f"{SITE / wheel_name()}[book]")
    sources = ["git", "archive", commit, "_config.yml", "_toc.yml", "chapters"]
    with tarfile.open(fileobj=io.BytesIO(subprocess.check_output(sources, cwd=ROOT))) as archive:
        archive.extractall(tmp_path / "old", filter="data")
    run(orderflow, "book", "old", cwd=tmp_path, env=os.environ | {"ORDERFLOW_SITE": ""})

    old = tmp_path / "old/_build/html"
    count, chapter, result = RELEASED[commit]
    assert result in (old / f"chapters/{chapter}.html").read_text(encoding="utf-8")
    assert len(list(old.glob("chapters/**/*.html"))) == count
