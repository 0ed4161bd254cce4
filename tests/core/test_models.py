import signal
import subprocess
import sys
import threading
import time
import tracemalloc
from concurrent.futures import ThreadPoolExecutor

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from scipy import stats

import orderflow_core as of
from orderflow_core._util import bitwise
from orderflow_core._util.progress import progress_bar
from orderflow_core.models import _lambda, _plain, _streams, _tree

PARETO = of.Pareto(1.5)
MODELS = [
    of.FixedNModel(PARETO, 1),
    of.FixedNModel(PARETO, 5),
    of.FixedNModel(of.Constant(1), 3, weights=[1, 2, 3]),
    of.LambdaModel(PARETO, 0.3, burn_in=1001),
    of.FixedNModel(PARETO, 3000),
    of.FixedNModel([PARETO, of.Geometric(300), of.Pareto(1.1), PARETO], 4),
]
LAWS = [
    *(of.Pareto(a, r) for a in (1.05, 1.5, 2, 3) for r in ("unbiased", "nearest", "down")),
    of.Constant(7),
    of.Geometric(6),
    of.Empirical([1, 1, 2, 30, 200]),
    of.Distribution(stats.lognorm(1.5)),
    of.Distribution(stats.zipf(2.2)),
]


@pytest.mark.parametrize("law", LAWS, ids=repr)
@pytest.mark.parametrize(("n", "weights"), [(1, None), (5, None), (3, [8, 3, 1])])
def test_short_stationary_runs_match_the_theory(law, n, weights):
    # Runs this short are mostly their start, so a wrong one cannot hide.
    model, lags = of.FixedNModel(law, n, weights), [1, 2, 5, 30]
    with ThreadPoolExecutor(1) as one:
        m = model.measure(lags, 300, runs=1500, rng=1, executor=one)
    assert (abs(m.acf - of.theory.exact_acf(model, lags)) < 4.5 * m.stderr).all()


@pytest.mark.parametrize("law", [of.Pareto(2.5, r) for r in ("unbiased", "nearest", "down")])
@pytest.mark.parametrize(("n", "weights"), [(1, None), (50, None), (3, [8, 3, 1])])
def test_long_runs_match_the_theory(law, n, weights):
    model, lags = of.FixedNModel(law, n, weights), [1, 3, 10, 64, 200]
    m = model.measure(lags, 4e5, runs=40, rng=2)
    assert (abs(m.acf - of.theory.exact_acf(model, lags)) < 4.5 * m.stderr).all()
    assert m.stderr.max() < 1e-3
    assert m.mean_active == n


def test_a_fresh_start_is_biased():
    model = of.FixedNModel(of.Pareto(1.2), 5, start="fresh")
    m = model.measure([100], 2000, runs=500, rng=0)
    assert m.acf + 8 * m.stderr < of.theory.exact_acf(model, 100)


@pytest.mark.parametrize("law", [PARETO, of.Pareto(1.5, "down"), of.Geometric(5)])
def test_executed_lengths_follow_the_law_beyond_the_table(law):
    ids = of.FixedNModel(law, 1, start="fresh").simulate(6e6, rng=3, record=True).order_ids
    lengths, at = np.bincount(ids)[:-1], np.array([1, 2, 10, 40, 300, 3000])
    low, high = stats.binom.interval(1 - 1e-5, lengths.size, law.sf(at))
    above = np.array([(lengths > length).sum() for length in at])
    assert ((low <= above) & (above <= high)).all()


def geometric_length(rng):
    return rng.geometric(1 / 4)


def summary(signs):
    return [*of.acf(signs, [1, 4, 12], demean=False), of.run_lengths(signs).mean()]


def assert_same_means(plain, fast):
    error = np.hypot(stats.sem(plain), stats.sem(fast))
    assert (abs(np.mean(plain, axis=0) - np.mean(fast, axis=0)) <= 4 * error).all()


def test_the_fixed_n_model_matches_its_plain_loop():
    model, rng = of.FixedNModel(of.Geometric(4), 3, start="fresh"), np.random.default_rng(4)
    assert_same_means(
        [summary(_plain.fixed_n_model(geometric_length, 3, 2000, rng)) for _ in range(200)],
        [summary(model.simulate(2000, rng=rng).signs) for _ in range(600)],
    )


