"""Bad input gets one line that names the cause."""

import gzip
import io
import zipfile
from pathlib import Path

import numpy as np
import polars as pl
import pytest

from orderflow_core.trades import read
from orderflow_core.trades.files import unpacking

GOOD = b"time,side,size\n" + b"".join(b"%d,buy,%d\n" % (i, i + 1) for i in range(500))
BINANCE = b"1,101.5,0.4,9,9,1709251200000,False,True\n"


def zipped(members):
    buffer = io.BytesIO()
    with zipfile.ZipFile(buffer, "w", zipfile.ZIP_DEFLATED) as archive:
        for name, content in members.items():
            archive.writestr(name, content)
    return buffer.getvalue()


def parquet(frame):
    buffer = io.BytesIO()
    frame.write_parquet(buffer)
    return buffer.getvalue()


BAD = [
    (b"", "no rows"),
    (gzip.compress(b"\xef\xbb\xbf \n"), "no rows"),
    (b"time,side\n", "no rows"),
    (gzip.compress(GOOD)[:-20], "damaged or encrypted archive"),
    (zipped({"a.csv": GOOD})[:-30], "damaged or encrypted archive"),
    (parquet(pl.read_csv(GOOD))[:-30], "truncated or damaged Parquet"),
    (zipped({"README.txt": "hello"}), "no trade file"),
    (zipped({"[Content_Types].xml": ""}), "not a workbook"),
    (gzip.compress(gzip.compress(gzip.compress(GOOD))), "archives within archives"),
    (bytes(range(256)) * 9, "binary data"),
    (b"<!DOCTYPE html><p>404", "web page"),
    (b'[{"side": "buy"}', "damaged JSON"),
    (b'{"bids": [[1, 2]], "asks": [[3, 4]]}', "several lists"),
    (
        (Path(__file__).parent / "cases/vendors/databento.csv.zst").read_bytes()[:-9],
        "damaged or encrypted archive",
    ),
    (b"ARROW1\0\0" + GOOD, "damaged Arrow"),
    (b"\x89HDF\r\n\x1a\n" + bytes(500), "binary data"),
    ("side,trader\nB,Zoë\n".encode() + b"B,x\n" * 10**5 + b"S,Zo\xeb\n", "another encoding"),
    (GOOD + b"1,buy," + b"1" * 100_000, "limit of 100,000 bytes"),
    (b"x" * 10**7, "limit of 100,000 bytes"),
    (b"side" + b",x" * 1001 + b"\nB\n", "limit of 1,000 columns"),
    (b"side,size\nB,1\nS,2\nbu", "line 4: found 1 field"),
    (b"Dear reader,\nthis is a letter.\n", "no side column"),
    (b"1709251200000,1,2,1,2,9,1709251259999,9,3,4,5,0\n", "bars"),
    (b"time,bid,ask\n1,2,3\n", "these are quotes"),
    (b"timestamp,is_snapshot,side\n1,true,bid\n", "order book"),
    (b"side,side\nB,S\n", "several columns are named 'side'"),
    (b"time,side\n1,\n2,\n", "no fill is left"),
    (b"a,b,c,d,e,f,g,h\n" + BINANCE, "no side column"),
    (b"1,B\ntime,side\n2,S\n", "line 1: .* above the header"),
    (GOOD + b"500,buy,1,000\n", "line 502: found 4 fields"),
    (GOOD + b"500,buy\n", "line 502: found 2 fields"),
    (GOOD + b"\n\n500,byu,1\n", "line 504, column 'side': .*'byu'"),
    (GOOD + b"500,\x1b[2J\x07,1\n", r"line 502.*'\\x1b\[2J\\x07'"),
    (GOOD + b"500,buy,1k\n", "line 502, column 'size': .*'1k'"),
    (GOOD + b"500,buy,inf\n", "line 502.*'inf'"),
    (GOOD + b"500,buy,-1\n", "line 502.*negative size"),
    (GOOD + b",buy,1\n", "line 502.*time is missing"),
    (GOOD + b"noon,buy,1\n", "line 502.*'noon'"),
    (GOOD + b'500,"buy,1\n501,buy,1\n', "line 502: a quotation mark"),
    (b'"side","time"\n"B","1"\n"S","', "line 3: a quotation mark"),
    (b'Title\n\nside,note\nB,"a\nb"\nX,c\n', "line 6, column 'side'"),
    (BINANCE[:20] + b"\n" + BINANCE * 3, "line 1"),
    (BINANCE * 3 + BINANCE[:3], "line 4: found 2 fields"),
    (BINANCE * 3 + BINANCE.replace(b"1709251200000", b"0"), "line 4.*not a date like the others"),
    (b"34200,4,1,1,1,1\n34201,9,1,1,1,1\n", "line 2.*none of the vendor's codes"),
    (b"time,side\n1.70925E+12,B\n", "spreadsheet has rounded"),
    (b"time,side\n30:00.4,B\n", "line 2.*cannot read the time"),
    (b"time,side\n2024-02-28 09:00,B\n2024-02-30 09:00,B\n", "line 3.*not a date"),
    (b"time,side\n01/02/2024 09:00,B\n02/01/2024 09:00,B\n", r"date_order= \(--date-order\)"),
    (b"time,side\n2024-03-01 09:00Z,B\n2024-03-01 09:00,B\n", "line 3.*time zone"),
    (b"time,side\n" + b"09:00,B\n10:00,B\n15:00,S\n" * 9, "often jump back"),
    *(
        (b"side,%s\nB,1\nS,2\n" % name, "several symbols.*'symbol='")
        for name in (b"Market", b"Asset", b"coin", b"permno")
    ),
    (b"time,side\n09:30,B\n########,B\n", "line 3.*'########'"),
    (b"time,side\n09:30,B\n#N/A,B\n", "line 3.*'#N/A'"),
    (b"side,size\nB,1\n#VALUE!,2\n", "line 3.*'#VALUE!'"),
    (b"side,size\n1,B,5\n2,S,5\n", "line 2: .*a name in the header"),
    (b"side;size\nB;1.234\n", r"line 2.*decimal= \(--decimal\)"),
    (b"side;size\nB;1,5\nB;2,5\nB;1.5\n", "line 4.*decimal mark"),
    ("side\nbuy\nsell\n".encode("utf-16")[:-1], "encoding="),
]


