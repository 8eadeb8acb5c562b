"""Episodes that do not belong: far in time from the rest, tiny, or cut off by the log's ends."""

from collections.abc import Sequence
from typing import TYPE_CHECKING, Any

import numpy as np
from numpy.typing import NDArray

from horizon_alloc._arrays import Floats, Ints
from horizon_alloc._notes import Note, option

if TYPE_CHECKING:
    from horizon_alloc.reading.log import Log

Flags = NDArray[np.bool_]
_TINY = 10  # a tiny episode has at most one part in so many of the usual number of requests
_WEEK = 7
_FAR = 10  # a gap must be so many usual steps from episode to episode, and longer than the log
_MISSED = 0.05  # a period is cut off if it misses this share of the usual traffic,
_CHANCE = 0.001  # and is either the shortest, or would be silent for so long only with this chance


def _usual(sizes: Ints) -> float:
    """Return the median size, even if strays are the majority.

    Sizes below a fivefold gap are set aside, if they hold under half of the rows and leave five
    episodes. Of the rest, the smallest tenth of the rows cannot set the size either.
    """
    rising = np.sort(sizes)
    gaps = (5 * rising[:-5] <= rising[1:-4]) & (2 * rising.cumsum()[:-5] < rising.sum())
    rising = rising[np.flatnonzero(gaps).max(initial=-1) + 1 :]
    return float(max(np.median(rising), rising[rising.cumsum().searchsorted(rising.sum() / 10)]))


def _ordinary(sizes: Ints) -> float:
    """Return the usual size, unless that is a peak's, and the episodes far below it are the rule.

    They are the rule if they come back every week, or if they make up half of the log. Their
    longer run at one end of the log does not count towards that, since a trial looks just so.
    """
    usual = _usual(sizes)
    large = np.flatnonzero(_TINY * sizes > usual)
    rest = min(sizes[large[0] :], sizes[: large[-1] + 1], key=len) if len(large) > 2 else sizes
    small = rest[_TINY * rest <= usual]
    turns = np.diff(_TINY * sizes > usual)
    weekly = (turns[_WEEK:] & turns[:-_WEEK]).sum() >= max(3, turns.sum() / 2)
    return float(np.median(small)) if weekly or len(small) >= max(3, len(rest) / 2) else usual


def tiny(sizes: Ints) -> Flags:
    """Flag the tiny episodes, and those that would be tiny once they were gone."""
    found = np.zeros(len(sizes), dtype=bool)
    while (rest := (sizes > 0) & ~found).any():
        if not (more := rest & (_TINY * sizes <= _ordinary(sizes[rest]))).any():
            break
        found |= more
    return found


def far(starts: Ints, times: NDArray[Any] | None) -> Flags:
    """Flag the far episodes, and those that would be far once they were gone."""
    sizes = np.diff(starts)
    found = np.zeros(len(sizes), dtype=bool)
    if times is None or not sizes.all():
        return found
    begins, ends = times[starts[:-1]].astype(float), times[starts[1:] - 1].astype(float)
    while (rest := ~found).sum() > 2:
        if not (more := _unreached(sizes[rest], begins[rest], ends[rest])).any():
            break
        found[rest] = more
    return found


def _unreached(sizes: Ints, begins: Floats, ends: Floats) -> Flags:
    """Grow the log outwards from its middle half, and flag the episodes that it never reaches."""
    found, order = np.zeros(len(sizes), dtype=bool), np.argsort(begins, kind="stable")
    begins, ends = begins[order], np.maximum.accumulate(ends[order])
    weights = np.minimum(sizes, _usual(sizes))[order].cumsum()
    first, last = weights.searchsorted(weights[-1] * np.array([0.25, 0.75])).tolist()
    step = np.median(np.diff(begins[first : last + 1] if last > first else begins))
    wide = np.flatnonzero((gaps := begins[1:] - ends[:-1]) > _FAR * step)  # only these can stop it
    before, after = wide[wide < first].tolist(), wide[wide >= last].tolist()[::-1]
    while True:
        first, last = before[-1] + 1 if before else 0, after[-1] if after else len(sizes) - 1
        span = ends[last] - begins[first]
        if not (bridged := [side for side in (before, after) if side and gaps[side[-1]] <= span]):
            found[order[:first]] = found[order[last + 1 :]] = True
            return found
        bridged[0].pop()


def strays_of(log: "Log") -> tuple[Flags, Flags]:
    """Flag a log's far episodes, and the tiny ones among the others."""
    distant = far(log.starts, log.times)
    return distant, tiny(np.diff(log.starts) * ~distant)


def named(ids: Sequence[str], where: Flags) -> str:
    """Return the names of some episodes, for a note."""
    names = [repr(str(ids[index])[:40]) for index in np.flatnonzero(where)[:10]]
    return ", ".join(names) + f" and {where.sum() - 10:,} more" * int(where.sum() > 10)


def describe(ids: Sequence[str], where: Flags, *, distant: bool) -> str:
    how = (
        "lie far in time from the rest" if distant else "have at most a tenth of the usual requests"
    )
    return f"{where.sum():,} episode(s) {how}: {named(ids, where)}."


def stray_notes(ids: Sequence[str], distant: Flags, small: Flags) -> list[str]:
    """Name the strays of a log. A comparison replaces these notes with what it made of them."""
    advice = " ", option("drop_strays"), " leaves them out."
    return [
        Note(describe(ids, where, distant=where is distant), *advice, kind="strays")
        for where in (distant, small)
        if where.any()
    ]


def partial_periods(log: "Log") -> Flags:
    """Flag a first or last period that the log may cover only in part."""
    sizes = np.diff(log.starts)
    found = np.zeros(len(sizes), dtype=bool)
    if log.at is None or len(sizes) < 3 or not sizes.all():
        return found
    least = sizes[1:-1].min()
    for edge, before, ends in ((0, log.at, log.starts[:-1]), (-1, 1 - log.at, log.starts[1:] - 1)):
        silences = before[ends]  # the share of each period from its edge to the nearest request
        missed = np.mean(before[log.starts[1] : log.starts[-2]] < silences[edge])
        cut = silences[edge] > silences[1:-1].max() and missed >= _MISSED
        unlikely = sizes[edge] < least or (1 - missed) ** sizes[edge] < _CHANCE
        found[edge] = (cut and unlikely) or 2 * sizes[edge] <= least
    return found
