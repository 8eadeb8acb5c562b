"""What version 0.1.0's notebooks import. Users keep their edited copies of those."""

from collections.abc import Mapping

from matplotlib.figure import Figure
from numpy.typing import ArrayLike

from horizon_alloc.plotting.comparison import draw_comparison


def draw_replay(horizons: ArrayLike, ratios: Mapping[str, ArrayLike], title: str) -> Figure:
    """Draw each policy's ratios, under the code name that those notebooks' captions explain."""
    return draw_comparison(ratios, None, title, words={})
