"""When the clocks changed, as far as a log's zone or its rows' offsets tell."""

from contextlib import suppress
from zoneinfo import ZoneInfo

import numpy as np

from horizon_alloc._arrays import Ints
from horizon_alloc._periods import DAY, HOUR, MINUTE, Offsets, Period

_WEEK, _QUARTER_HOUR = 7 * DAY, 15 * MINUTE


def clock_changes(instants: Ints, ahead: Ints, zone: str | None, period: Period) -> Offsets | None:
    """Return the offsets of rows that are in order, or None if no one clock explains them."""
    if zone:
        days = instants // DAY
        with suppress(KeyError, ValueError, OSError):  # Polars has zone files of its own
            offsets = Offsets.of(ZoneInfo(zone), period, days[np.diff(days, append=-_WEEK) != 0])
            if (offsets.faces(instants) == instants + ahead).all():
                return offsets
    last = np.flatnonzero(ahead[1:] != ahead[:-1])  # the row before each change
    if np.ptp(ahead) > HOUR or (instants[last[1:] + 1] - instants[last[:-1]] < _WEEK).any():
        return None
    changes = [_likeliest(instants[row], instants[row + 1], ahead[row]) for row in last]
    if any(change is None for change in changes):
        return None
    return Offsets(np.array(changes, np.int64), ahead[np.append(last, -1)])


def _likeliest(after: int, until: int, ahead: int) -> int | None:
    """Place a change between two rows: on the hour if it can be, and near 02:00 on a Sunday.

    In a long gap it goes in the middle week, where it bears least on the rows.
    """

    def oddness(instant: int) -> tuple[bool, bool, int]:
        day, time = divmod(instant + ahead, DAY)
        return time % HOUR > 0, day % 7 != 3, abs(time - 2 * HOUR)  # day 3 was a Sunday

    latest = min(until, (after + until + _WEEK) // 2) // _QUARTER_HOUR * _QUARTER_HOUR
    candidates = range(latest, max(after, latest - _WEEK), -_QUARTER_HOUR)
    return min(candidates, key=oddness, default=None)
