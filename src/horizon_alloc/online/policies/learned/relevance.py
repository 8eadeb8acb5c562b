"""Weighing the sample, so that it stands for the requests still to come in this episode.

Recent episodes count for more. So do three differences, each as far as it stands out from noise:

- If requests have changed since an old episode, that episode and the older ones are dropped.
- If late requests differ from early ones, only the late parts of past episodes are relevant.
- If this episode differs from the same part of past ones, its own requests are the better guide.

Requests are compared by their demand: 0 if they are not worth the present price, and otherwise the
square root of their charge. The root keeps one large request from passing for a change.
"""

from math import inf, sqrt

import numpy as np

from horizon_alloc._arrays import Floats
from horizon_alloc._jit import jitable, kernel
from horizon_alloc.online.policies.learned.memory import (
    EPISODE,
    REWARD,
    STEP,
    TALLY,
    TIME_BINS,
    WEIGHT,
)

_FADE = 0.7  # an episode's requests matter this much beside the next one's
_LATE_FADE = 0.93  # late parts hold fewer requests, so they are remembered for longer
_SIGNIFICANT = 3.0  # a squared difference counts as far as it passes so many times its variance
_SUGGESTIVE = 2.0  # the same for late requests: they are still a fair sample if nothing differs
_LEAST_LATE = 0.1  # the share of a past episode that always counts as late
_LEAST_REQUESTS = 5  # fewer say nothing of a difference

# A group of requests is summed up by their number, their total demand, and the variance of that.
Group = tuple[float, float, float]
_NUMBER, _TOTAL, _VARIANCE = range(3)
_NONE: Group = (0.0, 0.0, 0.0)
_EARLY, _LATE = range(2)


@kernel
def weigh(
    sample: Floats,
    charges: Floats,
    counts: Floats,
    episode: int,
    time_bin: int,
    gone: float,
    price: float,
) -> Floats:
    """Return a weight for each entry, such that weighted sums are means over the requests to come.

    `gone` is the share that has come, of the requests expected since the clock reached `time_bin`.
    """
    size, ages = len(charges), episode - int(sample[EPISODE, 0]) + 1
    cuts, groups = np.empty(ages), np.empty((2, ages, 3))
    for e in range(ages):
        cut = counts[e, time_bin] + gone * (counts[e, TIME_BINS] - counts[e, time_bin])
        cuts[e] = min(cut, (1.0 - _LEAST_LATE) * counts[e, TIME_BINS]) if e else inf
        for k in range(3):
            groups[_EARLY, e, k] = groups[_LATE, e, k] = 0.0
    for i in range(size):
        e = episode - int(sample[EPISODE, i])
        part = int(sample[STEP, i] > cuts[e])
        demand = sample[WEIGHT, i] * sqrt(charges[i]) * (sample[REWARD, i] > price * charges[i])
        groups[part, e, _NUMBER] += sample[TALLY, i]
        groups[part, e, _TOTAL] += demand
        groups[part, e, _VARIANCE] += demand * demand

    shares, weights = _shares(groups[_EARLY], groups[_LATE]), np.empty(size)
    for i in range(size):
        e = episode - int(sample[EPISODE, i])
        weights[i] = sample[WEIGHT, i] * shares[int(sample[STEP, i] > cuts[e]), e]
    return weights


@jitable
def _shares(early: Floats, late: Floats) -> Floats:
    """Return the weight of one request, by its part and by the age of its episode."""
    ages = len(early)
    shares, kept = np.empty((2, ages)), 1.0
    newer = before = _NONE
    everywhere, ahead = early[0, _NUMBER] + 1e-300, 1e-300
    shares[_EARLY, 0], shares[_LATE, 0] = 1.0, 0.0
    for e in range(1, ages):
        whole = _pooled(_pooled(_NONE, early[e], 1.0), late[e], 1.0)
        change, noise = _difference(newer, whole)
        kept *= noise / (change + noise)
        fade = shares[_EARLY, e] = kept * _FADE**e
        shares[_LATE, e] = kept * _LATE_FADE**e
        newer = _pooled(_pooled(newer, early[e], fade), late[e], fade)
        before = _pooled(before, early[e], fade)
        everywhere += fade * whole[_NUMBER]
        ahead += shares[_LATE, e] * late[e, _NUMBER]

    # This episode and the past are two estimates, weighted by the inverse of their squared errors.
    drift, phase = _late_difference(early, late)
    change, noise = _difference(_pooled(_NONE, early[0], 1.0), before)
    own = change / (change + drift + noise)
    for e in range(ages):
        shares[_EARLY, e] *= (1.0 - own) * (1.0 - phase) / everywhere
        shares[_LATE, e] = shares[_EARLY, e] + shares[_LATE, e] * (1.0 - own) * phase / ahead
    if own:
        shares[_EARLY, 0] += own / early[0, _NUMBER]
    return shares


@jitable
def _pooled(group: Group, more: Floats, weight: float) -> Group:
    return (
        group[_NUMBER] + weight * more[_NUMBER],
        group[_TOTAL] + weight * more[_TOTAL],
        group[_VARIANCE] + weight * weight * more[_VARIANCE],
    )


@jitable
def _difference(one: Group, other: Group) -> tuple[float, float]:
    """Return the squared difference of two groups' mean demands, less noise; and that noise."""
    n, m = one[_NUMBER], other[_NUMBER]
    if n < _LEAST_REQUESTS or m == 0.0:
        return 0.0, 1.0
    each = max(one[_VARIANCE] / n, other[_VARIANCE] / m)  # a group may by luck have no demand
    noise = _SIGNIFICANT * (each / n + other[_VARIANCE] / m / m) + 1e-300
    return max((one[_TOTAL] / n - other[_TOTAL] / m) ** 2 - noise, 0.0), noise


@jitable
def _late_difference(early: Floats, late: Floats) -> tuple[float, float]:
    """Compare late and early demand, paired by episode.

    Return how far demand moves within an episode, as a mean square less its sampling noise; and
    how far to trust that it always moves the same way, as a share.
    """
    pairs = total = squares = noise = 0.0
    for e in range(len(early)):
        if early[e, _NUMBER] > 0.0 and late[e, _NUMBER] > 0.0:
            difference = late[e, _TOTAL] / late[e, _NUMBER] - early[e, _TOTAL] / early[e, _NUMBER]
            pairs += 1.0
            total += difference
            squares += difference**2
            noise += late[e, _VARIANCE] / late[e, _NUMBER] ** 2
            noise += early[e, _VARIANCE] / early[e, _NUMBER] ** 2
    if pairs < 2.0:
        return 0.0, 0.0
    signal = (total / pairs) ** 2
    excess = signal - _SUGGESTIVE * max(squares / pairs - signal, 0.0) / (pairs - 1.0)
    drift = max(excess, (squares - noise) / pairs, 0.0)
    return drift, excess / signal if excess > 0.0 else 0.0
