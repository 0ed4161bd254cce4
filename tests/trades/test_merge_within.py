"""Joining market orders that follow one another closely, and the quotes that they keep."""

import numpy as np
import polars as pl
import pytest

from orderflow_core.trades import read
from orderflow_core.trades.orders.merging import follows_within

FILLS = """time,side,size,price,venue,bid,ask
09:30:00.000000,B,1,10.1,X,10.0,10.1
09:30:00.000100,B,1,10.2,X,10.0,10.2
09:30:00.000200,B,2,10.3,X,10.0,10.3
09:30:00.000301,B,5,10.3,X,10.1,10.3
09:30:00.000302,B,6,10.3,Y,0,10.3
09:30:00.000303,S,7,10.2,Y,10.2,10.3
"""


@pytest.mark.parametrize("gap", ["100us", "0.1ms", ".0001 s", "100000ns", "100µs"])
def test_a_burst_is_one_market_order_with_the_quote_before_its_first_fill(file, gap):
    t = read(file(FILLS), merge_within=gap)
    assert (t.trades, t.signs.tolist()) == (6, [1, 1, 1, -1])
    assert t.table["size"].to_list() == [4, 5, 6, 7]
    assert t.table["price"][0] == pytest.approx((10.1 + 10.2 + 2 * 10.3) / 4)
    assert t.table["bid"].to_list() == [10.0, 10.1, None, 10.2]
    assert t.table["ask"].to_list() == [10.1, 10.3, 10.3, 10.3]


def test_the_rule_agrees_with_a_loop():
    rng = np.random.default_rng(0)
    table = pl.DataFrame(
        {
            "sign": rng.choice([-1, 1], 500),
            "time": pl.Series(rng.integers(0, 9, 500).cumsum() % 700).cast(pl.Duration("us")),
            "trader": rng.choice(["a", "b"], 500),
        }
    )
    rows = table.with_columns(pl.col("time").to_physical()).rows()
    expected = [
        i > 0 and row[::2] == rows[i - 1][::2] and 0 <= row[1] - rows[i - 1][1] <= 4
        for i, row in enumerate(rows)
    ]
    assert follows_within(table, "4us").to_list() == expected


@pytest.mark.parametrize(
    ("text", "options", "cause"),
    [
        ("side\nB\nB\n", {}, "no times"),
        ("time,side\n1,B\n2,B\n", {}, "no known unit.*--time-unit"),
        ("date,side\n2024-03-01,B\n2024-03-01,B\n", {}, "no times of day"),
        ("time,side\n" + "".join(f"09:30:{s:02},B\n" for s in range(60)), {}, "whole seconds"),
        (FILLS, {"merge": False}, "contradicts"),
        *((FILLS, {"merge_within": gap}, "such as '100us'") for gap in ("100", 5, "-1ms", "1m")),
    ],
)
def test_refusals(file, text, options, cause):
    with pytest.raises(ValueError, match=f"--merge-within.*{cause}"):
        read(file(text), **{"merge_within": "1ms"} | options)


@pytest.mark.parametrize("rows", [1, 200])
def test_quotes_that_cannot_be_read_do_not_stop_true_sides(file, rows):
    t = read(file("side,price,bid,ask\n" + "B,2,1,2\n" * rows + "S,1,closed,2\n"))
    assert (t.trades, t.table.columns) == (rows + 1, ["sign", "price"])
