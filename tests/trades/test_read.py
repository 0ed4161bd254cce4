"""The reader on vendors' formats, frames, several files, and its options."""

import os
from datetime import datetime, timedelta
from pathlib import Path

import numpy as np
import pandas as pd
import polars as pl
import pytest

from orderflow_core.trades import ReadWarning, read

CASES = Path(__file__).with_name("cases")
MARCH_1 = datetime(2024, 3, 1)


@pytest.mark.skipif(not os.environ.get("ORDERFLOW_DATA"), reason="ORDERFLOW_DATA is not set")
@pytest.mark.parametrize(
    ("pattern", "counts", "acf"),
    [
        ("AMZN_*", (11_419, 5_904, 8_183), (0.607, 0.097)),
        ("BTCUSDT-aggTrades-*", (5_000, 2_997, 3_150), (0.339, 0.204)),
    ],
)
def test_real_files(pattern, counts, acf):
    t = read(list(Path(os.environ["ORDERFLOW_DATA"], "formats").glob(pattern)))
    assert (t.trades, t.buys, t.orders) == counts
    x = t.signs - t.signs.mean()
    assert [np.mean(x[k:] * x[:-k]) / x.var() for k in (1, 10)] == pytest.approx(acf, abs=5e-4)


@pytest.mark.parametrize(
    "text",
    [
        "isBuyerMaker\nFalse\n0\nTRUE\n",
        "is_buy,qty\n1,1\n1,1\n0,1\n",
        "maker_side\nsell\nS\nbuy\n",
        "side,aggressor\nsell,buy\nsell,buy\nbuy,sell\n",
        "type,size\nbuy,1\nbuy,1\nsell,1\n",
        "Zeit;Richtung\n1;Kauf\n2;Kauf\n3;Verkauf\n",
        "a,p,q,f,l,T,m,M\n1,2,3,4,5,6,false,true\n1,2,3,4,5,7,false,true\n1,2,3,4,5,8,true,true\n",
        "Time,Type,OrderID,Size,Price,Direction\n1,4,1,1,1,-1\n2,1,1,1,1,1\n3,4,1,1,1,-1\n4,4,1,1,1,1",
        "3.42e+04,4.0e+00,1,1,1,-1.0e+00\n34201,4,1,1,1,-1\n34202,4,1,1,1,1\n",
        "34200,4,1,1,1,−1\n34201,4,1,1,1,−1\n34202,4,1,1,1,1\n",
        "ts_event,action,side\n1,T,B\n2,A,A\n3,T,N\n4,T,B\n5,T,A\n",
        "epsilon_t\n1.000000000000000000e+00\n  \n0\n+1\n−1\n",
        "B\nb\nS\n",
        "side,size\nB,1\n########\nB,1\nS,1\n",
        "type,side,product_id\nopen,buy,X\nmatch,sell,X\nmatch,sell,X\ndone,buy,X\nmatch,buy,X\n",
        "maker_order_id,taker_order_id,side,product_id\na,b,sell,X\nc,d,sell,X\ne,f,buy,X\n",
        "side,type,status\nB,LIMIT,Filled\nS,LIMIT,Cancelled\nB,LIMIT,FILLED\nS,MARKET,Filled\n",
        "side,status\nB,open\nB,closed\nS,done\n",
        "time,type,size,price,direction\n1,1,1,9,1\n2,2,1,9,1\n3,1,1,9,-1\n",
        "time   side\n  1   +\n  2   +\n 10   -\n",
        "Trades by time and side and price\nts,side\n2024-03-01 09:00,B\n2024-03-01 09:01,B\n"
        "2024-03-01 09:02,S\n",
        "sep=:\ntime:side\n1:B\n2:B\n3:S\n",
        "time,side\n1,B\ntime,side\n# a remark\n2,B\n3,S\nTotal,\n",
        "trader,side\nTotal,B\n#7,B\nSum,S\n",
        'time,side,note\n1,B,"two\nlines"\n2,B,5" disk\n3,S,7" disk\n',
    ],
)
def test_two_buys_and_a_sell(file, text):
    assert read(file(text)).signs.tolist() == [1, 1, -1]


