"""The statistics that the book stores, against independent measurements and the raw trades."""

import functools
import json
import os
import re
import runpy
import sys
from pathlib import Path

import numpy as np
import pytest

from orderflow_core import trades
from orderflow_core.book import measured

ROOT = Path(__file__).parents[2]
raw = pytest.mark.skipif(not os.environ.get("ORDERFLOW_DATA"), reason="ORDERFLOW_DATA is not set")
_loaded = functools.cache(trades.load_sample)


def stored(name):
    return measured(name)["values"]


def test_the_signs_and_their_reach():
    series = stored("markets")["series"]
    for name, orders, acf, reach in [
        ("BITFLYER-BTC", 735_901, [0.227, 0.162, 0.051], 5623),
        ("000001", 68_012, [0.432, 0.227, 0.073], 1778),
        ("600761", 15_481, [0.426, 0.198, 0.103], 1000),
    ]:
        found = series[name]
        assert (found["orders"], found["reach"]) == (pytest.approx(orders, abs=1), reach)
        at = [found["lags"].index(lag) for lag in (1, 10, 100)]
        assert np.take(found["acf"], at) == pytest.approx(acf, abs=5e-4)
    assert sum(each["reach"] >= 100 for each in series.values()) == 16


@pytest.mark.parametrize(
    ("file", "name", "real", "placebo"),
    [
        ("markets", "gamma", 0.46, 0.45),
        ("fits", "pool", 10, None),
        ("brokers", "long_runs", 16, None),
        ("brokers", "turns", 0.54, None),
        ("stockholm", "days", 23, 13),
        ("prices", "diffusive", np.mean([1.21, 1.01, 1.02, 0.77]), None),
    ],
)
def test_the_trials_match_another_program(file, name, real, placebo):
    trial = np.ravel(stored(file)["trials"][name])[0]
    assert trial["real"] == pytest.approx(real, abs=5e-3)
    assert placebo is None or trial["without"][0] < placebo < trial["without"][1]


def test_tails_spells_and_long_runs_match_another_program():
    sizes = stored("sizes")
    at = np.argmin(abs(np.subtract(sizes["fractions"], 0.01)))
    alphas = [s[venue]["alphas"][at] for s in sizes["stocks"].values() for venue in ("on", "off")]
    assert alphas == pytest.approx([2.31, 1.62, 2.45, 1.83, 2.36, 1.90], abs=5e-3)
    assert sum(map(len, stored("stockholm")["spells"].values())) == 12
    brokers = stored("brokers")
    counts = np.array(brokers["markets"]["real"]["longer"])
    assert counts[np.isin(brokers["factors"], [5, 10, 20])].tolist() == [313, 74, 16]


def test_every_trial_has_its_row_in_the_table_of_verdicts():
    page = (ROOT / "chapters/reference/replication.md").read_text(encoding="utf-8")
    rows = set(re.findall(r'"(\w+)", "(\w+)", "[,.\d]+f"', page))
    files = [path.stem for path in ROOT.glob("chapters/data/*.json")]
    assert rows == {(file, name) for file in files for name in stored(file).get("trials", [])}


RECIPES = {
    f"{page.stem}-{i}": code
    for page in sorted(ROOT.glob("chapters/[0-9]*.md"))
    for i, code in enumerate(
        re.findall(r"^```python\n(.*?)^```", page.read_text("utf-8"), re.M | re.S)
    )
}


@raw
@pytest.mark.parametrize("name", RECIPES)
def test_a_recipe_on_raw_trades_prints_what_its_comments_say(name, capsys, monkeypatch):
    monkeypatch.setattr(trades, "load_sample", _loaded)
    exec(RECIPES[name], {})
    expected = re.findall(r"^print\(.*  # (.*)$", RECIPES[name], re.M)
    assert capsys.readouterr().out.splitlines() == expected != []


@raw
@pytest.mark.usefixtures("measures")
def test_stored_statistics_can_be_remade(tmp_path, monkeypatch):
    script = str(ROOT / "chapters/data/make.py")
    monkeypatch.setattr(trades, "load_sample", _loaded)  # The recipes have read most of them.
    monkeypatch.setattr(sys, "argv", [script, str(tmp_path)])
    runpy.run_path(script, run_name="__main__")
    files = sorted(ROOT.glob("chapters/data/*.json"))
    assert [path.name for path in files] == sorted(path.name for path in tmp_path.iterdir())
    for path in files:
        remade = json.loads(
            (tmp_path / path.name).read_text(encoding="utf-8"),
            parse_float=lambda text: pytest.approx(float(text), rel=1e-5),
        )
        assert json.loads(path.read_text(encoding="utf-8")) == remade
