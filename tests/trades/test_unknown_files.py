"""Files that the reader has never seen give the right signs, or advice that works."""

from pathlib import Path

import numpy as np
import polars as pl
import pytest
from hypothesis import Phase, given, settings
from hypothesis import strategies as st

from orderflow_core.trades import read

CASES = Path(__file__).with_name("cases")


def warnings_of(t):
    return [note for note in t.notes if note.startswith("Warning")]


@pytest.mark.parametrize(
    ("name", "options", "signs"),
    [
        ("two-instruments-seccode.csv", {}, [1, 1]),
        ("polymarket-markets.csv", {"merge": False}, [1, 1]),
        ("wind-gbk.csv", {}, [1, 1, -1]),
        ("bitfinex-signed-amount.csv", {}, [1, -1, 1]),
        ("taq-suffix.csv", {"infer": "tick", "symbol": "ABC.PRA"}, [1]),
    ],
)
def test_following_the_advice(follow, name, options, signs):
    assert follow(CASES / "refused" / name, **options).signs.tolist() == signs


def test_a_log_of_orders_leads_to_its_one_trade(follow):
    assert follow(CASES / "refused/moex-orderlog.csv").trades == 1


def market(rng, count=300, level=100.0):
    """Trades of one instrument, whose buys lift the price, with two to a stamp now and then."""
    sign = rng.choice([-1, 1], count)
    price = level * (1 + 1e-4 * (sign + np.cumsum(sign) / 4))
    time = 1_700_000_000_000 + np.cumsum(rng.choice([0, 7, 450], count))
    columns = {
        "timestamp": time,
        "side": np.where(sign > 0, "buy", "sell"),
        "price": price.round(6),
    }
    frame = pl.DataFrame(columns | {"size": rng.integers(1, 900, count)})
    return frame.with_row_index("trade_id", 5000), sign.tolist()


def test_a_false_alarm_can_be_overruled(advised):
    for name, options in [
        ("two-instruments-seccode.csv", {}),
        ("order-events-bid-ask.csv", {"buy": "bid"}),
    ]:
        with pytest.raises(ValueError, match="ignore=") as refusal:
            read(CASES / "refused" / name, **options)
        assert (
            read(CASES / "refused" / name, **advised(str(refusal.value), options, -1)).trades == 4
        )


def test_advice_keeps_the_pairs_already_given(follow, advised):
    frame, signs = market(np.random.default_rng(4))
    other = frame.with_columns(pl.col("price") * 3, pl.col("trade_id") + 1000)
    both = pl.concat([frame, other]).with_columns(
        firm_name=pl.Series(["Acme, Inc."] * 300 + ["Best, Inc."] * 300), board=pl.lit("main")
    )
    odd = frame[:50].with_columns(firm_name=pl.lit("Acme, Inc."), board=pl.lit("odd"))
    rows = pl.concat([both, odd.with_columns(pl.col("trade_id") + 2000)])
    rows = rows.sort("timestamp", maintain_order=True)
    assert follow(rows, where={"board!": "odd"}, merge=False).trades == len(signs)

    twice, options = both.sort("timestamp").with_columns(board="firm_name"), {}
    for _ in range(2):
        with pytest.raises(ValueError, match="ignore=") as refusal:
            read(twice, **options)
        options = advised(str(refusal.value), options, -1)
    assert read(twice, **options).trades == 600


def test_a_column_whose_role_is_left_empty_is_spared_the_checks(follow):
    assert read(CASES / "refused/two-symbols.csv", columns="symbol=").dropped == {}
    frame, _ = market(np.random.default_rng(4))
    venues = frame.with_columns(market=pl.Series(["XNAS", "ARCX"] * 150))
    assert warnings_of(follow(venues)) == []


def test_both_legs_with_no_flag_or_an_unknown_one(follow):
    frame, signs = market(np.random.default_rng(3))
    makers = frame.with_columns(side=pl.col("side").replace({"buy": "sell", "sell": "buy"}))
    both = pl.concat([frame, makers]).sort("trade_id", maintain_order=True)
    with pytest.raises(ValueError, match=r"listed twice.*one side with where=.*infer="):
        read(both)
    for where in ({}, {"where": "side=buy"}):  # With the side unused, the legs are plain repeats.
        assert read(both, infer="tick", merge=False, **where).signs.tolist() == signs[1:]
    flagged = both.with_columns(role=pl.int_range(both.height) % 2 + 7)
    assert follow(flagged, merge=False).signs.tolist() == signs


