"""Run chapters with other parameters, as a reader would, and list the checks that fail.

python tests/rerun.py --seeds 1 2 3                     # `make test-seeds`
python tests/rerun.py 02 05 --set "alpha, n = 1.8, 20" --save out
python tests/rerun.py --corners                         # `make test-corners`
"""

import argparse
import itertools
import os
import re
import sys
import time
from concurrent.futures import ThreadPoolExecutor, as_completed
from pathlib import Path
from unittest import mock

import nbformat
from nbclient.exceptions import CellExecutionError

from orderflow_core._util.progress import BUILDING_BOOK
from orderflow_core._util.threads import cores
from orderflow_core.book._export.notebooks import as_notebook, is_notebook
from orderflow_core.book._site.execute import failed_checks, run

PAGES = [p for p in sorted(Path(__file__).parents[1].glob("chapters/**/*.md")) if is_notebook(p)]


def rerun(page, change, draw_sliders):
    """The page as a notebook, run with the line `change` added to its parameters."""
    notebook = as_notebook(page)
    for cell in notebook.cells:
        if "parameters" in cell.metadata.get("tags", []):
            cell.source += f"\n{change}"
            if not draw_sliders:  # They hold no checks.
                cell.source += "\nexplore = lambda *_, **__: None"
    run(notebook, lambda done: None, timeout=900)
    return notebook


def corners(page):
    """A line of parameters for each corner of the ranges that the page states."""
    text = page.read_text(encoding="utf-8")
    ranges = re.findall(r"^(\w+) = .*# .*From ([\d.]+) to ([\d.]+)\.$", text, re.M)
    ends = [[f"{name} = {low}", f"{name} = {high}"] for name, low, high in ranges]
    return ["; ".join(corner) for corner in itertools.product(*ends) if corner]


def report(page, change, save):
    start = time.monotonic()
    try:
        notebook = rerun(page, change, draw_sliders=bool(save))
    except CellExecutionError as error:
        return [f"it stopped with {error}"], time.monotonic() - start
    if save:
        save.mkdir(parents=True, exist_ok=True)
        nbformat.write(notebook, save / f"{page.stem}.ipynb")
    outputs = [output for cell in notebook.cells for output in cell.get("outputs", [])]
    warnings = [f"it warned: {o.text}" for o in outputs if o.get("name") == "stderr"]
    return failed_checks(notebook) + warnings, time.monotonic() - start


def main():
    parser = argparse.ArgumentParser(description=__doc__.splitlines()[0])
    parser.add_argument("pages", nargs="*", help="how their names begin; by default all")
    parser.add_argument("--seeds", nargs="+", type=int, default=[])
    parser.add_argument("--set", default="", help="a line to add to the parameters cell")
    parser.add_argument("--save", type=Path, help="a folder for the notebooks, with their output")
    parser.add_argument("--corners", action="store_true", help="try the ends of the stated ranges")
    options = parser.parse_args()
    pages = [page for page in PAGES if page.name.startswith(tuple(options.pages or [""]))]
    if not pages:
        parser.error(f"no chapter begins with {' or '.join(options.pages)}")
    changes = [f"{options.set}\nseed = {seed}".strip() for seed in options.seeds] or [options.set]
    count = 0
    with mock.patch.dict(os.environ, {BUILDING_BOOK: "1"}), ThreadPoolExecutor(cores()) as threads:
        jobs = {
            threads.submit(report, page, change, options.save): (page.stem, change)
            for page in pages
            for change in (corners(page) if options.corners else changes)
        }
        for job in as_completed(jobs):
            faults, seconds = job.result()
            count += len(faults)
            name = ", ".join(filter(None, jobs[job]))
            print(
                f"{name} ({seconds:.0f} s): {len(faults)} failed", *faults, sep="\n    ", flush=True
            )
    print(f"{count} failed in {len(jobs)} runs")
    return int(count > 0)


if __name__ == "__main__":
    sys.exit(main())
