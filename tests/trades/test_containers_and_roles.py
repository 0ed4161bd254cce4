"""Files as they come, `where`, the roles order and id, and adding a vendor."""

import json
import os
from contextlib import contextmanager
from datetime import date, datetime, time, timedelta
from decimal import Decimal
from pathlib import Path

import pandas as pd
import polars as pl
import pytest

from orderflow_core.trades import read
from orderflow_core.trades.layouts.vendor import Vendor
from orderflow_core.trades.layouts.vendors import VENDORS

ROWS = [{"time": 1, "side": "B"}, {"time": 2, "side": "B"}, {"time": 3, "side": "S", "x": {"y": 1}}]


@pytest.mark.parametrize(
    "text",
    [
        "\n".join(map(json.dumps, ROWS)),
        "\r".join(map(json.dumps, ROWS)),
        "\ufeff" + json.dumps(ROWS, indent=1),
        json.dumps({"error": [], "result": {"trades": ROWS, "last": 3}}),
        json.dumps([[i, 9.5, 1, 9.5, 1709251200000 + i, i == 2] for i in range(3)]),
        pl.DataFrame(ROWS).write_ipc_stream(None).getvalue(),
        "time,side\n1,B\n2,B\n3,S\n(3 rows)\n\n",
        "time,side\n1,B\n2,B\n3,S\n\n(3 rows affected)\n\nCompletion time: 10:00\n",
        "time,side,size\n1,B,1\n2,B,1\n3,S,1\nEnd of report\nCopyright 2024, Acme\n",
        json.dumps({"time": {"0": 1, "1": 2, "2": 3}, "side": {"0": "B", "1": "B", "2": "S"}}),
        "time,side,size\n1,B,1\n2,B,1\n3,S,1\n,,3\n",
        "time\tside\tprice\tsize\n1\tB\t9\t1\n2\tB\t9\t1\n3\tS\t9\t1\n\tTotal\t\t3\nAverage\t\t9\t7\n",
        "order_no,is_buy\n7,true\n,true\n,false\n",
        "time,side,size\r1,B,1\r2,B,1\r3,S,1\rTRAILER,3\r",
        "0,1,2,3,4,5\n" + "".join(f"{i},1,1,1,170925120000{i},{i == 2}\n" for i in range(3)),
    ],
)
def test_two_buys_and_a_sell(file, text):
    assert read(file(text)).signs.tolist() == [1, 1, -1]


@pytest.mark.parametrize(
    "stamp", ["08MAY2023:09:30:01.000", "08may2023 09:30:01", "8MAY23:09:30:01"]
)
def test_sas_and_stata_stamps(file, stamp):
    assert read(file(f"time,side\n{stamp},B\n")).table["time"][0] == datetime(2023, 5, 8, 9, 30, 1)


@pytest.mark.parametrize(
    "cells",
    [
        *(
            [value, None]
            for value in (timedelta(1), time(9), date.max, Decimal(1), b"\xff", [1], {"a": 1})
        ),
        [None, None],
        pl.Series(["a", "b"], dtype=pl.Categorical),
        pl.Series(["a", "b"], dtype=pl.Enum(["a", "b"])),
        pl.Series([1, 2], dtype=pl.UInt64),
    ],
)
@pytest.mark.parametrize("name", ["extra", "fee", "cancel_time", "market_id"])
def test_no_type_of_an_unused_column_stops_the_reading(tmp_path, cells, name):
    paths = [tmp_path / "a", tmp_path / "b"]
    for i, path in enumerate(paths):
        clock = [timedelta(seconds=i), timedelta(seconds=i + 1)]
        frame = pl.DataFrame(
            {"time": clock, "side": [1, -1], name: pl.Series(cells).gather([0, 0])}
        )
        frame.write_ipc(path)
    assert read(frame).signs.tolist() == [1, -1]
    assert read(paths).signs.tolist() == [1, -1, 1, -1]


@pytest.mark.parametrize(
    "kind", ["complex", "longdouble", "float16", "datetime64[s]", "timedelta64[s]", "Sparse[int]"]
)
def test_nor_of_one_in_pandas(kind):
    extra = pd.Series([1, 60_000 if kind == "float16" else 253_402_214_400]).astype(kind)
    assert read(pd.DataFrame({"time": [1, 2], "side": [1, -1], "extra": extra})).signs.tolist() == [
        1,
        -1,
    ]


