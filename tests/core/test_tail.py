import numpy as np
import pytest
from scipy import stats

import orderflow_core as of


@pytest.mark.parametrize("alpha", [1.2, 1.8, 3])
def test_fit_tail_is_unbiased_and_covers_under_every_rounding(alpha):
    rng, missed = np.random.default_rng(0), []
    for rounding in ("unbiased", "nearest", "down"):
        fits = [of.fit_tail(of.Pareto(alpha, rounding).sample(1e6, rng=rng)) for _ in range(12)]
        assert np.mean([fit.alpha for fit in fits]) == pytest.approx(alpha, rel=0.05)
        assert all(np.ptp(fit.interval) < 0.25 * alpha and fit.k >= 10_000 for fit in fits)
        missed += [not fit.interval[0] < alpha < fit.interval[1] for fit in fits]
    assert stats.binomtest(sum(missed), len(missed), 0.05, alternative="greater").pvalue > 1e-3


def test_fit_tail_agrees_with_scipy_on_the_same_likelihood():
    lengths = of.Pareto(1.5).sample(1e5, rng=1)
    excess = lengths[lengths >= np.sort(lengths)[-1000]] - np.sort(lengths)[-1000]
    cells = stats.CensoredData.interval_censored(excess, excess + 1)
    expected = stats.lomax.fit(cells, 1.5, floc=0, scale=20)[0]
    assert of.fit_tail(lengths).alpha == pytest.approx(expected, rel=1e-3)


def test_ties_make_hill_warn_and_leave_fit_tail_steady():
    lengths = of.Pareto(1.8, "down").sample(1e6, rng=2)
    fractions = np.linspace(0.008, 0.012, 9)
    with pytest.warns(UserWarning, match="ties spoil.*fit_tail"):
        assert np.ptp([of.hill(lengths, fraction).alpha for fraction in fractions]) > 0.15
    assert np.ptp([of.fit_tail(lengths, fraction).alpha for fraction in fractions]) < 0.07
    assert of.fit_tail(lengths + 7).alpha == of.fit_tail(lengths).alpha


def test_a_thin_tail_has_no_upper_end():
    assert of.fit_tail(of.Geometric(5).sample(1e5, rng=3)).interval[1] == np.inf
    assert of.fit_tail(np.arange(1, 10_001)).alpha == np.inf


@pytest.mark.parametrize(
    ("lengths", "options", "message"),
    [
        ([1.5] * 2000, {}, "whole numbers.*1.5"),
        ([0, 1] * 2000, {}, "whole numbers.*got 0"),
        ([1, np.nan], {}, "got nan"),
        (range(1, 100), {}, "too few points"),
        ([1, 2] * 2000, {}, "tied"),
        (range(1, 9000), {"fraction": 1}, "fraction"),
    ],
)
def test_bad_arguments(lengths, options, message):
    with pytest.raises(ValueError, match=message):
        of.fit_tail(lengths, **options)


@pytest.mark.parametrize("cap", [60, 150])
def test_a_pile_at_the_maximum_is_warned_of(cap):
    lengths = of.Pareto(1.5).sample(20_000, rng=0)
    of.fit_tail(lengths)
    message = f"{np.sum(lengths >= cap)} lengths pile up at the maximum of {cap}"
    with pytest.warns(of.EstimateWarning, match=message):
        of.fit_tail(np.minimum(lengths, cap))


def test_chance_ties_at_the_maximum_are_not_a_pile():
    rng = np.random.default_rng(4)
    for _ in range(30):
        of.fit_tail(of.Geometric(2).sample(3000, rng=rng), 0.1)


def test_the_unit_of_the_lengths_does_not_matter():
    lots = of.Pareto(1.8).sample(2e4, rng=0)
    in_lots, shares = of.fit_tail(lots, 0.1), 100 * lots
    assert of.fit_tail(shares, 0.1) == in_lots
    shares[::20] += 37  # Odd lots.
    assert of.fit_tail(shares, 0.1) == in_lots
