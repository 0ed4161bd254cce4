"""The code that measures the stored statistics, on small simulated markets whose truth is known."""

from datetime import datetime, timedelta

import numpy as np
import polars as pl
import pytest

import orderflow_core as of
from orderflow_core import trades

MODEL = of.FixedNModel(of.Pareto(1.7), 4)


def named_market(steps):
    """The model, with a trade every ten seconds."""
    flow = MODEL.simulate(steps, rng=0, record=True)
    time = datetime(2024, 3, 1) + pl.duration(seconds=10 * pl.int_range(pl.len()))
    table = pl.DataFrame({"side": flow.signs, "trader": flow.traders}).with_columns(time=time)
    return trades.read(table)


def test_markets(measures, monkeypatch):
    module, market = measures("markets"), named_market(200_000)
    monkeypatch.setattr(module, "SAMPLES", {"BITFLYER-BTC": "nowhere"})
    monkeypatch.setattr(module, "load_sample", lambda name: market)
    found = module.measure()["BITFLYER-BTC"]
    exact = of.theory.exact_acf(MODEL, found["lags"])
    assert found["acf"] == pytest.approx(exact, abs=0.02)
    assert found["gamma_interval"][0] < 0.7 < found["gamma_interval"][1]
    assert abs(found["shuffled"]).max() < 5 / 200_000**0.5


def test_fits_predict_the_runs_of_their_own_model(measures):
    signs = MODEL.simulate(1e5, rng=0).signs
    found = measures("fits").measure_one(signs, np.random.default_rng(0))
    assert found["corrected"]["interval"][0] < 1.7 < found["corrected"]["interval"][1]
    own, short = (found["fits"][name] for name in ("power law", "one exponential"))
    assert own["runs_off_by"] < 1.1 < short["runs_off_by"]


def test_prices_recover_a_propagator_and_a_forecast(measures):
    rng = np.random.default_rng(0)
    x = MODEL.simulate(1e5, rng=rng).signs
    G = (1.0 + np.arange(400)) ** -0.2
    move = np.convolve(x, np.diff(G, prepend=0))[: x.size] + rng.normal(0, 0.1, x.size)
    wait = np.exp(rng.uniform(-7, 5, x.size))
    rows = pl.DataFrame({"sign": x, "move": move - move.mean(), "wait": wait, "half_spread": 1.0})
    module = measures("prices")
    found = module.measure_one(rows)
    assert found["beta"][0] == pytest.approx(0.2, abs=4 * found["beta_error"][0])
    assert found["variance_of_residuals"][0] == pytest.approx(0.01, rel=0.05)
    assert np.abs(found["residual_with_next_by_wait"]).max() < 4 / (x.size / 6) ** 0.5
    # A price that moves by the sign before, with as much noise again, is forecast to 1/√2.
    late = rows.with_columns(move=np.roll(x, 1) + rng.normal(size=x.size))
    assert module.forecast(late)["correlation"] == pytest.approx(0.5**0.5, abs=0.01)
    noise = rows.with_columns(move=rng.normal(size=x.size))
    assert module.forecast(noise)["correlation"] == pytest.approx(0, abs=4 / 50_000**0.5)


def test_brokers_who_take_turns_at_random_are_not_changed_by_a_shuffle(measures, monkeypatch):
    module, market = measures("brokers"), named_market(20_000)
    monkeypatch.setattr(module, "SAMPLES", ["model"])
    monkeypatch.setattr(module, "sample", lambda name: market)
    found, noise = module.measure()["model"], 4 / 20_000**0.5
    assert found["pairs"]["different"] == pytest.approx(0, abs=noise)
    assert found["pairs"]["same_broker"] == pytest.approx([1 / 4] * len(module.LAGS), abs=noise)
    assert found["dealt"]["at random"]["acf"] == pytest.approx(found["pairs"]["same"], abs=noise)
    assert found["dealt"]["hurried"]["q"] < 0.05
    assert found["by_second"]["orders"] == 20_000


def test_a_stretch_is_timed_without_the_night_or_a_brokers_trades_with_itself(measures):
    start = datetime(2022, 2, 7, 17)
    times = [start + timedelta(seconds=i) for i in range(99)] + [datetime(2022, 2, 8, 10)] * 2
    fills = pl.DataFrame({"time": times, "buyer": [*"BC" * 49, *"BAC"], "seller": "A"})
    module = measures("stockholm")
    rows = module.by_broker(fills.with_columns(size=10, side=1))
    (stretch,) = module.stretches(rows)
    assert [stretch[key] for key in ("broker", "sign", "fills", "hours")] == ["A", -1, 100, 1.5]
    assert module.seller(rows, "A", 0)["sold"][15:] == [0, 990, 990, 990, 1000]


def test_a_common_signal_gives_a_large_share_only_if_brokers_keep_to_one_side(measures):
    module, rng = measures("counterparties"), np.random.default_rng(0)
    signs = of.FixedNModel(of.Pareto(1.7), 1).simulate(50_000, rng=rng).signs
    buyers, sellers = rng.integers(4, size=(2, signs.size))
    mixed = module.measure_one([np.array([signs, buyers, sellers])])
    assert [mixed["share"], *mixed["rival"]] == pytest.approx([1 / 4] * 41, abs=0.02)
    # With one broker on each side, a pair has one aggressor whenever its signs agree.
    rho = of.acf(signs, module.SHARE_LAGS, demean=False)
    apart = module.measure_one([np.array([signs, 0 * buyers, 0 * sellers + 1])])
    assert apart["rival"] == pytest.approx([np.sum(1 + rho) / 2 / rho.sum()] * 40, rel=0.02)


def test_a_patient_metaorder_shows_between_the_trades_that_take_its_limit_orders(measures):
    module, flow = measures("counterparties"), MODEL.simulate(50_000, rng=0, record=True)
    takers = 10 + np.arange(flow.signs.size)  # Each trades once.
    brokers = np.where(flow.signs > 0, [takers, flow.traders], [flow.traders, takers])
    found = module.between_aggressors(np.vstack([flow.signs, brokers]))
    same, different = np.mean(of.split_acf(flow.signs, flow.traders, list(module.FAR_LAGS)), axis=1)
    assert list(found.values()) == pytest.approx([same, 0, different])
