"""A sample by its name."""

from dataclasses import replace

from .._messages import show, show_all
from .._options import Options
from ..orders.result import Trades
from .catalogue import CATALOGUE
from .download import fetch


def load_sample(name: str, merge: bool = True, *, merge_within: str | None = None) -> Trades:
    """Load a sample of real trades.

    The files are taken from the folder that the environment variable ``ORDERFLOW_DATA`` names.
    If it is not set they are downloaded once, to the user's cache. Either way their SHA-256 is
    checked. The first of the result's notes says whose data it is.

    Parameters
    ----------
    name : str
        Such as ``"BITFLYER-BTC"``, ``"600519"``, ``"PETRG10"`` or ``"IBM"``. The manual's page on
        trade files lists them all.
    merge : bool
        Make one market order of the fills that belong together, as ``read`` does.
    merge_within : str, optional
        Also join market orders of one sign that follow within this gap, such as ``"1ms"``.

    Raises
    ------
    OSError
        If a file is neither at hand nor can be downloaded, or is not the expected one.

    Examples
    --------
    >>> load_sample("IBM").orders  # doctest: +SKIP
    101321
    """
    if not isinstance(name, str) or name.upper() not in CATALOGUE:
        names = show_all(CATALOGUE, len(CATALOGUE))
        raise ValueError(f"name must be one of {names}, not {show(name)}")
    sample = CATALOGUE[name.upper()]
    Options(bool(merge), merge_within)  # Refuse a wrong request before the download.
    paths = list(map(fetch, sample.files))
    found = sample.reader(paths, merge=bool(merge), merge_within=merge_within)
    notes = (f"{sample.credit}.", *found.notes)
    return replace(found, source=f"{name.upper()}, {sample.what}", notes=notes)
