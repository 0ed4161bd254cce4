"""Bytes to text, and workbooks to cells. The homework reads its answers with these too."""

from collections.abc import Sequence

import polars as pl

WESTERN = ("utf-8", "utf-8-sig", "utf-16", "utf-16-le", "utf-16-be", "utf-32", "cp1252")
WORKBOOK = (b"PK\3\4", b"\xd0\xcf\x11\xe0")  # The first bytes of the newer kinds, and of .xls.


def encoding_of(data: bytes, among: Sequence[str] = (*WESTERN, "gb18030")) -> str | None:
    """The likeliest of a few encodings, or None for binary data.

    With a free choice, a few accents or a € are too often taken for letters of another language.
    """
    import chardet

    return chardet.detect(data, include_encodings=among, max_bytes=len(data) + 1)["encoding"]


def workbook_sheets(data: bytes) -> list[pl.DataFrame]:
    """The cells of each sheet that has any, as text."""
    import fastexcel

    def cells(name: str) -> pl.DataFrame:
        text, numbers = (
            book.load_sheet(name, header_row=None, skip_rows=0, dtypes=kind).to_polars()
            for kind in ("string", "float")
        )
        return pl.DataFrame(list(map(_unrounded, text, numbers)))

    try:
        book = fastexcel.read_excel(data)
        return [sheet for sheet in map(cells, book.sheet_names) if sheet.height]
    except fastexcel.FastExcelError as error:
        raise ValueError("this is not a workbook that can be read; save it as CSV") from error


def _unrounded(text: pl.Series, numbers: pl.Series) -> pl.Series:
    """As text, a number comes with only nine decimals. Restore the 15 digits that Excel shows."""
    exact = numbers.round_sig_figs(15)
    rounded = (text.cast(pl.Float64, strict=False) != exact) & (numbers % 1 != 0)
    return exact.cast(pl.String).zip_with(rounded.fill_null(False), text)
