"""Figure 1: Theorem 2's bound, our ratio, and the bound for any proxy horizon."""

from collections.abc import Iterator

from horizon_alloc.paper.experiments.common import windows_by_spread
from horizon_alloc.paper.settings import Spreads
from horizon_alloc.paper.tables import Row
from horizon_alloc.planning.bounds import best_exponent, proxy_horizon_bound
from horizon_alloc.planning.planner import plan


def rows(settings: Spreads) -> Iterator[Row]:
    for tau1, tau2 in windows_by_spread(settings):
        r, bound = best_exponent((tau1, tau2))
        yield {
            "spread": tau2 / tau1,
            "tau2": tau2,
            "best_r": round(r, 3),  # the minimum is flat, so later digits are noise
            "upper_bound": min(bound, 1.0),
            "optimal": plan(1, (tau1, tau2)).competitiveness,
            "proxy_horizon": proxy_horizon_bound(tau2 / tau1),
        }
