"""Check what a plan claims. This package reads the plan's fields, and calls none of the planners.

`targets` measures the plan, `bounds` checks the proofs that no plan does better, and `curve` does
both for a plan that was made for a reward curve. Each function states its formula.
"""

from fractions import Fraction
from typing import Any, NamedTuple

import numpy as np

from .bounds import chain_bound, forecast_bound
from .curve import SavedCurve
from .targets import Targets, require

TOLERANCE = 1e-12  # for guarantees, which are evaluated in floats
LONG_SUMS = 1e-9  # for whatever is summed over a forecast or a curve
GAMMA_SHORTFALL = 1e-8  # what keeping within the budget may cost a gamma at the very maximum
OPTIMAL = 1e-7  # a gap up to this is the rounding of a planner, and its margin on the budget


class Verification(NamedTuple):
    """What the checker found by itself. No plan's objective exceeds `upper_bound`."""

    spent: float  # the share of the budget that the targets add up to
    competitiveness: float
    consistency: float | None
    upper_bound: Fraction

    @property
    def gap(self) -> float:
        """The most by which another plan could beat this one's objective."""
        objective = self.competitiveness if self.consistency is None else self.consistency
        return max(float(self.upper_bound) - objective, 0.0)

    @property
    def optimal(self) -> bool:
        """Whether the plan is proved optimal, up to rounding."""
        return self.gap <= OPTIMAL


class CurveVerification(NamedTuple):
    """The same for a plan with a reward curve, whose objective is `curve_ratio`."""

    spent: float
    competitiveness: float
    consistency: None
    upper_bound: Fraction
    curve_ratio: float

    @property
    def gap(self) -> float:
        """The most by which another plan could beat this one's objective."""
        return max(float(self.upper_bound) - self.curve_ratio, 0.0)

    @property
    def optimal(self) -> bool:
        """Whether the plan is proved optimal, up to rounding."""
        return self.gap <= OPTIMAL


class PredictedCurveVerification(NamedTuple):
    """The same for a plan with a curve and a prediction, whose objective is `curve_consistency`."""

    spent: float
    competitiveness: float
    consistency: float
    upper_bound: Fraction
    curve_ratio: float
    curve_consistency: float

    @property
    def gap(self) -> float:
        """The most by which another plan could beat this one's objective."""
        return max(float(self.upper_bound) - self.curve_consistency, 0.0)

    @property
    def optimal(self) -> bool:
        """Whether the plan is proved optimal, up to rounding."""
        return self.gap <= OPTIMAL


Verified = Verification | CurveVerification | PredictedCurveVerification


def verify(plan: Any) -> Verified:
    """Confirm a plan's budget, its guarantee at every horizon, and how near it is to the best.

    A plan that passes is *honest*: all that it states is true. That does not make it good, since a
    plan that spends nothing can honestly promise nothing. So also look at `optimal` or `gap`.

    The check shares no code with the planners. For a plan that was made from a sample, it also
    confirms the ratio on the curve that the plan carries. The bound then covers the plans that
    spend the same share of every resource at each step.

    Args:
        plan: a `Plan`.

    Returns:
        What the check found: the share of the budget that is `spent`, the `competitiveness`, the
        `consistency`, the `upper_bound` as a fraction and, if the plan has them, the `curve_ratio`
        and the `curve_consistency`. Its `gap` is how far the plan is below that bound, and
        `optimal` says whether the gap is at most 1e-7. For a forecast, a very long window or a
        sample's largest gamma, `plan` itself can leave more; `horizon-alloc verify` allows for it.

    Raises:
        ValueError: naming the first claim that fails.

    Examples:
        >>> import horizon_alloc as ha
        >>> checked = ha.verify(ha.plan(50, (10, 100)))
        >>> checked.upper_bound, checked.optimal
        (Fraction(653, 1200), True)
    """
    require(hasattr(plan, "segments"), "it is not a Plan; Plan.load reads a saved one")
    try:
        with np.errstate(all="ignore"):  # a NaN or an infinity fails the comparison that it reaches
            return _check(plan)
    except ArithmeticError:
        raise ValueError("the plan fails its check: its numbers are too large to add up") from None


