"""Read a figure back as it is saved: its marks, legends and texts, and which of them show.

The figure is read at the end of the very drawing that makes a file, so nothing can change in
between. Each mark is then looked for among the pixels of the PNG.
"""

import hashlib
import io
import json
import sys
from collections.abc import Iterator
from functools import partial
from pathlib import Path
from typing import Any

import numpy as np
from matplotlib.collections import Collection, LineCollection, PathCollection, PolyCollection
from matplotlib.colors import to_hex, to_rgba
from matplotlib.container import BarContainer
from matplotlib.figure import Figure
from matplotlib.legend import Legend
from matplotlib.lines import Line2D
from matplotlib.patches import Patch, StepPatch
from matplotlib.text import Annotation
from PIL import Image

from horizon_alloc._arrays import Floats
from horizon_alloc.plotting import style
from horizon_alloc.plotting.drawing import Axis, Drawing, Entry, Look, Mark, Note, Panel, Picture
from horizon_alloc.plotting.ink import Trace, along, at_each, is_faint

_NONE = ("None", "none", "", " ")


class SavedFiles:
    """Renders a figure in each format once and, if asked to `read`, notes what each shows."""

    def __init__(self, figure: Figure, *, read: bool) -> None:
        self._figure, self._read = figure, read
        self._contents: dict[str, bytes] = {}
        self._pictures: dict[str, Picture | None] = {}

    def render(self, suffix: str) -> bytes:
        """Return the bytes of the file with a suffix."""
        if suffix not in self._contents:
            render = self._render_and_read if self._read else partial(style.render, self._figure)
            self._contents[suffix] = render(suffix)
        return self._contents[suffix]

    def _render_and_read(self, suffix: str) -> bytes:
        readers: list[_Reader | None] = [None]

        def read(event: Any) -> None:
            try:
                readers.append(_Reader(self._figure, event.renderer))
            except Exception as error:  # a figure that we cannot read must still be saved
                print(f"cannot read the figure back: {error!r}", file=sys.stderr)
                readers.append(None)

        connection = self._figure.canvas.mpl_connect("draw_event", read)
        try:
            content = style.render(self._figure, suffix)
        finally:
            self._figure.canvas.mpl_disconnect(connection)
        if (reader := readers[-1]) and suffix == ".png":
            reader.look_for_ink(content)
        self._pictures[suffix] = reader.picture if reader else None
        return content

    def report(self, path: Path, unchecked: str) -> None:
        """Write the `drawing`, and the `sha256` of each file that it is true of."""
        drawing = Drawing(picture=self._pictures.get(".png") or Picture(), unchecked=unchecked)
        for suffix, picture in self._pictures.items():
            if picture is None:
                drawing.faults.append(f"its {suffix} file could not be read back")
            elif drawing.picture.panels and _content(picture) != _content(drawing.picture):
                drawing.faults.append(f"its {suffix} file shows something else than its .png file")
        hashes = {s: hashlib.sha256(content).hexdigest() for s, content in self._contents.items()}
        path.write_text(json.dumps({"drawing": drawing.model_dump(), "sha256": hashes}))


def _content(picture: Picture) -> Any:
    """Leave out what depends on the format. Only a PNG's reading says what is covered."""
    layout: Any = {"marks": {"__all__": {"hidden"}}, "notes": {"__all__": {"x", "y"}}}
    return picture.model_dump(exclude={"panels": {"__all__": layout}})


