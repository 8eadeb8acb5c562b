"""Checks on a planning question, and the limits on its size."""

import math
from collections import defaultdict
from collections.abc import Iterable, Mapping
from typing import Any, NamedTuple

import numpy as np

from horizon_alloc._arrays import Floats, Ints
from horizon_alloc._checks import as_list, as_number, as_positive, as_whole

MAX_HORIZON = 10**12
MAX_EXACT_HORIZON = 10**7
MAX_GREEDY_HORIZON = 5_000
MAX_LP_VARIABLES = 2_000_000
MAX_ARRAY_ENTRIES = 10**8

#: How far a ratio may pass the best attainable one and still count as rounding.
ROUNDING = 1e-12


class Window(NamedTuple):
    """The shortest and the longest possible horizon, both included."""

    tau1: int
    tau2: int


class Forecast(NamedTuple):
    """A distribution of the horizon: increasing horizons, and positive weights that sum to 1."""

    horizons: Ints
    weights: Floats


def as_window(window: Any, longest: float = MAX_HORIZON) -> Window:
    """Return the window for a pair (tau1, tau2)."""
    try:
        first, last = as_list(window)
    except ValueError:
        raise ValueError(f"window must be a pair (tau1, tau2), not {window!r}") from None
    tau1, tau2 = as_whole(first, "the window's start"), as_whole(last, "the window's end")
    if tau1 > tau2:
        raise ValueError(f"window [{tau1}, {tau2}] is reversed: the shortest horizon comes first")
    if tau1 < 1:
        raise ValueError(f"window must start at 1 or later, not at {tau1}")
    if tau2 > longest:
        raise ValueError(f"window ends at {tau2:,}, past the limit of {longest:,}")
    return Window(tau1, tau2)


def as_horizon(value: Any, window: Window, name: str = "prediction") -> int:
    """Return a horizon inside the window."""
    horizon = as_whole(value, name)
    if not window.tau1 <= horizon <= window.tau2:
        raise ValueError(f"{name} {horizon} lies outside the window {list(window)}")
    return horizon


def as_budget(budget: Any) -> Floats:
    """Return one positive amount per resource, for a number or a sequence of numbers."""
    amounts = [as_positive(amount, "budget") for amount in as_list(budget)]
    if not amounts:
        raise ValueError("budget must name at least one resource")
    if min(amounts) < 1e-200:  # targets are tiny shares of it, and must not underflow
        raise ValueError(f"budget {min(amounts):g} is below the limit of 1e-200")
    return np.array(amounts)


def as_forecast(forecast: Any, window: Window) -> Forecast:
    """Return the distribution for a mapping {horizon: weight} or a list of past horizons."""
    lone = not isinstance(forecast, Iterable) or getattr(forecast, "ndim", 1) == 0
    if lone or isinstance(forecast, str | bytes) or hasattr(forecast, "columns"):
        raise ValueError("forecast must be a mapping {horizon: weight} or a list of horizons")
    if hasattr(forecast, "items") and not isinstance(forecast, Mapping):
        raise ValueError(  # a pandas Series could be meant either way
            "forecast is ambiguous: pass dict(forecast) for weights by horizon, "
            "or list(forecast) for past horizons"
        )
    pairs = forecast.items() if isinstance(forecast, Mapping) else ((h, 1) for h in forecast)
    weights: defaultdict[int, float] = defaultdict(float)
    for horizon, given in pairs:
        weight = as_number(given, f"the forecast's weight for {horizon}")
        if weight < 0:
            raise ValueError(f"the forecast's weight for {horizon} is negative: {weight:g}")
        if weight > 0:
            weights[as_horizon(horizon, window, "forecast horizon")] += weight
    if not weights:
        raise ValueError("forecast needs at least one horizon with a positive weight")
    horizons = sorted(weights)
    values = np.array([weights[horizon] for horizon in horizons], dtype=float)
    values /= values.max()
    return Forecast(np.array(horizons, dtype=np.int64), values / values.sum())


def lp_variables(window: Window) -> int:
    """Return how many variables y the paper's LPs have: one for each horizon T and step t <= T."""
    return (window.tau1 + window.tau2) * (window.tau2 - window.tau1 + 1) // 2


def check_size(method: str, window: Window) -> None:
    """Refuse a window that the paper's planners, which are quadratic, would not finish."""
    variables = lp_variables(window)
    if method == "lp" and variables > MAX_LP_VARIABLES:
        raise ValueError(
            f"the LP for the window {list(window)} has {variables:,} variables, past the limit "
            f"of {MAX_LP_VARIABLES:,}; 'chain' finds the same optimum"
        )
    if method == "greedy" and window.tau2 > MAX_GREEDY_HORIZON:
        raise ValueError(
            f"the window ends at {window.tau2:,}, past Algorithm 2's limit of "
            f"{MAX_GREEDY_HORIZON:,}; 'chain' finds the same optimum"
        )


def check_array_size(rows: int, columns: int, advice: str) -> None:
    """Refuse to build an array past the limit, and say what to do instead."""
    if rows * columns > MAX_ARRAY_ENTRIES:
        raise ValueError(
            f"an array of {rows:,} x {columns} targets is too large: it needs "
            f"{8e-9 * rows * columns:,.1f} GB of memory, and the limit is "
            f"{MAX_ARRAY_ENTRIES:,} entries; {advice}"
        )


def unattainable(gamma: float, best: float, window: Window) -> ValueError:
    """The error for too high a gamma. The best one is rounded down, so it can be typed back."""
    shown = math.floor((best + ROUNDING / 2) * 1e10) / 1e10
    return ValueError(
        f"gamma = {gamma:.15g} is not attainable on the window {list(window)}: "
        f"the best attainable gamma is {shown:.10g}"
    )
