"""The charts of a plan and of a replay."""

from collections.abc import Mapping

import numpy as np
from matplotlib.figure import Figure
from numpy.typing import ArrayLike

from horizon_alloc.planning.closed_forms import best_even_horizon
from horizon_alloc.planning.result import Plan
from horizon_alloc.plotting.style import COLOURS, legend_below, line, panels

_MARKERS = "oxv^sD+<>p*"  # 11 markers and 6 colours make 66 different pairs
_LEGEND_ROWS = 16  # what fits beside the axes at the figure's usual height
_LONGEST_LABEL = 30


def draw_plan(plan: Plan) -> Figure:
    """Draw the targets and the guarantee, beside those of pacing evenly to one horizon."""
    tau1, tau2 = plan.window
    guess, wide = plan.prediction or best_even_horizon(plan.window), tau2 > 30 * tau1
    spaced = np.geomspace if wide else np.linspace
    first = max(tau1 // 10, 1) if wide else 1
    steps = np.union1d(spaced(first, tau2, 2000).round(), [tau1, guess]).astype(np.int64)
    horizons = steps[steps >= tau1]
    figure, (left, right) = panels(2)
    left.step(steps, plan.target(steps)[:, 0] / plan.budget[0], **line(0))
    left.step(steps, (steps <= guess) / guess, **line(1))
    left.set(xlabel="Step $t$", ylabel=r"Share of the budget, $\lambda_t / B$")
    dot = "o" if tau1 == tau2 else ""
    right.plot(horizons, plan.guarantee(horizons), label="This plan", marker=dot, **line(0))
    even = np.minimum(horizons / guess, guess / horizons)
    right.plot(horizons, even, label=f"Even pacing to {guess:,}", **line(1))
    right.set(xlabel="Horizon $T$", ylabel=r"Guarantee $c(\lambda, T)$", ylim=(0, 1.03))
    if wide:
        left.set(xscale="log")
        left.set_yscale("log", nonpositive="mask")
        right.set(xscale="log")
    legend_below(figure, right)
    return figure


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
