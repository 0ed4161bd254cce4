"""Faults that only the content shows. Each is cured, refused or warned of, as its code says."""

import json
import zipfile
from datetime import date, datetime

import numpy as np
import pandas as pd
import polars as pl
import pytest

import orderflow_core as of
from orderflow_core.trades import ReadWarning, analyze, read, survey

OTHER_SIDE = pl.col("side").replace({"buy": "sell", "sell": "buy"})
LATER = pl.col("time") + pl.duration(milliseconds=1)


def market(seed=0, count=1500, day=1, drift=0.0):
    """Buys at the ask and sells at the bid, which wanders. Some of one side share a stamp."""
    rng = np.random.default_rng(seed)
    buy = np.cumsum(rng.random(count) < 0.3) % 2 == 0
    bid = 10_000 + np.cumsum(rng.normal(drift, 0.5, count).round())
    start = np.datetime64(datetime(2024, 3, day, 9), "ms")
    apart = (rng.random(count) > 0.4) | (buy != np.roll(buy, 1))
    return pl.DataFrame(
        {
            "time": start + np.cumsum(rng.integers(2, 900, count) * apart),
            "id": np.arange(count) + 10**6 * day,
            "price": (bid + buy) / 100,
            "size": rng.integers(1, 400, count),
            "side": np.where(buy, "buy", "sell"),
        }
    )


def signs(frame):
    return [1 if side == "buy" else -1 for side in frame["side"]]


def mixed(*frames):
    return pl.concat(frames, how="diagonal").sort("time", maintain_order=True)


def marked(frame, name, value):
    return frame.with_columns(pl.lit(value, pl.String).alias(name))


@pytest.mark.parametrize("seed", range(2))
@pytest.mark.parametrize("drift", [0, 0.4])
def test_harmless_labels_raise_no_alarm(outcome, seed, drift):
    rng, trades = np.random.default_rng(seed), market(seed, drift=drift)
    frame = trades.with_columns(
        is_buyer_maker_too=pl.col("side") == "sell",
        tick=pl.col("price").diff().sign(),
        lot=pl.col("size") // 40,
        desk=rng.choice(["Buster", "Voidance", "Cancun"], trades.height),
        settles=pl.lit("2024-03-0") + (4 + pl.int_range(pl.len()) % 2).cast(pl.String),
        takerOrMaker=pl.lit("taker"),
        contracts=pl.col("size") // 10,
        liquidation=rng.choice(["M", "T", ""], trades.height, p=[0.01, 0.01, 0.98]),
        second=pl.col("time").dt.second(),
        minute=pl.col("time").dt.minute(),
        other_asset=pl.col("side").replace({"buy": "USDC", "sell": "WETH"}),
        value=pl.col("price") * 100,
        fee=pl.lit("{'cost': None}"),
    )
    assert outcome(frame) == "read"


@pytest.mark.parametrize(
    ("name", "codes"), [("action", "TAC"), ("ExecType", "F04"), ("code", "210"), ("was", "HNX")]
)
@pytest.mark.parametrize("seed", range(2))
def test_a_log_of_orders_in_any_code(follow, name, codes, seed):
    trades, (trade, add, cancel) = market(seed).drop("id"), codes
    offers = trades.with_columns(side=OTHER_SIDE)
    depth = np.random.default_rng(seed).integers(0, 3, trades.height) * np.array(signs(trades))
    withdrawn = offers.with_columns(pl.col("price") + depth / 100)
    log = mixed(*map(marked, (offers, trades, withdrawn), [name] * 3, (add, trade, cancel)))
    assert follow(log, merge=False).signs.tolist() == signs(trades)


def test_an_event_column_is_refused_without_sides(follow):
    trades, tick = (
        market().drop("id", "side"),
        {"infer": "tick", "trust": "tick-rule", "merge": False},
    )
    log = mixed(marked(trades, "action", "T"), marked(trades[::2], "action", "A"))
    assert follow(log, **tick).table.equals(read(trades, **tick).table)


