"""Ours: the optimal ratio and its bounds on windows far wider than the paper's."""

import math
from collections.abc import Iterator

import numpy as np

from horizon_alloc.paper.settings import WideSpreads
from horizon_alloc.paper.tables import Row
from horizon_alloc.planning.bounds import best_exponent
from horizon_alloc.planning.closed_forms import best_ratio, simple_ratio
from horizon_alloc.planning.inputs import MAX_HORIZON
from horizon_alloc.planning.planner import plan


def rows(settings: WideSpreads) -> Iterator[Row]:
    for step in np.linspace(0, math.log10(settings.max_spread), settings.points):
        window = settings.tau1, round(float(f"{settings.tau1 * 10**step:.6g}"))
        k = max(window[1] / window[0], 1.0)
        window = window[0], max(window)
        yield {
            "spread": k,
            "upper_bound": min(best_exponent(window)[1], 1.0),
            "optimal": best_ratio(k),
            "planned": plan(1, window).competitiveness if window[1] <= MAX_HORIZON else None,
            "simple": simple_ratio(k),
            "rate": math.log(math.log(k)) / math.log(k) if k > math.e**math.e else None,
        }