@pytest.mark.parametrize("name", ["Peña", "Zoë", "Åberg"])
def test_a_legacy_name_far_into_the_file(file, name):
    text = "side,trader\n" + "B,Smith\n" * 20_000 + f"S,{name}\n" * 9
    assert read(file(text.encode("cp1252"))).table["trader"][-1] == name


@pytest.mark.parametrize(
    ("where", "sizes"),
    [
        ("board=main", [1, 2]),
        ("Board = MAIN|odd, code!=8", [1, 3]),
        ("board=", [4]),
        ("3!=main|odd", [4]),
        ({"board": ["odd", None], "code!": 8}, [3, 4]),
        ({"board": "main|odd", "size": 2.0}, [2]),
    ],
)
def test_where(file, where, sizes):
    path = file("side,size,board,code\nB,1,main,00\nS,2, Main,08\nB,3,odd,00\nS,4,,00\n")
    for source in (path, pl.read_csv(path)):
        assert read(source, where=where).table["size"].to_list() == sizes


def test_where_notes_a_value_that_never_occurs(file):
    t = read(file("side,board\nB,main\nS,odd\n"), where="board!=od")
    assert any("never 'od'" in note for note in t.notes)


def test_pythons_nan_in_json_is_a_missing_value_and_text_stays_text(file):
    rows = [{"side": "B", "price": float("nan"), "trader": "NaN"}, {"side": "S", "price": 2.5}]
    for text in (json.dumps(rows), "\n".join(map(json.dumps, rows))):
        assert read(file(text)).table.rows() == [(1, None, "NaN"), (-1, 2.5, None)]


def test_a_misleading_suffix_does_not_matter(file):
    assert read(file("side\nB\nS\n", "trades.csv.gz")).signs.tolist() == [1, -1]


def test_wallets_are_traders(file):
    assert read(file("wallet,time,side\nw1,5,B\nw2,5,B\n")).table["trader"].to_list() == [
        "w1",
        "w2",
    ]


def test_merging_by_the_order_number_of_each_side(file):
    rows = [
        "1,B,1,7,3",
        "2,B,2,7,4",
        "2,B,4,8,4",
        "3,S,8,8,5",
        "4,S,16,9,5",
        "5,S,32,9,0",
        "6,S,64,9,0",
    ]
    t = read(file("\n".join(["time,side,size,b,s", *rows])), columns="order=b|s,trader=b|s")
    assert t.table.select("size", "trader").rows() == [
        (3, "7"),
        (4, "8"),
        (24, "5"),
        (32, "0"),
        (64, "0"),
    ]


def test_trade_numbers_settle_ties_and_place_rows_with_no_time(file):
    rows = [
        "1,09:30:00,B,1",
        "3,09:30:01,B,3",
        "2,09:30:01,S,2",
        "5,,B,5",
        "4,,B,4",
        "6,09:30:02,S,6",
    ]
    t = read(file("\n".join(["nr,time,side,size", *rows])), columns="id=nr")
    assert t.table["size"].to_list() == [1, 2, 3, 4, 5, 6]
    assert t.table["time"].is_null().to_list() == [False, False, False, True, True, False]


def test_only_a_trades_own_number_makes_a_repeat(file):
    first = file("trade_id,time,side\n1,2024-03-01 09:00,B\n2,2024-03-01 09:01,S\n", "a")
    second = file("trade_id,time,side\n2,2024-03-01 09:01,S\n3,2024-03-01 09:02,S\n", "b")
    t = read([second, first], merge=False)
    assert (t.signs.tolist(), sum(t.dropped.values())) == ([1, -1, -1], 1)
    # Here the number is an order's, whose equal fills are all trades.
    assert read(file("id,time,side,price\n1,5,B,10\n1,5,B,10\n1,5,B,11\n")).trades == 3