@pytest.mark.parametrize("kinds", [["book", "price_change"], ["price_change"], ["l2update"]])
def test_updates_of_the_book_are_refused_however_they_are_filtered(outcome, kinds):
    updates = market().with_columns(event_type=np.resize(kinds, 1500))
    assert outcome(updates) == outcome(updates, where="event_type!=book") == "events"


@pytest.mark.parametrize(
    ("name", "good", "bad"),
    [
        ("flags", None, "CANC"),
        ("broken", "False", "True"),
        ("status", "Normal", "Cancelled by exchange"),
    ],
)
def test_trades_flagged_as_cancelled(follow, name, good, bad):
    trades, gone = market(), pl.col("id") % 20 == 0
    frame = trades.with_columns(pl.when(gone).then(pl.lit(bad)).otherwise(pl.lit(good)).alias(name))
    assert follow(frame, merge=False).signs.tolist() == signs(trades.filter(~gone))


@pytest.mark.parametrize(
    ("name", "good", "bad"),
    [("status", "trade", "cancelled"), ("status", "trade", "CXL"), ("cancelled", "False", "True")],
)
@pytest.mark.parametrize("blank", [(), ("price", "size")])
def test_a_later_cancellation_takes_its_fill_with_it(tmp_path, name, good, bad, blank):
    trades, gone = market(), pl.col("id") % 20 == 0
    cancels = trades.filter(gone).with_columns(LATER).drop(blank)
    frame = mixed(marked(trades, name, good), marked(cancels, name, bad))
    frame.write_csv(path := tmp_path / "trades.csv")
    for source in (frame, path):
        assert read(source, merge=False).signs.tolist() == signs(trades.filter(~gone))


def test_cancelling_the_rest_of_an_order_spares_its_fills():
    fills = market()
    rows = (marked(fills, "type", kind) for kind in ("new", "trade", "cancel"))
    log = mixed(*rows)
    assert read(log, merge=False).signs.tolist() == signs(fills)


@pytest.mark.parametrize(
    "change",
    [
        pl.col("id").cast(pl.Float64),
        pl.col("time").dt.truncate("10ms"),
        pl.col("time").dt.time(),
    ],
    ids=["numbers with a point", "coarser stamps", "no dates"],
)
def test_overlapping_files_that_are_written_differently(tmp_path, change):
    trades, paths = market(), [tmp_path / "a.csv", tmp_path / "b.csv"]
    changed = trades.with_columns(change)
    (changed if changed["time"].dtype == pl.Time else trades)[:900].write_csv(paths[0])
    changed[700:].write_csv(paths[1])
    t = read(paths, merge=False)
    assert (t.signs.tolist(), sum(t.dropped.values())) == (signs(trades), 200)


def test_numbers_that_start_again_each_day_are_no_overlap(tmp_path):
    paths = [tmp_path / "a.csv", tmp_path / "b.csv"]
    for day, path in enumerate(paths, 1):
        market(day, day=day).with_columns(pl.col("id") % 10**6, size=100, price=9).write_csv(path)
    assert read(paths).trades == 3000
    assert read(pl.concat(map(pl.read_csv, paths))).trades == 3000


def test_both_legs_among_auctions():
    trades = market()
    legs = (
        marked(trades, "role", "Taker"),
        marked(trades.with_columns(side=OTHER_SIDE), "role", "Maker"),
    )
    both = mixed(*legs).with_columns(
        role=pl.when(pl.col("id") % 50 == 0).then(pl.lit("Auction")).otherwise("role")
    )
    assert read(both, merge=False).signs.tolist() == signs(trades.filter(pl.col("id") % 50 > 0))


@pytest.mark.parametrize(
    ("name", "taker", "maker"), [("role", "Removed", "Added"), ("aggressor", "Y", "N")]
)
def test_both_legs_with_stamps_of_their_own(outcome, name, taker, maker):
    trades = market()
    makers = trades.with_columns(LATER, side=OTHER_SIDE)
    both = mixed(marked(trades, name, taker), marked(makers, name, maker))
    assert read(both, merge=False).signs.tolist() == signs(trades)
    assert outcome(both.drop(name)) == "both-parties"


