import numpy as np
import pytest

import orderflow_core as of

SIGNS = of.FixedNModel(of.Pareto(1.8), 2).simulate(2e5, rng=0).signs


def test_it_recovers_a_known_propagator_from_correlated_signs_and_news():
    known = (1.0 + np.arange(30)) ** -0.3
    pushes = np.convolve(SIGNS, np.diff(known, prepend=0))[: SIGNS.size]
    moves = 5 + pushes + np.random.default_rng(0).normal(size=SIGNS.size)
    # The error of a sum of 30 coefficients is at most about √(30/T).
    assert of.propagator(SIGNS, moves, 30) == pytest.approx(known, abs=4 * (30 / 2e5) ** 0.5)


def test_it_is_least_squares():
    x, moves = SIGNS[:500] - SIGNS[:500].mean(), np.random.default_rng(1).normal(size=500)
    lagged = np.transpose([np.pad(x, (k, 4 - k)) for k in range(5)])
    steps = np.linalg.lstsq(lagged, np.pad(moves - moves.mean(), (0, 4)))[0]
    assert of.propagator(SIGNS[:500], moves, 5) == pytest.approx(np.cumsum(steps))


@pytest.mark.parametrize(
    ("signs", "moves", "message"),
    [
        ([1, -1] * 10, [0] * 19, "moves must have one entry for each of 20 signs, got 19"),
        ([1, -1] * 10, [0, np.nan] * 10, "moves must be finite, got NaN"),
        ([1, 2] * 10, [0] * 20, "got 2 at position 1"),
        ([1] * 20, [0] * 20, "both buys and sells"),
        ([1, -1] * 10, [0] * 20, "depth=400 needs at least 4,000 signs"),
    ],
)
def test_bad_input(signs, moves, message):
    with pytest.raises(ValueError, match=message):
        of.propagator(signs, moves)
