import mpmath as mp
import numpy as np
import pytest

import orderflow_core as of
from orderflow_core.theory import exact_acf, spectrum

OMEGAS = [1e-9, 1e-6, 1e-3, 0.1, 1, np.pi]


def from_series(series, weights, omega):
    """The spectrum in 50 digits, given Σ P(R > k) uᵏ as a function of u."""
    with mp.workdps(50):
        z, shares = mp.expj(omega), [mp.mpf(w) / sum(weights) for w in weights]
        return float(1 + 2 * sum(p * series(p * z / (1 - (1 - p) * z)) for p in shares).real)


def assert_matches(law, weights, series, omegas=OMEGAS):
    model = of.FixedNModel(law, len(weights), weights)
    expected = [from_series(series, weights, omega) for omega in omegas]
    assert spectrum(model, omegas) == pytest.approx(expected, rel=1e-10, abs=1e-10)
    assert spectrum(model, omegas[-1]) == pytest.approx(expected[-1], rel=1e-10, abs=1e-10)


@pytest.mark.parametrize("weights", [[1], [1, 1], [1000, 30, 1]], ids=str)
@pytest.mark.parametrize("alpha", [1.001, 1.2, 1.5, 1.99, 2, 2 + 1e-7, 3, 7.5, 60])
def test_unbiased_pareto_is_a_polylogarithm(alpha, weights):
    assert_matches(of.Pareto(alpha), weights, lambda u: mp.polylog(mp.mpf(alpha) - 1, u) / alpha)


@pytest.mark.parametrize("weights", [[1], [4, 1]], ids=str)
@pytest.mark.parametrize("alpha", [1.1, 1.5, 2, 3.5])
@pytest.mark.parametrize("rounding", ["down", "nearest"])
def test_other_roundings_are_differences_of_polylogarithms(rounding, alpha, weights):
    def powers(u):
        """Σ P(L > j) uʲ over j ≥ 1. Under "nearest" it runs over the odd numbers."""
        if rounding == "down":
            return mp.polylog(alpha, u) / u - 1
        root = mp.sqrt(u)
        odd = (mp.polylog(alpha, root) - mp.polylog(alpha, -root)) / 2
        return mp.mpf(2) ** alpha * (odd / root - 1)

    def series(u):
        total = mp.zeta(alpha, 2 if rounding == "down" else 1.5)
        return u * (total - powers(u)) / (1 - u) / (1 + total)

    assert_matches(of.Pareto(alpha, rounding), weights, series, [1e-9, 1e-3, 2])


@pytest.mark.parametrize("weights", [[1], [7, 2, 1]], ids=str)
@pytest.mark.parametrize("lengths", [[1], [2], [10**6], [1, 1, 5, 400, 10**10]], ids=str)
def test_listed_lengths_in_high_precision(lengths, weights):
    def series(u):
        return sum(u * (l * (1 - u) - 1 + u**l) / (1 - u) ** 2 for l in lengths) / sum(lengths)

    law = of.Empirical(lengths) if lengths[1:] else of.Constant(lengths[0])
    assert_matches(law, weights, series)


@pytest.mark.parametrize("weights", [None, [5, 2, 1]])
@pytest.mark.parametrize(
    "law",
    [
        of.Geometric(1),
        of.Geometric(6),
        of.Constant(9),
        of.Empirical([1, 1, 3, 20]),
        *(of.Pareto(a, r) for a in (9, 500) for r in ("unbiased", "nearest", "down")),
    ],
    ids=repr,
)
def test_direct_sums(law, weights):
    model, lags = of.FixedNModel(law, 3, weights), np.arange(1, 1500)
    expected = 1 + 2 * np.cos(np.outer(OMEGAS, lags)) @ exact_acf(model, lags)
    assert spectrum(model, OMEGAS) == pytest.approx(expected, rel=1e-10)


def test_the_mean_periodogram_of_simulations():
    model, rng = of.FixedNModel(of.Pareto(1.5, "down"), 3, [5, 2, 1]), np.random.default_rng(0)
    signs = np.array([model.simulate(8192, rng=rng).signs for _ in range(400)])
    power = abs(np.fft.rfft(signs)[:, 1:]) ** 2 / 8192
    ratios = power / spectrum(model, 2 * np.pi * np.fft.rfftfreq(8192)[1:])
    for band in np.split(ratios, [32, 128, 1024], axis=1)[1:]:
        runs = band.mean(axis=1)
        assert abs(runs.mean() - 1) < 4 * runs.std() / 20


def test_shapes_and_refusals():
    model = of.FixedNModel(of.Pareto(1.5), 2)
    assert spectrum(model, []).shape == (0,)
    assert np.ndim(spectrum(model, 1)) == 0
    for omega in (0, -1, 3.2, np.nan):
        with pytest.raises(ValueError, match="frequencies"):
            spectrum(model, [1, omega])
    with pytest.raises(ValueError, match="alpha must be above 1"):
        spectrum(of.FixedNModel(of.Pareto(0.9), 2, start="fresh"), 1)
