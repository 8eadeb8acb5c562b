"""Moments in time: a date with an optional time of day and zone, or a number."""

from itertools import product
from typing import Literal, NamedTuple

import numpy as np
import polars as pl

from horizon_alloc._arrays import Floats, Ints
from horizon_alloc._notes import InputError, Note, option, phrase, see
from horizon_alloc._periods import DAY, HOUR, MINUTE, SECOND, Period
from horizon_alloc.reading.cells.dates import read_dates
from horizon_alloc.reading.cells.months import read_months
from horizon_alloc.reading.cells.numbers import SETTLE_MARK
from horizon_alloc.reading.cells.zones import named_offsets
from horizon_alloc.reading.options import Dialect, TimeUnit
from horizon_alloc.reading.table import Column

_CLOCK = (
    r"(?P<hour>[0-9]{1,2})[:.](?P<minute>[0-9]{2})"
    r"(?:[:.](?P<second>[0-9]{2})(?:[.,](?P<fraction>[0-9]+))?)?\s*(?:(?P<half>[ap])\.? ?m\b\.?)?"
    r"\s*(?P<utc>Z|UTC|GMT)?(?:(?P<sign>[+-])(?P<ahead>[0-9]{1,2}):?(?P<ahead_minutes>[0-9]{2})?)?"
    r"(?:\s*\[?(?P<zone>(?-i:[A-Z]{2,5}|(?:[A-Z][a-z]+ )+Time)|[a-z]+(?:/[a-z0-9_+-]+)+)\]?)?"
)
# What JavaScript and Go put after an offset says nothing more.
_TAIL = r"(?: \([\p{L} -]+\)| [+-][0-9]{2,4})?(?: m=\S+)?"
_MOMENT = (
    rf"(?i)^\[?(?P<date>.+?)(?:(?:[T:_\u2013\u2014]|\s*[-\u2013\u2014]\s+|,?\s+(?:at\s+)?){_CLOCK}{_TAIL}"
    rf"(?P<year>\s[0-9]{{4}})?)?\]?$"
)
_TIME_OF_DAY = r"(?i)^[0-9]{1,2}:[0-9]{2}(?:[:.,][0-9]+)*\s*(?:[a-z+-][^:]*(?::[0-9]{2})?)?$"
_DAY = r"(?:19|20)[0-9]{2}(?:0[1-9]|1[0-2])[0-3][0-9]"
_COMPACT = r"^([0-9]{8})[T _-]?([0-9]{2})([0-9]{2})(?:([0-9]{2})\.?([0-9]*))?(Z?|[+-][0-9:]+)$"
_BARE_HOUR = r"(?i)^(.*-[0-9]{2}[T ][0-9]{2})$|^(.*[0-9] [0-9]{1,2})\s?([ap]m)$"
_DASHED = r"^([0-9]{1,4}[-/.]\w{1,9}[-/.][0-9]{1,4}|[0-9]{8}) ?-([0-9]{1,2}[:.][0-9]{2})"
_MIDNIGHT = r"[T ](?:0?0:00(?::00(?:\.0+)?)?Z?|12:00(?::00)? AM)$"
#: A length of time, as pandas, Python and Postgres write it.
_INTERVAL = r"^(?:([0-9]{1,6}) days?,? ?)?(?:([0-9]{1,6}):([0-5][0-9]):([0-5][0-9](?:\.[0-9]+)?))?$"
_GROUPED = r"^[1-9][0-9]{0,2}(?:,[0-9]{3})+(?:\.[0-9]+)?$"
_NUMBER = r"^-?[0-9]+([.,][0-9]*)?([eE][+-]?[0-9]+)?$"
_NANOSECONDS: dict[TimeUnit, int] = {
    "days": 1000 * DAY,
    "hours": 1000 * HOUR,
    "minutes": 1000 * MINUTE,
    "seconds": 10**9,
    "ms": 10**6,
    "us": 10**3,
    "ns": 1,
}
_ELAPSED = Note(
    "; if the times count from the start of the log, add ",
    option("time_unit", "seconds"),
    ", or whichever unit they have",
)
_TWO_COLUMNS = phrase(
    python="give time a list", command="give --time twice", config="give the key time a list"
)
_SPREADSHEET_EPOCH = 25569  # 1970-01-01 as a spreadsheet's day number
#: What a number may count, with its unit and its value at the start of 1970.
_COUNTS: dict[str, tuple[TimeUnit, int]] = {
    "spreadsheet day numbers": ("days", _SPREADSHEET_EPOCH),
    "Unix seconds": ("seconds", 0),
    "Unix milliseconds": ("ms", 0),
    "Unix microseconds": ("us", 0),
    "Unix nanoseconds": ("ns", 0),
}
_LONGEST_SPAN = 30 * 365  # days; numbers that spread wider are more likely seconds than days
_FARTHEST = 2.5e17  # microseconds from 1970: about 8,000 years
_BATCH = 250_000  # rows split at a time, since the pieces take ten times the room of the text