class _Reader:
    """Reads a figure that has just been drawn."""

    def __init__(self, figure: Figure, renderer: Any) -> None:
        self._figure, self._renderer = figure, renderer
        self._traces: list[tuple[Mark, Trace]] = []
        parts: list[Any] = [figure, *figure.subfigs]
        axes = [ax for ax in figure.axes if self._shows(ax.patch, by=ax)]
        outer = [legend for part in parts for legend in self._legends(part)]
        legends = outer + [legend for ax in axes for legend in self._legends(ax)]
        insets = [child for ax in axes for child in ax.child_axes]
        self._covers = [each.get_window_extent(renderer).frozen() for each in legends + insets]
        texts = [text for part in parts for text in part.texts]
        texts += [legend.get_title() for legend in legends]
        self.picture = Picture(
            panels=[self._panel(ax) for ax in axes],
            legend=self._entries(outer),
            texts=list(filter(None, map(self._words, texts))),
        )

    def look_for_ink(self, png: bytes) -> None:
        pixels = np.asarray(Image.open(io.BytesIO(png), formats=["PNG"]).convert("RGB"))
        for mark, trace in self._traces:
            if not mark.hidden and not trace.shows_in(pixels, self._covers):
                mark.hidden = "the saved picture lacks it, in whole or in part"

    def _shows(self, artist: Any, by: Any = None) -> bool:
        """Whether an artist, or the one that it belongs to, is switched on and on the page."""
        if not (by or artist).get_visible():
            return False
        return bool(artist.get_window_extent(self._renderer).overlaps(self._figure.bbox))

    def _words(self, text: Any) -> str:
        shows = text.get_text() and text.get_alpha() != 0 and self._shows(text)
        return str(text.get_text()) if shows else ""

    def _legends(self, parent: Any) -> list[Legend]:
        return [c for c in parent.get_children() if isinstance(c, Legend) and self._shows(c)]

    def _entries(self, legends: list[Legend]) -> list[Entry]:
        return [
            Entry(text=text.get_text(), look=_look(handle))
            for legend in legends
            for handle, text in zip(legend.legend_handles, legend.get_texts(), strict=True)
            if handle and handle.get_visible() and text.get_visible()
        ]

    def _panel(self, ax: Any) -> Panel:
        # A title on the left or the right is a child with no public name.
        titles = [ax.get_title("left"), self._words(ax.title), ax.get_title("right")]
        second = [child.yaxis for child in ax.child_axes if hasattr(child, "set_functions")]
        return Panel(
            title=" ".join(filter(None, titles)),
            x=self._axis(ax.xaxis),
            y=self._axis(ax.yaxis),
            marks=list(self._marks(ax)),
            legend=self._entries(self._legends(ax)),
            notes=[self._note(ax, text) for text in ax.texts if self._words(text)],
            margin=[tick for axis in second for tick in self._axis(axis).ticks],
        )

    def _axis(self, axis: Any) -> Axis:
        on = axis.axes.axison and axis.get_visible()
        low, high = sorted(axis.get_view_interval())
        major, minor = len(axis.get_majorticklocs()), len(axis.get_minorticklocs())
        slack = 1e-10 * (high - low if axis.get_scale() == "linear" else low)
        ticks = [
            (_rounded([tick.get_loc()])[0], label.get_text())
            for tick in [*axis.get_major_ticks(major), *axis.get_minor_ticks(minor)]
            if on and tick.get_visible() and low - slack <= tick.get_loc() <= high + slack
            for label in (tick.label1, tick.label2)
            if label.get_visible() and label.get_text()
        ]
        first, last = _rounded(axis.get_view_interval())
        return Axis(
            label=self._words(axis.label) if on else "",
            limits=(first, last),
            scale=axis.get_scale(),
            ticks=ticks,
            offset=self._words(axis.get_offset_text()) if ticks else "",
        )

    def _note(self, ax: Any, text: Any) -> Note:
        if isinstance(text, Annotation) and text.xycoords == "data":
            x, y = _rounded(text.xy)
        else:
            (place,) = _in_data(ax, text.get_transform(), [text.get_unitless_position()])
            x, y = _rounded(np.nan_to_num(place), digits=4)
        return Note(text=text.get_text(), x=x, y=y)

    def _marks(self, ax: Any) -> Iterator[Mark]:
        groups = [group for group in ax.containers if isinstance(group, BarContainer)]
        in_groups = {bar for group in groups for bar in group}
        for group in groups:
            if bars := [bar for bar in group if bar.axes and not _hidden(bar, ax)]:
                tops = np.vstack([_in_data(ax, bar.get_transform(), [(0.5, 1)]) for bar in bars])
                yield self._mark(ax, bars[0], "bars", tops, label=group.get_label())
        for artist in [*ax.lines, *ax.collections, *ax.patches]:
            if artist not in in_groups:
                for kind, points in _shapes(artist, ax):
                    yield self._mark(ax, artist, kind, points, label=artist.get_label())

    def _mark(self, ax: Any, artist: Any, kind: Any, points: Floats, label: Any) -> Mark:
        points = points[np.isfinite(points).all(axis=1)]
        mark = Mark(
            kind=kind,
            **dict(zip(("x", "y", "low"), map(_rounded, points.T), strict=False)),
            look=_look(artist),
            label="" if str(label or "_").startswith("_") else str(label),
            hidden=_hidden(artist, ax),
        )
        if kind in ("band", "span"):  # a band can be thinner than the line that runs in it
            return mark
        frame, dpi = ax.bbox.frozen(), self._figure.dpi
        if kind == "line" and isinstance(artist, Line2D):  # its path has the corners of any steps
            points = _in_data(ax, artist.get_transform(), artist.get_path().vertices)
        elif kind in ("bars", "steps"):
            points = points[points[:, 1] != 0]
        trace = along if kind == "line" else at_each
        self._traces.append(
            (mark, trace(ax.transData.transform(points), frame, dpi, mark.look.colour))
        )
        return mark


