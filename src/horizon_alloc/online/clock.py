"""The times that a policy is told."""

import warnings
from dataclasses import dataclass, replace
from datetime import UTC, date, datetime, timedelta
from math import inf
from typing import Any
from zoneinfo import ZoneInfo, available_timezones

import numpy as np

from horizon_alloc._checks import as_number
from horizon_alloc._periods import DAY, HOUR, SECOND, Period, spelt

Time = float | datetime | np.datetime64

_EPOCH, _MICROSECOND = datetime(1970, 1, 1), timedelta(microseconds=1)
_PERSISTENT = 1 / 16  # earlier times are believed once they have run for this share of a period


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
        start = 0 if self._period.length % (7 * DAY) else 4 * DAY  # 5 January 1970 was a Monday
        self.origin = None
        if origin is not None:
            local = self._local(self.seconds(_as_origin(origin)))
            self.origin, start = local.isoformat(), (local - _EPOCH) // _MICROSECOND
        self._period = self._period._replace(origin=start)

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
                time = time.replace(tzinfo=self.zone)
        return as_seconds(time)

    def around(self, seconds: float) -> tuple[float, float]:
        """Return the instants at which the period of an instant opens and closes."""
        try:
            return self._around(seconds)
        except (OverflowError, OSError, ValueError):
            raise ValueError(
                f"time must be a datetime, or seconds since 1970, and not {seconds:g}"
            ) from None

    def _local(self, seconds: float) -> datetime:
        return datetime.fromtimestamp(seconds, self.zone).replace(tzinfo=None)

    def _around(self, seconds: float) -> tuple[float, float]:
        period, clock = self._period, (self._local(seconds) - _EPOCH) // _MICROSECOND
        near = period.openings(period.numbers(np.array([clock])) + np.arange(-1, 3)).tolist()
        if 0 < period.length <= HOUR:  # an hour that the clocks repeat is two periods
            opening = round(seconds - (clock - near[1]) / SECOND)
            return opening, opening + period.length // SECOND
        edges = [(_EPOCH + e * _MICROSECOND).replace(tzinfo=self.zone).timestamp() for e in near]
        return max(e for e in edges if e <= seconds), min(e for e in edges if e > seconds)


def _as_origin(origin: Any) -> Any:
    try:
        if is_datetime(moment := datetime.fromisoformat(origin) if type(origin) is str else origin):
            return moment
    except ValueError:
        pass
    raise ValueError(f"origin must be a date or a datetime, such as '2024-01-08', not {origin!r}")


@dataclass
class EpisodeClock:
    """Which period an episode belongs to. Only the times inside it move the policy's clock.

    The first time settles that, unless it lies before the last episode's end. Earlier times prevail
    only if they are the majority, and have run on as a real clock does.

    Attributes:
        opening, closing: the period's ends. Until a time has come, those of the expected period.
        inside: how many times have lain in the period.
        not_before: the end of the last episode's period.
        earlier: how many times in a row have lain before the period, and the first of those.
    """

    calendar: Calendar
    opening: float = inf
    closing: float = inf
    inside: int = 0
    not_before: float = -inf
    earlier: tuple[int, float] = (0, inf)
    warned: bool = False

    def share(self, seconds: float) -> float | None:
        """Note a request's time. Return the share of the period that has gone, if it is inside."""
        if not self.opening <= seconds < self.closing:
            period = self.calendar.around(seconds)
            first = not self.inside and seconds >= self.not_before
            if not (first or self._prevails(seconds, *period)):
                return None
            (self.opening, self.closing), self.inside = period, 0
        self.inside, self.earlier = self.inside + 1, (0, inf)
        return (seconds - self.opening) / (self.closing - self.opening)

    def _prevails(self, seconds: float, opening: float, closing: float) -> bool:
        if seconds < self.opening:
            count, first = self.earlier if opening <= self.earlier[1] < closing else (0, seconds)
            self.earlier = count + 1, first
            return count >= self.inside and seconds - first >= _PERSISTENT * (closing - opening)
        if not self.warned:
            self.warned = True
            warnings.warn(
                f"a request came after {self.end()}, when this episode's period ended; the budget "
                "is renewed only by the allocator that next_episode() returns",
                RuntimeWarning,
                stacklevel=5,
            )
        return False

    def end(self) -> datetime | None:
        """Return when the period closes, if that is known."""
        known = self.closing < inf
        return datetime.fromtimestamp(self.closing, self.calendar.zone) if known else None

    def following(self) -> "EpisodeClock":
        """Return the next episode's clock."""
        if self.closing == inf:
            return replace(self)
        not_before = self.closing if self.inside else self.not_before
        return EpisodeClock(self.calendar, *self.calendar.around(self.closing), 0, not_before)

    def to_dict(self) -> dict[str, Any]:
        """Return the saved format, in which an unknown instant is None."""
        instants = {
            "opening": self.opening,
            "not_before": self.not_before,
            "first": self.earlier[1],
        }
        counts = {"inside": self.inside, "earlier": self.earlier[0]}
        return counts | {
            key: None if abs(value) == inf else value for key, value in instants.items()
        }

    def restore(self, saved: Any) -> None:
        """Take up the saved format."""
        given = {key: as_number(value, key) for key, value in saved.items() if value is not None}
        if "opening" in given:
            self.opening, self.closing = self.calendar.around(given["opening"])
        self.inside, self.not_before = int(given["inside"]), given.get("not_before", -inf)
        self.earlier = int(given["earlier"]), given.get("first", inf)
