"""Theorem 1, Proposition 1 and Remarks 1 and 2, by simulation.

The window is [tau1, 2 tau1] and the budgets add up to tau1. There are three kinds of request:

- flat: every reward is 1, and the cost is one unit of one resource. c is tight at T = tau1.
- half: the same, but half the rewards are 0. c is tight at T = tau2, where its cap matters, for
  the Euclidean rule. Entropy's price sinks without limit while it underspends, and it does better.
- packing: uniform rewards, and a cost between 1/2 and 1 on every resource.

Prices start at 3, too high, so that every algorithm has something to lose.
"""

from collections.abc import Iterator
from functools import cache
from typing import Any

import numpy as np
import polars as pl

from horizon_alloc._arrays import Floats
from horizon_alloc.online.batch import simulate
from horizon_alloc.online.hindsight import hindsight_bound
from horizon_alloc.online.mirror import Entropy, Euclidean
from horizon_alloc.online.regret import regret_constants
from horizon_alloc.paper.audit.context import Context, largest, least
from horizon_alloc.planning.planner import plan

_SIZES = {"flat": (1000, 10_000, 100_000), "half": (1000, 100_000), "packing": (500, 2000)}
_RUNS = 8
_START = 3.0  # no price can rise above this either, which gives entropy its strong convexity


def _requests(
    rng: np.random.Generator, kind: str, steps: int, resources: int
) -> tuple[Floats, Floats]:
    if kind == "packing":
        return rng.random(steps), rng.uniform(0.5, 1, (steps, resources))
    rewards = np.ones(steps) if kind == "flat" else rng.integers(0, 2, steps).astype(float)
    return rewards, np.eye(resources)[rng.integers(0, resources, steps)]


def _optimum(kind: str, rewards: Floats, costs: Floats, budget: Floats) -> float:
    if kind == "packing":
        return hindsight_bound(rewards, costs, budget)  # too high if anything, so it is safe here
    return float(np.minimum(rewards @ costs, budget).sum())


def _experiment(context: Context, kind: str, tau1: int, resources: int) -> Iterator[dict[str, Any]]:
    window, horizons = (tau1, 2 * tau1), np.array([tau1, 3 * tau1 // 2, 2 * tau1])
    found = plan([tau1 // resources] * resources, window)
    streams = (
        context.rng(30, list(_SIZES).index(kind), tau1, resources, run) for run in range(_RUNS)
    )
    runs = [_requests(stream, kind, window[1], resources) for stream in streams]
    rewards, costs = (np.stack(arrays, axis=-1) for arrays in zip(*runs, strict=True))
    optimum = np.mean(
        [[_optimum(kind, f[:T], b[:T], found.budget) for T in horizons] for f, b in runs], axis=0
    )
    kappa, limits = (
        least([optimum / horizons]),
        {"max_reward": 1, "max_cost": 1, "max_target": float(found.target(1).max())},
    )
    for family, sigma in ((Euclidean, 1 / resources), (Entropy, 1 / (resources * _START))):
        whole, *by_horizon = (
            regret_constants(found.budget, span, family(1, _START), sigma=sigma, **limits)
            for span in (window, *zip(horizons, horizons, strict=True))
        )
        for tuning, step, epsilon in (
            ("proposition1", whole.step, whole.epsilon(kappa)),
            ("remark2", whole.simple_step, whole.simple_epsilon(kappa)),
        ):
            earned = simulate(found, family(step, _START), rewards, costs, horizons=horizons).mean(
                axis=1
            )
            shortfalls = found.guarantee(horizons) - earned / optimum
            for horizon, best, shortfall, constants in zip(
                horizons, optimum, shortfalls, by_horizon, strict=True
            ):
                yield {
                    "kind": kind,
                    "tau1": tau1,
                    "resources": resources,
                    "rule": family.__name__,
                    "tuning": tuning,
                    "place": horizon / tau1,
                    "shortfall": shortfall,
                    "of_epsilon": shortfall / epsilon,
                    "of_regret": shortfall * best / constants.regret(step),
                    "epsilon": epsilon,
                }


@cache
def _results(context: Context) -> pl.DataFrame:
    return pl.DataFrame(
        row
        for kind, sizes in _SIZES.items()
        for tau1 in sizes
        for resources in (1, 4)
        for row in _experiment(context, kind, tau1, resources)
    )


def _regret_used(context: Context, rule: str, resources: int) -> float:
    return largest([_results(context).filter(rule=rule, resources=resources)["of_regret"]])


def theorem1_euclidean_one(context: Context) -> float:
    return _regret_used(context, "Euclidean", 1)


def theorem1_euclidean_several(context: Context) -> float:
    return _regret_used(context, "Euclidean", 4)


def theorem1_entropy_one(context: Context) -> float:
    return _regret_used(context, "Entropy", 1)


def theorem1_entropy_several(context: Context) -> float:
    return _regret_used(context, "Entropy", 4)


def proposition1(context: Context) -> float:
    return largest([_results(context).filter(tuning="proposition1")["of_epsilon"]])


def remark2(context: Context) -> float:
    return largest([_results(context).filter(tuning="remark2")["of_epsilon"]])


def guarantee_is_tight(context: Context) -> float:
    longest = _results(context).filter(tuning="proposition1", tau1=100_000)
    tight = (
        longest.filter(kind="flat", place=1),
        longest.filter(kind="half", place=2, rule="Euclidean"),
    )
    return largest(rows["shortfall"].abs() for rows in tight)


def _steepest_growth(context: Context, column: str) -> float:
    """The largest slope of log(column) against log(tau1), over the rules and resource counts."""
    rows = _results(context).filter(tuning="proposition1", kind="flat", place=1)
    return largest(
        np.polyfit(part["tau1"].log().to_numpy(), part[column].abs().log().to_numpy(), 1)[0]
        for part in rows.partition_by("rule", "resources")
    )


def shortfall_shrinks(context: Context) -> float:
    return _steepest_growth(context, "shortfall")


def remark1_rate(context: Context) -> float:
    return _steepest_growth(context, "epsilon")
