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
