"""The code that measures the stored statistics, on small simulated markets whose truth is known."""

import numpy as np
import polars as pl
import pytest

import orderflow_core as of

MODEL = of.FixedNModel(of.Pareto(1.7), 4)


def test_a_trial_puts_the_real_value_beside_both_kinds_of_market(measures):
    def shifted(by):
        return lambda real: lambda rng: real + by + rng.random()

    found = measures("_trial").trial([1, 2, 30], abs, shifted(10), shifted(20))
    assert found["real"] == 2
    assert [*found["without"], *found["with"]] == pytest.approx([12, 13, 22, 23], abs=0.15)


def test_the_whole_n_curves_are_the_exact_theory(measures):
    curves = measures("fits").with_whole_n((1, 7, 100))
    assert curves[3, 68] == pytest.approx(of.theory.exact_acf(MODEL, [1, 7, 100]))


def test_prices_that_fade_as_required_are_diffusive_and_unpredictable(measures):
    rng, module = np.random.default_rng(0), measures("prices")
    x = MODEL.simulate(2e5, rng=rng).signs
    stock = module.Stock(x, x + rng.normal(0, 0.1, x.size), 1, at_once := np.arange(x.size))
    fading, permanent = (module.pushed(fades)(stock)(rng) for fades in (True, False))
    assert module.variance_ratios(fading.moves, [10, 100]) == pytest.approx(1, abs=0.1)
    assert module.ratio_at_1000(permanent) > 5
    assert module.gain_over_spread(permanent) > 10 * abs(module.gain_over_spread(fading))
    # If the price moves by the sign before, the best forecast gains at least that one move.
    assert module.gain_over_spread(module.Stock(x, np.roll(x, 1) * 1.0, 2, at_once)) > 0.5


def test_a_lean_is_no_repeat_and_a_chain_is(measures):
    rng, repeats = np.random.default_rng(0), measures("brokers").repeats
    who = rng.integers(2, size=40_000)
    lean = np.where(rng.random(who.size) < 0.2 + 0.6 * who, 1, -1)
    chain = np.empty(who.size)
    for own in (who == 0, who == 1):
        chain[own] = np.cumprod(rng.choice([1, 1, 1, -1], own.sum()))
    found = [repeats(pl.DataFrame({"sign": x, "trader": who})) for x in (lean, chain)]
    assert found == pytest.approx([0, 0.5], abs=4 / 200)


def test_a_brokers_days_leave_out_its_trades_with_itself(measures):
    rows = [(day + 0.5, "B", "A", 1, 10) for day in (0, 1) for _ in range(20)]
    rows += [(1.5, "A", "A", 1, 10)] * 20 + [(2.5, "A", "C", 1, 10)] * 20
    table = pl.DataFrame(rows, ["time", "trader", "counterparty", "sign", "size"], orient="row")
    module = measures("stockholm")
    sides = module.one_sided_days(table)
    assert sides[:, :3].tolist() == [[-1, -1, 1], [1, 1, 0], [0, 0, -1]]
    assert module.same_side_next_day(sides) == [2, 3]
    assert module.position(table, "A")["sold"][-1] == 400
