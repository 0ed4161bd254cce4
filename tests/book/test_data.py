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


def at_1_10_100(lags, values):
    return [values[lags.index(lag)] for lag in (1, 10, 100)]


def test_exponents_of_the_markets_with_true_signs():
    expected = {"BITFLYER-BTC": 0.45, "GMO-BTC": 0.53, "GMO-ETH": 0.41, "KRAKEN-BTC": 0.26}
    expected |= {"000001": 0.44, "600000": 0.56, "600519": 0.53, "600536": 0.34, "600761": 0.50}
    expected |= {"600961": 0.46, "605580": 0.46, "AMZN": 0.62}
    gammas = {name: m["gamma"] for name, m in measured("markets")["values"].items()}
    assert gammas.pop("601825") < 0
    assert gammas == pytest.approx(expected, abs=6e-3)


@pytest.mark.parametrize(
    ("stock", "kind", "count", "acf"),
    [
        ("AMZN", "offers", 27_845, [0.415, 0.141, 0.037]),
        ("AMZN", "cancellations", 18_251, [0.372, 0.111, 0.036]),
        ("600519", "offers", 37_176, [0.260, 0.174, 0.069]),
        ("600519", "cancellations", 15_637, [0.325, 0.221, 0.091]),
        ("600536", "offers", 35_179, [0.325, 0.222, 0.081]),
        ("600536", "cancellations", 12_542, [0.364, 0.223, 0.076]),
    ],
)
def test_offers_and_cancellations(stock, kind, count, acf):
    stored = measured("offers")["values"][stock][kind]
    assert stored["orders"] == count
    assert at_1_10_100(stored["lags"], stored["acf"]) == pytest.approx(acf, abs=5e-4)


def test_poorer_readings():
    amazon, shenzhen = measured("readings")["values"].values()
    assert [way["right"] for way in amazon.values()] == pytest.approx([1, 0.97, 0.87], abs=5e-3)
    assert amazon["tick rule"]["acf"][0] == pytest.approx(0.49, abs=5e-3)
    stamped = shenzhen["by stamp"]
    assert (stamped["orders"], stamped["acf"][0]) == pytest.approx((50_821, 0.246), abs=5e-4)


def test_brokers():
    series = measured("brokers")["values"]
    lags = series["VALEG3"]["pairs"]["lags"]
    assert len(series) == 19
    assert np.median([(s["orders"], len(s["by_broker"])) for s in series.values()], 0).tolist() == [
        6836,
        39,
    ]
    same = {name: at_1_10_100(lags, s["pairs"]["same"]) for name, s in series.items()}
    assert same["PETRG10"] == pytest.approx([0.375, 0.192, 0.064], abs=5e-4)
    assert same["VALEG3"] == pytest.approx([0.489, 0.223, 0.095], abs=5e-4)
    assert np.median(list(same.values()), 0) == pytest.approx([0.478, 0.178, 0.051], abs=5e-4)
    dealt = [at_1_10_100(lags, s["dealt"]["at random"]["acf"]) for s in series.values()]
    # The reference is one shuffle of each series, and its ρ is then good to 1/√6,836.
    assert np.median(dealt, 0) == pytest.approx([0.113, 0.059, 0.015], abs=0.012)
    for s in series.values():
        for runs in (s, s["as_coins"]):
            assert np.dot(runs["run_lengths"], runs["run_counts"]) == s["orders"]


@pytest.mark.parametrize(
    ("stock", "midpoint", "signs", "beta"),
    [
        ("IBM", [1.24, 1.18, 1.21], [2.9, 4.9, 10], 0.15),
        ("AIG", [0.99, 1.03, 1.01], [2.6, 5.0, 12], 0.21),
        ("BAC", [1.24, 1.06, 1.02], [7.2, 35, 103], 0.04),
        ("AMZN", [1.09, 1.01, 0.77], [4.1, 9.0, 13], 0.14),
    ],
)
def test_prices(stock, midpoint, signs, beta):
    stored = measured("prices")["values"][stock]
    chosen = np.isin(stored["lags"], [10, 100, 1000])
    ratios = {k: np.divide(v, stored["lags"])[chosen] / v[0] for k, v in stored["variance"].items()}
    assert ratios["of_midpoint"] == pytest.approx(midpoint, abs=0.01)
    assert ratios["of_signs"] == pytest.approx(signs, rel=0.04)  # It has two digits.
    # The reference does not say over which lags it fitted.
    assert min(stored["beta"]) < beta < max(stored["beta"])


