"""A bounded sample of past requests: a row for each of the fields below, a column per request."""

import numpy as np

from horizon_alloc._arrays import Floats
from horizon_alloc._jit import kernel
from horizon_alloc.online.learned.volume import MARKS

SIZE = 4096
#: WEIGHT is how many requests an entry stands for. CHARGE is its cost at the resources' rates.
REWARD, WEIGHT, STEP, EPISODE, CHARGE, USE = FIELDS = range(6)
_FADE = 0.5 ** (1 / 2)
_SLOW = 0.5 ** (1 / 10)
_RHO = -1
_TT = 2


@kernel
def add_charges(sample: Floats, size: int, costs: Floats, rate: float, first: bool) -> None:
    for i in range(size):
        sample[CHARGE, i] = rate * costs[i] + (0.0 if first else sample[CHARGE, i])


@kernel
def rank(sample: Floats, size: int, order: Floats) -> None:
    merits = np.empty(size)
    for i in range(size):
        merits[i] = -sample[REWARD, i] / max(sample[CHARGE, i], 1e-200)
    found = np.argsort(merits)
    for i in range(size):
        order[i] = found[i]


@kernel
def weigh(
    sample: Floats,
    size: int,
    counts: Floats,
    past: int,
    episode: int,
    mark: int,
    gone: float,
    merit: float,
) -> None:
    """Set USE: how far each entry stands for the requests still to come in this episode."""
    cuts, fast, slow = np.empty(past + 1), np.ones(past + 1), np.ones(past + 1)
    cuts[0] = 1e300
    for e in range(1, past + 1):
        cuts[e] = counts[e, mark] + gone * (counts[e, MARKS] - counts[e, mark])
        cuts[e] = min(cuts[e], 0.9 * counts[e, MARKS])
        fast[e], slow[e] = fast[e - 1] * _FADE, slow[e - 1] * _SLOW
    number, worth = np.zeros((2, past + 1)), np.zeros((2, past + 1))
    for i in range(size):
        e = episode - int(sample[EPISODE, i])
        if e <= past:
            later = int(sample[STEP, i] > cuts[e])
            number[later, e] += sample[WEIGHT, i]
            if sample[REWARD, i] > merit * sample[CHARGE, i]:
                worth[later, e] += sample[WEIGHT, i] * sample[CHARGE, i]
    everywhere = ahead = pairs = change = squares = 0.0
    for e in range(past + 1):
        everywhere += fast[e] * (number[0, e] + number[1, e])
        ahead += slow[e] * number[1, e]
        if number[0, e] > 0.0 and number[1, e] > 0.0:
            difference = worth[1, e] / number[1, e] - worth[0, e] / number[0, e]
            pairs += 1.0
            change += difference
            squares += difference**2
    trust = 0.0
    if pairs > 1.0 and change != 0.0:
        noise = (squares - change**2 / pairs) * pairs / (pairs - 1)
        trust = min(max(1.0 - _TT * noise / change**2, 0.0), 1.0)
    if _RHO >= 0 and ahead > 0:
        trust = _RHO
    for i in range(size):
        e = episode - int(sample[EPISODE, i])
        use = 0.0
        if e <= past:
            use = (1.0 - trust) * fast[e] / everywhere
            if sample[STEP, i] > cuts[e]:
                use += trust * slow[e] / ahead
        sample[USE, i] = use * sample[WEIGHT, i]
