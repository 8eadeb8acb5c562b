"""One speed comparison, in a process of its own: python benchmarks/cases.py NAME. See speed.py."""

import json
import math
import sys
import timeit
from collections.abc import Callable
from functools import partial
from pathlib import Path
from typing import Any

import numpy as np
from yardsticks import bare_loop, numpy_matcher, numpy_simulator

import horizon_alloc as ha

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


def sample(budget: str, tau1: str, tau2: str) -> list[float]:
    rewards, costs = np.random.default_rng(0).lognormal(0, 1, (2, 10**6))
    rates, window = rewards / costs, (int(tau1), int(tau2))
    return side_by_side(
        lambda: ha.plan(int(budget), window, requests=(rewards, costs)), rates.argsort
    )


def sample_by_window() -> list[float]:
    rewards, costs = np.random.default_rng(0).lognormal(0, 1, (2, 1000))
    return side_by_side(
        *(partial(ha.plan, n, (n, 100 * n), requests=(rewards, costs)) for n in (10**10, 10**4))
    )


def prediction_by_window() -> list[float]:
    requests = tuple(np.random.default_rng(0).lognormal(0, 1, (2, 1000)))
    plan = partial(ha.plan, requests=requests, gamma=0.6)
    return side_by_side(
        *(partial(plan, n, (n, 100 * n), prediction=9 * n) for n in (10**10, 10**4))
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
    from horizon_alloc.paper.experiments.fig7_multisecretary import rows, sum_runs
    from horizon_alloc.pipeline.config import read_config

    changes = {"fig7_multisecretary": {"runs": runs}}
    config = read_config([Path(__file__).resolve().parents[1] / "config.yaml"], changes)
    settings: Any = config.studies["fig7_multisecretary"].settings
    sum_runs(settings, range(2))
    return [timeit.timeit(lambda: list(rows(settings)), number=1)]


def matching() -> list[float]:
    """Decide requests of ten options, each of which uses one of 100 resources."""
    count, rng = 1000, np.random.default_rng(0)
    rewards, costs = rng.random((count, 10)), np.zeros((count, 10, 100))
    np.put_along_axis(costs, rng.integers(0, 100, (count, 10, 1)), 1.0, axis=2)
    built = list(map(ha.ChooseOne, rewards.tolist(), costs.tolist()))
    found = ha.plan([20] * 100, (2 * count, 8 * count))

    def ours() -> float:
        allocator = ha.Allocator(found, ha.Euclidean(0.03, 0.5))
        for request in built:
            allocator.decide(request)
        return allocator.reward

    theirs = partial(numpy_matcher, found.targets, found.budget, rewards, costs, 0.03, 0.5)
    agree(ours(), theirs(), 1e-9)
    return [seconds / count for seconds in side_by_side(ours, theirs, rounds=3)]


def reading(path: str) -> list[float]:
    import polars as pl

    ours = partial(ha.read_log, path, reward="revenue", cost="units", time="time", period="day")
    theirs = partial(pl.read_csv, path, try_parse_dates=True)
    agree(ours().rewards.sum(), float(theirs()["revenue"].sum()), 1e-9)
    return side_by_side(ours, theirs, rounds=3)


def one_plan(tau1: str, tau2: str) -> list[float]:
    """For the peak memory of a plan alone, with its array where there is one."""
    found = ha.plan(1, (int(tau1), int(tau2)))
    return [found.targets.size if int(tau2) <= 10**7 else 0]


def first_calls() -> list[float]:
    """The first call of each kind, which compiles unless numba has a cache."""
    plan, simulate, compare = ha.plan, ha.simulate, ha.compare_policies
    rng = np.random.default_rng(0)

    def replay(rows: int) -> Work:
        log = ha.Log(rng.random(rows), rng.random((rows, 1)), np.array([0, rows]), ["all"])
        return lambda: compare(log, rows / 10)

    calls = [
        lambda: plan(1, (2, 9)),
        lambda: ha.Allocator(plan(1, (2, 9))).offer(1.0, 0.1),
        lambda: simulate(plan(1, (2, 9)), ha.Euclidean(1), [[1.0]]),
        lambda: simulate(plan(1, (2, 9)), ha.Entropy(1), [[1.0]]),
        replay(3500),
        replay(200_000),
    ]
    return [timeit.timeit(call, number=1) for call in calls]


if __name__ == "__main__":
    seconds = globals()[sys.argv[1]](*sys.argv[2:])
    print(json.dumps(seconds))
