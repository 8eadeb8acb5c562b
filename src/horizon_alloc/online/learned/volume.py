"""How many requests may remain: scenarios, learned from the counts of past episodes.

The clock is cut into MARKS equal parts. `counts[e, k]` is how many requests of episode e came
before part k, and `counts[e, MARKS]` is its horizon. Row 0 is the present episode, row 1 the one
before, and so on. An episode without a clock stays in part 0.
"""

from math import exp, inf, log, sqrt

import numpy as np

from horizon_alloc._arrays import Floats
from horizon_alloc._jit import helper, kernel

MARKS, EPISODES, SCENARIOS = 128, 64, 16

_FADE = 0.5 ** (1 / 15)  # an episode counts for this much of the next one
_FIRST_DOUBT = 0.7  # the spread of a log count, before episodes have shown it
_FEW = 3.0  # added to a count before it is compared, so that 0 or 1 says little
_SLOPE, _RIDGE = 0.5, 0.05
_BAND = 0.8


@kernel
def close_episode(counts: Floats, levels: Floats, past: int, mark: int, horizon: int) -> None:
    """Move the present episode into the past, and forecast the log horizon of the next.

    `mark` is the part of the clock that it reached, or -1 if it had no clock.
    """
    for k in range(mark + 1, MARKS + 1):
        counts[0, k] = horizon if mark >= 0 else horizon * k // MARKS
    for e in range(past, 0, -1):
        for k in range(MARKS + 1):
            counts[e, k] = counts[e - 1, k]
    sizes = np.empty(past + 1)
    for e in range(1, past + 1):
        sizes[e] = log(counts[e, MARKS])
    best_gain, best_season, least = 0.0, 1, inf
    for season in (1, 7, 24):  # days of the week, and hours of the day
        for gain in (0.05, 0.25, 0.5, 0.9):
            error = _smooth(sizes, gain, season, levels)
            if error < least:
                best_gain, best_season, least = gain, season, error
    _smooth(sizes, best_gain, best_season, levels)


@helper
def _smooth(sizes: Floats, gain: float, season: int, levels: Floats) -> float:
    """Forecast each log horizon from the earlier ones by Holt-Winters, and return the error."""
    past = len(sizes) - 1
    effects, level, error = np.zeros(season), sizes[past], 0.0
    levels[past] = sizes[max(past - 1, 1)]  # nothing came before the oldest episode
    for e in range(past - 1, 0, -1):
        levels[e] = level + effects[e % season]
        miss, seen = sizes[e] - levels[e], past - e
        error = _FADE * error + abs(miss)
        level += max(gain, 1 / (seen + 1)) * miss
        if season > 1:
            effects[e % season] += max(0.2, 1 / (seen // season + 2)) * (
                sizes[e] - level - effects[e % season]
            )
    levels[0] = level + effects[0]
    return error if season == 1 else 1.05 * error


@helper
def _outcomes(
    counts: Floats, levels: Floats, past: int, mark: int, logs: Floats, weights: Floats
) -> None:
    """Say, for each past episode, what log count would remain if today went as that one did."""
    before = size = 0.0
    weight = 1.0
    for e in range(1, past + 1):
        before += weight * counts[e, mark] / exp(levels[e])
        size += weight
        weight *= _FADE
    surprises = np.empty(past + 1)
    for e in range(past + 1):
        surprises[e] = log((counts[e, mark] + _FEW) / (before / size * exp(levels[e]) + _FEW))
    weight, total, mean_x, mean_y = 1.0, 0.0, 0.0, 0.0
    for e in range(1, past + 1):
        left = counts[e, MARKS] - counts[e, mark]
        weights[e] = weight if left > 0 else 0.0
        logs[e] = log(max(left, 1.0)) - levels[e]
        total += weights[e]
        mean_x += weights[e] * surprises[e]
        mean_y += weights[e] * logs[e]
        weight *= _FADE
    if total == 0.0:
        return
    xx, xy = _RIDGE, _RIDGE * _SLOPE
    for e in range(1, past + 1):
        x = surprises[e] - mean_x / total
        xx += weights[e] * x * x
        xy += weights[e] * x * (logs[e] - mean_y / total)
    slope = min(max(xy / xx, -1.0), 1.0)
    for e in range(1, past + 1):
        logs[e] += levels[0] + slope * (surprises[0] - surprises[e])


@helper
def _tail(x: float) -> float:
    """Return the chance that Student's t with two degrees of freedom exceeds x."""
    return 0.5 - 0.5 * x / sqrt(2.0 + x * x)


@helper
def _exceeded_with(chance: float) -> float:
    """Invert `_tail`."""
    return (1.0 - 2.0 * chance) / sqrt(2.0 * chance * (1.0 - chance))


@kernel
def forecast(
    counts: Floats,
    levels: Floats,
    past: int,
    mark: int,
    steps: int,
    fewest: float,
    most: float,
    remaining: Floats,
    chances: Floats,
) -> float:
    """Fill in rising scenarios for the requests that remain, and return their median."""
    logs, weights = np.zeros(past + 1), np.zeros(past + 1)
    if past:
        _outcomes(counts, levels, past, mark, logs, weights)
    total = squares = centre = deviation = 0.0
    for e in range(past + 1):
        total += weights[e]
        squares += weights[e] ** 2
        centre += weights[e] * logs[e]
    if total == 0.0:  # no past episode went on this late: suppose that requests come evenly
        logs[0] = centre = log((counts[0, mark] + 1.0) * (MARKS - mark) / max(mark, 1))
        weights[0] = total = squares = 1.0
    centre /= total
    for e in range(past + 1):
        deviation += weights[e] * abs(logs[e] - centre) / total
    episodes = total * total / squares
    doubt = _FIRST_DOUBT / episodes**1.5
    spread = sqrt(deviation**2 + doubt**2)
    width = sqrt((_BAND * deviation) ** 2 * episodes**-0.4 + doubt**2)

    since = steps - counts[0, mark]
    lowest = log(max(since, fewest - counts[0, mark] - 1.0) + 0.5)
    alive = max(_tail((lowest - centre) / spread), 1e-9)
    above = 0.0
    for e in range(past + 1):
        above += weights[e] * _tail((lowest - logs[e]) / width)
    everything, median = above, 1.0
    for s in range(SCENARIOS):
        middle = centre + spread * _exceeded_with(alive * (1 - (s + 0.5) / SCENARIOS))
        count = exp(min(middle, max(lowest, centre) + 5.0)) - since
        remaining[s] = max(min(count, most - steps), 1.0)
        beyond = 0.0
        if s < SCENARIOS - 1:
            edge = centre + spread * _exceeded_with(alive * (1 - (s + 1) / SCENARIOS))
            for e in range(past + 1):
                beyond += weights[e] * _tail((edge - logs[e]) / width)
        chances[s] = max(above - beyond, 0.0) / everything + 1e-9
        if above >= everything / 2:
            median = remaining[s]
        above = beyond
    return median
