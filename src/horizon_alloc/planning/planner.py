"""`plan`: check the question, hand it to the function that answers it, and measure the answer."""

from collections.abc import Callable, Iterable, Mapping
from typing import NamedTuple

import numpy as np
from numpy.typing import ArrayLike

from horizon_alloc._arrays import Floats
from horizon_alloc._checks import as_positive, as_ratio
from horizon_alloc.planning import greedy, inputs
from horizon_alloc.planning.chain import SPACING, Bound, ChainPlanner, spacing_for
from horizon_alloc.planning.inputs import Forecast, Window
from horizon_alloc.planning.result import Multipliers, Plan
from horizon_alloc.planning.segments import Segments, budget_margin

METHODS = ("chain", "greedy", "lp")
Report = Callable[[str], None]

_ALLOWANCE = 1e-15  # taken off computed guarantees, so that rounding cannot overstate them
_SHORTFALL = 5e-9  # how much of a gamma at the very maximum the budget's margin may cost


def plan(
    budget: ArrayLike,
    window: tuple[int, int],
    *,
    prediction: int | None = None,
    forecast: Mapping[int, float] | Iterable[int] | None = None,
    gamma: float | None = None,
    requests: tuple[ArrayLike, ArrayLike] | None = None,
    method: str = "chain",
    time_limit: float = 60.0,
    progress: Callable[[str], None] | None = None,
) -> Plan:
    """Plan how much of a budget to spend at each step, for any number of requests in a window.

    The *horizon* T is the number of requests that come. A plan's *guarantee* c(lambda, T) is the
    share of the best reward in hindsight that its targets lambda earn at that horizon, on average
    and in the long run, whatever the requests are worth (Theorem 1). What `plan` maximises
    depends on what you tell it:

    - The window alone: the least guarantee over the window (Proposition 2).
    - A `prediction`: the guarantee at that horizon (Proposition 3).
    - A `forecast`: the expected guarantee (Remark 4).
    - `requests`: the least ratio over the window, for requests like those. This one is ours.
    - `requests` and a `prediction`: the ratio at that horizon, for requests like those. Also ours.

    Args:
        budget: B, a number or one per resource.
        window: (tau1, tau2), the fewest and the most requests; tau2 is at most 10^12.
        prediction: T_P, the one horizon in the window that you expect.
        forecast: {horizon: weight}, or a list of past horizons.
        gamma: with a prediction or a forecast, the guarantee to keep at every horizon of the
            window. Leaving it out requires none. With `requests`, it is kept on their curve.
        requests: (rewards, costs), a sample of requests that are each accepted or rejected. The
            costs have a row per request and a column per resource, or are one number for all.
            It cannot be combined with a forecast or a method.
        method: "chain" takes O(tau2) time and is exact up to tau2 = 10^7; past that it is within
            1e-5 of the plan's `upper_bound`. "greedy" is Algorithm 2 with its bisection, and
            "lp" is the LP as printed. They agree on the value, not on the sequence.
        time_limit: the seconds that "lp" may take.
        progress: called with a few words at each stage of long work.

    Raises:
        ValueError: for bad input, or an unattainable gamma; that message gives the best one.
        TimeoutError: if "lp" reaches its time limit.

    Examples:
        >>> robust = plan(budget=50, window=(10, 100))
        >>> round(robust.competitiveness, 6), robust.chain
        (0.544167, (10, 32, 100))
        >>> round(plan(50, (10, 100), prediction=55, gamma=0.4).consistency, 6)
        0.781818

        Trusting a sample raises the ratio for such requests, and lowers it for the worst ones:

        >>> fitted = plan(50, (10, 100), requests=([5, 4, 3, 2, 1], [1, 2, 1, 3, 2]))
        >>> round(fitted.curve_ratio, 3), round(fitted.competitiveness, 3)
        (0.863, 0.217)
    """
    amounts, window = inputs.as_budget(budget), inputs.as_window(window)
    time_limit = as_positive(time_limit, "time_limit")
    report = progress or (lambda _: None)
    if requests is not None:
        check_what_goes_with_requests(prediction, forecast, gamma, method)
    if prediction is not None and forecast is not None:
        raise ValueError("give a prediction or a forecast, not both")
    gamma = 0.0 if gamma is None else as_ratio(gamma, "gamma")
    prediction = None if prediction is None else inputs.as_horizon(prediction, window)
    if requests is not None:
        return _plan_for_requests(amounts, window, requests, prediction, gamma, report)
    given = None if forecast is None else inputs.as_forecast(forecast, window)
    _check_method(method, window, given)

    # The chain planner always answers: it settles whether gamma is attainable, and gives the proof.
    report("finding the best ratio")
    if given is not None:
        answer = _for_forecast(window, given, gamma, report)
    elif prediction is not None:
        answer = _for_prediction(window, prediction, gamma)
    else:
        answer = _for_window(window, gamma)
    segments, belief = answer.segments, answer.belief
    if method == "greedy":
        segments = _by_algorithm2(window, answer.ratio, prediction, report)
    elif method == "lp":
        segments = _by_lp(window, answer.ratio, belief, time_limit, report)

    segments = segments.within_budget()
    return Plan(
        budget=amounts,
        window=window,
        competitiveness=segments.least_guarantee(*window) - _ALLOWANCE,
        consistency=None if belief is None else segments.expected_guarantee(belief) - _ALLOWANCE,
        upper_bound=answer.bound.value + _ALLOWANCE if answer.bound.value < 1 else 1.0,
        chain=answer.bound.chain,
        method=method,
        gamma=gamma,
        prediction=prediction,
        segments=segments,
        forecast=given,
        multipliers=answer.multipliers,
    )