def promised_gap(plan: Any) -> float | None:
    """Return the largest gap that the plan's method may leave, or None if it is none of ours."""
    if plan.method not in ("chain", "greedy", "lp", "curve"):
        return None
    if plan.curve_consistency is not None:
        # Near the largest gamma, the planner's margin on the budget can cost much consistency.
        curve = SavedCurve(plan.curve.free, plan.curve.corners, plan.curve.slopes)
        asked, higher = (
            curve.consistency_bound(plan.multipliers, plan.window, plan.prediction, gamma)
            for gamma in (plan.gamma, plan.gamma + 2 * GAMMA_SHORTFALL)
        )
        return 1e-3 + asked - higher
    if plan.forecast is not None:
        return 1e-3
    return 1e-5 if plan.window[1] > 10**7 else OPTIMAL


def _check(plan: Any) -> Verified:
    tau1, tau2 = plan.window
    targets = Targets(plan.segments.ends, plan.segments.shares, tau2)
    require(targets.spent <= 1, f"the targets spend {targets.spent:.15g} times the budget")

    least = targets.least_guarantee(tau1, tau2)
    require(least >= plan.competitiveness - TOLERANCE, f"the guarantee falls to {least:.15g}")
    if plan.curve is not None and plan.prediction is not None:
        return _check_predicted_curve(plan, targets, least)
    require(plan.curve_consistency is None, "a curve consistency needs a curve and a prediction")
    require(least >= plan.gamma - GAMMA_SHORTFALL, f"the guarantee {least:.15g} is below gamma")

    if plan.curve is not None:
        ratio, proved = _check_curve(plan, targets)
        return CurveVerification(targets.spent, least, None, proved, ratio)
    require(plan.curve_ratio is None, "it claims a curve ratio, but has no curve")
    bound: Fraction | float = chain_bound(plan.chain, plan.window, plan.prediction, plan.gamma)
    consistency, slack = None, 0.0
    if plan.prediction is not None:
        consistency = targets.expected_guarantee([plan.prediction], [1.0])
    elif plan.forecast is not None:
        consistency = targets.expected_guarantee(*plan.forecast)
        bound, slack = forecast_bound(plan.forecast, plan.multipliers, plan.gamma), LONG_SUMS
    if consistency is not None:
        require(consistency >= plan.consistency - TOLERANCE, f"consistency is {consistency:.15g}")
    return Verification(targets.spent, least, consistency, _check_bound(plan, bound, slack))


def _on_the_curve(plan: Any, targets: Targets) -> tuple[SavedCurve, float]:
    curve = SavedCurve(plan.curve.free, plan.curve.corners, plan.curve.slopes)
    ratio = curve.least_ratio(targets, *plan.window)
    require(ratio >= plan.curve_ratio - LONG_SUMS, f"the ratio on the curve falls to {ratio:.15g}")
    return curve, ratio


def _check_curve(plan: Any, targets: Targets) -> tuple[float, Fraction]:
    require(plan.consistency is None, "it has both a curve and a consistency")
    curve, ratio = _on_the_curve(plan, targets)
    return ratio, _check_bound(plan, curve.bound(plan.multipliers, *plan.window), LONG_SUMS)


def _check_predicted_curve(plan: Any, targets: Targets, least: float) -> PredictedCurveVerification:
    require(
        plan.curve_consistency is not None, "it has a curve and a prediction, but no ratio there"
    )
    curve, ratio = _on_the_curve(plan, targets)
    require(ratio >= plan.gamma - GAMMA_SHORTFALL, f"the curve ratio {ratio:.15g} is below gamma")
    consistency = targets.expected_guarantee([plan.prediction], [1.0])
    require(consistency >= plan.consistency - TOLERANCE, f"consistency is {consistency:.15g}")
    there = curve.least_ratio(targets, plan.prediction, plan.prediction)
    require(there >= plan.curve_consistency - LONG_SUMS, f"the curve consistency is {there:.15g}")
    bound = curve.consistency_bound(plan.multipliers, plan.window, plan.prediction, plan.gamma)
    proved = _check_bound(plan, bound, LONG_SUMS)
    return PredictedCurveVerification(targets.spent, least, consistency, proved, ratio, there)


def _check_bound(plan: Any, proved: Fraction | float, slack: float) -> Fraction:
    proved = min(proved, 1)  # no ratio exceeds 1
    require(proved <= plan.upper_bound + slack, f"the bound proved is only {float(proved):.15g}")
    return Fraction(proved)
