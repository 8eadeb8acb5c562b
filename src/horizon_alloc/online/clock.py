"""The times that a policy is told."""

import re
from datetime import UTC, date, datetime, timedelta
from typing import Any
from zoneinfo import ZoneInfo

import numpy as np

from horizon_alloc._checks import as_number

Time = float | datetime | np.datetime64

_SECONDS = {"s": 1, "m": 60, "min": 60, "h": 3_600, "d": 86_400, "w": 604_800}
_LENGTHS = {"minute": "1m", "hour": "1h", "day": "1d", "week": "1w"}
_MONTHS = {"month": 1, "quarter": 3, "year": 12}
_EPOCH, _MONDAY = datetime(1970, 1, 1), datetime(1970, 1, 5)


def as_seconds(time: Any) -> float:
    """Return seconds since 1970. A time with no zone counts as UTC, and a number as itself.

    >>> as_seconds(datetime(1970, 1, 2)), as_seconds(np.datetime64("1970-01-02")), as_seconds(7)
    (86400.0, 86400.0, 7.0)
    """
    if isinstance(time, datetime) and time == time:  # pandas' NaT is a datetime, unequal to itself
        time = (time if time.tzinfo else time.replace(tzinfo=UTC)).timestamp()
    elif isinstance(time, np.datetime64):
        time = seconds_of(time)
    return as_number(time, "time, unless it is a datetime,")


def seconds_of(times: Any) -> Any:
    """Return `as_seconds` of a NumPy array."""
    if times.dtype.kind == "M":
        return (times - np.datetime64(0, "us")) / np.timedelta64(1, "s")
    return np.ascontiguousarray(times, dtype=float)


def is_datetime(value: object) -> bool:
    return isinstance(value, date | np.datetime64)


class Calendar:
    """Periods that start by the clocks of a time zone, and last as long as they really do.

    The day on which the clocks go forward has 23 hours, of which 11 have gone at noon:

    >>> calendar = Calendar("day", "Europe/Paris")
    >>> calendar.share(calendar.seconds(datetime(2024, 3, 31, 12))) * 23
    11.0
    """

    def __init__(self, period: Any, timezone: Any) -> None:
        if isinstance(period, timedelta) and not period.microseconds:
            period = f"{period.total_seconds():.0f}s"
        named = period if isinstance(period, str) else ""
        length = re.fullmatch(r"([1-9][0-9]{0,8})(s|m|min|h|d|w)", _LENGTHS.get(named, named))
        self._length = int(length[1]) * _SECONDS[length[2]] if length else 0
        if not (named in _MONTHS or 0 < self._length < 10**10):
            raise ValueError(
                f"period must be one of {', '.join(_LENGTHS | _MONTHS)}, or a length in whole "
                f"seconds such as '6h' or a timedelta; not {period!r}"
            )
        self.period, self.timezone = named, str(timezone)
        try:
            self._zone = UTC if self.timezone == "UTC" else ZoneInfo(self.timezone)
        except (KeyError, ValueError, OSError):
            raise ValueError(
                f"timezone must name a zone, such as 'Europe/Paris', not {timezone!r}"
            ) from None
        self._opening = self._closing = 0.0  # of the period last asked about

    def seconds(self, time: Any) -> float:
        """Return `as_seconds`, except that a time with no zone is a local time."""
        if isinstance(time, np.datetime64):
            time = time.astype("datetime64[us]").item()
            if not isinstance(time, datetime):
                raise ValueError("time must be a datetime between the years 1 and 9999")
        if isinstance(time, date) and time == time:
            if not isinstance(time, datetime):
                time = datetime(time.year, time.month, time.day)
            if time.tzinfo is None:
                time = time.replace(tzinfo=self._zone)
        return as_seconds(time)

    def share(self, seconds: float) -> float:
        """Return the share of its period that has gone at an instant."""
        if not self._opening <= seconds < self._closing:
            try:
                self._opening, self._closing = self._period_around(seconds)
            except (OverflowError, OSError, ValueError):
                raise ValueError(
                    f"time must be a datetime, or seconds since 1970, and not {seconds:g}"
                ) from None
        return (seconds - self._opening) / (self._closing - self._opening)

    def _period_around(self, seconds: float) -> tuple[float, float]:
        local = datetime.fromtimestamp(seconds, self._zone).replace(tzinfo=None)
        if 0 < self._length <= _SECONDS["h"]:  # an hour that the clocks repeat is two periods
            opening = seconds - (local - _EPOCH).total_seconds() % self._length
            return round(opening), round(opening) + self._length
        edges = [edge.replace(tzinfo=self._zone).timestamp() for edge in self._edges_near(local)]
        return max(e for e in edges if e <= seconds), min(e for e in edges if e > seconds)

    def _edges_near(self, local: datetime) -> list[datetime]:
        """Return the local times at which this period and its neighbours start."""
        if months := _MONTHS.get(self.period):
            first = (12 * local.year + local.month - 1) // months * months
            starts = (divmod(first + months * i, 12) for i in range(-1, 3))
            return [datetime(year, month + 1, 1) for year, month in starts]
        length = timedelta(seconds=self._length)
        origin = _EPOCH if self._length % _SECONDS["w"] else _MONDAY
        return [local - (local - origin) % length + i * length for i in range(-1, 3)]
