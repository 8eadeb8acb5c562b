"""Figure 8's comparison in counted operations: iterations times the work in each.

For the LP that is interior point iterations times the nonzeros of its matrix, a floor that
leaves out the linear solves. For Algorithm 2 it is updates, and for the chain, hull steps.
"""

from collections.abc import Iterator

from horizon_alloc.paper.sequences import Sizes
from horizon_alloc.paper.tables import Chart, Row
from horizon_alloc.planning.greedy import bisect

Settings = Sizes
CHART = Chart(x="tau1", y=("operations",), by=("method",), logarithmic="xy")


def rows(settings: Settings) -> Iterator[Row]:
    from horizon_alloc.planning.chain import ChainPlanner
    from horizon_alloc.planning.lp import solve_lp

    for budget, window in settings.problems():
        lp = solve_lp(budget, window, time_limit=settings.time_limit)
        greedy = bisect(budget, window, tolerance=settings.tolerance)
        chain = ChainPlanner(window)
        ratio = chain.best_ratio().value
        chain.earliest(ratio)
        for method, operations, value in (
            ("lp", max(lp.iterations, 1) * lp.nonzeros, lp.value),
            ("greedy", greedy.updates, greedy.gamma),
            ("chain", chain.steps, ratio),
        ):
            yield {"tau1": window.tau1, "method": method, "operations": operations, "value": value}