def test_the_lambda_model_matches_its_plain_loop():
    model, rng = of.LambdaModel(of.Geometric(4), 0.18), np.random.default_rng(4)
    plain = (_plain.lambda_model(geometric_length, 0.18, 2000, rng) for _ in range(200))
    flows = (model.simulate(2000, rng=rng, record=True) for _ in range(600))
    assert_same_means(
        [[*summary(signs), mean_n] for signs, mean_n in plain],
        [[*summary(flow.signs), flow.active.mean()] for flow in flows],
    )


def test_the_worked_example_of_the_tree():
    def bits(text):
        return int(text[::-1].replace("+", "1").replace("-", "0"), 2)

    assert _tree.branch_chances(np.ones(3))[1:] / 2**64 == pytest.approx([1 / 3, 1 / 2])
    # Node i is word i. The last word is a spare.
    words = np.array([0, *map(bits, ["010010", "1011", "++", "-", "+--"]), 0], np.uint64)
    for node, steps in [(2, 4), (1, 6)]:
        _tree._riffle(words, *np.array([node, steps, 2 * node, 2 * node + 1], np.uint64))
    assert words[1] % 2**6 == bits("++--+-")


def test_generator_is_splitmix64():
    # The first outputs of the reference implementation for the seed 1234567.
    expected = [6457827717110365317, 3203168211198807973, 9817491932198370423]
    assert [bitwise.random_bits(np.uint64(1234567), i) for i in (1, 2, 3)] == expected


def test_picks_are_unbiased_where_a_plain_product_is_not():
    # Without rejection, multiples of 3 would get half of all picks.
    n, draws = np.uint64(3 * 2**30), np.random.default_rng(5).integers(2**32, size=30_000)
    picks = [
        _lambda.uniform_pick(np.uint64(d) * n, n, np.uint64(5), t) for t, d in enumerate(draws)
    ]
    assert stats.chisquare(np.bincount(np.array(picks) % 3)).pvalue > 1e-3


@given(st.integers(0, 2**64 - 1), st.integers(0, 2**64 - 1))
def test_deposit_with_and_without_the_instruction(bits, mask):
    places = [place for place in range(64) if mask >> place & 1]
    expected = sum((bits >> i & 1) << place for i, place in enumerate(places))
    assert bitwise._deposit_by_table(np.uint64(bits), np.uint64(mask)) == expected
    # A node whose tosses are the mask, whose first child is all sells, and whose second is `bits`.
    words = np.array([mask, 0, 0, bits, 0], np.uint64)
    _tree._riffle(words, *np.array([0, 64, 1, 3], np.uint64))
    assert words[0] == expected


