"""Which column holds what: by a vendor's layout, by the usual names, and as the user says."""

import re
from collections.abc import Mapping, Sequence
from pathlib import PurePath

from .._messages import Log, flag, show, show_all
from .._options import ROLES, Options
from ..files.rows import REMARK
from ..files.sheets import SAMPLE_ROWS, UNUSED, Sheet
from .names import KINDS, KNOWN, find, key, usual_columns
from .sides import is_flag, is_side
from .vendor import Header, Layout, Vendor
from .vendors import TABLE, VENDORS, shape

_STAMP = r"(\w[-\w./, ]{5,20}[ T:_])?\d\d?:\d\d"
_EPOCH = r"[12]\d{9}(\d{3}){0,3}(\.\d+)?"


def recognise(name: str, sheet: Sheet, options: Options, log: Log) -> Layout:
    """The layout of a table, from its names (blank if it has none) and its first rows."""
    names = sheet.names
    vendor, guessed, side_name = _guess(sheet, options)
    if max(guessed.values(), default=0) >= len(names):
        raise ValueError(f"{len(names)} columns are too few for {vendor.name}")
    asked, spared = _asked(names, options)
    spared |= {at for role, at in guessed.items() if role in asked and asked[role] is None}
    if (side := asked.get("side")) is not None and side != guessed.get("side"):
        side_name = key(names[side])
    # A column that the user gave to one role is not guessed to have another, but a size that
    # gives the side is still the size.
    columns = {
        role: at
        for role, at in guessed.items()
        if role.removesuffix("2") not in asked
        and (at not in {*asked.values(), *spared} or (role, at) == ("size", side))
    }
    if options.infer != "lee-ready" and not _has_quotes(columns, sheet):
        columns = {role: at for role, at in columns.items() if role not in ("bid", "ask")}
    _check_twins({r: at for r, at in columns.items() if r not in vendor.columns}, names)
    columns |= {role: at for role, at in asked.items() if at is not None}

    def free() -> list[int]:
        return [at for at in range(len(names)) if at not in {*columns.values(), *spared}]

    if "time" not in {*columns, *asked}:
        columns |= _unnamed_time(free(), sheet, log)
    if "side" not in columns and not (options.infer or options.of_quotes):
        _point_to_a_side(free(), columns.get("size"), sheet, log)
    columns = _needed(columns, names, options)
    # A layout with no header has fixed columns, so the unused ones need no checks.
    unused = [] if vendor.positions and not any(names) else free()
    if options.of_quotes and {"venue", "last_venue"} & {*columns, *asked}:
        unused = []  # Those of quotes are only searched for a venue.
    _describe(names, columns, {*unused, *spared}, options, log)
    if vendor.doubt:
        log.note(vendor.doubt)
    columns |= {UNUSED + handle(names, at): at for at in unused if not vendor.others_known}
    named = re.match(vendor.file_name, PurePath(name).name)
    return Layout(sheet, vendor, columns, side_name, named.groupdict() if named else {}, log)


def _has_quotes(columns: Mapping[str, int], sheet: Sheet) -> bool:
    """Whether there is one bid and one ask, and both hold numbers."""
    found = [columns[role] for role in ("bid", "ask") if role in columns]
    keys = [key(name) for name in sheet.names]
    cells = (row[at] for row in sheet.sample for at in found)
    return sum(keys.count(keys[at]) for at in found) == 2 and all(
        re.fullmatch(r"(?i)\s*(\W?\d[\d.,e+-]*|nan|n/?a|null|-)?\s*", cell) for cell in cells
    )


def _describe(
    names: Sequence[str], columns: Mapping[str, int], others: set[int], options: Options, log: Log
) -> None:
    used = (f"{role} from {label(names, columns[role])}" for role in ROLES if role in columns)
    log.note(f"{'Quotes' if options.of_quotes else 'Fills'} take their {', '.join(used)}.")
    if left := [names[at] or at + 1 for at in sorted(others - {*columns.values()})]:
        log.note(f"Columns{' of the quotes' * options.of_quotes} not used: {show_all(left, 30)}.")


