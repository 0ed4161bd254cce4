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


@pytest.fixture(scope="module")
def mid():
    """The midpoint just before each of 3,000 trades, which push it by G(l) = (1 + l)^−0.3."""
    pushes = np.convolve(SIGNS[:3000], np.diff((1.0 + np.arange(30)) ** -0.3, prepend=0))[:2999]
    return np.cumsum([3000, *(pushes + np.random.default_rng(2).normal(size=2999))])


def test_the_advised_alignment_gives_the_first_push_and_no_warning(mid):
    found = of.propagator(SIGNS[:2999], np.diff(mid), 30)
    assert found[0] == pytest.approx(1, abs=4 * (2 / 3000) ** 0.5)


@pytest.mark.parametrize("depth", [1, 30])
def test_prices_and_moves_that_are_one_trade_out_are_warned_of(mid, depth):
    for signs, moves, fault in [
        (SIGNS[:3000], mid, "look like prices"),
        (SIGNS[:3000], np.log(mid), "look like prices"),
        (SIGNS[:3000], np.diff(mid, prepend=mid[0]), "one trade late"),
        (SIGNS[:2998], np.diff(mid)[1:], "one trade early"),
    ]:
        with pytest.warns(of.EstimateWarning, match=rf"{fault}.*signs\[:-1\], np.diff\(mid\)"):
            of.propagator(signs, moves, depth)


def test_late_moves_are_seen_when_a_fall_draws_a_buy():
    # As on Amazon's shares, where late moves give a G(0) of −0.97 in place of 1.27.
    x = SIGNS[:5000]
    moves = 1.3 * x[:-1] - x[1:] + np.random.default_rng(4).normal(size=4999)
    of.propagator(x[:-1], moves, 30)
    with pytest.warns(of.EstimateWarning, match="one trade late"):
        of.propagator(x, np.append(0, moves), 30)


def test_the_refusals_say_how_to_align(mid):
    for moves in (np.diff(mid), np.diff(mid, prepend=np.nan)):
        with pytest.raises(ValueError, match=r"signs\[:-1\], np.diff\(mid\)"):
            of.propagator(SIGNS[:3000], moves, 30)


def test_moves_without_impact_or_without_news_raise_no_alarm():
    rng, slow = np.random.default_rng(3), np.repeat(SIGNS[:100], 100)
    for _ in range(200):
        of.propagator(SIGNS[:200], rng.normal(size=200), 5)
    of.propagator(slow, slow, 5)
    assert not of.propagator(slow, 0 * slow, 5).any()
