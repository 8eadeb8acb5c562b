"""A question of each kind, and honest plans that are not optimal."""

import dataclasses

from horizon_alloc.planning.segments import Segments

SAMPLE = {"requests": ([5, 4, 3, 2, 1], [1, 2, 1, 3, 2])}
KINDS = [
    (50, {}),
    (50, {"prediction": 55, "gamma": 0.4}),
    (50, {"forecast": [20, 30, 80], "gamma": 0.4}),
    (50, {"prediction": 55}),
    (50, {"method": "greedy"}),
    ([50, 7], {"method": "lp", "prediction": 20, "gamma": 0.3}),
    (50, SAMPLE),
    (50, SAMPLE | {"prediction": 55, "gamma": 0.8}),
    ([50, 20], {"requests": ([5, 4, 3], [[1, 2], [2, 1], [3, 0]])}),
]


def weakened(found, factor):
    """The plan with smaller targets, and with claims so low that they are all true."""
    stated = "competitiveness", "consistency", "curve_ratio", "curve_consistency"
    claims = {name: 0.0 for name in stated if getattr(found, name) is not None}
    smaller = Segments(found.segments.ends, found.segments.shares * factor)
    changes = claims | {"segments": smaller, "gamma": found.gamma * factor}
    return dataclasses.replace(found, **changes, upper_bound=1.0)
