"""Each small file in cases/ is read, or refused, as its case says. See the README there."""

import json
from datetime import timedelta
from pathlib import Path

import numpy as np
import pytest

from orderflow_core.trades import read

CASES = Path(__file__).with_name("cases")
LISTS = [CASES / kind / "expected.json" for kind in ("vendors", "untidy", "quotes", "refused")]
EXPECTED = {
    f"{path.parent.name}/{name}": case
    for path in LISTS
    for name, case in json.loads(path.read_text(encoding="utf-8")).items()
}
SETTING = {"about", "beside", "options", "refusal_without_options", "refusal", "advice"}
RESULTS = {
    *("signs", "orders", "order_count", "order_sizes", "prices"),
    *("dropped", "span_seconds", "last_time"),
}


def arguments(name):
    """The files and the options that a case gives to `read`."""
    case, path = EXPECTED[name], CASES / name.partition("#")[0]
    files = [path, path.with_name(case["beside"])] if "beside" in case else [path]
    options = dict(case.get("options", {}))
    if "quotes" in options:
        options["quotes"] = path.with_name(options["quotes"])
    return files, options


@pytest.mark.parametrize("name", EXPECTED)
@pytest.mark.filterwarnings("ignore::orderflow_core.trades.ReadWarning")
def test_case(follow, outcome, name):
    case = EXPECTED[name]
    known = SETTING | ({"signs_one_of"} if "signs_one_of" in case else RESULTS)
    assert not case.keys() - known, "these keys would not be checked"
    assert case["about"]
    files, options = arguments(name)

    if "refusal_without_options" in case:
        assert outcome(files) == case["refusal_without_options"]
    if "refusal" in case:
        with pytest.raises(ValueError) as refusal:
            read(files, **options)
        way = next(iter(refusal.value.ways), None)
        assert refusal.value.code == case["refusal"]
        assert "advice" not in case or way.value == case["advice"]
        if case.keys() <= SETTING:
            return
        options[way.option] = way.value

    if "signs_one_of" in case:
        assert follow(files, merge=False, **options).signs.tolist() in case["signs_one_of"]
    else:
        orders = read(files, **options)
        fills = read(files, **options | {"merge": False, "merge_within": None})
        check_results(case, fills, orders)
        assert outcome(files, **options) == (
            "tick-rule" if options.get("infer") == "tick" else "read"
        )


def check_results(case, fills, orders):
    assert orders.signs.dtype == np.int64
    assert sum(orders.dropped.values()) == case.get("dropped", 0)
    if "signs" in case:
        assert fills.signs.tolist() == case["signs"]
        assert (orders.buys, orders.sells) == (case["signs"].count(1), case["signs"].count(-1))
    if "orders" in case:
        assert orders.signs.tolist() == case["orders"]
    if "order_count" in case:
        assert orders.orders == case["order_count"]
    for key, column in [("order_sizes", "size"), ("prices", "price")]:
        if key in case:
            assert orders.table[column].to_list() == pytest.approx(case[key])
    if "span_seconds" in case:
        for times in (fills.table["time"], orders.table["time"]):
            assert times[-1] - times[0] == timedelta(seconds=case["span_seconds"])
    if "last_time" in case:
        assert fills.table["time"].dt.to_string("%F %T%.9f")[-1] == case["last_time"]


def test_every_file_is_used_by_a_case():
    used = {CASES / "README.md", *LISTS}
    for files, options in map(arguments, EXPECTED):
        used |= {*files, options.get("quotes")}
    assert [path for path in CASES.rglob("[!.]*") if path.is_file() and path not in used] == []