class Times(NamedTuple):
    """When each request came.

    Attributes:
        clock: microseconds since 1970 as the clock showed them, or since the start of the log;
            or floats, for plain numbers.
        offsets: how many microseconds the clock was ahead of UTC, if the file says.
        fine: what `clock` is too coarse to hold. It orders rows that would otherwise tie.
        zone: such as Europe/Paris, if the column's type or its cells name one.
    """

    kind: Literal["dates", "elapsed times", "plain numbers"]
    clock: Ints | Floats
    offsets: Ints | None = None
    fine: Ints | None = None
    zone: str | None = None

    def instants(self) -> Ints | Floats:
        """Return the times in UTC, as far as that is known."""
        return self.clock if self.offsets is None else self.clock - self.offsets


def read_times(
    columns: list[Column],
    dialect: Dialect,
    delimiter: str | None,
    notes: list[str],
    period: Period | None,
) -> Times:
    """Read one column, or a date's and a time's. With no `period` to cut, any numbers do."""
    column = columns[0] if len(columns) == 1 else _joined(columns[0], columns[1], notes)
    kind = column.cells.dtype
    if kind in (pl.Datetime, pl.Duration):
        return _from_typed(column)
    text = column.text()
    if _most(text.str.contains(_INTERVAL)) and text.str.contains("day").any():
        return _from_intervals(column, text)
    text = _ungrouped(column, text, dialect, delimiter)
    numeric = text.str.contains(_NUMBER)
    if dialect.time_unit:
        column.refuse(~numeric, f"is not a number of {dialect.time_unit}", skippable=numeric.any())
        clock, fine = _from_counts(column, _exact(column, text), dialect.time_unit)
        return Times("elapsed times", clock, None, fine)
    if (months := read_months(column, text, period, notes)) is not None:
        return Times("dates", months)
    if (compact := _spelled_out(text, dated=bool(period))) is not None:
        text = compact
    elif _most(numeric) and not _most(text.str.contains(f"^{_DAY}$")):
        column.refuse(~numeric, "is not a number, as the other times are", skippable=True)
        return _from_numbers(column, text, notes, period)
    if _most(bare := text.str.contains(_TIME_OF_DAY)):
        column.refuse(
            bare,
            "is not a date but a time of day",
            Note(
                "; ", _TWO_COLUMNS, " to name the date's column too, or leave ", option("time", ...)
            ),
            Note(" and ", option("period", ...)) if period else "",
            " out if the rows are in order",
        )
    column.refuse(bare, "has no date", skippable=True)
    if text.head(100).str.contains(_BARE_HOUR).any():
        text = text.str.replace(_BARE_HOUR, "${1}${2}:00${3}")
    if text.str.contains(_DASHED).any():
        text = text.str.replace(_DASHED, "${1} ${2}")
    parts = pl.concat(_split(text[start : start + _BATCH]) for start in range(0, len(text), _BATCH))
    days = read_dates(column, parts["date"], dialect.date_order, notes).cast(pl.Int64)
    column.refuse(parts["wrong"], "is not a time of day", skippable=True)
    moments, offsets = days * DAY + parts["of_day"], parts["offset"]
    if (zoned := offsets.is_not_null() | parts["zone"].is_not_null()).any():
        column.refuse(~zoned, "has no time zone, while other rows have one")
        offsets = named_offsets(column, moments, offsets, parts["zone"], notes)
    names = parts["zone"].drop_nulls().unique()
    return Times(
        "dates",
        moments.to_numpy(),
        None if offsets.has_nulls() else offsets.to_numpy(),
        parts["fine"].to_numpy() if parts["fine"].sum() else None,
        names[0] if len(names) == 1 and "/" in names[0] else None,
    )


def _most(where: pl.Series) -> bool:
    return 2 * int(where.sum()) > len(where)