def test_signs_on_one_line(file):
    assert read(file("[1, -1, -1, 1]")).signs.tolist() == [1, -1, -1, 1]


@pytest.mark.parametrize(
    ("text", "options", "signs"),
    [
        ("side\n0\n1\n1\n", {"buy": "0"}, [1, -1, -1]),
        ("side\n0\n1\n1\n", {"buy": 1}, [-1, 1, 1]),
        ("side\n0\n1\n2\n", {"buy": "1"}, [1, -1]),
        ("side\nAsk\nBid\n", {"buy": "ask"}, [1, -1]),
        ("side\nbuy\nS\nsell\n", {"buy": "sell"}, [-1, 1, 1]),
        ("wann,wie\n2,B\n1,S\n3,S\n", {"columns": "side=Wie,time=wann"}, [-1, 1, -1]),
        ("2,x,B\n1,y,S\n3,z,S\n", {"columns": {"side": 3, "time": 1}}, [-1, 1, -1]),
        ("u;v\n1;B\n2;S\n", {"columns": "side=2"}, [1, -1]),
        ("time,side\n1,B\n1,B\n", {"columns": "time="}, [1, 1]),
        ("time,amount\n1,-2.5\n2,4\n", {"columns": "side=amount,size=amount"}, [-1, 1]),
        ("symbol,side\nA,B\nb,S\n B ,B\n", {"symbol": "B"}, [-1, 1]),
        ("time~side\n1~B\n2~S\n", {"separator": "~"}, [1, -1]),
        ("1,2,3,4,4,5,0\n2,2,3,4,4,6,1\n", {"format": "binance-aggtrades"}, [1, -1]),
        ("time,type,orderid,side\n1,4,1,1\n", {"format": "table"}, [1]),
        (
            "side\nкупля\nпродажа\n".encode("cp1251"),
            {"encoding": "cp1251", "buy": "купля"},
            [1, -1],
        ),
    ],
)
def test_options(file, text, options, signs):
    assert read(file(text), **options).signs.tolist() == signs


@pytest.mark.parametrize(
    ("cell", "options", "time"),
    [
        ("2024-03-01T05:30:00+05:30", {}, MARCH_1),
        ("2024-02-29 19:00:00-0500", {}, MARCH_1),
        ("2024-03-01D00:00:00.000000000", {}, MARCH_1),
        ("20240301-00:00:00.000", {}, MARCH_1),
        ("20240301 000000", {}, MARCH_1),
        ("Mar 1, 2024 12:00:00 AM", {}, MARCH_1),
        ("01-MAR-24 00:00", {}, MARCH_1),
        ("2/29/2024 1:05 PM", {}, datetime(2024, 2, 29, 13, 5)),
        ("03/01/2024 00:00", {"date_order": "mdy"}, MARCH_1),
        ("03/01/24 00:00", {"date_order": "dmy"}, datetime(2024, 1, 3)),
        ("1,709,251,200,000", {}, MARCH_1),
        ("1\xa0709\xa0251\xa0200", {}, MARCH_1),
        ("45352.416678241", {}, datetime(2024, 3, 1, 10, 0, 1)),
        ("45352.25", {}, 45352.25),
        ("34200250", {"time_unit": "ms"}, timedelta(seconds=34200.25)),
        ("9:30:00,25", {}, timedelta(seconds=34200.25)),
    ],
)
def test_times(file, cell, options, time):
    assert read(file(f"time;side\n{cell};B\n"), **options).table["time"][0] == time


@pytest.mark.parametrize("date", ["20240301", "2024-03-01", "1.3.2024", "45352"])
def test_date_beside_time(file, date):
    t = read(file(f"date,time,side\n{date},09:30:00,B\n"))
    assert t.table["time"][0] == datetime(2024, 3, 1, 9, 30)


