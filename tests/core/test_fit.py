import warnings

import numpy as np
import pytest
from scipy import stats

import orderflow_core as of
from orderflow_core._inference.grids import fixed_n_grid


def simulated(law, n, rng, steps=1e5):
    return of.FixedNModel(law, n).simulate(steps, rng=rng).signs


@pytest.mark.parametrize(("row", "column"), [(0, 0), (1, 48), (27, 48), (90, 198), (159, 20)])
@pytest.mark.parametrize("share", [1, 0.3])
def test_the_table_of_curves_is_the_exact_theory(row, column, share):
    lags = (1, 2, 7, 100, 1000)
    grid = fixed_n_grid(lags, share)
    exact = of.theory.exact_acf(grid.model(grid.alphas[column], grid.ns[row]), lags)
    assert grid.curves[row, column] == pytest.approx(exact, rel=1e-8)


def fits_of(market, steps, count, **options):
    rng = np.random.default_rng(0)
    series = [market.simulate(steps, rng=rng).signs for _ in range(count)]
    with warnings.catch_warnings(action="ignore", category=of.EstimateWarning):
        # One giant can spoil a series, or fill it.
        return [of.fit_model(x, rng=rng, **options) for x in series if np.ptp(x)]


def assert_coverage(fits, alpha, rate):
    """The intervals that came with no warning hold α as often as `rate` would have them."""
    trusted = [fit.interval for fit in fits if fit.warning is None]
    held = sum(low <= alpha <= high for low, high in trusted)
    assert len(trusted) > 0.8 * len(fits)
    assert stats.binom.cdf(held, len(trusted), rate) > 0.01


@pytest.mark.parametrize(("alpha", "n"), [(1.3, 2), (1.8, 24)])
def test_it_finds_the_truth_and_its_interval_holds_it(alpha, n):
    fits = fits_of(of.FixedNModel(of.Pareto(alpha), n), 1e5, 50, simulations=80)
    # Without the correction, the median at α = 1.3 is about 0.07 too high.
    assert np.nanmedian([fit.alpha for fit in fits]) == pytest.approx(alpha, abs=0.05)
    assert np.nanmedian([fit.n for fit in fits]) == pytest.approx(n, rel=0.2)
    assert_coverage(fits, alpha, 0.95)  # At least 43 of 50.
    assert (
        np.median([np.ptp(fit.interval) for fit in fits if fit.interval]) < 0.8
    )  # Not by sheer width.


@pytest.mark.parametrize(("alpha", "n", "steps"), [(1.1, 5, 1e5), (1.5, 2, 1000)])
def test_the_interval_holds_near_alpha_one_and_on_the_shortest_series(alpha, n, steps):
    fits = fits_of(of.FixedNModel(of.Pareto(alpha), n), steps, 50, simulations=80)
    assert_coverage(fits, alpha, 0.95)


@pytest.mark.parametrize(("alpha", "load"), [(1.3, 0.5), (1.5, 0.8), (1.63, 0.96), (1.8, 0.6)])
def test_the_lambda_model_is_recovered(alpha, load):
    law = of.Pareto(alpha)
    model = of.LambdaModel(law, load / law.mean)
    fits = fits_of(model, 1e5, 200, model="lambda", simulations=0)
    found = np.nanmedian([(fit.alpha, fit.load) for fit in fits], axis=0)
    assert found == pytest.approx([alpha, load], abs=0.05)
    fitted = fits[0].model
    assert fitted.rate * fitted.sizes.mean == pytest.approx(fits[0].load)


def test_exponentials_find_their_own_means_and_give_their_exact_curve():
    rng = np.random.default_rng(0)
    lengths = np.append(rng.geometric(1 / 3, 10**5), rng.geometric(1 / 100, 2000))
    signs = simulated(of.Empirical(lengths), 2, rng, 2e6)
    fit = of.fit_model(signs, model="two-exponentials")
    assert (*fit.means, fit.n) == pytest.approx((3, 100, 2), rel=0.2)
    assert fit.acf == pytest.approx(of.theory.exact_acf(fit.model, fit.lags), abs=1e-3)
    with pytest.warns(of.EstimateWarning, match="badly"):
        assert len(of.fit_model(signs, model="one-exponential").means) == 1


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
    assert (np.isnan([fit.alpha, fit.n]).all(), fit.interval) == (True, None)


def test_an_exponential_at_the_edge_of_its_grid_gets_no_figure():
    signs = of.FixedNModel([of.Constant(10**6), of.Geometric(3)], 2).simulate(2e7, rng=0).signs
    with pytest.warns(of.EstimateWarning, match="limit of its search"):
        assert np.isnan(of.fit_model(signs, model="two-exponentials").means).all()


def test_the_lambda_models_interval_holds_the_truth():
    model = of.LambdaModel(of.Pareto(1.5), 0.25)
    assert_coverage(fits_of(model, 2e4, 25, model="lambda", simulations=80), 1.5, 0.92)


def test_splitters_among_coin_tossers_are_found_with_their_share():
    market = of.FixedNModel([of.Pareto(1.5)] * 20 + [of.Constant(1)], 21, [1] * 20 + [20])
    for share, expected in [(0.5, (1.50, 21)), (1, (1.69, 79))]:  # From another program.
        fits = fits_of(market, 1e6, 30, splitter_share=share, simulations=20)
        found = np.median([(fit.alpha, fit.n) for fit in fits], axis=0)
        assert found == pytest.approx(expected, rel=0.2, abs=0)
        assert found[0] == pytest.approx(expected[0], abs=0.08)


@pytest.mark.parametrize(
    ("signs", "options", "message"),
    [
        ([1, -1] * 499, {}, "at least 1,000 signs, got 998"),
        ([1] * 1000, {}, "both buys and sells"),
        ([1, 0] * 500, {}, "got 0 at position 1"),
        ([1, np.nan] * 500, {}, "NaN"),
        ([1, -1] * 500, {"model": "lamda"}, "model must be one of 'fixed-n', 'lambda'"),
        ([1, -1] * 500, {"splitter_share": 50}, "at most 1"),
        ([1, -1] * 500, {"splitter_share": 0.5, "model": "lambda"}, "no splitter_share"),
        ([1, -1] * 500, {"simulations": 3}, "0, or at least 20"),
    ],
)
def test_bad_input(signs, options, message):
    with pytest.raises(ValueError, match=message):
        of.fit_model(signs, **options)
