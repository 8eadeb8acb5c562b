"""The charts of a replay."""

from collections.abc import Mapping

import numpy as np
from matplotlib.figure import Figure
from numpy.typing import ArrayLike

from horizon_alloc.plotting.style import COLOURS, panels

_MARKERS = "oxv^sD+<>p*"  # 11 markers and 6 colours make 66 different pairs
_LEGEND_ROWS = 16  # what fits beside the axes at the figure's usual height
_LONGEST_LABEL = 30


def draw_replay(horizons: ArrayLike, ratios: Mapping[str, ArrayLike], title: str) -> Figure:
    """Draw each policy's ratio against the horizon, one mark an episode."""
    figure, (ax,) = panels(wide=True)
    for index, (policy, values) in enumerate(ratios.items()):
        points, ours, colour = np.asarray(values), index == 0, COLOURS[index % len(COLOURS)]
        name = " ".join(policy.split())
        name = name if len(name) <= _LONGEST_LABEL else f"{name[:18]}…{name[-11:]}"
        ax.plot(
            horizons,
            points,
            linestyle="",
            marker=_MARKERS[index % len(_MARKERS)],
            markersize=5 if ours else 4,
            markeredgewidth=0.8,
            markerfacecolor=colour if ours else "none",
            color=colour,
            zorder=3 if ours else 2,
            rasterized=len(points) > 5000,
            label=f"{name} ({points.mean():.2f}, {points.min():.2f})",
        )
    ax.set(xlabel="Horizon $T$ (requests in the episode)", ylim=(0, 1.03))
    ax.set_ylabel("Reward / hindsight upper bound")
    ax.set_title(title, parse_math=False)  # a file's name is not a formula
    figure.set_figheight(figure.get_figheight() * max(len(ratios) / _LEGEND_ROWS, 1))
    legend = figure.legend(
        ax.lines, [""] * len(ratios), loc="outside right center", title="Policy (mean, worst)"
    )
    for text, marks in zip(legend.get_texts(), ax.lines, strict=True):
        text.set(text=marks.get_label(), parse_math=False)  # nor is a policy's, such as _mine$2$
    return figure
