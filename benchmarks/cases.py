"""One speed comparison, in a process of its own: python benchmarks/cases.py NAME. See speed.py."""

import json
import math
import resource
import sys
import tempfile
import timeit
from collections.abc import Callable
from functools import partial
from pathlib import Path
from time import perf_counter
from typing import Any

import numpy as np
from baselines import bare_loop, numpy_simulator

import horizon_alloc as ha
from horizon_alloc.planning.greedy import bisect
from horizon_alloc.planning.inputs import Window

Work = Callable[[], Any]


def side_by_side(*works: Work, rounds: int = 7) -> list[float]:
    """Return the best warm time of each, taking turns so that all see the same machine."""
    timers = [timeit.Timer(work) for work in works]
    loops = [max(int(0.05 / min(timer.repeat(2, 1))), 1) for timer in timers]
    turns = [[t.timeit(n) / n for t, n in zip(timers, loops, strict=True)] for _ in range(rounds)]
    return [min(times) for times in zip(*turns, strict=True)]


def agree(ours: float, theirs: float, tolerance: float) -> None:
    if not math.isclose(ours, theirs, rel_tol=tolerance):
        raise SystemExit(f"the two sides disagree: {ours} and {theirs}")


def greedy() -> list[float]:
    theirs = partial(bisect, [450.0], Window(300, 900), tolerance=1e-6)
    agree(ha.plan(450, (300, 900)).competitiveness, theirs().gamma, 2e-6)
    return side_by_side(lambda: ha.plan(450, (300, 900)).targets, theirs)


def lp() -> list[float]:
    from horizon_alloc.planning.lp import solve_lp

    best = 600.0
    for method in ("highs-ipm", "highs-ipm", "highs-ds"):  # each gets the best time so far
        start = perf_counter()
        try:
            value = solve_lp([150.0], Window(100, 300), time_limit=best, method=method).value
        except TimeoutError:
            continue
        best = min(best, perf_counter() - start)
        agree(ha.plan(150, (100, 300)).competitiveness, value, 1e-8)
    return [*side_by_side(lambda: ha.plan(150, (100, 300)).targets), best]


def exact(spread: str) -> list[float]:
    ones = np.ones(10**7)
    large, small = ((max(n // int(spread), 1), n) for n in (10**7, 10**6))
    return side_by_side(
        lambda: ha.plan(1, large).targets, lambda: ha.plan(1, small).targets, ones.cumsum
    )


def certified() -> list[float]:
    return side_by_side(
        lambda: ha.plan(1, (10**9, 10**12)), lambda: ha.plan(1, (10**6 // 3, 10**6))
    )


def simulator() -> list[float]:
    found, rewards = ha.plan(500, (400, 1600)), np.random.default_rng(0).random((1600, 1000))
    ours = partial(ha.simulate, found, ha.Euclidean(0.03, 0.5), rewards, horizons=[1600])
    theirs = partial(numpy_simulator, found.targets[:, 0], 500.0, 0.03, 0.5, rewards)
    agree(ours().sum(), theirs().sum(), 1e-14)
    return side_by_side(ours, theirs, rewards.sum)


def live() -> list[float]:
    count, rng = 100_000, np.random.default_rng(0)
    costs, rewards = rng.lognormal(0, 1, (2, count)).tolist()
    found = ha.plan(10_000, (count // 2, 2 * count))

    def ours() -> float:
        allocator = ha.Allocator(found)
        for reward, cost in zip(rewards, costs, strict=True):
            allocator.offer(reward, cost)
        return allocator.reward

    theirs = partial(bare_loop, found.targets[:, 0].tolist(), 10_000.0, rewards, costs)
    agree(ours(), theirs(), 1e-12)
    return [seconds / count for seconds in side_by_side(ours, theirs)]


def figure7(runs: str) -> list[float]:
    import yaml
    from horizon_alloc.paper.config import validate

    from horizon_alloc.paper.experiments.fig7_multisecretary import rows, sum_runs

    root = Path(__file__).resolve().parents[1]
    config = validate(yaml.safe_load((root / "config.yaml").read_bytes()), root)
    settings = config.fig7_multisecretary.model_copy(update={"runs": int(runs)})
    sum_runs(settings, range(2))
    return [timeit.timeit(lambda: list(rows(settings)), number=1)]


def replay(count: str) -> list[float]:
    with tempfile.TemporaryDirectory() as scratch:
        path, rng = Path(scratch, "log.csv"), np.random.default_rng(0)
        with path.open("w") as file:
            file.write("time,units,revenue\n")
            for start in range(0, int(count), 100_000):  # about 10,000 rows a day
                times = (np.arange(start, start + 100_000) * 8).astype("datetime64[s]").astype(str)
                units, revenue = rng.integers(1, 50, 100_000), rng.lognormal(3, 1, 100_000)
                file.writelines(map("{},{},{:.2f}\n".format, times, units, revenue))
        ha.compare_policies(
            ha.read_log(
                Path(__file__).parents[1] / "examples/synthetic_orders.csv",
                reward="revenue",
                cost="units",
            ),
            1,
        )
        start_time = perf_counter()
        log = ha.read_log(path, reward="revenue", cost="units", time="time", period="day")
        ha.compare_policies(log, 20_000, window=(5000, 20_000))
        return [perf_counter() - start_time]


def one_plan(tau1: str, tau2: str) -> list[float]:
    """For the peak memory of a plan alone, with its array where there is one."""
    found = ha.plan(1, (int(tau1), int(tau2)))
    return [found.targets.size if int(tau2) <= 10**7 else 0]


def first_calls() -> list[float]:
    """The first plan and the first simulation, which compile unless numba has a cache."""
    plan, simulate = ha.plan, ha.simulate
    first = partial(timeit.timeit, number=1)
    return [
        first(lambda: plan(1, (2, 9))),
        first(lambda: simulate(plan(1, (2, 9)), ha.Euclidean(1), [[1.0]])),
    ]


if __name__ == "__main__":
    seconds = globals()[sys.argv[1]](*sys.argv[2:])
    peak = resource.getrusage(resource.RUSAGE_SELF).ru_maxrss * (
        1 if sys.platform == "darwin" else 1024
    )
    print(json.dumps({"seconds": seconds, "megabytes": peak / 1e6}))
