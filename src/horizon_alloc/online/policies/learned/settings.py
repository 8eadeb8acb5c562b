"""What a user tells the learned policy."""

import re
from dataclasses import KW_ONLY, dataclass, field, replace
from datetime import date, timedelta
from functools import cache
from itertools import pairwise
from typing import Any, Protocol, Self

import numpy as np
from numpy.typing import ArrayLike

from horizon_alloc._arrays import Floats, Ints
from horizon_alloc._periods import Period
from horizon_alloc.online.amounts import as_amounts
from horizon_alloc.online.policies.floor import Floor, as_gamma
from horizon_alloc.online.policies.learned.memory import EPISODES
from horizon_alloc.online.policies.learned.policy import LearnedPolicy
from horizon_alloc.online.policies.learned.sample import OLDEST
from horizon_alloc.online.policy import Policy
from horizon_alloc.online.policy_state import PolicyState
from horizon_alloc.online.rule import BuiltInRule
from horizon_alloc.online.schedule import Schedule
from horizon_alloc.online.times import Calendar
from horizon_alloc.planning.inputs import as_budget, as_window


class History(Protocol):
    """What is read from a `Log`."""

    @property
    def rewards(self) -> Floats: ...
    @property
    def costs(self) -> Floats: ...
    @property
    def starts(self) -> Ints: ...
    @property
    def at(self) -> Floats | None: ...


@dataclass(frozen=True)
class Learned(BuiltInRule):
    """A policy that learns what requests are worth and how many may remain. It needs no plan.

    Pass it to `Allocator`, which has the methods that decide requests. An episode is the life of
    one budget, such as a day. After each, go on with the allocator that `next_episode()` returns.

    The policy keeps a sample of past requests, and counts of when they arrived. From those it sets
    a price on each resource, and takes a request whose reward exceeds the price of its cost. It has
    nothing to tune, and the units of rewards and costs do not matter. It is not from the paper, and
    Theorem 1 does not cover it.

    The policy does better if each call says, with `at`, how much of the episode's time has gone.

    Args:
        budget: what each episode may spend: a number, or one amount per resource.
        window: the fewest and the most requests that an episode may have, if you know them. With
            no history and no clock, the policy aims for the best worst ratio over this window.
        gamma: a floor. The policy then aims to earn this share of the best reward in hindsight
            at every horizon of the window, whatever horizon its history or its clock suggests. It
            needs a window, one resource, and requests that are accepted or refused.
        period: how long an episode lasts, which lets `at` and `time` take datetimes. It is
            "minute", "hour", "day", "week" (from Monday), "month", "quarter" or "year", or a
            length such as "6h" or a timedelta, as in `read_log`.
        timezone: the zone whose midnights start the periods, such as "Europe/Paris". A datetime
            that has no zone is read as a local time there.
        origin: a local time at which some period starts, such as "2024-04-01" for a year that runs
            from April. Without it, a length such as "2w" is counted as the history's episodes are,
            or else from the start of 1970.
        history: a `Log` of whole past episodes to learn from before the first request. A log that
            was cut by another period is refused. `timezone` and `origin` do not convert its times.

    Examples:
        Eight requests come each day, and the budget pays for two. The best come last.

        >>> import horizon_alloc as ha
        >>> allocator = ha.Allocator(ha.Learned(budget=2))
        >>> day = [1, 2, 1, 3, 2, 1, 9, 8]
        >>> for _ in range(10):
        ...     allocator = allocator.next_episode()
        ...     taken = [r for i, r in enumerate(day) if allocator.offer(r, cost=1, at=i / 8)]
        >>> taken
        [9, 8]
    """

    budget: ArrayLike
    window: tuple[int, int] | None = None
    _: KW_ONLY
    gamma: float | None = None
    period: str | timedelta | None = None
    timezone: str = "UTC"
    origin: str | date | None = None
    history: History | None = field(default=None, repr=False, compare=False)

    def __post_init__(self) -> None:
        budget = tuple(as_budget(self.budget).tolist())
        object.__setattr__(self, "budget", budget)
        if self.window is not None:
            object.__setattr__(self, "window", tuple(as_window(self.window)))
        if self.gamma is not None:
            if self.window is None or len(budget) > 1:
                raise ValueError("a floor, gamma=..., needs a window and a single resource")
            object.__setattr__(self, "gamma", as_gamma(self.gamma, as_window(self.window)))
        if self.period is not None:
            _check_period(self.history, self.period)
            given = self.origin is not None and str(self.origin)
            origin = self.origin if given else _origin_of(self.history, self.period)
            calendar = Calendar(self.period, self.timezone, origin)
            object.__setattr__(self, "origin", calendar.origin)
            object.__setattr__(self, "period", calendar.period)
            object.__setattr__(self, "timezone", calendar.timezone)
        elif not (isinstance(self.timezone, str) and self.timezone == "UTC") or self.origin:
            raise ValueError('a timezone or an origin needs a period too, such as period="day"')
        if self.history is not None:
            _check_history(self.history, len(budget))

    def _policy(self) -> Policy:
        fewest, most = self.window or (0, 0)
        policy = LearnedPolicy(float(fewest), float(most))
        return Floor(policy, as_window(self.window), self.gamma) if self.gamma else policy

    def _set_up(self, state: PolicyState) -> None:
        if self.budget != (budget := tuple(state.schedule.budget.tolist())):
            raise ValueError(f"Learned has the budget {self.budget!r}, not {budget}")
        if self.history is not None:
            _rehearse(state, self.history)

    def _schedule(self) -> Schedule:
        """This one only carries the budget, since the policy tracks no targets."""
        budget = as_budget(self.budget)
        return Schedule(budget, np.ones(1, dtype=np.int64), budget[None])

    def _calendar(self) -> Calendar | None:
        return None if self.period is None else Calendar(self.period, self.timezone, self.origin)

    def _in_service(self, schedule: Schedule) -> Self:
        _load_kernels(floored=bool(self.gamma))
        return replace(self, budget=schedule.budget, history=None)  # it has been learned from


