"""Check what a plan claims. This file reads the plan's fields and calls none of the planners."""

import math
from fractions import Fraction
from itertools import pairwise
from typing import Any, NamedTuple

import numpy as np

TOLERANCE = 1e-12  # for the guarantees, which are evaluated in floats


class Verification(NamedTuple):
    """What the checker found by itself. No plan's objective exceeds `upper_bound`."""

    spent: float  # the share of the budget that the targets add up to
    competitiveness: float
    consistency: float | None
    upper_bound: Fraction


def verify(plan: Any) -> Verification:
    """Confirm a Plan's budget, its guarantee at every horizon, and its upper bound.

    Raises a ValueError that names the first claim that fails.

    >>> from horizon_alloc import plan
    >>> verify(plan(50, (10, 100))).upper_bound
    Fraction(653, 1200)
    """
    _require(hasattr(plan, "segments"), "it is not a Plan; Plan.load reads a saved one")
    (tau1, tau2), chain = plan.window, [int(horizon) for horizon in plan.chain]
    edges, shares = np.append(0, plan.segments.ends), plan.segments.shares
    _require((np.diff(edges) > 0).all() and edges[-1] == tau2, "the segments do not cover 1..tau2")
    _require((np.diff(shares) <= 0).all() and shares[-1] >= 0, "the targets rise, or are negative")
    spent = math.fsum(shares * np.diff(edges))
    _require(spent <= 1, f"the targets spend {spent:.15g} times the budget")

    # Sums in units of 2^-62 are exact; the second sum adds back what rounding to them cut off.
    units, cut = np.divmod(np.append(0, shares * np.diff(edges)) * 2.0**62, 1)
    totals = (np.cumsum(units.astype(np.int64)) + np.cumsum(cut)) / 2.0**62

    def capped(horizons: Any) -> Any:  # how many of the first T targets exceed 1/T
        return np.minimum(edges[np.searchsorted(-shares, -1 / horizons)], horizons)

    def guarantee(horizons: Any) -> Any:
        s = capped(horizons)
        return s / horizons + np.interp(horizons, edges, totals) - np.interp(s, edges, totals)

    # Between these cuts neither the target nor s changes, so c(T) = s/T + a line is convex.
    with np.errstate(divide="ignore", over="ignore", invalid="ignore"):
        cuts = np.unique(np.concatenate((edges, np.floor(1 / shares), [tau1])).clip(tau1, tau2))
        turns = np.sqrt(capped(cuts) / shares[np.searchsorted(edges, cuts) - 1])
    turns = np.floor(np.nan_to_num(turns)).clip(tau1, tau2)
    least = min(guarantee(np.minimum(t + d, tau2)).min() for t in (cuts, turns) for d in (0, 1))
    _require(least >= plan.competitiveness - TOLERANCE, f"the guarantee falls to {least:.15g}")
    _require(least >= plan.gamma - 1e-8, f"the guarantee {least:.15g} is below gamma")

    links = list(pairwise(chain))
    ordered = chain and tau1 <= chain[0] and chain[-1] <= tau2 and all(s < t for s, t in links)
    _require(ordered, "the chain is not a rising list of horizons in the window")
    room = 1 + sum(Fraction(s, t) for s, t in links)  # bounds the sum of c(T) along the chain
    consistency, bound = None, Fraction(room, len(chain))
    if plan.prediction is not None:
        _require(plan.prediction in chain, "the chain misses the prediction")
        consistency = float(guarantee(np.array(plan.prediction)))
        bound = room - len(links) * Fraction(plan.gamma)
    elif plan.forecast is not None:
        _require(abs(math.fsum(plan.forecast.weights) - 1) < 1e-9, "the forecast is not normalised")
        consistency = math.fsum(guarantee(plan.forecast.horizons) * plan.forecast.weights)
        bound = Fraction(_lagrangian(plan))
    bound = min(bound, Fraction(1))  # no guarantee exceeds 1
    if consistency is not None:
        _require(consistency >= plan.consistency - TOLERANCE, f"consistency is {consistency:.15g}")
    slack = 0 if plan.forecast is None else 1e-9  # a forecast's bound is summed in floats
    _require(bound <= plan.upper_bound + slack, f"the bound proved is only {float(bound):.15g}")
    return Verification(spent, float(least), consistency, bound)


def _lagrangian(plan: Any) -> float:
    """The forecast's bound, from docs/mathematics.md: each step takes its best target, 1/T."""
    price, extra_horizons, extra = plan.multipliers
    _require(price >= 0 and (extra >= 0).all(), "a multiplier is negative")
    horizons = np.concatenate((plan.forecast.horizons, extra_horizons))
    order = np.argsort(horizons)
    horizons, weights = horizons[order], np.concatenate((plan.forecast.weights, extra))[order]
    through, after = np.cumsum(weights), np.append(np.cumsum((weights / horizons)[::-1])[::-1], 0)
    best = np.minimum(np.searchsorted(through, through - weights + price), len(weights) - 1)
    best = np.maximum(best, np.arange(len(best)))
    earned = np.maximum(through[best] - (through - weights) - price, 0) / horizons[best]
    total = math.fsum(np.diff(horizons, prepend=0) * (earned + after[best + 1]))
    return float(price + total - plan.gamma * math.fsum(extra))


def _require(holds: object, otherwise: str) -> None:
    if not holds:
        raise ValueError(f"the plan fails its check: {otherwise}")
