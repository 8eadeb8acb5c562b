"""Putting a log's rows in order, and cutting them into episodes."""

from typing import Any, Literal, NamedTuple

import numpy as np
import polars as pl
from numpy.typing import NDArray

from horizon_alloc._arrays import Floats, Ints
from horizon_alloc.reading.times import DAY, Times

Period = Literal["hour", "day", "week", "month"]
Order = Ints | slice  # a slice where the rows are in order already, which saves copying them


class Cut(NamedTuple):
    """The rows in the order of replay. `starts`, `ids` and `at` are those of a `Log`."""

    order: Order
    starts: Ints
    ids: list[str]
    at: Floats | None = None


def cut_episodes(
    count: int, times: Times | None, labels: pl.Series | None, period: Period | None
) -> Cut:
    """Order the rows by time, if there is one, and group them by label or by period."""
    order = _sorted_by(times.instants, slice(None)) if times else slice(None)
    if labels is not None:
        ids = labels[order].unique(maintain_order=True).to_list()
        groups = labels.cast(pl.Enum(ids)).to_physical().to_numpy()
        return Cut(_sorted_by(groups, order), np.append(0, np.cumsum(np.bincount(groups))), ids)
    if times is None or times.clock is None or period is None:
        return Cut(order, np.array([0, count]), ["all"])

    periods = _period_starts(times.clock, period)
    order = _sorted_by(periods.view(np.int64), order)
    periods = periods[order]
    starts = np.concatenate(([0], np.flatnonzero(periods[1:] != periods[:-1]) + 1, [count]))
    periods, sizes = periods[starts[:-1]], np.diff(starts)
    opening, closing = (
        moments.astype("datetime64[us]").view(np.int64)
        for moments in (periods, periods + (7 if period == "week" else 1))
    )
    at = (times.clock[order] - opening.repeat(sizes)) / (closing - opening).repeat(sizes)
    return Cut(order, starts, periods.astype(str).tolist(), at)


def _sorted_by(keys: NDArray[Any], order: Order) -> Order:
    """Sort the rows by their keys. Ties keep the given order."""
    keys = keys[order]
    if (keys[1:] >= keys[:-1]).all():
        return order
    shuffle = np.argsort(keys, kind="stable")
    return shuffle if isinstance(order, slice) else order[shuffle]


def _period_starts(clock: Ints, period: Period) -> NDArray[Any]:
    if period == "week":
        days = clock // DAY
        return (days - (days + 3) % 7).view("datetime64[D]")  # day 0 was a Thursday
    unit = {"hour": "h", "day": "D", "month": "M"}[period]
    return clock.view("datetime64[us]").astype(f"datetime64[{unit}]")
