"""Figure 4: the optimal ratio against the simple sequence's."""

from collections.abc import Iterator

from horizon_alloc.paper.experiments.common import windows_by_spread
from horizon_alloc.paper.settings import Spreads
from horizon_alloc.paper.tables import Row
from horizon_alloc.planning.closed_forms import simple_ratio
from horizon_alloc.planning.planner import plan


def rows(settings: Spreads) -> Iterator[Row]:
    for tau1, tau2 in windows_by_spread(settings):
        yield {
            "spread": tau2 / tau1,
            "tau2": tau2,
            "optimal": plan(1, (tau1, tau2)).competitiveness,
            "simple": simple_ratio(tau2 / tau1),
        }
