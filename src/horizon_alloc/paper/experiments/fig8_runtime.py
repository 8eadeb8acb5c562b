"""Figure 8: wall times. The LP keeps its fastest repeat and the others their slowest.

Beside each time is the solver's answer: the ratio as `value`, and `operations` as fig8_work counts
them. The chain planner is timed through `ha.plan`, which reports no count.
"""

import sys
from collections.abc import Callable, Iterator
from functools import partial
from pathlib import Path
from time import perf_counter
from typing import Annotated

from pydantic import Field

import horizon_alloc as ha
from horizon_alloc.paper.sequences import Sizes
from horizon_alloc.paper.settings import Count, Needs
from horizon_alloc.paper.tables import Chart, Row
from horizon_alloc.planning.greedy import GreedyResult, bisect

CHART = Chart(x="tau1", y=("seconds",), by=("method",), logarithmic="y", unless="timed_out")


class Settings(Sizes):
    repeats: Annotated[Count, Field(le=100)]

    @property
    def measured(self) -> bool:
        return True

    def needs(self, data: list[Path]) -> Needs:
        once = super().needs(data)
        return Needs(once.megabytes, once.minutes * self.repeats)


def rows(settings: Settings) -> Iterator[Row]:
    """Once the LP has reached the time limit, larger sizes get no LP and no row for it."""
    from horizon_alloc.planning.lp import solve_lp

    ha.plan(1, (1, 2))  # compiling is not part of the measurement
    solvers: dict[str, Callable[..., object]] = {
        "lp": partial(solve_lp, time_limit=settings.time_limit),
        "greedy": partial(bisect, tolerance=settings.tolerance),
        "chain": ha.plan,
    }
    for budget, window in settings.problems():
        for method, solve in list(solvers.items()):
            times, result = _time(partial(solve, budget, window), settings.repeats)
            seconds = (min if method == "lp" else max)(times, default=settings.time_limit)
            outcome = "took" if times else "stopped at"
            print(f"tau1 = {window.tau1}: {method} {outcome} {seconds:.3g} s", file=sys.stderr)
            timing = {"seconds": seconds, "timed_out": int(not times)}
            yield {"tau1": window.tau1, "method": method, **timing, **_answer(result)}
            if not times:
                del solvers[method]


def _time(solve: Callable[[], object], repeats: int) -> tuple[list[float], object]:
    """Return the time of each repeat before one that reaches the time limit, and their result."""
    times, result = [], None
    for _ in range(repeats):
        start = perf_counter()
        try:
            result = solve()
        except TimeoutError:
            break
        times.append(perf_counter() - start)
    return times, result


def _answer(result: object) -> Row:
    """This goes by what came back, and not by the name under which it was timed."""
    from horizon_alloc.planning.lp import LpResult

    if isinstance(result, LpResult):
        return {"value": result.value, "operations": max(result.iterations, 1) * result.nonzeros}
    if isinstance(result, GreedyResult):
        return {"value": result.gamma, "operations": result.updates}
    value = result.competitiveness if isinstance(result, ha.Plan) else None
    return {"value": value, "operations": None}
