"""The best plan for a known reward curve, in closed form. Ours; docs/proofs.md has the proof.

    u_t = G(gamma * gain_t),    where G is the inverse of the curve F,
    gain_t = OPT(tau1) / tau1 up to tau1, and OPT(t) - OPT(t - 1) after it,

and gamma is the largest ratio, up to 1, at which the shares u_t add up to at most 1.
"""

from typing import NamedTuple

import numpy as np

from horizon_alloc._arrays import Floats, Ints
from horizon_alloc._jit import kernel
from horizon_alloc.planning.chain import ChainPlanner
from horizon_alloc.planning.curves.curve import Curve
from horizon_alloc.planning.inputs import Window
from horizon_alloc.planning.result import Multipliers
from horizon_alloc.planning.segments import Segments

ROUNDING = 1e-14  # so much is taken off gamma, since G can be steep enough to magnify an error
_STRIDE = 64


class CurvePlan(NamedTuple):
    """The targets, the ratio that they earn, and a ratio that no plan exceeds, with its proof."""

    segments: Segments
    ratio: float
    upper_bound: float
    multipliers: Multipliers


def plan_for_curve(curve: Curve, window: Window) -> CurvePlan:
    """Return the plan whose worst ratio on the curve is highest. Time grows with its corners."""
    ends, gains = gains_of(curve.free, curve.corners, curve.slopes, *window)
    # A pass over every _STRIDE-th run understates the later gains. So it gives a bound too, which
    # is close, and saves most of the full passes.
    bound, multipliers = 1.0, Multipliers(1.0, np.empty(0, np.int64), np.empty(0))
    for stride in (_STRIDE, 1):
        runs = np.ascontiguousarray(ends[::stride]), np.ascontiguousarray(gains[::stride])
        bound, multipliers, shares, spent = _descend(curve, *runs, bound, multipliers)

    planned = as_plan(ends, shares, spent, window)
    fitted = planned.within_budget()
    # F is concave, so scaling the targets down loses at most the same fraction of the reward.
    ratio = bound * (1 - ROUNDING) * float(fitted.shares[0] / planned.shares[0])
    return CurvePlan(fitted, ratio, min(bound + ROUNDING, 1.0), multipliers)


def _descend(
    curve: Curve, ends: Ints, gains: Floats, bound: float, proof: Multipliers
) -> tuple[float, Multipliers, Floats, float]:
    """Lower a bound on gamma until it fits. Return it, its proof, the shares and their sum.

    What is spent is convex and piecewise linear in gamma, so Newton's method only falls, and ends
    on the root. Each of its steps lands on the bound that the slopes of G at the last step prove.
    """
    shares, weights, last_weights = np.empty(len(ends)), np.empty(len(ends)), np.empty(len(ends))
    given = bound
    while True:
        gamma = bound * (1 - ROUNDING)
        spent, slope = spend(gamma, ends, gains, *curve.vertices, curve.slopes, shares, weights)
        if spent <= 1:
            break
        bound = gamma - (spent - 1) / slope
        last_weights, weights = weights, last_weights
    if bound < given:
        proof = weights_of(ends, last_weights)
    return bound, proof, shares, spent


def weights_of(ends: Ints, slopes: Floats) -> Multipliers:
    """Turn the slopes of G, which are the W_t, into the weights w_T = W_T - W_(T+1), in place."""
    slopes[:-1] -= slopes[1:]
    weighted = slopes > 0
    return Multipliers(1.0, ends[weighted], slopes[weighted])


def as_plan(ends: Ints, shares: Floats, spent: float, window: Window) -> Segments:
    """Merge the runs that have one share, and spread what they leave of the budget."""
    if (last := np.append(shares[1:] != shares[:-1], True)).all():
        planned = Segments(ends, shares)
    else:
        planned = Segments(ends[last], shares[last])
    return _with_spare(planned, 1 - spent, window) if spent < 1 - 1e-9 else planned


def _with_spare(needed: Segments, spare: float, window: Window) -> Segments:
    """Add what the sample has no use for, spread as the paper's plan would, in case it is wrong."""
    planner = ChainPlanner(window, coarse=True)
    robust = planner.earliest(planner.best_ratio().value)
    ends = np.union1d(needed.ends, robust.ends)
    return Segments(ends, needed.share(ends) + spare * robust.share(ends))


@kernel
def gains_of(
    free: float, corners: Floats, slopes: Floats, tau1: int, tau2: int
) -> tuple[Ints, Floats]:
    """Return the last step of each run of equal gain_t, and that gain.

    F(x) is `free` plus, for each corner c, its drop in slope times min(x, c). Such a term adds the
    drop times c to the gain of every step up to 1/c, and a fraction of that to the next. Summing
    these terms avoids the difference OPT(t) - OPT(t - 1), which loses its digits when t is large.
    """
    size = min(2 * len(corners), tau2 - tau1) + 2
    ends, gains = np.empty(size, np.int64), np.empty(size)
    run = size - 1  # the runs are filled from the last to the first
    ends[run], gains[run] = tau2, free
    for i in range(len(corners)):
        corner = min(corners[i], 1 / tau1)
        gain = (slopes[i] - (slopes[i + 1] if i + 1 < len(slopes) else 0.0)) * corner
        lasts = min(max(1 / corner, tau1), tau2)
        whole = int(lasts)
        if whole < tau2:
            if ends[run] > whole + 1:
                run -= 1
                ends[run], gains[run] = whole + 1, gains[run + 1]
            if ends[run] > whole:
                run -= 1
                ends[run], gains[run] = whole, gains[run + 1]
            gains[run + 1] += gain * (lasts - whole)
        gains[run] += gain
    return ends[run:], gains[run:]


@kernel
def spend(
    gamma: float,
    ends: Ints,
    gains: Floats,
    x: Floats,
    y: Floats,
    slopes: Floats,
    shares: Floats,
    weights: Floats,
) -> tuple[float, float]:
    """Fill `shares` with G(gamma * gain), and `weights` with the slope of G there.

    (x, y) are the curve's vertices. Returns the sum of the shares over all steps, and its
    derivative in gamma.
    """
    spent = derivative = 0.0
    piece, start = len(slopes) - 1, 0
    for run in range(len(ends)):
        wanted = gamma * gains[run]
        while piece >= 0 and y[piece] >= wanted:
            piece -= 1
        shares[run] = weights[run] = 0.0
        if piece >= 0:
            weights[run] = 1 / slopes[piece]
            shares[run] = min(x[piece] + (wanted - y[piece]) * weights[run], x[piece + 1])
        steps, start = ends[run] - start, ends[run]
        spent += steps * shares[run]
        derivative += steps * gains[run] * weights[run]
    return spent, derivative
