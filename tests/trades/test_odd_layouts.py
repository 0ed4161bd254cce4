"""Nested fields, vendors' flags, ragged rows, and names that could raise a false alarm."""

import json
from datetime import datetime, time
from pathlib import Path

import pandas as pd
import polars as pl
import pytest

from orderflow_core.trades import read

CASES = Path(__file__).with_name("cases")
pytestmark = pytest.mark.filterwarnings("ignore::orderflow_core.trades.ReadWarning")


def test_an_empty_day_is_counted():
    t = read([CASES / "vendors/empty-day.csv.gz", CASES / "vendors/full-day.csv"])
    assert "Files with no rows skipped: 1." in t.notes


@pytest.mark.parametrize("form", ["list", "polars", "pandas", "parquet"])
def test_nested_fields_are_seen_in_every_container(tmp_path, form):
    lines = CASES / "refused/databento-nested-two.jsonl"
    records = list(map(json.loads, lines.read_text(encoding="utf-8").splitlines()))
    (tmp_path / "list").write_text(json.dumps(records), encoding="utf-8")
    pl.DataFrame(records).write_parquet(tmp_path / "parquet")
    frames = {"polars": pl.DataFrame(records), "pandas": pd.DataFrame(records)}
    source = frames.get(form, tmp_path / form)
    with pytest.raises(ValueError, match="several symbols"):
        read(source)
    assert read(source, symbol=8).table["price"].to_list() == pytest.approx([50.01, 50.03, 50.05])


def test_a_nested_field_is_checked_but_takes_no_role_unasked(outcome):
    rows = [
        {"side": "buy", "price": p + i / 1e3, "info": {"isBuyerMaker": True, "book": p}}
        for i in range(5)
        for p in (20, 50)
    ]
    assert outcome(pl.DataFrame(rows)) == "instruments"
    assert read(pl.DataFrame(rows), where="info.book=20").signs.tolist() == [1] * 5


def test_metatraders_flags_with_both_sides_or_neither_give_none(file):
    head = "time_msc,last,flags\n"
    rows = [f"170925120000{i},20,{flags}\n" for i, flags in enumerate([56, 120, 24, 88])]
    t = read(file(head + "".join(rows)))
    assert (t.signs.tolist(), t.dropped) == ([1, -1], {"side unknown": 2})
    with pytest.raises(ValueError, match="--infer"):
        read(file(head + "".join(rows[1:3])))


def test_coinbases_ticker_has_sizes_and_no_quotes_from_before_the_fill():
    assert read(CASES / "vendors/coinbase-ticker.jsonl").table.columns == [
        "sign",
        "time",
        "size",
        "price",
    ]


def test_a_third_value_that_comes_first_is_not_taken_for_the_sell(follow):
    frame = pl.DataFrame({"side": ["auction", "up", "down", "down", "up", "up"]})
    assert follow(frame, buy="up").signs.tolist() == [1, -1, -1, 1, 1]


@pytest.mark.parametrize(
    ("name", "fills"),
    [
        *((name, 6) for name in ("robust", "avoid", "Cancun", "validator")),
        *((name, 5) for name in ("is_cancelled", "isBusted", "CANCELFLAG", "void")),
    ],
)
def test_only_a_whole_name_flags_a_cancelled_fill(name, fills):
    assert read(pl.DataFrame({"side": [*"BBSSBS"], name: [*"001000"]})).trades == fills


def test_a_layout_that_is_refused_by_its_names_can_be_overruled(outcome):
    frame = pl.DataFrame({"side": ["B", "S"], "is_snapshot": [True, True]})
    assert (outcome(frame), outcome(frame, trust="layout")) == ("layout", "read")
    assert read(frame, format="table").signs.tolist() == [1, -1]


@pytest.mark.parametrize("cell", ["x", '"x,y"'])
def test_an_empty_last_cell_is_told_from_a_lost_one(file, cell):
    text = "side,note,size\n" + f"B,{cell},\n" * 200 + "\nS,x,1\n"
    assert read(file(text)).trades == 201
    with pytest.raises(ValueError, match="line 204: found 2 fields"):
        read(file(f"{text}S,{cell}\n"))


def test_a_null_in_a_row_whose_last_cell_is_empty(file):
    assert read(file("side,note,size\nB,a\0b,\nS,c,1\n")).signs.tolist() == [1, -1]


def test_a_total_does_not_hide_the_times_and_become_a_fill(file):
    text = (CASES / "quotes/quotes-as-rows.csv").read_text(encoding="utf-8") + "Total,,20.04,27\n"
    t = read(file(text), infer="lee-ready")
    assert (t.signs.tolist(), "time" in t.table) == ([1, -1], True)


