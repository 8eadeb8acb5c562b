"""Remark 4: the best expected guarantee under a forecast. Ours; see docs/mathematics.md.

A small LP on a grid of horizons proposes a plan and multipliers. A chain pass then repairs the
plan at full resolution, and the multipliers give a bound that holds for the whole forecast.
"""

from collections.abc import Callable
from typing import NamedTuple

import numpy as np
from scipy import sparse
from scipy.optimize import linprog

from horizon_alloc._arrays import Floats, Ints
from horizon_alloc.planning.chain import Bound, ChainPlanner, geometric_grid
from horizon_alloc.planning.inputs import Forecast, Window
from horizon_alloc.planning.result import Multipliers
from horizon_alloc.planning.segments import Segments

_GRID_SIZES = (120, 240, 480, 800)
_ENOUGH = 5e-4  # refining stops once the plan is this close to its bound
_NEGLIGIBLE = 1e-4  # rows with s/T below this are nearly implied by the next one, and left out


class ForecastResult(NamedTuple):
    """A plan, its expected guarantee, and a bound with the multipliers that prove it."""

    segments: Segments
    value: float
    bound: float
    multipliers: Multipliers


def plan_forecast(
    window: Window,
    forecast: Forecast,
    gamma: float,
    best: Bound,
    spacing: float,
    progress: Callable[[str], None],
) -> ForecastResult:
    """Maximise the expected guarantee subject to gamma, which must not exceed `best`."""
    found = []
    for size in _GRID_SIZES:
        grid = _grid(window, forecast, best.chain, size)
        progress(f"solving an LP on {len(grid)} horizons")
        totals, rewards = _solve_on_grid(grid, _spread_onto(grid, forecast), gamma)
        segments = _repair(ChainPlanner(window, grid, spacing), grid, totals, gamma, best.value)
        value = segments.expected_guarantee(forecast)
        found.append(ForecastResult(segments, value, *_bound(forecast, gamma, grid, rewards)))
        plan, proof = max(found, key=lambda f: f.value), min(found, key=lambda f: f.bound)
        if proof.bound - plan.value <= _ENOUGH:
            break
    return plan._replace(bound=proof.bound, multipliers=proof.multipliers)


def _grid(window: Window, forecast: Forecast, chain: tuple[int, ...], size: int) -> Ints:
    """Every horizon of a small window; else a geometric grid, quantiles and the best chain."""
    if window.tau2 - window.tau1 < 1.5 * size:
        return np.arange(window.tau1, window.tau2 + 1, dtype=np.int64)
    even = geometric_grid(window, (window.tau2 / window.tau1) ** (1 / size) - 1)
    quantiles = (np.arange(size // 2) + 0.5) / (size // 2)
    heavy = forecast.horizons[np.searchsorted(np.cumsum(forecast.weights), quantiles)]
    return np.unique(np.concatenate((even, heavy, chain)))


def _spread_onto(grid: Ints, forecast: Forecast) -> Floats:
    """Split each horizon's weight between its neighbours on the grid, keeping the mean."""
    place = np.interp(forecast.horizons, grid, np.arange(len(grid)))
    left = place.astype(np.int64)
    right = forecast.weights * (place - left)
    lower = np.bincount(left, forecast.weights - right, len(grid) + 1)
    upper = np.bincount(left + 1, right, len(grid) + 1)
    return np.asarray(lower + upper, dtype=float)[:-1]


def _solve_on_grid(grid: Ints, weights: Floats, gamma: float) -> tuple[Floats, Floats]:
    """Return S on the grid, and the multipliers of the constraints c(lambda, T) >= gamma.

    With R_T = S_T - c(lambda, T), maximise the mean of S_T - R_T subject to S_s - R_T <= s/T,
    R_T - S_T <= -gamma, and 0 <= S rising to at most 1. HiGHS gets the dual, which has few rows.
    """
    count = len(grid)
    firsts = np.maximum(np.searchsorted(grid, grid * _NEGLIGIBLE) - 1, 0)
    later = np.repeat(np.arange(count), np.arange(count) - firsts)
    earlier = np.concatenate([np.arange(first, i) for i, first in enumerate(firsts)])
    unit = sparse.eye_array(count, format="csr")
    rises = unit - sparse.eye_array(count, k=1)
    matrix = sparse.block_array([[-unit, unit], [rises, None], [unit[earlier], -unit[later]]])
    limits = np.concatenate(
        (np.full(count, -gamma), np.zeros(count - 1), [1.0], grid[earlier] / grid[later])
    )
    options = {
        "presolve": False,
        "time_limit": 300.0,
        "primal_feasibility_tolerance": 1e-9,
        "dual_feasibility_tolerance": 1e-9,
    }
    objective = np.concatenate((-weights, weights))
    found = linprog(limits, -matrix.T, objective, method="highs-ds", options=options)
    if found.status != 0:
        raise ValueError(f"HiGHS could not plan for this forecast: {found.message}")
    return -found.ineqlin.marginals[:count], np.maximum(found.x[:count], 0)


def _repair(
    planner: ChainPlanner, grid: Ints, totals: Floats, gamma: float, best: float
) -> Segments:
    """Raise S until gamma holds between grid points, and lower the floors to pay for it."""
    ratio, places = planner.ratio_for(gamma, best), planner.places(grid)
    floors = np.zeros(planner.count)
    floors[places] = totals
    excess = planner.run(ratio, floors=floors)[0] - 1
    if excess > 0:
        floors[places] -= excess
        planner.run(ratio, floors=floors)
    return planner.last_hull().within_budget()


def _bound(
    forecast: Forecast, gamma: float, grid: Ints, rewards: Floats
) -> tuple[float, Multipliers]:
    """Price the gamma constraints at `rewards`, and the budget at its best price.

    The Lagrangian then separates by step: the best target for step t earns the sum of w_T / T
    over T >= t, less its first `price` units of weight, where w is the forecast plus `rewards`.
    """
    grid, rewards = grid[rewards > 0], rewards[rewards > 0]
    horizons, place = np.unique(np.concatenate((forecast.horizons, grid)), return_inverse=True)
    weights = np.bincount(place, np.concatenate((forecast.weights, rewards)))
    before = np.append(0.0, np.cumsum(weights))
    tails = np.append(np.cumsum((weights / horizons)[::-1])[::-1], 0.0)
    lengths, credit = np.diff(horizons, prepend=0), gamma * rewards.sum()

    def lagrangian(price: float) -> float:
        earned = np.sum(lengths * np.interp(before[:-1] + price, before, tails))
        return float(price + earned - credit)

    # The Lagrangian is convex and piecewise linear in the price.
    low, high = 0.0, float(before[-1])
    for _ in range(90):
        left, right = low + (high - low) / 3, high - (high - low) / 3
        low, high = (low, right) if lagrangian(left) <= lagrangian(right) else (left, high)
    return lagrangian(low), Multipliers(low, grid, rewards)
