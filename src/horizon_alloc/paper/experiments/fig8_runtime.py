"""Figure 8: wall times. The LP keeps its fastest repeat and the others their slowest."""

import sys
from collections.abc import Callable, Iterator
from functools import partial
from time import perf_counter

from horizon_alloc.paper.settings import Runtime
from horizon_alloc.paper.tables import Row
from horizon_alloc.planning.greedy import bisect
from horizon_alloc.planning.inputs import Window
from horizon_alloc.planning.lp import solve_lp
from horizon_alloc.planning.planner import plan


def rows(settings: Runtime) -> Iterator[Row]:
    plan(1, (1, 2))  # compiling is not part of the measurement
    for tau1 in settings.sizes:
        window, budget = Window(tau1, settings.spread * tau1), [settings.budget_per_step * tau1]
        solvers: dict[str, Callable[[], object]] = {
            "lp": partial(solve_lp, budget, window, time_limit=settings.time_limit),
            "greedy": partial(bisect, budget, window, tolerance=settings.tolerance),
            "chain": partial(plan, budget, window),
        }
        for method, solve in solvers.items():
            times = _time(solve, settings.repeats)
            seconds = (min if method == "lp" else max)(times, default=settings.time_limit)
            print(
                f"tau1 = {tau1}: {method} {'took' if times else 'stopped at'} {seconds:.3g} s",
                file=sys.stderr,
            )
            yield {"tau1": tau1, "method": method, "seconds": seconds, "timed_out": int(not times)}


def _time(solve: Callable[[], object], repeats: int) -> list[float]:
    """Return the time of each repeat, stopping at the first that reaches the time limit."""
    times = []
    for _ in range(repeats):
        start = perf_counter()
        try:
            solve()
        except TimeoutError:
            break
        times.append(perf_counter() - start)
    return times
