"""`compare`, on markets whose true theory is known. Each is made here by a plain loop."""

import io
import os
from datetime import datetime
from functools import partial
from pathlib import Path

import numpy as np
import polars as pl
import pytest
from IPython.core.formatters import DisplayFormatter
from scipy import stats

import orderflow_core as of
from orderflow_core import trades


def market(theory, rng, size=6000, traders=6, pace=1.0):
    """Unequal traders at Poisson times, over two days."""
    who = rng.choice(traders, size, p=(w := 1 / np.arange(1, traders + 1)) / w.sum())
    seconds = pace * (np.cumsum(rng.exponential(size=size)))
    days = np.arange(size) >= size // 2
    signs = np.empty(size, np.int8)
    for own in (np.flatnonzero(who == trader) for trader in range(traders)):
        if theory == "splitting":
            signs[own] = of.FixedNModel(of.Pareto(1.6), 1).simulate(own.size, rng=rng).signs
        elif theory == "lean":
            signs[own] = np.where(rng.random(own.size) < rng.random(2)[1 * days[own]], 1, -1)
        elif theory == "markov":
            signs[own] = rng.choice([-1, 1]) * np.cumprod(rng.choice([1, 1, 1, 1, -1], own.size))
        else:  # A fifth of the time in slow views means one view in 401.
            slow = rng.random(20_000) < (theory == "two-speeds") / 401
            ends = pace * (np.cumsum(rng.exponential(np.where(slow, 1000, 10))) - 10_000)
            signs[own] = rng.choice([-1, 1], ends.size)[np.searchsorted(ends, seconds[own])]
    if theory == "herding":
        signs = of.FixedNModel(of.Pareto(1.6), 1).simulate(size, rng=rng).signs
    night = (86_400 - seconds[size // 2]) * (theory in ("lean", "markov"))
    nanoseconds = pl.Series(1e9 * (seconds + (night + 1) * days))
    time = datetime(2024, 3, 1) + nanoseconds.cast(pl.Int64).cast(pl.Duration("ns"))
    return pl.DataFrame({"sign": signs, "time": time, "trader": who})


@pytest.fixture(scope="module")
def splitters():
    return market("splitting", np.random.default_rng(0), 20_000)


@pytest.mark.parametrize("name", ["splitting", "herding", "lean", "markov", "views", "two-speeds"])
def test_the_true_theory_lies_in_its_band_and_is_seldom_ruled_out(name):
    rng = np.random.default_rng(1)
    results = [trades.compare(market(name, rng), name, rng=rng) for _ in range(30)]
    rows = pl.concat(c.table for c in results)
    inside = rows.group_by("statistic").agg(
        held=pl.col("real").is_between("low", "high").sum(), of=pl.len()
    )
    assert inside.height >= 3
    for statistic, held, count in inside.rows():
        assert stats.binom.cdf(held, count, 0.95) > 1e-3, statistic
    assert sum(bool(c.ruled_out) for c in results) <= stats.binom.ppf(0.999, 30, 0.03)


@pytest.mark.parametrize(
    ("true", "false"),
    [
        ("splitting", {"herding", "lean", "markov", "views"}),
        ("herding", {"splitting", "lean", "markov", "views", "two-speeds"}),
        ("markov", {"splitting", "herding", "lean"}),
        ("two-speeds", {"herding", "lean", "markov", "views"}),
    ],
)
def test_false_theories_are_ruled_out(true, false):
    c = trades.compare(market(true, np.random.default_rng(2), 40_000))
    assert false <= set(c.ruled_out)
    assert true not in c.ruled_out
    assert "confirm" not in str(c).lower()


def test_a_theorys_numbers_follow_the_markets_pace():
    fast, slow = (market("views", np.random.default_rng(3), pace=pace) for pace in (0.01, 10))
    found = [trades.compare(each, "views") for each in (fast, slow)]
    lives = [c.parameters["views"]["seconds"].median() for c in found]
    assert lives == pytest.approx([0.1, 100], rel=0.2)
    means = [c.table["mean"].to_list() for c in found]
    assert means[0] == pytest.approx(means[1], rel=0.05, abs=0.05)


@pytest.mark.parametrize("gap", [None, "2s"])
def test_the_statistics_agree_with_a_plain_count(splitters, gap):
    rows, last = [], {}
    for sign, time, who in splitters.rows():
        before, last[who] = last.get(who), (sign, time)
        if not (gap and before and before[0] == sign and (time - before[1]).total_seconds() <= 2):
            rows.append((sign, who))
    x, who = np.transpose(rows)
    runs = [of.run_lengths(x[who == trader]) for trader in range(6)]
    tail = np.concatenate([own[own >= 10] for own in runs])
    by_sign = [own[start::2] for own in runs for start in (0, 1)]
    same, different = of.split_acf(x, who, [1, 2, 5, 10, 20, 50, 100])
    expected = {
        "same_trader_share": same.sum() / (same + different).sum(),
        "alpha": 1 / np.log(tail / 9.5).mean(),
        "gamma": of.dfa(x, of.log_lags(100, x.size // 10, 20)).gamma,
        "long_runs": sum(np.sum(own > 20 * own.mean()) for own in by_sign if own.size >= 50),
    }
    table = trades.compare(splitters, "lean", gap, simulations=10).table
    assert table.columns == ["statistic", "theory", "real", "mean", "low", "high"]
    assert dict(table.select("statistic", "real").rows()) == pytest.approx(expected)
    assert gap or expected["long_runs"] > 0


def test_a_users_theory_is_measured_as_ours_are(splitters):
    def as_it_was(table, rng):
        return table["sign"]

    def tosses(table, rng):
        return rng.choice([-1, 1], table.height).tolist()

    tosses.__name__ = "$\\oops{$ \x1b[2J"
    c = trades.compare([splitters, splitters], [as_it_was, tosses, "lean"], simulations=10)
    same = c.table.filter(theory="as_it_was")
    assert same["mean"].to_list() == pytest.approx(same["real"].to_list())
    assert list(c.ruled_out) == [tosses.__name__, "lean"]
    assert "\x1b" not in str(c)
    c.plot().savefig(io.BytesIO())  # Read as mathematics, that name would raise.
    alone = trades.compare([splitters, splitters], "lean", simulations=10)
    assert alone.table.equals(c.table.filter(theory="lean"))


def test_by_default_it_tries_what_the_data_allows(splitters):
    unnamed = pl.when(pl.int_range(pl.len()) % 10 > 0).then("trader")
    c = trades.compare(splitters.select("sign", unnamed), simulations=10)
    assert set(c.table["theory"]) == {"splitting", "herding", "lean", "markov"}
    assert "views was not tried, since it needs times" in " ".join(c.notes)
    assert "no trader are left out: 2,000" in " ".join(c.notes)


def test_times_of_day_serve_as_dates_do():
    dated = market("lean", np.random.default_rng(4))
    bare = dated.with_columns(pl.col("time") - pl.col("time").dt.truncate("1d"))
    first, second = (trades.compare(t, ["lean", "views"], simulations=10) for t in (dated, bare))
    assert first.table.equals(second.table)


@pytest.mark.parametrize(
    ("change", "options", "message"),
    [
        (lambda t: t.drop("trader"), {}, "names no traders.*columns='trader=NAME'"),
        (lambda t: t.drop("time"), {"theories": "views"}, "views cannot be tried.*needs times"),
        (lambda t: t.drop("time"), {"merge_within": "1s"}, "merge_within.*needs times"),
        (lambda t: t.head(999), {}, "too short.*has 999"),
        (lambda t: t.with_columns(trader=pl.int_range(pl.len())), {"theories": "splitting"}, "few"),
        (lambda t: t.with_columns(sign=1), {}, "nothing can be compared"),
        (lambda t: [], {}, "empty"),
        (lambda t: t, {"theories": ["Markow"]}, "one of 'splitting'.*not 'Markow'"),
        (lambda t: t, {"theories": ["lean", "lean"]}, "two of them are called 'lean'"),
        (lambda t: t, {"theories": lambda table, rng: None}, "<lambda>' must return.*NoneType"),
        (lambda t: t, {"theories": lambda table, rng: table}, "not a DataFrame"),
        (lambda t: t, {"theories": lambda table, rng: [1, -1]}, "20,000 rows, and returned 2"),
        (lambda t: t, {"theories": lambda table, rng: table["trader"]}, "must return .1 or −1"),
        (lambda t: t, {"statistics": "gama"}, "statistic is one of.*'gamma'"),
        (lambda t: t, {"statistics": lambda table: table["sign"]}, "one number, not a Series"),
        (lambda t: t, {"simulations": 1}, "simulations must be"),
    ],
)
def test_bad_input(splitters, change, options, message):
    with pytest.raises((ValueError, TypeError), match=message):
        trades.compare(change(splitters), **options)


def test_the_report_gives_the_same_alpha_on_a_short_series():
    held = 0
    for seed in range(20):
        table = market("splitting", np.random.default_rng(seed), 10_000)
        direct = trades.analyze(table).direct
        compared = trades.compare(table, "lean", simulations=10).table.filter(statistic="alpha")
        assert direct["corrected_alpha"] == pytest.approx(compared["real"].item())
        held += direct["corrected_interval"][0] < 1.6 < direct["corrected_interval"][1]
    assert stats.binom.cdf(held, 20, 0.95) > 0.01
    geometric = trades.analyze(market("markov", np.random.default_rng(0), 20_000))
    assert geometric.direct["corrected_alpha"] is None


@pytest.mark.skipif(not os.environ.get("ORDERFLOW_DATA"), reason="ORDERFLOW_DATA is not set")
def test_a_brazilian_option():
    option = trades.load_sample("PETRG10")
    table = trades.compare(option, "lean", simulations=10).table.filter(statistic="alpha")
    # The reference value is from another program.
    assert table["real"].item() == pytest.approx(1.34, abs=5e-3)
    assert trades.analyze(option).direct["corrected_alpha"] == pytest.approx(1.34, abs=5e-3)


def buys(table):
    return table["sign"].mean()


def coins(table, rng, mean=0.0):
    return np.where(rng.random(table.height) < (1 + mean) / 2, 1, -1)


@pytest.mark.parametrize(("miss", "count"), [(0, 40), (2.7, 200), (3, 200), (4, 200), (12, 40)])
def test_a_close_call_gets_more_simulations_and_does_not_hang_on_the_seed(miss, count):
    signs = np.resize([1, -1], 2500)  # The mean of so many coins has a standard deviation of 0.02.
    theory = {"biased": partial(coins, mean=0.02 * miss)}
    found = [trades.compare(signs, theory, rng=seed, statistics=buys) for seed in range(8)]
    assert {c.simulations.height for c in found} == {count}
    verdicts = {bool(c.ruled_out) for c in found}
    assert len(verdicts) == 1
    assert miss == 3 or verdicts == {miss > 3}


def test_own_statistics_and_theories_need_no_traders_and_give_back_every_value():
    signs = of.FixedNModel(of.Pareto(1.3), 2).simulate(5e4, rng=0).signs

    def blocks(table, rng, size):
        return of.shuffle_blocks(table["sign"], size, rng)

    theories = {size: partial(blocks, size=size) for size in (3, 5000)}
    c = trades.compare(
        signs, theories, statistics=["gamma", "alpha", lambda t: of.acf(t["sign"], 10)]
    )
    assert c.ruled_out == {"3": ["gamma", "<lambda>"]}
    assert "names no traders" in c.notes[0]
    means = c.simulations.group_by("statistic", "theory").agg(pl.mean("value"))
    joined = c.table.join(means, on=["statistic", "theory"])
    assert joined["value"].to_list() == pytest.approx(joined["mean"].to_list())
    header, real, first, band, *_ = str(c).split("\n\n")[1].splitlines()
    assert (header.split(), first.count("*"), band.count("to")) == (["gamma", "<lambda>"], 2, 2)
    assert real.split()[1] == f"{of.dfa(signs, 'long').gamma:.2f}"


def test_several_series_give_the_median_share_the_mean_exponents_and_all_long_runs():
    names = ["splitting", "splitting", "herding"]
    series = [market(name, np.random.default_rng(i), 20_000) for i, name in enumerate(names)]
    *each, together = (
        trades.compare(t, "lean", simulations=10).table["real"].to_numpy()
        for t in [*series, series]
    )
    shares, alphas, gammas, counts = np.transpose(each)
    assert together == pytest.approx([np.median(shares), alphas.mean(), gammas.mean(), sum(counts)])
    assert sum(counts) > 0


def test_markov_keeps_every_traders_runs_so_that_few_trades_cannot_bias_it():
    table = market("markov", np.random.default_rng(0), traders=600)
    c = trades.compare(table.drop("time"), "markov", statistics=lambda t: trades.runs(t).height)
    assert c.simulations["value"].unique().to_list() == [trades.runs(table).height]


def test_the_share_is_steady_where_traders_seldom_return():
    rng = np.random.default_rng(0)
    signs = of.FixedNModel(of.Pareto(1.5), 2).simulate(4400, rng=rng).signs
    table = pl.DataFrame({"sign": signs, "trader": rng.integers(1900, size=4400)})
    c = trades.compare(table, "lean", statistics="same_trader_share")
    assert c.simulations["value"].to_list() == pytest.approx([1] * 40, abs=0.25)


def test_a_notebook_that_has_not_used_pyplot_shows_the_plots(splitters):
    for result in (trades.compare(splitters, "lean", simulations=10), trades.analyze(splitters)):
        shown, _ = DisplayFormatter().format(result.plot())
        assert shown["image/png"].startswith(b"\x89PNG")


def test_a_statistic_may_pass_its_table_on_whatever_the_simulated_signs_do_to_the_prices():
    table = market("markov", np.random.default_rng(0))
    table = table.with_columns(price=1000.0 + pl.col("sign").cast(pl.Int64).cum_sum())
    c = trades.compare(
        table,
        {"opposite": lambda table, rng: -table["sign"]},
        statistics={"runs": lambda table: trades.runs(table).height},
    )
    assert c.table.select("real", "mean").row(0) == (trades.runs(table).height,) * 2
    with pytest.raises(ValueError, match="maker-side"):  # Outside it, the checks are back.
        trades.runs(table.with_columns(-pl.col("sign")))


@pytest.mark.skipif("ORDERFLOW_DATA" not in os.environ, reason="it needs the raw trades")
def test_the_manuals_own_theory_and_statistic_run(capsys):
    manual = (Path(__file__).parents[2] / "chapters/reference/comparing.md").read_text("utf-8")
    exec(manual.split("```python\n")[1].split("```")[0], names := {})
    assert "mean_run" in names["c"].ruled_out["stubborn"]
    assert "mean_run" in capsys.readouterr().out
