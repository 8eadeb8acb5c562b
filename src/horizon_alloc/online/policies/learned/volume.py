"""Scenarios for how many requests remain.

Each past episode says what would remain if this one went on as that one did, allowing for the
trend and for how busy each had been by this point of the clock. Those outcomes are blurred with
Student's t, whose heavy tails allow for what has not been seen yet.

The forecast is for the moment when the clock entered its present part. It is then conditioned on
the requests that have come since. With no clock, that is all there is to go on.
"""

from math import asin, exp, log, sin, sqrt

import numpy as np

from horizon_alloc._arrays import Floats
from horizon_alloc._jit import jitable, kernel
from horizon_alloc.online.policies.learned.memory import TIME_BINS
from horizon_alloc.online.policies.learned.trend import FADE, is_outlier

#: The scenarios have a column each, and these rows: a rising COUNT of requests, and its CHANCE.
COUNT, CHANCE = range(2)
SCENARIOS = 16
_EARLY = 4  # so many scenarios cover an early end, which is unlikely but would cost the most

_DOUBT = 0.7  # the spread of a log count after one episode, which cannot show any spread
_BLUR = 0.5  # as a share of the outcomes' own spread, before it shrinks with their number
_SUDDEN = 0.005  # the chance that requests stop at an arbitrary point, as in an outage
_FEW = 3.0  # added to a count before it is compared, so that 0 or 1 says little
_UNUSUAL = 0.1  # a late start is unusual if less than this share of past episodes had one
_SLOPE = 0.5  # how much of a busy start is expected to last, before the past has shown it
_RIDGE = 0.05  # the weight of that guess
_SURPRISE = 0.03  # and of the guess that a very busy start lasts in full


@kernel
def forecast(
    counts: Floats,
    log_horizons: Floats,
    past: int,
    time_bin: int,
    steps: int,
    fewest: float,
    most: float,
) -> Floats:
    """Return the scenarios, which count the request at hand. The window may be 0 and 0."""
    logs, weights = np.empty(past + 1), np.empty(past + 1)
    _outcomes(counts, log_horizons, time_bin, logs, weights)
    centre, squares, deviation = _mean(logs, weights), _mean(weights, weights), 0.0
    for e in range(past + 1):
        deviation += weights[e] * abs(logs[e] - centre)
    doubt = _DOUBT * squares**1.5  # 1 / squares is the effective number of episodes
    scale = sqrt(deviation**2 + doubt**2)
    blur = sqrt((_BLUR * deviation * squares**0.2) ** 2 + doubt**2)

    for e in range(1, past + 1):
        if not fewest <= counts[e, TIME_BINS] <= most:  # the window has been proved wrong
            fewest = most = 0.0
    since = steps - counts[0, time_bin]
    least, greatest = max(fewest - steps, 1.0), most - steps if most > steps else 1e18
    lowest = log(since + least - 0.5)
    alive = max(_tail((lowest - centre) / scale), 1e-9)

    # Cut the counts into cells, by quantiles of one t. The outcomes then give each cell's chance.
    scenarios, edges = np.empty((2, SCENARIOS)), np.empty(2 * SCENARIOS)
    for i in range(2 * _EARLY, 2 * SCENARIOS):
        gone = (i - 2 * _EARLY + 1) / (2 * (SCENARIOS - _EARLY) + 1)
        quantile = centre + scale * _exceeded_with(alive * (1.0 - gone))
        edges[i] = max(exp(min(quantile, max(lowest, centre) + 5.0)) - since, least)
    for i in range(2 * _EARLY):
        edges[i] = (least - 0.5) * (edges[2 * _EARLY] / (least - 0.5)) ** (i / (2 * _EARLY))
    above, everything = 1.0, _exceeds(lowest, logs, weights, blur)
    for s in range(SCENARIOS):
        beyond = 0.0
        if s < SCENARIOS - 1:
            edge = edges[2 * s + 2]
            beyond = _exceeds(log(since + edge), logs, weights, blur) / everything
            beyond *= 1.0 - _SUDDEN * min((edge - least + 0.5) / exp(centre), 1.0)
        scenarios[COUNT, s] = min(max(edges[2 * s + 1], least), greatest)
        scenarios[CHANCE, s] = max(above - beyond, 1e-12)
        above = beyond
    return scenarios


