"""The thresholds that the manual gives for the checks on the content, each from both sides."""

import numpy as np
import polars as pl
import pytest

from orderflow_core.trades import read


def verdict(columns, words, **options):
    try:
        notes = read(pl.DataFrame(columns), **options).notes
    except ValueError as error:
        return "refuses" if words in str(error) else str(error)
    return "warns" if any(n.startswith("Warning") and words in n for n in notes) else "passes"


@pytest.mark.parametrize(
    ("within", "jump", "switches", "expected"),
    [
        (0.01, 0.095, 5, "passes"),  # ten times as far
        (0.01, 0.105, 5, "refuses"),
        (1e-5, 0.009, 2, "passes"),  # a clear jump
        (1e-5, 0.011, 2, "refuses"),
        (1e-5, 0.005, 19, "passes"),  # many switches
        (1e-5, 0.005, 20, "refuses"),
        (1e-5, 0.19, 1, "passes"),  # one instrument after another
        (1e-5, 0.21, 1, "warns"),
    ],
)
def test_instruments(within, jump, switches, expected):
    label = np.repeat(np.arange(switches + 1) % 2, 401)
    price = np.exp(jump * label + within * (np.arange(label.size) % 401 % 2))
    side = np.resize([1, 1, -1], label.size)
    assert verdict({"side": side, "price": price, "x": label}, "several instruments") == expected


@pytest.mark.parametrize(
    ("steps", "expected"),
    [
        ([3] * 24 + [6] * 9, "passes"),
        ([3] * 25 + [6] * 9, "warns"),
        ([3] * 94 + [0] * 3 + [4] * 3, "passes"),
        ([3] * 96 + [0] * 2 + [4] * 2, "warns"),
        ([0.9] * 99, "passes"),
        ([1] * 99, "warns"),
    ],
)
def test_snapshots(steps, expected):
    time = 1_709_251_200_000 + np.cumsum([0, *(round(1000 * step) for step in steps)])
    assert verdict({"side": "B", "time": time}, "snapshots") == expected


@pytest.mark.parametrize("rate", [0.05, 0.2, 0.5, 1, 3])
@pytest.mark.parametrize("count", [40, 150, 3000])
def test_fills_stamped_to_the_second_are_no_snapshots(rate, count):
    seconds = np.random.default_rng(0).exponential(1 / rate, count).cumsum().astype(int)
    assert verdict({"side": "B", "time": 1_709_251_200 + seconds}, "snapshots") == "passes"


@pytest.mark.parametrize(
    ("price", "expected"), [(49, "passes"), (51, "refuses"), (2.1, "passes"), (1.9, "refuses")]
)
def test_quotes_on_another_scale(price, expected):
    columns = {"price": [price], "bid": [9.99], "ask": [10]}
    assert verdict(columns, "same scale", infer="lee-ready") == expected


@pytest.mark.parametrize(("paired", "expected"), [(44, "passes"), (46, "refuses")])
def test_fills_listed_for_both_parties(paired, expected):
    columns = {"id": [*range(100 - paired), *range(paired)]}
    columns["side"] = ["B"] * (100 - paired) + ["S"] * paired
    assert verdict(columns, "listed twice") == expected


@pytest.mark.parametrize(("strays", "expected"), [(1, "passes"), (2, "warns")])
def test_prices_that_sorting_shuffles(strays, expected):
    """The price jumps once in the file. Sorting adds two jumps for each stray row."""
    time = [*range(0, 60, 2), *range(1, 2 * strays, 2), *range(130, 160), *range(100, 130)]
    columns = {"side": "B", "time": time, "price": [1] * 30 + [2] * (len(time) - 30)}
    assert verdict(columns, "jump far more") == expected
