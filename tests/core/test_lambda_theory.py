"""Eq. 17 for the λ model, against simulation."""

import numpy as np
import pytest

import orderflow_core as of
from orderflow_core.theory import asymptotic_acf

STEPS = 2_000_000


@pytest.mark.parametrize("rounding", ["unbiased", "nearest", "down"])
@pytest.mark.parametrize("load", [0.2, 0.55, 0.9])
@pytest.mark.parametrize("alpha", [1.2, 1.5, 1.8])
def test_simulation_is_as_close_as_the_argument_promises(alpha, load, rounding):
    law, n = of.Pareto(alpha, rounding), 1 / (1 - load)
    model = of.LambdaModel(law, load / law.mean, burn_in=STEPS)
    lags = np.round(n * np.array([10, 30, 100]))
    runs, line = model.measure(lags, STEPS, runs=40, rng=0), asymptotic_acf(model, lags)
    gap, noise = runs.acf / line - 1, 4 * runs.stderr / line
    # Chapter 7's two limits: other giants, and those older than the run, which it lacks.
    crowding, lacking = (n - 1) * n * line, (lags / STEPS) ** (alpha - 1)
    next_order = n / lags / 2
    assert (gap < crowding / 2 + next_order + noise).all()
    assert (-gap < crowding / 2 * (alpha > 1.5) + lacking + next_order + noise).all()
    if crowding[-1] > 1:  # No run is long enough, so the gap must at least be closing.
        assert gap[0] > gap[1] > gap[2] > 0


def test_it_is_the_fixed_n_formula_with_the_laws_own_mean():
    law = of.Pareto(1.63, "down")
    pool, slots = of.LambdaModel(law, 0.75 / law.mean), of.FixedNModel(law, 4)
    assert asymptotic_acf(pool, [1, 50]) == pytest.approx(asymptotic_acf(slots, [1, 50]))


@pytest.mark.parametrize("rate", [1 / 3, 0.5])
def test_no_asymptote_from_the_critical_rate_on(rate):
    with pytest.warns(UserWarning, match="critical"):
        model = of.LambdaModel(of.Pareto(1.5), rate)
    with pytest.raises(ValueError, match=r"below the critical rate 0\.3333"):
        asymptotic_acf(model, [1])
