"""Random planning problems with several resources, each solved by the LPs as printed."""

from functools import cache
from typing import NamedTuple

import numpy as np

from horizon_alloc.paper.audit.context import Context
from horizon_alloc.planning.inputs import Forecast, Window
from horizon_alloc.planning.lp import LpResult, solve_lp

COUNT = 24


class Instance(NamedTuple):
    budget: list[float]
    window: Window
    prediction: int
    gamma: float
    robust: LpResult  # Proposition 2
    guided: LpResult  # Proposition 3


def printed_lp(budget: list[float], window: Window, gamma: float, prediction: int) -> LpResult:
    """Solve Proposition 3."""
    return solve_lp(
        budget, window, gamma, Forecast(np.array([prediction]), np.ones(1)), time_limit=600
    )


@cache
def instances(context: Context) -> list[Instance]:
    found = []
    for index in range(COUNT):
        rng = context.rng(0, index)
        tau1 = int(rng.integers(1, 12))
        window = Window(tau1, tau1 + int(rng.integers(1, 30)))
        budget = rng.uniform(1, 100, rng.integers(2, 5)).tolist()
        prediction = int(rng.integers(tau1, window.tau2 + 1))
        robust = solve_lp(budget, window, time_limit=600)
        gamma = robust.value * rng.random()
        guided = printed_lp(budget, window, gamma, prediction)
        found.append(Instance(budget, window, prediction, gamma, robust, guided))
    return found
