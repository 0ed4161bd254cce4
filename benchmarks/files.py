"""The targets for reading a file of trades: `python benchmarks/run.py files`."""

import tempfile
from functools import partial
from pathlib import Path

import numpy as np
import polars as pl
from timing import peak_megabytes, ratio, show

import orderflow_core as of
from orderflow_core import trades


def files() -> None:
    _true_sides()
    _signs_from_quotes()


def _signs_from_quotes() -> None:
    """A day of one busy stock in WRDS's layout of TAQ, whose last column is empty."""
    rows, rng = 3 * 10**6, np.random.default_rng(0)
    cents = 15_000 + np.cumsum(rng.choice([-1, 0, 1], rows, p=[0.005, 0.99, 0.005]))
    clock = 34_200 * 10**9 + np.sort(rng.integers(0, 23_400 * 10**9, rows))
    quotes = pl.select(
        DATE=pl.lit("2024-03-05"),
        TIME_M=pl.Series(clock).cast(pl.Time).dt.to_string("%-H:%M:%S%.9f"),
        EX=pl.Series(rng.choice([*"ABCJKMNPTVXYZ"], rows)),
        BID=pl.Series((cents - rng.geometric(0.5, rows)) / 100),
        BIDSIZ=pl.Series(rng.integers(1, 20, rows)),
        ASK=pl.Series((cents + rng.geometric(0.5, rows)) / 100),
        ASKSIZ=pl.Series(rng.integers(1, 20, rows)),
        QU_COND=pl.lit("R"),
        QU_SEQNUM=pl.int_range(rows),
        NATBBO_IND=pl.lit("A"),
        QU_CANCEL=None,
        QU_SOURCE=pl.lit("C"),
        SYM_ROOT=pl.lit("ABC"),
        SYM_SUFFIX=None,
    )
    fills = quotes.gather_every(15).select(
        *("DATE", "TIME_M", "EX", "SYM_ROOT", "SYM_SUFFIX"),
        TR_SCOND=pl.lit("@"),
        SIZE=100 * pl.col("BIDSIZ"),
        PRICE=pl.when(pl.col("ASKSIZ") > 10).then("ASK").otherwise("BID"),
        TR_CORR=pl.lit("00"),
        TR_SEQNUM="QU_SEQNUM",
        TR_RF=None,
    )
    with tempfile.TemporaryDirectory() as folder:
        paths = [Path(folder, name) for name in ("trades.csv", "quotes.csv")]
        for frame, path in zip((fills, quotes), paths, strict=True):
            frame.write_csv(path, float_precision=2)
        sign = partial(trades.read, paths[0], infer="lee-ready", quotes=paths[1])
        ratio("sign by 3e6 quotes / read_csv", "≤ 8", sign, lambda: [*map(pl.read_csv, paths)], 5)


def _true_sides() -> None:
    rows, rng = 10**7, np.random.default_rng(0)
    number = np.arange(rows) + 3 * 10**9
    table = {
        "id": number,
        "price": (60_000 + np.cumsum(rng.normal(size=rows))).round(2),
        "size": ((1 + rng.pareto(1.5, rows)) / 1000).round(5),
        "first": number,
        "last": number,
        "time": 1_709_251_200_000 + np.cumsum(rng.poisson(2, rows)),
        "maker": np.where(
            of.FixedNModel(of.Pareto(1.5), 5).simulate(rows, rng=0).signs < 0, "True", "False"
        ),
    }
    with tempfile.TemporaryDirectory() as folder:
        path = Path(folder, "aggTrades.csv")
        frame = pl.DataFrame(table).with_columns(best=pl.lit("True"))
        frame.write_csv(path, include_header=False, float_precision=8)
        bare = partial(pl.read_csv, path, has_header=False)
        ratio("read and analyze / read_csv", "≤ 4", lambda: trades.analyze(trades.read(path)), bare)
        code = f"from orderflow_core import trades; trades.analyze(trades.read({str(path)!r}))"
        show("memory to read and analyze 1e7 rows", peak_megabytes(code) / 1024, "≤ 3 GB")

        names = rng.choice(["Müller", "Société", "Åberg", "Smith"], 10**6)
        text = frame.head(10**6).select("time", "price", "size", is_buyer_maker="maker")
        text = text.with_columns(trader=pl.Series(names)).write_csv()
        paths = [Path(folder, encoding) for encoding in ("cp1252", "utf-8")]
        for each in paths:
            each.write_text(text, each.name)
        ratio("1e6 rows, Windows-1252 / UTF-8", "≤ 1.5", *(partial(trades.read, p) for p in paths))
