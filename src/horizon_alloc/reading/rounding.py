"""Whether one file repeats another's rows with less exact times, as a spreadsheet saves them.

Rounding makes unrelated rows alike too. So single matches prove nothing, and the files must agree
over most of the time that both cover.
"""

from typing import Any, NamedTuple

import numpy as np
import polars as pl

from horizon_alloc._arrays import Ints
from horizon_alloc._periods import DAY, MINUTE, SECOND
from horizon_alloc.reading.cells.times import Times

_UNITS: list[int] = [DAY, MINUTE, SECOND, 10**5, 10**4, 1000, 100, 10, 1]  # in microseconds
_ENOUGH = 3  # so many agreements are beyond chance, and so is one in amounts that no other row has

Rows = tuple[pl.Series, Times]  # a hash of each row's other columns, and its time


class Rounding(NamedTuple):
    """Adds `nanoseconds` to a time, and keeps its whole units. A tie may go to the even one."""

    unit: int
    nanoseconds: int
    to_even: bool = False

    def ticks(self, times: Times) -> Ints:
        """Return the times, rounded, in units."""
        instants: Any = times.instants()
        carried, rest = np.divmod(
            self.nanoseconds + (0 if times.fine is None else times.fine), 1000
        )
        ticks, left = np.divmod(instants + carried, self.unit)
        return np.asarray(ticks - (self.to_even & (left == 0) & (rest == 0)) * (ticks % 2))


def unit_of(times: Times) -> int:
    """Return the microseconds of which all the times are multiples, or 0 if they are finer."""
    if times.fine is not None and times.fine.any():
        return 0
    common = int(np.gcd.reduce(times.instants()))
    return next(unit for unit in _UNITS if not common % unit)


def rounding_between(exact: Rows, coarse: Rows, unit: int) -> Rounding | None:
    """Return the rounding by which two files agree best, if they agree beyond chance."""
    ways = [Rounding(unit, 0)]
    if unit < DAY:
        ways += [Rounding(unit, 500 * unit), Rounding(unit, 500 * unit, to_even=True)]
    if unit == MINUTE:  # rounded to the second, and later cut
        ways.append(Rounding(unit, 500 * SECOND))
    agreement = {way: _agreement(exact, coarse, way) for way in ways}
    best = max(ways, key=agreement.__getitem__)
    return best if agreement[best] >= _ENOUGH else None


def _agreement(exact: Rows, coarse: Rows, rounding: Rounding) -> int:
    """Count the rounded rows that both files have equally often, less twice the others.

    Independent traffic agrees in at most about a fifth of them, however dense it is.
    """
    ticks = [rounding.ticks(times) for _, times in (exact, coarse)]
    first, last = max(t.min() for t in ticks), min(t.max() for t in ticks)
    tick, surplus = pl.col("tick"), pl.col("surplus")
    groups = (
        pl.concat(
            pl.DataFrame({"row": rows, "tick": t, "rare": rows.is_unique()})
            .filter(tick.is_between(first, last))
            .with_columns(surplus=sign)
            for (rows, _), t, sign in zip((exact, coarse), ticks, (1, -1), strict=True)
        )
        .group_by("row", tick)
        .agg(surplus.sum(), pl.col("rare").all())
    )
    alike, unlike = groups.filter(surplus == 0), groups.filter(surplus != 0)
    against = len(unlike)
    for edge in {first, last}:  # a file that starts or ends here may lack some of the other's rows
        there = unlike.filter(tick == edge)["surplus"]
        against -= max(int((there > 0).sum()), int((there < 0).sum()))
    return len(alike) + (_ENOUGH - 1) * alike["rare"].any() - 2 * against
