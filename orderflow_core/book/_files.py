"""Writing a file so that it is whole or absent."""

import os
from pathlib import Path


def write_whole(path: Path, data: bytes, mode: int = 0o666) -> None:
    """A full disk or an interruption leaves `path` as it was. Missing folders are made."""
    path.parent.mkdir(parents=True, exist_ok=True)
    draft = path.with_name(f".{os.urandom(6).hex()}.part")
    try:
        draft.touch(mode)
        draft.write_bytes(data)
        draft.replace(path)
    except OSError as error:  # A failed write names no file, or only the draft.
        raise OSError(error.errno, error.strerror, str(path)) from None
    finally:
        draft.unlink(missing_ok=True)
