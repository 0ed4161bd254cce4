"""Writing a file so that it is whole or absent."""

import os
import shutil
from pathlib import Path


def write_whole(path: Path, data: bytes, mode: int = 0o666) -> None:
    """A full disk or an interruption leaves `path` as it was. Missing folders are made.

    A new file gets `mode`. One that is replaced keeps its own, and any link to it.
    """
    target = path.resolve()
    draft = target.with_name(f".{os.urandom(6).hex()}.part")
    try:
        target.parent.mkdir(parents=True, exist_ok=True)
        draft.touch(mode)
        try:
            if target.exists():
                shutil.copymode(target, draft)
            draft.write_bytes(data)
            draft.replace(target)
        finally:
            draft.unlink(missing_ok=True)
    except OSError as error:  # A failed write names no file, or only the draft.
        raise OSError(error.errno, error.strerror, str(path)) from None
