"""How a report reads, as text, as HTML and as a plot. Its figures are tested in test_analyze.py."""

import base64
import io
import json
import re
from contextlib import redirect_stdout
from dataclasses import replace
from itertools import combinations
from pathlib import Path

import numpy as np
import polars as pl
import pytest
from PIL import Image

import orderflow_core as of
from orderflow_core import trades
from orderflow_core._inference.report.verdict import judge
from orderflow_core.cli import main
from orderflow_core.trades.report.plot import panels


@pytest.fixture(scope="module")
def table():
    """A made-up market with every column that adds to a report."""
    rng = np.random.default_rng(0)
    flow = of.FixedNModel(of.Pareto(1.5), 5).simulate(2e5, rng=rng, record=True)
    size = flow.signs.size
    micros = 1_700_000_000 * 10**6 + np.cumsum(rng.integers(5000, size=size))
    columns = {
        "sign": flow.signs,
        "time": pl.Series(micros).cast(pl.Datetime("us")),
        "price": 1000 + np.cumsum(flow.signs) / 1000,
        "size": 100 * of.Pareto(3).sample(size, rng=rng),
        "trader": flow.order_ids % 20,
        "venue": rng.choice(["on", "off"], size),
    }
    return pl.DataFrame(columns)


@pytest.fixture(scope="module")
def report(table):
    return trades.analyze(trades.read(table))


def test_the_answer_comes_first_and_the_report_fits_in_30_lines(report):
    answer = str(report).split("\n\n")[0]
    assert f"up to lag {report.reach:,}." in answer.splitlines()[0]
    assert f"{report.orders:,} market orders" in answer
    assert report.verdict in answer
    low, high = report.gamma_interval
    gamma = f"γ = {report.gamma:.2f} (95% interval {low:.2f} to {high:.2f})"
    assert gamma in " ".join(answer.split())
    assert len(str(report).splitlines()) <= 30
    assert f"α = {report.fit['alpha']:.2f}" in str(report)
    assert "after correcting for bias" in " ".join(str(report).split())


@pytest.mark.parametrize("verdict", ["long", "short", "undecided", "alternating"])
def test_the_answer_fits_in_six_lines_whatever_the_source_is_called(report, verdict):
    acf = {"lags": [1, 1_000_000], "values": [0.5, 0.5]}
    far = {"acf": acf, "short_memory_horizon": 100_000, "p_short_memory": 0.005}
    far |= {"gamma": 0.5, "gamma_interval": [0.3, 0.7]}
    longest = replace(report, verdict=verdict, source="a b " * 99, **far)
    assert longest.verdict == verdict
    assert len(str(longest).split("\n\n")[0].splitlines()) <= 6


@pytest.mark.parametrize(
    ("columns", "options", "warning"),
    [
        (["sign", "time"], {"merge": False}, "inflates short lags"),
        (["side"], {}, "inflates short lags"),
        (["time", "price"], {"infer": "tick", "trust": "tick-rule"}, "tick rule"),
        (["time", "price", "bid", "ask"], {"infer": "lee-ready"}, "Lee-Ready"),
    ],
)
def test_guessed_signs_and_unmerged_fills_are_warned_of_next(table, columns, options, warning):
    mid = pl.col("price") - pl.col("sign") / 100
    table = table.head(2000).with_columns(side="sign", bid=mid - 0.01, ask=mid + 0.01)
    second = str(trades.analyze(trades.read(table[columns], **options))).split("\n\n")[1]
    assert second.startswith("Warnings")
    assert warning in " ".join(second.split())


def test_the_details_add_the_rest_and_lose_no_note(report):
    details = " ".join(report.details().split())
    assert report.details().startswith(str(report).rpartition("\n\n")[0])
    assert all(note.removeprefix("Warning: ")[1:] in details for note in report.notes)
    in_view, folded = report._repr_html_().split("<details")
    for text in ("Hill", "Hurst exponent", "same-trader part"):
        assert (text in details, text in folded) == (True, True)
        assert (text in str(report), text in in_view) == (False, False)


def test_a_report_is_made_again_from_its_json(report):
    stored = json.loads(json.dumps(report.to_dict(), sort_keys=True, allow_nan=False))
    again = trades.Report(**stored)
    assert again == report
    assert str(again) == str(report)
    assert sorted(again.details().splitlines()) == sorted(report.details().splitlines())


