"""Putting a log's rows in order, and cutting them into episodes."""

from collections import Counter
from datetime import timedelta, timezone
from typing import Any, NamedTuple

import numpy as np
import polars as pl
from numpy.typing import NDArray

from horizon_alloc._arrays import Floats, Ints
from horizon_alloc._notes import InputError, option
from horizon_alloc._periods import DAY, HOUR, Offsets, Period
from horizon_alloc.reading.cells.times import Times
from horizon_alloc.reading.clock_changes import clock_changes
from horizon_alloc.reading.strays import far

Order = Ints | slice  # a slice where the rows are in order already, which saves copying them


class Cut(NamedTuple):
    """The rows in the order of replay. `starts`, `ids` and `at` are those of a `Log`."""

    order: Order
    starts: Ints
    ids: list[str]
    at: Floats | None = None

    def without_edges(self, notes: list[str]) -> "Cut":
        """Leave out the first and the last episode."""
        if len(self.ids) < 3:
            raise InputError(
                option("drop_edges"), f" would leave none of the {len(self.ids)} episode(s)"
            )
        sizes = np.diff(self.starts)
        notes.append(
            f"The first and last episode were left out: {self.ids[0]!r} with {sizes[0]:,} "
            f"request(s), and {self.ids[-1]!r} with {sizes[-1]:,}."
        )
        return self.without(np.isin(np.arange(len(sizes)), [0, len(sizes) - 1]))

    def without(self, episodes: NDArray[np.bool_]) -> "Cut":
        """Leave out the episodes that are flagged."""
        sizes = np.diff(self.starts)
        kept = np.flatnonzero(np.repeat(~episodes, sizes))
        order = kept if isinstance(self.order, slice) else self.order[kept]
        ids = [name for name, left_out in zip(self.ids, episodes, strict=True) if not left_out]
        at = None if self.at is None else self.at[kept]
        return Cut(order, np.append(0, sizes[~episodes].cumsum()), ids, at)


def cut_episodes(
    count: int,
    times: Times | None,
    labels: pl.Series | None,
    period: Period | None,
    notes: list[str],
) -> Cut:
    """Order the rows by time, if there is one, and group them by label or by period."""
    order = _by_time(times) if times else slice(None)
    if labels is not None:
        labels = _alike(labels)
        ids = labels[order].unique(maintain_order=True).to_list()
        groups = labels.cast(pl.Enum(ids)).to_physical().to_numpy()
        return Cut(_sorted_by(groups, order), np.append(0, np.cumsum(np.bincount(groups))), ids)
    if times is None or period is None:
        return Cut(order, np.array([0, count]), ["all"])

    clock: Any = times.clock
    if times.kind == "dates":
        period = _counted(period, clock)
    elif period.months:
        raise ValueError(
            "elapsed times have no calendar; give the period as a length, such as 30d, "
            "or turn them into dates in a DataFrame"
        )
    if times.offsets is not None:
        instants: Any = times.instants()
        offsets = clock_changes(instants[order], times.offsets[order], times.zone, period)
        if offsets and len(offsets.changes):
            return _by_real_time(instants[order], order, period, offsets)
        if np.ptp(times.offsets) > HOUR:  # more than summer time explains
            notes.append("The times mix time zones, so periods follow UTC.")
            clock, period = instants, _counted(period, instants)
    numbers = period.numbers(clock)
    order = _sorted_by(numbers, order)
    numbers = numbers[order]
    starts = _starts(numbers)
    numbers, sizes = numbers[starts[:-1]], np.diff(starts)
    opening, closing = period.openings(numbers), period.openings(numbers + 1)
    at = (clock[order] - opening.repeat(sizes)) / (closing - opening).repeat(sizes)
    ids = period.names(numbers) if times.kind == "dates" else [f"period {n + 1}" for n in numbers]
    return Cut(order, starts, ids, at)


def _counted(period: Period, clock: Ints) -> Period:
    """Count periods such as 3d from the log's first day. A mistyped year must not shift them."""
    first = clock.min()
    if not period.months and (7 * DAY if period.weeks else DAY) % period.length:
        days = np.sort(clock // DAY)
        starts = _starts(days)
        first = DAY * days[starts[far(starts, days).argmin()]]
    return period.counted_from(int(first))


def _by_real_time(instants: Ints, order: Order, period: Period, offsets: Offsets) -> Cut:
    """Cut a log in which the clocks change. Two periods with one name get their offsets too."""
    opening, closing = period.around(instants, offsets)
    starts = _starts(opening)
    first = opening[starts[:-1]]
    faces = offsets.faces(first)
    ids = period.names(period.numbers(faces))
    uses = Counter(ids)
    for i, name in enumerate(ids):
        if uses[name] > 1:
            ids[i] += f" {timezone(timedelta(microseconds=int(faces[i] - first[i])))}"
    return Cut(order, starts, ids, (instants - opening) / (closing - opening))


def _starts(keys: Ints) -> Ints:
    """Return where each run of equal keys starts, and then their number."""
    return np.concatenate(([0], np.flatnonzero(keys[1:] != keys[:-1]) + 1, [len(keys)]))


def _alike(labels: pl.Series) -> pl.Series:
    """Name an episode the same, however its accents are composed, and as 7 or as 7.0."""
    accents = labels.str.contains(r"[^\x00-\x7f]").any()
    text = labels.str.normalize("NFC") if accents else labels
    whole = text.str.contains(r"^-?[0-9]+([.,]0)?$").all()
    return text.str.replace(r"[.,]0$", "") if whole else text


def _by_time(times: Times) -> Order:
    instants, everything = times.instants(), slice(None)
    if times.fine is None or (instants[1:] > instants[:-1]).all():
        return _sorted_by(instants, everything)
    return _sorted_by(instants, _sorted_by(times.fine, everything))


def _sorted_by(keys: NDArray[Any], order: Order) -> Order:
    """Sort the rows by their keys. Ties keep the given order."""
    keys = keys[order]
    if (keys[1:] >= keys[:-1]).all():
        return order
    shuffle = np.argsort(keys, kind="stable")
    return shuffle if isinstance(order, slice) else order[shuffle]
