"""What the learned policy's floor secures and costs: python benchmarks/floor.py DATA_FOLDER."""

import sys
from collections.abc import Callable
from pathlib import Path
from typing import Any

import numpy as np
from learned import public_log
from policies import pair, table

import horizon_alloc as ha
from horizon_alloc.public_logs.sources import SOURCES

BUDGET, WINDOW, GAMMA = 400, (400, 4000), 0.544
Draw = Callable[[np.random.Generator, int], Any]
REQUESTS: dict[str, Draw] = {
    "Uniform": lambda rng, n: (rng.random(n), np.ones(n)),
    "Log-normal": lambda rng, n: (rng.lognormal(0, 1.5, n), rng.lognormal(-0.125, 0.5, n)),
    "Hardest curve": lambda rng, n: (0.316 + (rng.random(n) < 0.1), np.ones(n)),
}


def earn(allocator: ha.Allocator, rewards: Any, costs: Any, at: Any) -> Any:
    """Return the reward so far, at each step."""
    rows = zip(rewards.tolist(), costs.tolist(), at, strict=True)
    return np.cumsum([reward * allocator.offer(reward, cost, at) for reward, cost, at in rows])


def ratios(draw: Draw, past: Any, today: Any, clock: bool, gamma: float | None) -> list[Any]:
    """Live through episodes of the past sizes; then return today's rewards and optima by step."""
    rng, allocator = np.random.default_rng(1), ha.Allocator(ha.Learned(BUDGET, WINDOW, gamma=gamma))
    for size in past:
        rewards, costs = draw(rng, size)
        earn(allocator, rewards, costs, np.arange(size) / size if clock else [None] * size)
        allocator = allocator.next_episode()
    runs = []
    for size in today:
        (rewards, costs), steps = draw(rng, size), np.arange(size)
        # The longest episode keeps the past's pace until its clock has nearly run out.
        long = np.minimum(steps / (1.1 * past[0]), 0.9 + steps / 10 / size)
        at = (long if size == WINDOW[1] else steps / size) if clock else [None] * size
        best = ha.hindsight_by_horizon(rewards, BUDGET, costs)
        runs.append((earn(allocator.next_episode(), rewards, costs, at), best))
    return runs


def row(name: str, clock: bool) -> list[str]:
    rng, cells = np.random.default_rng(0), [name, "Yes" if clock else "No"]
    for usual in (440, 3700):
        past = (usual * rng.uniform(0.92, 1.08, 20)).astype(int)
        runs = (ratios(REQUESTS[name], past, [4000] * 20, clock, g) for g in (None, GAMMA))
        worst = [np.divide(*np.sum(each, axis=0))[WINDOW[0] - 1 :].min() for each in runs]
        cells.append("{:.3f}, {:.3f}".format(*worst))
    past, today = (1265 * rng.lognormal(0, 0.25, (2, 20))).astype(int)
    runs = (ratios(REQUESTS[name], past, today, clock, g) for g in (None, GAMMA))
    means = [np.mean([earned[-1] / best[-1] for earned, best in each]) for each in runs]
    return [*cells, "{:.3f}, {:.3f}".format(*means)]


def on_a_log(folder: Path, name: str) -> list[str]:
    """The window is the log's own range, and gamma is the paper's ratio for it."""
    log, budget = public_log(folder, name), SOURCES[name].budget
    window = int(np.diff(log.starts).min()), int(np.diff(log.starts).max())
    gamma = ha.plan(budget, window).competitiveness
    both = {"without": ha.Learned(budget, window), "with": ha.Learned(budget, window, gamma=gamma)}
    found = ha.compare_policies(log, budget, policies=both, backtest=True).ratios()
    return [name, f"{gamma:.3f}", *(pair(found[label]) for label in both)]


if __name__ == "__main__":
    head = ["Requests", "Clock", "After short episodes", "After long episodes", "Usual traffic"]
    table(head, [row(name, clock) for name in REQUESTS for clock in (False, True)])
    head = ["Log", "gamma", "Without the floor", "With it"]
    table(head, [on_a_log(Path(sys.argv[1]), name) for name in SOURCES])
