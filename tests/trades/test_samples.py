"""The real samples, and their download from a server on this computer."""

import hashlib
import os
import threading
from http.server import BaseHTTPRequestHandler, ThreadingHTTPServer
from pathlib import Path
from urllib.parse import urlsplit

import numpy as np
import pooch
import pytest

from orderflow_core.trades import ReadWarning, analyze, load_sample, read
from orderflow_core.trades.orders.merging import follows_within
from orderflow_core.trades.samples import download
from orderflow_core.trades.samples.catalogue import CATALOGUE

FILE, SIGNS = "signs-20240720.txt", b"1\n1\n-1\n"
real = pytest.mark.skipif(not os.environ.get("ORDERFLOW_DATA"), reason="ORDERFLOW_DATA is not set")


def acf(signs, lags):
    x = signs - signs.mean()
    return [np.mean(x[lag:] * x[:-lag]) / x.var() for lag in lags]


@real
@pytest.mark.parametrize(
    ("name", "on", "off"),
    [
        ("IBM", (88_759, 66_123, 0.399, 0.048, 0.014), (37_004, 35_198, 0.263, 0.035, 0.014)),
        ("AIG", (155_893, 85_226, 0.411, 0.051, 0.016), (49_797, 45_738, 0.416, 0.068, 0.037)),
        ("BAC", (348_172, 182_641, 0.770, 0.518, 0.140), (216_053, 180_035, 0.504, 0.208, 0.061)),
    ],
)
def test_stocks(name, on, off):
    fills, orders = load_sample(name, merge=False).table, load_sample(name).table
    for venue, expected in (("on", on), ("off", off)):
        signs = orders.filter(venue=venue)["sign"].to_numpy()
        measured = (fills.filter(venue=venue).height, len(signs), *acf(signs, [1, 10, 100]))
        assert measured == pytest.approx(expected, abs=5e-4)
    assert orders["time"].is_sorted()
    assert orders["time"].dt.day().unique().sort().to_list() == [7, 8, 9, 10, 11]
    assert orders["size"].sum() == fills["size"].sum()
    # A buy lifts the price. The autocorrelation alone would not notice flipped signs.
    assert (orders["sign"] * orders["price"].diff().sign()).mean() > 0


@real
def test_bitcoin():
    t = load_sample("BTCUSDT")
    assert (t.orders, t.buys) == (995_093, 421_116)
    expected = [0.732, 0.593, 0.288, 0.087, 0.023]
    assert acf(t.signs, 10 ** np.arange(5)) == pytest.approx(expected, abs=5e-4)


@real
@pytest.mark.parametrize(
    ("name", "trades", "buys", "orders", "rho"),
    [
        ("BITFLYER-BTC", 1_233_408, 600_844, 735_901, [0.227, 0.162, 0.051]),
        ("GMO-BTC", 156_900, 85_954, 105_679, [0.471, 0.209, 0.045]),
        ("GMO-ETH", 77_700, 49_218, 60_395, [0.522, 0.212, 0.077]),
        ("KRAKEN-BTC", 26_921, 13_009, 19_979, [0.359, 0.183, 0.048]),
        ("000001", 132_866, 56_244, 68_012, [0.432, 0.227, 0.073]),
        ("600000", 14_572, 6_685, 8_979, [0.379, 0.184, -0.010]),
        ("600519", 26_572, 12_601, 20_013, [0.111, 0.050, 0.022]),
        ("600536", 33_105, 14_357, 18_867, [0.332, 0.185, 0.038]),
        ("600761", 24_668, 12_000, 15_481, [0.426, 0.198, 0.103]),
        ("600961", 28_520, 13_309, 15_657, [0.412, 0.193, 0.028]),
        ("601825", 5_340, 3_179, 3_991, [0.572, 0.371, 0.045]),
        ("605580", 16_393, 6_672, 9_274, [0.144, 0.073, 0.024]),
        ("AMZN", 11_419, 5_904, 8_159, [0.606, 0.094, 0.026]),
        ("PETRG10", 20_031, 9_318, 13_352, [0.542, 0.239, 0.062]),
        ("VALEG3", 15_345, 8_133, 11_269, [0.597, 0.213, 0.060]),
    ],
)
def test_markets_with_true_signs_match_an_independent_measurement(name, trades, buys, orders, rho):
    t = load_sample(name)
    assert (t.trades, t.buys) == (trades, buys)
    assert abs(t.orders - orders) <= (name == "BITFLYER-BTC")  # Two references differ by one.
    assert acf(t.signs, [1, 10, 100]) == pytest.approx(rho, abs=5e-4)
    assert t.table["time"].drop_nulls().is_sorted()
    assert not [note for note in t.notes if note.startswith("Warning")]


@real
@pytest.mark.parametrize(("name", "share"), [("AMZN", 0.75), ("IBM", 0.5)])
def test_the_quotes_are_those_that_the_market_orders_met(name, share):
    """Those that stand after a fill would seldom show its price."""
    table = load_sample(name, merge=False).table.drop_nulls(["bid", "ask"])
    met = np.where(table["sign"] > 0, table["ask"], table["bid"])
    assert np.isclose(met, table["price"], rtol=1e-9).mean() > share


@real
@pytest.mark.parametrize("name", ["AMZN", "IBM", "600519", "GMO-ETH"])
def test_merge_within(name):
    usual, joined = load_sample(name).table, load_sample(name, merge_within="10ms").table
    assert joined.height == (~follows_within(usual, "10ms")).sum() < usual.height
    assert joined["size"].sum() == pytest.approx(usual["size"].sum())