@pytest.mark.parametrize(
    ("stock", "venue", "trades", "orders", "acf", "alpha", "gamma"),
    [
        ("IBM", "on", 88_759, 66_123, [0.399, 0.048, 0.014], 2.31, 0.70),
        ("IBM", "off", 37_004, 35_198, [0.263, 0.035, 0.014], 1.62, 0.60),
        ("AIG", "on", 155_893, 85_226, [0.411, 0.051, 0.016], 2.45, 0.71),
        ("AIG", "off", 49_797, 45_738, [0.416, 0.068, 0.037], 1.83, 0.48),
        ("BAC", "on", 348_172, 182_641, [0.770, 0.518, 0.140], 2.36, 0.45),
        ("BAC", "off", 216_053, 180_035, [0.504, 0.208, 0.061], 1.90, 0.46),
    ],
)
def test_stored_statistics_match_an_independent_measurement(
    stock, venue, trades, orders, acf, alpha, gamma
):
    stored = measured("scaling")["values"][stock][venue]
    assert (stored["trades"], stored["orders"]) == (trades, orders)
    assert stored["acf_at_1_10_100"] == pytest.approx(acf, abs=5e-4)
    assert measured("sizes")["values"][stock][venue]["hill"]["alpha"] == pytest.approx(
        alpha, abs=5e-3
    )
    # That measurement fixes the range of the scales but not their number, which moves γ a little.
    assert stored["gamma"] == pytest.approx(gamma, abs=0.01)


def test_what_the_propagator_leaves_over():
    # The reference values are from another program.
    expected = {"IBM": (-0.13, 1.54), "AIG": (-0.33, 1.46), "BAC": (-0.11, 1.58)}
    for name, values in (expected | {"AMZN": (-0.20, 1.85)}).items():
        stock = measured("prices")["values"][name]
        pushes = stock["variance_of_pushes"][stock["lags"].index(100)] / 100
        ratio = (pushes + stock["variance_of_residuals"][0]) / stock["variance"]["of_midpoint"][0]
        assert (stock["residual_with_signs"][1], ratio) == pytest.approx(values, abs=6e-3)


def test_rivals_fits_and_bars_match_another_program():
    rivals = measured("rivals")["values"]
    chosen = np.isin(rivals["factors"], [5, 10, 20])
    assert np.array(rivals["real"]["long_runs"])[chosen].tolist() == [313, 74, 16]
    for found, expected in [
        (rivals["theories"]["Markov"], [153, 10, 0]),
        (rivals["theories"]["views"], [229, 36, 5]),
        (rivals["variants"]["splitting, α = 1.5"], [307, 85, 22]),
    ]:
        counts = np.array(found["long_runs"])[:, chosen]
        # The reference is a rounded mean of at least 20 markets.
        error = counts.std(axis=0) * np.sqrt(1 / len(counts) + 1 / 20)
        assert (abs(counts.mean(axis=0) - expected) < 0.5 + 4 * error).all()
    bitflyer = measured("fits")["values"]["BITFLYER-BTC"]
    assert bitflyer["closest"] == pytest.approx({"alpha": 1.46, "n": 2.4}, rel=0.02)
    bars = measured("bars")["values"]["BTCUSDT"]
    two_weeks = [bars[key][bars["days"].index(14)] for key in ("acf", "standardised")]
    assert two_weeks == pytest.approx([0.197, 0.092], abs=5e-4)


def test_forecasts_stretches_and_comparisons_match_another_program():
    forecasts = [
        stock["forecast"]["correlation"] for stock in measured("prices")["values"].values()
    ]
    assert forecasts == pytest.approx([0.24, 0.27, 0.09, 0.26], abs=5e-3)
    stocks = measured("stockholm")["values"].values()
    counts = [[sum(s["hours"] > h for s in v["stretches"]) for h in (-1, 8.5)] for v in stocks]
    assert counts == [[34, 8], [13, 5]]
    brazil, rivals = measured("compared")["values"]["B3"], measured("rivals")["values"]
    assert [case["long_runs"]["views"]["real"] for case in brazil.values()] == [16, 0]
    # Chapter 13 draws from one file and quotes from the other, so they must be the same markets.
    drawn = np.mean(rivals["fitted"]["two-speeds"]["long_runs"], axis=0)[
        rivals["factors"].index(20)
    ]
    assert drawn == pytest.approx(brazil["as_traded"]["long_runs"]["two-speeds"]["mean"], rel=1e-4)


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
    stored = sorted(ROOT.glob("chapters/data/*.json"))
    assert [path.name for path in stored] == sorted(path.name for path in tmp_path.iterdir())
    for path in stored:
        remade = json.loads(
            (tmp_path / path.name).read_text(encoding="utf-8"),
            parse_float=lambda text: pytest.approx(float(text), rel=1e-5),
        )
        assert json.loads(path.read_text(encoding="utf-8")) == remade
