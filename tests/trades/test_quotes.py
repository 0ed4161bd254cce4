"""Signs from quotes, in a made-up market of several venues whose true signs are known."""

import numpy as np
import polars as pl
import pytest

from orderflow_core.trades import read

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


def signed(fills, quotes):
    return read(fills, quotes=quotes, infer="lee-ready")


def warnings_of(t):
    return " ".join(note for note in t.notes if note.startswith("Warning"))


def test_wrds(file):
    frames = (stamped(f).with_columns(SYM_SUFFIX=None) for f in (FILLS, QUOTES))
    t = signed(*(file(f.write_csv(), name) for f, name in zip(frames, "tq", strict=True)))
    assert (t.table.select(TRUTH.columns).rows(), warnings_of(t)) == (TRUTH.rows(), "")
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
    assert (t.table.select(TRUTH.columns).rows(), warnings_of(t)) == (TRUTH.rows(), "")


def test_a_file_of_best_quotes_is_not_taken_for_each_venues_own():
    best = FILLS.select(
        *("DATE", pl.col("TIME_M") - 1, "EX"),
        **{"BID": 1, "ASK": 99, "QU_COND": pl.lit("R")},
        **{"BEST_BID": TRUTH["bid"], "BEST_ASK": TRUTH["ask"]},
    )
    assert signed(stamped(FILLS), stamped(best)).table.select(TRUTH.columns).equals(TRUTH)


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


@pytest.mark.parametrize(
    ("names", "kinds"),
    [("Dates Type Price Size", "BID ASK"), ("times type value size", "BEST_BID BEST_ASK")],
)
@pytest.mark.parametrize("step", [1, -1])
def test_bloomberg(file, names, kinds, step):
    rows = [
        f"2024-03-05 10:{i // 60:02}:{i % 60:02},{kind},{price},5"
        for i, (sign, bid, ask) in enumerate(TRUTH.rows())
        for kind, price in zip(
            [*kinds.split(), "TRADE"], [bid, ask, ask if sign > 0 else bid], strict=True
        )
    ]
    t = read(file("\n".join([names.replace(" ", ","), *rows[::step]])), infer="lee-ready")
    assert t.table.select(TRUTH.columns).equals(TRUTH)


@pytest.mark.parametrize("late", [0.7, 5, 37.3, -2.2, -60])
def test_a_clock_that_is_off_is_found(late):
    quotes = QUOTES.with_columns(pl.col("TIME_M") + int(late * SECOND))
    words = warnings_of(signed(stamped(FILLS), stamped(quotes))).partition("about ")[2].split()
    assert float(words[0]) == pytest.approx(abs(late), rel=0.02)
    assert words[2] == ("earlier," if late > 0 else "later,")


def on_a_ladder(prices, late=()):
    """Each second the quotes jump a whole unit. Those that are `late` come just after the fill."""
    step = np.arange(len(prices))
    time = pl.Series(OPEN + SECOND * step + step**2 % 997).cast(pl.Duration("ns"))
    delay = pl.Series(np.where(np.isin(step, late), 10**8, -(10**8))).cast(pl.Duration("ns"))
    quotes = pl.DataFrame({"time": time + delay, "bid": 1000.0 + step, "ask": 1000.5 + step})
    return signed(pl.DataFrame({"time": time, "price": 1000 + step + np.array(prices)}), quotes)


@pytest.mark.parametrize(("late", "warns"), [(19, False), (21, True)])
def test_a_shift_must_gain_a_fiftieth_of_the_fills(late, warns):
    t = on_a_ladder([0.5] * 1000, late=range(1, 1 + late))
    assert ("clock" in warnings_of(t)) == warns


@pytest.mark.parametrize(("late", "warns"), [(15, False), (18, True)])
def test_and_more_than_chance_would(late, warns):
    assert ("clock" in warnings_of(on_a_ladder([0.5] * 40, late=range(1, 1 + late)))) == warns


@pytest.mark.parametrize(
    ("at", "inside", "warns"), [(9, 91, True), (11, 89, False), (0, 30, True), (0, 29, False)]
)
def test_hardly_any_fill_at_its_quotes_means_under_a_tenth_of_enough(at, inside, warns):
    assert ("hardly any" in warnings_of(on_a_ladder([0.5] * at + [0.4] * inside))) == warns
