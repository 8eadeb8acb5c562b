"""Moments in time: a date with an optional time of day and offset, or a number."""

from typing import NamedTuple

import numpy as np
import polars as pl

from horizon_alloc._arrays import Floats, Ints
from horizon_alloc.reading.dates import read_dates
from horizon_alloc.reading.options import Column, DateOrder

SECOND = 10**6
HOUR = 3600 * SECOND
DAY = 24 * HOUR

_MOMENT = (
    r"(?i)^(?P<date>.+?)(?:(?:[T:]|,?\s+(?:at\s+)?)"
    r"(?P<hour>[0-9]{1,2})[:.](?P<minute>[0-9]{2})(?:[:.](?P<second>[0-9]{2}(?:[.,][0-9]+)?))?"
    r"\s*(?:(?P<half>[ap])\.?m\.?)?\s*(?P<utc>Z|UTC|GMT)?"
    r"(?:(?P<sign>[+-])(?P<ahead>[0-9]{2}):?(?P<ahead_minutes>[0-9]{2})?)?(?P<year>\s[0-9]{4})?)?$"
)
_COMPACT = r"^((?:19|20)[0-9]{6})[T ]?([0-9]{2})([0-9]{2})(?:([0-9]{2})\.?([0-9]*))?(Z?)$"
# Ten digits could be Unix seconds too, so this form must look like a date and an hour.
_COMPACT_HOUR = r"^((?:19|20)[0-9]{2}(?:0[1-9]|1[0-2])[0-3][0-9][T ]?[0-2][0-9])(Z?)$"
_TIME_OF_DAY = r"(?i)^[0-9]{1,2}:[0-9]{2}(:[0-9]{2}([.,][0-9]+)?)?\s*([ap]\.?m\.?)?$"
_LONGEST_SPAN = 30 * 365  # days; numbers that spread wider are more likely seconds than days
_BATCH = 250_000  # rows split at a time, since the pieces take ten times the room of the text
_EXCEL_EPOCH = 25569  # 1970-01-01 as a spreadsheet's day number


class Times(NamedTuple):
    """`instants` order the rows, and `clock` puts them in periods.

    Both are microseconds since 1970, except that plain numbers are `instants` with no clock.
    """

    instants: Ints | Floats
    clock: Ints | None


def read_times(
    column: Column, date_order: DateOrder | None, notes: list[str], *, dated: bool
) -> Times:
    """Read a column of times. Unless they must be `dated`, plain numbers can order the rows."""
    if column.cells.dtype == pl.Datetime and not column.cells.has_nulls():
        return _from_datetimes(column, notes)
    text = column.text()
    if text.str.contains(_COMPACT_HOUR).all():
        text = text.str.replace(_COMPACT_HOUR, "${1}00${2}")
    if text.str.contains(_COMPACT).all():
        text = text.str.replace(_COMPACT, "${1} ${2}:${3}:${4}.${5}0${6}")
        text = text.str.replace(":.", ":00.", literal=True)  # where the seconds were left off
    column.refuse(
        text.str.contains(_TIME_OF_DAY),
        "is not a date but a time of day; put the date in the same column, or leave --time out "
        "if the rows are in order",
    )
    numeric = text.str.contains(r"^[0-9]+([.,][0-9]*)?([eE]\+?[0-9]+)?$")
    if numeric.all() and not text.str.contains(r"^(19|20)[0-9]{6}$").all():
        return _from_numbers(column, text.str.replace(",", ".").cast(pl.Float64), notes, dated)

    parts = pl.concat(_split(text[start : start + _BATCH]) for start in range(0, len(text), _BATCH))
    days = read_dates(column, parts["date"], date_order, notes).cast(pl.Int64)
    column.refuse(parts["wrong"], "is not a time of day")
    if parts["zoned"].any():
        column.refuse(~parts["zoned"], "has no time zone, while other rows have one")
    clock, offsets = (days * DAY + parts["of_day"]).to_numpy(), parts["offset"].to_numpy()
    return _zoned(column, clock, offsets, notes)


def _from_datetimes(column: Column, notes: list[str]) -> Times:
    def microseconds(moments: pl.Series) -> Ints:
        return moments.dt.epoch("us").to_numpy()

    clock = microseconds(column.cells.dt.replace_time_zone(None))
    if column.offsets is not None:
        return _zoned(column, clock, column.offsets.to_numpy() * np.int64(60 * SECOND), notes)
    if getattr(column.cells.dtype, "time_zone", None):
        return _zoned(column, clock, clock - microseconds(column.cells), notes)
    return Times(clock, clock)


def _zoned(column: Column, clock: Ints, offsets: Ints, notes: list[str]) -> Times:
    if np.ptp(offsets) > HOUR:  # more than summer time explains
        notes.append(f"Column {column.name!r} mixes time zones, so periods follow UTC.")
        return Times(clock - offsets, clock - offsets)
    return Times(clock - offsets, clock)


def _split(text: pl.Series) -> pl.DataFrame:
    """Take the date off each moment, and turn the rest into microseconds."""
    hour, minute, ahead, ahead_minutes = (
        pl.col(name).cast(pl.Int64).fill_null(0)
        for name in ("hour", "minute", "ahead", "ahead_minutes")
    )
    second = pl.col("second").str.replace(",", ".").cast(pl.Float64).fill_null(0)
    half, sign = pl.col("half").str.to_lowercase(), pl.col("sign")
    hours = (hour % 12 + 12 * (half == "p").cast(pl.Int64)).fill_null(hour)
    direction = pl.when(sign == "-").then(-1).otherwise(1)
    overflows = (hour > 23) | (minute > 59) | (second >= 61) | (ahead > 14)
    return (
        text.str.extract_groups(_MOMENT)
        .struct.unnest()
        .select(
            date=pl.col("date").fill_null("") + pl.col("year").fill_null(""),
            of_day=hours * HOUR + minute * 60 * SECOND + (second * SECOND).round().cast(pl.Int64),
            offset=direction * (ahead * HOUR + ahead_minutes * 60 * SECOND),
            zoned=pl.col("utc").is_not_null() | sign.is_not_null(),
            wrong=overflows | (half.is_not_null() & (hour > 12)),
        )
    )


def _from_numbers(column: Column, numbers: pl.Series, notes: list[str], dated: bool) -> Times:
    """Unix times or spreadsheet days: whichever puts the middle row between 1973 and 2119."""
    units = {
        "spreadsheet day numbers": (float(DAY), _EXCEL_EPOCH),
        "Unix seconds": (1e6, 0),
        "Unix milliseconds": (1e3, 0),
        "Unix microseconds": (1.0, 0),
        "Unix nanoseconds": (1e-3, 0),
    }
    for name, (micros, epoch) in units.items():
        moments = (numbers - epoch) * micros
        plausible = moments.is_between(1e14, 4.7e15)
        if plausible.sum() * 2 > len(plausible):
            if epoch and np.ptp(numbers.filter(plausible).to_numpy()) > _LONGEST_SPAN:
                break
            column.refuse(~plausible, f"is not a time in {name}, as the other rows are")
            grain = 1000 if epoch else 1  # a day number cannot say which microsecond
            clock = ((moments / grain).round() * grain).cast(pl.Int64).to_numpy()
            first, last = (
                np.datetime64(int(end // DAY), "D") for end in (clock.min(), clock.max())
            )
            notes.append(f"Column {column.name!r} was read as {name}, from {first} to {last}.")
            return Times(clock, clock)
    if not dated:
        return Times(numbers.to_numpy(), None)
    raise ValueError(
        f"{column.cite(numbers.is_not_null())} is not a date, a Unix time or a spreadsheet day"
    )
