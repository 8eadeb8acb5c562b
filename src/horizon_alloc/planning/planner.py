"""`plan`: check the question, run a planner, and measure what it returned."""

from collections.abc import Callable, Iterable, Mapping

import numpy as np
from numpy.typing import ArrayLike

from horizon_alloc.planning import greedy, inputs
from horizon_alloc.planning.chain import SPACING, ChainPlanner, spacing_for
from horizon_alloc.planning.inputs import Forecast, Window
from horizon_alloc.planning.result import Plan
from horizon_alloc.planning.segments import Segments, budget_margin

METHODS = ("chain", "greedy", "lp")

_ALLOWANCE = 1e-15  # taken off computed guarantees, so that rounding cannot overstate them
_SHORTFALL = 5e-9  # how much of a gamma at the very maximum the budget's margin may cost


def plan(
    budget: ArrayLike,
    window: tuple[int, int],
    *,
    prediction: int | None = None,
    forecast: Mapping[int, float] | Iterable[int] | None = None,
    gamma: float | None = None,
    method: str = "chain",
    time_limit: float = 60.0,
    progress: Callable[[str], None] | None = None,
) -> Plan:
    """Return the best target consumption sequence for a window of horizons.

    With the window alone, maximise the least guarantee c(lambda, T) (Proposition 2). With a
    prediction, maximise c(lambda, T_P) (Proposition 3), and with a forecast, the expected
    guarantee (Remark 4), subject to c(lambda, T) >= gamma on the whole window.

    Args:
        budget: B, a number or one per resource.
        window: (tau1, tau2), the fewest and the most requests; tau2 is at most 10^12.
        prediction: T_P, one horizon in the window.
        forecast: {horizon: weight}, or a list of past horizons.
        gamma: the competitiveness required. Leaving it out requires none.
        method: "chain" takes O(tau2) time and is exact up to tau2 = 10^7; past that it is within
            1e-5 of the plan's `upper_bound`. "greedy" is Algorithm 2 with its bisection, and
            "lp" is the LP as printed. They agree on the value, not on the sequence.
        time_limit: the seconds that "lp" may take.
        progress: called with a few words at each stage of long work.

    Raises:
        ValueError: for bad input, or an unattainable gamma; that message gives the best one.
        TimeoutError: if "lp" reaches its time limit.

    >>> robust = plan(budget=50, window=(10, 100))
    >>> round(robust.competitiveness, 6), robust.chain
    (0.544167, (10, 32, 100))
    >>> round(plan(50, (10, 100), prediction=55, gamma=0.4).consistency, 6)
    0.781818
    """
    amounts, window = inputs.as_budget(budget), inputs.as_window(window)
    gamma = 0.0 if gamma is None else inputs.as_level(gamma, "gamma")
    if prediction is not None and forecast is not None:
        raise ValueError("give a prediction or a forecast, not both")
    prediction = None if prediction is None else inputs.as_horizon(prediction, window)
    belief = None if forecast is None else inputs.as_forecast(forecast, window)
    time_limit = inputs.as_positive(time_limit, "time_limit")
    _check_method(method, window, belief)
    report = progress or (lambda _: None)

    # The chain planner always runs: it settles whether gamma is attainable, and gives the proof.
    report("finding the best ratio")
    keep = [] if prediction is None else [prediction]
    planner = ChainPlanner(window, keep)
    best = planner.best_ratio()
    spacing = spacing_for(gamma, best.value)
    if planner.dip and spacing < SPACING:
        planner = ChainPlanner(window, keep, spacing)
        best = planner.best_ratio()
    attainable = min(best.value, best.value * (1 - budget_margin(window.tau2)) + _SHORTFALL)
    if gamma > attainable + inputs.ROUNDING:
        raise inputs.unattainable(gamma, attainable, window)
    level = min(gamma, best.value)
    (bound, chain), multipliers = best, None
    if belief is not None:
        from horizon_alloc.planning.forecast import plan_forecast  # SciPy is slow to load

        del planner  # frees its work space
        segments, _, bound, multipliers = plan_forecast(
            window, belief, level, best, spacing, report
        )
    elif prediction is not None:
        (bound, chain), segments = planner.best_consistency(prediction, level, best.value)
        belief = Forecast(np.array([prediction]), np.ones(1))
    else:
        segments = planner.earliest(best.value)

    if method == "greedy":
        found = greedy.bisect(
            [1.0], window, level, prediction, progress=lambda n: report(f"Algorithm 2, pass {n}")
        )
        segments = Segments.of_targets(np.array(found.columns[0]))
    elif method == "lp":
        from horizon_alloc.planning.lp import solve_lp

        report("solving the LP")
        # Any budget gives the same shares; tau2 keeps HiGHS's coefficients near 1.
        solved = solve_lp([window.tau2], window, level, belief, time_limit=time_limit)
        segments = Segments.of_targets(solved.targets[:, 0] / window.tau2)

    segments = segments.within_budget()
    return Plan(
        budget=amounts,
        window=window,
        competitiveness=segments.least_guarantee(*window) - _ALLOWANCE,
        consistency=None if belief is None else segments.expected_guarantee(belief) - _ALLOWANCE,
        upper_bound=bound + _ALLOWANCE if bound < 1 else 1.0,
        chain=chain,
        method=method,
        gamma=gamma,
        prediction=prediction,
        segments=segments,
        forecast=None if forecast is None else belief,
        multipliers=multipliers,
    )


def _check_method(method: str, window: Window, forecast: Forecast | None) -> None:
    if method not in METHODS:
        raise ValueError(f"method must be one of {', '.join(METHODS)}; not {method!r}")
    if method == "greedy" and forecast is not None:
        raise ValueError("Algorithm 2 takes no forecast; use the method 'chain' or 'lp'")
    inputs.check_size(method, window)
