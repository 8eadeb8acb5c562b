"""Episodes that do not belong: far in time from the rest, tiny, or cut off by the log's ends."""

from collections.abc import Sequence
from typing import TYPE_CHECKING, Any

import numpy as np
from numpy.typing import NDArray

from horizon_alloc._arrays import Ints

if TYPE_CHECKING:
    from horizon_alloc.reading.log import Log

Flags = NDArray[np.bool_]
_TINY = 10  # a tiny episode has at most one part in so many of the usual number of requests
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


def tiny(sizes: Ints) -> Flags:
    """Flag the tiny episodes, and those that would be tiny once they were gone."""
    found = np.zeros(len(sizes), dtype=bool)
    while (rest := (sizes > 0) & ~found).any():
        if not (more := rest & (_TINY * sizes <= _usual(sizes[rest]))).any():
            break
        found |= more
    return found


def far(starts: Ints, times: NDArray[Any] | None) -> Flags:
    """Grow the log outwards from its middle half, and flag the episodes that it never reaches."""
    sizes = np.diff(starts)
    found = np.zeros(len(sizes), dtype=bool)
    if times is None or len(sizes) < 3 or not sizes.all():
        return found
    order = np.argsort(begins := times[starts[:-1]].astype(float), kind="stable")
    begins, ends = begins[order], np.maximum.accumulate(times[starts[1:] - 1].astype(float)[order])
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
    return [
        f"{describe(ids, where, distant=where is distant)} Each counts as much as a usual one, "
        "in a mean ratio and in what the policies expect; --drop-strays leaves them out."
        for where in (distant, small)
        if where.any()
    ]


def partial_notes(log: "Log") -> list[str]:
    """Name a first or last period that the log covers only in part.

    If it is the shortest, a window taken from the log starts there, and is wider than it need be.
    """
    sizes = np.diff(log.starts)
    if log.at is None or len(sizes) < 3 or not sizes.all():
        return []
    shortest, others, least = [], [], sizes[1:-1].min()
    for edge, before, ends in ((0, log.at, log.starts[:-1]), (-1, 1 - log.at, log.starts[1:] - 1)):
        silences = before[ends]  # the share of each period from its edge to the nearest request
        missed = np.mean(before[log.starts[1] : log.starts[-2]] < silences[edge])
        cut = silences[edge] > silences[1:-1].max() and missed >= _MISSED
        if sizes[edge] < least and (cut or 2 * sizes[edge] <= least):
            shortest.append(edge)
        elif cut and (1 - missed) ** sizes[edge] < _CHANCE:
            others.append(edge)

    def listed(edges: list[int]) -> str:
        return " and ".join(
            f"the {'last' if e else 'first'} episode, {log.ids[e]} ({sizes[e]:,} request(s))"
            for e in edges
        )

    notes, rest = [], np.delete(sizes, shortest)
    if shortest:
        notes.append(
            f"The window starts at {sizes.min():,} because of {listed(shortest)}, which the log "
            "may cover only in part. --drop-edges leaves out the first and last episode; "
            f"--window {rest.min()} {rest.max()} keeps them, and plans for the rest."
        )
    if others:
        notes.append(
            f"The log may cover only in part {listed(others)}. --drop-edges leaves out the first "
            "and last episode."
        )
    return notes