def test_coin_margined_binance_files_keep_their_symbol(file):
    text = "id,price,qty,base_qty,time,is_buyer_maker\n1,9,1,1,170925120000{},true\n"
    both = [
        file(text.format(i), f"{s}_PERP-trades-2024-03-01.csv")
        for i, s in enumerate(["BTCUSD", "ETHUSD"])
    ]
    with pytest.raises(ValueError, match="'BTCUSD_PERP', 'ETHUSD_PERP'"):
        read(both)


def test_databentos_quotes_are_scaled_like_its_trades(file):
    trades = file(f"ts_event,action,side,price\n2,T,N,{10 * 10**9}\n3,T,N,{9 * 10**9}\n", "t")
    quotes = file(f"ts_event,rtype,bid_px_00,ask_px_00\n1,195,{9 * 10**9},{10 * 10**9}\n", "q")
    t = read(trades, infer="lee-ready", quotes=quotes)
    assert t.table.select("sign", "price").rows() == [(1, 10), (-1, 9)]


def test_a_vendor_is_one_entry(file):
    """The example of the contributors' page."""
    acme = Vendor(
        "Acme prints",
        "Acme's data guide, section 2",
        matches=lambda header: header.has("acmeclock rest cents"),
        columns={"time": "acmeclock", "side": "rest", "price": "cents"},
        side="restingside",
        units=lambda fills, layout: fills.with_columns(pl.col("price") / 100),
    )
    VENDORS.insert(0, acme)
    try:
        t = read(file("Acme Clock,Rest,Cents\n1,S,1010\n2,B,1000\n"))
    finally:
        VENDORS.remove(acme)
    assert (t.format, t.table.select("sign", "price").rows()) == (
        "Acme prints",
        [(1, 10.1), (-1, 10)],
    )


@pytest.mark.skipif(not os.environ.get("ORDERFLOW_DATA"), reason="ORDERFLOW_DATA is not set")
@pytest.mark.parametrize(
    ("pattern", "options"),
    [
        ("formats/AMZN*", {}),
        ("formats/BTC*", {}),
        ("formats/tardis*", {}),
        ("gmo/2024070?_ETH.csv", {}),
        ("kraken/*", {}),
        ("lobster/*message*", {}),
        ("bitflyer/*0121*", {"columns": "time=exec_date"}),
        ("b3/*201606*", {"symbol": "VALEM84"}),
        (
            "china/SHtrans.zip",
            {
                "symbol": "中国软件",
                "buy": "1",
                "columns": "time=MDTime,order=TradeBuyNo|TradeSellNo",
            },
        ),
    ],
)
def test_no_check_fires_on_clean_real_files(outcome, pattern, options):
    assert outcome(sorted(Path(os.environ["ORDERFLOW_DATA"]).glob(pattern)), **options) == "read"


@pytest.mark.parametrize("encoding", ["utf-8", "utf-16", "cp1252"])
def test_json_on_one_long_line_in_any_encoding(tmp_path, encoding):
    name = "€" * 500
    rows = [{"side": side, "trader": name} for side in ["buy", "sell"] * 150]
    path = tmp_path / "trades.json"
    path.write_text(json.dumps(rows, ensure_ascii=False), encoding)
    got = read(path)
    assert got.signs.tolist() == [1, -1] * 150
    assert set(got.table["trader"]) == {name}


@pytest.mark.parametrize("options", [{}, {"encoding": "cp1252"}])
def test_a_name_in_two_encodings_is_one_trader(file, options):
    rows = "B,Zoë\nS,Müller\n" * 20
    path = file(f"side,trader\n{rows}".encode("cp1252") + rows.encode())
    assert read(path, **options).table["trader"].to_list() == ["Zoë", "Müller"] * 40


@pytest.mark.parametrize("last", ["", "# This sends it the slow way.\n"])
def test_one_long_file_moves_a_progress_bar(file, monkeypatch, last):
    bars = []

    @contextmanager
    def recorded(total, unit):
        bars.append((total, steps := []))
        yield steps.append

    monkeypatch.setattr("orderflow_core.trades.files.rows.progress_bar", recorded)
    read(file("time,side\n" + "".join(f"{10**6 + i},buy\n" for i in range(300_000)) + last))
    total, steps = bars[-1]
    assert total == pytest.approx(sum(steps), rel=0.01)
    assert len(steps) > 1
