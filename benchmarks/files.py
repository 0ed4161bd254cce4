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
    _wide_and_many()


def _wide_and_many() -> None:
    """Ten times the columns, or the files, should take about ten times as long."""
    rows, rng = 5000, np.random.default_rng(0)
    side = rng.choice([-1, 1], 10 * rows)
    fills = pl.DataFrame(
        {
            "time": 1_709_251_200_000 + np.cumsum(rng.integers(1, 999, side.size)),
            "side": side,
            "price": (10_000 + side + np.cumsum(rng.choice([-1, 0, 1], side.size))) / 100,
            "size": rng.integers(1, 999, side.size),
        }
    )
    with tempfile.TemporaryDirectory() as folder:
        wide = {width: Path(folder, f"{width}-wide.csv") for width in (990, 99)}
        for width, path in wide.items():
            unused = {f"x{i}": rng.integers(0, 2 + i % 40, rows) for i in range(width)}
            fills.head(rows).hstack(pl.DataFrame(unused)).write_csv(path)
        reads = (partial(trades.read, path) for path in wide.values())
        ratio("990 unused columns / 99", "≤ 12", *reads, repeats=1)

        paths = [Path(folder, f"{i}.csv") for i in range(500)]
        for path, part in zip(paths, fills.iter_slices(100), strict=True):
            part.write_csv(path)
        reads = (partial(trades.read, some) for some in (paths, paths[:50]))
        ratio("500 small files / 50", "≤ 12", *reads, repeats=1)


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
    prices = pl.Series((cents + rng.choice([-1, 1], rows)) / 100)  # Mostly the best bid or ask.
    fills = quotes.gather_every(15).select(
        *("DATE", "TIME_M", "EX", "SYM_ROOT", "SYM_SUFFIX"),
        TR_SCOND=pl.lit("@"),
        SIZE=100 * pl.col("BIDSIZ"),
        PRICE=prices.gather_every(15),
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
    signs = of.FixedNModel(of.Pareto(1.5), 5).simulate(rows, rng=0).signs
    steps = rng.poisson(2, rows) + (signs != np.roll(signs, 1))  # A stamp has one side.
    table = {
        "id": number,
        "price": (60_000 + np.cumsum(rng.normal(size=rows))).round(2),
        "size": ((1 + rng.pareto(1.5, rows)) / 1000).round(5),
        "first": number,
        "last": number,
        "time": 1_709_251_200_000 + np.cumsum(steps),
        "maker": np.where(signs < 0, "True", "False"),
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