def test_a_bad_date_is_given_its_own_line(file):
    with pytest.raises(ValueError, match="line 5, column 'date'"):
        read(file("date,time,side\n" + "2024-03-01,9:30:00,B\n" * 3 + "2024-03-41,9:30:00,B\n"))


@pytest.mark.parametrize(
    ("numbers", "unit", "last"),
    [
        ([93001, 93059], "s", "09:30:59"),  # too large for seconds since midnight
        ([93001500, 100000250], "ms", "10:00:00.25"),
        (range(80001, 81501, 100), "s", "08:14:01"),  # fifteen different minutes
        (range(80001, 81401, 100), "s", "22:35:01"),  # Fourteen may be chance.
        ([*range(80001, 81501, 100), 81460], "s", "22:37:40"),  # No minute has a 60th second.
    ],
)
def test_numbers_that_may_be_hours_minutes_and_seconds(numbers, unit, last):
    t = read(pl.DataFrame({"time": numbers, "side": "B"}), time_unit=unit)
    assert t.table["time"].to_physical().cast(pl.Time)[-1] == time.fromisoformat(last)


def test_nanoseconds_since_midnight_are_not_nyses_clock():
    fills = pl.DataFrame({"time_m": [34_227 * 10**9, 34_275 * 10**9], "tr_corr": 0, "side": "B"})
    assert read(fills, time_unit="ns").table["time"].to_physical().cast(pl.Time)[0] == time(
        9, 30, 27
    )


@pytest.mark.parametrize("values", [[True, False], [1, 0], ["Y", "N"]])
def test_a_column_of_true_and_false_is_offered_as_the_side(values):
    fills = pl.DataFrame({"price": [1, 2], "odd_lot": values, "seller_was_passive": values})
    with pytest.raises(ValueError, match="'side=seller_was_passive'"):
        read(fills)


def test_dashes_are_no_sells_in_one_of_several_files_or_among_numbers(file):
    good = file("side\n+\n-\n", "a.csv")
    assert read([good, file("side,size\n-,1\n")]).signs.tolist() == [1, -1, -1]
    with pytest.raises(ValueError, match="holds only '-'"):
        read([good, file("side,size\n" + "-,1\n" * 21)])
    with pytest.raises(ValueError, match="'side!=-'"):
        read(file("side,size\n1,1\n-1,1\n-,1\n"))


def test_a_price_of_zero_stays_where_prices_can_be_negative():
    t = read(pl.DataFrame({"price": [1, 0, -1, 0]}), infer="tick")
    assert t.signs.tolist() == [-1, -1, 1]


@pytest.mark.parametrize("price", ["{} €", "£{}", "R$ {}", "US${}", "CHF {}", "{} EUR"])
def test_a_currency_in_a_western_code_page(file, price):
    """A long file whose only odd byte is a currency sign is easily taken for Cyrillic."""
    rows = (f"B;{price.format(f'10,{i % 90 + 10}')}\n" for i in range(500))
    t = read(file(("side;price\n" + "".join(rows)).encode("cp1252")))
    assert t.table["price"][:2].to_list() == [10.10, 10.11]


@pytest.mark.parametrize(
    ("encoding", "names"),
    [("cp1250", "Šťastný Šastný"), ("cp1251", "Иванов Пётр"), ("shift_jis", "野村 みずほ")],
)
def test_names_in_any_code_page_stay_apart(file, encoding, names):
    rows = "".join(f"1,B,{name}\n" for name in names.split())
    assert read(file(f"time,side,trader\n{rows}".encode(encoding))).orders == 2


def test_two_currencies_are_refused(file):
    with pytest.raises(ValueError, match="line 2"):
        read(file("side,price\nB,CHF 10.5\nS,USD 11.5\n"))


def test_a_point_is_a_missing_number_as_in_sas_and_stata(file):
    assert read(file("side,size\nB,.\nS,5\n")).table["size"].to_list() == [None, 5]


@pytest.mark.parametrize(
    "stamp",
    ["Mon Mar  4 09:30:02 2024", "Mon Mar 04 09:30:02 +0000 2024", "2024年3月4日 9:30:02"],
)
def test_stamps_as_unix_and_east_asia_write_them(file, stamp):
    t = read(file(f"time,side\n{stamp},B\n"))
    assert t.table["time"].to_list() == [datetime(2024, 3, 4, 9, 30, 2)]
