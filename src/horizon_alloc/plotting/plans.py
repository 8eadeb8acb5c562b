"""The charts of `horizon-alloc plan`."""

import numpy as np
from matplotlib.figure import Figure

from horizon_alloc._arrays import Ints
from horizon_alloc.planning.closed_forms import best_even_horizon
from horizon_alloc.planning.result import Plan
from horizon_alloc.plotting.style import GREY, legend_below, line, panels


def draw_plan(plan: Plan) -> Figure:
    """Draw the targets and the guarantee, beside those of pacing evenly to one horizon."""
    tau1, tau2 = plan.window
    guess = plan.prediction or best_even_horizon(plan.window)
    steps = np.union1d(_steps(plan), [guess])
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
    if _is_wide(plan):
        left.set(xscale="log")
        left.set_yscale("log", nonpositive="mask")
        right.set(xscale="log")
    legend_below(figure, right)
    return figure


def draw_curve_plan(plan: Plan, papers: Plan) -> Figure:
    """Draw a plan's reward curve, and its targets and ratios beside those of the paper's plan."""
    assert plan.curve is not None
    (tau1, tau2), steps, budget = plan.window, _steps(plan), plan.budget[0]
    horizons = steps[steps >= tau1]
    figure, (left, middle, right) = panels(3)
    spending = "Spending a step" if len(plan.budget) == 1 else "Resource 1 a step"
    shares = np.linspace(0, 1.15 / tau1, 1000)
    left.plot(shares * budget, plan.curve.value(shares), color="black")
    left.axvspan(budget / tau2, budget / tau1, color=GREY, alpha=0.13, linewidth=0)
    left.set(xlabel=spending, ylabel="Reward a step", xlim=0, ylim=0)
    left.set_title("The curve ($B/T$ is shaded)")

    dot = "o" if tau1 == tau2 else ""
    for index, (name, shown) in enumerate({"This plan": plan, "The paper's plan": papers}.items()):
        middle.step(steps, shown.target(steps)[:, 0], **line(index))
        ratios = plan.curve.ratio(shown.segments, horizons)
        right.plot(horizons, ratios, label=f"{name}, on the curve", marker=dot, **line(index))
        faint = {**line(index), "linewidth": 0.8, "alpha": 0.7, "marker": dot and "."}
        right.plot(horizons, shown.guarantee(horizons), label=f"{name}, on any curve", **faint)
    middle.set(xlabel="Step $t$", ylabel=spending, title="The targets")
    right.set(xlabel="Horizon $T$", ylabel="Share of the optimum", ylim=(0, 1.03))
    right.set_title("The ratios")
    if _is_wide(plan):
        middle.set(xscale="log")
        middle.set_yscale("log", nonpositive="mask")
        right.set(xscale="log")
    legend_below(figure, right, columns=2)
    return figure


def _is_wide(plan: Plan) -> bool:
    return plan.window.tau2 > 30 * plan.window.tau1


def _steps(plan: Plan) -> Ints:
    """Return enough steps to draw the plan, spaced evenly on the axis that it gets."""
    tau1, tau2 = plan.window
    if _is_wide(plan):
        spaced = np.geomspace(max(tau1 // 10, 1), tau2, 2000)
    else:
        spaced = np.linspace(1, tau2, 2000)
    return np.union1d(spaced.round(), [tau1, (plan.curve and plan.prediction) or tau1]).astype(
        np.int64
    )
