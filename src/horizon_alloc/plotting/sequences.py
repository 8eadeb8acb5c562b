"""Marks that the figures of target sequences share."""

from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from horizon_alloc.plotting.style import BLUE, GREY


def draw_targets(ax: Any, targets: ArrayLike, window: tuple[int, int], top: float) -> None:
    """Draw lambda_t as steps, over the shaded window, on an axis that reaches past `top`."""
    heights = np.asarray(targets)
    edges = np.arange(len(heights) + 1) + 0.5
    ax.axvspan(*window, color=GREY, alpha=0.13, linewidth=0)
    ax.stairs(heights, edges, fill=True, color=BLUE, alpha=0.3)
    ax.stairs(heights, edges, baseline=None, color=BLUE, linewidth=1.4)
    ax.set(
        xlabel="Step $t$", ylabel=r"Target $\lambda_t$", xlim=(0, edges[-1]), ylim=(0, 1.06 * top)
    )
    ax.label_outer()


def mark_prediction(ax: Any, prediction: int, *, label: bool = True) -> None:
    """Draw a dotted line at T_P."""
    ax.axvline(prediction, color=GREY, linestyle=":", linewidth=1)
    if label:
        ax.annotate("$T_P$", (prediction, 0.9), (3, 0), ax.get_xaxis_transform(), "offset points")
