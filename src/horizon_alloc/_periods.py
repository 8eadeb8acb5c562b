"""Periods such as `week` or `6h`: which one a moment falls in, and what that one is called.

This is the one calendar, for logs and for live times. It counts by the clock on the wall.
"""

import re
from datetime import timedelta
from typing import Any, NamedTuple

import numpy as np

from horizon_alloc._arrays import Ints

SECOND = 10**6  # all times are in microseconds
MINUTE = 60 * SECOND
HOUR = 60 * MINUTE
DAY = 24 * HOUR

#: Each unit's spellings, and its length in microseconds or else in months.
_UNITS = {
    "s|secs?|seconds?": (SECOND, 0),
    "m|mins?|minutes?": (MINUTE, 0),
    "h|hrs?|hours?": (HOUR, 0),
    "d|days?": (DAY, 0),
    "w|weeks?": (7 * DAY, 0),
    "mo|months?": (0, 1),
    "q|quarters?": (0, 3),
    "y|years?": (0, 12),
}


class Period(NamedTuple):
    """A fixed length, or else a number of calendar months. Period 0 opens at `origin`."""

    length: int
    months: int
    weeks: bool
    origin: int = 0

    @classmethod
    def of(cls, text: Any) -> "Period":
        """Read `day`, `6h`, `15 minutes` or a timedelta."""
        parts = re.fullmatch(r"([1-9][0-9]{0,8})? ?([a-z]+)", spelt(text).strip().lower())
        for spellings, (length, months) in _UNITS.items():
            if parts and re.fullmatch(spellings, parts[2]):
                count = int(parts[1] or 1)
                if count * length < 2**62 and count * months < 10**6:
                    return cls(count * length, count * months, length == 7 * DAY)
        raise ValueError(
            "period must be minute, hour, day, week, month, quarter, year, or a length in whole "
            f"seconds, such as 30s, 15min, 6h, 2d, 2w or 6mo; not {text!r}"
        )

    def counted_from(self, first: int) -> "Period":
        """Start at the midnight before a log's first moment, or for weeks on that Monday."""
        day = first // DAY
        since_monday = (day + 3) % 7  # day 0 was a Thursday
        return self._replace(origin=(day - since_monday * self.weeks) * DAY)

    def numbers(self, clock: Ints) -> Ints:
        """Return the number of the period that each moment falls in."""
        if self.months:
            return (
                clock.view("datetime64[us]").astype("datetime64[M]").view(np.int64) // self.months
            )
        numbers = clock - self.origin
        numbers //= self.length
        return numbers

    def openings(self, numbers: Ints) -> Ints:
        """Return the moment at which each period opens."""
        if self.months:
            months = (numbers * self.months).view("datetime64[M]")
            return months.astype("datetime64[us]").view(np.int64)
        return self.origin + numbers * self.length

    def names(self, numbers: Ints) -> list[str]:
        """Name periods after their openings, as in 2024-03-14T06 or 2024-Q1."""
        if self.months == 3:
            return [f"{1970 + number // 4}-Q{number % 4 + 1}" for number in numbers.tolist()]
        if self.months:
            unit = "M" if self.months % 12 else "Y"
        else:
            units = {"D": DAY, "h": HOUR, "m": MINUTE, "s": SECOND}
            unit = next(unit for unit, length in units.items() if self.length % length == 0)
        openings = self.openings(numbers).view("datetime64[us]").astype(f"datetime64[{unit}]")
        return list(map(str, openings))


def spelt(period: Any) -> str:
    """Return a period as text."""
    whole = isinstance(period, timedelta) and not period.microseconds
    return f"{period.total_seconds():.0f}s" if whole else str(period)


def as_period(period: Any, time: Any, episode: Any) -> Period | None:
    """Return the period, if one is given. Refuse a way of cutting episodes that makes no sense."""
    if period is None:
        return None
    checked = Period.of(period)
    if not time:
        raise ValueError("a period needs a time column")
    if episode:
        raise ValueError("give an episode column or a period, not both")
    return checked
