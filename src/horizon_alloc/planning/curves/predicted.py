"""The best plan for a known curve and a predicted horizon P. Ours; docs/proofs.md has the proof.

Keeping gamma takes the reward gamma * gain_t at step t. To reach beta at P, the plan earns the
surplus (beta - gamma) OPT(P) by raising the poorest steps up to P to one level. After P, it saves
as much by lowering the richest steps to another.
"""

import numpy as np

from horizon_alloc._arrays import Floats, Ints
from horizon_alloc.planning.curves.curve import Curve
from horizon_alloc.planning.curves.plan import ROUNDING, CurvePlan, as_plan, gains_of, spend
from horizon_alloc.planning.inputs import Window
from horizon_alloc.planning.result import Multipliers
from horizon_alloc.planning.segments import budget_margin


def plan_for_prediction(curve: Curve, window: Window, prediction: int, gamma: float) -> CurvePlan:
    """Return the plan with the best ratio at the prediction, among those that keep gamma.

    Some plan must keep gamma. What is spent is convex and piecewise linear in beta, so Newton's
    method only falls, and the slopes of G at each of its steps prove a bound.
    """
    ends, gains = gains_of(curve, window)
    if ends[last := int(ends.searchsorted(prediction))] != prediction:
        ends, gains = np.insert(ends, last, prediction), np.insert(gains, last, gains[last])
    steps, shares, predicted = np.diff(ends, prepend=0), np.empty(len(ends)), np.array([prediction])
    optimum = float(curve.optimum(predicted)[0])
    beta, bound, proof = 1.0, 1.0, Multipliers(1.0, np.empty(0, np.int64), np.empty(0))
    allowed = 1 - budget_margin(window.tau2)
    while True:
        rewards = _levelled(gamma * gains, steps, last + 1, (beta - gamma) * optimum)
        spending = spend(curve, 1 - ROUNDING, ends, rewards, shares)
        spent, size = spending.total, spending.derivative
        if spent <= allowed or beta == gamma:
            break
        rate = optimum * spending.weight(prediction)  # of spending in beta
        if rate <= 0:
            beta = gamma
            continue
        if (proved := beta - (spent - 1 - ROUNDING * size) / rate) < bound:
            bound, proof = proved, spending.proof()
        beta = max(beta * (1 - ROUNDING) - (spent - allowed) / rate, gamma)
    segments = as_plan(ends, shares, spent, window).within_budget()
    ratio = float(curve.ratio(segments, predicted)[0])
    return CurvePlan(segments, min(ratio, 1.0), min(max(float(bound), ratio), 1.0), proof)


def _levelled(rewards: Floats, steps: Ints, split: int, surplus: float) -> Floats:
    """Add the surplus to the runs before the split, and take it from the others, by levelling."""
    before, after = slice(split - 1, None, -1), slice(split, None)
    totals = rewards * steps
    raised = ((np.cumsum(totals[before]) + surplus) / np.cumsum(steps[before])).min()
    lowered = ((np.cumsum(totals[after]) - surplus) / np.cumsum(steps[after])).max(initial=0)
    return np.append(np.maximum(rewards[:split], raised), np.minimum(rewards[split:], lowered))
