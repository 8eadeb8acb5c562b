"""The one loop that feeds a log to the step, in Python or compiled."""

from collections import Counter
from collections.abc import Callable, Iterable
from itertools import chain
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from horizon_alloc._arrays import Floats, Ints
from horizon_alloc.online import step
from horizon_alloc.online.amounts import as_amounts
from horizon_alloc.online.clock import seconds_of
from horizon_alloc.online.policy_state import PolicyState
from horizon_alloc.online.schedule import Schedule
from horizon_alloc.reading.log import Log

Flags = NDArray[np.bool_]
Change = Callable[[PolicyState], None]

_BATCH = 100_000  # rows between two reports of progress
_WORTH_COMPILING = 150_000  # so many steps take about half as long in Python as compiling does
_steps_asked: Counter[type] = Counter()  # in this process, by kind of policy


class LogArrays(NamedTuple):
    """A log as plain arrays. `at` and `time` are empty if the log does not have them."""

    rewards: Floats
    costs: Floats
    starts: Ints
    at: Floats
    time: Floats

    @classmethod
    def of(cls, log: Log) -> "LogArrays":
        at, time = (np.empty(0) if part is None else part for part in (log.at, log.times))
        rewards, costs = as_amounts(log.rewards, "rewards"), as_amounts(log.costs, "costs")
        return cls(rewards, costs, log.starts, at, seconds_of(time))

    def demand(self) -> Floats:
        """Return the cost of all of an episode's requests, by episode and resource."""
        sizes = np.diff(self.starts)
        totals = np.zeros((len(sizes), self.costs.shape[1]))
        with np.errstate(over="ignore"):
            totals[sizes > 0] = np.add.reduceat(self.costs, self.starts[:-1][sizes > 0])
        return totals

    def since(self, episode: int) -> "LogArrays":
        """Return this episode and the later ones, without copying them."""
        first = self.starts[episode]
        starts = self.starts[episode:] - first
        return LogArrays(
            self.rewards[first:], self.costs[first:], starts, self.at[first:], self.time[first:]
        )


def get_ready(state: PolicyState, requests: LogArrays, to_come: int | None = None) -> None:
    """Compile a state if that pays, and load or build its loop at once.

    In a series of replays of one kind of policy, so many are still `to_come` with this one.
    """
    rows, kind = len(requests.rewards), type(state.policy)
    if _steps_asked[kind] + rows * (to_come or 1) > _WORTH_COMPILING:
        state.compile(unroll=to_come is not None)
    _steps_asked[kind] += rows
    state.prepare(_feed)(*state.arguments, *requests, 0, 0, np.empty(0), np.empty(0, dtype=bool))


def replay(
    state: PolicyState,
    requests: LogArrays,
    progress: Callable[[str], None] = lambda _: None,
    *,
    taken: Flags | None = None,
    changes: Iterable[tuple[int, Change]] = (),
    compiled: bool = False,
) -> Floats:
    """Return each episode's reward for a started state, one episode following the other.

    Args:
        taken: a flag per request, which is set if the request is taken.
        changes: episodes after the first, in order, each with what to do to the state before it.
        compiled: compile the state first. The rewards are the same either way.
    """
    rows = len(requests.rewards)
    if compiled:
        state.compile()
    state.now.episode = first = 0
    feed, earned = state.prepare(_feed), np.zeros(len(requests.starts) - 1)
    taken = np.zeros(rows, dtype=bool) if taken is None else taken
    for episode, change in chain(changes, [(len(earned), lambda _: None)]):
        end = int(requests.starts[episode])
        while first < end:
            stop = min(first - first % _BATCH + _BATCH, end)
            feed(*state.arguments, *requests, first, stop, earned, taken)
            first = stop
            if stop % _BATCH == 0 or stop == rows:
                progress(f"{stop:,} of {rows:,} requests")
        change(state)
    return earned


def _feed(
    policy: Any,
    now: Any,
    resources: Any,
    schedule: Schedule,
    rewards: Floats,
    costs: Floats,
    starts: Ints,
    at: Floats,
    time: Floats,
    first: int,
    stop: int,
    earned: Floats,
    taken: Flags,
) -> None:
    """Show the policy one row at a time, so that it cannot look ahead."""
    for row in range(first, stop):
        while row == starts[now.episode + 1]:
            now.episode += 1
            step.start_episode(policy, now, resources, schedule)
        now.reward = float(rewards[row])
        for j in range(len(resources)):
            resources[j].cost = float(costs[row, j])
        if len(at):
            now.at = float(at[row])
        if len(time):
            now.time = float(time[row])
        if step.advance(policy, now, resources, schedule, True):
            earned[now.episode], taken[row] = now.earned, True
