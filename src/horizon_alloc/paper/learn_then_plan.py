"""The algorithm of our theorem on the best ratio, for one resource. See docs/proofs.md.

It is here to be audited. `Learned` is the policy for real traffic.
"""

import math

import numpy as np

import horizon_alloc as ha
from horizon_alloc._arrays import Floats
from horizon_alloc.planning.curves.curve import Curve, sample_curve
from horizon_alloc.planning.curves.plan import plan_for_curve
from horizon_alloc.planning.inputs import Window


def learn_then_plan(budget: float, window: Window, rewards: Floats, costs: Floats) -> Floats:
    """Return the reward so far, at each of the tau2 steps of one run."""
    watched = math.ceil(window.tau1 ** (2 / 3))
    curve = sample_curve((rewards[:watched], costs[:watched]), np.array([budget]))
    plan = plan_for_curve(_straightened(curve, 1 / window.tau2), window)
    targets = plan.segments.expand(np.array([budget]))[watched:]
    rule = ha.Euclidean(step=window.tau1**-0.5, initial=0)
    later = rewards[watched:, None], costs[watched:, None, None]
    return np.append(np.zeros(watched), ha.simulate(targets, rule, *later, budget=budget))


def _straightened(curve: Curve, share: float) -> Curve:
    """Replace a curve, up to some share, by the line from the origin."""
    kept = curve.corners > share
    slope = curve.value(share) / share
    return Curve(0.0, np.append(share, curve.corners[kept]), np.append(slope, curve.slopes[kept]))