@pytest.mark.parametrize(
    ("changes", "reason"),
    [
        ({"gamma": 0.95, "gamma_interval": [0.92, 0.98]}, "γ is not clearly below 1"),
        ({"gamma_interval": [0.15, 1.27]}, "γ is not clearly below 1"),
        ({"gamma_interval": [0.15, 0.996]}, "γ is not clearly below 1"),  # It is printed as 1.00.
        ({"gamma": 0.86, "gamma_interval": [0.8, 0.9]}, "γ is not clearly below 1"),
        ({"reach": 32}, "too faint"),
        ({"short_memory_horizon": 9}, "too short"),
    ],
)
def test_long_is_never_said_beside_figures_that_deny_it(report, changes, reason):
    stored = report.to_dict() | {"verdict": "long", "p_short_memory": 0.001}
    stored |= {"gamma": 0.84, "gamma_interval": [0.7, 0.98], "short_memory_horizon": 50}
    assert judge(trades.Report(**stored)) == "long"
    denied = trades.Report(**stored | changes | {"verdict": "undecided"})
    assert judge(denied) == "undecided"
    answer = str(denied).split("\n\n")[0]
    assert reason in " ".join(answer.split())
    assert len(answer.splitlines()) <= 6


def test_a_report_that_was_saved_by_version_0_4_opens_whole():
    stored = json.loads(Path(__file__).with_name("report-0.4.json").read_text(encoding="utf-8"))
    again = trades.Report(**stored)
    assert again.to_dict() == stored | dict(reach=None, unmerged=None, cautions=[], missing={})
    assert f"α = {stored['fit']['alpha']:.2f} for the tail of their lengths, before" in " ".join(
        again.details().split()
    )
    assert "<img" in again._repr_html_()


def test_the_plot_draws_bartletts_band(report, table):
    band = report.plot().axes[0].collections[0].get_paths()[0].vertices
    drawn = [band[band[:, 0] == lag, 1].max() for lag in (1, 10, 1000)]
    assert drawn == pytest.approx(2 * of.acf_noise(table["sign"], [1, 10, 1000]), rel=0.05)


def test_the_plot_draws_the_fitted_curve(report):
    (curve,) = (line for line in report.plot().axes[0].lines if "fit" in line.get_label())
    assert curve.get_ydata().tolist() == report.fit["acf"]


@pytest.mark.parametrize(("for_page", "columns"), [(False, 2), (True, 2), (True, 1)])
def test_titles_legends_and_panels_do_not_collide(report, for_page, columns):
    figure = panels(report, for_page, columns)
    figure.draw_without_rendering()
    for one, other in combinations(figure.axes, 2):
        assert not one.get_tightbbox().overlaps(other.get_tightbbox())
    for axes in figure.axes:
        title, legend = axes._left_title, axes.get_legend().get_window_extent()
        assert title.get_text()
        assert axes.bbox.y1 <= legend.y0 < legend.y1 <= title.get_window_extent().y0
        assert legend.x1 <= figure.bbox.x1


def test_the_picture_fits_a_laptop_and_is_legible_on_a_phone(report):
    html = report._repr_html_()
    shown = {"src": int(re.search(r'<img style="width: (\d+)px', html)[1]), "srcset": 320}
    for attribute, width in shown.items():
        data = re.search(f' {attribute}="data:image/png;base64,([^"]+)', html)[1]
        image = Image.open(io.BytesIO(base64.b64decode(data)))
        assert image.width >= 1080
        if attribute == "src":
            assert image.height * width / image.width <= 600
        else:  # As wide as the book's other figures, whose labels are the same size.
            assert image.width / image.info["dpi"][0] == pytest.approx(4.8, abs=0.01)


@pytest.fixture(scope="module")
def comparison(table):
    return trades.compare(table.head(3000), rng=0, simulations=20)


@pytest.mark.parametrize("encoding", ["cp1252", "cp437", "ascii"])
def test_a_stream_without_greek_gets_it_spelled_out(report, table, comparison, tmp_path, encoding):
    path = tmp_path / "東京.csv"
    table.head(3000).select("time", side="sign", symbol=pl.lit("A")).write_csv(path)

    def printed(write):
        with io.TextIOWrapper(io.BytesIO(), encoding) as out, redirect_stdout(out):
            write()
            out.flush()
            return out.buffer.getvalue().decode(encoding).replace("α", "alpha")  # cp437 has α.

    for write, expected in [
        (lambda: print(report), f"gamma = {report.gamma:.2f}"),
        (lambda: print(report.details()), "gamma = 2(1 - H)"),
        (lambda: print(replace(comparison, notes=("No α here.",))), "No alpha here"),
        (lambda: main(["analyze", str(path), "--by", "symbol"]), "gamma = alpha - 1"),
    ]:
        assert expected in (text := printed(write))
        assert "\\u" not in text
    assert "lag^-gamma" in printed(lambda: main(["analyze", str(path)]))
    assert "γ = " in str(report)
