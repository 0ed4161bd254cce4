import io
import json
import warnings
from pathlib import Path

import numpy as np
import pandas as pd
import polars as pl
import pytest
from scipy import stats

import orderflow_core as of
from orderflow_core import trades
from orderflow_core._inference import memory
from orderflow_core.estimators._traders import TraderRuns


def analyze(**columns):
    return trades.analyze(trades.read(pl.DataFrame(columns)))


def reports(law, n, count=60, steps=50_000):
    model = of.FixedNModel(law, n)
    with pytest.MonkeyPatch.context() as patch:  # The fit is slow, and no verdict depends on it.
        patch.setattr("orderflow_core.trades.report.analysis.of_fit", lambda *_: None)
        return [trades.analyze(model.simulate(steps, rng=seed).signs) for seed in range(count)]


def at_most(events, rate):
    return stats.binomtest(sum(events), len(events), rate, alternative="greater").pvalue > 1e-3


def test_long_memory_is_covered_and_detected():
    found = reports(of.Pareto(1.5), 5, count=100, steps=1e6)
    assert at_most([not r.gamma_interval[0] < 0.5 < r.gamma_interval[1] for r in found], 0.05)
    assert np.mean([r.gamma_interval[1] < 1 for r in found]) > 0.5  # Not covered by sheer width.
    assert all(r.p_shuffled < 0.01 for r in found)
    assert np.mean([r.verdict == "long" for r in found]) > 0.7
    assert not any(r.verdict == "short" for r in found)
    assert np.mean([r.one_exponent for r in found]) > 0.8


@pytest.mark.parametrize("repeats", [2, 3, 5])
def test_a_short_memory_with_two_time_scales_is_not_taken_for_long(repeats):
    rng, found = np.random.default_rng(repeats), []
    for _ in range(60):
        signs = of.FixedNModel(of.Geometric(50), 5).simulate(1e5, rng=rng).signs
        found.append(analyze(sign=np.repeat(signs, rng.geometric(1 / repeats, signs.size))))
    assert np.mean([(r.p_short_memory or 1) < 0.01 for r in found]) < 0.2
    assert np.mean([r.gamma_interval[1] >= 1 for r in found]) > 0.8