def test_both_legs_of_only_some_trades(outcome):
    trades = market()
    assert outcome(mixed(trades, trades[::5].with_columns(side=OTHER_SIDE))) == "both-parties"


@pytest.mark.parametrize(
    ("name", "marks"),
    [("LastLiquidityInd", "21"), ("aggressor", "YN"), ("role", ["taker", "maker"])],
)
def test_one_accounts_fills_lead_to_those_in_which_it_was_the_aggressor(
    follow, outcome, name, marks
):
    frame = market(count=10).with_columns(pl.Series(name, [*marks] * 5))
    assert outcome(frame) == "own-side"
    assert follow(frame, merge=False).signs.tolist() == signs(frame[::2])


def test_the_makers_side_is_shown_by_the_prices(follow, outcome):
    trades = market()
    flag = trades.with_columns(is_buyer_maker=pl.col("side") == "buy").drop("side")
    for flipped in (trades.with_columns(OTHER_SIDE), flag):
        assert outcome(flipped) == "maker-side"
        assert follow(flipped, merge=False).signs.tolist() == signs(trades)


def test_overlapping_downloads_without_trade_numbers():
    trades = market().drop("id")
    t = read(pl.concat([trades[:900], trades[600:]]), merge=False)
    assert (t.signs.tolist(), sum(t.dropped.values())) == (signs(trades), 300)
    assert read(pl.concat([trades[900:], trades[:900]])).trades == 1500


@pytest.mark.parametrize(
    ("within", "jump", "switches", "expected"),
    [
        (0.01, 0.095, 5, "read"),  # ten times as far
        (0.01, 0.105, 5, "instruments"),
        (1e-5, 0.005, 2, "instruments"),
        (1e-5, 0.40, 1, "read"),  # A single jump may be a night's news, up to a factor of 1.5.
        (1e-5, 0.41, 1, "instruments"),
    ],
)
def test_instruments(outcome, within, jump, switches, expected):
    label = np.repeat(np.arange(switches + 1) % 2, 401)
    price = np.exp(jump * label + within * (np.arange(label.size) % 401 % 2))
    frame = pl.DataFrame({"side": np.resize([1, 1, -1], label.size), "price": price, "x": label})
    assert outcome(frame) == expected


