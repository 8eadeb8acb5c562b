"""Compare a saved picture with the panels that it should have, as a reader would go about it.

A series is found by its points, and its name through the legend's entry that looks like it. So the
colours, the order of the panels and the wording are free, and marks of one's own are passed over.
"""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass

import numpy as np

from horizon_alloc._arrays import Floats
from horizon_alloc.paper.audit.drawn.ticks import tick_faults
from horizon_alloc.paper.audit.drawn.wanted import Name, Series, Wanted, close
from horizon_alloc.paper.audit.drawn.wording import agreements, short
from horizon_alloc.plotting.drawing import Entry, Look, Mark, Panel, Picture


def picture_faults(picture: Picture, panels: Sequence[Wanted]) -> Iterator[str]:
    """Yield each way in which a picture is wrong. Each panel is compared with the likeliest."""
    pairs = [Pair(picture, panel, wanted) for wanted in panels for panel in picture.panels]
    chosen: list[Pair] = []
    for pair in sorted(pairs, key=Pair.unlikeness):
        if not any(pair.wanted is other.wanted or pair.panel is other.panel for other in chosen):
            chosen.append(pair)
    for wanted in panels:
        faults = next((p.faults() for p in chosen if p.wanted is wanted), ["it is not drawn"])
        yield from (f"in the panel of {wanted.what}, " * bool(wanted.what) + f for f in faults)


def misstated(texts: Sequence[str], facts: Sequence[str]) -> Iterator[str]:
    """Yield a fault for each text that has the words of a fact, and other numbers."""
    for text in dict.fromkeys(texts):
        for fact in facts:
            if not all(agreements(text, fact)):
                yield f"it says '{short(text)}', where '{short(fact)}' is true"


def out_of_view(panel: Panel, points: Floats) -> bool:
    """Whether a point lies past the axes' limits. Any columns after the first are on the y axis."""
    for axis, values in ((panel.x, points[:, 0]), (panel.y, points[:, 1:])):
        low, high = sorted(axis.limits)
        slack = 0.005 * (high - low if axis.scale == "linear" else np.abs(values))
        if ((values < low - slack) | (values > high + slack)).any():
            return True
    return False


