"""All that the learned policy knows, in arrays of a fixed size, and its saved format.

Rewards are kept in units of the first positive reward, and costs in units of the first budget, so
the user's own units drop out. If that reward proves to be an outlier, the sample starts again.
"""

from collections.abc import Sequence
from dataclasses import Field, dataclass, field, fields
from functools import partial
from typing import Any

import numpy as np

from horizon_alloc._arrays import Floats
from horizon_alloc._checks import as_flag, as_whole
from horizon_alloc.online.amounts import as_amount
from horizon_alloc.online.policy import Resource

#: The sample has a column for each of up to ENTRIES past requests, oldest first, and these rows.
#: An entry stands for WEIGHT requests like it. TALLY is the same, except that a request with
#: several entries is tallied only once. STEP and EPISODE say when it came.
REWARD, WEIGHT, TALLY, STEP, EPISODE = range(5)
ENTRIES = 4096

#: The clock is cut into TIME_BINS equal parts. counts[e, k] is how many requests came before part
#: k, so counts[e, TIME_BINS] is a horizon. Row 0 is this episode, row 1 the one before, and so on.
EPISODES, TIME_BINS = 64, 128

#: A curve has a column for each of its KNOTS, along which PRICE falls. COST and GAIN are what a
#: request then spends and earns on average. MEAN_SIZE is the size of the costs taken, weighted by
#: cost. PAST_COST and PAST_GAIN are the same averages over the requests of this episode so far.
PRICE, COST, GAIN, MEAN_SIZE, PAST_COST, PAST_GAIN = range(6)
KNOTS = 64

#: A plan is a table of prices. Entry i holds once (i / CENTRE)^2 times as much budget is left
#: as the plan expected.
POINTS, CENTRE = 25, 12

_MOST = 2**52  # the arrays hold counts as floats, which must be exact


@dataclass(slots=True)
class Stock(Resource):
    """What the policy knows of one resource."""

    unit: float = 0.0
    rate: float = 0.0  # its share of the sum of all resources' prices
    opening: float = 0.0  # its price early in the last episode
    left: float = 0.0  # what was left at the last plan
    usual: float = 0.0  # what that plan spends on a request, on average
    costs: Floats = field(default_factory=partial(np.zeros, ENTRIES))  # of the sample's entries
    curve: Floats = field(default_factory=partial(np.zeros, (6, KNOTS)))
    table: Floats = field(default_factory=partial(np.zeros, POINTS))


@dataclass(slots=True)
class Memory:
    """What the policy knows, apart from each resource's `Stock`."""

    fewest: float = 0.0  # the user's window, or 0 and 0
    most: float = 0.0
    unit: float = 0.0  # 0 until there has been a reward

    episode: int = 0  # counts only the episodes that had requests
    steps: int = 0  # the requests of this episode so far
    time_bin: int = -1  # the part of the clock that it has reached, or -1 with no clock
    behind: int = 0  # how many requests in a row have been stamped before that part
    typical: float = 0.0  # a running mean of the horizons
    counts: Floats = field(default_factory=partial(np.zeros, (EPISODES, TIME_BINS + 1)))
    log_horizons: Floats = field(default_factory=partial(np.zeros, EPISODES))  # see trend.py

    size: int = 0  # of the sample
    draws: int = 0  # how many entries it has ever had
    near: float = 0.5  # the share of recent requests that were worth taking, or nearly
    noted: bool = False  # the request at hand has had its turn to enter the sample
    sample: Floats = field(default_factory=partial(np.zeros, (5, ENTRIES)))

    planned_step: int = 0  # when the last plan was made
    planned_bin: int = -1
    due: int = 0  # the step by which to make the next
    fresh_plans: int = 0  # how many more plans may use the present curves
    traced_step: int = 0  # when those were drawn


def _fields_of(memory: Memory, stocks: Sequence[Stock]) -> list[tuple[Any, list[Field[Any]]]]:
    own = [f for f in fields(Stock) if f.name not in Resource.__dataclass_fields__]
    return [(memory, list(fields(Memory))), *((stock, own) for stock in stocks)]


def _key(of: Field[Any]) -> str:
    """Return a field's name in the saved format."""
    spelt = {"time_bin": "mark", "planned_bin": "planned_mark", "log_horizons": "levels"}
    return spelt.get(of.name, of.name)


def _in_use(owner: Any, name: str, memory: Memory) -> Any:
    """Return a field, or a view of the part of it that has been filled."""
    value = getattr(owner, name)
    if name in ("sample", "costs"):
        return value[..., : memory.size]
    return value[: memory.episode + 1] if name in ("counts", "log_horizons") else value


def to_dict(memory: Memory, stocks: Sequence[Stock]) -> dict[str, Any]:
    """Return the saved format."""
    first, *rest = (
        {_key(f): np.asarray(_in_use(owner, f.name, memory)).tolist() for f in own}
        for owner, own in _fields_of(memory, stocks)
    )
    return first | {"resources": rest, "prices": [stock.price for stock in stocks]}


def restore(saved: Any, memory: Memory, stocks: Sequence[Stock]) -> None:
    """Take up the saved format."""
    if len(saved["resources"]) != len(stocks):
        raise ValueError("the learned policy needs one entry per resource")
    saved = {"behind": 0} | saved  # format 2 lacks it
    parts = zip(_fields_of(memory, stocks), [saved, *saved["resources"]], strict=True)
    for (owner, own), part in parts:
        for f in own:
            if f.type is Floats:
                _fill(_in_use(owner, f.name, memory), part[_key(f)], _key(f))
            else:
                setattr(owner, f.name, _as_field(part[_key(f)], f))

    # Kernels index and divide by these, with no checks of their own.
    ages = memory.episode - memory.sample[EPISODE, : memory.size]
    today = memory.counts[0, : max(memory.time_bin, 0) + 1]
    past = memory.counts[1 : memory.episode + 1]
    sound = (
        memory.time_bin < TIME_BINS
        and (memory.size > 0 or memory.unit == 0.0)
        and ((ages >= 0) & (ages <= min(memory.episode, EPISODES - 1))).all()
        and (np.diff(ages) <= 0).all()
        and (memory.counts >= 0).all()
        and (today <= memory.steps).all()
        and (past[:, TIME_BINS] >= past.max(axis=1, initial=1)).all()
        and (past < _MOST).all()
        and (np.abs(memory.log_horizons) < 100).all()  # they are logs of counts
        and (memory.sample >= 0).all()
        and all((stock.costs >= 0).all() for stock in stocks)
        and all(stock.unit > 0.0 and (stock.left > 0.0 or memory.due == 0) for stock in stocks)
    )
    if not sound:
        raise ValueError("the learned policy's state contradicts itself")


def _as_field(value: Any, of: Field[Any]) -> Any:
    if of.type is bool:
        return as_flag(value, of.name)
    if of.type is float:
        return as_amount(value, of.name)
    least = -1 if of.name.endswith("_bin") else 0
    most = ENTRIES if of.name == "size" else _MOST
    if not least <= (number := as_whole(value, of.name)) <= most:
        raise ValueError(f"{of.name} cannot be {number}")
    return number


def _fill(array: Floats, values: Any, name: str) -> None:
    given = np.array(values, dtype=float)
    if given.shape != array.shape or not np.isfinite(given).all():
        raise ValueError(f"{name} must be finite numbers, in the shape {array.shape}")
    array[...] = given
