"""The replay's first panel, which has a row of dots for each policy."""

from collections.abc import Iterator, Mapping

import numpy as np

from horizon_alloc._arrays import Floats
from horizon_alloc.paper.audit.drawn.panels import out_of_view
from horizon_alloc.paper.audit.drawn.ticks import tick_faults
from horizon_alloc.paper.audit.drawn.wanted import Name, close
from horizon_alloc.paper.audit.drawn.wording import numbers_in
from horizon_alloc.plotting.drawing import Mark, Panel, Picture

_MANY = 400  # of more episodes than this, a figure may show so many, evenly by rank


def row_faults(
    picture: Picture, ratios: Mapping[str, Floats], names: Mapping[str, Name], across: Name
) -> Iterator[str]:
    """Yield each way in which the rows are wrong. `across` names their axis."""

    def rows_in(panel: Panel) -> dict[str, float]:
        return {p: y for p in ratios for y, text in panel.y.ticks if names[p].fits(text)}

    panel = max(picture.panels, key=lambda panel: len(rows_in(panel)), default=None)
    rows = rows_in(panel) if panel else {}
    for policy, values in ratios.items():
        if not panel or policy not in rows:
            yield f"no row is named after '{policy}'"
            continue
        others = [names[other] for other in ratios if other != policy]
        taken = {e.look.colour for e in picture.legend if any(n.fits(e.text) for n in others)}
        taken -= {e.look.colour for e in picture.legend if names[policy].fits(e.text)}
        if fault := _row_fault(panel, rows[policy], np.sort(values), taken):
            yield f"the row of '{policy}' {fault}"
    if panel:
        if not Name(never="median|spending").fits(panel.title):
            yield f"the rows have the title '{panel.title}'"
        if not across.fits(panel.x.label):
            yield f"the rows' x axis has the label '{panel.x.label}'"
        yield from (f"the rows' x axis {fault}" for fault in tick_faults(panel.x, [], []))


def _row_fault(panel: Panel, row: float, values: Floats, taken: set[str]) -> str | None:
    marks = [
        m for m in panel.marks if m.y and not m.hidden and np.abs(np.subtract(m.y, row)).max() < 0.5
    ]
    dots = next((mark for mark in marks if mark.kind == "dots" and _has(mark, values)), None)
    if not dots:
        return "does not show its ratios as the table has them"
    if out_of_view(panel, np.column_stack([dots.x, dots.y])):
        return "is cut off by the limits of the axes"
    if dots.look.colour in taken:
        return "has the colour that the legend gives another policy"
    bars = [mark.x[0] for mark in marks if mark.kind == "line" and len(set(mark.x)) == 1]
    if bars and not any(close(x, values.mean()) for x in bars):
        return f"has its bar at {bars[0]:g}, and its mean is {values.mean():g}"
    heading = " ".join(note.text.lower() for note in panel.notes)
    scores = {"mean": values.mean(), "worst": values[0]}
    columns = sorted((word for word in scores if word in heading), key=heading.index) or scores
    for text in (text for y, text in panel.margin if abs(y - row) < 0.5):
        if not all(n.is_(scores[c]) for n, c in zip(numbers_in(text), columns, strict=False)):
            return f"has the scores '{text}', for {scores['mean']:g} and at worst {values[0]:g}"
    return None


def _has(dots: Mark, values: Floats) -> bool:
    ranks = np.linspace(0, len(values) - 1, min(len(values), _MANY))
    below, above = (values[rounded(ranks).astype(int)] for rounded in (np.floor, np.ceil))
    found = np.sort(dots.x)
    if len(found) != len(ranks):
        return close(found, values)
    return close(found, found.clip(below, above))
