"""From a path to plain files, within the limit on size."""

import re
import tempfile
import zipfile
from collections.abc import Callable, Iterator
from pathlib import Path
from typing import IO

from xopen import xopen

from .._messages import Log, Refusal, printable, show

MAX_BYTES = 16 * 10**9
# What vendors and operating systems pack beside the trades.
_BESIDE = re.compile(r"(^|/)(\.[^./]|__MACOSX)|readme|licen[cs]e|checksum|_orderbook_", re.I)


def first_bytes(path: Path, size: int = 512) -> bytes:
    with path.open("rb") as file:
        return file.read(size)


class Unpacker:
    """Unpacks into a scratch folder, and holds all its files together to the limit."""

    def __init__(self, scratch: Path, log: Log) -> None:
        self.scratch, self.log, self.used = scratch, log, 0

    def check(self, size: float) -> None:
        if self.used + size > MAX_BYTES:
            limit = f"{MAX_BYTES / 1e9:g} GB after decompression"
            raise Refusal(f"the input is over the limit of {limit}; read a shorter period")

    def spend(self, size: int) -> None:
        self.check(size)
        self.used += size

    def files(self, path: Path) -> list[tuple[str, Path]]:
        """Each plain file that a path holds, with what to add to the path's name."""
        if path.is_dir():
            raise Refusal("this is a folder; name the files in it")
        if not path.is_file():  # A pipe can be read only once.
            with path.open("rb") as pipe:
                path = self._copy(pipe)
        try:
            return list(self._unpack("", path, depth=0))
        except Exception as error:  # Each decompressor has errors of its own.
            if isinstance(error, Refusal) or getattr(error, "errno", None) not in (None, 22):
                raise
            raise Refusal("this is a truncated, damaged or encrypted archive") from error

    def _unpack(self, name: str, path: Path, depth: int) -> Iterator[tuple[str, Path]]:
        if depth > 2:
            raise Refusal("this holds archives within archives; unpack it first")
        size = path.stat().st_size
        if first_bytes(path).startswith((b"PK\3\4", b"PK\5\6")):
            yield from self._unzip(name, path, depth)
            return
        # Opened by its number, a file has no suffix to mislead xopen, which then reads its start.
        with path.open("rb") as named, open(named.fileno(), "rb", closefd=False) as packed:
            stream = xopen(packed, "rb", threads=0)
            if stream is packed:
                self.spend(size)
                yield name, path
            else:
                plain = self._copy(stream, lambda: packed.tell() / size)
                yield from self._unpack(name, plain, depth + 1)

    def _unzip(self, name: str, path: Path, depth: int) -> Iterator[tuple[str, Path]]:
        with zipfile.ZipFile(path) as archive:
            sizes = {m.filename: m.file_size for m in archive.infolist() if not m.is_dir()}
            if {"[Content_Types].xml", "content.xml"} & sizes.keys():  # a workbook
                self.spend(sum(sizes.values()))
                yield name, path
                return
            for member in filter(_BESIDE.search, list(sizes)):
                self.log.note(f"Left out {show(member)} of an archive.")
                del sizes[member]
            if not sizes:
                raise Refusal("this is an archive with no trade file in it")
            self.check(sum(sizes.values()))
            # Padding the numbers puts day2 before day10.
            for member in sorted(sizes, key=lambda m: re.sub(r"\d+", lambda n: n[0].zfill(20), m)):
                with archive.open(member) as content:
                    inner = f"{name}/{printable(member)}" if len(sizes) > 1 else name
                    yield from self._unpack(inner, self._copy(content), depth + 1)

    def _copy(self, stream: IO[bytes], done: Callable[[], float] = lambda: 1) -> Path:
        """Write a stream to a file. `done` gives the fraction of it that has been read."""
        with tempfile.NamedTemporaryFile(dir=self.scratch, delete=False) as plain:
            while block := stream.read(2**22):
                plain.write(block)
                # A stream does not declare its size, so refuse early one that is heading for
                # well over the limit.
                heading = plain.tell() / done() / 1.5 if plain.tell() > MAX_BYTES / 100 else 0
                self.check(max(plain.tell(), heading))
        return Path(plain.name)
