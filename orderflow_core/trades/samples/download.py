"""Getting a checked copy of a sample's file. registry.txt says where each is published."""

import os
from functools import cache
from pathlib import Path
from typing import Any

from .._messages import printable

_RETRIES, _PATIENCE = 2, 30  # Further tries at a download, and seconds of silence that end one.


@cache
def store() -> Any:
    """The pooch that has every file's hash in its ``registry``, and its address in ``urls``."""
    import pooch  # slow to import, and only the samples need it

    files = pooch.Pooch(pooch.os_cache("orderflow"), "", retry_if_failed=_RETRIES)
    files.load_registry(Path(__file__).with_name("registry.txt"))
    return files


def fetch(file: str) -> Path:
    """The place of a checked copy of one of the samples' files."""
    import pooch

    url = store().urls[file]
    if folder := os.environ.get("ORDERFLOW_DATA"):
        path = Path(folder).expanduser() / file
        advice = f"save {url} there, or unset ORDERFLOW_DATA to have it downloaded"
        if not path.is_file():
            raise FileNotFoundError(f"{printable(path)} is missing; {advice}")
        if pooch.file_hash(path) != store().registry[file]:
            raise OSError(f"{printable(path)} does not have the expected SHA-256; {advice}")
        return path
    try:
        return Path(store().fetch(file, downloader=pooch.HTTPDownloader(timeout=_PATIENCE)))
    except (OSError, ValueError) as error:
        wrong = isinstance(error, ValueError) and "SHA256" in str(error)
        cause = "it does not have the expected SHA-256" if wrong else type(error).__name__
        raise OSError(
            f"could not download {url} ({cause}); check the network and try again, or save it as "
            f"{file} in a folder, and name the folder in the environment variable ORDERFLOW_DATA"
        ) from error