@pytest.mark.parametrize(
    ("rows", "options", "sizes"),
    [
        ("1.234;10,5", {}, [1234]),
        ("1,234;10.5", {}, [1234]),
        ("1,234;10,5", {}, [1.234]),
        ("1.234;10", {"decimal": ","}, [1234]),
        ("1 234,5;1", {}, [1234.5]),
        ("1'234.5;$1", {}, [1234.5]),
        ("0.4 BTC;1\nB;n/a;1", {}, [0.4, None]),
    ],
)
def test_numbers(file, rows, options, sizes):
    assert read(file(f"side;size;price\nB;{rows}\n"), **options).table["size"].to_list() == sizes


def test_merging(file):
    t = read(
        file(
            "day,time,side,size,price,venue\n"
            "1,5,B,1,10,X\n1,5,B,3,14,x \n1,5,B,1,10,Y\n1,5,S,1,10,Y\n1,5,B,1,10,Y\n2,5,B,2,10,Y\n"
            "2,6,B,0,10,Y\n2,7,B,1,10,Y\n2,7,B,,10,Y\n"
        )
    )
    assert t.table.select("sign", "size", "price", "venue").rows() == [
        (1, 4, 13, "X"),
        (1, 1, 10, "Y"),
        (-1, 1, 10, "Y"),
        (1, 1, 10, "Y"),
        (1, 2, 10, "Y"),
        (1, None, 10, "Y"),
    ]
    assert t.dropped == {"size of zero": 1}
    assert repr(t).startswith("8 fills (7 buys, 1 sell) in 6 market orders, from trades.csv")