@pytest.mark.parametrize("weights", [[1, 1], [1] * 7, [1e-4, 1, 5, 0.3, 2], 1 / np.arange(1, 51)])
def test_slots_are_picked_independently_and_by_their_weights(weights):
    # Orders that never end keep their slot's number as their id.
    model = of.FixedNModel(of.Constant(10**9), len(weights), weights, start="fresh")
    slots, w = model.simulate(2e6, rng=8, record=True).order_ids, np.array(model.weights)
    assert stats.chisquare(np.bincount(slots), slots.size * w).pvalue > 1e-3
    for lag in (1, 64, 4096, 2**15):  # Across a word, and across blocks.
        first, second = (
            slots[: slots.size // (2 * lag) * 2 * lag].reshape(-1, 2, lag).swapaxes(0, 1)
        )
        assert stats.binomtest(int((first == second).sum()), first.size, w @ w).pvalue > 1e-3


def test_the_runs_of_a_batch_are_independent():
    # For coin tosses the standard error is known. Runs that shared signs would show too little.
    m = of.FixedNModel(of.Constant(1), 5).measure([1, 70], 5000, runs=4000, rng=9)
    assert m.stderr == pytest.approx(((5000 - m.lags) * 4000) ** -0.5, rel=4 / 8000**0.5)
    assert (abs(m.acf) < 4 * m.stderr).all()


@pytest.mark.parametrize("law", [of.Constant(256), of.Geometric(300), of.Empirical([1, 2, 999])])
def test_laws_that_the_table_cannot_hold(law):
    for model in (of.FixedNModel(law, 1, start="fresh"), of.LambdaModel(law, 1e-9)):
        lengths = np.bincount(model.simulate(4e6, rng=10, record=True).order_ids)[:-1]
        assert abs(lengths.mean() - law.mean) <= 4 * stats.sem(lengths)


@pytest.mark.parametrize("model", MODELS)
@given(st.sampled_from([64, 2048, 4096]), st.integers(-2, 2), st.integers(0, 99))
def test_one_seed_gives_one_stream(model, edge, offset, seed):
    steps = edge + offset
    signs = model.simulate(steps, rng=seed).signs
    assert (model.simulate(9000, rng=seed, record=True).signs[:steps] == signs).all()
    lags = [steps - 1, 0, 1, 1, 61]
    m = model.measure(lags, steps, rng=seed)
    assert (m.acf == of.acf(signs, lags, demean=False)).all()
    assert m.stderr is None


@pytest.mark.parametrize("model", MODELS)
def test_measure_carries_pairs_across_chunks(model):
    chunk = _streams.CHUNK
    steps, lags = 3 * chunk + 3, np.array([1, 63, 64, 65, chunk - 1, chunk, chunk + 65])
    flow = model.simulate(steps, rng=5, record=True)
    x = flow.signs
    expected = [(x[lag:] * x[:-lag]).sum(dtype=int) / (steps - lag) for lag in lags]
    m = model.measure(lags, steps, rng=5)
    assert list(m.acf) == expected
    assert m.mean_active == flow.active.mean()


@pytest.mark.parametrize(
    "model",
    [of.FixedNModel(of.Constant(4), n, start="fresh") for n in (1, 6, 5000)]
    + [of.LambdaModel(of.Constant(4), 0.2)],
)
def test_order_ids_name_whole_orders_of_one_sign(model):
    flow = model.simulate(1_200_000, rng=6, record=True)
    pieces = np.bincount(flow.order_ids)
    assert (abs(np.bincount(flow.order_ids, flow.signs)) == pieces).all()
    assert pieces.max() == 4
    assert (pieces < 4).sum() <= flow.active[-1]


def test_memory_does_not_grow_with_steps():
    peaks = []
    for steps in (1e3, 2e7, 2e8):
        tracemalloc.start()
        MODELS[1].measure([1, 999], steps, rng=0)
        peaks.append(tracemalloc.get_traced_memory()[1])
        tracemalloc.stop()
    assert peaks[2] < 1.2 * peaks[1]


@pytest.mark.parametrize("rate", [0.05, 0.2, 0.3])
def test_share_of_empty_steps(rate):
    law, shares = of.Empirical([1, 1, 2, 8]), []
    for seed in range(20):
        flow = of.LambdaModel(law, rate).simulate(2e5, rng=seed, record=True)
        # A step begins empty if its only order is not the one that the last step executed.
        alone = (flow.active[1:] == 1) & (flow.active[:-1] == 1)
        shares.append(np.mean(alone & (np.diff(flow.order_ids) != 0)))
    expected = (1 / 3 - rate) / (1 - rate)
    assert abs(np.mean(shares) - expected) < 4 * stats.sem(shares)


def test_mean_n_of_figure_8():
    model = of.LambdaModel(of.Pareto(1.63, "nearest"), 0.38)
    means = [model.measure([1], 1e7, rng=seed).mean_active for seed in range(24)]
    # The paper's 21.1 is one run, so it is compared with single runs. They are heavy-tailed.
    low, high = np.percentile(means, [10, 75])
    assert low < 21.1 < high < low + 8


def test_above_the_critical_rate_the_pool_grows_without_a_cap():
    with pytest.warns(UserWarning, match="no stationary state"):
        of.LambdaModel(PARETO, 1 / 3)
    with pytest.warns(UserWarning, match="no stationary state"):
        model = of.LambdaModel(of.Constant(10**9), 0.9)
    flow = model.simulate(3e6, rng=0, record=True)
    assert flow.active[-1] == pytest.approx(0.9 * 3e6, abs=5 * np.sqrt(0.09 * 3e6))


def test_burn_in_discards_the_start():
    whole = of.LambdaModel(PARETO, 0.3).simulate(5000, rng=7, record=True)
    later = of.LambdaModel(PARETO, 0.3, burn_in=1001).simulate(3999, rng=7, record=True)
    for name in ("signs", "order_ids", "active"):
        assert (getattr(whole, name)[1001:] == getattr(later, name)).all()


@pytest.mark.parametrize("runs", [1, 4])
def test_ctrl_c_stops_every_thread(runs, request):
    usual = signal.signal(signal.SIGINT, signal.default_int_handler)  # A background job ignores it.
    request.addfinalizer(lambda: signal.signal(signal.SIGINT, usual))
    model, before = MODELS[1], threading.active_count()
    model.measure([1], 100, rng=0)
    timer = threading.Timer(0.3, signal.raise_signal, [signal.SIGINT])
    timer.start()
    with pytest.raises(KeyboardInterrupt):
        model.measure([1], 1e11, runs, progress=False)  # Minutes, unless it is stopped.
    timer.join()
    assert threading.active_count() <= before


@pytest.mark.parametrize(("steps", "shown"), [(100, " 0/"), (1e5, "k ")])
def test_progress_bar_shortens_only_large_counts(capsys, steps, shown):
    MODELS[1].measure([1], steps, progress=True)
    assert shown in capsys.readouterr().err


def test_progress_bar_shows_except_in_the_book(capsys, monkeypatch):
    MODELS[1].measure([1], 100, progress=True)
    assert "step" in capsys.readouterr().err
    monkeypatch.setenv("ORDERFLOW_BUILDING_BOOK", "1")
    MODELS[1].measure([1], 100, progress=True)
    assert capsys.readouterr().err == ""


@pytest.mark.parametrize("terminal", [False, True])
def test_a_bar_appears_by_itself_only_where_it_can_be_watched(terminal, capsys, monkeypatch):
    monkeypatch.setattr(sys.stderr, "isatty", lambda: terminal)
    with progress_bar(3, "step") as advance:
        time.sleep(1.1)  # The bar waits for a second.
        advance(1)
    assert ("step" in capsys.readouterr().err) == terminal


def test_the_core_imports_no_plotting_or_tables():
    code = (
        "import sys; from orderflow_core import *; "
        "print({'matplotlib', 'polars', 'IPython', 'ipywidgets'} & set(sys.modules))"
    )
    assert subprocess.check_output([sys.executable, "-c", code], text=True).strip() == "set()"


@pytest.mark.parametrize(
    ("call", "message"),
    [
        (lambda: of.FixedNModel(of.Pareto(1), 5), "alpha must be above 1"),
        (lambda: of.FixedNModel(1.5, 5), "sizes must be a Pareto"),
        (lambda: of.FixedNModel(PARETO, 0), "n must.*got 0"),
        (lambda: of.FixedNModel(PARETO, np.nan), "n must.*got nan"),
        (lambda: of.FixedNModel(PARETO, 2, start="warm"), "start.*'warm'"),
        (lambda: of.FixedNModel(PARETO, 2, weights=[1]), "weights must be n = 2"),
        (lambda: of.FixedNModel(PARETO, 2, weights=[1, -1]), "weights.*got -1"),
        (lambda: of.LambdaModel(PARETO, 1.2), "rate.*below 1.*1.2"),
        (lambda: of.LambdaModel(PARETO, 0.1, burn_in=-1), "burn_in"),
        (lambda: MODELS[0].simulate(1e13), r"memory; measure\(\)"),
        (lambda: MODELS[0].simulate(10.5), "steps.*10.5"),
        (lambda: MODELS[0].simulate(10, rng=-1), "rng"),
        (lambda: MODELS[0].measure([10], 10), r"lags must be less than steps \(10\)"),
        (lambda: MODELS[0].measure([1], 10, runs=0), "runs"),
        (lambda: MODELS[0].measure([1], 10, runs=1e12), "runs.*memory"),
        (lambda: MODELS[0].measure([1], 10, executor=2), "executor"),
    ],
)
def test_bad_arguments(call, message):
    with pytest.raises((ValueError, TypeError), match=message):
        call()


def test_a_recorded_fixed_n_market_names_its_traders():
    weights = np.array([5, 3, 1, 0.7, 0.3]) / 10
    flow = of.FixedNModel(of.Constant(3), 5, weights, "fresh").simulate(3e5, rng=0, record=True)
    assert np.bincount(flow.traders) / 3e5 == pytest.approx(weights, abs=4 * 0.5 / 3e5**0.5)
    for trader in range(5):  # Each works through its own metaorders, one after another.
        ids = flow.order_ids[flow.traders == trader]
        assert ids[0] == trader
        assert np.array_equal(ids, np.unique(ids).repeat(3)[: ids.size])
    assert of.LambdaModel(of.Pareto(1.5), 0.2).simulate(9, record=True).traders is None
