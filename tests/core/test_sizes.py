import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from scipy import integrate, stats
from scipy.special import zeta

import orderflow_core as of

ROUNDINGS = ["unbiased", "nearest", "down"]
laws = st.one_of(
    st.builds(of.Pareto, st.floats(1.05, 3), st.sampled_from(ROUNDINGS)),
    st.builds(of.Constant, st.integers(1, 50)),
    st.builds(of.Geometric, st.floats(1, 50)),
    st.builds(of.Empirical, st.lists(st.integers(1, 100), min_size=1, max_size=20)),
)


@given(laws, st.integers(1, 200))
def test_pmf_and_sf_account_for_all_the_mass(law, top):
    pmf = law.pmf(np.arange(1, top + 1))
    assert (pmf >= 0).all()
    assert pmf.sum() + law.sf(top) == pytest.approx(1, abs=1e-12)
    assert list(law.pmf([-1, 0, top + 0.5, np.inf])) == [0, 0, 0, 0]
    assert list(law.sf([-1, 0, top + 0.5, np.inf])) == [1, 1, law.sf(top), 0]


@given(laws)
def test_samples_follow_the_law(law):
    lengths, at = law.sample(20_000, rng=1), np.array([0, 1, 2, 3, 5, 10, 30, 100])
    above = (lengths[:, None] > at).sum(axis=0)
    low, high = stats.binom.interval(1 - 1e-7, lengths.size, law.sf(at))
    assert ((low <= above) & (above <= high)).all()


@pytest.mark.parametrize("alpha", [1.05, 1.5, 2, 3])
def test_pareto_means(alpha):
    assert of.Pareto(alpha).mean == pytest.approx(alpha / (alpha - 1))
    assert of.Pareto(alpha, "nearest").mean == pytest.approx(1 + zeta(alpha, 1.5))
    assert of.Pareto(alpha, "down").mean == pytest.approx(zeta(alpha))


@pytest.mark.parametrize("alpha", [0.5, 1, 1.5, 3])
@pytest.mark.parametrize("length", [2, 7, 9_999, 10_000, 10**8, 10**13])
def test_pareto_pmf_keeps_its_digits_far_out(alpha, length):
    def mass(weight, low, high):
        def density(d):
            return weight(d) * alpha * (length + d) ** -(alpha + 1)

        return integrate.quad(density, low, high, epsabs=0, points=[0])[0]

    expected = {
        "unbiased": mass(lambda d: 1 - abs(d), -1, 1),
        "nearest": mass(lambda d: 1, -0.5, 0.5),
        "down": mass(lambda d: 1, 0, 1),
    }
    for rounding, value in expected.items():
        assert of.Pareto(alpha, rounding).pmf(length) == pytest.approx(value, rel=1e-10, abs=0)


def test_huge_lengths_saturate():
    lengths = of.Pareto(0.01).sample(1000, rng=0)
    assert lengths.min() >= 1
    assert lengths.max() == 2**61


def test_laws_are_values():
    source = np.array([3, 1, 2])
    law = of.Empirical(source)
    source[0] = 99
    assert law == of.Empirical([3, 1, 2])
    assert len({law, of.Empirical([3.0, 1, 2]), of.Geometric(2), of.Geometric(2.0)}) == 2


@pytest.mark.parametrize(
    ("make", "message"),
    [
        (lambda: of.Pareto(np.nan), "alpha.*nan"),
        (lambda: of.Pareto(0), "alpha.*above 0"),
        (lambda: of.Pareto("1.5"), "alpha.*'1.5'"),
        (lambda: of.Pareto(1).mean, "alpha must be above 1"),
        (lambda: of.Pareto(1.5, "up"), "rounding.*'nearest'.*'up'"),
        (lambda: of.Constant(2.5), "length.*whole.*2.5"),
        (lambda: of.Geometric(0.5), "mean.*at least 1"),
        (lambda: of.Empirical([]), "lengths.*not empty"),
        (lambda: of.Empirical([3, 0]), "lengths.*got 0"),
        (lambda: of.Pareto(1.5).sf(np.nan), "NaN"),
        (lambda: of.Pareto(1.5).sample(1e14), "size.*memory"),
    ],
)
def test_bad_arguments(make, message):
    with pytest.raises((ValueError, TypeError), match=message):
        make()
