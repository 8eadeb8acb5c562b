"""Figure 2: optimal targets for several windows."""

from collections.abc import Iterator

from horizon_alloc.paper.experiments.common import optimal_sequence
from horizon_alloc.paper.settings import WindowTargets
from horizon_alloc.paper.tables import Row
from horizon_alloc.planning.guarantee import guarantee


def rows(settings: WindowTargets) -> Iterator[Row]:
    for tau1, tau2 in settings.windows:
        targets = optimal_sequence(settings, (tau1, tau2))
        ratio = guarantee(targets, settings.budget, (tau1, tau2)).min()
        for t, target in enumerate(targets, start=1):
            yield {"tau1": tau1, "tau2": tau2, "competitiveness": ratio, "t": t, "target": target}
