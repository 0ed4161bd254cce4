"""Times to the nanosecond: epochs in any unit, ISO and local dates, and times of day."""

import re
from contextlib import suppress
from datetime import datetime
from typing import cast

import polars as pl

from .._messages import BadCell, flag, reject, show
from .._options import DATE_ORDERS, UNITS
from ..files.sheets import trim
from .vendor import Layout

DATETIME, DURATION = pl.Datetime("ns"), pl.Duration("ns")
SECOND = 10**9
DAY = 86_400 * SECOND
# From 1985 to 2099. Units differ a thousandfold, so a stamp can fit in only one.
_EPOCH = (473_385_600 * SECOND, 4_102_444_800 * SECOND)
_MANY_MINUTES = 15  # Counts of seconds look like HHMMSS in this many minutes once in 2,000 times.
_SERIAL_1970 = 25_569
SERIALS = (30_000, 70_000)  # a spreadsheet's day numbers, from 1982 to 2091

_STAMP = r"""(?x)^
    (?: (?:(?:mon|tue|wed|thu|fri|sat|sun)[a-z]*,?\s+)?
        (?<date> \d{8} | \d{1,2}[a-z]{3}(?:\d{4}|\d\d)
          | (?:\d{1,4}|[a-z]{3,9}) [-/.\s]+ (?:\d{1,2}|[a-z]{3,9}) [-/.,\s]+ \d{1,4} )
        (?: [-td_,:\s]+ | $ ) )?
    (?: (?:0\sdays\s)? (?<hour>\d{1,2}) : (?<minute>[0-5]\d)
        (?: : (?<second>[0-5]\d) (?: [.,] (?<fraction>\d+) | : (?<milli>\d{3}) )? )?
        \s* (?<half>[ap]m)?
        \s* (?<zone> z | utc | gmt )?
        (?: (?<east>[-+]) (?<hours>\d{1,2}?) :? (?<minutes>[0-5]\d)? )?
        (?: \s (?:utc|[a-z]{1,3}t) )? )?
$"""


def _reject_unreadable(bad: pl.Series, cells: pl.Series, layout: Layout) -> None:
    way = layout.log.way("to leave the column out", "columns", f"{cells.name}=")
    reject(
        bad, cells, f"cannot read the {cells.name} {{}}; write it like 2024-03-01 09:30:00.25", way
    )


def times(cells: pl.Series, unit: str | None, layout: Layout) -> pl.Series:
    """A Datetime where there are dates, a Duration for times of day, or else bare numbers."""
    typed = cells.dtype.is_temporal() or cells.dtype.is_integer()
    text = cells if typed else trim(cells).replace("", None)
    reject(text.is_null(), cells, f"the {cells.name} is missing")
    if cells.dtype in (pl.Time, pl.Duration):
        return cells.cast(DURATION)
    if cells.dtype.is_temporal():
        reject(~cells.dt.year().is_between(1700, 2200), cells, "the time {} is out of range")
        return cells.cast(DATETIME)  # This turns a time with a zone into UTC.
    compact = r"^(19|20)\d\d(0[1-9]|1[012])[0-3]\d(\.0)?$"
    if not unit and all(trim(part).str.contains(compact).all() for part in (text[:1], text)):
        return _from_dates(trim(text).str.head(8), layout)
    if typed:
        return _from_numbers(cells, None, unit, layout)
    start = text.head(99)
    numeric = start.str.contains(r"^[-+]?\d([\d.,]|\s\d{3}\b)*([eE][-+]?\d+)?$")
    if 2 * (numeric & ~start.str.contains(r"^\d+\.\d\d?\.\d+$")).sum() < len(start):
        return _from_text(text, layout)
    if not (whole := text.cast(pl.Int64, strict=False)).has_nulls():
        return _from_numbers(whole, None, unit, layout)
    for thousands, decimal in (",.", ".,"):
        groups = rf"^\d{{1,3}}([{thousands}]\d{{3}})+([{thousands}]\d{{3}}|[{decimal}]\d+)$"
        if text.str.contains(groups).any():
            text = text.str.replace_all(thousands, "", literal=True)
    text = text.str.replace_all(r"\s", "").str.replace(",", ".", literal=True)
    rounded = text.str.contains(r"^\d(\.\d{1,7})?[eE]\+?(0?9|1\d)$")
    if rounded.all() and cells.dtype == pl.String:
        reject(rounded, cells, "a spreadsheet has rounded the time {}; use the original file")
    # A float has too few digits for nanoseconds since 1970.
    exact = pl.lit(text.cast(pl.Decimal(38, 9), strict=False).to_physical())
    whole, billionths = pl.select(time=exact // SECOND, rest=exact % SECOND).cast(
        pl.Int64, strict=False
    )
    _reject_unreadable(whole.is_null(), cells, layout)
    return _from_numbers(whole, billionths if billionths.max() else None, unit, layout)


