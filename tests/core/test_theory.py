from itertools import product

import mpmath
import numpy as np
import pytest
from scipy import integrate, stats
from scipy.special import erf

import orderflow_core as of
from orderflow_core.theory import asymptotic_acf, critical_rate, erf_acf, exact_acf


def pareto(alpha, n, rounding="unbiased", **options):
    return of.FixedNModel(of.Pareto(alpha, rounding), n, **options)


def enumerated(lengths, weights, lag):
    """Follow every sequence of picks, for every place of the first piece in its order."""
    total = 0.0
    for picks in product(range(len(weights)), repeat=lag + 1):
        if picks[0] == picks[-1]:
            needed = picks.count(picks[0])
            places = sum(left >= needed for length in lengths for left in range(1, length + 1))
            total += np.prod([weights[i] for i in picks]) * places / sum(lengths)
    return total


@pytest.mark.parametrize("lengths", [[1], [2], [5], [1, 1, 2, 7]])
@pytest.mark.parametrize("weights", [[1], [0.5, 0.5], [1 / 3] * 3, [0.7, 0.2, 0.1]])
def test_exact_equals_enumeration(lengths, weights):
    law = of.Constant(*lengths) if len(lengths) == 1 else of.Empirical(lengths)
    expected = [enumerated(lengths, weights, lag) for lag in range(1, 7)]
    model = of.FixedNModel(law, len(weights), weights)
    assert exact_acf(model, range(1, 7)) == pytest.approx(expected, abs=1e-14)


@pytest.mark.parametrize(
    ("alpha", "n", "lag", "expected", "digits"),
    [
        (1.5, 5, 11, (0.08330226, 0.07519140, 0.08989332), 1e-7),
        (1.5, 5, 101, (0.02951593, 0.02952923, 0.02966628), 2e-7),
        (1.5, 5, 1001, (0.009418662, 0.009418698, 0.009423380), 1e-7),
        (1.5, 50, 100, (0.008476109462384,), 1e-11),
        (1.5, 50, 10**9, (2.981423951738e-6,), 1e-11),
        (1.2, 24, 1000, (0.01643783721212,), 1e-11),
    ],
)
def test_reference_values(alpha, n, lag, expected, digits):
    for form, value in zip((exact_acf, erf_acf, asymptotic_acf), expected, strict=False):
        assert form(pareto(alpha, n), lag) == pytest.approx(value, rel=digits, abs=0)


@pytest.mark.parametrize("n", [1, 2, 50, 10**6])
def test_closed_forms(n):
    lags = np.geomspace(1, 1e9, 28).round()
    expected = (1 - (1 - 1 / mpmath.mpf(n)) ** lags) / (2 * lags)
    assert exact_acf(pareto(2, n), lags) == pytest.approx(expected.astype(float), rel=1e-9, abs=0)
    q = 1 - 1 / 40
    expected = q / n * np.exp((lags - 1) * np.log1p(-(1 - q) / n))
    geometric = of.FixedNModel(of.Geometric(40), n)
    assert exact_acf(geometric, lags) == pytest.approx(expected, rel=1e-9, abs=1e-15)


@pytest.mark.parametrize("alpha", [1.05, 1.5, 3])
@pytest.mark.parametrize(("rounding", "shift"), [("nearest", 0.5), ("down", 1)])
@pytest.mark.parametrize(("n", "lag"), [(1, 1), (1, 2001), (1, 10**9), (4, 30)])
def test_other_roundings_in_high_precision(alpha, rounding, shift, n, lag):
    with mpmath.workdps(40):
        counts = [lag - 1] if n == 1 else range(lag)
        left = sum(
            stats.binom.pmf(k, lag - 1, 1 / n) * mpmath.zeta(alpha, k + 1 + shift) for k in counts
        )
        expected = float(left / n / (1 + mpmath.zeta(alpha, 1 + shift)))
    assert exact_acf(pareto(alpha, n, rounding), lag) == pytest.approx(expected, rel=1e-11, abs=0)


def eq12(length, n, lag):
    s, p = lag - 1, 1 / n
    width = np.sqrt(2 * s * p * (1 - p))

    def integrand(x):
        return erf((x - s * p + 0.5) / width) - erf((-s * p - 0.5) / width)

    return p / (2 * length) * integrate.quad(integrand, 0.5, length - 1.5)[0]


@pytest.mark.parametrize(("n", "lag"), [(5, 10), (2, 2), (50, 3), (3, 60), (3000, 2)])
def test_erf_equals_eq12_by_quadrature(n, lag):
    lengths = [1, 2, 10, 10, 40]
    expected = sum(length * eq12(length, n, lag) for length in lengths[1:]) / sum(lengths)
    assert erf_acf(of.FixedNModel(of.Empirical(lengths), n), lag) == pytest.approx(expected)
    eq14 = integrate.quad(lambda l: eq12(l, n, lag) * 2.5 * l**-2.5 / (2.5 / 1.5), 1.5, 300)[0]
    tail = (eq12(400, n, lag) * 400 - eq12(300, n, lag) * 300) / 100 * 300**-1.5 / 1.5
    tail += eq12(300, n, lag) * 300**-1.5
    assert erf_acf(pareto(2.5, n), lag) == pytest.approx(eq14 + tail / (2.5 / 1.5), rel=1e-6)


def test_erf_takes_its_limit_where_the_variance_is_zero():
    lags = np.array([2, 3, 1000, 10**9])
    assert erf_acf(pareto(1.5, 1), lags) == pytest.approx(lags**-0.5 / 1.5)
    # At lag 1 only the missing term j = 0 differs from the truth, (L − 1)/(LN).
    assert erf_acf(of.FixedNModel(of.Constant(10), 4), 1) == pytest.approx(8 / 10 / 4)
    assert 0 < erf_acf(pareto(1.5, 5), 1) < exact_acf(pareto(1.5, 5), 1)


@pytest.mark.parametrize("rounding", ["unbiased", "nearest", "down"])
@pytest.mark.parametrize("weights", [None, [5, 2, 1]])
@pytest.mark.parametrize("alpha", [1.05, 1.5, 3])
def test_the_three_forms_meet(alpha, weights, rounding):
    model = pareto(alpha, 3, rounding, weights=weights)
    for form in (erf_acf, asymptotic_acf):
        assert form(model, 1e8) == pytest.approx(exact_acf(model, 1e8), rel=1e-6, abs=0)


def test_critical_rates():
    rates = [critical_rate(of.Pareto(1.5, r)) for r in ("unbiased", "nearest", "down")]
    assert rates == pytest.approx([0.3333, 0.3392, 0.3828], abs=5e-5)


@pytest.mark.parametrize("form", [exact_acf, erf_acf, asymptotic_acf])
def test_refusals(form):
    with pytest.raises(ValueError, match="alpha must be above 1"):
        form(pareto(0.9, 2, start="fresh"), [1])
    for lag in (-1, 1.5, np.nan):
        with pytest.raises(ValueError, match=f"lags.*got {lag}"):
            form(pareto(1.5, 2), [lag])


def test_asymptote_needs_a_power_law():
    with pytest.raises(TypeError, match="needs Pareto"):
        asymptotic_acf(of.FixedNModel(of.Geometric(3), 2), [1])


@pytest.mark.parametrize("form", [exact_acf, erf_acf, of.theory.spectrum])
def test_forms_that_the_lambda_model_lacks_point_to_its_asymptote(form):
    with pytest.raises(TypeError, match="LambdaModel: use asymptotic_acf"):
        form(of.LambdaModel(of.Pareto(1.5), 0.1), [1])
