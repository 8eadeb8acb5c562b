"""Periods such as `week` or `6h`: which one a moment falls in, and what that one is called.

This is the one calendar, for logs and for live times. It counts by the clock on the wall. A *face*
is what that clock shows, and an *instant* is the same moment in UTC.
"""

import re
from bisect import bisect_left
from datetime import datetime, timedelta, tzinfo
from itertools import pairwise
from typing import Any, NamedTuple

import numpy as np

from horizon_alloc._arrays import Ints

SECOND = 10**6  # all times are in microseconds
MINUTE = 60 * SECOND
HOUR = 60 * MINUTE
DAY = 24 * HOUR
#: The instants, in seconds, that a datetime can hold in every zone: the years 1 to 9999.
EARLIEST, LATEST = -62135424000, 253402128000
_EVER = 2**62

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


class Offsets(NamedTuple):
    """How far some clocks are ahead of UTC: by `ahead[k]` once k of the `changes` have come."""

    changes: Ints
    ahead: Ints

    @classmethod
    def of(cls, zone: tzinfo, period: "Period", days: Ints) -> "Offsets":
        """Find the changes that bear on the periods of some days, which count from 1970."""

        def ahead(second: int) -> int:
            offset = datetime.fromtimestamp(second, zone).utcoffset() or timedelta()
            return offset // timedelta(microseconds=1)

        def change(early: int, late: int) -> int:
            before = ahead(early)
            return bisect_left(range(late - early), True, key=lambda s: ahead(early + s) != before)

        ends = period.openings(np.add.outer(period.numbers(days * DAY), range(-1, 3)).ravel())
        near = np.add.outer(np.append(days, ends // DAY), range(-2, 4)) * (DAY // SECOND)
        seen = {second: ahead(second) for second in np.unique(near.clip(EARLIEST, LATEST)).tolist()}
        gaps = [(early, late) for early, late in pairwise(seen) if seen[early] != seen[late]]
        changes = np.array([early + change(early, late) for early, late in gaps], np.int64)
        offsets = [seen[min(seen)], *(seen[late] for _, late in gaps)]
        return cls(changes * SECOND, np.array(offsets))

    def faces(self, instants: Ints) -> Ints:
        """Return what the clocks showed."""
        return instants + self.ahead[self.changes.searchsorted(instants, "right")]


class Period(NamedTuple):
    """A fixed length, or else a number of calendar months. Period 0 opens at `origin`."""

    length: int
    months: int
    weeks: bool
    origin: int = 0

    @classmethod
    def of(cls, text: Any) -> "Period":
        """Read `day`, `6h`, `15 minutes` or a timedelta."""
        if unclear := re.fullmatch(r"([0-9]*) ?M", spelt(text).strip()):
            count = unclear[1] or 1
            raise ValueError(
                f"the period {text!r} could be months or minutes: write {count}mo or {count}min"
            )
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
        """Start a length at the midnight before a log's first moment, and weeks on that Monday."""
        if self.months:
            return self
        day = first // DAY
        since_monday = (day + 3) % 7  # day 0 was a Thursday
        return self._replace(origin=(day - since_monday * self.weeks) * DAY)

    def numbers(self, clock: Ints) -> Ints:
        """Return the number of the period that each moment falls in."""
        if self.months:
            numbers = (_month_of(clock) - _month_of(np.array([self.origin]))) // self.months
            return np.asarray(
                numbers - (clock < self.openings(numbers)) if self.origin else numbers
            )
        numbers = clock - self.origin
        numbers //= self.length
        return numbers

    def openings(self, numbers: Ints) -> Ints:
        """Return the face at which each period opens. A 31st is a shorter month's last day."""
        if not self.months:
            return self.origin + numbers * self.length
        first = _month_of(np.array([self.origin]))
        days, time_of_day = np.divmod(self.origin - _start_of(first), DAY)
        months = first + numbers * self.months
        day = np.minimum(_start_of(months) + days * DAY, _start_of(months + 1) - DAY)
        return np.asarray(day + time_of_day)

    def around(self, instants: Ints, offsets: Offsets) -> tuple[Ints, Ints]:
        """Return the instants at which each instant's period opens and closes.

        A period opens when the clocks first reach its face, or jump over it. One of an hour or less
        opens again if they go back and show that face once more.
        """
        if 0 < self.length <= HOUR:
            return self._around_with_repeats(instants, offsets)
        changes, ahead = offsets
        since = np.append(-_EVER, changes)
        reached = np.maximum.accumulate(changes + ahead[:-1])  # before each change
        highest = np.append(-_EVER, reached - 1)[changes.searchsorted(instants, "right")]
        numbers = self.numbers(np.maximum(offsets.faces(instants), highest))

        def first_shown(faces: Ints) -> Ints:
            k = reached.searchsorted(faces, "right")
            return np.asarray(np.maximum(faces - ahead[k], since[k]))

        return first_shown(self.openings(numbers)), first_shown(self.openings(numbers + 1))

    def _around_with_repeats(self, instants: Ints, offsets: Offsets) -> tuple[Ints, Ints]:
        changes, ahead = offsets
        k = changes.searchsorted(instants, "right")
        opening = self.openings(self.numbers(instants + ahead[k])) - ahead[k]
        closing = opening + self.length

        # Mend the periods that meet a change, which either opens a period or falls within one.
        old, new = self.numbers(changes + ahead[:-1] - 1), self.numbers(changes + ahead[1:])
        opens = (new > old) | (self.openings(new) == changes + ahead[1:])
        before = np.where(opens, changes, self.openings(old) - ahead[:-1])
        after = np.where(opens, changes, self.openings(new + 1) - ahead[1:])
        early = opening < np.append(-_EVER, changes)[k]
        late = closing >= np.append(changes, _EVER)[k]
        opening[early], closing[late] = before[k[early] - 1], after[k[late]]
        return opening, closing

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


def _month_of(clock: Ints) -> Ints:
    return clock.view("datetime64[us]").astype("datetime64[M]").view(np.int64)


def _start_of(months: Ints) -> Ints:
    return months.view("datetime64[M]").astype("datetime64[us]").view(np.int64)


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
