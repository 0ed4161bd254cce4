import warnings

import numpy as np
import pandas as pd
import polars as pl
import pytest
from hypothesis import given
from hypothesis import strategies as st
from MFDFA import MFDFA, fgn
from scipy import stats
from statsmodels.tsa.stattools import acf as statsmodels_acf

import orderflow_core as of

SIGNS = of.FixedNModel(of.Pareto(1.5), 3).simulate(100_003, rng=0).signs
NOISE = np.random.default_rng(0).normal(size=100_003)


@pytest.mark.parametrize("x", [SIGNS, NOISE + 50, SIGNS * (NOISE > 0)], ids=["±1", "real", "0±1"])
@pytest.mark.parametrize("lags", [[7, 0, 1, 1, 64, 40_000], range(300), range(9000)], ids=len)
def test_acf_equals_statsmodels_by_every_method(x, lags):
    expected = statsmodels_acf(x.astype(float), nlags=max(lags), adjusted=True)[list(lags)]
    assert of.acf(x, lags) == pytest.approx(expected, abs=1e-10)


@given(st.sampled_from([64, 128, 2**15, 2**20]), st.integers(-2, 2), st.booleans(), st.data())
def test_acf_at_the_edges_of_words_and_blocks(edge, offset, demean, data):
    size = edge + offset
    x = np.random.default_rng(size).choice([-1, 1], size, p=[0.3, 0.7])
    near = st.builds(
        lambda w, d: min(max(64 * w + d, 0), size - 1), st.integers(0, 3), st.integers(-1, 1)
    )
    lags = data.draw(st.lists(near | st.integers(0, size - 1), min_size=1, max_size=4))
    y = x - x.mean() * demean
    expected = [np.mean(y[lag:] * y[: size - lag]) / np.mean(y * y) for lag in lags]
    assert of.acf(x, lags, demean) == pytest.approx(expected, abs=1e-10)
    assert of.acf(2.5 * x, lags, demean) == pytest.approx(expected, abs=1e-10)


@pytest.mark.parametrize("order", [1, 2, 3])
@pytest.mark.parametrize("x", [SIGNS, NOISE], ids=["signs", "noise"])
def test_dfa_equals_mfdfa(x, order):
    # The signs hold many windows of one sign, which both must count.
    ours = of.dfa(x, order=order)
    scales, theirs = MFDFA(x.astype(float), ours.scales, q=2, order=order)
    assert (scales == ours.scales).all()
    assert ours.fluctuation == pytest.approx(theirs[:, 0], rel=1e-9)


@pytest.mark.parametrize("order", [1, 2])
def test_dfa_windows_cross_blocks(order):
    x, scales = np.resize(NOISE, 2**20 + 77), np.array([1000, 2**18, 600_000])
    expected = MFDFA(x, scales, q=2, order=order)[1][:, 0]
    assert of.dfa(x, scales, order).fluctuation == pytest.approx(expected, rel=1e-9)


@pytest.mark.parametrize("hurst", [0.5, 0.7, 0.85])
def test_dfa_recovers_a_known_exponent(hurst):
    np.random.seed(0)  # noqa: NPY002 (the peer draws from the global generator)
    found = [of.dfa(fgn(2**16, hurst), np.geomspace(50, 2000, 10).round()) for _ in range(40)]
    estimates = [result.hurst for result in found]
    assert abs(np.mean(estimates) - hurst) < 4 * stats.sem(estimates) < 0.02
    assert found[0].gamma == 2 - 2 * found[0].hurst


@pytest.mark.parametrize("alpha", [0.8, 1.5, 3])
def test_hill_interval_covers_a_known_exponent(alpha):
    rng = np.random.default_rng(1)
    found = [of.hill(1 + rng.pareto(alpha, 5000)) for _ in range(400)]
    covered = sum(low < alpha < high for low, high in (result.interval for result in found))
    assert stats.binomtest(covered, 400, 0.95).pvalue > 1e-3


def test_hill_by_hand():
    result = of.hill(np.exp(np.arange(100.0)), fraction=0.1)
    assert (result.k, result.alpha) == (10, pytest.approx(1 / 5.5))


@pytest.mark.parametrize(
    "form",
    [
        *(lambda x, t=t: x.astype(t) for t in ("i1", "u1", ">i4", "u8", "f2", "f4", "g", "O")),
        lambda x: x.tolist(),
        lambda x: np.repeat(x, 2)[::2],
        lambda x: pd.Series(x, index=range(x.size, 0, -1), dtype="Int64"),
        pl.Series,
    ],
)
def test_any_container_and_dtype(form):
    # Products of these values overflow an int8.
    x = np.random.default_rng(2).integers(1, 128, 3000)
    assert of.acf(form(x), [1, 9], False) == pytest.approx(of.acf(1.0 * x, [1, 9], False))
    assert of.dfa(form(x)).hurst == pytest.approx(of.dfa(1.0 * x).hurst)
    assert of.hill(form(x), 0.2).alpha == pytest.approx(of.hill(1.0 * x, 0.2).alpha)
    assert list(of.run_lengths(form(np.array([1, 1, 0, 1])))) == [2, 1, 1]


def test_booleans_and_constant_signs():
    assert of.acf(SIGNS > 0, [1, 5]) == pytest.approx(of.acf(SIGNS, [1, 5]))
    assert of.acf(np.ones(300, np.int8), 200, demean=False) == 1
    assert list(of.run_lengths(np.ones(300, np.int8))) == [300]


