"""Text in any encoding, turned into UTF-8 once so that all of it takes the fast path."""

import codecs
import re
from collections.abc import Iterator
from pathlib import Path

from .._messages import Log, flag
from .archives import first_bytes

_BLOCK = 2**18
_MARKS = {  # the mark of UTF-32 starts with that of UTF-16, so it comes first
    codecs.BOM_UTF32_LE: "utf-32",
    codecs.BOM_UTF32_BE: "utf-32",
    codecs.BOM_UTF16_LE: "utf-16",
    codecs.BOM_UTF16_BE: "utf-16",
}
_LIKELY = ["cp1252", "gb18030", "shift_jis", "euc_kr", "big5", "cp1251"]


def as_utf8(path: Path, copy: Path, given: str | None, log: Log) -> tuple[Path, str]:
    """The file or its copy, and what to try if its names cannot be recognised.

    Raises UnicodeError if the encoding does not fit.
    """
    start, hint = first_bytes(path, 2**16), ""
    encoding = codecs.lookup(given or _encoding(start)).name
    head = start.decode(encoding, "replace")
    if len(re.findall(r"[\x00-\x08\x0e-\x19]", head)) > 2 + len(head) / 20:
        raise ValueError(
            "this is binary data of no known kind; export the trades as CSV or Parquet"
        )
    if encoding != "utf-8":
        log.note(f"The text is read as {encoding}.")
        text = blocks(path, encoding)
    elif _is_utf8(path):
        return path, hint
    elif given:
        raise UnicodeError
    else:
        log.note(
            "The text is not all UTF-8, so Windows-1252 is assumed. If names look wrong, "
            f"give {flag('encoding')}."
        )
        text, hint = _mended(path), _hint(start, log)
    with copy.open("w", encoding="utf-8", newline="") as file:
        file.writelines(text)
    return copy, hint


def blocks(path: Path, encoding: str = "utf-8") -> Iterator[str]:
    with path.open("rb") as file:
        yield from codecs.iterdecode(iter(lambda: file.read(_BLOCK), b""), encoding)


def _is_utf8(path: Path) -> bool:
    try:
        for _ in blocks(path):
            pass
    except UnicodeError:
        return False
    return True


def _encoding(start: bytes) -> str:
    for mark, encoding in _MARKS.items():
        if start.startswith(mark):
            return encoding
    for encoding, high, low in (("utf-16-le", 1, 0), ("utf-16-be", 0, 1)):
        if start[high::2].count(0) > len(start) / 3 > 10 * start[low::2].count(0):
            return encoding
    return "utf-8"


def _mended(path: Path) -> Iterator[str]:
    """Read the bytes that are not UTF-8 as Windows-1252, which keeps different names apart."""

    def legacy(run: re.Match[str]) -> str:
        return run[0].encode(errors="surrogateescape").decode("cp1252", "backslashreplace")

    with path.open("rb") as file:
        rest = b""  # The start of a character that the last block cut.
        while data := rest + file.read(_BLOCK):
            valid, used = codecs.utf_8_decode(data, "ignore", data == rest)
            block, rest = data[:used], data[used:]
            if valid.isascii():  # No accents are in UTF-8, so recode it whole.
                yield block.decode("cp1252", "backslashreplace")
            else:
                yield re.sub("[\udc80-\udcff]+", legacy, block.decode(errors="surrogateescape"))


def _hint(start: bytes, log: Log) -> str:
    """Western text has accents here and there. Whole words of them are another script."""
    if not re.search(rb"[\x80-\xff]{4}", start):
        return ""
    from charset_normalizer import from_bytes

    best = from_bytes(start.rpartition(b"\n")[0] or start, cp_isolation=_LIKELY).best()
    if best is None or best.encoding == "cp1252":
        return ""
    return f"the text seems to be in another encoding; try {log.advice('encoding', best.encoding)}"