@pytest.mark.parametrize(("content", "cause"), BAD, ids=[cause for _, cause in BAD])
def test_bad_content(tmp_path, capfd, content, cause):
    (path := tmp_path / "bad.csv").write_bytes(content)
    with pytest.raises(ValueError, match=cause) as error:
        read(path)
    assert str(error.value).startswith("bad.csv")
    assert str(error.value).isprintable()
    assert not capfd.readouterr().err


@pytest.mark.parametrize(
    ("options", "cause"),
    [
        ({"format": "csv"}, "format= .*'lobster'.*not 'csv'"),
        ({"format": "lobster"}, "too few"),
        ({"columns": "sid=2"}, "roles side, time"),
        ({"columns": "side=Dir"}, "no column 'Dir'"),
        ({"columns": "side=4"}, "no column '4'"),
        ({"where": "side"}, "where= .*must be pairs"),
        ({"where": "kind=trade"}, "no column 'kind' for where="),
        ({"where": "side=sell"}, "'side' is never 'sell'; it holds 'buy'"),
        ({"buy": "x"}, "the sides are 'buy'"),
        ({"symbol": "IBM"}, "no symbol column"),
        ({"encoding": "klingon"}, "encoding="),
        ({"separator": "::"}, "one character"),
        ({"separator": ";"}, "separator= .* is ';', which is not in"),
        ({"infer": "tick"}, "needs a price"),
        ({"infer": "lee-ready", "columns": "price=size"}, "needs quotes="),
        ({"quotes": "quotes.csv"}, "only with infer="),
    ],
)
def test_bad_options(tmp_path, options, cause):
    (path := tmp_path / "good.csv").write_bytes(GOOD)
    with pytest.raises(ValueError, match=cause):
        read(path, **options)


def test_bad_sources(tmp_path):
    with pytest.raises(ValueError, match="is a folder"):
        read(tmp_path)
    with pytest.raises(FileNotFoundError, match=r"no such file: .*a\\nb"):
        read(tmp_path / "a\nb")
    with pytest.raises(ValueError, match="list of files is empty"):
        read([])
    for signs in ([1, -1], np.array([1, -1]), pl.Series([1, -1])):
        with pytest.raises(TypeError, match=r"DataFrame\({'sign'"):
            read(signs)
    with pytest.raises(TypeError, match="one pandas or Polars frame, not a list of DataFrame"):
        read([pl.read_csv(GOOD)] * 2)
    with pytest.raises(TypeError, match="not StringIO"):
        read(io.StringIO(GOOD.decode()))
    with pytest.raises(ValueError, match="row 2, column 'side'"):
        read(pl.DataFrame({"side": ["buy", "x"]}))
    with pytest.raises(ValueError, match="the symbols are 'A'"):
        read(pl.DataFrame({"side": [1], "symbol": ["A"]}), symbol="B")


@pytest.mark.parametrize(
    "pack",
    [bytes, gzip.compress, lambda text: zipped({"a.csv": text})],
    ids=["plain", "gzip", "zip"],
)
def test_size_limit_counts_all_files_after_decompression(tmp_path, monkeypatch, pack):
    (path := tmp_path / "big").write_bytes(pack(GOOD))
    monkeypatch.setattr(unpacking, "MAX_BYTES", len(GOOD))
    assert read(path).trades == 500
    with pytest.raises(ValueError, match="over the limit"):
        read([path, path])
    monkeypatch.setattr(unpacking, "MAX_BYTES", len(GOOD) - 1)
    with pytest.raises(ValueError, match="over the limit"):
        read(path)


def test_size_limit_counts_parquet_rows(tmp_path, monkeypatch):
    pl.DataFrame({"sign": [1] * 10_000}).write_parquet(path := tmp_path / "a.parquet")
    monkeypatch.setattr(unpacking, "MAX_BYTES", 10 * path.stat().st_size)
    with pytest.raises(ValueError, match="over the limit"):
        read(path)


def test_zip_is_read_in_natural_order_without_its_extras(tmp_path):
    members = {"day10.txt": "-1\n", "day2.txt": "1\n", "__MACOSX/._day2.txt": "\0", "ReadMe": "hi"}
    (path := tmp_path / "days.zip").write_bytes(zipped(members))
    assert read(path).signs.tolist() == [1, -1]