@dataclass
class Pair:
    """A panel that was drawn, and the one that it may be."""

    picture: Picture
    panel: Panel
    wanted: Wanted

    def __post_init__(self) -> None:
        self.series = [series for series in self.wanted.series if len(series.points)]
        self.marks = {s.what: self._marks_of(s) for s in self.series}
        ours = [id(mark) for marks in self.marks.values() for mark in marks]
        self.added = [mark for mark in self.panel.marks if id(mark) not in ours and not mark.hidden]

    def _marks_of(self, series: Series) -> list[Mark]:
        """Return the marks that have a series' points: the visible ones, if there are any."""
        marks = [mark for mark in self.panel.marks if series.is_shown_by(mark)]
        if not marks and series.low is not None:  # a band may be drawn as its two edges
            edges = [self._marks_of(Series("", series.x, y)) for y in (series.low, series.y)]
            marks = [mark for edge in edges for mark in edge] if all(edges) else []
        return [mark for mark in marks if not mark.hidden] or marks

    def unlikeness(self) -> tuple[int, int]:
        return sum(not marks for marks in self.marks.values()), len(self.faults())

    def faults(self) -> list[str]:
        wrong = [(series.what, self._series_fault(series)) for series in self.series]
        faults = [f"the series '{what}' {fault}" for what, fault in wrong if fault]
        return [*faults, *self._guide_faults(), *self._text_faults()]

    def _series_fault(self, series: Series) -> str | None:
        marks = self.marks[series.what]
        twins = [other for other in self.series if close(other.points, series.points)]
        left_out = not series.needed and not self._entries(series.name)
        if left_out and (not marks or any(self._entries(twin.name) for twin in twins)):
            return None
        if marks and marks[0].hidden:
            return f"cannot be seen: {marks[0].hidden}"
        if len(marks) < max(sum(twin.needed for twin in twins), 1):  # each needs a mark of its own
            return "is not drawn as the table has it"
        points = series.points
        if out_of_view(self.panel, points[points[:, 0] <= self.wanted.until]):
            return "is cut off by the limits of the axes"
        if any(_poses_as(other, marks) for other in self.added):
            return "is also drawn with other values than the table's"
        if series.beside and (fault := self._colour_fault(series)):
            return fault
        return self._name_fault(series, series.name) if series.name else None

    def _colour_fault(self, series: Series) -> str | None:
        def colours(what: str | None) -> set[str]:
            return {mark.look.colour for mark in self.marks.get(str(what), [])}

        if not colours(series.what) & colours(series.beside):
            for other in self.series:
                if other.name and not other.beside and colours(series.what) & colours(other.what):
                    return f"has the colour of '{other.what}'"
        return None

    def _legends(self) -> Iterator[list[Entry]]:
        """Yield the entries in the order in which a reader turns to them."""
        yield self.panel.legend
        yield self.picture.legend
        yield [entry for panel in self.picture.panels for entry in panel.legend]

    def _entries(self, name: Name | None) -> list[Entry]:
        """Return the entries that have a name, and do not belong to an added curve."""
        added = {mark.label for mark in self.added}
        for legend in self._legends():
            if named := [entry for entry in legend if name and name.fits(entry.text)]:
                return [entry for entry in named if entry.text not in added] or named
        return []

    def _name_fault(self, series: Series, name: Name) -> str | None:
        entries, own = self._entries(name), self.marks[series.what]
        rivals = [
            (other.what, mark)
            for other in self.series
            if not close(other.points, series.points)  # of two that coincide, either will do
            for mark in self.marks[other.what]
            if mark.kind != "band"
        ]
        twin = None
        for entry in entries:
            apart = min(_difference(entry.look, mark.look) for mark in own)
            rivals += [
                (f"{m.label} (not the table's)", m) for m in self.added if m.label == entry.text
            ]
            likelier = [what for what, m in rivals if _difference(entry.look, m.look) <= apart]
            if apart < np.inf and not likelier:
                return None
            twin = likelier[0] if apart < np.inf else twin
        if twin:
            return f"cannot be told from '{twin}' by the legend"
        if not entries and self._is_named_in_place(series, name):
            return None
        shown = [entry for legend in self._legends() for entry in legend]
        alike = sorted((_difference(e.look, own[0].look), e.text) for e in shown)
        if alike and alike[0][0] < np.inf:
            return f"is called '{alike[0][1]}' in the legend"
        return "does not look like its entry in the legend" if entries else "is in no legend"

    def _is_named_in_place(self, series: Series, name: Name) -> bool:
        """Whether a text inside the panel has the name, and is nearest to this series."""

        def distance(other: Series, x: float, y: float) -> float:
            offsets = self._as_seen(other.points[:, :2]) - self._as_seen(np.array([[x, y]]))
            return float(np.hypot(*offsets.T).min())

        named = [other for other in self.series if other.name]
        return any(
            distance(series, note.x, note.y) <= min(distance(s, note.x, note.y) for s in named)
            for note in self.panel.notes
            if name.fits(note.text)
        )

    def _as_seen(self, points: Floats) -> Floats:
        """Return points as shares of the panel's width and height."""
        shares = []
        for axis, values in zip((self.panel.x, self.panel.y), points.T, strict=True):
            both = np.append(axis.limits, values)
            both = np.log(both.clip(1e-300)) if axis.scale == "log" else both
            shares.append((both[2:] - both[0]) / (both[1] - both[0]))
        return np.column_stack(shares)

    def _guide_faults(self) -> Iterator[str]:
        wanted = self.wanted
        straight = [mark for mark in self.added if mark.kind == "line" and len(mark.x) == 2]
        upright = [mark.x[0] for mark in straight if mark.x[0] == mark.x[1]]
        if window := wanted.window:
            shaded = any(mark.kind == "span" and close(mark.x, window) for mark in self.added)
            if not shaded and not all(any(close(x, end) for x in upright) for end in window):
                yield f"the window {list(window)} is not shaded, as the caption says it is"
        if wanted.upright and upright and not any(close(x, wanted.upright) for x in upright):
            yield f"the vertical line is at {upright[0]:g}, and should be at {wanted.upright:g}"
        level = [mark.y[0] for mark in straight if mark.y[0] == mark.y[1]]
        for true in wanted.levels if level else ():
            if not any(close(y, true) for y in level):
                yield f"no horizontal line is at {true:g}"

    def _text_faults(self) -> Iterator[str]:
        panel, wanted = self.panel, self.wanted
        notes = [note.text for note in panel.notes]
        headings = [panel.title] if panel.title else notes
        alone = len(self.picture.panels) == 1 and not panel.title
        if not alone and not any(map(wanted.title.fits, headings or [""])):
            yield f"the title is '{panel.title}'"
        for letter, name in (("x", wanted.x), ("y", wanted.y)):
            axis = getattr(panel, letter)
            others = [getattr(p, letter) for p in self.picture.panels if p is not panel]
            lent = [*(other.label for other in others), *self.picture.texts]
            if not any(map(name.fits, [axis.label] if axis.label else lent)):
                yield f"the {letter} axis has the label '{axis.label}'"
            marks = [m for p in self.picture.panels for m in p.marks if len(m.y) > 2]  # no guides
            largest = max((max(getattr(mark, letter)) for mark in marks), default=0)
            if axis.scale == "linear" and 0 < 50 * largest < np.ptp(axis.limits):
                yield f"the {letter} axis is so long that nothing can be read from it"
            yield from (f"the {letter} axis {f}" for f in tick_faults(axis, others, wanted.facts))
        ticks = [text for axis in (panel.x, panel.y) for _, text in axis.ticks]
        yield from misstated([*headings, panel.x.label, panel.y.label, *ticks], wanted.facts)
        yield from misstated(notes, wanted.notes)


def _poses_as(added: Mark, marks: Sequence[Mark]) -> bool:
    """Whether a reader would take an added mark for a series, or for the outline of its steps."""
    if added.label:
        return any(added.label == mark.label for mark in marks)
    steps = [mark for mark in marks if mark.kind == added.kind == "steps"]
    return len(steps) == 1 and added.look.colour == steps[0].look.colour


def _difference(entry: Look, mark: Look) -> float:
    """Return how unlike a mark a legend's entry looks: infinite if it cannot stand for it."""
    clashes = [
        ours and theirs and ours != theirs
        for ours, theirs in ((entry.dashes, mark.dashes), (entry.marker, mark.marker))
    ]
    if entry.colour != mark.colour or any(clashes):
        return np.inf
    unlike = (entry.dashes != mark.dashes) + (entry.marker != mark.marker)
    return 100 * unlike + abs(entry.width - mark.width)
