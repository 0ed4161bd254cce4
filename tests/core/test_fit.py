import warnings

import numpy as np
import pytest
from scipy import stats

import orderflow_core as of
from orderflow_core._inference import fit as _fit


def simulated(law, n, rng, steps=1e5):
    return of.FixedNModel(law, n).simulate(steps, rng=rng).signs


@pytest.mark.parametrize(("row", "column"), [(0, 0), (1, 48), (27, 48), (90, 198), (159, 20)])
def test_the_table_of_curves_is_the_exact_theory(row, column):
    lags, model = (1, 2, 7, 100, 1000), _fit._model(_fit._ALPHAS[column], _fit._NS[row])
    exact = of.theory.exact_acf(model, lags)
    assert _fit._curves(lags)[row, column] == pytest.approx(exact, rel=1e-8)


@pytest.mark.parametrize(("alpha", "n"), [(1.3, 2), (1.4, 12), (1.8, 24)])
def test_it_finds_the_truth_and_its_interval_holds_it(alpha, n):
    rng = np.random.default_rng(0)
    with warnings.catch_warnings(action="ignore"):  # One giant can spoil a series.
        fits = [
            of.fit_model(simulated(of.Pareto(alpha), n, rng), rng=rng, simulations=40)
            for _ in range(40)
        ]
    # Without the correction, the median at α = 1.3 is about 0.07 too high.
    assert np.median([fit.alpha for fit in fits]) == pytest.approx(alpha, abs=0.05)
    assert np.median([fit.n for fit in fits]) == pytest.approx(n, rel=0.2)
    held = sum(fit.interval[0] <= alpha <= fit.interval[1] for fit in fits)
    assert stats.binom.cdf(held, len(fits), 0.85) > 0.01
    assert np.median([np.ptp(fit.interval) for fit in fits]) < 0.7  # Not by sheer width.
    assert np.mean([fit.warning is None for fit in fits]) > 0.8


def test_the_model_has_the_fitted_values_and_a_seed_repeats_them():
    signs = of.FixedNModel(of.Pareto(1.7), 3, [1, 1, 0.4]).simulate(1e6, rng=0).signs
    fit = of.fit_model(signs, rng=1, simulations=20)
    assert fit.n == pytest.approx(2.4, abs=0.3)
    assert fit.model.sizes == of.Pareto(fit.alpha)
    assert fit.model.weights == pytest.approx(np.array([1, 1, fit.n - 2]) / fit.n)
    assert of.fit_model(signs.tolist(), rng=1, simulations=20) == fit
    assert of.fit_model(signs, simulations=0).interval is None


@pytest.mark.parametrize(
    ("signs", "message"),
    [
        (np.random.default_rng(0).choice([-1, 1], 10**5), "coin tosses"),
        (np.random.default_rng(0).choice([-1, 1], 2000, p=[0.2, 0.8]), "coin tosses"),
        (simulated(of.Geometric(10), 3, 0), "fits these signs badly"),
        (np.tile([1, -1], 5000), "fits these signs badly"),
        (simulated(of.Pareto(1.2), 600, 0, 4e6), "limit of its search"),
    ],
)
def test_a_fit_that_cannot_be_trusted_says_why(signs, message):
    with pytest.warns(UserWarning, match=message):
        fit = of.fit_model(signs, rng=0, simulations=20)
    assert message in fit.warning
    assert message in repr(fit)


@pytest.mark.parametrize(
    ("signs", "options", "message"),
    [
        ([1, -1] * 499, {}, "at least 1,000 signs, got 998"),
        ([1] * 1000, {}, "both buys and sells"),
        ([1, 0] * 500, {}, "got 0 at position 1"),
        ([1, np.nan] * 500, {}, "NaN"),
        ([1, -1] * 500, {"simulations": 3}, "0, or at least 20"),
    ],
)
def test_bad_input(signs, options, message):
    with pytest.raises(ValueError, match=message):
        of.fit_model(signs, **options)