def unpacked(digits: pl.Series) -> pl.Series | None:
    """Times of day from the digits HHMMSS and nine more, or None if any is not such a time."""
    hours, minutes = digits // (10**4 * SECOND), digits // (100 * SECOND) % 100
    rest = digits % (100 * SECOND)
    if not (hours.is_between(0, 23) & (minutes < 60) & (rest < 60 * SECOND)).all():
        return None
    return ((60 * hours + minutes) * 60 * SECOND + rest).cast(DURATION)


def _from_numbers(
    whole: pl.Series, billionths: pl.Series | None, unit: str | None, layout: Layout
) -> pl.Series:
    """Read numbers that come as their whole parts and, if they have them, their fractions."""

    def nanoseconds(of: pl.Series, unit: str) -> pl.Series:
        scaled = of.cast(pl.Int64) * UNITS[unit]
        return scaled if billionths is None else scaled + billionths * UNITS[unit] // SECOND

    low, high, see = cast(int, whole.min()), cast(int, whole.max()), f"see {flag('time_unit')}"
    if max(high, -low) > 9 * 10**18 // UNITS[unit or "ns"]:
        reject(whole == max(low, high, key=abs), whole, f"the time {{}} is out of range; {see}")
    windows = {u: (_EPOCH[0] // size, _EPOCH[1] // size) for u, size in UNITS.items()}
    unit = unit or next((u for u, (a, b) in windows.items() if a <= low and high <= b), None)
    if unit:
        stamps, dated = nanoseconds(whole, unit), high * UNITS[unit] > 366 * DAY
        # A count of seconds since midnight stays under a day, and often ends in 60 to 99.
        packed = None if dated else unpacked(stamps)
        if packed is not None and (
            low * UNITS[unit] > DAY or packed.dt.total_minutes().n_unique() >= _MANY_MINUTES
        ):
            layout.log.note("Times are hours, minutes and seconds: 93000 is 09:30:00.")
            return packed
        layout.log.note(f"Times are in {unit}{' since 1970, in UTC' if dated else ''}.")
        return stamps.cast(DATETIME if dated else DURATION)
    whole = whole.cast(pl.Int64)
    readings = [nanoseconds(whole.set(~whole.is_between(*w), None), u) for u, w in windows.items()]
    stamps = pl.select(pl.coalesce(readings)).to_series()
    if 2 * stamps.count() < len(whole):
        serial = SERIALS[0] <= low <= high <= SERIALS[1] or low == high == 0
        if serial and billionths is not None and _are_parts_of_a_day(billionths):
            stamps = _from_serials(whole + billionths / SECOND, layout)
            return stamps if high else stamps - stamps.dt.truncate("1d")
        layout.log.note(f"Times are numbers of no known unit, which {flag('time_unit')} can give.")
        return whole if billionths is None else whole + billionths / SECOND
    reject(stamps.is_null(), whole, f"the time {{}} is not a date like the others; {see}")
    layout.log.note("Times count from 1970, in UTC, and their unit changes within the file.")
    return stamps.cast(DATETIME)


def _are_parts_of_a_day(billionths: pl.Series) -> bool:
    """A spreadsheet's days have long fractions, which come to whole seconds or milliseconds."""
    ms = billionths.unique() * (86_400_000 / SECOND)
    seconds = ((ms / 1000 - (ms / 1000).round()).abs() < 1e-3).all()
    # A billionth of a day is 0.09 ms, so one fraction in five passes this by chance.
    milliseconds = len(ms) >= 10 and ((ms - ms.round()).abs() < 0.1).all()
    return (seconds or milliseconds) and (billionths % 1000 > 0).any()


def _from_text(text: pl.Series, layout: Layout) -> pl.Series:
    # The two commonest forms need no regular expression, and read ten times faster without.
    first, stamps = text[0], None
    if first[4:5] == "-" and first[10:11] in ("T", " ") and text.str.contains("^(19|20)").all():
        form = f"%Y-%m-%d{first[10]}%H:%M:%S%.f{'Z' if first.endswith('Z') else ''}"
        stamps = text.str.to_datetime(form, time_unit="ns", strict=False, cache=False)
    elif ":" in first[1:3] and text.str.contains(r"^[0-9]+(:[0-5][0-9]){2}(\.[0-9]+)?$").all():
        stamps = text.str.to_time("%H:%M:%S%.f", strict=False, cache=False).cast(DURATION)
    if stamps is not None and not stamps.has_nulls():
        return stamps

    def field(name: str) -> pl.Expr:
        return pl.col(name).cast(pl.Int64, strict=False).fill_null(0)

    plain = text.str.normalize("NFKC").str.to_lowercase()
    plain = plain.str.replace(r"^(\d{8})[ t](\d\d)(\d\d)(\d\d)", "$1 $2:$3:$4")
    plain = plain.str.replace(r"^(\d{4})年(\d+)月(\d+)日 ?", "$1-$2-$3 ")
    plain = plain.str.replace(r"^(.+) (\d+:.+) (\d{4})$", "$1 $3 $2")  # Unix puts the year last.
    parts = plain.str.extract_groups(_STAMP).struct.unnest()
    hour = pl.when(pl.col("half").is_null()).then(field("hour")).otherwise(field("hour") % 12)
    hour += 12 * pl.col("half").eq_missing("pm").cast(pl.Int64)
    offset = (60 * field("hours") + field("minutes")) * (pl.col("east") + "1").cast(pl.Int64)
    fraction = pl.coalesce("fraction", "milli", pl.lit("")).str.pad_end(9, "0").str.head(9)
    of_day, zoned, bad = parts.select(
        of_day=((60 * hour + field("minute") - offset.fill_null(0)) * 60 + field("second")) * SECOND
        + fraction.cast(pl.Int64, strict=False),
        zoned=pl.coalesce("zone", "east").is_not_null(),
        bad=pl.coalesce("date", "hour").is_null() | (field("hour") > 23),
    )
    _reject_unreadable(bad | of_day.is_null(), text, layout)
    dated = parts["date"].is_not_null()
    reject(dated != dated[0], text, "some times have a date and others not, such as {}")
    reject(zoned != zoned[0], text, "some times have a time zone and others not, such as {}")
    if not dated[0]:
        return of_day.cast(DURATION)
    return _from_dates(parts["date"].alias(text.name), layout) + of_day.cast(DURATION)


def days(cells: pl.Series, layout: Layout) -> pl.Series:
    """A column of dates as a Datetime, or of day numbers as they are."""
    runs = cells.rle_id()
    first = runs.is_first_distinct().arg_true()
    cells = cells.gather(first)  # A date fills many rows in a row, and needs reading only once.
    serial = trim(cells).str.replace(",", ".").cast(pl.Float64, strict=False)
    if serial.is_between(*SERIALS).all(ignore_nulls=False):
        return _from_serials(serial, layout).gather(runs)
    try:
        return times(cells, None, layout).gather(runs)
    except BadCell as error:
        error.index = first[error.index]
        raise


def _from_serials(serial: pl.Series, layout: Layout) -> pl.Series:
    layout.log.note("Dates are a spreadsheet's day numbers.")
    milliseconds = ((serial - _SERIAL_1970) * 86_400_000).round().cast(pl.Int64)
    return (milliseconds * UNITS["ms"]).cast(DATETIME)


def _from_dates(text: pl.Series, layout: Layout) -> pl.Series:
    """Read all the dates in the one order of day, month and year that fits them."""
    distinct, first = text.unique(maintain_order=True), text[0]
    if first[:4].isdigit():
        orders = ["ymd"]
    elif layout.options.date_order:
        orders = [layout.options.date_order]
    elif any(c.isalpha() for c in first):
        orders = ["mdy" if first[0].isalpha() else "dmy"]
    else:  # No country writes the month first with dots.
        orders = ["dmy"] if "." in first else [*DATE_ORDERS]
    readings = {order: dates_in(distinct, order) for order in orders}
    order = min(readings, key=lambda order: readings[order].null_count())
    dates, give = text.replace_strict(distinct, readings[order]), f"give {flag('date_order')}"
    reject(dates.is_null(), text, f"{{}} is not a date in the order '{order}'; {give}")
    if any(not (other.has_nulls() or other.equals(readings[order])) for other in readings.values()):
        doubt = f"in {{}}, the order of day, month and year is not clear; {give}"
        reject((text == first) & (len(distinct) > 1), text, doubt)
        # The signs of a single day are the same either way.
        layout.log.warn(
            f"The date {show(first)} is taken for {dates[0].date()}; {give}.", "date-order"
        )
    elif order != "ymd":
        layout.log.note(f"Dates have the {'day' if order == 'dmy' else 'month'} first.", order)
    return dates


def dates_in(cells: pl.Series, order: str) -> pl.Series:
    """The dates, with a null for each that cannot be in this order."""
    return pl.Series([_date(cell, order) for cell in cells], dtype=DATETIME)


def _date(text: str, order: str) -> datetime | None:
    """The date, if it can be in this order."""
    fields = re.findall(
        r"[a-z]{3}|\d+", re.sub(r"^(\d{4})(\d\d)(?=\d\d$)|(?<=[a-z]{3})[a-z]+", r"\1 \2 ", text)
    )
    with suppress(ValueError):
        day, month, year = (dict(zip(order, fields, strict=True))[part] for part in "dmy")
        form = f"%d %{'m' if month.isdigit() else 'b'} %{'Y' if year[2:] else 'y'}"
        date = datetime.strptime(f"{day} {month} {year}", form)
        return date if 1700 <= date.year <= 2200 else None
    return None
