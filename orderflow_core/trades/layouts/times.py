"""Times to the nanosecond: epochs in any unit, ISO and local dates, and times of day."""

from dataclasses import dataclass
from typing import cast

import polars as pl

from .._messages import BadCell, Log, flag, reject, show
from .._options import Options
from ..files.sheets import trim

DATETIME, DURATION = pl.Datetime("ns"), pl.Duration("ns")
SECOND = 10**9
DAY = 86_400 * SECOND
UNITS = {"s": SECOND, "ms": 10**6, "us": 10**3, "ns": 1}
_UNIT_NAMES = {"s": "seconds", "ms": "milliseconds", "us": "microseconds", "ns": "nanoseconds"}
# From 1985 to 2099. Units differ a thousandfold, so a stamp can fit in only one.
_EPOCH = (473_385_600 * SECOND, 4_102_444_800 * SECOND)
_MANY_MINUTES = 15  # Counts of seconds look like HHMMSS in this many minutes once in 2,000 times.
_SERIAL_1970 = 25_569
SERIALS = (30_000, 70_000)  # a spreadsheet's day numbers, from 1982 to 2091

_MONTHS = "jan feb mar apr may jun jul aug sep oct nov dec"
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


@dataclass
class Clock:
    """What is known, and what has been learnt, of how one table gives its times."""

    options: Options
    log: Log
    utc: bool = False
    month_first: bool = False

    def zone(self, utc: bool) -> None:
        self.utc |= utc
        self.log.note("Times are in UTC." if utc else "Times are as written, with no time zone.")


def _unreadable(cells: pl.Series, log: Log) -> str:
    return (
        f"cannot read the {cells.name} {{}}; write it like 2024-03-01 09:30:00.250, or leave the "
        f"column out with {log.advice('columns', f'{cells.name}=')}"
    )


