"""The result of a replay."""

from dataclasses import dataclass, field
from typing import Any

import numpy as np

from horizon_alloc._arrays import Floats, Ints
from horizon_alloc.planning.result import Plan
from horizon_alloc.replay.context import ratios_of
from horizon_alloc.replay.feed import Flags, LogArrays
from horizon_alloc.replay.spending import Spending, spending_in
from horizon_alloc.replay.verdict import Verdict, judge


@dataclass(frozen=True, eq=False)
class Comparison:
    """What each policy earned in each episode of a log, as `compare_policies` returns it.

    A policy is scored by its *ratio* in an episode: its reward, divided by the hindsight bound.
    That bound is the most that anyone could have earned who knew every request in advance and
    could take parts of requests, so no ratio exceeds 1. It leaves out any request that costs more
    than the whole budget. The episodes of a warm-up are left out of every attribute and method.

    Attributes:
        ids: each episode's name.
        horizons: each episode's number of requests.
        hindsight: each episode's hindsight bound.
        rewards: for each policy, its reward in each episode.
        plan: the plan that the policy `robust` followed; in a backtest, that of the last episode.
        descriptions: a line on each policy, with the horizon or gains that it used.
        notes: how the log was read, and anything that should temper your trust in the result.
        backtest: whether the policies knew only earlier episodes.
        warm_up: how many episodes at the start of the log were not scored, with any strays.
        taken: for each policy, whether it took each request, in the log's order.

    Examples:
        >>> import horizon_alloc as ha
        >>> log = ha.Log(rewards=[1, 4, 4], costs=[1, 1, 1], starts=[0, 3], ids=["Monday"])
        >>> result = ha.compare_policies(log, budget=2, policies=["fcfs"])
        >>> result.taken["fcfs"].tolist(), result.rewards["fcfs"].tolist()
        ([True, True, False], [5.0])
        >>> result.hindsight.tolist(), result.summary()
        ([8.0], {'fcfs': {'mean': 0.625, 'worst': 0.625}})
    """

    ids: list[str]
    horizons: Ints
    hindsight: Floats
    rewards: dict[str, Floats]
    plan: Plan
    descriptions: dict[str, str]
    notes: list[str]
    backtest: bool = False
    warm_up: int = 0
    taken: dict[str, Flags] = field(default_factory=dict, repr=False)
    _requests: LogArrays | None = field(default=None, repr=False)

    def ratios(self) -> dict[str, Floats]:
        """Return each policy's ratio in each episode. With nothing to earn, the ratio is 1."""
        return {name: ratios_of(earned, self.hindsight) for name, earned in self.rewards.items()}

    def summary(self) -> dict[str, dict[str, float]]:
        """Return each policy's mean and worst ratio."""
        ratios = self.ratios().items()
        return {name: {"mean": float(r.mean()), "worst": float(r.min())} for name, r in ratios}

    def coverage(self) -> list[float]:
        """Return, for each resource, the share of the requests' cost that the budgets could pay."""
        if self._requests is None:
            raise ValueError("only a comparison from compare_policies knows its coverage")
        demand = self._requests.demand()
        covered = ratios_of(np.minimum(demand, self.plan.budget).sum(axis=0), demand.sum(axis=0))
        return list(map(float, covered))

    def verdict(self) -> Verdict:
        """Say which policy had the best mean ratio, and whether its lead is more than noise.

        Returns:
            An object whose `best` and `runner_up` name two policies. Its `gaps` has, for each
                policy behind the best, the `mean` difference in ratio, and the ends `low` and
                `high` of a 95% interval. They are None with fewer than five episodes. `clear` is
                true if every interval lies above 0. `tied` lists the policies that earned the
                same as the best in every episode.
        """
        return judge(self.ratios())

    def spending(self, episode: str | None = None) -> Spending:
        """Return how much of the budget each policy had spent in the course of one episode.

        Args:
            episode: one of `ids`. The default is a typical episode: the middle one, when they
                are ranked by the policies' average ratio.

        Returns:
            An object with the `episode`, and each policy's `shares` of the budget at 101 points
                from the start to the end. The points are even in time, and `arrived` is the share
                of the requests at each. With no clock, they are even in requests.
        """
        if self._requests is None:
            raise ValueError("only a comparison from compare_policies knows its spending")
        if episode is None:
            ranked = np.mean([*self.ratios().values()], axis=0).round(12).argsort(kind="stable")
            index = int(ranked[(len(ranked) - 1) // 2])
        elif np.isscalar(episode) and episode in self.ids:
            index = self.ids.index(episode)
        else:
            span = f"{self.ids[0]!r} to {self.ids[-1]!r}"
            raise ValueError(f"there is no scored episode {episode!r}; they run from {span}")
        return spending_in(index, self.ids[index], self._requests, self.taken, self.plan.budget)

    def to_dict(self) -> dict[str, Any]:
        """Return what `horizon-alloc replay --json` prints."""
        episodes = [
            {
                "id": name,
                "horizon": int(self.horizons[i]),
                "hindsight": float(self.hindsight[i]),
                "rewards": {policy: float(earned[i]) for policy, earned in self.rewards.items()},
            }
            for i, name in enumerate(self.ids)
        ]
        return {
            "episodes": episodes,
            "summary": self.summary(),
            "earned": {policy: float(earned.sum()) for policy, earned in self.rewards.items()},
            "coverage": None if self._requests is None else self.coverage(),
            "verdict": self.verdict().to_dict(),
            "backtest": self.backtest,
            "warm_up": self.warm_up,
            "window": list(self.plan.window),
            "notes": list(map(str, self.notes)),
        }
