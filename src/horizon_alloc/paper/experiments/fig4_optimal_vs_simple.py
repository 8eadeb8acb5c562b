"""Figure 4: the optimal ratio against the simple sequence's."""

from collections.abc import Iterator

import horizon_alloc as ha
from horizon_alloc.paper.sequences import WindowRatios
from horizon_alloc.paper.tables import Chart, Row

Settings = WindowRatios
CHART = Chart(x="spread", y=("optimal", "simple"))


def rows(settings: Settings) -> Iterator[Row]:
    for tau1, tau2 in settings.windows():
        yield {
            "spread": tau2 / tau1,
            "tau2": tau2,
            "optimal": ha.plan(1, (tau1, tau2)).competitiveness,
            "simple": ha.simple_ratio(tau2 / tau1),
        }