@real
@pytest.mark.parametrize("name", ["000001", "600000", "600519", "600536", "601825", "605580"])
def test_without_its_order_numbers_a_chinese_stock_gets_a_range_that_holds_the_truth(name):
    fills = load_sample(name, merge=False).table.rename({"sign": "side"})
    with pytest.warns(ReadWarning):
        report = analyze(read(fills))
    (truth,) = acf(load_sample(name).signs, [1])
    assert report.acf["values"][0] < truth < report.unmerged["acf"][0]


def test_every_file_has_a_sample_and_an_address():
    used = {file for sample in CATALOGUE.values() for file in sample.files}
    assert all(sample.files for sample in CATALOGUE.values())
    assert used == set(download.store().registry)
    for file, end in {
        "b3/NEG_OPCOES_20160620.zip": "2c8789c/ftp%20files/NEG_OPCOES_20160620.zip",
        "gmo/20240701_BTC.csv": "dd7885a/20240701_BTC.csv",
        "lean/ibm/20131007_trade.zip": "efb9e4/Data/equity/usa/tick/ibm/20131007_trade.zip",
        "china/SHtrans.zip": "6564325/script/orderBookSnapshotEngine/SHtrans.zip",
    }.items():
        assert download.store().urls[file].endswith(end)


def test_the_manual_names_every_sample_and_its_home():
    manual = Path(__file__).parents[2] / "chapters/reference/trade-files.md"
    text = manual.read_text(encoding="utf-8")
    assert [name for name in CATALOGUE if f"`{name}`" not in text] == []
    homes = {"/".join(address.split("/")[3:5]) for address in download.store().urls.values()}
    assert [home for home in homes if home not in text] == []


@pytest.fixture
def server(tmp_path, monkeypatch):
    """Stands in for the public address. It promises SIGNS, and sends its ``body``."""

    class Handler(BaseHTTPRequestHandler):
        def do_GET(self):
            self.server.asked.append(self.path)
            fault = self.server.faults.pop() if self.server.faults else None
            if fault == "silence":
                self.server.over.wait(60)
                return
            self.send_response(503 if fault else 200)
            self.send_header("Content-Length", str(len(SIGNS)))
            self.end_headers()
            self.wfile.write(self.server.body)

        def log_message(self, *_):
            pass

    with ThreadingHTTPServer(("127.0.0.1", 0), Handler) as server:
        server.body, server.asked, server.faults, server.over = SIGNS, [], [], threading.Event()
        monkeypatch.setattr(pooch.core.time, "sleep", lambda seconds: None)
        monkeypatch.delenv("ORDERFLOW_DATA", raising=False)
        monkeypatch.setenv("no_proxy", "127.0.0.1")
        store = download.store()
        here = f"http://127.0.0.1:{server.server_port}{urlsplit(store.urls[FILE]).path}"
        monkeypatch.setattr(store, "path", tmp_path)
        monkeypatch.setitem(store.urls, FILE, here)
        monkeypatch.setitem(store.registry, FILE, hashlib.sha256(SIGNS).hexdigest())
        threading.Thread(target=server.serve_forever, args=(0.01,)).start()
        yield server
        server.over.set()
        server.shutdown()


def test_downloads_once(server):
    for _ in range(2):
        assert load_sample("BTCUSDT").signs.tolist() == [1, 1, -1]
    commit = "4aa2b4d3cb9ff6db06283ed39c7f38e3d2cee117"
    assert server.asked == [f"/MartinGangand/tradeflow/{commit}/scripts/data/{FILE}"]


def test_a_busy_or_silent_server_is_tried_again(server, monkeypatch):
    monkeypatch.setattr(download, "_PATIENCE", 0.5)
    server.faults = ["busy", "silence"]
    assert load_sample("BTCUSDT").orders == 3
    assert len(server.asked) == 3


@pytest.mark.parametrize(
    ("body", "cause"),
    [(b"-1\n1\n1\n", "SHA-256"), (SIGNS[:2], "could not download")],
    ids=["wrong hash", "cut connection"],
)
def test_failed_download_says_what_to_do_and_keeps_nothing(server, tmp_path, body, cause):
    server.body = body
    with pytest.raises(OSError, match=f"{cause}.*ORDERFLOW_DATA"):
        load_sample("BTCUSDT")
    assert not list(tmp_path.iterdir())
    server.body = SIGNS
    assert load_sample("BTCUSDT").orders == 3


def test_folder_is_checked_and_nothing_is_downloaded(server, tmp_path, monkeypatch):
    monkeypatch.setenv("ORDERFLOW_DATA", str(tmp_path))
    with pytest.raises(FileNotFoundError, match="unset ORDERFLOW_DATA"):
        load_sample("BTCUSDT")
    (tmp_path / FILE).write_bytes(b"1\n")
    with pytest.raises(OSError, match="SHA-256"):
        load_sample("BTCUSDT")
    (tmp_path / FILE).write_bytes(SIGNS)
    assert load_sample("btcusdt").orders == 3
    assert not server.asked


def test_unknown_name():
    with pytest.raises(ValueError, match=r"'IBM'.*not 'MSFT'"):
        load_sample("MSFT")


@real
@pytest.mark.parametrize(
    ("name", "counts", "rho"),
    [
        ("STORYTEL", (54_925, 29_149), [0.546, 0.093, 0.030]),
        ("PARADOX", (23_637, 12_166), [0.571, 0.040, 0.012]),
    ],
)
def test_stockholm(name, counts, rho):
    t = load_sample(name, merge=False)
    assert (t.trades, t.buys) == counts
    assert acf(t.signs, [1, 10, 100]) == pytest.approx(rho, abs=5e-4)
    assert "sides seem to have been inferred" in str(t)
