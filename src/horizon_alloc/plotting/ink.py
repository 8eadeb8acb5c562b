"""Whether a mark has left ink in a picture's pixels, all along the way that it should go."""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np
from matplotlib.colors import to_rgb
from matplotlib.transforms import Bbox

from horizon_alloc._arrays import Floats

_SHADES = 10  # of 255: a smaller difference is taken for none
_REACH = 2.0  # in points: how far from its place a mark's ink may be
_STRETCH = 24.0  # in points: longer than the gap between two dashes
_MOST_PLACES = 200


class Trace(NamedTuple):
    """Where a mark should be. Each stretch must have ink at one of its places.

    Attributes:
        places: in pixels from the lower left corner, by stretch, place and coordinate.
    """

    places: Floats
    dpi: float
    colour: str

    def shows_in(self, pixels: np.ndarray, covers: Sequence[Bbox]) -> bool:
        """Legends and insets are the `covers`. They may hide half of a mark."""
        if not self.places.size:
            return True
        x, y = self.places[..., 0], self.places[..., 1]
        covered = np.zeros(x.shape, dtype=bool)
        for box in covers:
            covered |= (box.xmin <= x) & (x <= box.xmax) & (box.ymin <= y) & (y <= box.ymax)
        height, width, _ = pixels.shape
        reach = max(round(_REACH * self.dpi / 72), 1)
        around = np.arange(-reach, reach + 1)
        rows = (height - y).astype(int)[..., None, None] + around[:, None]
        columns = x.astype(int)[..., None, None] + around
        near = pixels[rows.clip(0, height - 1), columns.clip(0, width - 1)]
        # Another line may lie on top, so any edge counts. Inside a thick mark there is none.
        edge = np.ptp(near, axis=(2, 3)).max(axis=-1) >= _SHADES
        middle = near[:, :, reach, reach]
        own = np.abs(middle - 255 * np.array(to_rgb(self.colour))).max(axis=-1) < 8 * _SHADES
        inked = (edge | (own & (middle.min(axis=-1) < 255 - _SHADES))) & (x >= 0) & (x < width)
        inked &= (y >= 0) & (y < height)
        return bool((inked | covered).any(axis=1).all() and (inked & ~covered).mean() > 0.1)


def along(corners: Floats, frame: Bbox, dpi: float, colour: str) -> Trace:
    """Return the trace of a line, as far as it lies inside its panel's frame."""
    corners = corners[np.isfinite(corners).all(axis=1)]
    gone = np.append(0, np.hypot(*np.diff(corners, axis=0).T).cumsum())
    stretches = min(int(gone[-1] / (_STRETCH * dpi / 72)), 20)
    if not stretches:  # too short for its ink to be told from a gap
        return Trace(np.empty((0, 1, 2)), dpi, colour)
    steps = np.linspace(0, gone[-1], 16 * stretches)
    places = np.column_stack([np.interp(steps, gone, values) for values in corners.T])
    return Trace(_inside(places.reshape(stretches, -1, 2), frame), dpi, colour)


def at_each(places: Floats, frame: Bbox, dpi: float, colour: str) -> Trace:
    """Return the trace of dots, or of the tops of bars."""
    some = places[:: len(places) // _MOST_PLACES + 1]
    return Trace(_inside(some[:, None], frame), dpi, colour)


def _inside(places: Floats, frame: Bbox) -> Floats:
    within = (places + 1 >= frame.min) & (places - 1 <= frame.max)
    return np.asarray(places[within.all(axis=(1, 2))])


def is_faint(paint: Sequence[float], background: Sequence[float]) -> bool:
    """Whether a colour with its opacity is too near to the background to be seen."""
    return bool(255 * paint[3] * np.abs(np.subtract(paint[:3], background[:3])).max() < _SHADES)