def test_a_side_on_a_large_tick_is_no_instrument(outcome):
    frame = market().with_columns(flag=pl.col("side") == "buy").drop("side", "time")
    frame = frame.with_columns(price=(200 + pl.col("flag") + pl.int_range(1500) // 500) / 1000)
    assert outcome(frame, infer="tick") == "tick-rule"


def test_a_weekday_is_no_instrument_though_prices_jump_overnight(outcome):
    levels = np.exp(np.random.default_rng(0).normal(0, 0.03, 28).cumsum())
    days = [market(d, 50, d + 1).with_columns(pl.col("price") * x) for d, x in enumerate(levels)]
    assert outcome(pl.concat(days).with_columns(weekday=pl.col("time").dt.weekday())) == "read"


def test_advice_keeps_the_pairs_already_given_and_a_check_can_be_overruled(follow, outcome):
    trades = market().drop("id")
    firms = mixed(marked(trades, "co", "Acme, Inc."), marked(trades[::2], "co", "Best, Inc."))
    firms = firms.with_columns(
        price=pl.col("price") * pl.when(co="Best, Inc.").then(3).otherwise(1)
    )
    assert follow(firms, where="side=buy").trades == signs(trades).count(1)
    assert outcome(firms, columns="ignore=co") == outcome(firms, trust="instruments") == "read"
    assert outcome(firms, trust="snapshots") == "instruments"


@pytest.mark.parametrize(
    ("steps", "expected"),
    [
        ([3] * 24 + [6] * 9, "read"),
        ([3] * 25 + [6] * 9, "snapshots"),
        ([3] * 94 + [0] * 3 + [4] * 3, "read"),
        ([3] * 96 + [0] * 2 + [4] * 2, "snapshots"),
        ([0.9] * 99, "read"),
        *(
            (np.diff(np.random.default_rng(0).exponential(gap, 3000).cumsum() // 1), "read")
            for gap in (0.3, 1, 5, 20)  # Fills that are stamped to the second.
        ),
    ],
)
def test_snapshots(outcome, steps, expected):
    time = 1_709_251_200_000 + np.cumsum([0, *(round(1000 * step) for step in steps)])
    assert outcome(pl.DataFrame({"side": "B", "time": time, "price": 9})) == expected


@pytest.mark.parametrize("numbered", [True, False])
@pytest.mark.parametrize("zone", ["America/New_York", "Europe/Berlin", "Australia/Sydney"])
def test_the_hour_that_repeats_keeps_its_order(zone, numbered):
    change = {"Am": "2024-11-03T06", "Eu": "2024-10-27T01", "Au": "2024-04-06T16"}[zone[:2]]
    steps = np.random.default_rng(0).integers(1, 15_000, 1500)
    utc = pl.Series(np.datetime64(change, "ms") - 5_000_000 + steps.cumsum())
    local = utc.dt.replace_time_zone("UTC").dt.convert_time_zone(zone).dt.replace_time_zone(None)
    trades = market().with_columns(time=local).drop([] if numbered else "id")
    assert not local.is_sorted()
    assert read(trades).signs.tolist() == signs(trades)


@pytest.mark.parametrize("gap", [2, 30, 400])
def test_fills_with_stamps_of_their_own_are_merged(gap):
    orders = market().with_columns(
        pl.col("time").dt.cast_time_unit("us") + pl.duration(milliseconds=20 * pl.int_range(1500))
    )
    fills = orders[np.repeat(np.arange(1500), np.random.default_rng(0).geometric(0.4, 1500))]
    later = pl.duration(microseconds=gap * pl.int_range(pl.len()).over("id"))
    fills = fills.with_columns(pl.col("time") + later).drop("id")
    assert read(fills).signs.tolist() == signs(orders)
    assert read(fills, merge_within="0s").orders == fills.height


def busy():
    """Ten market orders a second, stamped to a tenth of one."""
    flow = of.FixedNModel(of.Pareto(1.6), 5).simulate(5000, rng=0).signs
    tenths = np.random.default_rng(0).exponential(1, 5000).cumsum().astype(int)
    return pl.DataFrame({"time": 1_709_251_200_000 + 100 * tenths, "side": flow})


def test_coarse_stamps_give_a_range_that_holds_the_truth(outcome):
    assert outcome(busy()) == "coarse-stamps"
    with pytest.warns(ReadWarning):
        report = analyze(read(busy()))
    truth = analyze(busy()["side"])
    assert report.acf["values"][0] < 0 < report.unmerged["acf"][0] == truth.acf["values"][0]
    assert report.gamma_interval[0] <= truth.gamma_interval[0]
    assert report.gamma_interval[1] >= truth.gamma_interval[1]
    assert (report.fit, survey(busy(), "day")["acf_1"][0]) == (None, None)


@pytest.mark.parametrize(("fills", "expected"), [(1, "read"), (2, "coarse-stamps")])
def test_a_few_shared_stamps_matter_if_many_fills_are_merged(outcome, fills, expected):
    """One market order in fifty has the stamp of the one before."""
    orders = busy().with_columns(time=1_709_251_200_000 + 7 * (pl.int_range(5000) * 49 // 50))
    assert outcome(orders[np.repeat(np.arange(5000), fills)]) == expected


def test_the_tick_rule_gives_no_figures_unless_it_is_trusted():
    with pytest.warns(ReadWarning):
        report = analyze(read(market(count=2000), infer="tick", merge=False))
    assert (report.acf["values"], report.gamma, report.reach, report.fit) == ([], None, None, None)
    assert "--trust" in str(report)
    assert analyze(read(market(count=2000), infer="tick", merge=False, trust="tick-rule")).hurst


def test_a_frame_for_analyze_is_checked_as_one_for_read():
    table = busy().rename({"side": "sign"}).with_columns(time=pl.int_range(5000), size=1.0)
    expected = analyze(table["sign"]).acf
    assert analyze(table.sample(fraction=1, shuffle=True, seed=0)).acf == expected
    nullable = pd.DataFrame(table.to_dict(as_series=False)).convert_dtypes()
    nullable["trader"] = np.resize([1.0, 2.0, np.nan], 5000)
    nullable.loc[3, "size"] = None
    report = analyze(nullable)
    assert (report.acf, report.direct["traders"], report.sizes["count"]) == (expected, 2, 4999)
    for frame, code in [
        (table.with_columns(symbol=pl.col("time") % 2), "symbols"),
        (table.clear(), "empty"),
        (nullable.rename(columns={"size": "sign"}), "twins"),
    ]:
        with pytest.raises(ValueError) as refusal:
            analyze(frame)
        assert refusal.value.code == code


def three_days():
    return pl.concat(market(day, 400, day).drop("id") for day in (1, 2, 3))


def on(day):
    return pl.lit(day).dt.combine(pl.col("time").dt.time())


@pytest.mark.parametrize("day", [date(1899, 12, 31), date(1900, 1, 1), date(1970, 1, 1)])
def test_a_made_up_day_gives_way_to_the_date(day):
    trades = three_days()
    t = read(trades.with_columns(date=pl.col("time").dt.date(), time=on(day)), merge=False)
    assert t.table["time"].to_list() == trades["time"].to_list()


def test_days_that_sorting_would_shuffle_together(follow):
    trades = three_days()
    t = follow(trades.with_columns(time=on(date(2025, 6, 1))), merge=False)
    assert t.signs.tolist() == signs(trades)


def test_dates_under_an_unknown_name(follow):
    trades = three_days()
    frame = trades.with_columns(
        tag=pl.col("time").dt.strftime("%Y%m%d"), time=pl.col("time").dt.time()
    )
    t = follow(frame.sort("time", maintain_order=True), merge=False)
    assert t.signs.tolist() == signs(trades)


def test_a_workbook_with_a_cover_and_with_dates_and_times_in_cells_of_their_own(tmp_path):
    def row(number, *cells):
        return f'<row r="{number}">{"".join(cells)}</row>'

    def text(word):
        return f'<c t="inlineStr"><is><t>{word}</t></is></c>'

    rows = [row(1, text("Date"), text("Time"), text("Side"))] + [
        row(i, f'<c s="1"><v>{day}</v></c><c s="2"><v>{time}</v></c>', text(side))
        for i, (day, time, side) in enumerate([(45352, 0.5, "B"), (45353, 0.375, "S")], 2)
    ]
    cover = row(1, text("Hello"))
    parts = {
        "[Content_Types].xml": "<Types/>",
        "_rels/.rels": '<Relationships><Relationship Type="http://schemas.openxmlformats.org/'
        'officeDocument/2006/relationships/officeDocument" Target="xl/workbook.xml"/>'
        "</Relationships>",
        "xl/workbook.xml": '<workbook><sheets><sheet name="C" r:id="b"/><sheet name="S" r:id="a"/>'
        "</sheets></workbook>",
        "xl/_rels/workbook.xml.rels": '<Relationships><Relationship Id="a" Type="x/worksheet" '
        'Target="worksheets/s.xml"/><Relationship Id="b" Type="x/worksheet" '
        'Target="worksheets/c.xml"/></Relationships>',
        "xl/worksheets/c.xml": f"<worksheet><sheetData>{cover}</sheetData></worksheet>",
        "xl/styles.xml": '<styleSheet><cellXfs><xf numFmtId="0"/><xf numFmtId="14"/>'
        '<xf numFmtId="21"/></cellXfs></styleSheet>',
        "xl/worksheets/s.xml": f"<worksheet><sheetData>{''.join(rows)}</sheetData></worksheet>",
    }
    with zipfile.ZipFile(path := tmp_path / "trades.xlsx", "w") as book:
        for name, content in parts.items():
            book.writestr(name, content)
    assert read(path).table["time"].to_list() == [datetime(2024, 3, 1, 12), datetime(2024, 3, 2, 9)]


@pytest.mark.parametrize("joint", ["\n", None], ids=["lines", "array"])
def test_nested_records_are_led_to_their_side(file, follow, joint):
    records = [{"stream": "x", "data": {"who": side}} for side in ("buy", "buy", "sell")]
    path = file(joint.join(map(json.dumps, records)) if joint else json.dumps(records))
    assert follow(path).signs.tolist() == [1, 1, -1]
    assert follow(pd.json_normalize(records)).signs.tolist() == [1, 1, -1]


def test_a_signed_size_with_no_name(file, follow):
    path = file("[[1, 120, 9.5], [2, -230, 9.4], [3, 7, 9.5]]")
    assert follow(path, columns="side=2").signs.tolist() == [1, -1, 1]


def test_signs_that_owe_nothing_to_the_prices_are_not_taken_for_the_makers():
    """Over 100,000 changes, 47% is far from a half by a coin's standard, and far from a maker's."""
    rng = np.random.default_rng(0)
    signs = rng.choice([-1, 1], 100_000)
    moves = signs * np.where(rng.random(signs.size) < 0.47, 1, -1)
    assert read(pl.DataFrame({"side": signs, "price": 1e4 + moves.cumsum()})).orders == 1e5


def test_a_buy_that_the_user_names_is_taken_even_against_the_prices():
    found = read(trades := market(), buy="sell", merge=False)
    assert found.signs.tolist() == [-sign for sign in signs(trades)]
    assert "maker-side" in [getattr(note, "code", "") for note in found.notes]


def undated(days, spelling):
    """The days in this order, with their dates under a name that the reader does not know."""
    trades = pl.concat(market(day, 400, day).drop("id") for day in days)
    time = pl.col("time").dt
    return trades.with_columns(tag=time.strftime(spelling), time=time.time())


@pytest.mark.parametrize("spelling", ["%Y%m%d", "%d.%m.%Y", "%m/%d/%Y", "%d-%b-%y"])
def test_whole_days_out_of_order_under_an_unknown_name(follow, outcome, spelling):
    right = read(undated([13, 14, 20], spelling), merge=False).signs.tolist()
    assert outcome(undated([20, 13, 14], spelling)) == "dates"
    assert follow(undated([20, 13, 14], spelling), merge=False).signs.tolist() == right


@pytest.mark.parametrize("names", ["hour minute second", "Hours Minutes Seconds"])
def test_a_clock_in_three_columns_is_refused_until_they_are_joined(outcome, names):
    stamps, names = market()["time"].dt, names.split()
    parts = dict(zip(names, [stamps.hour(), stamps.minute(), stamps.second()], strict=True))
    split = market().drop("time").with_columns(date=stamps.date(), **parts)
    assert outcome(split) == "time"
    t = read(split.with_columns(time=pl.time(*names)), merge=False)
    assert t.table["time"].to_list() == stamps.truncate("1s").to_list()


@pytest.mark.parametrize("apart", [False, True], ids=["one column", "two columns"])
def test_a_spreadsheets_days_with_milliseconds(file, apart):
    trades = market()
    days = trades["time"].dt.epoch("ms") / 86_400_000 + 25_569
    clock = {"date": days // 1, "time": days % 1} if apart else {"time": days}
    path = file(trades.with_columns(**clock).write_csv(float_precision=10))
    assert read(path, merge=False).table["time"].to_list() == trades["time"].to_list()


@pytest.mark.parametrize("start", [0, 34_200])
def test_seconds_are_not_taken_for_a_spreadsheets_days(start):
    seconds = start + np.sort(np.random.default_rng(0).random(20)).round(9)
    t = read(pl.DataFrame({"time": seconds, "side": "B"}), merge=False)
    assert t.table["time"].to_list() == pytest.approx(seconds, abs=1e-9)
