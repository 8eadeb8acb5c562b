"""How the policies spent the budget in the course of one episode."""

from collections.abc import Mapping
from typing import NamedTuple

import numpy as np

from horizon_alloc._arrays import Floats
from horizon_alloc.replay.feed import Flags, LogArrays

POINTS = 101


class Spending(NamedTuple):
    """One episode, at 101 evenly spaced points from its start to its end.

    Attributes:
        episode: its name.
        shares: for each policy, the share of the budget that it had spent by each point. With
            several resources, this is the share of the one that it had used most.
        arrived: the share of the requests that had come by each point. It is None if the log has
            no clock; the points are then spaced by requests, and not by time.
    """

    episode: str
    shares: dict[str, Floats]
    arrived: Floats | None


def spending_in(
    index: int, name: str, requests: LogArrays, taken: Mapping[str, Flags], budget: Floats
) -> Spending:
    """Return the spending in the episode with this index."""
    rows = slice(*requests.starts[index : index + 2])
    costs, clock = requests.costs[rows], len(requests.at) > 0
    if clock:
        when = np.maximum.accumulate(requests.at[rows])
    else:
        when = np.arange(1, len(costs) + 1) / max(len(costs), 1)
    counts = when.searchsorted(np.arange(POINTS) / (POINTS - 1), side="right")
    shares = {}
    for policy, flags in taken.items():
        spent = np.cumsum(costs * flags[rows, None], axis=0) / budget
        shares[policy] = np.append(0, spent.max(axis=1))[counts]
    return Spending(name, shares, counts / max(len(costs), 1) if clock else None)
