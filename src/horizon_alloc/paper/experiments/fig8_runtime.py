"""Figure 8: wall times. The LP keeps its fastest repeat and the others their slowest."""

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
from horizon_alloc.planning.greedy import bisect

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
            times = _time(partial(solve, budget, window), settings.repeats)
            seconds = (min if method == "lp" else max)(times, default=settings.time_limit)
            outcome = "took" if times else "stopped at"
            print(f"tau1 = {window.tau1}: {method} {outcome} {seconds:.3g} s", file=sys.stderr)
            timing = {"seconds": seconds, "timed_out": int(not times)}
            yield {"tau1": window.tau1, "method": method, **timing}
            if not times:
                del solvers[method]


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
