from itertools import combinations, groupby

import numpy as np
import pandas as pd
import polars as pl
import pytest
from scipy import stats

import orderflow_core as of
from orderflow_core.estimators._traders import TraderRuns

RNG = np.random.default_rng(0)
SIGNS, WHO = RNG.choice([-1, 1], 300, p=[0.3, 0.7]), RNG.choice([3, 10, 11, 40], 300)
NAMES = [f"{number:02}" for number in WHO]


@pytest.mark.parametrize(
    "traders",
    [WHO, -1 / WHO, 10**15 * WHO, NAMES, pl.Series(NAMES), pd.Series(NAMES, dtype="category")],
)
def test_against_the_definitions_for_any_kind_of_name(traders):
    runs = [len(list(run)) for i in sorted(set(WHO)) for _, run in groupby(SIGNS[i == WHO])]
    assert of.trader_runs(SIGNS, traders).tolist() == runs
    lags, x = [1, 7, 299], (SIGNS - SIGNS.mean()) / SIGNS.std()
    same, different = of.split_acf(SIGNS, traders, lags)
    assert same == pytest.approx([np.mean(x[k:] * x[:-k] * (WHO[k:] == WHO[:-k])) for k in lags])
    assert same + different == pytest.approx(of.acf(SIGNS, lags))
    assert of.split_acf(SIGNS, traders, 0) == pytest.approx((1, 0))


@pytest.mark.parametrize("function", [of.trader_runs, lambda x, who: of.split_acf(x, who, 1)])
@pytest.mark.parametrize(
    ("signs", "traders", "message"),
    [
        ([1, -1, 1], "AB", "each of 3 signs, got shape"),
        ([1, -1, 1], ["A", "B"], "each of 3 signs, got 2"),
        ([1, -1, 1], ["A", None, "B"], "got None at position 1"),
        ([1, -1, 1], ["A", "B", np.nan], "got nan at position 2"),
        ([1, -1, 1], ["A", " ", "B"], "position 1"),
        ([1, -1, 1], pl.Series([1, None, 2]), "position 1"),
        ([1, -1, 1], pd.Series(["A", pd.NA, "B"], dtype="string"), "position 1"),
        ([1, -1, 1], [7, "7", 7], "all names or all numbers"),
        ([1, 0, 1], ["A", "B", "A"], "got 0 at position 1"),
        ([1, np.nan, 1], ["A", "B", "A"], "NaN"),
    ],
)
def test_bad_input(function, signs, traders, message):
    with pytest.raises((ValueError, TypeError), match=message):
        function(signs, traders)


@pytest.mark.parametrize(("buys", "sells"), [(1, 1), (1, 6), (4, 4), (7, 3), (5, 0)])
def test_the_runs_test_against_every_shuffle(buys, sells):
    size = buys + sells
    shuffles = np.array(
        [np.where(np.isin(range(size), at), 1, -1) for at in combinations(range(size), buys)]
    )
    counts = np.array([of.run_lengths(x).size for x in shuffles])
    who = np.repeat(np.arange(1, len(shuffles) + 1), size)  # Each shuffle is one trader.
    found = TraderRuns.of(shuffles.ravel(), who).p_values()[1:]
    assert found == pytest.approx([np.mean(counts <= count) for count in counts])


def test_traders_who_only_lean_are_not_splitters():
    rng = np.random.default_rng(1)
    who = rng.integers(1, 2001, 10**6)
    signs = np.where(rng.random(who.size) < rng.uniform(0.02, 0.98, 2001)[who], 1, -1)
    splitters = np.unique(TraderRuns.of(signs, who).of_splitters().owners).size
    assert splitters <= stats.binom.isf(1e-3, 2000, 0.01)


def test_a_first_run_is_left_out_and_a_last_one_is_unfinished():
    middle = of.Pareto(1.5).sample(20_000, rng=0).reshape(100, -1)

    def alpha(first, last):
        lengths = np.pad(middle, [(0, 0), (1, 1)], constant_values=[(0, 0), (first, last)])
        owners = np.repeat(np.arange(1, 101), lengths.shape[1])
        return TraderRuns(lengths.ravel(), owners, np.ones(owners.size)).tail().alpha

    assert alpha(1, 1) == alpha(10**6, 1) == of.fit_tail(middle.ravel()).alpha
    # A run that is at least 50 long argues for a heavier tail than one that is exactly 50 long.
    completed = np.append(middle, [50] * 100)
    threshold = np.sort(middle, axis=None)[-200]
    as_complete = of.fit_tail(completed, np.mean(completed >= threshold))
    assert alpha(1, 50) < as_complete.interval[0]


@pytest.mark.parametrize("kind", [list, np.array, pl.Series, pd.Series, pd.Index, pd.Categorical])
def test_many_long_names_give_the_runs_of_their_numbers(kind):
    rng = np.random.default_rng(0)
    signs, who = rng.choice([-1, 1], 40_000), rng.integers(9000, size=40_000)
    names = [f"0x{i:040x}" for i in who]
    assert np.array_equal(of.trader_runs(signs, kind(names)), of.trader_runs(signs, who))
    names[35_000] = ""
    with pytest.raises(ValueError, match="got '' at position 35,000"):
        of.trader_runs(signs, kind(names))