@pytest.mark.parametrize(("days", "drift"), [(20, 0.01), (5, 0.01), (20, 0.02)])
def test_coin_tosses_whose_bias_changes_daily_are_seldom_long(days, drift):
    rng = np.random.default_rng(days)
    chances = (np.repeat(rng.normal(0.5, drift, days), 10**5 // days) for _ in range(40))
    found = [trades.analyze(np.where(rng.random(p.size) < p, 1, -1)) for p in chances]
    assert at_most([r.verdict == "long" for r in found], 0.05)


def test_the_model_is_long_more_often_than_not_in_100_000_trades():
    found = reports(of.Pareto(1.5), 5, count=200, steps=1e5)
    long = [r for r in found if r.verdict == "long"]
    assert len(long) > len(found) / 2
    assert all(r.gamma < 0.85 and r.gamma_interval[1] < 1 for r in long)


def test_the_reach_finds_a_true_end_that_is_thousands_of_lags_away():
    """With one slot and 5,000 pieces, ρ falls in a line to 0 at lag 5,000."""
    model = of.FixedNModel(of.Constant(5000), 1)
    found = [memory.reach(model.simulate(2e7, rng=seed).signs) for seed in range(5)]
    assert np.median(found) == 3162


@pytest.mark.parametrize(("length", "reach"), [(1, 0), (2, 1), (5, 3), (20, 10)])
def test_the_reach_finds_a_true_end_and_seldom_passes_it(length, reach):
    # With N = 1 and one length, ρ(τ) = 1 − τ/length, and then 0.
    model = of.FixedNModel(of.Constant(length), 1)
    found = np.array([memory.reach(model.simulate(2e4, rng=seed).signs) for seed in range(200)])
    assert np.median(found) == reach
    assert np.mean(found >= length) <= 0.05


def test_the_interval_for_h_is_widened_by_the_bend_of_the_curve():
    signs = of.FixedNModel(of.Geometric(5), 5).simulate(2e6, rng=0).signs
    fit, (low, high) = memory.hurst(signs)
    halves = np.array_split(np.log([fit.scales, fit.fluctuation]), 2, axis=1)
    short, long = (np.polyfit(*half, 1)[0] for half in halves)
    assert short - long > 0.05
    assert high >= fit.hurst + (short - long) / 2
    assert low < long


@pytest.mark.parametrize("alpha", [1.2, 1.8])
def test_the_fitted_alpha_has_little_bias_on_a_short_series(alpha):
    model = of.FixedNModel(of.Pareto(alpha), 5)
    fits = [trades.analyze(model.simulate(1e4, rng=seed).signs).fit for seed in range(50)]
    # Uncorrected, a true 1.2 has a median of 1.39.
    found = [fit["alpha"] for fit in fits if fit and fit["alpha"]]
    assert (len(found) > 45, np.median(found)) == (True, pytest.approx(alpha, abs=0.08))


def test_a_figure_that_means_nothing_is_withheld_with_its_reason():
    coins = np.random.default_rng(0).choice([-1, 1], 4000)
    for signs, lacks_gamma in [(coins, False), (np.column_stack([coins, -coins]).ravel(), True)]:
        report = trades.analyze(signs)
        (row,) = trades.survey(trades.read(pl.DataFrame({"side": signs, "symbol": "A"}))).to_dicts()
        assert [report.fit["alpha"], report.fit["n"], row["fit_alpha"], row["fit_n"]] == [None] * 4
        assert (report.gamma is None, row["gamma"] is None) == (lacks_gamma, lacks_gamma)
        assert report.fit["warning"] in row["notes"]


def test_one_lucky_splitter_among_many_traders_gives_no_alpha():
    rng = np.random.default_rng(0)
    runs = [15, 12, 11, 10, 30, 10, 11, 13, 10, 60, 10, 12, *[1] * 76]
    lucky = np.repeat(np.resize([1, -1], len(runs)), runs)
    # Lengthen the alternation until this trader only just passes at the level of 1%.
    while not 1e-3 < TraderRuns.of(np.int8(lucky), np.ones(lucky.size, int)).p_values()[1] < 0.01:
        lucky = np.append(lucky, -lucky[-1])
    alone = trades.analyze(pl.DataFrame({"sign": lucky, "trader": 0})).direct
    crowd = {
        "sign": [*lucky, *rng.choice([-1, 1], 200)],
        "trader": [0] * lucky.size + [*range(1, 201)],
    }
    among = trades.analyze(pl.DataFrame(crowd)).direct
    assert (alone["splitters"], among["splitters"]) == (1, 1)
    assert (alone["corrected_alpha"] is None, among["corrected_alpha"] is None) == (False, True)


def test_random_names_have_splitters_but_only_their_share_of_the_memory():
    signs = of.FixedNModel(of.Constant(400), 1).simulate(5e4, rng=0).signs
    who = np.random.default_rng(0).integers(10, size=signs.size)
    report = trades.analyze(pl.DataFrame({"sign": signs, "trader": who}))
    assert report.direct["splitters"] == 10
    assert (
        "make 10% of the autocorrelation at short lags, where random names would give 10%"
        in " ".join(str(report).split())
    )


def test_gamma_by_decade_shows_a_bend():
    signs = of.FixedNModel(of.Geometric(50), 5).simulate(1e6, rng=0).signs
    report = analyze(sign=signs)
    decades = report.gamma_by_decade
    assert decades["scales"] == [[10**k, 10 ** (k + 1)] for k in (1, 2, 3, 4)]
    for ends, gamma, error in zip(*decades.values(), strict=True):
        with warnings.catch_warnings(action="ignore"):  # H is above 1 on the shoulder.
            assert abs(gamma - of.dfa(signs, np.geomspace(*ends, 4).round()).gamma) < 2 * error
    assert report.one_exponent is False
    assert "One exponent does not describe" in str(report)
    assert analyze(sign=np.random.default_rng(0).choice([-1, 1], 10**5)).one_exponent is True
    assert analyze(sign=signs[::1000]).one_exponent is None


def test_short_memory_is_not_taken_for_long():
    found = reports(of.Geometric(5), 5)
    assert all(r.p_shuffled < 0.01 for r in found)
    assert at_most([(r.p_short_memory or 1) < 0.01 for r in found], 0.01)


def test_a_slow_short_memory_keeps_gamma_of_one_in_the_interval():
    found = reports(of.Geometric(50), 5)
    assert np.median([2 - 2 * r.hurst for r in found]) < 0.5  # DFA alone is fooled.
    assert at_most([r.hurst_interval[0] > 0.5 for r in found], 0.05)


def test_warnings_for_input_that_cannot_be_a_market():
    sign = np.random.default_rng(5).choice([-1, 1], 2000)
    both_sides = analyze(sign=np.column_stack([sign, -sign]).ravel(), trader=["me"] * 4000)
    assert "tend to alternate" in " ".join(both_sides.notes)
    assert "only one trader" in " ".join(both_sides.notes)
    assert "Warning" not in " ".join(analyze(sign=sign, trader=np.arange(2000) % 2).notes)


def test_p_values_are_uniform_for_a_biased_coin():
    rng = np.random.default_rng(0)
    found = [analyze(sign=rng.choice([-1, 1], 3000, p=[0.3, 0.7])) for _ in range(150)]
    for name in ("p_shuffled", "p_short_memory"):
        values = [getattr(r, name) for r in found if getattr(r, name) is not None]
        assert len(values) > 140
        assert stats.kstest(values, "uniform").pvalue > 1e-3


def test_alpha_by_venue():
    rng = np.random.default_rng(1)
    venue = rng.choice(["on", "off"], 200_000)
    size = rng.random(venue.size) ** -np.where(venue == "on", 1 / 3, 1 / 1.5)
    report = analyze(sign=rng.choice([-1, 1], venue.size), size=size, venue=venue)
    for name, alpha in [("on", 3), ("off", 1.5)]:
        assert report.venues[name]["alpha"] == pytest.approx(alpha, rel=4 / np.sqrt(1000))
    assert report.alpha == of.hill(size).alpha
    assert "This is not the α of γ = α − 1" in report.details()


@pytest.mark.parametrize("length", [1, 2, 99, 100, 999, 1000])
@pytest.mark.parametrize("kind", ["random", "buys", "alternating", "one sell", "sorted"])
def test_any_input_gets_counts_and_a_note_for_each_missing_figure(length, kind):
    t = np.arange(length)
    buy = {
        "random": np.random.default_rng(2).random(length) < 0.5,
        "buys": t >= 0,
        "alternating": t % 2 == 0,
        "one sell": t != length // 2,
        "sorted": t < length / 2,
    }[kind]
    report = analyze(side=np.where(buy, "buy", "sell"), size=np.full(length, 100), trader=t % 3)
    assert (report.trades, report.buys) == (length, buy.sum())
    notes = " ".join(report.notes)
    assert (report.hurst is None) == ("No Hurst exponent" in notes)
    assert (report.acf["lags"] == []) == ("No autocorrelation" in notes)
    assert (report.p_short_memory is None) == ("No test against short memory" in notes)
    assert report.alpha is None
    assert "No tail exponent α of sizes" in notes
    json.dumps(report.to_dict(), allow_nan=False)
    assert "nan" not in report.details().split()
    assert ((report.fit or {}).get("alpha") is None) == ("No fit of the fixed-N model" in notes)
    assert report.verdict == (
        "alternating" if kind == "alternating" and length > 99 else "undecided"
    )
    assert len(str(report).split("\n\n")[0].splitlines()) <= 6


def test_direct_test_by_hand():
    sign, trader = [1, -1, 1, -1, -1, 1] * 20, ["A", "B", "A", "B", "A", None] * 20
    direct = analyze(sign=sign, trader=trader).direct
    # A makes 20 runs of two buys and 20 single sells. B makes one run of 40.
    assert (direct["traders"], direct["hidden_orders"]["count"]) == (2, 41)
    assert direct["hidden_orders"]["x"] == [1, 2, 40]
    # At lag 2, A's pairs give +1, −1 and −1 in each block of six, and B's +1.
    assert direct["same_trader"][:2] == pytest.approx([0, (20 - 20 - 19 + 20) / 118])


def splitting(alpha, seed, n=4, steps=400_000):
    rng = np.random.default_rng(seed)
    trader, sign = rng.integers(n, size=steps), np.empty(steps, np.int8)
    for i in range(n):
        model = of.FixedNModel(of.Pareto(alpha), 1)
        sign[trader == i] = model.simulate(np.sum(trader == i), rng=rng).signs
    return sign, trader


@pytest.mark.parametrize("alpha", [1.2, 1.5, 1.8])
def test_direct_test_recovers_alpha_among_traders_who_do_not_split(alpha):
    found = []
    for seed in range(12):
        sign, trader = splitting(alpha, seed, n=10, steps=1_000_000)
        coins = trader >= 6
        sign[coins] = np.random.default_rng(seed).choice([-1, 1], coins.sum())
        direct = analyze(sign=sign, trader=trader).direct
        assert direct["splitter_share"] == pytest.approx(direct["splitters"] / 10, abs=0.003)
        # One giant can fill a trader's whole record, and every shuffle of that is the same.
        two_sided = sum(np.ptp(sign[trader == i]) > 0 for i in range(6))
        extra = direct["splitters"] - two_sided
        found.append([extra, direct["corrected_alpha"], *direct["corrected_interval"]])
    extra, estimate, low, high = np.transpose(found)
    assert extra.min() == 0 == np.median(extra)
    assert abs(estimate.mean() - alpha) < 4 * np.mean(high - low) / 3.92 / 12**0.5
    assert np.mean(high - low) < 0.4 * alpha
    assert at_most(list((alpha < low) | (high < alpha)), 0.05)


@pytest.mark.parametrize(
    ("law", "why"), [(of.Constant(1), "than a coin would"), (of.Geometric(5), "a geometric law")]
)
def test_no_alpha_without_a_power_law(law, why):
    sign = of.FixedNModel(law, 1).simulate(2e5, rng=0).signs
    report = analyze(sign=sign, trader=np.arange(sign.size) // 100_000)
    assert report.direct["corrected_alpha"] is report.direct["corrected_interval"] is None
    assert why in " ".join(report.notes)


@pytest.mark.parametrize(("traders", "steps"), [(40, 10**5), (2000, 10**6)])
def test_traders_who_toss_biased_coins_do_not_pass_the_direct_test(traders, steps):
    # Among 2,000, enough pass as splitters by luck for their runs to look like a power law.
    rng, found = np.random.default_rng(7), []
    for _ in range(20):
        trader, chance = rng.integers(traders, size=steps), rng.random(traders)
        sign = np.where(rng.random(trader.size) < chance[trader], 1, -1)
        found.append(analyze(sign=sign, trader=trader))
    # The test's level is 1%, so about that share of the traders pass by luck.
    splitters = sum(r.direct["splitters"] for r in found)
    assert stats.binomtest(splitters, 20 * traders, 0.01, alternative="greater").pvalue > 1e-3
    assert np.mean([r.direct["splitter_share"] for r in found]) < 0.03
    assert all(r.direct["corrected_alpha"] is None for r in found)
    assert all("No α from the splitters' runs" in str(r) for r in found)
    assert not any("γ + 1" in r.details() for r in found)


def test_a_pair_with_an_unknown_trader_counts_as_two_traders():
    rng = np.random.default_rng(8)
    sign, trader = np.repeat(rng.choice([-1, 1], 500), 4), rng.integers(3, size=2000)
    named = pl.Series(trader).replace(0, None)
    direct, x = analyze(sign=sign, trader=named).direct, sign - sign.mean()
    products = x[1:] * x[:-1] / x.var()
    same = (trader[1:] == trader[:-1]) & (trader[1:] > 0)
    assert direct["traders"] == 2
    assert direct["same_trader"][0] == pytest.approx(np.mean(products * same))
    assert direct["different_traders"][0] == pytest.approx(np.mean(products * ~same))


def test_round_lots_get_a_note_and_no_python_warning():
    rng = np.random.default_rng(6)
    size = 100 * of.Pareto(3).sample(1e5, rng=rng)
    assert "round lots" in " ".join(analyze(sign=rng.choice([-1, 1], size.size), size=size).notes)


def test_the_split_tells_splitting_from_herding_and_sums_to_the_whole():
    sign, trader = splitting(1.8, 0)
    for who, share in [(trader, 1), (np.random.default_rng(3).permutation(trader), 1 / 4)]:
        report = analyze(sign=sign, trader=who)
        same, different = report.direct["same_trader"], report.direct["different_traders"]
        assert np.add(same, different) == pytest.approx(report.acf["values"], abs=1e-12)
        # Removing the common mean leaves the traders' own means slightly opposed.
        opposed = np.var([sign[who == i].mean() for i in range(4)]) / 4 / sign.var()
        expected = (1 - share) * report.acf["values"][0] - opposed
        assert different[0] == pytest.approx(expected, abs=4 / sign.size**0.5)
        assert "The direct test" in str(report)


def test_text_from_the_file_stays_text(tmp_path):
    rng, names = np.random.default_rng(4), [r"$\oops{$", "<img src=x>", "_\x1b[2J東京"]
    path = tmp_path / "$x^$ & co.csv"
    columns = {"sign": rng.choice([-1, 1], 6000), "size": rng.random(6000), "venue": names * 2000}
    pl.DataFrame(columns).write_csv(path)
    report = trades.analyze(trades.read(path))
    html = report._repr_html_()
    assert "&lt;img src=x&gt;" in html
    assert html.count("<img") == 1
    assert "\x1b" not in report.details()
    figure = report.plot()
    figure.savefig(io.BytesIO())  # Read as mathematics, these labels would raise.
    assert len(figure.axes) == 4
    assert any(names[0] in text.get_text() for text in figure.axes[3].get_legend().get_texts())


@pytest.mark.parametrize("kind", [list, np.array, np.float32, pd.Series, pl.Series])
def test_bare_signs_give_the_figures_of_a_table(kind):
    signs = of.FixedNModel(of.Pareto(1.5), 5).simulate(5000, rng=0).signs
    bare, read = trades.analyze(kind(signs.tolist())).to_dict(), analyze(sign=signs).to_dict()
    assert {key for key in read if bare[key] != read[key]} <= {
        "source",
        "format",
        "notes",
        "cautions",
    }


@pytest.mark.parametrize(
    ("given", "message"),
    [
        ("trades.csv", r"got 'trades.csv'.*analyze\(read"),
        (["a.csv", "b.csv"], r"analyze\(read"),
        ([Path("a.csv")], r"analyze\(read"),
        (pl.DataFrame({"side": [1, -1]}), r"needs the column 'sign'.*analyze\(read"),
        (pd.DataFrame({"side": [1, -1]}), r"needs the column 'sign'.*analyze\(read"),
        (of.FixedNModel(of.Constant(1), 1).simulate(5, rng=0), "got Flow"),
        ([1, 0, 1], "got 0 at position 1"),
        ([True, False], "got False at position 1"),
        (pl.Series([1, -1, None]), "missing value.* at position 2"),
        (pd.Series([1, -1, None], dtype="Int8"), "missing"),
        ([[1, -1], [1, 1]], r"flat.*\(2, 2\)"),
        ([], "not empty"),
    ],
)
def test_what_is_not_a_series_of_signs_is_refused(given, message):
    with pytest.raises((TypeError, ValueError), match=message):
        trades.analyze(given)


def test_the_fit_is_that_of_fit_model_with_its_exact_curve():
    signs = of.FixedNModel(of.Pareto(1.5), 5).simulate(1e6, rng=1).signs
    report, fit = trades.analyze(signs), of.fit_model(signs, rng=0, simulations=20)
    assert report.fit["alpha"] == pytest.approx(fit.alpha, abs=0.02)
    assert round(report.fit["n"]) == round(fit.n) == 5
    assert report.fit["acf"][:9] == pytest.approx(report.acf["values"][:9], rel=0.1)


def test_clock_time_by_hand():
    # Each decision is sent as three market orders, 0.4 ms apart. The decisions are coin tosses.
    decisions = np.random.default_rng(9).choice([-1, 1], 2000)
    micros = (np.arange(2000)[:, None] * 10**6 + [0, 400, 800]).ravel()
    time = pl.Series(micros + 1_700_000_000 * 10**6).cast(pl.Datetime("us"))
    report = analyze(sign=np.repeat(decisions, 3), time=time)
    assert report.acf["values"][0] == pytest.approx(2 / 3, abs=0.05)
    assert report.clock == pytest.approx({"share": 2 / 3, "merged_acf": of.acf(decisions, 1)})
    assert "67% of the market orders" in str(report)
    in_seconds = analyze(sign=decisions, time=time[::3])
    assert in_seconds.clock is None
    assert "No figures in clock time: the stamps are whole seconds" in " ".join(in_seconds.notes)


@pytest.mark.parametrize(
    ("law", "steps", "allowed"),
    [
        (of.Constant(1), 1e6, {"short"}),
        (of.Geometric(3), 1e6, {"short"}),
        (of.Geometric(50), 1000, {"undecided"}),  # The test against short memory often fires.
        (of.Pareto(1.5), 1e4, {"undecided", "long"}),  # It seldom does, which proves nothing.
    ],
)
def test_the_verdict(law, steps, allowed):
    model = of.FixedNModel(law, 5)
    found = [trades.analyze(model.simulate(steps, rng=seed).signs) for seed in range(20)]
    assert at_most([r.verdict not in allowed for r in found], 0.02)


@pytest.mark.parametrize("pattern", [[1, -1], [1, 1, -1, -1]])
def test_signs_that_alternate_are_named_and_get_no_gamma_in_the_answer(pattern):
    blocks = np.random.default_rng(10).choice([-1, 1], (5000, 1))
    report = trades.analyze((blocks * pattern).ravel())
    assert report.verdict == "alternating"
    assert "The signs alternate" in str(report)
    assert "γ =" not in str(report)
    assert "from a short one" not in report.details()