def times(cells: pl.Series, unit: str | None, clock: Clock) -> pl.Series:
    """A Datetime where there are dates, a Duration for times of day, or else bare numbers."""
    if isinstance(cells.dtype, pl.Datetime) and cells.dtype.time_zone:
        clock.zone(utc=True)
        cells = cells.dt.convert_time_zone("UTC").dt.replace_time_zone(None)
    if cells.dtype.is_temporal():
        reject(cells.is_null(), cells, f"the {cells.name} is missing")
        if cells.dtype in (pl.Time, pl.Duration):
            return cells.cast(DURATION)
        reject(~cells.dt.year().is_between(1700, 2200), cells, "the time {} is out of range")
        return cells.cast(DATETIME)
    compact = r"^(19|20)\d\d(0[1-9]|1[012])[0-3]\d(\.0)?$"
    if not unit and all(
        trim(part).str.contains(compact).all(ignore_nulls=False) for part in (cells[:1], cells)
    ):
        return _from_dates(trim(cells).str.head(8), clock)
    if cells.dtype.is_integer():
        reject(cells.is_null(), cells, f"the {cells.name} is missing")
        return _from_numbers(cells, None, cells, unit, clock)

    text = trim(cells).fill_null("")
    reject(text == "", cells, f"the {cells.name} is missing")
    start = text.head(99)
    numeric = start.str.contains(r"^[-+]?\d([\d.,]|\s\d{3}\b)*([eE][-+]?\d+)?$")
    dotted_date = start.str.contains(r"^\d+\.\d\d?\.\d+$")
    if 2 * (numeric & ~dotted_date).sum() < len(start):
        return _from_text(text, clock)
    whole = text.cast(pl.Int64, strict=False)
    if not whole.has_nulls():
        return _from_numbers(whole, None, cells, unit, clock)
    for thousands, decimal in (",.", ".,"):
        groups = rf"\d{{1,3}}([{thousands}]\d{{3}})+"
        if text.str.contains(rf"^{groups}([{thousands}]\d{{3}}|[{decimal}]\d+)$").any():
            text = text.str.replace_all(thousands, "", literal=True)
            break
    text = text.str.replace_all(r"\s", "").str.replace(",", ".", literal=True)
    if text.str.contains(r"^\d(\.\d{1,7})?[eE]\+?(0?9|1\d)$").all() and cells.dtype == pl.String:
        raise BadCell(cells, 0, "a spreadsheet has rounded the time {}; use the original file")
    # A float has too few digits for nanoseconds since 1970.
    exact = text.cast(pl.Decimal(38, 9), strict=False).to_physical()
    whole, billionths = pl.select(
        whole=(pl.lit(exact) // SECOND).cast(pl.Int64, strict=False),
        billionths=(pl.lit(exact) % SECOND).cast(pl.Int64),
    )
    reject(whole.is_null(), cells, _unreadable(cells, clock.log))
    return _from_numbers(whole, billionths if billionths.max() else None, cells, unit, clock)


def unpacked(digits: pl.Series) -> pl.Series | None:
    """Times of day from the digits HHMMSS and nine more, or None if any is not such a time."""
    hours, minutes = digits // (10**4 * SECOND), digits // (100 * SECOND) % 100
    rest = digits % (100 * SECOND)
    if not (hours.is_between(0, 23) & (minutes < 60) & (rest < 60 * SECOND)).all():
        return None
    return ((60 * hours + minutes) * 60 * SECOND + rest).cast(DURATION)


def _from_numbers(
    whole: pl.Series, billionths: pl.Series | None, cells: pl.Series, unit: str | None, clock: Clock
) -> pl.Series:
    """Read numbers that come as their whole parts and, if they have them, their fractions."""

    def nanoseconds(of: pl.Series, unit: str) -> pl.Series:
        scaled = of.cast(pl.Int64) * UNITS[unit]
        return scaled if billionths is None else scaled + billionths * UNITS[unit] // SECOND

    low, high = cast(int, whole.min()), cast(int, whole.max())
    limit = 9 * 10**18 // UNITS[unit or "ns"]
    if max(high, -low) > limit:
        message = f"the time {{}} is out of range; see {flag('time_unit')}"
        reject(whole == (high if high > limit else low), cells, message)
    windows = {u: (_EPOCH[0] // size, _EPOCH[1] // size) for u, size in UNITS.items()}
    unit = unit or next((u for u, (a, b) in windows.items() if a <= low and high <= b), None)
    if unit:
        clock.utc = dated = high * UNITS[unit] > 366 * DAY
        stamps = nanoseconds(whole, unit)
        # A count of seconds since midnight stays under a day, and often ends in 60 to 99.
        packed = None if dated else unpacked(stamps)
        if packed is not None and (
            low * UNITS[unit] > DAY or packed.dt.total_minutes().n_unique() >= _MANY_MINUTES
        ):
            clock.log.note("Times are hours, minutes and seconds: 93000 is 09:30:00.")
            return packed
        clock.log.note(f"Times are {_UNIT_NAMES[unit]}{' since 1970, in UTC' if dated else ''}.")
        return stamps.cast(DATETIME if dated else DURATION)

    whole = whole.cast(pl.Int64)
    inside = {u: whole.is_between(a, b) for u, (a, b) in windows.items()}
    if 2 * sum(int(mask.sum()) for mask in inside.values()) < len(whole):
        clock.log.note(f"Times are numbers of no known unit, which {flag('time_unit')} can give.")
        return whole if billionths is None else whole + billionths / SECOND
    inside = {u: mask for u, mask in inside.items() if mask.any()}
    stamps = pl.select(
        pl.coalesce(nanoseconds(whole.set(~mask, None), u) for u, mask in inside.items())
    ).to_series()
    message = f"the time {{}} is not a date like the others; see {flag('time_unit')}"
    reject(stamps.is_null(), cells, message)
    clock.utc = True
    used = " and ".join(_UNIT_NAMES[u] for u in inside)
    clock.log.note(f"Times are {used} since 1970, in UTC: the unit changes within the file.")
    return stamps.cast(DATETIME)


def _from_text(text: pl.Series, clock: Clock) -> pl.Series:
    first = text[0]
    # Uniform ISO stamps need no regular expression, and read ten times faster without.
    if first[4:5] == "-" and first[10:11] in ("T", " ") and text.str.contains("^(19|20)").all():
        zulu = "Z" if first.endswith("Z") else ""
        form = f"%Y-%m-%d{first[10]}%H:%M:%S%.f{zulu}"
        stamps = text.str.to_datetime(form, time_unit="ns", strict=False, cache=False)
        if not stamps.has_nulls():
            clock.zone(utc=bool(zulu))
            return stamps

    # Nor do plain times of day.
    if (
        ":" in first[1:3]
        and text.str.contains(r"^[0-9]{1,2}:[0-5][0-9]:[0-5][0-9](\.[0-9]+)?$").all()
    ):
        stamps = text.str.to_time("%H:%M:%S%.f", strict=False, cache=False)
        if not stamps.has_nulls():
            clock.zone(utc=False)
            return stamps.cast(DURATION)

    def field(name: str) -> pl.Expr:
        return pl.col(name).cast(pl.Int64, strict=False).fill_null(0)

    plain = text.str.normalize("NFKC").str.to_lowercase()
    plain = plain.str.replace(r"^(\d{8})[ t](\d\d)(\d\d)(\d\d)", "$1 $2:$3:$4")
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
    reject(bad | of_day.is_null(), text, _unreadable(text, clock.log))
    dated = parts["date"].is_not_null()
    reject(dated != dated[0], text, "some times have a date and others not, such as {}")
    reject(zoned != zoned[0], text, "some times have a time zone and others not, such as {}")
    clock.zone(utc=zoned[0])
    if not dated[0]:
        return of_day.cast(DURATION)
    return _from_dates(parts["date"].alias(text.name), clock) + of_day.cast(DURATION)


def days(cells: pl.Series, clock: Clock) -> pl.Series:
    """A column of dates as a Datetime, or of day numbers as they are."""
    runs = cells.rle_id()
    first = runs.is_first_distinct().arg_true()
    try:  # A date fills many rows in a row, and needs reading only once.
        return _days(cells.gather(first), clock).gather(runs)
    except BadCell as error:
        error.index = first[error.index]
        raise


def _days(cells: pl.Series, clock: Clock) -> pl.Series:
    if not cells.dtype.is_temporal():
        serial = trim(cells).str.replace(",", ".").cast(pl.Float64, strict=False)
        if serial.is_between(*SERIALS).all(ignore_nulls=False):
            clock.log.note("Dates are a spreadsheet's day numbers.")
            milliseconds = ((serial - _SERIAL_1970) * 86_400_000).round().cast(pl.Int64)
            return (milliseconds * UNITS["ms"]).cast(DATETIME)
    return times(cells, None, clock)


def _from_dates(text: pl.Series, clock: Clock) -> pl.Series:
    distinct = text.unique(maintain_order=True)
    spaced = distinct.str.replace(r"^(\d{4})(\d\d)(\d\d)$", "$1 $2 $3")
    spaced = spaced.str.replace(r"^(\d+)([a-z]{3})(\d+)$", "$1 $2 $3")  # as SAS and Stata write
    for number, month in enumerate(_MONTHS.split(), 1):
        spaced = spaced.str.replace(f"{month}[a-z]*", str(number))
    spaced = spaced.str.replace_all(r"[-/.,\s]+", " ")

    def parse(order: str) -> pl.Series:
        year = spaced.str.split(" ").list.get(order.index("y"), null_on_oob=True)
        short, full = (
            spaced.str.to_date(" ".join(f"%{c}" for c in order).replace("y", y), strict=False)
            for y in "yY"
        )
        dates = full.zip_with(year.str.len_chars() == 4, short)
        return dates.set(~dates.dt.year().is_between(1700, 2200).fill_null(False), None)

    first = distinct[0]
    if first[:4].isdigit():
        orders = ["ymd"]
    elif clock.options.date_order:
        orders = [clock.options.date_order]
    elif any(c.isalpha() for c in first):
        orders = ["mdy" if first[0].isalpha() else "dmy"]
    else:  # no country writes the month first with dots
        orders = ["dmy"] if "." in first else ["dmy", "mdy", "ymd"]
    readings = {order: parse(order) for order in orders}
    order = min(readings, key=lambda order: readings[order].null_count())
    dates = readings[order]
    message = f"{{}} is not a date in the order '{order}'; see {flag('date_order')}"
    reject(text.is_in(distinct.filter(dates.is_null()).to_list()), text, message)
    rivals = [o for o, d in readings.items() if not d.has_nulls() and not d.equals(dates)]
    if rivals:
        doubt = f"the date {show(first)} may be in the order '{order}' or '{rivals[0]}'"
        if len(distinct) > 1 or not clock.options.alone:
            raise BadCell(text, 0, f"{doubt}; say which with {flag('date_order')}")
        clock.log.note(
            f"Warning: {doubt}. It is read as {dates[0]}; with one day the signs are the same "
            f"either way, and {flag('date_order')} settles it."
        )
    elif order != "ymd":
        clock.month_first = order == "mdy"
        clock.log.note(f"Dates have the {'day' if order == 'dmy' else 'month'} first.")
    return text.replace_strict(distinct, dates).cast(DATETIME)
