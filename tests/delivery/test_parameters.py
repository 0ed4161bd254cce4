"""Chapters with a reader's values in their parameters."""

import subprocess
import sys
from pathlib import Path

import nbformat
import pytest

import orderflow_core as of

RERUN = Path(__file__).parents[1] / "rerun.py"


@pytest.mark.parametrize(("alpha", "n"), [(1.2, 2), (1.8, 20)])
def test_chapters_run_to_the_end_and_follow_their_parameters(alpha, n, tmp_path):
    change = f"alpha, n = {alpha}, {n}"
    command = [sys.executable, RERUN, "02", "06", "--set", change, "--save", tmp_path]
    done = subprocess.run(command, capture_output=True, encoding="utf-8")
    assert done.returncode == 0, done.stdout + done.stderr
    cells = nbformat.read(tmp_path / "02-models.ipynb", 4).cells
    shown = "".join(str(o.get("data")) for cell in cells for o in cell.get("outputs", []))
    assert (
        f"against {100**-alpha:.2%} and {100 ** (1 - alpha):.1%}" in shown
    )  # The long metaorders.
    assert f'data-n="{n}"' in shown  # The live market's N.


@pytest.mark.parametrize(
    ("page", "change"),
    [("11", "n = 200"), ("11", "alpha = 2.5"), ("01", "alpha = 2.5"), ("14", "path = {file!r}")],
)
def test_edges_run_to_the_end_and_say_when_they_leave_the_range(page, change, tmp_path):
    signs = of.FixedNModel(of.Pareto(1.7), 2).simulate(20_000, rng=0).signs
    (file := tmp_path / "own.csv").write_text("\n".join(["sign", *map(str, signs)]))
    command = [sys.executable, RERUN, page, "--set", change.format(file=str(file))]
    done = subprocess.run([*command, "--save", tmp_path], capture_output=True, encoding="utf-8")
    assert "it stopped" not in done.stdout
    assert ("this chapter is written for" in done.stdout) == (page != "14")
    cells = nbformat.read(next(tmp_path.glob("*.ipynb")), 4).cells
    shown = str([cell.get("outputs") for cell in cells])
    assert ("20,000 market orders from own.csv" in shown) == (page == "14")
