"""The table of traders' runs, against a count by hand and a plain loop."""

import os
from itertools import groupby

import numpy as np
import polars as pl
import pytest

import orderflow_core as of
from orderflow_core import trades

FILLS = pl.DataFrame(
    {
        "time": [
            "09:00:01.5",
            "09:00:01.5",
            "09:00:02.5",
            "09:00:03.5",
            "09:00:03.5",
            "09:00:04.5",
        ],
        "side": ["buy", "buy", "sell", "sell", "sell", "buy"],
        "buyer": [*"AAACCB"],
        "seller": [*"BCBBBB"],
        "size": [1, 2, 4, 8, 16, 32],
        "price": [10, 11, 12, 13, 14, 15],
    }
)


def read(**options):
    return trades.read(FILLS, columns="trader=buyer|seller", **options)


def test_a_market_order_has_a_counterparty_only_if_it_met_one():
    assert read().table.select("trader", "counterparty").rows() == [
        ("A", None), ("B", "A"), ("B", "C"), ("B", "B"),
    ]  # fmt: skip


def test_passive_runs_follow_limit_orders_and_skip_trades_with_oneself():
    found = trades.runs(read(merge=False), passive=True).drop("start", "end")
    assert found.rows() == [
        ("A", 1, 3, 7, None, 13),
        ("B", -1, 4, 29, None, 15),
        ("C", -1, 1, 2, 10, 12),
        ("C", 1, 2, 24, 12, 15),
    ]
    with pytest.raises(ValueError, match="merge=False"):
        trades.runs(read(), passive=True)
    with pytest.raises(ValueError, match="counterparty"):
        trades.runs(read().table.drop("counterparty"), passive=True)
    with pytest.raises(ValueError, match="trader"):
        trades.runs(read().table.drop("trader"))


def test_runs_agree_with_a_plain_loop():
    rng = np.random.default_rng(0)
    flow = of.FixedNModel(of.Pareto(1.5), 12).simulate(3000, rng=rng, record=True)
    mid, size = rng.random(3000), rng.integers(1, 9, 3000)
    columns = {"sign": flow.signs, "time": np.arange(3000), "size": size, "bid": mid - 1}
    table = pl.DataFrame(columns | {"ask": mid + 1, "trader": flow.traders})
    expected = []
    for who in range(1, 12):
        for sign, run in groupby(np.flatnonzero(flow.traders == who), flow.signs.__getitem__):
            first, last = (rows := list(run))[0], rows[-1]
            after = mid[last + 1] if last < 2999 else None
            expected.append(
                (who, sign, len(rows), first, last, size[rows].sum(), mid[first], after)
            )
    found = trades.runs(table.with_columns(pl.col("trader").replace(0, None)))
    assert found.rows() == [pytest.approx(row) for row in expected]
    assert (
        trades.runs(table)["orders"].to_list() == of.trader_runs(flow.signs, flow.traders).tolist()
    )


def test_signs_can_be_multiplied_and_summed():
    signs = trades.read(pl.DataFrame({"side": np.resize([1, -1], 1000)}), merge=False).signs
    assert signs @ signs == 1000


@pytest.mark.skipif(not os.environ.get("ORDERFLOW_DATA"), reason="ORDERFLOW_DATA is not set")
def test_stockholms_spells_are_those_of_another_program():
    found = [trades.runs(trades.load_sample(name, False), True) for name in ("STORYTEL", "PARADOX")]
    assert [(runs["orders"] >= 100).sum() for runs in found] == [34, 13]