def _joined(one: Column, other: Column, notes: list[str]) -> Column:
    """Join a date and a time of day, whichever comes first."""
    pairs = [(one, other), (other, one)]
    clocks = {  # each spelling of a time of day, what it stands for, and what a note calls it
        _TIME_OF_DAY: ("${0}", ""),
        r"(?i)^([0-9]{1,2})\s?([ap]m)$": ("${1}:00${2}", ""),
        r"^(?:[01]?[0-9]|2[0-3])$": ("${0}:00", "the hour of the day"),
        r"^([01][0-9]|2[0-3])([0-5][0-9])$": ("${1}:${2}", "HHMM"),
        r"^([01][0-9]|2[0-3])([0-5][0-9])([0-5][0-9])$": ("${1}:${2}:${3}", "HHMMSS"),
    }
    for (pattern, (spelling, called)), (date, time) in product(clocks.items(), pairs):
        fits = time.text().str.contains(pattern)
        if fits.all() if called.isupper() else _most(fits):  # other digits could be seconds
            if called:
                notes.append(f"Column {time.name!r} was read as {called}.")
            days = date.text().str.replace(_MIDNIGHT, "")
            cells = days + " " + time.text().str.replace(pattern, spelling)
            return Column(f"{date.name} + {time.name}", cells, date.rows)
    raise ValueError(
        f"two time columns must be a date and a time of day, but neither {one.name!r} nor "
        f"{other.name!r} holds times such as 14:30"
    )


def _ungrouped(
    column: Column, text: pl.Series, dialect: Dialect, delimiter: str | None
) -> pl.Series:
    """Take out the thousands separators that a spreadsheet puts in counts of time."""
    if dialect.decimal == "comma":
        dotted = text.str.contains(r"^[1-9][0-9]{0,2}(?:\.[0-9]{3})+(?:,[0-9]+)?$")
        return text.str.replace_all(".", "", literal=True).zip_with(dotted, text)
    grouped = text.str.contains(_GROUPED)
    if not grouped.any():
        return text
    if not dialect.decimal and not text.filter(grouped).str.contains(",.*[,.]").any():
        decimals = text.str.contains(_NUMBER) & text.str.contains(",") & ~grouped
        same_order = grouped.all() and not dialect.time_unit
        if delimiter == ";" or decimals.any() or same_order:
            return text
        raise InputError(
            f"{column.cite(grouped)} is ambiguous: its comma could mark decimals or thousands",
            SETTLE_MARK,
        )
    return text.str.replace_all(",", "", literal=True).zip_with(grouped, text)


def _from_intervals(column: Column, text: pl.Series) -> Times:
    column.refuse(~text.str.contains(_INTERVAL), "is not a length of time", skippable=True)
    days, hours, minutes, seconds = (
        text.str.extract_groups(_INTERVAL).struct.unnest().fill_null("0")
    )
    whole = (days.cast(pl.Int64) * 24 + hours.cast(pl.Int64)) * 60 + minutes.cast(pl.Int64)
    clock, fine = _from_counts(column, _exact(column, seconds), "seconds")
    return Times("elapsed times", whole.to_numpy() * MINUTE + clock, None, fine)


def _spelled_out(text: pl.Series, dated: bool) -> pl.Series | None:
    """Return times such as 20240131T1430 in the usual form, or None if they are not such."""
    # Digits alone could be a Unix time or a sequence number, so they must look like a date.
    hourly = rf"^({_DAY}[T ]?[0-2][0-9])(Z?)$"
    if text.str.contains(hourly).all():
        text = text.str.replace(hourly, "${1}00${2}")
    if not _most(text.str.contains(rf"^{_DAY}[T _-]?[0-2][0-9][0-5][0-9](?:[0-9]{{2}}|Z?$)")):
        return None
    if not dated and text.str.contains("^[0-9]{19}$").all():
        return None
    spelled = text.str.replace(_COMPACT, "${1} ${2}:${3}:${4}.${5}0${6}")
    return spelled.str.replace(":.", ":00.", literal=True)  # where the seconds were left off


def _from_typed(column: Column) -> Times:
    cells, elapsed = column.cells, column.cells.dtype == pl.Duration
    column.refuse(cells.is_null(), "is empty", skippable=True)
    zoned = getattr(cells.dtype, "time_zone", None)
    unit: TimeUnit = getattr(cells.dtype, "time_unit", "us")

    def counted(moments: pl.Series) -> tuple[Ints, Ints | None]:
        counts = moments.to_physical().to_numpy()
        if unit == "ns":
            return counts // 1000, counts % 1000
        if max(-int(counts.min()), int(counts.max())) * _NANOSECONDS[unit] > 1000 * _FARTHEST:
            raise ValueError(f"column {column.name!r} has a time that is thousands of years away")
        return counts * 1000 if unit == "ms" else counts, None

    clock, fine = counted(cells)
    offsets = None if column.offsets is None else column.offsets.to_numpy() * np.int64(MINUTE)
    if zoned:
        utc, clock = clock, counted(cells.dt.replace_time_zone(None))[0]
        offsets = clock - utc
    return Times("elapsed times" if elapsed else "dates", clock, offsets, fine, zoned)


