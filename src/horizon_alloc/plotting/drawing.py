"""What a saved figure shows, as plain data. `readback` makes it, and the audit reads it."""

from typing import Literal

from pydantic import BaseModel


class Look(BaseModel):
    """What a reader goes by, to find a legend's entry in a panel. What is absent is ''."""

    colour: str
    dashes: str = ""
    marker: str = ""
    width: float = 0.0


class Mark(BaseModel):
    """A line, a set of dots or bars, or an area, in the coordinates of its panel's axes.

    Attributes:
        y: for bars and steps their tops, and for a band its upper edge. A span has none.
        low: a band's lower edge.
        label: what the notebook called it. Only a legend shows that to a reader.
        hidden: why a reader cannot see it, if so.
    """

    kind: Literal["line", "dots", "bars", "steps", "band", "span"]
    x: list[float]
    y: list[float] = []
    low: list[float] = []
    look: Look
    label: str = ""
    hidden: str = ""


class Entry(BaseModel):
    """One line of a legend."""

    text: str
    look: Look


class Note(BaseModel):
    """A text inside a panel, and the point that it stands at or points to."""

    text: str
    x: float
    y: float


class Axis(BaseModel):
    """`ticks` has the place and text of each labelled tick. `offset` is a text such as 1e6."""

    label: str
    limits: tuple[float, float]
    scale: str
    ticks: list[tuple[float, str]]
    offset: str


class Panel(BaseModel):
    """One pair of axes. `margin` has the ticks of a second y axis."""

    title: str
    x: Axis
    y: Axis
    marks: list[Mark]
    legend: list[Entry]
    notes: list[Note]
    margin: list[tuple[float, str]]


class Picture(BaseModel):
    """A figure. `texts` are those outside its panels, and the titles of its legends."""

    panels: list[Panel] = []
    legend: list[Entry] = []
    texts: list[str] = []


class Drawing(BaseModel):
    """What a notebook has left for its reader: results/drawings/<name>.json.

    Attributes:
        unchecked: the notebook's reason why the audit should not judge it.
        faults: why the files may show something other than `picture`.
        text: the notebook's Markdown cells. The first is the caption.
        printed: the lines that it printed.
    """

    picture: Picture = Picture()
    unchecked: str = ""
    faults: list[str] = []
    text: list[str] = []
    printed: list[str] = []