def test_the_makers_side_is_noticed_by_the_prices(follow):
    frame, signs = market(np.random.default_rng(0))
    right = read(frame)
    assert "in 100% of" in " ".join(right.notes)
    assert warnings_of(right) == []
    for flipped in (
        frame.with_columns(side=pl.col("side").replace({"buy": "sell", "sell": "buy"})),
        frame.with_columns(is_buyer_maker=pl.col("side") == "buy").drop("side"),
    ):
        assert "maker's" in warnings_of(read(flipped))[0]
        assert follow(flipped, merge=False).signs.tolist() == signs


def test_bars_under_other_names_are_noticed_by_their_spacing():
    frame, _ = market(np.random.default_rng(1))
    bars = frame.with_columns(timestamp=1_700_000_040 + 60 * pl.int_range(frame.height))
    assert "every 60 s" in " ".join(warnings_of(read(bars)))


def test_innocent_columns_raise_no_alarm():
    rng = np.random.default_rng(2)
    frame, signs = market(rng, 3000, level=0.05)
    frame = frame.with_columns(
        price=0.05 + 0.01 * (pl.col("side") == "buy") + 0.01 * (pl.int_range(3000) // 1000)
    )
    frame = frame.with_columns(
        value=pl.col("price") * 100,
        other_party=pl.col("side").replace({"buy": "sell", "sell": "buy"}),
        kind=pl.Series(rng.choice(["limit", "market"], 3000)),
        condition=pl.Series(rng.choice(["", "I", "F"], 3000)),
        best_bid_then=pl.col("price") - 0.01 * (pl.col("side") == "buy"),
    )
    t = read(frame, merge=False)
    assert (t.signs.tolist(), warnings_of(t)) == (signs, [])
    assert (
        "Columns not used: 'value', 'other_party', 'kind', 'condition', 'best_bid_then'." in t.notes
    )


@settings(max_examples=80, phases=[Phase.generate])
@given(
    st.integers(0, 10**6),
    st.sets(st.sampled_from(["mix", "legs", "events", "pages"])),
    st.sets(st.sampled_from(["timestamp", "side", "trade_id"])),
)
def test_any_such_file_gives_the_right_signs_once_its_advice_is_followed(
    follow, tmp_path_factory, seed, faults, renamed
):
    rng = np.random.default_rng(seed)
    frame, signs = market(rng)
    fresh = iter(f"col_{letter}" for letter in rng.permutation(list("abcdefghijk")))
    frame = frame.with_columns(pl.Series(next(fresh), rng.choice(["x", "y", "z"], frame.height)))

    def with_rows(other, ours, theirs):
        name = next(fresh)
        both = [
            frame.with_columns(pl.lit(ours).alias(name)),
            other.with_columns(pl.lit(theirs).alias(name)),
        ]
        return pl.concat(both).sort("timestamp", maintain_order=True)

    def some_rows():
        return frame.sample(fraction=0.3, seed=seed).with_columns(
            pl.col("trade_id") + 10**6 * frame.width
        )

    if "legs" in faults:
        makers = frame.with_columns(side=pl.col("side").replace({"buy": "sell", "sell": "buy"}))
        frame = with_rows(makers, "taker", "maker")
    if "mix" in faults:
        frame = with_rows(
            some_rows().with_columns(pl.col("price") * rng.choice([0.3, 1.05, 40])), "17", "42"
        )
    if "events" in faults:
        frame = with_rows(some_rows(), "done" if seed % 2 else "trade", "cancel")
    if "pages" in faults:
        frame = pl.concat([frame[:150], frame[100:]])
    frame = frame.rename({name: next(fresh) for name in sorted(renamed)})
    path = tmp_path_factory.getbasetemp() / "unknown.csv"
    frame.select(rng.permutation(frame.columns).tolist()).write_csv(path)
    assert follow(path, merge=False).signs.tolist() == signs