def _check_period(log: Any, period: Any) -> None:
    cut_by = getattr(log, "period", None)
    if cut_by and Period.of(cut_by)[:2] != Period.of(period)[:2]:
        raise ValueError(
            f"the history was cut by the period {cut_by!r}, and Learned has {period!r}; "
            "give read_log the same period"
        )


def _origin_of(log: Any, period: Any) -> str | None:
    """Return when a log's last episode began, if its episodes are named after their openings."""
    if getattr(log, "at", None) is None:
        return None
    names = [str(name) for name in getattr(log, "ids", ())[-EPISODES:]]
    found = [re.fullmatch(r"(\d{4}-\d\d-\d\d(T[\d:]+)?)( UTC\S*)?", name) for name in names]
    openings = [parts[1] for parts in found if parts]
    if not names or len(openings) < len(names):
        return None
    faces = np.array(openings, "datetime64[us]").view(np.int64)
    grid = Period.of(period)
    fixed = grid.months or grid.weeks  # to the 1st, or to a Monday
    grid = grid.counted_from(faces[-1]) if fixed else grid._replace(origin=faces[-1])
    if (grid.openings(grid.numbers(faces)) != faces).any():
        raise ValueError(
            f"the history's episodes, such as {names[-1]}, do not all start where the period "
            f"{period!r} does; cut it by that period, or say with origin where periods start"
        )
    return None if grid.months else openings[-1]


def _check_history(log: Any, resources: int) -> None:
    if not all(hasattr(log, name) for name in ("rewards", "costs", "starts", "at")):
        raise ValueError(f"history must be a Log, as read_log returns, not a {type(log).__name__}")
    if log.costs.shape[1] != resources:
        raise ValueError(
            f"the history has {log.costs.shape[1]} cost column(s), and the budget has {resources}"
        )


def _rehearse(state: PolicyState, log: History) -> None:
    """Decide the requests of as many past episodes as the policy remembers."""
    for first, stop in pairwise(log.starts[-EPISODES:].tolist()):
        state.start()
        rewards = as_amounts(log.rewards[first:stop], "the history's rewards").tolist()
        costs = as_amounts(log.costs[first:stop], "the history's costs").tolist()
        state.offer_all(rewards, costs, () if log.at is None else log.at[first:stop].tolist())


@cache
def _load_kernels(*, floored: bool) -> None:
    """Load or build what the policy plans with, so that no request has to wait for it."""
    rule = Learned(1.0, (1, 2), gamma=0.5 if floored else None)
    state = PolicyState.of(rule, rule._schedule())
    for _ in range(OLDEST + 2):  # long enough for the policy to forget an episode
        state.start()
        for reward in (1.0, 2.0):
            state.now.reward = reward
            state.advance(*state.arguments, True)