@jitable
def _outcomes(
    counts: Floats, log_horizons: Floats, time_bin: int, logs: Floats, weights: Floats
) -> None:
    """Fill in the log count that each past episode suggests, and weights that sum to 1."""
    past, total, fade = len(logs) - 1, 0.0, 1.0
    misses, usual_miss = np.empty(past + 1), 0.0
    for e in range(1, past + 1):
        misses[e] = log(counts[e, TIME_BINS]) - log_horizons[e]
        usual_miss += abs(misses[e]) / past
    logs[0] = weights[0] = 0.0
    for e in range(1, past + 1):
        left = counts[e, TIME_BINS] - counts[e, time_bin]
        logs[e] = log(max(left, 1.0)) - log_horizons[e]
        telling = left > 0.0 and not is_outlier(misses[e], usual_miss)  # a request has just come
        weights[e] = fade if telling else 0.0
        total += weights[e]
        fade *= FADE
    if total == 0.0:  # no episode has gone on this late: suppose that requests keep their pace
        busy_bins = 1
        while busy_bins < time_bin and counts[0, time_bin - busy_bins] > 0.0:
            busy_bins += 1
        logs[0], weights[0] = (
            log((counts[0, time_bin] + 1.0) * (TIME_BINS - time_bin) / busy_bins),
            1.0,
        )
        return

    # Regress the log count that remained on how much busier than expected the start had been.
    for e in range(past + 1):
        weights[e] /= total
    busy, first, usual = np.empty(past + 1), _watched_from(counts, time_bin, weights), 0.0
    for e in range(past + 1):
        busy[e] = counts[e, time_bin] - counts[e, first]
        usual += weights[e] * busy[e] * exp(-log_horizons[e])
    for e in range(past + 1):
        busy[e] = log((busy[e] + _FEW) / (usual * exp(log_horizons[e]) + _FEW))
    mean_busy, mean_log = _mean(busy, weights), _mean(logs, weights)
    # The past says little about a start that is far busier than any that it had.
    surprise = _SURPRISE * max(busy[0] - mean_busy, 0.0) ** 4
    variance, covariance = _RIDGE / total + surprise, _RIDGE / total * _SLOPE + surprise
    for e in range(1, past + 1):
        variance += weights[e] * (busy[e] - mean_busy) ** 2
        covariance += weights[e] * (busy[e] - mean_busy) * (logs[e] - mean_log)
    slope = min(max(covariance / variance, -1.0), 1.0)
    for e in range(1, past + 1):
        logs[e] += log_horizons[0] + slope * (busy[0] - busy[e])


@jitable
def _watched_from(counts: Floats, time_bin: int, weights: Floats) -> int:
    """Return the time bin from which this episode's count says how busy it is.

    That is 0, unless its first request came far later than is usual. The allocator was then
    probably not running, so the silence says nothing of the demand.
    """
    first, as_silent = 0, 0.0
    while first < time_bin and counts[0, first + 1] == 0.0:
        first += 1
    for e in range(1, len(weights)):
        as_silent += weights[e] * (counts[e, first] < _FEW)
    return first if as_silent < _UNUSUAL else 0


@jitable
def _mean(values: Floats, weights: Floats) -> float:
    total = 0.0
    for i in range(len(values)):
        total += weights[i] * values[i]
    return total


@jitable
def _exceeds(log_count: float, logs: Floats, weights: Floats, blur: float) -> float:
    """Return the chance that the blurred outcomes exceed a log count."""
    chance = 1e-300
    for e in range(len(logs)):
        chance += weights[e] * _tail((log_count - logs[e]) / blur)
    return chance


@jitable
def _tail(x: float) -> float:
    """Return the chance that Student's t with four degrees of freedom exceeds x."""
    u = x / sqrt(4.0 + x * x)
    return (1.0 - u) ** 2 * (2.0 + u) / 4.0


@jitable
def _exceeded_with(chance: float) -> float:
    """Invert `_tail`, which is a cubic in u."""
    u = 2.0 * sin(asin(1.0 - 2.0 * chance) / 3.0)
    return 2.0 * u / sqrt(1.0 - u * u)


@kernel
def median(scenarios: Floats) -> float:
    """Return the median count."""
    s, below = 0, scenarios[CHANCE, 0]
    while below < 0.5 and s < SCENARIOS - 1:
        s += 1
        below += scenarios[CHANCE, s]
    return float(scenarios[COUNT, s])
