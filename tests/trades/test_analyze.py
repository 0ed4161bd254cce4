import io
import json

import numpy as np
import polars as pl
import pytest
from scipy import stats

import orderflow_core as of
from orderflow_core import trades


def analyze(**columns):
    return trades.analyze(trades.read(pl.DataFrame(columns)))


def reports(law, n, count=60, steps=50_000):
    model = of.FixedNModel(law, n)
    return [analyze(sign=model.simulate(steps, rng=seed).signs) for seed in range(count)]


def at_most(events, rate):
    return stats.binomtest(sum(events), len(events), rate, alternative="greater").pvalue > 1e-3


def test_long_memory_is_covered_and_detected():
    found = reports(of.Pareto(1.5), 5)
    assert at_most([not r.gamma_interval[0] < 0.5 < r.gamma_interval[1] for r in found], 0.05)
    assert np.mean([r.gamma_interval[1] < 1 for r in found]) > 0.5  # Not covered by sheer width.
    assert all(r.p_shuffled < 0.01 for r in found)
    assert np.mean([(r.p_short_memory or 1) < 0.01 for r in found]) > 0.5


def test_short_memory_is_not_taken_for_long():
    found = reports(of.Geometric(5), 5)
    assert all(r.p_shuffled < 0.01 for r in found)
    assert at_most([r.p_short_memory < 0.01 for r in found], 0.01)


def test_a_slow_short_memory_keeps_gamma_of_one_in_the_interval():
    found = reports(of.Geometric(50), 5)
    assert np.median([r.gamma for r in found]) < 0.5  # DFA alone is fooled.
    assert at_most([r.gamma_interval[1] < 1 for r in found], 0.05)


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
        assert stats.kstest([getattr(r, name) for r in found], "uniform").pvalue > 1e-3


def test_alpha_by_venue():
    rng = np.random.default_rng(1)
    venue = rng.choice(["on", "off"], 200_000)
    size = rng.random(venue.size) ** -np.where(venue == "on", 1 / 3, 1 / 1.5)
    report = analyze(sign=rng.choice([-1, 1], venue.size), size=size, venue=venue)
    for name, alpha in [("on", 3), ("off", 1.5)]:
        assert report.venues[name]["alpha"] == pytest.approx(alpha, rel=4 / np.sqrt(1000))
    assert report.alpha == of.hill(size).alpha
    assert any("not the hidden orders" in note for note in report.notes)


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
    assert "nan" not in str(report).split()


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


def test_direct_test_recovers_alpha():
    found = []
    for seed in range(8):
        sign, trader = splitting(1.5, seed)
        direct = analyze(sign=sign, trader=trader).direct
        found.append([direct["corrected_alpha"], direct["hidden_orders"]["alpha"]])
    (corrected, raw), (error, _) = np.mean(found, axis=0), stats.sem(found)
    assert abs(corrected - 1.5) < 4 * error < raw - 1.5


def test_the_split_tells_splitting_from_herding_and_sums_to_the_whole():
    sign, trader = splitting(1.8, 0)
    for who, share in [(trader, 1), (np.random.default_rng(3).permutation(trader), 1 / 4)]:
        report = analyze(sign=sign, trader=who)
        same, different = report.direct["same_trader"], report.direct["different_traders"]
        assert np.add(same, different) == pytest.approx(report.acf["values"], abs=1e-12)
        assert same[0] == pytest.approx(share * report.acf["values"][0], abs=4 / sign.size**0.5)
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
    assert "\x1b" not in str(report)
    figure = report.plot()
    figure.savefig(io.BytesIO())  # Read as mathematics, these labels would raise.
    assert len(figure.axes) == 4
    assert any(names[0] in text.get_text() for text in figure.axes[3].get_legend().get_texts())


def test_analyze_wants_trades():
    with pytest.raises(TypeError, match=r"analyze\(read"):
        trades.analyze("trades.csv")
