"""A law from SciPy, a law for each slot, and the λ model's stationary start."""

import pickle

import numpy as np
import pytest
from scipy import special, stats

import orderflow_core as of

LAGS = [1, 10, 100, 1000]
MIXED = of.FixedNModel([of.Pareto(1.5), of.Geometric(10), of.Constant(1)], 3, [0.2, 0.3, 0.5])


class OnlyADensity(stats.rv_continuous):
    def _pdf(self, x):
        return 1.5 * x**-2.5


def with_five_slots(distribution):
    return of.FixedNModel(of.Distribution(distribution), 5)


@pytest.mark.parametrize(
    ("model", "expected"),  # From another program.
    [
        (
            with_five_slots(stats.lognorm(1.5)),
            [0.140730839, 0.107010324, 0.0291199881, 0.00140594197],
        ),
        (
            with_five_slots(stats.truncpareto(1.5, 1000)),
            [0.131158482, 0.0826451344, 0.0241443975, 0.00363715075],
        ),
        (MIXED, [0.107666667, 0.0788487794, 0.00990319747, 0.00188467314]),
    ],
)
def test_the_exact_sum_and_the_simulation(model, expected):
    assert of.theory.exact_acf(model, LAGS) == pytest.approx(expected, rel=1e-6)
    m = pickle.loads(pickle.dumps(model)).measure(LAGS, 2e4, runs=1000, rng=0)
    assert (abs(m.acf - expected) < 4 * m.stderr).all()
    assert of.theory.erf_acf(model, 1000) == pytest.approx(expected[-1], rel=0.01)


@pytest.mark.parametrize(
    ("distribution", "law"),
    [
        (stats.pareto(1.05), of.Pareto(1.05)),
        (OnlyADensity(a=1), of.Pareto(1.5)),
        (stats.geom(1e-5), of.Geometric(1e5)),
        (
            stats.rv_discrete(values=([1, 1000, 10**5], [0.5, 0.25, 0.25])),
            of.Empirical([1, 1, 1e3, 1e5]),
        ),
        (stats.uniform(0, 1), of.Constant(1)),
    ],
)
def test_a_distribution_gives_the_curve_of_the_same_law_in_closed_form(distribution, law):
    lags = [1, 7, 10**3, 10**5, 10**6]
    found = of.theory.exact_acf(with_five_slots(distribution), lags)
    assert found == pytest.approx(
        of.theory.exact_acf(of.FixedNModel(law, 5), lags), rel=2e-6, abs=1e-15
    )


@pytest.mark.parametrize(
    ("distribution", "mean"),
    [
        (stats.zipf(2.5), special.zeta(1.5) / special.zeta(2.5)),
        (stats.poisson(2), 2 + np.exp(-2)),  # A draw of 0 counts as 1.
        (stats.norm(1e5, 10), 1e5),
        (stats.randint(1, 10**5), 5e4),
        (stats.rv_histogram(([1, 2, 1], [1, 2.3, 7.7, 20]), density=False), 6.375),
        (stats.Normal(mu=50, sigma=3), 50),
        (stats.exp(stats.Normal(mu=5, sigma=0.5)), np.exp(5.125)),
        (stats.make_distribution(stats.binom)(n=100, p=0.5), 50),
    ],
)
def test_rounding_keeps_the_mean(distribution, mean):
    law = of.Distribution(distribution)
    assert law.mean == pytest.approx(mean, rel=1e-6)
    at = np.quantile(lengths := law.sample(10**5, rng=0), [0.1, 0.5, 0.9, 0.999])
    low, high = stats.binom.interval(1 - 1e-6, lengths.size, law.sf(at).clip(0, 1))
    assert ((low <= (above := (lengths[:, None] > at).sum(axis=0))) & (above <= high)).all()


@pytest.mark.parametrize(
    ("distribution", "message"),
    [
        (stats.pareto(1), "no finite mean"),
        (stats.cauchy(), "no finite mean"),
        (stats.zipf(2), "no finite mean"),
        (stats.uniform(-3, 2), "no mass above 0"),
        (stats.lognorm, "with its parameters"),
        (stats.lognorm(-1), "valid value"),
        (stats.poisson(3, loc=0.5), "whole values"),
    ],
)
def test_what_is_no_law_of_lengths_is_refused(distribution, message):
    with pytest.raises((TypeError, ValueError), match=message):
        of.Distribution(distribution)


def test_what_cannot_be_had_or_would_be_ignored_is_refused():
    class Capped(of.Pareto):
        def sample(self, size, *, rng=None):
            return np.minimum(super().sample(size, rng=rng), 100)

    for law in (Capped(1.5), stats.lognorm(1.5), [of.Pareto(1.5), "Pareto"]):
        with pytest.raises(TypeError, match=r"Distribution\(stats"):
            of.FixedNModel(law, 2)
    with pytest.raises(ValueError, match="one law, or n = 3"):
        of.FixedNModel([of.Pareto(1.5)] * 2, 3)
    for form in (of.theory.spectrum, of.theory.asymptotic_acf):
        with pytest.raises(TypeError, match="exact_acf takes any law"):
            form(with_five_slots(stats.lognorm(1.5)), [1])


def test_each_slot_has_its_own_law():
    model = of.FixedNModel([of.Constant(300), of.Constant(1), of.Constant(7)], 3, start="fresh")
    flow = model.simulate(1e5, rng=0, record=True)
    for slot, length in enumerate((300, 1, 7)):
        pieces = np.unique(flow.order_ids[flow.traders == slot], return_counts=True)[1]
        assert set(pieces[:-1]) == {length}
    assert of.theory.asymptotic_acf(MIXED, 10**6) == pytest.approx(
        of.theory.exact_acf(MIXED, 10**6), rel=1e-4
    )
    lags = np.arange(1, 10**4)
    thin = of.FixedNModel([of.Geometric(10), of.Constant(4)], 2, [1, 3])
    summed = 1 + 2 * of.theory.exact_acf(thin, lags) @ np.cos(0.1 * lags)
    assert of.theory.spectrum(thin, 0.1) == pytest.approx(summed)


@pytest.mark.parametrize(
    ("law", "rate", "start", "acf", "error", "active"),  # From another program.
    [
        (of.Pareto(1.5), 0.25, "stationary", 0.0108, 3e-4, 3.51),
        (of.Distribution(stats.pareto(1.3)), 0.2, "stationary", 0.0290, 5e-4, 7.13),
        (of.Pareto(1.3), 0.2, "fresh", 0.0166, 3e-4, 4.36),
    ],
)
def test_the_lambda_model_starts_with_its_giants(law, rate, start, acf, error, active):
    options = {} if start == "stationary" else {"start": start}
    m = of.LambdaModel(law, rate, **options).measure([1000], 2e4, runs=3000, rng=0)
    assert abs(m.acf[0] - acf) < 4 * np.hypot(m.stderr[0], error)
    assert m.mean_active == pytest.approx(active, rel=0.06)