def _split(text: pl.Series) -> pl.DataFrame:
    """Take the date off each moment, and turn the rest into microseconds."""
    hour, minute, second, ahead, ahead_minutes = (
        pl.col(name).cast(pl.Int64).fill_null(0)
        for name in ("hour", "minute", "second", "ahead", "ahead_minutes")
    )
    nanoseconds = pl.col("fraction").str.pad_end(9, "0").str.head(9).cast(pl.Int64).fill_null(0)
    half, sign = pl.col("half").str.to_lowercase(), pl.col("sign")
    hours = (hour % 12 + 12 * (half == "p").cast(pl.Int64)).fill_null(hour)
    offset = pl.when(sign == "-").then(-1).otherwise(1) * (ahead * HOUR + ahead_minutes * MINUTE)
    overflows = (hour > 23) | (minute > 59) | (second > 60) | (ahead > 14) | (ahead_minutes > 59)
    return (
        text.str.extract_groups(_MOMENT)
        .struct.unnest()
        .select(
            "zone",
            date=pl.col("date").fill_null("") + pl.col("year").fill_null(""),
            of_day=hours * HOUR + minute * MINUTE + second * SECOND + nanoseconds // 1000,
            fine=nanoseconds % 1000,
            offset=pl.when(pl.col("utc").is_not_null() | sign.is_not_null()).then(offset),
            wrong=overflows | (half.is_not_null() & (hour > 12)),
        )
    )


def _exact(column: Column, text: pl.Series) -> pl.Series:
    """Return numbers in billionths, as integers. Floats would make ties of 19-digit ones."""
    exact = text.str.replace(",", ".").cast(pl.Decimal(38, 9), strict=False).to_physical()
    column.refuse(exact.is_null(), "is too large for a time", skippable=True)
    return exact


def _from_counts(column: Column, exact: pl.Series, unit: TimeUnit) -> tuple[Ints, Ints]:
    """Return microseconds, and the nanoseconds that are left over."""
    far = exact.cast(pl.Float64).abs() * (_NANOSECONDS[unit] / 1e12) > _FARTHEST
    column.refuse(far, "is too large for a time", skippable=True)
    nanoseconds = exact * _wide(_NANOSECONDS[unit]) // 10**9
    clock, fine = (part.cast(pl.Int64) for part in (nanoseconds // 1000, nanoseconds % _wide(1000)))
    return clock.to_numpy(), fine.to_numpy()


def _wide(number: int) -> pl.Series:
    return pl.Series([number], dtype=pl.Int128)


def _from_numbers(
    column: Column, text: pl.Series, notes: list[str], period: Period | None
) -> Times:
    """Unix times or spreadsheet days: whichever puts most rows between 1973 and 2119."""
    numbers = text.str.replace(",", ".").cast(pl.Float64)
    exact, (least, most) = _exact(column, text), np.percentile(numbers.to_numpy(), [0, 100])
    advice = "" if period and period.months else _ELAPSED  # elapsed times have no calendar
    for name, (unit, usual_epoch) in _COUNTS.items():
        epoch = usual_epoch and usual_epoch - column.day_zero
        plausible = ((numbers - epoch) * _NANOSECONDS[unit]).is_between(1e17, 4.7e18)
        if not _most(plausible):
            continue
        wide = epoch and np.ptp(numbers.filter(plausible).to_numpy()) > _LONGEST_SPAN
        # A sequence number may cross those years' limits, but not leap as a wrong unit does.
        crossing = not plausible.all() and (epoch or most < 100 * least)
        if wide or (crossing and not period):
            break
        problem = f"is not a time in {name}, as the other rows are"
        column.refuse(~plausible, problem, advice, skippable=not crossing)
        clock, fine = _from_counts(column, exact - _wide(epoch * 10**9), unit)
        if epoch:  # a day number cannot say which microsecond
            clock, fine = (clock + 500) // 1000 * 1000, np.zeros_like(fine)
        first, last = (np.datetime64(int(end // DAY), "D") for end in (clock.min(), clock.max()))
        said = f"Column {column.name!r} was read as {name}, from {first} to {last}"
        notes.append(Note(said, see("time_unit") if epoch else "", "."))
        return Times("dates", clock, None, fine)
    if period:
        cell = column.cite(numbers.is_not_null())
        raise InputError(f"{cell} is not a date, a Unix time or a spreadsheet day", advice)
    lost = exact // 10**9 - numbers.floor().cast(pl.Int128)
    return Times("plain numbers", numbers.to_numpy(), None, lost.cast(pl.Int64).to_numpy())
