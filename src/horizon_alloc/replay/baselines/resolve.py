"""Re-solving: the threshold that just spends what is left. It is not from the paper."""

from array import array
from bisect import bisect_left, bisect_right
from collections import deque
from collections.abc import Sequence
from math import inf, isnan, log

import numpy as np

from horizon_alloc._arrays import Floats
from horizon_alloc.online.policy import Moment, Policy, Resource
from horizon_alloc.online.rule import BuiltInRule

_SAMPLED, _COUNTED = 7, 30  # how many past episodes give their requests, and their horizons
_SOLVES = 24  # in a usual episode
_EARLIER = 0.03  # the weight of a sampled request whose time of day has passed
_PRIOR = 0.03  # this share of a usual episode is added to both counts when they are compared
_LASTING = 0.4  # the power of a busy start that is expected to last; it rises to 1 by the end
_ROUNDING = 1e-9  # smaller differences are ties, so that units tip no decision


class Resolve(BuiltInRule):
    """The rule that runs `ResolvingPolicy`, without the checks that slow a user's policy."""

    def _policy(self) -> Policy:
        return ResolvingPolicy()


class ResolvingPolicy(Policy):
    """Take a request unless the better ones still to come would use up the budget. One resource.

    The sample is the requests of the last seven episodes. With a clock, those from this time of day
    onwards stand for the requests to come. With no clock or no past, today's join the sample.
    Let D be the sample's mean cost, counting only requests that would still fit and have more
    reward per unit of cost than the one at hand, and half of those that tie with it. If N more
    requests are expected, it is taken if

        N * D / (1 + V)  <=  what is left - cost / 2

    With a clock, N is what remained of the sampled episodes at this time, scaled by today's traffic
    so far. With none, N is what remains of the median horizon, but at least V times the requests so
    far. V is half of the horizons' mean relative deviation: where they are erratic, money that is
    saved may never be spent. The sample is weighed afresh 24 times in a usual episode, while N and
    what is left are those of the moment.

    We chose the constants for their mean ratio on the public and the generated logs.
    """

    def __init__(self) -> None:
        self.today = array("d")  # for each request: its rank, its share of the budget, and its time
        self.recent: deque[Floats] = deque(maxlen=_SAMPLED)
        self.past = np.empty((3, 0))  # the recent episodes' ranks, shares and times, best first
        self.times = array("d")  # their times, in order
        self.horizons: deque[int] = deque(maxlen=_COUNTED)
        self.median, self.erratic = 0.0, 0.5  # their median and V, which at first is a guess
        self.ties = 0  # earlier requests with this very time
        self.due = 0  # the step at which to weigh the sample again
        self.ranks = array("d")  # of the sample, in order
        self.demand = array("d")  # D, for a threshold before each of those, and after the last

    def start(self, now: Moment, resources: Sequence[Resource]) -> None:
        if self.today:
            self.recent.append(self._so_far())
            past = np.concatenate(self.recent, axis=1)
            self.past, self.times = past[:, past[0].argsort()], _searchable(np.sort(past[2]))
            self.horizons.append(len(self.today) // 3)
            horizons = np.array(self.horizons)
            self.median = float(np.median(horizons))
            self.erratic = float(np.abs(horizons / horizons.mean() - 1).mean()) / 2
        self.today, self.due = array("d"), 0

    def wants(self, now: Moment, resources: Sequence[Resource]) -> bool:
        (resource,) = resources
        rank, left = _rank(now.reward, resource.cost), 1 - resource.spent / resource.budget
        share = min(resource.cost / resource.budget, 2.0)
        self.ties = self.ties + 1 if self.today and now.at == self.today[-1] else 0
        self.today.extend((rank, share, now.at))
        if now.step >= self.due:
            self._weigh(now.at, left)
            self.due = now.step + len(self.ranks) // (_SOLVES * max(len(self.recent), 1))
        better = self.demand[bisect_left(self.ranks, rank - _ROUNDING)]
        as_good = self.demand[bisect_right(self.ranks, rank + _ROUNDING)]
        saved = self._to_come(now) * (better + as_good) / 2 / (1 + self.erratic)
        return now.reward > 0 and saved <= left - share / 2 + _ROUNDING

    def _so_far(self) -> Floats:
        return np.array(self.today).reshape(-1, 3).T

    def _weigh(self, at: float, left: float) -> None:
        ranks, shares, times = self.past
        weights = np.where(times < at, _EARLIER, 1.0)
        if isnan(at) or not self.recent:  # a whole day of today's weighs as much as all the past
            today = self._so_far()
            order = (ranks := np.append(ranks, today[0])).argsort(kind="stable")
            weights = np.append(weights, np.full(today.shape[1], _SAMPLED))[order]
            ranks, shares = ranks[order], np.append(shares, today[1])[order]
        demand = np.zeros(len(shares) + 1)
        np.cumsum(weights * shares * (shares <= left + _ROUNDING), out=demand[1:])
        self.ranks, self.demand = _searchable(ranks), _searchable(demand / weights.sum())

    def _to_come(self, now: Moment) -> float:
        """Return N."""
        if isnan(now.at):
            return max(self.median - now.step, self.erratic * now.step)
        if not self.recent:  # suppose that requests keep their pace
            return now.step * (1 - now.at) / max(now.at, 0.01)
        episodes = len(self.recent)
        usual = len(self.times) / episodes
        before = bisect_left(self.times, now.at) / episodes
        through = bisect_right(self.times, now.at) / episodes
        prior = _PRIOR * usual + 1
        lasting = _LASTING + (1 - _LASTING) * before / usual
        busy: float = ((now.step - 1 - self.ties + prior) / (before + prior)) ** lasting
        # A coarse clock, such as a date, stands still while requests come. Then they count.
        at_this_time = max(busy * (through - before) - self.ties, self.erratic * self.ties)
        return busy * (usual - through) + at_this_time


def _rank(reward: float, cost: float) -> float:
    """Return a number that is lower for more reward per unit of cost, and cannot overflow."""
    return inf if reward == 0 else -inf if cost == 0 else log(cost) - log(reward)


def _searchable(values: Floats) -> "array[float]":
    """Return a copy in which one number is found far sooner than in a NumPy array."""
    return array("d", values.tobytes())
