"""The terms in which a check says what a figure should show."""

import re
from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property
from typing import Any, NamedTuple

import numpy as np

from horizon_alloc._arrays import Floats
from horizon_alloc.paper.audit.drawn.wording import agreements, numbers_in, plain
from horizon_alloc.plotting.drawing import Mark


class Name(NamedTuple):
    """What a label must say. Its wording is otherwise free.

    Attributes:
        says: a pattern that the label has, once `plain` has spelled it out.
        never: a pattern that it does not have.
        numbers: numbers that it has.
        scores: numbers that it has too, unless it gives no fraction beside `numbers`.
        facts: true phrases. Where the label has the words of one, it has its numbers too.
    """

    says: str = ""
    never: str = "(?!)"
    numbers: Sequence[float] = ()
    scores: Sequence[float] = ()
    facts: Sequence[str] = ()

    def fits(self, label: str) -> bool:
        shown = numbers_in(label)
        scored = any(n.slack < 0.1 and not any(map(n.is_, self.numbers)) for n in shown)
        needed = [*self.numbers, *(self.scores if scored else ())]
        return (
            bool(re.search(self.says, plain(label)))
            and not re.search(self.never, plain(label))
            and all(any(number.is_(true) for number in shown) for true in needed)
            and all(all(agreements(label, fact)) for fact in self.facts)
        )


@dataclass(eq=False)
class Series:
    """Points of the table, which any line, dots, bars or steps may show. Empty cells are left out.

    Attributes:
        what: its name in a message.
        low: with this it is a band, and `y` is the upper edge.
        name: what the legend must call it. With None it needs no entry.
        beside: the series that it goes with. It may not have the colour of another.
        needed: if not, a figure may leave it out, together with its entry in the legend.
    """

    what: str
    x: Any
    y: Any
    name: Name | None = None
    low: Any = None
    beside: str | None = None
    needed: bool = True

    @cached_property
    def points(self) -> Floats:
        """The columns x, y and, for a band, low."""
        columns = [np.asarray(c, dtype=float) for c in (self.x, self.y, self.low) if c is not None]
        points = np.column_stack(columns)
        return np.asarray(points[np.isfinite(points).all(axis=1)])

    def is_shown_by(self, mark: Mark) -> bool:
        wanted = self.points
        if mark.kind == "band":
            return _fills(mark, wanted)
        if self.low is not None or len(mark.y) != len(wanted):
            return False
        if not close(max(mark.y), wanted[:, 1].max()):  # this is quick, and settles most
            return False
        found = np.column_stack([mark.x, mark.y])
        if mark.kind in ("dots", "bars"):  # nothing joins them, so their order does not show
            found, wanted = (p[np.lexsort(p.T[::-1].astype(np.float32))] for p in (found, wanted))
        return close(found, wanted) or close(found[::-1], wanted)


class Wanted(NamedTuple):
    """One panel.

    Attributes:
        what: its name in a message, if the figure has several.
        facts: true phrases, for its title and the labels of its axes and ticks.
        notes: true phrases, for the texts inside it.
        window: it is shaded from top to bottom, or has a vertical line at each end.
        upright: if it has vertical lines, one is here.
        levels: if it has horizontal lines, these are among them.
        until: points further right than this may be out of view.
    """

    what: str
    x: Name
    y: Name
    series: Sequence[Series]
    title: Name = Name()
    facts: Sequence[str] = ()
    notes: Sequence[str] = ()
    window: tuple[float, float] | None = None
    upright: float | None = None
    levels: Sequence[float] = ()
    until: float = np.inf


def close(found: Any, wanted: Any) -> bool:
    """Whether two arrays are equal, but for rounding."""
    first, second = np.asarray(found, dtype=float), np.asarray(wanted, dtype=float)
    if first.shape != second.shape:
        return False
    noise = 1e-13 * np.abs(second).max(axis=0, initial=0) if second.ndim else 0
    return bool((np.abs(first - second) <= 1e-6 * np.abs(second) + noise).all())


def _fills(band: Mark, wanted: Floats) -> bool:
    """An area from 0 up shows a series too. One that is drawn in steps has more corners."""
    if not band.x or not close([min(band.x), max(band.x)], np.sort(wanted[:, 0])[[0, -1]]):
        return False
    corners = np.array([band.x, band.y, band.low])[:, np.argsort(band.x, kind="stable")]
    edges = np.column_stack([wanted[:, 1:], 0 * wanted[:, 0]])[:, :2]
    # At a step, the value may be that on either side.
    return any(
        close(np.transpose([np.interp(way * wanted[:, 0], way * x, edge) for edge in two]), edges)
        for way in (1, -1)
        for x, *two in [corners[:, ::way]]
    )
