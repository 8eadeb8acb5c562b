"""The best competitive ratio of any algorithm, from below and from above.

Ours; docs/proofs.md has the proofs. Both bounds are limits as tau1 grows with k = tau2/tau1 fixed.
A curve's x is the spending a step in units of B/tau1, so the window's rates run from 1/k to 1.
Up to k = 9,000 the two bounds are equal.
"""

import math
from itertools import accumulate, pairwise
from operator import mul

from horizon_alloc.planning.closed_forms import as_spread

Points = list[tuple[float, float]]  # the corners (x, F(x)) of a curve that starts at (0, 0)

EXACT_UP_TO = 9000
_SWEEPS = 60  # each gains about a digit


def ratio_bounds(k: float) -> tuple[float, float]:
    """Return a ratio that some algorithm attains, and one that none exceeds."""
    if as_spread(k) <= EXACT_UP_TO:
        return (exact_ratio(k),) * 2
    return attainable_ratio(k), ratio_limit(hardest_curve(k))


def exact_ratio(k: float) -> float:
    """Return the ratio of the hardest chain with one or two links. Up to 9,000, none is harder.

    >>> exact_ratio(4), round(11 * exact_ratio(100), 12)
    (0.75, 6.0)
    """
    q = 1 / math.sqrt(k)
    alpha = (2 + q - math.sqrt(q * q + 8 * q)) / 2
    return min((1 + q) / 2, (3 - alpha) ** 2 / (9 + 2 * alpha + alpha**2))


def attainable_ratio(k: float) -> float:
    """Return a ratio that the best plan for any curve attains.

        min over n >= 1 of (1 + w)^2 / (n + 1 + 2w),    where w = sqrt(n k^(-1/n))

    >>> attainable_ratio(4), attainable_ratio(64)
    (0.75, 0.5625)
    """
    return _term(as_spread(k), _worst_links(as_spread(k)))


def _term(k: float, links: int) -> float:
    w = math.sqrt(links * math.pow(k, -1 / links))
    return (1 + w) ** 2 / (links + 1 + 2 * w)


def _worst_links(k: float) -> int:
    best = links = 1
    while 1 - math.log(k) / (links + 2) < _term(k, best):  # that bounds all the later terms
        links += 1
        if _term(k, links) < _term(k, best):
            best = links
    return best


def ratio_limit(points: Points) -> float:
    """Return a ratio that no algorithm exceeds on a curve, whose corners run from x = 1/k to 1.

    With m_i the rise in the slope of F's inverse from piece i - 1 to piece i, it is

        (1 + sum of m_i y_(i-1) / x_i) / (sum of m_i y_i / x_i),    with y_(-1) = 0.

    >>> ratio_limit([(0.25, 0.25), (1, 0.5)])
    0.75
    """
    spent, earned, last_slope = 1.0, 0.0, 0.0
    for (x0, y0), (x1, y1) in pairwise([(0.0, 0.0), *points]):
        slope = (x1 - x0) / (y1 - y0)
        if slope < last_slope:
            return 1.0  # the formula needs a concave curve
        spent += (slope - last_slope) * y0 / x1
        earned += (slope - last_slope) * y1 / x1
        last_slope = slope
    return spent / earned


def hardest_curve(k: float) -> Points:
    """Return the curve with the least `ratio_limit` that we find. Its x grow by equal factors.

    >>> hardest_curve(4)
    [(0.25, 0.25), (1.0, 0.5)]
    """
    k = as_spread(k)
    if k == 1:
        return [(1.0, 1.0)]
    curves = [[(1 / k, 1 / k), (1.0, math.sqrt(1 / k))]]
    if (links := _worst_links(k)) > 1:
        curves += [_hardest_with(k, count) for count in {max(links - 1, 2), links}]
    return min(curves, key=ratio_limit)


def _hardest_with(k: float, links: int) -> Points:
    """Choose each y_(i-1)/y_i in turn to make the curve hardest, given the others."""
    q, gamma = math.pow(k, -1 / links), attainable_ratio(k)
    ratios = [math.sqrt(gamma * q)] * links
    for _ in range(_SWEEPS):
        for i in range(links):
            # The spending that gamma needs is a constant - before/ratio - after/(1 - ratio).
            before = gamma * q * ((1 - q) / (1 - ratios[i - 1]) if i else 1)
            after = (1 - q) * (
                1 - gamma + (q * (gamma / ratios[i + 1] - 1) if i + 1 < links else 0)
            )
            ratios[i] = 1 / (1 + math.sqrt(after / before))
        heights = accumulate((1 / ratio for ratio in ratios), mul, initial=1 / k)
        points = [(math.pow(k, i / links - 1), y) for i, y in enumerate(heights)]
        gamma = ratio_limit(points)
    return points