def test_merging_a_long_table():
    fills = pl.select(time=pl.int_range(600_000) // 3, sign=1, size=2, price=0.1)
    orders = read(fills).table
    assert orders["time"].equals(pl.int_range(200_000, eager=True))
    assert orders.select("size", "price").unique().rows() == [(6, 0.1)]


@pytest.mark.parametrize("date", ["2024-03-01", "20240301"])
def test_dates_alone_do_not_merge(file, date):
    assert read(file(f"time,side\n{date},B\n{date},B\n")).orders == 2


def test_spellings_of_a_trader_are_one(file):
    text = "time,side,trader\n1,B,Zoë A\n1,B,Zoe\u0308\xa0A\n".encode()
    assert read(file(text)).table["trader"].to_list() == ["Zoë A"]


def test_a_traders_name_stays_as_it_was_written(file):
    assert read(file("side,trader\nB,№ 2 ㎡\n")).table["trader"].to_list() == ["№ 2 ㎡"]


def test_days_that_are_shorter_than_an_hour(file):
    t = read(file("time,side\n09:30,B\n09:40,B\n09:59,B\n09:31,S\n09:42,S\n09:58,S\n"))
    assert t.signs.tolist() == [1, 1, 1, -1, -1, -1]


def test_sorting_is_stable_and_counted(file):
    t = read(file("time,side,size\n1,B,1\n3,B,2\n2,S,3\n2,B,4\n3,S,5\n"))
    assert t.table["size"].to_list() == [1, 3, 4, 2, 5]
    assert any(note.endswith("put in time order: 2.") for note in t.notes)


def test_days_without_dates_are_not_shuffled_together(file):
    t = read(file("time,side\n09:30,B\n15:00,B\n09:31,S\n15:00,S\n"))
    assert t.signs.tolist() == [1, 1, -1, -1]


def test_one_ambiguous_date_is_read_only_from_a_lone_file(file):
    first = file("time,side\n01/03/2024 09:00,B\n")
    with pytest.warns(ReadWarning):
        assert read(first).signs.tolist() == [1]
    with pytest.raises(ValueError, match="date_order="):
        read([first, file("time,side\n02/01/2024 09:00,B\n", "b.csv")])


def test_lobster_name_gives_the_date_and_settles_hidden_sides(file):
    rows = "34200.5,4,1,10,500000,-1\n34201,5,0,10,500000,1\n"
    old = read(file(rows, "AB_2012-06-21_34200000_57600000_message_1.csv"))
    new = read(file(rows, "AB_2015-06-22_34200000_57600000_message_1.csv"))
    assert (old.signs.tolist(), new.signs.tolist()) == ([1, -1], [1])
    assert old.table.row(0) == (1, datetime(2012, 6, 21, 9, 30, 0, 500_000), 10, 50)


def test_files_with_dates_are_put_in_order(file):
    late = file("time,side\n2024-03-02 09:00,S\n", "a.csv")
    early = file("1,1,1,1,1,1709251200000,False\n", "b.csv")
    assert read([late, early]).signs.tolist() == [1, -1]


def test_files_without_dates_follow_one_another(file):
    first = file("time,side\n09:00,B\n10:00,S\n", "a.csv")
    second = file("time,side\n10:00,S\n10:01,B\n", "b.csv")
    assert read([second, first]).signs.tolist() == [-1, 1, 1, -1]
    assert read([first, second]).signs.tolist() == [1, -1, -1, 1]


def test_files_that_do_not_belong_together(file):
    btc = file("1,1,1,1,1,1709251200000,False\n", "BTCUSDT-aggTrades-2024-03-01.csv")
    eth = file("1,1,1,1,1,1709251200001,True\n", "ETHUSDT-aggTrades-2024-03-01.csv")
    with pytest.raises(ValueError, match="'BTCUSDT', 'ETHUSDT'"):
        read([btc, eth])
    assert read([btc, eth], symbol="ethusdt").signs.tolist() == [-1]
    with pytest.raises(ValueError, match="the same rows"):
        read([btc, btc])
    with pytest.raises(ValueError, match=r"has dates but .* has no times"):
        read([btc, CASES / "untidy/signs-only.txt"])


@pytest.mark.parametrize(
    "name", ["binance-aggtrades-ms.csv", "binance-trades.csv", "lobster-message.csv"]
)
def test_frames_without_names(name):
    table = read(CASES / "vendors" / name).table
    assert read(pd.read_csv(CASES / "vendors" / name, header=None)).table.equals(table)
    assert read(pl.scan_csv(CASES / "vendors" / name, has_header=False)).table.equals(table)


def test_pandas_types():
    index = pd.date_range("2024-03-01 01:00", periods=3, freq="ns", tz="Europe/Paris")
    frame = pd.DataFrame(
        {
            "Side": pd.Categorical(["buy", None, "sell"]),
            "Qty": pd.array([1, 2, None], dtype="Int64"),
            "Trader": ["a", "b", None],
            "unused": [[], {}, object()],
        },
        index=index,
    )
    t = read(frame)
    assert t.table.drop("time").rows() == [(1, 1, "a"), (-1, None, None)]
    assert t.table["time"].to_physical().to_list() == [1709251200 * 10**9, 1709251200 * 10**9 + 2]
    assert t.dropped == {"side unknown": 1}


def test_tick_rule_ignores_the_side_and_warns(file):
    with pytest.warns(ReadWarning) as caught:
        t = read(file("side,price\nB,10\nB,10\nS,11\nS,11\nB,9\nB,9\n"), infer="tick")
    assert [warning.filename for warning in caught] == [__file__]
    assert t.signs.tolist() == [1, 1, -1, -1]
    assert sum(t.dropped.values()) == 2


def test_lee_ready_takes_the_quote_strictly_before(file):
    # The third trade is at the midpoint, which 0.1 + 0.2 misses in binary; its tick is up.
    trades = file("time,price\n2,0.19\n3,0.11\n4,0.15\n5,0.19\n6,0.2\n")
    quotes = file("time,b,a\n1,0.1,0.2\n5,0.19,0.3\n", "quotes.csv")
    t = read(trades, infer="lee-ready", quotes=quotes, columns="bid=b,ask=a")
    assert t.signs.tolist() == [1, -1, 1, 1, -1]


def test_lee_ready_does_not_use_yesterdays_quote():
    times = [datetime(2024, 3, day, 10) for day in (1, 2)]
    trades = pl.DataFrame({"time": times, "price": [12.0, 11.5]})
    quotes = pl.DataFrame({"time": [MARCH_1], "bid": [10], "ask": [12]})
    t = read(trades, infer="lee-ready", quotes=quotes)
    assert (t.signs.tolist(), sum(t.dropped.values())) == ([1], 1)


def test_lee_ready_with_quotes_beside_the_trades(file):
    t = read(file("price,bid,ask\n10,10,11\n9,8,9\n"), infer="lee-ready")
    assert t.signs.tolist() == [-1, 1]


def stamped(stamp):
    """600 trades in runs of three, with 60 to each stamp."""
    return pl.DataFrame(
        {"time": [stamp(i // 60) for i in range(600)], "sign": [1, 1, 1, -1, -1, -1] * 100}
    )


@pytest.mark.parametrize(
    "stamp",
    [lambda i: 45366 + i, lambda i: f"2024-03-{i + 5:02} 00:00:00-0{5 if i < 6 else 4}:00"],
    ids=["serials", "local midnights"],
)
def test_dates_in_disguise_do_not_merge(stamp):
    t = read(stamped(stamp))
    assert t.orders == 600


@pytest.mark.parametrize(
    ("header", "row"),
    [
        (",time,type,id,size,price,direction", "0,{},{},5,100,{},{}"),
        ("Time,Type,Size,Price,Direction", "{},{},100,{},{}"),
    ],
)
@pytest.mark.parametrize(
    ("resting", "price", "dollars"),
    [(1800100, 1800000, 180), (180.0, 180.0, 180), (1800.01, 1800.0, 1800)],
)
def test_lobster_with_ordinary_headers(file, header, row, resting, price, dollars):
    rows = [header, row.format(34200.1, 1, resting, 1), row.format(34200.2, 4, price, -1)]
    assert read(file("\n".join(rows))).table.select("sign", "price").rows() == [(1, dollars)]


@pytest.mark.parametrize("header", ["time,type,price,bid,ask", "time,remark,price,bid,ask"])
@pytest.mark.parametrize("step", [1, -1])
def test_lee_ready_with_quotes_between_the_trades(file, header, step):
    rows = ["1,QUOTE,,10,10.02", "2,TRADE,10.02,,", "3,QUOTE,,10.03,10.05", "4,TRADE,10.03,,"]
    t = read(file("\n".join([header, *rows[::step]])), infer="lee-ready")
    assert (t.signs.tolist(), t.dropped) == ([1, -1], {})


def test_order_numbers_alone_do_not_flip_the_side(file):
    t = read(file("maker_order_id,taker_order_id,side\na,b,buy\n"))
    assert t.signs.tolist() == [1]


def test_spreadsheets_missing_side_is_a_counted_drop(file):
    assert read(file("side,size\nB,1\n#N/A,2\n")).dropped == {"side unknown": 1}


@pytest.mark.parametrize(
    ("name", "times"), [("trade_id", [1, 2, 2, 3, 3, 4, 4, 5]), ("n", [1, 2, 2, 3, 4, 5, 5, 6])]
)
def test_pages_with_the_newest_first(file, name, times):
    rows = "".join(f"{i},{times[i - 1]},B,{i}\n" for i in (4, 3, 2, 1, 8, 7, 6, 5))
    t = read(file(f"{name},time,side,size\n{rows}"), merge=False)
    assert t.table["size"].to_list() == [1, 2, 3, 4, 5, 6, 7, 8]


def test_an_accounts_own_history(file):
    header = "Date(UTC),Pair,Side,Price,Executed,Amount,Fee"
    t = read(file(f"{header}\n2024-03-01 00:00:01,BTCUSDT,BUY,60000,0.01BTC,600USDT,0BNB\n"))
    assert t.table["size"].to_list() == [0.01]


def test_unnamed_index_of_times(file):
    times = [MARCH_1 + timedelta(seconds=s) for s in (0.5, 1)]
    path = file(pd.DataFrame({"side": ["buy", "sell"]}, index=times).to_csv())
    for source in (path, pd.read_csv(path)):
        assert read(source).table["time"].to_list() == times


def test_file_with_only_a_header_among_others(file):
    t = read([file("time,side\n", "a.csv"), file("time,side\n1,B\n", "b.csv")])
    assert t.signs.tolist() == [1]
    assert "Files with no rows skipped: 1." in t.notes
