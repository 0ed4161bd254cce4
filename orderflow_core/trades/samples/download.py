"""Where each file of the samples is published, and getting a checked copy of it."""

import os
from dataclasses import dataclass
from pathlib import Path
from urllib.parse import quote

from .._messages import printable

_GITHUB = "https://raw.githubusercontent.com"
_RETRIES, _PATIENCE = 2, 30  # Further tries at a download, and seconds of silence that end one.
_LISTING = Path(__file__).with_name("SHA256SUMS").read_text(encoding="ascii").splitlines()
SHA256 = {file: digest for digest, file in map(str.split, _LISTING)}


@dataclass(frozen=True)
class Home:
    """A folder of a public repository, at one commit."""

    repository: str
    commit: str
    folder: str
    credit: str


def _dolphindb(folder: str) -> Home:
    commit = "35282f623b8f93e596fb36fa4261ef2a76564325"
    return Home("dolphindb/Tutorials_CN", commit, folder, "Published by DolphinDB (Apache-2.0)")


# Each source, keyed by the start of its files' local paths. The first that fits counts.
HOMES = {
    "lean/": Home(
        "QuantConnect/Lean",
        "24863901deffa9ec7985e21ef8fbdb0258efb9e4",
        "Data/equity/usa/tick/",
        "Data by AlgoSeek, published by QuantConnect in Lean (Apache-2.0)",
    ),
    "signs-": Home(
        "MartinGangand/tradeflow",
        "4aa2b4d3cb9ff6db06283ed39c7f38e3d2cee117",
        "scripts/data/",
        "Published by Martin Gangand in tradeflow (MIT)",
    ),
    "china/tradeData": _dolphindb("data/DolphinDB_Python_Parser_Intro_for_Quantitative_Finance/"),
    "china/20230201": _dolphindb("data/dolphinscheduler_integration/"),
    "china/SH": _dolphindb("script/orderBookSnapshotEngine/"),
    "b3/": Home(
        "msperlin/GetHFData",
        "f02ca8d9231e6ca5e93b348ac4761dcfc2c8789c",
        "ftp files/",
        "B3's public files, kept by Marcelo Perlin in GetHFData (GPL-2)",
    ),
    "bitflyer/": Home(
        "okuyamashin/kazamidori",
        "9379721a2680371b23e74a4fa2681b09350fdc0f",
        "csv/",
        "bitFlyer's trades, recorded by Shin Okuyama (no licence stated)",
    ),
    "gmo/": Home(
        "3tomcha/gmo_sca",
        "ca83046c019dee1042bdf91062fd25433dd7885a",
        "",
        "GMO Coin's daily files, kept by 3tomcha (no licence stated)",
    ),
    "kraken/": Home(
        "Kblack0610/freqtrade_trading_attempt",
        "88762fc584f1d1fa44363b216a4012b03a04a44e",
        "user_data/data/kraken/",
        "Kraken's trades, kept by Kblack0610 (no licence stated)",
    ),
    "stockholm/": Home(
        "RS1987X/Order-flow-",
        "d2f3f2088ae2690d73bc6514402d2c2c0261399e",
        "data/",
        "Nasdaq Stockholm's trades, kept by RS1987X (no licence stated)",
    ),
    "lobster/": Home(
        "VSandwar74/LowLevelOrderbook",
        "d0a34ec284065ded434e376f092ecaa690dd9514",
        "LOBSTER_SampleFile_AMZN_2012-06-21_1/",
        "LOBSTER's public sample, kept by VSandwar74 (no licence stated)",
    ),
}


def home(file: str) -> Home:
    return next(home for start, home in HOMES.items() if file.startswith(start))


def address(file: str) -> str:
    """Our first folder is our own, and the rest of the name is the repository's."""
    at = home(file)
    return f"{_GITHUB}/{at.repository}/{at.commit}/{quote(at.folder + file.split('/', 1)[-1])}"


def fetch(file: str) -> Path:
    """The place of a checked copy of one of the samples' files."""
    import pooch  # slow to import, and only the samples need it

    url = address(file)
    if folder := os.environ.get("ORDERFLOW_DATA"):
        path = Path(folder).expanduser() / file
        advice = f"save {url} there, or unset ORDERFLOW_DATA to have it downloaded"
        if not path.is_file():
            raise FileNotFoundError(f"{printable(path)} is missing; {advice}")
        if pooch.file_hash(path) != SHA256[file]:
            raise OSError(f"{printable(path)} does not have the expected SHA-256; {advice}")
        return path
    registry = {file: f"sha256:{SHA256[file]}"}
    cache = pooch.Pooch(pooch.os_cache("orderflow"), "", registry, {file: url}, _RETRIES)
    try:
        return Path(cache.fetch(file, downloader=pooch.HTTPDownloader(timeout=_PATIENCE)))
    except (OSError, ValueError) as error:
        wrong = isinstance(error, ValueError) and "SHA256" in str(error)
        cause = "it does not have the expected SHA-256" if wrong else type(error).__name__
        raise OSError(
            f"could not download {url} ({cause}); check the network and try again, or save it as "
            f"{file} in a folder, and name the folder in the environment variable ORDERFLOW_DATA"
        ) from error
