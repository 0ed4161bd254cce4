"""Parts of what was read, and many symbols or days at once."""

import json
from datetime import date, datetime

import numpy as np
import pandas as pd
import polars as pl
import pytest

import orderflow_core as of
from orderflow_core import cli, trades


def fills(symbol, size, seed):
    """Two fills to an order number, and several orders to a stamp, over three days."""
    rng = np.random.default_rng(seed)
    orders = pl.DataFrame(
        {
            "symbol": symbol,
            "side": of.FixedNModel(of.Pareto(1.5), 2).simulate(size, rng=rng).signs,
            "order": np.arange(1, size + 1),
            "size": rng.pareto(2, size) + 1,
        }
    )
    step = pl.int_range(pl.len())
    time = datetime(2024, 3, 1, 9) + pl.duration(days=3 * step // size, milliseconds=step // 2)
    return orders.with_columns(time=time)[np.repeat(np.arange(size), 2)]


def read(frame):
    return trades.read(frame, columns="order=order")


@pytest.fixture(scope="module")
def three():
    parts = [fills("000001", 9000, 0), fills("=X", 6000, 1), fills("7", 30, 2)]
    return pl.concat(parts).sort("time", maintain_order=True)


def test_a_filter_merges_nothing_and_counts_its_own_fills():
    t = read(fills("A", 3000, 0))
    assert t.filter(pl.col("size") > 0).table.equals(t.table)
    large = t.filter(pl.col("size") > 3).filter(sign=1)
    assert large.table.equals(t.table.filter(pl.col("size") > 3, sign=1))
    assert (large.buys, large.sells) == (2 * large.orders, 0)
    with pytest.raises(ValueError, match="keeps none of the 3,000"):
        t.filter(sign=0)
    with pytest.raises(ValueError, match=r"venue.*the columns are 'sign', 'time', 'size'"):
        t.filter(venue="on")


def test_fills_are_still_counted_after_merging_twice():
    t = trades.read(fills("A", 3000, 0), columns="order=order", merge_within="1ms")
    assert t.orders < 3000
    assert (t.filter(sign=1).trades, t.filter(sign=-1).trades) == (t.buys, t.sells)


def test_a_table_is_analysed_as_it_is_and_reading_it_again_merges_nothing(tmp_path):
    t = read(fills("A", 3000, 0))
    for table in (t.table, t.table.lazy(), pd.DataFrame(t.table.to_dict(as_series=False))):
        assert trades.analyze(table).acf == trades.analyze(t).acf
    t.table.write_csv(tmp_path / "saved.csv")
    for again in (t.table, tmp_path / "saved.csv"):
        assert trades.read(again).signs.tolist() == t.signs.tolist()
        assert trades.read(again, columns="side=sign", trust="coarse-stamps").orders < t.orders


def test_each_symbols_row_is_its_own_report(three, tmp_path):
    paths = [tmp_path / f"{day}.csv" for day in (1, 2, 3)]
    for day, path in enumerate(paths, 1):
        three.filter(pl.col("time").dt.day() == day).write_csv(path)
    rows = trades.survey(paths, columns="order=order")
    assert rows["symbol"].to_list() == ["000001", "7", "=X"]
    for row in rows.to_dicts():
        report = trades.analyze(read(three.filter(symbol=row["symbol"])))
        for key in ("trades", "buys", "sells", "orders", "reach", "verdict", "gamma"):
            assert row[key] == getattr(report, key)
        if row["symbol"] == "7":
            assert "need 1,000 market orders" in row["notes"]
            continue
        assert [row["gamma_low"], row["gamma_high"]] == report.gamma_interval
        assert (row["acf_1"], row["fit_alpha"]) == (report.acf["values"][0], report.fit["alpha"])
        assert row["sizes_alpha"] == pytest.approx(report.alpha)


def test_a_cancelled_number_is_sought_only_in_its_own_symbol():
    kinds = ["trade", "trade", "cancel", "trade", "trade"]
    rows = {"symbol": [*"AAABB"], "id": [1, 2, 1, 1, 2], "type": kinds, "side": [*"BSBSB"]}
    assert trades.survey(pl.DataFrame(rows)).select("buys", "sells").rows() == [(0, 1), (1, 1)]


def test_a_bad_cell_costs_its_own_symbol_and_the_status_says_if_none_is_left(tmp_path, capsys):
    (path := tmp_path / "a.csv").write_text("symbol,side,size\nA,B,1\nB,S,oops\nA,S,2\nB,B,3\n")
    rows = trades.survey(path)
    assert rows.select("symbol", "orders").rows() == [("A", 2), ("B", None)]
    assert "line 3" in rows["notes"][1]
    command = ["analyze", str(path), "--by", "symbol", "--min-orders", "0"]
    assert cli.main(command) == 0
    path.write_text("symbol,side,size\nA,B,oops\nB,S,oops\n")
    assert (cli.main(command), "line 2" in capsys.readouterr().out) == (1, True)


def test_a_survey_has_the_alpha_of_traders_runs_and_leaves_out_short_series():
    flow = of.FixedNModel(of.Pareto(1.5), 5).simulate(2e4, rng=0, record=True)
    symbols = ["short"] * 999 + ["long"] * 19_001
    frame = pl.DataFrame({"symbol": symbols, "sign": flow.signs, "trader": flow.traders})
    (row,) = trades.survey(frame, min_orders=1000, merge=False).to_dicts()
    runs = of.trader_runs(flow.signs[999:], flow.traders[999:])
    assert row["runs_alpha"] == pytest.approx(1 / np.log(runs[runs >= 10] / 9.5).mean())


def test_days(three):
    rows = trades.survey(three, "day", symbol="000001", columns="order=order")
    assert rows.select("day", "trades", "orders").rows() == [
        (date(2024, 3, day), 6000, 3000) for day in (1, 2, 3)
    ]
    assert trades.survey(read(three.filter(symbol="000001")), by="day").equals(rows)


def test_each_symbol_is_signed_by_its_own_quotes_and_a_fault_costs_one_row():
    time = [f"2024-03-01 09:30:0{second}" for second in range(5)]
    quotes = pl.DataFrame({"time": time[:2], "symbol": [*"AB"], "bid": [10, 8], "ask": [12, 10]})
    prints = pl.DataFrame({"time": time[2:], "symbol": [*"ABC"], "price": 10})
    rows = trades.survey(prints, infer="lee-ready", quotes=quotes)
    assert rows.select("buys", "sells").rows() == [(0, 1), (1, 0), (None, None)]
    assert "no quote has this symbol" in rows["notes"][2]


@pytest.mark.parametrize(
    ("drop", "options", "message"),
    [
        ("symbol", {}, "has no symbols.*columns="),
        ("time", {"by": "day", "symbol": "7"}, "no dates"),
        ("size", {"by": "week"}, "by must be one of 'symbol', 'day'"),
        ("size", {"by": "day"}, "several symbols"),
        ("size", {"colums": "side=1"}, "colums"),
    ],
)
def test_bad_surveys(three, drop, options, message):
    with pytest.raises((ValueError, TypeError), match=message):
        trades.survey(three.drop(drop), **options)


def test_the_command_prints_and_saves_symbols_as_text(three, tmp_path, capsys):
    three.write_csv(source := tmp_path / "in.csv")
    command = ["analyze", str(source), "--by", "symbol", "--columns", "order=order"]
    assert cli.main(command) == 0
    assert "Left out: 1 symbol with under 1,000" in capsys.readouterr().out
    command += ["--min-orders", "0"]
    assert cli.main([*command, "--csv", str(tmp_path / "out.csv")]) == 0
    assert capsys.readouterr().out.splitlines()[1].split()[:2] == ["000001", "9000"]
    assert pl.read_csv(tmp_path / "out.csv")["symbol"].to_list() == ["000001", "7", "'=X"]
    assert cli.main([*command, "--json"]) == 0
    assert [row["orders"] for row in json.loads(capsys.readouterr().out)] == [9000, 30, 6000]
    assert cli.main([*command, "--csv", str(source)]) == 1
    assert "would replace" in capsys.readouterr().err


def test_a_note_is_printed_once_and_its_rows_give_its_number(three, tmp_path, capsys):
    pl.concat([three, fills("8", 30, 3)]).sort("time").write_csv(source := tmp_path / "in.csv")
    assert (
        cli.main(
            [
                "analyze",
                str(source),
                "--by",
                "symbol",
                "--columns",
                "order=order",
                "--min-orders",
                "0",
            ]
        )
        == 0
    )
    lines = capsys.readouterr().out.splitlines()
    (number,) = {line.split()[-1] for line in lines[2:4]}
    assert [line.split()[0] for line in lines if "Too short" in line] == [f"{number}."]
