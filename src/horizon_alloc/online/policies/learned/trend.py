"""The horizon to expect of an episode, before it starts.

`log_horizons[e]` is the log horizon that was, or is, expected of episode e from those before it. It
is the mean of several Holt-Winters forecasts, each weighted by the likelihood of its recent errors.
So the past decides how quickly to follow a change, and whether there is a weekly or daily cycle.
"""

from math import log

import numpy as np

from horizon_alloc._arrays import Floats
from horizon_alloc._jit import jitable, kernel
from horizon_alloc.online.policies.learned.memory import TIME_BINS

FADE = 0.955  # an episode's count matters this much beside the next one's: a half-life of 15
_GAINS = (0.03, 0.2, 0.5, 0.9)
_CYCLES = (1, 7, 24)  # none, the days of a week, and the hours of a day
_CYCLE_GAIN = 0.2
_CYCLE_ODDS = 0.2  # the weight of a cycle, before any evidence
_START = 8  # a forecast starts from the mean of so many of the oldest episodes


@kernel
def close_episode(
    counts: Floats, log_horizons: Floats, past: int, time_bin: int, horizon: int
) -> None:
    """Move an episode that ended at `time_bin` into the past, and forecast the horizons afresh."""
    for k in range(
        time_bin + 1, TIME_BINS + 1
    ):  # with no clock, suppose that its requests came evenly
        counts[0, k] = horizon if time_bin >= 0 else horizon * k // TIME_BINS
    sizes, forecasts = np.empty(past + 1), np.empty(past + 1)
    evidence = 0.0
    for e in range(past, 0, -1):
        for k in range(TIME_BINS + 1):
            counts[e, k] = counts[e - 1, k]
        sizes[e] = log(counts[e, TIME_BINS])
        evidence = FADE * evidence + 1.0
    total = first_error = 0.0
    for cycle in _CYCLES:
        for gain in _GAINS:
            error = _holt_winters(sizes, gain, cycle, forecasts) + 1e-3
            first_error = first_error or error
            weight = (first_error / error) ** evidence * (1.0 if cycle == 1 else _CYCLE_ODDS)
            total += weight
            for e in range(past + 1):
                log_horizons[e] = (
                    log_horizons[e] * (1.0 - weight / total) + forecasts[e] * weight / total
                )


@jitable
def is_outlier(miss: float, usual: float) -> bool:
    """Say whether a log horizon missed its forecast by far more than is usual, as in an outage."""
    return abs(miss) > max(5.0 * usual, 2.0)


@jitable
def _holt_winters(sizes: Floats, gain: float, cycle: int, forecasts: Floats) -> float:
    """Forecast each size from the older ones, and return the faded sum of the absolute errors."""
    past, effects = len(sizes) - 1, np.empty(cycle)
    for i in range(cycle):
        effects[i] = 0.0
    trend = error = evidence = usual = outlier = 0.0
    for e in range(min(past, _START)):
        trend += sizes[past - e] / min(past, _START)
    for e in range(past, 0, -1):
        forecasts[e] = trend + effects[e % cycle]
        miss = sizes[e] - forecasts[e]
        error, evidence = FADE * error + abs(miss), FADE * evidence + 1.0
        if is_outlier(miss, usual) and miss * outlier <= 0.0:
            outlier, miss = miss, 0.0  # passed over, but a second in a row is a real change
        else:
            outlier = 0.0
        usual = error / evidence
        trend += gain * miss
        if cycle > 1:
            turns = (past - e) // cycle
            effects[e % cycle] += max(_CYCLE_GAIN, 1 / (turns + 2)) * (1.0 - gain) * miss
    forecasts[0] = trend + effects[0]
    return error
