"""The times that a policy is told, and the periods that they fall in."""

from datetime import UTC, date, datetime, timedelta, timezone, tzinfo
from functools import lru_cache
from typing import Any
from zoneinfo import ZoneInfo, available_timezones

import numpy as np

from horizon_alloc._checks import as_number
from horizon_alloc._periods import DAY, EARLIEST, LATEST, SECOND, Offsets, Period, spelt

Time = float | datetime | np.datetime64

_EPOCH, _MICROSECOND = datetime(1970, 1, 1), timedelta(microseconds=1)


def as_seconds(time: Any, name: str = "time") -> float:
    """Return seconds since 1970. A time with no zone counts as UTC, and a number as itself.

    >>> as_seconds(datetime(1970, 1, 2)), as_seconds(np.datetime64("1970-01-02")), as_seconds(7)
    (86400.0, 86400.0, 7.0)
    """
    if isinstance(time, datetime) and time == time:  # pandas' NaT is a datetime, unequal to itself
        time = (time if time.tzinfo else time.replace(tzinfo=UTC)).timestamp()
    elif isinstance(time, np.datetime64):
        time = seconds_of(time)
    return as_number(time, f"{name}, unless it is a datetime,")


def seconds_of(times: Any) -> Any:
    """Return `as_seconds` of a NumPy array."""
    if times.dtype.kind == "M":
        return (times - np.datetime64(0, "us")) / np.timedelta64(1, "s")
    return np.ascontiguousarray(times, dtype=float)


def is_datetime(value: object) -> bool:
    return isinstance(value, date | np.datetime64)


class Calendar:
    """Periods that start by the clocks of a time zone, and last as long as they really do.

    The day on which the clocks go forward has 23 hours:

    >>> calendar = Calendar("day", "Europe/Paris")
    >>> opening, closing = calendar.around(calendar.seconds(datetime(2024, 3, 31, 12)))
    >>> (closing - opening) / 3600
    23.0
    """

    def __init__(self, period: Any, timezone: Any, origin: Any = None) -> None:
        self._period = Period.of(period)
        self.period, self.timezone = spelt(period), str(timezone)
        try:
            self.zone = UTC if self.timezone == "UTC" else ZoneInfo(self.timezone)
        except (KeyError, ValueError, OSError):
            if not available_timezones():
                raise ValueError(
                    f"this machine has no time zone files, so {timezone!r} is not known; "
                    "install them with pip install tzdata"
                ) from None
            raise ValueError(
                f"timezone must name a zone, such as 'Europe/Paris', not {timezone!r}"
            ) from None
        weekly = self._period.length and not self._period.length % (7 * DAY)
        start = 4 * DAY if weekly else 0  # 5 January 1970 was a Monday
        self.origin = None
        if origin is not None:
            local = _as_datetime(_as_origin(origin))
            if local.tzinfo:
                local = local.astimezone(self.zone).replace(tzinfo=None)
            self.origin, start = local.isoformat(), (local - _EPOCH) // _MICROSECOND
        self._period = self._period._replace(origin=start)
        self._latest = 0.0, 0.0  # what `around` last returned

    def seconds(self, time: Any, name: str = "time") -> float:
        """Return `as_seconds`, except that a time with no zone is a local time."""
        if type(time) is not datetime and is_datetime(time):
            time = _as_datetime(time)
        if isinstance(time, datetime) and time.tzinfo is None:
            time = time.replace(tzinfo=self.zone)
        if not EARLIEST <= (seconds := as_seconds(time, name)) <= LATEST:
            raise ValueError(f"{name} must be a datetime or seconds since 1970, not {seconds:g}")
        return seconds

    def around(self, seconds: float) -> tuple[float, float]:
        """Return the instants at which the period of an instant opens and closes."""
        ends = self._latest
        if not ends[0] <= seconds < ends[1]:
            instant = round(seconds * SECOND)
            instants = np.array([instant - (instant / SECOND > seconds)])
            offsets = Offsets.of(self.zone, self._period, instants // DAY)
            opening, closing = self._period.around(instants, offsets)
            ends = self._latest = int(opening[0]) / SECOND, int(closing[0]) / SECOND
        return ends


@lru_cache(maxsize=256)  # a service asks for its period's end before each request
def local_time(seconds: float, zone: tzinfo) -> datetime:
    """Return the time in a zone, with a fixed offset.

    Python compares two times of one zone by their faces, which is wrong when the clocks go back.
    It compares a time that has a fixed offset by its instant.
    """
    time = datetime.fromtimestamp(min(max(seconds, EARLIEST), LATEST), zone)
    if zone is UTC:
        return time
    return time.replace(tzinfo=timezone(time.utcoffset() or timedelta(), time.tzname() or ""))


def _as_datetime(time: Any) -> datetime:
    if isinstance(time, np.datetime64):
        time = time.astype("datetime64[us]").item()
    if not isinstance(time, date) or time != time:  # pandas' NaT is unequal to itself
        raise ValueError("time must be a datetime between the years 1 and 9999")
    return time if isinstance(time, datetime) else datetime(time.year, time.month, time.day)


def _as_origin(origin: Any) -> Any:
    try:
        if is_datetime(moment := datetime.fromisoformat(origin) if type(origin) is str else origin):
            return moment
    except ValueError:
        pass
    raise ValueError(f"origin must be a date or a datetime, such as '2024-01-08', not {origin!r}")