def test_a_cumulated_series_warns():
    with pytest.warns(UserWarning, match="cumulated"):
        of.dfa(np.cumsum(NOISE))


@pytest.mark.parametrize("estimator", [lambda x: of.acf(x, 1), of.dfa, of.hill, of.run_lengths])
@pytest.mark.parametrize(
    ("x", "message"),
    [
        ([1, np.nan, 1], "NaN.*position 1"),
        ([1, 1, -np.inf], "infinity at position 2"),
        (pl.Series([1, None]), "missing"),
        (pd.Series([True, None], dtype="boolean"), "missing"),
        (np.ma.array([1, 2], mask=[0, 1]), "masked"),
        ([], "not empty"),
        (np.ones((300, 2)), "flat"),
        (["1", "-1"], "real numbers"),
        ([1j, 2], "real numbers"),
    ],
)
def test_unusable_series(estimator, x, message):
    with pytest.raises((ValueError, TypeError), match=message):
        estimator(x)


@pytest.mark.parametrize(
    ("call", "message"),
    [
        (lambda: of.acf(np.full(500, 0.1), 1), "constant"),
        (lambda: of.acf(np.zeros(500), 1, demean=False), "constant"),
        (lambda: of.acf(NOISE * 1e200, 1), "rescale"),
        (lambda: of.acf(NOISE[:20], [20]), r"less than the length of x \(20\)"),
        (lambda: of.dfa(np.ones(500)), "constant"),
        (lambda: of.dfa(NOISE[:20]), "too short.*got 20"),
        (lambda: of.dfa(NOISE[:500], [10, 501]), "no longer than the series"),
        (lambda: of.dfa(NOISE, [3, 10], order=2), "scales.*from 4"),
        (lambda: of.dfa(NOISE, [10, 10]), "two different"),
        (lambda: of.dfa(np.repeat([0.1, 0.7, 0.3], 100), [10, 20]), "no fluctuation at scale 10"),
        (lambda: of.dfa(np.arange(500), order=2), "no fluctuation"),
        (lambda: of.hill(np.arange(5000)), "zero or negative"),
        (lambda: of.hill(np.arange(1, 21)), "too few points"),
        (lambda: of.hill(np.repeat([100, 500], [4000, 1000])), "tied.*500"),
        (lambda: of.hill(np.repeat([100, 500, 600], [4000, 999, 1])), "tied.*500"),
        (lambda: of.hill(np.arange(1, 5000), 1), "fraction"),
        (lambda: of.run_lengths([1, 0, -1]), "two values"),
    ],
)
def test_errors_name_the_cause(call, message):
    with pytest.raises(ValueError, match=message):
        call()


def test_log_lags_are_whole_distinct_and_even_by_ratio():
    assert of.log_lags(1, 1024, 11).tolist() == [2**k for k in range(11)]
    assert of.log_lags(1, 4, 50).tolist() == [1, 2, 3, 4]
    for arguments, cause in [((0, 9, 3), "first"), ((9, 2, 3), "last"), ((1, 9, 1), "count")]:
        with pytest.raises(ValueError, match=cause):
            of.log_lags(*arguments)


def test_survival_counts_the_values_that_tie():
    values, at = np.random.default_rng(0).geometric(0.3, 500), [0, 1, 2.5, 7, 1000]
    assert of.survival(values, at) == pytest.approx([np.mean(values >= x) for x in at])
    with pytest.raises(ValueError, match="at must be numbers"):
        of.survival(values, [np.nan])


def test_one_class_covers_the_doubts_about_an_estimate():
    rng = np.random.default_rng(0)
    with pytest.warns(of.EstimateWarning, match="H = "):
        of.dfa(rng.normal(size=5000).cumsum())
    with pytest.warns(of.EstimateWarning, match="ties spoil"):
        of.hill(of.Pareto(2.5).sample(1e5, rng=rng), 0.05)
    with pytest.warns(of.EstimateWarning, match="coin tosses"):
        of.fit_model(rng.choice([-1, 1], 5000), simulations=0)


def test_the_noise_of_the_autocorrelation_is_that_of_statsmodels():
    signs = of.FixedNModel(of.Geometric(10), 2).simulate(5000, rng=0).signs
    with warnings.catch_warnings(action="ignore", category=FutureWarning):  # Of what it returns.
        rho, band = statsmodels_acf(signs.astype(float), adjusted=True, nlags=300, alpha=0.05)
    expected = (band[:, 1] - rho) / stats.norm.ppf(0.975)
    assert of.acf_noise(signs, np.arange(301)) == pytest.approx(expected)


def test_shuffled_blocks_are_the_same_blocks_in_another_order():
    shuffled = of.shuffle_blocks(np.arange(103), 10, rng=0)
    blocks = np.split(shuffled, np.flatnonzero(shuffled % 10 == 0)[1:])
    assert sorted(map(list, blocks)) == [[*range(i, min(i + 10, 103))] for i in range(0, 103, 10)]
    assert not np.array_equal(shuffled, np.arange(103))
    with pytest.raises(ValueError, match="size must be"):
        of.shuffle_blocks([1, -1], 2)


@pytest.mark.parametrize("rounding", ["unbiased", "down"])
def test_hills_interval_allows_for_ties(rounding):
    with pytest.warns(of.EstimateWarning, match="ties"):
        found = [of.hill(of.Pareto(3, rounding).sample(1e6, rng=i)).interval for i in range(10)]
    assert all(low < 3 < high < low + 1.5 for low, high in found)
