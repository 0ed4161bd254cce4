"""A table written in many forms reads back as the same trades."""

import bz2
import csv
import gzip
import io
import lzma
import tempfile
import zipfile
from datetime import UTC, datetime, timedelta, timezone
from itertools import groupby
from pathlib import Path

import polars as pl
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from orderflow_core.trades import read

pytestmark = pytest.mark.filterwarnings("ignore::orderflow_core.trades.ReadWarning")
SEEDED = settings(derandomize=True, deadline=None, database=None, max_examples=150)
START = 1_711_929_590 * 10**9  # ten seconds before the end of March 2024


def zipped(content):
    buffer = io.BytesIO()
    with zipfile.ZipFile(buffer, "w") as archive:
        archive.writestr("trades.csv", content)
    return buffer.getvalue()


def written(form, zone=UTC):
    def write(ns):
        moment = datetime.fromtimestamp(ns // 10**9, zone)
        return moment.strftime(form.replace("%N", f"{ns % 10**9:09}"))

    return write


# Each way to write a time, with the finest step that it can show, in nanoseconds.
CLOCKS = [
    (1, str),
    (10**3, lambda ns: str(ns // 10**3)),
    (10**6, lambda ns: str(ns // 10**6)),
    (10**9, lambda ns: str(ns // 10**9)),
    (1, lambda ns: f"{ns // 10**9}.{ns % 10**9:09}"),
    (1, written("%Y-%m-%dT%H:%M:%S.%NZ")),
    (1, written("%Y-%m-%d %H:%M:%S.%N")),
    (1, written("%Y-%m-%dT%H:%M:%S.%N%z", timezone(-timedelta(hours=3, minutes=30)))),
    (1, written("%d.%m.%Y %H:%M:%S,%N")),
    (10**9, written("%m/%d/%Y %I:%M:%S %p")),
]
SIDES = [
    ("side", "buy", "sell"),
    (" Taker Side ", " BUY", "Sell "),
    ("B/S", "B", "S"),
    ("sign", "+1", "-1.0"),
    ("is_buyer_maker", "False", "True"),
    ("maker_side", "sell", "buy"),
]


@st.composite
def trades(draw, step):
    """Rows of time, sign, size and trader, in time order, with ties."""
    rows, time = [], START
    for _ in range(draw(st.integers(1, 12))):
        time += step * draw(st.sampled_from([0, 0, 1, 7]))
        size = draw(st.integers(1, 10**7)) / 4
        rows.append((time, draw(st.sampled_from([1, -1])), size, draw(st.sampled_from("éB"))))
    return rows


def read_bytes(content, **options):
    with tempfile.TemporaryDirectory() as folder:
        (path := Path(folder, "trades")).write_bytes(content)
        return read(path, **options)


def rows_of(t):
    return t.table.select(pl.col("time").to_physical(), "sign", "size", "trader").rows()


@SEEDED
@given(st.data())
def test_text_in_any_form(data):
    def pick(*choices):
        return data.draw(st.sampled_from(choices))

    step, clock = pick(*CLOCKS)
    rows = data.draw(trades(step))
    name, buy, sell = pick(*SIDES)
    marks = pick(("", "."), (",", "."), ("", ","), (".", ","), ("\xa0", ","))
    spell = str.maketrans(dict(zip(",.", marks, strict=True)))
    body = [
        [clock(time), buy if sign > 0 else sell, f"{size:,.2f}".translate(spell), trader, "a,b"]
        for time, sign, size, trader in rows
    ]
    if rows[0][0] < rows[-1][0] and pick(False, True):
        body.reverse()
    order = data.draw(st.permutations(range(5)))
    header = [pick("time", "Timestamp"), name, pick("size", "QTY (lots)"), "trader", "remark"]
    lines = [[line[i] for i in order] for line in (header, *body)]
    lines.insert(data.draw(st.integers(1, len(lines))), pick([], [""] * 5, ["  "]))
    title = pick([], [["Trades in März"], []], [["Symbol", "ABC"], ["Date", "2024-03-31"]])
    text = io.StringIO()
    csv.writer(
        text,
        delimiter=pick(",", ";", "\t", "|"),
        lineterminator=pick("\n", "\r\n", "\r"),
        quoting=pick(csv.QUOTE_MINIMAL, csv.QUOTE_ALL),
    ).writerows(title + lines)
    content = text.getvalue().encode(pick("utf-8", "utf-8-sig", "utf-16", "utf-16-be", "cp1252"))
    content = pick(bytes, gzip.compress, bz2.compress, lzma.compress, zipped)(content)
    assert rows_of(read_bytes(content, merge=False)) == rows


@SEEDED
@given(trades(step=1), st.sampled_from(["frame", "parquet", "csv"]))
def test_merging_agrees_with_a_plain_loop(rows, form):
    orders = [
        (time, sign, sum(fill[2] for fill in fills), trader)
        for (time, sign, trader), fills in groupby(rows, lambda row: (row[0], row[1], row[3]))
    ]
    frame = pl.DataFrame(rows, ["time", "sign", "size", "trader"], orient="row")
    if form == "frame":
        t = read(frame)
    else:
        getattr(frame, f"write_{form}")(buffer := io.BytesIO())
        t = read_bytes(buffer.getvalue())
    assert rows_of(t) == orders


@SEEDED
@given(st.data())
def test_damage_gives_trades_or_one_clean_line(data):
    files = sorted(Path(__file__).with_name("cases").glob("*/*.csv"))
    cases = [path for path in files if path.stat().st_size <= 2000]
    content = bytearray(data.draw(st.sampled_from(cases)).read_bytes())
    for _ in range(data.draw(st.integers(1, 3))):
        at = data.draw(st.integers(0, len(content)))
        junk = data.draw(st.lists(st.sampled_from(b'\n\r\0\x1b\xff",;.-e 09'), max_size=3))
        content[at : at + data.draw(st.integers(0, 9))] = junk
    try:
        t = read_bytes(content)
    except ValueError as error:
        assert str(error).startswith("trades")
        assert str(error).isprintable()
    else:
        assert set(t.signs) <= {1, -1}
        assert all(note.isprintable() for note in t.notes)
