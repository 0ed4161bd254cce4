"""From paths to plain files: decompression, the size limit, and files of the wrong kind."""

import bz2
import gzip
import lzma
import re
import sys
import tempfile
import zipfile
import zlib
from collections.abc import Callable, Iterator
from contextlib import suppress
from io import BufferedIOBase
from pathlib import Path
from typing import IO

from .._messages import Log, printable, show

if sys.version_info >= (3, 14):
    from compression import zstd
else:
    from backports import zstd

MAX_BYTES = 16 * 10**9
_BLOCK = 2**22

_STREAMS: dict[bytes, Callable[[IO[bytes]], BufferedIOBase]] = {
    rb"\x1f\x8b": gzip.open,
    rb"BZh\d1AY": bz2.open,
    rb"\xfd7zXZ": lzma.open,
    rb"\x28\xb5\x2f\xfd|[\x50-\x5f]\x2a\x4d\x18": zstd.open,
}
_EXPORT = "and save it as CSV or Parquet"
_WRONG_KINDS = {
    rb"7z\xbc\xaf|Rar!|\x04\x22\x4d\x18|(?s:.{257})ustar": "a kind of archive that is not read; "
    "unpack it first",
    rb"DBN[\x01-\x09]": f"Databento's binary encoding; open it with databento.DBNStore, {_EXPORT}",
    rb"\x89HDF": f"an HDF5 file; load it with pandas.read_hdf or h5py, {_EXPORT}",
    rb"SQLite format": f"an SQLite database; query it with pandas.read_sql, {_EXPORT}",
    rb"\x80[\x02-\x05]": f"a Python pickle; load it if you trust it, {_EXPORT}",
    rb"\x93NUMPY": f"a NumPy array; load it with numpy.load, {_EXPORT}",
    rb"FEA1": f"an old Feather file; load it with pandas.read_feather, {_EXPORT}",
    rb"<stata_dta>|[\x71-\x73][\x01\x02]\x01\x00": "a Stata file; load it with "
    f"pandas.read_stata, {_EXPORT}",
    rb"\x00{12}\xc2\xea\x81\x60": f"a SAS file; load it with pandas.read_sas, {_EXPORT}",
    rb"RD[XAB]\d\n|X\n\x00\x00": f"an R data file; load it in R, {_EXPORT}",
    rb"%PDF": "a PDF document, not a table of trades",
    rb"(?i)\s*<(!doctype|html|\?xml)": "a web page or XML, not a table; did a download fail?",
    rb"version https://git-lfs": "a Git LFS pointer; fetch the data with 'git lfs pull'",
}
# What vendors and operating systems pack beside the trades.
_BESIDE = re.compile(r"(^|/)(\.[^./]|__MACOSX)|readme|licen[cs]e|checksum|_orderbook_", re.I)


def first_bytes(path: Path, size: int = 512) -> bytes:
    with path.open("rb") as file:
        return file.read(size)


class Unpacker:
    """Unpacks into a scratch folder, and holds all its files together to the size limit."""

    def __init__(self, scratch: Path, log: Log) -> None:
        self.scratch, self.log, self.used = scratch, log, 0

    def files(self, path: Path) -> Iterator[tuple[str, Path]]:
        """The name and place of each plain file that a path holds."""
        name = printable(path.name or path)
        if path.is_dir():
            raise ValueError(f"{name} is a folder; name the files in it")
        if not path.exists():
            raise FileNotFoundError(f"no such file: {printable(path)}")
        if not path.is_file():  # a pipe can be read only once
            with path.open("rb") as pipe:
                path = self._copy(name, pipe)
        return self._unpack(name, path, depth=0)

    def spend(self, name: str, size: float) -> None:
        self._check(name, size)
        self.used += int(size)

    def _check(self, name: str, size: float) -> None:
        if self.used + size > MAX_BYTES:
            raise ValueError(
                f"{name}: the input is over the limit of {MAX_BYTES / 1e9:g} GB after "
                "decompression; read a shorter period"
            )

    def _unpack(self, name: str, path: Path, depth: int) -> Iterator[tuple[str, Path]]:
        start = first_bytes(path)
        for pattern, kind in _WRONG_KINDS.items():
            if re.match(pattern, start):
                raise ValueError(f"{name} is {kind}")
        packed = any(re.match(magic, start) for magic in (rb"PK[\x03\x05]", *_STREAMS))
        if (size := _workbook_size(path) if start.startswith(b"PK") else 0) or not packed:
            self.spend(name, size or path.stat().st_size)
            yield name, path
            return
        if depth == 2:
            raise ValueError(f"{name} holds archives within archives; unpack it first")
        try:
            for member, plain in self._members(name, path, start):
                yield from self._unpack(member, plain, depth + 1)
                plain.unlink()
        except (
            EOFError,
            OSError,
            zipfile.BadZipFile,
            zlib.error,
            lzma.LZMAError,
            zstd.ZstdError,
        ) as error:
            if getattr(error, "errno", None) not in (None, 22):  # the disk's fault, not the file's
                raise
            raise ValueError(
                f"{name} is a truncated or damaged archive; download it again"
            ) from error
        except RuntimeError as error:  # also NotImplementedError
            raise ValueError(
                f"{name} is encrypted or compressed by an unusual method; unpack it first"
            ) from error

    def _members(self, name: str, path: Path, start: bytes) -> Iterator[tuple[str, Path]]:
        for magic, opener in _STREAMS.items():
            if re.match(magic, start):
                with path.open("rb") as packed, opener(packed) as stream:
                    plain = self._copy(name, stream, lambda: packed.tell() / path.stat().st_size)
                yield name, plain
                return
        with zipfile.ZipFile(path) as archive:
            members = []
            for member in archive.infolist():
                if _BESIDE.search(member.filename):
                    self.log.note(f"Left out {show(member.filename)} of {name}.")
                elif not member.is_dir():
                    members.append(member)
            if not members:
                raise ValueError(f"{name} is an archive with no trade file in it")
            self._check(name, sum(member.file_size for member in members))
            for member in sorted(members, key=lambda member: _natural(member.filename)):
                with archive.open(member) as content:
                    plain = self._copy(name, content)
                yield (f"{name}/{printable(member.filename)}" if members[1:] else name), plain

    def _copy(
        self, name: str, stream: IO[bytes] | BufferedIOBase, done: Callable[[], float] = lambda: 1
    ) -> Path:
        """Write a stream to a file. ``done`` gives the share of it that has been read."""
        with tempfile.NamedTemporaryFile(dir=self.scratch, delete=False) as plain:
            while block := stream.read(_BLOCK):
                plain.write(block)
                self._check(name, plain.tell())
                # A stream does not declare its size, so refuse early one that is heading for
                # well over the limit.
                if plain.tell() > MAX_BYTES / 100:
                    self._check(name, plain.tell() / done() / 1.5)
        return Path(plain.name)


def _workbook_size(path: Path) -> int:
    """The unpacked size of a zip that is a spreadsheet, and otherwise 0."""
    with suppress(zipfile.BadZipFile), zipfile.ZipFile(path) as archive:
        if {"[Content_Types].xml", "content.xml"} & set(archive.namelist()):
            return 1 + sum(member.file_size for member in archive.infolist())
    return 0


def _natural(name: str) -> str:
    """A sort key that puts day2 before day10."""
    return re.sub(r"\d+", lambda digits: digits[0].zfill(20), name)