def _shapes(artist: Any, ax: Any) -> Iterator[tuple[str, Floats]]:
    """Yield the kind of each shape that an artist draws, with its columns x, y and low."""
    transform = artist.get_transform()
    if isinstance(artist, Line2D):
        kind = "dots" if artist.get_linestyle() in _NONE or not artist.get_linewidth() else "line"
        yield kind, _in_data(ax, transform, artist.get_xydata())
    elif isinstance(artist, PathCollection):
        yield "dots", _in_data(ax, artist.get_offset_transform(), artist.get_offsets())
    elif isinstance(artist, StepPatch):
        values, edges, _ = artist.get_data()
        yield "steps", _in_data(ax, transform, np.c_[(edges[1:] + edges[:-1]) / 2, values])
    elif isinstance(artist, LineCollection):
        lines = [_in_data(ax, transform, line) for line in artist.get_segments() if len(line)]
        if len(lines) > 2 and all(len(line) == 2 and line[0, 0] == line[1, 0] for line in lines):
            yield "band", _band(*np.transpose(lines, (1, 0, 2)))  # error bars, or stems
        else:
            yield from (("line", line) for line in lines)
    elif isinstance(artist, PolyCollection):
        # fill_between goes along one edge and back along the other, with a corner at each end.
        outlines = [_in_data(ax, transform, path.vertices) for path in artist.get_paths()]
        sides = [(v[1 : len(v) // 2], v[-2 : len(v) // 2 : -1]) for v in outlines if len(v) % 2]
        if bands := [_band(*two) for two in sides if np.array_equal(two[0][:, 0], two[1][:, 0])]:
            yield "band", np.vstack(bands)
        for path in artist.get_paths()[:1]:
            yield from _span(ax, transform, path.vertices)
    elif isinstance(artist, Patch):
        yield from _span(ax, transform, artist.get_path().vertices)


def _span(ax: Any, transform: Any, corners: Any) -> Iterator[tuple[str, Floats]]:
    """Yield the two ends of a box that reaches from the bottom of a panel to its top."""
    if 0 < len(corners) < 8 and np.ptp(transform.transform(corners)[:, 1]) > 0.9 * ax.bbox.height:
        x = _in_data(ax, transform, corners)[:, 0]
        yield "span", np.array([[x.min()], [x.max()]])


def _band(first: Floats, second: Floats) -> Floats:
    edges = np.array([first[:, 1], second[:, 1]])
    return np.column_stack([first[:, 0], edges.max(axis=0), edges.min(axis=0)])


def _in_data(ax: Any, transform: Any, points: Any) -> Floats:
    """Return points where the panel's axes put them, whatever transform they were drawn with."""
    given: Floats = np.ma.filled(np.ma.asarray(points, dtype=float), np.nan).reshape(-1, 2)
    if transform is ax.transData or not len(given):
        return np.asarray(given)
    moved = (transform - ax.transData).transform(given)
    noise = 1e-12 * np.abs(np.nan_to_num(moved)).max(axis=0)
    # The way through pixels adds noise, which would tip a tie in the rounding that follows.
    steady = _rounded(np.where(np.abs(moved) < noise, 0.0, moved).ravel(), digits=12)
    return np.reshape(steady, (-1, 2))


def _rounded(values: Any, digits: int = 9) -> list[float]:
    """Leave out the digits that depend on the processor."""
    return [float(f"{value:.{digits}g}") + 0.0 for value in np.asarray(values, float).tolist()]


def _paints(artist: Any) -> list[tuple[float, float, float, float]]:
    """Return the colours that an artist puts down, the main one first."""
    colours: list[Any] = []
    if isinstance(artist, Line2D):
        if artist.get_linestyle() not in _NONE and artist.get_linewidth():
            colours += [artist.get_color()]
        if artist.get_marker() not in _NONE and artist.get_markersize():
            colours += [artist.get_markeredgecolor()] * bool(artist.get_markeredgewidth())
            colours += [artist.get_markerfacecolor()]
        colours = [to_rgba(colour, artist.get_alpha()) for colour in colours]
    elif isinstance(artist, Collection):
        edges: Any = artist.get_edgecolor() if np.any(artist.get_linewidth()) else []
        colours = [*artist.get_facecolor()[:1], *edges[:1]]
    elif isinstance(artist, Patch):
        colours = [artist.get_facecolor(), *[artist.get_edgecolor()] * bool(artist.get_linewidth())]
    return [paint for paint in map(to_rgba, colours) if paint[3] > 0]


def _look(artist: Any) -> Look:
    paints = _paints(artist)
    coloured = [paint for paint in paints if paint[:3] != (1, 1, 1)]  # not a dot's white rim
    look = Look(colour=to_hex((coloured or paints)[0]) if paints else "")
    if isinstance(artist, Line2D):
        if artist.get_marker() not in _NONE and artist.get_markersize():
            look.marker = str(artist.get_marker())
        if artist.get_linestyle() not in _NONE and artist.get_linewidth():
            # get_linestyle calls every pattern of one's own "--".
            _, pattern = getattr(artist, "_unscaled_dash_pattern", (0, None))
            look.dashes = " ".join(f"{n:g}" for n in pattern or ()) or str(artist.get_linestyle())
            look.width = artist.get_linewidth()
    return look


def _hidden(artist: Any, ax: Any) -> str:
    if not artist.get_visible():
        return "it is switched off"
    dots = isinstance(artist, Line2D) and artist.get_linestyle() in _NONE
    if dots and artist.get_markevery() is not None:
        return "only some of its dots are drawn"
    behind = to_rgba(ax.get_facecolor() if ax.patch.get_visible() else "none")
    background = behind if behind[3] else to_rgba("white")
    if all(is_faint(paint, background) for paint in _paints(artist)):
        return "it has no colour or width that shows"
    return ""
