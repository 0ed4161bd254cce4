"""Signs from quotes, in a made-up market of several venues whose true signs are known."""

import json

import numpy as np
import pandas as pd
import polars as pl
import pytest

from orderflow_core.cli import main
from orderflow_core.trades import read, survey

OPEN, SECOND = 34_200 * 10**9, 10**9
NYSE = {
    **{"TIME_M": "Time", "EX": "Exchange", "SYM_ROOT": "Symbol", "SIZE": "Trade Volume"},
    **{"PRICE": "Trade Price", "TR_SCOND": "Sale Condition", "TR_ID": "Trade Id"},
    **{"TR_CORR": "Trade Correction Indicator", "BID": "Bid_Price", "ASK": "Offer_Price"},
    **{"BIDSIZ": "Bid_Size", "ASKSIZ": "Offer_Size", "QU_COND": "Quote_Condition"},
}


def market(seed=0, steps=4000, days=(20240305, 20240306)):
    """Venues quote, and withdraw in each of TAQ's ways. Market orders take the best price."""
    rng, fills, quotes = np.random.default_rng(seed), [], []
    for day in days:
        bids, asks, value, time = {}, {}, rng.integers(2000, 3000), OPEN
        for step in range(steps):
            time += int(rng.integers(1, SECOND // 5))
            row = {"DATE": day, "TIME_M": time, "EX": str(rng.choice([*"NPTZK"])), "SYM_ROOT": "A"}
            venue = row["EX"]
            if rng.random() < 0.2 and bids and asks and max(bids.values()) < min(asks.values()):
                sign = int(rng.choice([-1, 1]))
                bid, ask = max(bids.values()), min(asks.values())
                sale = {"TR_SCOND": "@F I", "TR_CORR": "00", "TR_ID": step % 7, "SIZE": 100}
                truth = {"sign": sign, "bid": bid, "ask": ask}
                fills.append(row | sale | {"PRICE": ask if sign > 0 else bid} | truth)
                continue
            value += rng.choice([-1, 0, 0, 1])
            bid, ask = (value - rng.geometric(0.2)) / 100, (value + rng.geometric(0.2)) / 100
            bids[venue], asks[venue] = bid, ask
            fault, gone = [
                ({"BID": 0.0}, [bids]),
                ({"ASK": None}, [asks]),
                ({"ASKSIZ": 0}, [asks]),
                ({"QU_COND": "L"}, [bids, asks]),
                ({"BID": ask, "ASK": bid}, [bids, asks]),
                *[({}, [])] * 15,
            ][rng.integers(20)]
            for side in gone:
                del side[venue]
            quote = {"BID": bid, "BIDSIZ": 1, "ASK": ask, "ASKSIZ": 2, "QU_COND": "R"}
            quotes.append(row | quote | fault)
    fills = pl.DataFrame(fills)
    truth = fills.select("sign", "bid", "ask")
    return fills.drop(truth.columns), pl.DataFrame(quotes), truth


FILLS, QUOTES, TRUTH = market()


def stamped(frame, form="%-H:%M:%S%.9f"):
    return frame.with_columns(pl.col("TIME_M").cast(pl.Time).dt.to_string(form))


def signed(fills, quotes, **options):
    return read(fills, quotes=quotes, infer="lee-ready", **options)


BY_QUOTES = {"infer": "lee-ready"}


def test_wrds(file):
    frames = (stamped(f).with_columns(SYM_SUFFIX=None) for f in (FILLS, QUOTES))
    t = signed(*(file(f.write_csv(), name) for f, name in zip(frames, "tq", strict=True)))
    assert t.table.select(TRUTH.columns).equals(TRUTH)
    assert "Of the fills that have a quote, 100% are at the bid or the ask." in t.notes


def test_the_older_names_and_another_symbols_quotes():
    fills = stamped(FILLS).rename({"TR_CORR": "CORR", "TR_SCOND": "COND"})
    auction = fills.head(1).with_columns(COND=pl.lit("O"))
    quotes = stamped(QUOTES).rename({"ASK": "OFR", "ASKSIZ": "OFRSIZ"})
    other = quotes.with_columns(pl.col("BID", "OFR") * 2, SYM_ROOT=pl.lit("B"))
    t = signed(pl.concat([auction, fills]), pl.concat([quotes, other]))
    assert (t.table.select(TRUTH.columns).rows(), sum(t.dropped.values())) == (TRUTH.rows(), 1)
    assert f"Quotes of other symbols skipped: {other.height:,}." in t.notes


def test_nyse(file):
    def write(frame, day, kind):
        rows = stamped(frame.filter(DATE=day).drop("DATE"), "%H%M%S%9f").rename(NYSE, strict=False)
        # Only the fills that were reported off the exchanges have these two.
        off = pl.when(pl.col("Exchange") == "K")
        rows = rows.with_columns(
            off.then(pl.lit("Q")).alias("Trade Reporting Facility"),
            off.then("Time").alias("Trade Reporting Facility TRF Timestamp"),
            off.then("Time").alias("Participant Timestamp"),
        )
        return file(f"{rows.write_csv(separator='|')}END|{day}|{rows.height}||\n", f"{kind}{day}")

    days = FILLS["DATE"].unique().sort()
    t = signed([write(FILLS, d, "t") for d in days], [write(QUOTES, d, "q") for d in days])
    assert t.table.select(TRUTH.columns).equals(TRUTH)


def test_monthly_modes():
    quotes = QUOTES.with_columns(MODE=pl.when(QU_COND="R").then(12).otherwise(27))
    quotes = stamped(quotes).drop("QU_COND").rename({"ASK": "OFR", "ASKSIZ": "OFRSIZ"})
    assert signed(stamped(FILLS), quotes).table.select(TRUTH.columns).equals(TRUTH)


def test_a_file_of_best_quotes_is_not_taken_for_each_venues_own():
    best = FILLS.select(
        *("DATE", pl.col("TIME_M") - 1, "EX"),
        **{"BID": 1, "ASK": 99, "QU_COND": pl.lit("R")},
        **{"BEST_BID": TRUTH["bid"], "BEST_ASK": TRUTH["ask"]},
    )
    assert (
        signed(stamped(FILLS), stamped(best), trust="layout")
        .table.select(TRUTH.columns)
        .equals(TRUTH)
    )


def test_rows_that_each_set_one_side_are_the_best_quotes_whatever_their_venue():
    clock = FILLS.select("DATE", pl.col("TIME_M") - 1, "EX")
    sides = [(TRUTH["bid"], 0.0), (0.0, TRUTH["ask"])]
    rows = pl.concat(clock.with_columns(bid=bid, ask=ask) for bid, ask in sides)
    t = signed(stamped(FILLS), stamped(rows.sort("DATE", "TIME_M")))
    assert t.table.select(TRUTH.columns).equals(TRUTH)


def test_yesterdays_quote_of_a_silent_venue_does_not_stand():
    quotes = {"date": [20240305, 20240306], "time": ["9:00", "9:00"], "venue": ["N", "P"]}
    quotes = pl.DataFrame(quotes | {"bid": [12, 10], "ask": [13, 11]})
    t = signed(pl.DataFrame({"date": [20240306], "time": ["9:01"], "price": [11]}), quotes)
    assert t.table.select(TRUTH.columns).rows() == [(1, 10, 11)]


@pytest.mark.parametrize("form", ["apart", "venues", "among the fills"])
@pytest.mark.parametrize("today", [[], [(10.0, None)]], ids=["no quote", "only a bid"])
@pytest.mark.filterwarnings("ignore::orderflow_core.trades.ReadWarning")
def test_yesterdays_quote_does_not_sign_todays_fill(form, today):
    """It would make the last fill a sell, whereas the price has risen."""
    rows = [("05 09:00:00.5", None, 12.0, 13.0), ("05 09:01:00.5", 13.0, None, None)]
    rows += [("06 09:00:00.5", None, *quote) for quote in today]
    rows += [("06 09:01:00.5", 10.0, None, None), ("06 09:02:00.5", 11.0, None, None)]
    rows = pl.DataFrame(rows, ["time", "price", "bid", "ask"], orient="row")
    rows = rows.with_columns(time="2024-03-" + pl.col("time"))
    fills, quotes = rows.drop_nulls("price").drop("bid", "ask"), rows.drop_nulls("bid")
    if form == "among the fills":
        t = read(rows, infer="lee-ready")
    else:
        t = signed(fills, quotes.with_columns(venue=pl.lit("N")) if form == "venues" else quotes)
    assert t.table.select("sign", "ask")[[0, -1]].rows() == [(1, 13), (1, None)]


@pytest.mark.parametrize(("ask", "expected"), [(11, (-1, 11, 11)), (10.9, (1, 8, 12))])
def test_a_locked_quote_stands_and_a_crossed_one_does_not(ask, expected):
    quotes = {"time": ["9:00", "9:01"], "venue": ["N", "P"], "bid": [8, 11], "ask": [12.0, ask]}
    t = signed(pl.DataFrame({"time": ["9:02"], "price": [10.5]}), pl.DataFrame(quotes))
    assert t.table.select(TRUTH.columns).rows() == [expected]


@pytest.mark.parametrize(
    ("names", "kinds"),
    [("Dates Type Price Size", "BID ASK"), ("times type value size", "BEST_BID BEST_ASK")],
)
@pytest.mark.parametrize("step", [1, -1])
def test_bloomberg(file, names, kinds, step):
    rows = [
        f"2024-03-05 10:{i // 60:02}:{i % 60:02}.{i**2 % 997:03},{kind},{price},5"
        for i, (sign, bid, ask) in enumerate(TRUTH.rows())
        for kind, price in zip(
            [*kinds.split(), "MID_PRICE", "TRADE"],
            [bid, ask, (bid + ask) / 2, ask if sign > 0 else bid],
            strict=True,
        )
    ]
    t = read(file("\n".join([names.replace(" ", ","), *rows[::step]])), infer="lee-ready")
    assert t.table.select(TRUTH.columns).equals(TRUTH)


def test_a_frame_with_two_levels_of_names():
    columns = {"typ": ["BID", "ASK", "TRADE", "TRADE"], "value": [9, 10, 10, 9], "volume": 5}
    frame = pd.DataFrame(columns, pd.date_range("2024-03-05 10:00", periods=4, freq="s"))
    assert read(pd.concat({"IBM": frame}, axis=1), **BY_QUOTES).signs.tolist() == [1, -1]


def test_single_precision_gives_the_signs_of_double():
    bid = 1000 + np.arange(200) % 37
    table = pl.DataFrame({"price": (bid + 1) / 100, "bid": bid / 100, "ask": (bid + 2) / 100})
    table = pl.concat([table, table.with_columns(price="ask"), table.with_columns(price="bid")])
    table = table.sample(fraction=1, shuffle=True, seed=0)
    assert read(table.cast(pl.Float32), **BY_QUOTES).table.equals(read(table, **BY_QUOTES).table)


@pytest.mark.parametrize("condition", ["4 B", "  Z", "P", "@  W", "X", "U", "@ L", "@7 V"])
def test_prints_that_did_not_meet_the_quotes_are_dropped(condition):
    special = FILLS[::9].with_columns(pl.col("PRICE") - 1, TR_SCOND=pl.lit(condition))
    t = signed(stamped(pl.concat([FILLS, special]).sort("DATE", "TIME_M")), stamped(QUOTES))
    assert (t.signs.tolist(), sum(t.dropped.values())) == (TRUTH["sign"].to_list(), len(special))


@pytest.mark.parametrize("late", [0.7, 37.3, -2.2, 3600])
def test_a_clock_that_is_off_is_refused_with_its_delay(late):
    quotes = QUOTES.with_columns(pl.col("TIME_M") + int(late * SECOND))
    with pytest.raises(ValueError) as refusal:
        signed(stamped(FILLS), stamped(quotes))
    way = refusal.value.ways[0]
    assert (way.option, float(way.value[:-1])) == ("quote_delay", pytest.approx(-late, abs=0.01))


@pytest.mark.parametrize("given", [None, "-1s"])
@pytest.mark.parametrize("late", [5, -2.2])
def test_the_advised_delay_mends_the_clock(follow, late, given):
    fills, quotes, truth = tosses(3000)
    quotes = quotes.with_columns(pl.col("time") + pl.duration(milliseconds=int(1000 * late)))
    assert follow(fills, quotes=quotes, quote_delay=given, **BY_QUOTES).signs.tolist() == [*truth]


def test_a_delay_in_a_survey_and_on_the_command_line(file, capsys):
    late = QUOTES.with_columns(pl.col("TIME_M") + 5 * SECOND)
    fills, quotes = file(stamped(FILLS).write_csv()), file(stamped(late).write_csv(), "q.csv")
    buys = (TRUTH["sign"] > 0).sum()
    assert signed(fills, quotes, trust="quote-clock,quotes").buys != buys
    for by in ("symbol", "day"):
        rows = survey(fills, by, infer="lee-ready", quotes=quotes, quote_delay="-5s")
        assert rows["buys"].sum() == buys
    flags = ["--json", "--infer=lee-ready", f"--quotes={quotes}", "--quote-delay=-5s"]
    assert main(["analyze", str(fills), *flags]) == 0
    assert json.loads(capsys.readouterr().out)["buys"] == buys


def test_a_delay_that_cannot_be_used():
    table = pl.DataFrame({"time": [1, 2], "price": 10, "bid": 9, "ask": 10})
    with pytest.raises(ValueError, match=r"quote_delay.* only with quotes"):
        read(table, infer="lee-ready", quote_delay="1ms")
    with pytest.raises(ValueError, match=r"quote_delay.* one of the units"):
        signed(table, table, quote_delay=1)
    with pytest.raises(ValueError, match=r"quote_delay.* give it with time_unit"):
        signed(table, table, quote_delay="1ms")


@pytest.mark.parametrize("codes", [None, {venue: i for i, venue in enumerate("NPTZK")}])
def test_a_venue_is_found_under_any_name(follow, codes):
    venue = pl.col("EX") if codes is None else pl.col("EX").replace_strict(codes)
    quotes = stamped(QUOTES).with_columns(lot=pl.int_range(pl.len()) % 2, src=venue).drop("EX")
    t = follow(stamped(FILLS), quotes=quotes, **BY_QUOTES)
    assert t.table.select(TRUTH.columns).equals(TRUTH)


def tosses(count=20_000, moves=0.3):
    """Coin tosses, 2,000 to a day. Each meets a quote of its own, two cents wide."""
    rng, step = np.random.default_rng(0), np.arange(count)
    seconds = 86_400 * (19_800 + step // 2000) + 36_000 + 2 * (step % 2000) + rng.random(count)
    time = pl.Series((seconds * SECOND).astype(int)).cast(pl.Datetime("ns"))
    mid = 5000 + rng.choice([-1, 0, 1], count, p=[moves / 2, 1 - moves, moves / 2]).cumsum()
    signs = rng.choice([-1, 1], count)
    quotes = pl.DataFrame({"time": time, "bid": (mid - 1) / 100, "ask": (mid + 1) / 100})
    quotes = quotes.with_columns(pl.col("time") - pl.duration(milliseconds=400))
    return pl.DataFrame({"time": time, "price": (mid + signs) / 100}), quotes, signs


OF_DAY = pl.int_range(pl.len()) % 2000


@pytest.mark.parametrize("start", [1900, 700], ids=["at the end", "in a gap"])
@pytest.mark.parametrize("form", ["missing", "repeated", "beside the fills"])
def test_quotes_that_stop_are_refused(outcome, start, form):
    fills, quotes, _ = tosses()
    gone = OF_DAY.is_between(start, start + 99)
    frozen = quotes.with_columns(pl.when(~gone).then(pl.col("bid", "ask")).forward_fill())
    if form == "beside the fills":
        assert outcome(fills.hstack(frozen.drop("time")), **BY_QUOTES) == "quotes"
    else:
        quotes = quotes.filter(~gone) if form == "missing" else frozen
        assert outcome(fills, quotes=quotes, **BY_QUOTES) == "quotes"


def test_a_quiet_stocks_old_quote_is_good_in_spite_of_some_stray_prices():
    fills, quotes, truth = tosses(moves=0)
    stray = (np.arange(len(truth)) % 10 == 0) * truth / 100
    t = signed(fills.with_columns(pl.col("price") + stray), quotes.filter(OF_DAY == 0))
    assert (t.signs.tolist(), t.table["bid"].null_count()) == (truth.tolist(), 0)


def test_a_stale_venue_is_named_and_can_be_left_out(follow, outcome):
    fills, quotes, truth = tosses(4000, moves=1)
    stale = quotes.filter(OF_DAY < 10).with_columns(ex=pl.lit("M"))
    quotes = pl.concat([quotes.with_columns(ex=pl.lit("N")), stale]).sort("time")
    assert outcome(fills, quotes=quotes, **BY_QUOTES) == "stale-venue"
    assert follow(fills, quotes=quotes, **BY_QUOTES).signs.tolist() == truth.tolist()


@pytest.mark.parametrize("change", [pl.col("bid", "ask") * 10_000, pl.col("bid", "ask") + 5])
def test_quotes_of_another_scale_or_instrument_are_refused(outcome, change):
    fills, quotes, _ = tosses(500)
    assert outcome(fills, quotes=quotes.with_columns(change), **BY_QUOTES) == "quotes"


def test_a_wide_spread_with_few_fills_at_its_ends_is_no_fault():
    fills, quotes, truth = tosses()
    inside = np.random.default_rng(1).random(len(truth)) < 0.75
    t = signed(fills.with_columns(pl.col("price") - inside * truth / 200), quotes)
    assert t.signs.tolist() == truth.tolist()


@pytest.mark.parametrize("cut", ["t", "q", "tq"])
def test_whole_seconds_are_refused_if_the_quotes_change_within_them(outcome, cut):
    whole = pl.col("TIME_M") // SECOND * SECOND
    frames = {"t": FILLS, "q": QUOTES}
    fills, quotes = (stamped(f.with_columns(whole) if k in cut else f) for k, f in frames.items())
    assert outcome(fills, quotes=quotes, **BY_QUOTES) == "whole-seconds"


def test_whole_seconds_do_where_the_quotes_seldom_change():
    fills, quotes, truth = tosses(2000, moves=0)
    time = pl.col("time").dt.truncate("1s") + pl.duration(seconds=(OF_DAY**2 % 7).cum_sum())
    t = signed(fills.with_columns(time), quotes.with_columns(time - pl.duration(seconds=1)))
    assert t.signs.tolist() == truth.tolist()
