"""Figure 1: Theorem 2's bound, our ratio, and the bound for any proxy horizon."""

from collections.abc import Iterator

import horizon_alloc as ha
from horizon_alloc.paper.sequences import WindowRatios
from horizon_alloc.paper.tables import Chart, Row

Settings = WindowRatios
CHART = Chart(x="spread", y=("optimal", "upper_bound", "proxy_horizon"))


def rows(settings: Settings) -> Iterator[Row]:
    for tau1, tau2 in settings.windows():
        r, bound = ha.best_exponent((tau1, tau2))
        yield {
            "spread": tau2 / tau1,
            "tau2": tau2,
            "best_r": round(r, 3),  # the minimum is flat, so later digits are noise
            "upper_bound": min(bound, 1.0),
            "optimal": ha.plan(1, (tau1, tau2)).competitiveness,
            "proxy_horizon": ha.proxy_horizon_bound(tau2 / tau1),
        }
