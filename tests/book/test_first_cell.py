"""The first cell of a notebook, with the installer mocked, and what the package asks it for."""

import re
import subprocess
import sys
import tomllib
from importlib import metadata
from pathlib import Path
from types import SimpleNamespace

import pytest
from packaging.requirements import Requirement
from packaging.utils import canonicalize_name

from orderflow_core.book._export.notebooks import _install_cell, wheel_name

# Some Pythons warn of a package with no name, as the fixture has.
pytestmark = pytest.mark.filterwarnings("ignore:Implicit None")
ROOT = Path(__file__).parents[2]
# What pip 23.2 printed beside NumPy 1.26.4.
CONFLICT = """Collecting numba

The conflict is caused by:
    orderflow-core 0.4.0 depends on numpy>=2.0
    The user requested (constraint) numpy==1.26.4

To fix this you could try to:
"""


@pytest.fixture
def run_cell(tmp_path, monkeypatch, capsys):
    """Runs the cell in an old Python. Returns its commands, its constraints and its words."""
    have = [("numpy", "1.26.4"), ("Py_Tz", "2024.1"), ("numpy", "1.0"), ("orderflow_core", "0.1.0")]
    for i, (name, version) in enumerate([*have, ("odd", "not a version")]):
        (info := tmp_path / f"{name}-{i}.dist-info").mkdir()
        (info / "METADATA").write_text(f"Name: {name}\nVersion: {version}\n")
    (tmp_path / "broken-9.dist-info").mkdir()
    found = [metadata.Distribution.at(p) for p in sorted(tmp_path.iterdir())]
    (tmp_path / wheel_name()).touch()
    monkeypatch.chdir(tmp_path)
    source = _install_cell("").source

    def run_cell(tools=("pip",), failing=None, output=""):
        commands, pins = [], []

        def run(command, cwd, **_):
            commands.append(" ".join(command))
            if "--constraint" in command:
                file = Path(cwd, command[command.index("--constraint") + 1])
                pins.extend(file.read_text().splitlines())
            return SimpleNamespace(returncode=failing in command, stdout=output, stderr="Why not.")

        with monkeypatch.context() as patch:
            patch.setattr(subprocess, "run", run)
            patch.setattr(metadata, "distributions", lambda name="": [] if name else found)
            patch.setattr("importlib.util.find_spec", lambda name: name in tools)
            patch.setattr("shutil.which", lambda name: name if name in tools else None)
            exec(source, {})
        return commands, pins, capsys.readouterr().out

    return run_cell


@pytest.mark.parametrize(
    ("tools", "first"),
    [
        (["pip", "uv"], f"{sys.executable} -m pip install"),
        (["uv"], f"uv pip install --python {sys.executable}"),
        ([], f"{sys.executable} -m ensurepip"),
    ],
)
def test_it_installs_with_what_there_is_and_holds_every_other_package(run_cell, tools, first):
    commands, pins, words = run_cell(tools)
    assert commands[0].startswith(first)
    assert sorted(pins) == ["numpy==1.26.4", "py-tz==2024.1"]
    assert "Done" in words


def test_a_conflict_is_named_and_a_new_environment_is_offered(run_cell):
    commands, _, words = run_cell(failing="install", output=CONFLICT)
    assert len(commands) == 1
    assert "depends on numpy>=2.0\n    You have numpy==1.26.4" in words
    assert "-m venv long-memory-env" in words
    assert "Done" not in words


@pytest.mark.parametrize(
    ("failing", "advice"), [("-c", "Why not."), ("ensurepip", "uv pip install --python")]
)
def test_it_is_not_done_until_the_package_imports(run_cell, failing, advice):
    words = run_cell([], failing)[2]
    assert advice in words
    assert "Done" not in words


def test_colab_may_have_its_libraries_replaced(run_cell, monkeypatch):
    monkeypatch.setitem(sys.modules, "google.colab", sys)
    _, pins, words = run_cell()
    assert (pins, "Done" in words) == ([], True)


def test_time_zones_come_with_the_package_on_every_system():
    project = tomllib.loads((ROOT / "pyproject.toml").read_text(encoding="utf-8"))["project"]
    assert any(re.fullmatch(r"tzdata[>=\d.]*", needed) for needed in project["dependencies"])
    assert "\ntzdata==" in (ROOT / "requirements.txt").read_text(encoding="utf-8")


@pytest.mark.parametrize("file", ["requirements.txt", "requirements-dev.txt"])
def test_every_library_and_all_that_it_needs_is_pinned(file):
    lines = (ROOT / file).read_text(encoding="utf-8").splitlines()
    pins = [Requirement(line) for line in lines if not line.startswith(("#", "-e ."))]
    assert {next(iter(pin.specifier)).operator for pin in pins} == {"=="}
    here = [pin.name for pin in pins if not pin.marker or pin.marker.evaluate()]
    for name in ["orderflow-core", *here]:
        for needed in map(Requirement, metadata.requires(name) or []):
            if not needed.marker or needed.marker.evaluate({"extra": ""}):
                assert canonicalize_name(needed.name) in here, name
