"""Figure 8's comparison in counted operations: iterations times the work in each.

For the LP that is interior point iterations times the nonzeros of its matrix, a floor that
leaves out the linear solves. For Algorithm 2 it is updates, and for the chain, hull steps.
"""

from collections.abc import Iterator

from horizon_alloc.paper.settings import Work
from horizon_alloc.paper.tables import Row
from horizon_alloc.planning.chain import ChainPlanner
from horizon_alloc.planning.greedy import bisect
from horizon_alloc.planning.inputs import Window
from horizon_alloc.planning.lp import solve_lp


def rows(settings: Work) -> Iterator[Row]:
    for tau1 in settings.sizes:
        window, budget = Window(tau1, settings.spread * tau1), [settings.budget_per_step * tau1]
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
            yield {"tau1": tau1, "method": method, "operations": operations, "value": value}
