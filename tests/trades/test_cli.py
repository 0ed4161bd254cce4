import errno
import inspect
import json
import os
import subprocess
import sys
from importlib import metadata
from pathlib import Path

import pytest
from PIL import Image

from orderflow_core import cli, trades

CASES = Path(__file__).with_name("cases")


def run(capsys, *arguments):
    try:
        status = cli.main([str(argument) for argument in arguments])
    except SystemExit as stop:
        status = stop.code
    return status, *capsys.readouterr()


@pytest.mark.parametrize(("flags", "orders"), [((), 5), (("--no-merge",), 6)])
def test_json_and_plot(capsys, tmp_path, flags, orders):
    plot = tmp_path / "out.png"
    status, out, err = run(
        capsys, "analyze", CASES / "vendors/binance-trades.csv", "--json", "--plot", plot, *flags
    )
    expected = {"trades": 6, "orders": orders, "buys": 4, "sells": 2}
    expected |= {"acf": {"lags": [], "values": []}, "hurst": None, "gamma": None, "alpha": None}
    assert (status, err) == (0, "")
    assert {key: json.loads(out)[key] for key in expected} == expected
    with Image.open(plot) as image:
        assert image.format == "PNG"


@pytest.mark.parametrize("flags", [(), ("--details",)])
def test_the_report_is_the_same_as_in_python(capsys, flags):
    path = CASES / "vendors/binance-trades.csv"
    report = trades.analyze(trades.read(path, merge_within="1s"))
    out = run(capsys, "analyze", path, "--merge-within", "1s", *flags)[1]
    assert out == f"{report.details() if flags else report}\n"


def test_a_repeated_where_adds_up(capsys, tmp_path):
    (path := tmp_path / "a.csv").write_text(
        "side,one,two\nB,x,x\nB,x,x\nS,x,x\nS,x,y\nS,y,x\n", encoding="utf-8"
    )
    out = run(capsys, "analyze", path, "--json", "--where", "one=x", "--where", "two=x")[1]
    assert (json.loads(out)["buys"], json.loads(out)["sells"]) == (2, 1)


def test_a_warning_is_one_line_on_standard_error(capsys):
    status, _, err = run(capsys, "analyze", CASES / "vendors/taq-nyse.txt", "--infer", "tick")
    assert (status, err.count("\n"), err.startswith("orderflow: warning: ")) == (0, 1, True)


def test_a_pattern_that_the_shell_left_is_expanded(capsys, days):
    assert json.loads(run(capsys, "analyze", days[0].with_name("*.csv"), "--json")[1])["buys"] == 2


def test_every_option_of_read_has_a_flag(capsys):
    usage = run(capsys, "analyze", "--help")[1]
    for name in set(inspect.signature(trades.read).parameters) - {"source", "merge"}:
        assert f"--{name.replace('_', '-')} " in usage
    assert "2 buys, 1 sell" in run(capsys, "analyze", CASES / "refused/side-0-1.csv", "--buy", 1)[1]


@pytest.mark.parametrize(
    ("arguments", "cause"),
    [
        (["analyze", CASES / "refused/candles.csv"], "bars"),
        (["analyze", CASES], "folder"),
        (["analyze", "no\nsuch.csv"], "such.csv"),
        (["analyze", CASES / "refused/two-symbols.csv"], "--symbol"),
        (
            ["analyze", CASES / "untidy/signs-only.txt", "--plot", CASES / "untidy/signs-only.txt"],
            ".png",
        ),
        (["analyze", CASES / "untidy/signs-only.txt", "--plot", "nowhere/a.png"], "does not exist"),
        (["analyze"], "FILE"),
        (["book", CASES / "refused/candles.csv"], "must be a folder"),
    ],
)
def test_errors_are_one_line(capsys, arguments, cause):
    status, out, err = run(capsys, *arguments)
    assert status != 0
    assert (out, err.count("\n")) == ("", 1)
    assert cause in err


@pytest.fixture
def days(tmp_path):
    for day in (1, 2):
        (tmp_path / f"{day}.csv").write_text(f"time,side\n2024-01-0{day} 09:00:00,buy\n")
    return sorted(tmp_path.iterdir())


def test_a_forgotten_name_after_csv_costs_no_trades(capsys, days):
    before = days[0].read_bytes()
    status, _, err = run(capsys, "analyze", "--by", "day", "--csv", *days)
    assert (status, str(days[0]) in err, days[0].read_bytes()) == (1, True, before)


@pytest.mark.parametrize("suffix", [".csv", ".png", ".pdf", ".svg"])
def test_an_output_replaces_only_its_own_kind_and_is_whole(capsys, days, suffix, monkeypatch):
    out = days[0].with_name(f"out{suffix}")
    command = [
        "analyze",
        *days,
        *(["--by", "day", "--min-orders", "0", "--csv"] if suffix == ".csv" else ["--plot"]),
        out,
    ]
    out.write_text("day,note\nMonday,mine")
    assert (run(capsys, *command)[0], out.read_text()) == (1, "day,note\nMonday,mine")
    out.unlink()
    assert [run(capsys, *command)[0] for _ in range(2)] == [0, 0]

    def full_disk(path, data):
        path.write_text("part")
        raise OSError(errno.ENOSPC, "No space left on device")

    good = out.read_bytes()
    monkeypatch.setattr(Path, "write_bytes", full_disk)
    status, _, err = run(capsys, *command)
    assert (status, out.name in err, out.read_bytes()) == (1, True, good)
    assert sorted(out.parent.iterdir()) == [*days, out]


def test_help_imports_nothing_slow():
    command = [sys.executable, "-X", "importtime", "-m", "orderflow_core", "analyze", "--help"]
    done = subprocess.run(
        command, capture_output=True, encoding="utf-8", errors="replace", check=True
    )
    assert "--json" in done.stdout
    assert "numpy" not in done.stderr


def test_a_console_without_greek():
    command = [sys.executable, "-m", "orderflow_core", "analyze", CASES / "untidy/signs-only.txt"]
    out = subprocess.check_output(command, env=os.environ | {"PYTHONIOENCODING": "ascii"})
    assert b"6 trades" in out


def test_book_keeps_what_the_user_changed(capsys, tmp_path):
    assert run(capsys, "book", tmp_path, "--no-build")[0] == 0
    changed, deleted = tmp_path / "chapters/index.md", tmp_path / "chapters/data/sizes.json"
    changed.write_text("mine")
    deleted.unlink()
    status, out, _ = run(capsys, "book", tmp_path, "--no-build")
    assert (status, changed.read_text(), deleted.exists()) == (0, "mine", True)
    assert out.count("Kept") == 1
    assert not (tmp_path / "_build").exists()


def test_book_says_what_to_install(capsys, tmp_path, monkeypatch):
    def missing(name):
        raise metadata.PackageNotFoundError(name)

    monkeypatch.setattr(metadata, "version", missing)
    status, _, err = run(capsys, "book", tmp_path)
    assert status == 1
    assert "pip install '.[book]'" in err
