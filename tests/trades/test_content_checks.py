"""Faults that only the content shows, in markets noisy enough to test the checks."""

import json
import zipfile
from datetime import date, datetime

import numpy as np
import pandas as pd
import polars as pl
import pytest

from orderflow_core.trades import read

OTHER_SIDE = pl.col("side").replace({"buy": "sell", "sell": "buy"})
LATER = pl.col("time") + pl.duration(milliseconds=1)


def market(seed=0, count=1500, day=1, drift=0.0):
    """Buys at the ask and sells at the bid, which wanders. A third of the stamps repeat."""
    rng = np.random.default_rng(seed)
    buy = np.cumsum(rng.random(count) < 0.3) % 2 == 0
    bid = 10_000 + np.cumsum(rng.normal(drift, 0.5, count).round())
    start = np.datetime64(datetime(2024, 3, day, 9), "ms")
    return pl.DataFrame(
        {
            "time": start + np.cumsum(rng.integers(2, 900, count) * (rng.random(count) > 0.3)),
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


def warnings_of(source, **options):
    return " ".join(n for n in read(source, merge=False, **options).notes if "Warning" in n)


@pytest.mark.parametrize("seed", range(4))
@pytest.mark.parametrize("drift", [0, 0.4])
def test_harmless_labels_raise_no_alarm(seed, drift):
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
        fee=pl.lit("{'cost': None}"),
    )
    assert warnings_of(frame) == ""


@pytest.mark.parametrize(
    ("name", "codes"), [("action", "TAC"), ("ExecType", "F04"), ("code", "210"), ("was", "HNX")]
)
@pytest.mark.parametrize("seed", range(3))
def test_a_log_of_orders_in_any_code(follow, name, codes, seed):
    trades, (trade, add, cancel) = market(seed).drop("id"), codes
    offers = trades.with_columns(side=OTHER_SIDE)
    depth = np.random.default_rng(seed).integers(0, 3, trades.height) * np.array(signs(trades))
    withdrawn = offers.with_columns(pl.col("price") + depth / 100)
    log = mixed(*map(marked, (offers, trades, withdrawn), [name] * 3, (add, trade, cancel)))
    assert follow(log, merge=False).signs.tolist() == signs(trades)


def test_an_event_column_is_doubted_without_sides(follow):
    trades = market().drop("id", "side")
    log = mixed(marked(trades, "action", "T"), marked(trades[::2], "action", "A"))
    assert follow(log, infer="tick").table.equals(read(trades, infer="tick").table)


@pytest.mark.parametrize(
    ("name", "good", "bad"),
    [
        ("flags", None, "CANC"),
        ("valid", "Y", "N"),
        ("broken", "False", "True"),
        ("status", "Normal", "Cancelled by exchange"),
        ("deleted_at", None, None),
    ],
)
def test_trades_flagged_as_cancelled(follow, name, good, bad):
    trades, gone = market(), pl.col("id") % 20 == 0
    flag = pl.lit(bad) if bad else pl.col("time").cast(pl.String)
    frame = trades.with_columns(pl.when(gone).then(flag).otherwise(pl.lit(good)).alias(name))
    assert follow(frame, merge=False).signs.tolist() == signs(trades.filter(~gone))


@pytest.mark.parametrize(
    ("name", "good", "bad"),
    [("status", "trade", "cancelled"), ("status", "trade", "CXL"), ("cancelled", "False", "True")],
)
@pytest.mark.parametrize("blank", [(), ("price", "size")])
def test_a_later_cancellation_leads_to_its_trade(follow, tmp_path, name, good, bad, blank):
    trades, gone = market(), pl.col("id") % 20 == 0
    cancels = trades.filter(gone).with_columns(LATER).drop(blank)
    frame = mixed(marked(trades, name, good), marked(cancels, name, bad))
    frame.write_csv(path := tmp_path / "trades.csv")
    for source in (frame, path):
        assert follow(source, merge=False).signs.tolist() == signs(trades.filter(~gone))


def test_cancelling_the_rest_of_an_order_spares_its_fills():
    fills = market()
    rows = (marked(fills, "type", kind) for kind in ("new", "trade", "cancel"))
    log = mixed(*rows)
    assert (read(log, merge=False).signs.tolist(), warnings_of(log)) == (signs(fills), "")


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
def test_both_legs_with_stamps_of_their_own(name, taker, maker):
    trades = market()
    makers = trades.with_columns(LATER, side=OTHER_SIDE)
    both = mixed(marked(trades, name, taker), marked(makers, name, maker))
    assert read(both, merge=False).signs.tolist() == signs(trades)
    with pytest.raises(ValueError, match="listed twice"):
        read(both.drop(name))


def test_both_legs_of_only_some_trades():
    trades = market()
    both = mixed(trades, trades[::5].with_columns(side=OTHER_SIDE))
    assert "20% of the trade numbers are listed with both sides" in warnings_of(both)


@pytest.mark.parametrize(
    ("name", "values"),
    [("LastLiquidityInd", "12"), ("aggressor", "YN"), ("role", ["taker", "maker"])],
)
def test_one_accounts_fills_by_their_flag(name, values):
    frame = market(count=10).with_columns(pl.Series(name, [*values] * 5))
    assert f"'{name}', these look like one account's fills" in warnings_of(frame)


def test_overlapping_downloads_without_trade_numbers():
    trades = market().drop("id")
    assert "as where downloads overlap" in warnings_of(pl.concat([trades[:900], trades[600:]]))
    assert "overlap" not in warnings_of(pl.concat([trades[900:], trades[:900]]))


def test_shuffled_rows_are_led_to_their_serial_number(follow):
    trades = market().rename({"id": "seq"})
    shuffled = trades.sample(fraction=1, shuffle=True, seed=0)
    assert follow(shuffled, merge=False).signs.tolist() == signs(trades)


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


def test_a_workbook_with_dates_and_times_in_cells_of_their_own(tmp_path):
    def row(number, *cells):
        return f'<row r="{number}">{"".join(cells)}</row>'

    def text(word):
        return f'<c t="inlineStr"><is><t>{word}</t></is></c>'

    rows = [row(1, text("Date"), text("Time"), text("Side"))] + [
        row(i, f'<c s="1"><v>{day}</v></c><c s="2"><v>{time}</v></c>', text(side))
        for i, (day, time, side) in enumerate([(45352, 0.5, "B"), (45353, 0.375, "S")], 2)
    ]
    parts = {
        "[Content_Types].xml": "<Types/>",
        "_rels/.rels": '<Relationships><Relationship Type="http://schemas.openxmlformats.org/'
        'officeDocument/2006/relationships/officeDocument" Target="xl/workbook.xml"/>'
        "</Relationships>",
        "xl/workbook.xml": '<workbook><sheets><sheet name="S" r:id="a"/></sheets></workbook>',
        "xl/_rels/workbook.xml.rels": '<Relationships><Relationship Id="a" Type="x/worksheet" '
        'Target="worksheets/s.xml"/></Relationships>',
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
    with pytest.raises(ValueError, match=r"pandas\.json_normalize"):
        read(pl.DataFrame({"stream": ["x"], "data": [records]}))
    assert follow(pd.json_normalize(records)).signs.tolist() == [1, 1, -1]


def test_a_signed_size_with_no_name(file):
    path = file("[[1, 120, 9.5], [2, -230, 9.4], [3, 7, 9.5]]")
    with pytest.raises(ValueError, match="name it as the size too"):
        read(path, columns="side=2")
    assert read(path, columns="side=2,size=2").signs.tolist() == [1, -1, 1]