def _asked(names: Sequence[str], options: Options) -> tuple[dict[str, int | None], set[int]]:
    """The position for each role that the user gave or left empty, and those to ignore."""
    asked: dict[str, int | None] = {}
    spared = set()
    for role, name in options.columns.items():
        # With two tables, a name may be meant for the other one.
        shared = options.of_quotes and role not in ("bid", "ask")
        shared |= options.has_quotes and role == "venue"
        if name and shared and find(name, names) is None:
            continue
        several = role in ("order", "trader", "ignore") and name not in names
        parts = name.split("|", -1 if role == "ignore" else 1) if several else [name]
        found = [position(part.strip(), names, "columns") if part else None for part in parts]
        if role == "ignore":
            spared = {at for at in found if at is not None}
        else:  # A second column is the seller's.
            asked |= zip((role, f"{role}2"), found, strict=False)
    return asked, spared


def _check_twins(guessed: Mapping[str, int], names: Sequence[str]) -> None:
    plain = [name.strip().lower() for name in names]
    for role, at in guessed.items():
        if (twins := plain.count(plain[at])) > 1 and key(plain[at]) in KNOWN:
            raise ValueError(
                f"{twins} columns are named {show(names[at])}; choose one by number "
                f"with {flag('columns')}, such as '{role}={at + 1}'"
            )


def label(names: Sequence[str], at: int) -> str:
    """What to call a column in a message."""
    return f"column {show(names[at]) if names[at] else at + 1}"


def position(name: str, names: Sequence[str], option: str) -> int:
    """The position of a column that the user named in that option."""
    if (found := find(name, names)) is None:
        raise ValueError(f"there is no column {show(name)} for {flag(option)}; {_listing(names)}")
    return found


def handle(names: Sequence[str], at: int) -> str:
    """What to call a column in an option: its name if that will do, or else its number."""
    fit = re.fullmatch(r"[^,=|!']{1,40}", names[at]) and names[at].isprintable()
    return names[at].strip() if fit and find(names[at].strip(), names) == at else str(at + 1)


def _unnamed_time(free: list[int], sheet: Sheet, log: Log) -> dict[str, int]:
    """Take a column of stamps that run in order. Point to any that are less certain."""
    rows = [row for row in sheet.sample if not re.match(REMARK, row[0])]
    cells = {i: [row[i].strip() for row in rows if row[i].strip()] for i in free}
    stamps = [i for i in free if cells[i] and all(re.match(_STAMP, cell) for cell in cells[i])]
    epochs = [i for i in free if cells[i] and all(re.fullmatch(_EPOCH, cell) for cell in cells[i])]
    first = cells[stamps[0]] if len(stamps) == 1 else []
    # After an opening auction, all of the first rows may share one stamp.
    if (len({*first}) > 1 or len(first) == SAMPLE_ROWS) and sorted(first) in (first, first[::-1]):
        return {"time": stamps[0]}
    for name in (handle(sheet.names, i) for i in (*stamps, *epochs)):
        log.note(
            f"Warning: the column {show(name)} may hold the times. If so, give "
            f"{log.advice('columns', f'time={name}')}."
        )
    return {}


def _point_to_a_side(free: list[int], size: int | None, sheet: Sheet, log: Log) -> None:
    """Refuse, naming a column that looks like a side. It is not used, as it may be the maker's."""
    for i in free if size is None else [*free, size]:
        cells = {row[i].strip() for row in sheet.sample} - {""}
        negative = {cell.startswith(("-", "−")) for cell in cells}
        if i == size and len(negative) == 2:
            holds = "has both signs, which may be"
        elif len(cells) > 1 and cells != {"0", "1"} and all(map(is_side, cells)) and i != size:
            holds = "holds only buy and sell, which may be"
        elif len(cells) in (2, 3) and i != size and _may_be_sides(sheet.names[i], cells):
            holds = f"holds {show_all(sorted(cells))}, which may be"
        else:
            continue
        name = handle(sheet.names, i)
        raise ValueError(
            f"there is no side column, but {show(name)} {holds} the aggressor's side; if so, give "
            f"{log.advice('columns', f'side={name}')}, and if not, infer signs with {flag('infer')}"
        )


