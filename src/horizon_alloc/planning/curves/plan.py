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


class Spending(NamedTuple):
    """The sum of the shares over all steps, its derivative in gamma, and the slopes of G there.

    The slope W_t is slopes[i] for the steps after ends[i - 1], up to ends[i].
    """

    total: float
    derivative: float
    ends: Ints
    slopes: Floats

    def weight(self, horizon: int) -> float:
        """Return w_T = W_T - W_(T+1)."""
        now, then = np.append(self.slopes, 0.0)[self.ends.searchsorted([horizon, horizon + 1])]
        return float(now - then)

    def proof(self) -> Multipliers:
        """Return the horizons that have a weight, with their weights."""
        slopes = self.slopes.copy()
        slopes[:-1] -= slopes[1:]
        weighted = slopes > 0
        return Multipliers(1.0, self.ends[weighted], slopes[weighted])


def plan_for_curve(curve: Curve, window: Window) -> CurvePlan:
    """Return the plan whose worst ratio on the curve is highest. Time grows with its corners."""
    ends, gains = gains_of(curve, window)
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
    shares, last = np.empty(len(ends)), None
    while True:
        gamma = bound * (1 - ROUNDING)
        spending = spend(curve, gamma, ends, gains, shares)
        if spending.total <= 1:
            return bound, proof if last is None else last.proof(), shares, spending.total
        bound, last = gamma - (spending.total - 1) / spending.derivative, spending


def as_plan(ends: Ints, shares: Floats, spent: float, window: Window) -> Segments:
    """Merge the runs that have one share, in place, and spread what they leave of the budget."""
    count = _merge(ends, shares)
    keep = np.copy if 2 * count < len(ends) else np.asarray  # a view keeps the whole array alive
    planned = Segments(keep(ends[:count]), keep(shares[:count]))
    return _with_spare(planned, 1 - spent, window) if spent < 1 - 1e-9 else planned


@kernel
def _merge(ends: Ints, shares: Floats) -> int:
    last = 0
    for run in range(1, len(ends)):
        last += shares[run] != shares[last]
        ends[last], shares[last] = ends[run], shares[run]
    return last + 1


def _with_spare(needed: Segments, spare: float, window: Window) -> Segments:
    """Add what the sample has no use for, spread as the paper's plan would, in case it is wrong."""
    planner = ChainPlanner(window, coarse=True)
    robust = planner.earliest(planner.best_ratio().value)
    ends = np.union1d(needed.ends, robust.ends)
    return Segments(ends, needed.share(ends) + spare * robust.share(ends))


def gains_of(curve: Curve, window: Window) -> tuple[Ints, Floats]:
    """Return the last step of each run of equal gain_t, and that gain.

    F(x) is `free` plus, for each corner c, its drop in slope times min(x, c). Such a term adds the
    drop times c to the gain of every step up to 1/c, and a fraction of that to the next. Summing
    these terms avoids the difference OPT(t) - OPT(t - 1), which loses its digits when t is large.
    """
    size = min(2 * len(curve.corners), window.tau2 - window.tau1) + 2
    # NumPy's large arrays get huge pages, and so are much quicker to fill than a kernel's own.
    ends, gains = np.empty(size, np.int64), np.empty(size)
    first = _fill_gains(curve.free, curve.corners, curve.slopes, *window, ends, gains)
    return ends[first:], gains[first:]


@kernel
def _fill_gains(
    free: float, corners: Floats, slopes: Floats, tau1: int, tau2: int, ends: Ints, gains: Floats
) -> int:
    """Fill the runs from the last to the first, and return where the first is."""
    run = len(ends) - 1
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
    return run


def spend(curve: Curve, gamma: float, ends: Ints, gains: Floats, shares: Floats) -> Spending:
    """Fill `shares` with G(gamma * gain), and say what they spend."""
    size = min(len(ends), len(curve.slopes) + 1)
    turns, slopes = np.empty(size, np.int64), np.empty(size)
    total, derivative, count = _spend(
        gamma, ends, gains, *curve.vertices, curve.slopes, shares, turns, slopes
    )
    return Spending(total, derivative, turns[:count], slopes[:count])


@kernel
def _spend(
    gamma: float,
    ends: Ints,
    gains: Floats,
    x: Floats,
    y: Floats,
    slopes: Floats,
    shares: Floats,
    turns: Ints,
    weights: Floats,
) -> tuple[float, float, int]:
    """(x, y) are the curve's vertices. Each of its pieces in use gets one turn and one weight."""
    spent = derivative = 0.0
    piece, start, turn = len(slopes) - 1, 0, 0
    for run in range(len(ends)):
        wanted, before = gamma * gains[run], piece
        while piece >= 0 and y[piece] >= wanted:
            piece -= 1
        share = weight = 0.0
        if piece >= 0:
            weight = 1 / slopes[piece]
            share = min(x[piece] + (wanted - y[piece]) * weight, x[piece + 1])
        steps, start = ends[run] - start, ends[run]
        spent += steps * share
        derivative += steps * gains[run] * weight
        turn += run > 0 and piece < before
        shares[run], turns[turn], weights[turn] = share, start, weight
    return spent, derivative, turn + 1
