"""Which column holds what: by a vendor's layout, by the usual names, and as the user says."""

import re
from collections.abc import Mapping, Sequence
from pathlib import PurePath

from .._messages import Log, Refusal, flag, show, show_all
from .._options import Options
from ..files.rows import REMARK
from ..files.sheets import SAMPLE_ROWS, Sheet
from .names import KNOWN, find, key, usual_columns
from .vendor import Header, Layout, Vendor
from .vendors import TABLE, shape

_STAMP = r"(\w[-\w./, ]{5,20}[ T:_])?\d\d?:\d\d.*"
_EPOCH = r"[12]\d{9}(\d{3}){0,3}(\.\d+)?"
_IGNORED = "ignore"  # With a position after it, the role of a column that the user spares.


def recognise(
    name: str, sheet: Sheet, vendors: Sequence[Vendor], options: Options, log: Log
) -> Layout:
    """The layout of a table, from its names (blank if it has none) and its first rows."""
    names, asked = sheet.names, _asked(sheet.names, options)
    vendor, guessed, side_name = _guess(sheet, vendors, options, log)
    if max(guessed.values(), default=0) >= len(names):
        raise Refusal(f"{len(names)} columns are too few for {vendor.name}")
    if (side := asked.get("side")) is not None and side != guessed.get("side"):
        side_name = key(names[side])
    columns = {role: at for role, at in asked.items() if at is not None}
    plain = [name.strip().lower() for name in names]
    for role, at in guessed.items():
        if asked.get(role, at) is None:
            columns[f"{_IGNORED}{at}"] = at
        # A column that the user gave to one role has no other, but a signed size is still a size.
        elif role.removesuffix("2") not in asked and (
            at not in asked.values() or (role, at) == ("size", side)
        ):
            columns[role] = at
            twins = plain.count(plain[at]) > 1 and key(plain[at]) in KNOWN
            if twins and role not in (*vendor.columns, "bid", "ask"):
                way = log.way("for the first", "columns", f"{role}={at + 1}")
                raise Refusal(f"several columns are named {show(names[at])}", way, code="twins")
    if "time" not in {*columns, *asked}:
        columns |= _unnamed_time(sheet, free(sheet, columns), log)
    if "time" not in asked and _has_split_clock(sheet, columns):
        recipe = "join them as in the recipe on the manual's page on trade files"
        log.refuse("time", f"hours, minutes and seconds have a column each; {recipe}")
    named = re.match(vendor.file_name, PurePath(name).name)
    return Layout(
        sheet, vendor, columns, side_name, named.groupdict() if named else {}, options, log
    )


def _guess(
    sheet: Sheet, vendors: Sequence[Vendor], options: Options, log: Log
) -> tuple[Vendor, Mapping[str, int], str]:
    """The vendor, the position for each role, and the name that tells how to read the side."""
    headless = {v.option: (v, v.positions, v.side) for v in vendors if v.positions}
    if options.format in headless:
        return headless[options.format]
    names, sample, keys = sheet.names, sheet.sample, [key(name) for name in sheet.names]
    shapes = [shape(row) for row in sample]
    found = next((name for name in shapes if name and 3 * shapes.count(name) >= len(shapes)), None)
    header = Header(names, keys, sample, usual_columns(keys, sample), found)
    plain = options.format == "table" or (found == "signs" and names[1:])
    if not plain and found in headless and not any(keys if keys[1:] else header.usual):
        if found == "signs" or "side" not in options.columns:
            return headless[found]
        plain = True  # If the user numbers the columns, the file is in none of our layouts.
    vendor = next((v for v in vendors if not plain and v.matches(header)), TABLE)
    if vendor.refusal:
        log.refuse("layout", vendor.refusal)
    own = {r: at for r, usual in vendor.columns.items() if (at := header.find(usual)) is not None}
    usual = {role: at for role, at in header.usual.items() if at not in own.values()}
    return vendor, usual | own, vendor.side or header.side_name


def _asked(names: Sequence[str], options: Options) -> dict[str, int | None]:
    """The position for each role that the user gave, or None for one that is left empty."""
    asked: dict[str, int | None] = {}
    for role, name in options.columns.items():
        several = role in ("order", "trader", _IGNORED) and name not in names
        parts = name.split("|") if several else [name]
        found = [position(part.strip(), names, "columns") if part else None for part in parts]
        # A second column is the seller's.
        roles = [f"{role}{at}" for at in found] if role == _IGNORED else [role, f"{role}2"]
        asked |= zip(roles, found, strict=False)
    return asked


def _unnamed_time(sheet: Sheet, places: list[int], log: Log) -> dict[str, int]:
    """Take the one column of stamps that run in order. Ask about any that are less certain."""
    rows = [row for row in sheet.sample if not re.match(REMARK, row[0])]
    cells = {i: [row[i].strip() for row in rows if row[i].strip()] for i in places}
    stamps, epochs = (
        [i for i in places if cells[i] and all(re.fullmatch(form, cell) for cell in cells[i])]
        for form in (_STAMP, _EPOCH)
    )
    first = cells[stamps[0]] if len(stamps) == 1 else []
    # After an opening auction, all of the first rows may share one stamp.
    if (len({*first}) > 1 or len(first) == SAMPLE_ROWS) and sorted(first) in (first, first[::-1]):
        return {"time": stamps[0]}
    for name in (handle(sheet.names, i) for i in (*stamps, *epochs) if len({*cells[i]}) > 1):
        cause = f"the column {show(name)} may hold the times, which merging needs"
        log.refuse("time", cause, log.way("if so", "columns", f"time={name}"))
    return {}


def _has_split_clock(sheet: Sheet, columns: Mapping[str, int]) -> bool:
    """Whether the time of day is in three columns, and in no other."""
    keys = [key(name).removesuffix("s") for name in sheet.names]
    timed = "time" in columns and keys[columns["time"]] != "second"
    stamped = "date" in columns and ":" in sheet.sample[0][columns["date"]]
    return {"hour", "minute", "second"} <= {*keys} and not (timed or stamped)


def free(sheet: Sheet, columns: Mapping[str, int]) -> list[int]:
    """The positions that have no role, and that the user has not spared the checks."""
    return sorted({*range(len(sheet.names))} - {*columns.values()})


def used(layout: Layout) -> dict[str, int]:
    return {role: at for role, at in layout.columns.items() if not role.startswith(_IGNORED)}


def position(name: str, names: Sequence[str], option: str) -> int:
    """The position of a column that the user named in that option."""
    if (found := find(name, names)) is None:
        cause = f"there is no column {show(name)} for {flag(option)}; {listing(names)}"
        raise Refusal(cause, code="no column")
    return found


def handle(names: Sequence[str], at: int) -> str:
    """What to call a column in an option: its name if that will do, or else its number."""
    fit = re.fullmatch(r"[^,=|!']{1,40}", names[at]) and names[at].isprintable()
    return names[at].strip() if fit and find(names[at].strip(), names) == at else str(at + 1)


def listing(names: Sequence[str]) -> str:
    return f"the columns are {show_all(names, 12)}" if any(names) else "no header was recognised"
