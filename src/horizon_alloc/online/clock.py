"""The times that a policy is told."""

from datetime import UTC, datetime
from typing import Any

import numpy as np

from horizon_alloc.planning.inputs import as_number

Time = float | datetime | np.datetime64


def as_seconds(time: Any) -> float:
    """Return seconds since 1970. A time with no zone counts as UTC, and a number as itself.

    >>> as_seconds(datetime(1970, 1, 2)), as_seconds(np.datetime64("1970-01-02")), as_seconds(7)
    (86400.0, 86400.0, 7.0)
    """
    if isinstance(time, datetime):
        time = (time if time.tzinfo else time.replace(tzinfo=UTC)).timestamp()
    elif isinstance(time, np.datetime64):
        time = seconds_of(time)
    return as_number(time, "time, unless it is a datetime,")


def seconds_of(times: Any) -> Any:
    """Return `as_seconds` of a NumPy array."""
    if times.dtype.kind == "M":
        return (times - np.datetime64(0, "us")) / np.timedelta64(1, "s")
    return np.ascontiguousarray(times, dtype=float)
