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


def _usual(sizes: Ints) -> float:
    """Return the median size or, if strays are the majority, where the first tenth of rows ends."""
    rising = np.sort(sizes)
    return float(max(np.median(sizes), rising[rising.cumsum().searchsorted(sizes.sum() / 10)]))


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
        f"{describe(ids, where, distant=where is distant)} Each counts as much as a usual one in a "
        "mean ratio; --drop-strays leaves them out."
        for where in (distant, small)
        if where.any()
    ]


def partial_notes(log: "Log") -> list[str]:
    """Name a first or last period that the log covers only in part, if it is the shortest.

    A window that is taken from the log would start there, and so be wider than it need be.
    """
    sizes = np.diff(log.starts)
    if log.at is None or len(sizes) < 3 or not sizes.all():
        return []
    # For each episode, the share of its period before its first request, and after its last.
    gaps = {0: log.at[log.starts[:-1]], -1: 1 - log.at[log.starts[1:] - 1]}
    usual = sizes[1:-1].min()
    partial = [
        edge
        for edge, gap in gaps.items()
        if sizes[edge] < usual and (gap[edge] > gap[1:-1].max() or 2 * sizes[edge] <= usual)
    ]
    if not partial:
        return []
    rest = np.delete(sizes, partial)
    named = " and ".join(
        f"the {'last' if edge else 'first'} episode, {log.ids[edge]} ({sizes[edge]:,} request(s))"
        for edge in partial
    )
    return [
        f"The window starts at {sizes.min():,} because of {named}, which the log may cover only in "
        f"part. --drop-edges leaves out the first and last episode; --window {rest.min()} "
        f"{rest.max()} keeps them, and plans for the rest."
    ]