class _Answer(NamedTuple):
    """Optimal targets for one of the paper's questions, and the bound that shows them optimal."""

    segments: Segments
    bound: Bound
    ratio: float  # gamma, or the best ratio if rounding put gamma just above it
    belief: Forecast | None = None  # the distribution of the horizon in the objective
    multipliers: Multipliers | None = None


def _for_window(window: Window, gamma: float) -> _Answer:
    """Proposition 2."""
    planner, best = _best_ratio(window, gamma)
    return _Answer(planner.earliest(best.value), best, min(gamma, best.value))


def _for_prediction(window: Window, prediction: int, gamma: float) -> _Answer:
    """Proposition 3."""
    planner, best = _best_ratio(window, gamma, keep=(prediction,))
    ratio = min(gamma, best.value)
    bound, segments = planner.best_consistency(prediction, ratio, best.value)
    return _Answer(segments, bound, ratio, Forecast(np.array([prediction]), np.ones(1)))


def _for_forecast(window: Window, forecast: Forecast, gamma: float, report: Report) -> _Answer:
    """Remark 4."""
    from horizon_alloc.planning.chain.forecast import plan_forecast  # SciPy is slow to load

    planner, best = _best_ratio(window, gamma)
    ratio, spacing = min(gamma, best.value), planner.spacing
    del planner  # frees its work space
    segments, _, bound, multipliers = plan_forecast(window, forecast, ratio, best, spacing, report)
    return _Answer(segments, Bound(bound, best.chain), ratio, forecast, multipliers)


def _plan_for_requests(
    budget: Floats,
    window: Window,
    requests: object,
    prediction: int | None,
    gamma: float,
    report: Report,
) -> Plan:
    """Ours: the best plan for a sample's reward curve."""
    from horizon_alloc.planning.curves.curve import sample_curve
    from horizon_alloc.planning.curves.plan import plan_for_curve
    from horizon_alloc.planning.curves.predicted import plan_for_prediction

    curve = sample_curve(requests, budget, report)
    found = plan_for_curve(curve, window)
    ratio, consistency = found.ratio, None
    if prediction is not None:
        if gamma > min(ratio + _SHORTFALL, found.upper_bound + inputs.ROUNDING):
            raise ValueError(f"for these requests, {inputs.unattainable(gamma, ratio, window)}")
        found = plan_for_prediction(curve, window, prediction, min(gamma, ratio))
        ratio = min(curve.least_ratio(found.segments, window.tau1), 1.0)
        consistency = float(found.segments.guarantee(np.array([prediction]))[0]) - _ALLOWANCE
    return Plan(
        budget=budget,
        window=window,
        competitiveness=max(found.segments.least_guarantee(*window) - _ALLOWANCE, 0.0),
        consistency=consistency,
        upper_bound=found.upper_bound,
        chain=(),
        method="curve",
        gamma=gamma,
        prediction=prediction,
        segments=found.segments,
        multipliers=found.multipliers,
        curve_ratio=ratio,
        curve=curve,
        curve_consistency=None if prediction is None else found.ratio,
    )


def _best_ratio(
    window: Window, gamma: float, keep: tuple[int, ...] = ()
) -> tuple[ChainPlanner, Bound]:
    """Return a planner whose grid is fine enough for gamma, and the best ratio on the window."""
    planner = ChainPlanner(window, keep)
    best = planner.best_ratio()
    spacing = spacing_for(gamma, best.value)
    if planner.dip and spacing < SPACING:
        planner = ChainPlanner(window, keep, spacing)
        best = planner.best_ratio()
    attainable = min(best.value, best.value * (1 - budget_margin(window.tau2)) + _SHORTFALL)
    if gamma > attainable + inputs.ROUNDING:
        raise inputs.unattainable(gamma, attainable, window)
    return planner, best


def _by_algorithm2(
    window: Window, gamma: float, prediction: int | None, report: Report
) -> Segments:
    found = greedy.bisect(
        [1.0], window, gamma, prediction, progress=lambda n: report(f"Algorithm 2, pass {n}")
    )
    return Segments.of_targets(np.array(found.columns[0]))


def _by_lp(
    window: Window, gamma: float, belief: Forecast | None, time_limit: float, report: Report
) -> Segments:
    from horizon_alloc.planning.lp import solve_lp

    report("solving the LP")
    # Any budget gives the same shares; tau2 keeps HiGHS's coefficients near 1.
    solved = solve_lp([window.tau2], window, gamma, belief, time_limit=time_limit)
    return Segments.of_targets(solved.targets[:, 0] / window.tau2)


def check_what_goes_with_requests(
    prediction: object, forecast: object, gamma: object, method: str
) -> None:
    """Refuse the arguments that a plan for a sample of requests cannot honour."""
    if forecast is not None:
        raise ValueError("requests cannot be combined with a forecast; they can with a prediction")
    if gamma is not None and prediction is None:
        raise ValueError(
            "requests cannot be combined with a gamma unless there is a prediction: without one, "
            "the plan already maximises its worst ratio"
        )
    if not isinstance(method, str) or method != "chain":
        raise ValueError(f"requests have a planner of their own, so leave out method={method!r}")


def _check_method(method: str, window: Window, forecast: Forecast | None) -> None:
    if not isinstance(method, str) or method not in METHODS:
        raise ValueError(f"method must be one of {', '.join(METHODS)}; not {method!r}")
    if method == "greedy" and forecast is not None:
        raise ValueError("Algorithm 2 takes no forecast; use the method 'chain' or 'lp'")
    inputs.check_size(method, window)
