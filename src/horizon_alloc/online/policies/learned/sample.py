"""Keeping a bounded sample of past requests.

Where episodes are short, it holds every request of the last thirty. Where they are long, it is
thinned to span about four. Requests that were worth taking, or nearly, then get half of the room
however rare they are, because they are the ones that set the price.

Nothing is random: the multiples of an irrational number, modulo 1, stand in for random draws.
"""

from collections.abc import Sequence

from horizon_alloc._arrays import Floats
from horizon_alloc._jit import inlined, kernel
from horizon_alloc.online.policies.learned.memory import (
    CENTRE,
    ENTRIES,
    EPISODE,
    REWARD,
    STEP,
    TALLY,
    WEIGHT,
    Memory,
    Stock,
)

#: Rewards and prices are each moved at random within this relative width. Requests that tie are
#: then spread out, and a price among them takes any share of them.
TIE = 4e-3
GOLDEN, SILVER, BRONZE = 0.6180339887498949, 0.41421356237309515, 0.30277563773199456
LARGEST = 1e100  # amounts are cut to so many units, which keeps every product finite
OLDEST = 30  # the most past episodes that the sample holds
_SPAN = 4  # and how many it holds once it has to be thinned
_FAR = 1e80  # a reward is far from the unit if either is so many times the other


@inlined
def thin(memory: Memory, commonness: float) -> float:
    """Return how many requests this one stands for in the sample, or 0 if it is left out.

    Requests of a kind that is twice as common are thinned twice as much.
    """
    step, span = memory.steps + 1, _SPAN * memory.typical
    thinning = (span if span > step else step) / ENTRIES
    weight = thinning * commonness
    if thinning <= 1.0 or weight <= 1.0:
        return 1.0
    return weight if step * SILVER % 1.0 * weight < 1.0 else 0.0


@inlined
def add(memory: Memory, stocks: Sequence[Stock], reward: float, weight: float, tally: float) -> int:
    """Add an entry, and return its column. The caller fills in its costs."""
    if memory.size == ENTRIES:
        _drop(memory, stocks, ENTRIES // 16)
    i, sample, unit = memory.size, memory.sample, memory.unit or reward
    reward = min(reward / unit, LARGEST) if reward else 0.0
    memory.unit = unit  # no call follows, so Ctrl-C cannot leave half of an entry
    memory.size += 1
    memory.draws += 1
    sample[REWARD, i] = reward * (1.0 + TIE * (memory.draws * GOLDEN % 1.0 - 0.5))
    sample[WEIGHT, i], sample[TALLY, i] = weight, tally
    sample[STEP, i], sample[EPISODE, i] = memory.steps + 1, memory.episode
    return i


@inlined
def forget_old_episodes(memory: Memory, stocks: Sequence[Stock]) -> None:
    count = 0
    while count < memory.size and memory.sample[EPISODE, count] < memory.episode - OLDEST:
        count += 1
    if count == memory.size:
        clear(memory, stocks)
    elif count:
        _drop(memory, stocks, count)


@inlined
def has_wrong_unit(memory: Memory) -> bool:
    """Say whether the reward that set the unit was an outlier, too far off to rank the rest."""
    near = far = 0
    for i in range(memory.size):
        reward = memory.sample[REWARD, i]
        if 1.0 / _FAR < reward < _FAR:
            near += 1
        elif reward > 0.0:
            far += 1
        if near > 1:
            return False
    return far > 2


@inlined
def clear(memory: Memory, stocks: Sequence[Stock]) -> None:
    """Empty the sample, and drop the plans made from it. The next reward sets a new unit."""
    memory.size = memory.fresh_plans = memory.due = 0
    memory.unit = 0.0
    for stock in stocks:
        stock.left = stock.opening = stock.table[CENTRE] = 0.0


@inlined
def _drop(memory: Memory, stocks: Sequence[Stock], count: int) -> None:
    """Remove so many of the oldest entries."""
    memory.size -= count
    for row in range(len(memory.sample)):
        _shift(memory.sample[row, :], count, memory.size)
    for stock in stocks:
        _shift(stock.costs[:], count, memory.size)


@kernel
def _shift(row: Floats, by: int, size: int) -> None:
    for i in range(size):
        row[i] = row[i + by]