def _may_be_sides(name: str, values: set[str]) -> bool:
    """Whether a few values are buy and sell with a third, true and false, or types of trade."""
    if all(map(is_flag, values)) and re.search("buy|sell|maker|taker|aggress|^m$", key(name)):
        return True
    words = sum(is_side(value, words_only=True) for value in values)
    return words == 2 or key(name) in ("type", "ticktype", "tradetype")


def _guess(sheet: Sheet, options: Options) -> tuple[Vendor, Mapping[str, int], str]:
    """The vendor, the position for each role, and the name that tells how to read the side."""
    by_option = {v.option: (v, v.positions, v.side) for v in VENDORS if v.positions}
    if options.format not in (None, "table", *by_option):
        choices = show_all(["table", *by_option], 20)
        raise ValueError(f"{flag('format')} must be one of {choices}, not {show(options.format)}")
    if options.format in by_option:
        return by_option[options.format]
    names, sample, keys = sheet.names, sheet.sample, [key(name) for name in sheet.names]
    shapes = [shape(row) for row in sample]
    found = next((name for name in shapes if name and 3 * shapes.count(name) >= len(shapes)), None)
    header = Header(names, keys, sample, usual_columns(keys, sample, options), found, options)
    matching = [vendor for vendor in VENDORS if vendor.matches(header)]
    refusal = next((vendor.refusal for vendor in matching if vendor.refusal), None)
    if refusal and (options.format is None or options.of_quotes):
        raise ValueError(f"{refusal}. If they are trades, set {flag('format')} to 'table'")
    if options.of_quotes:
        matching = [vendor for vendor in matching if vendor.of_quotes]
    elif options.format == "table" or (found == "signs" and names[1:]):
        matching = []
    elif found in by_option and (not any(keys) or (len(keys) == 1 and not header.usual)):
        # If the user numbers the columns, the file is not in one of our layouts.
        if found == "signs" or "side" not in options.columns:
            return by_option[found]
        matching = []
    vendor = next(iter(matching), TABLE)
    own = {
        r: at for r, choices in vendor.columns.items() if (at := header.find(choices)) is not None
    }
    usual = {role: at for role, at in header.usual.items() if at not in own.values()}
    return vendor, usual | own, vendor.side or header.side_name


def _needed(columns: dict[str, int], names: Sequence[str], options: Options) -> dict[str, int]:
    """Check that the job's columns are there, and forget those that it does not use."""
    how = f"name columns with {flag('columns')}"
    unused = set()
    if options.of_quotes:
        if not {"time", "bid", "ask"} <= columns.keys():
            raise ValueError(f"quotes need a time, a bid and an ask, but {_listing(names)}; {how}")
        unused = {"side", "size", "price", "trader", "action", "id", "order", *KINDS}
    elif options.infer:
        if "price" not in columns:
            raise ValueError(f"inferring signs needs a price, but {_listing(names)}; {how}")
        unused.add("side")
    elif "side" not in columns:
        if "price" not in columns and {"bid", "ask"} <= columns.keys():
            raise ValueError(
                f"these are quotes, not trades; if they are trades, {how}, such as "
                f"'side=2,price=3' ({_listing(names)})"
            )
        if not columns:
            raise ValueError(
                f"this does not look like trades: there is no side column, and {_listing(names)}; "
                f"if it is, {how}, such as 'time=1,side=2'"
            )
        raise ValueError(
            f"there is no side column ({_listing(names)}); name it with {flag('columns')}, such "
            f"as 'side=2', or infer signs with {flag('infer')}: 'lee-ready', with "
            f"{flag('quotes')} unless the file has bids and asks too, or 'tick'"
        )
    return {role: at for role, at in columns.items() if role not in unused}


def _listing(names: Sequence[str]) -> str:
    return f"the columns are {show_all(names, 12)}" if any(names) else "no header was recognised"
