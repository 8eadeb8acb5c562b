"""Algorithm 1, one request at a time."""

import sys
from dataclasses import asdict
from math import inf, nextafter
from typing import Any

from numpy.typing import ArrayLike

from horizon_alloc import _files
from horizon_alloc.online.adaptive import Adaptive, AdaptivePricer
from horizon_alloc.online.mirror import Entropy, Euclidean, MirrorPricer, MirrorRule
from horizon_alloc.online.requests import Request, as_amount, as_cost
from horizon_alloc.online.schedule import Schedule
from horizon_alloc.planning.inputs import as_whole
from horizon_alloc.planning.result import Plan

_FORMAT, _VERSION = "horizon-alloc allocator", 1
_RULES: dict[str, Any] = {"adaptive": Adaptive, "euclidean": Euclidean, "entropy": Entropy}
_LARGEST = sys.float_info.max


class Allocator:
    """Spend a budget on requests as they arrive, steering prices to track a plan.

    It never spends more than the budget, and a call that raises changes nothing. Past the end of
    the plan it keeps deciding, with what is left. It is not safe to share between threads.

    Args:
        plan: a Plan, or any target consumption sequence with a row per step.
        rule: `Adaptive()` by default. `Euclidean` and `Entropy` make this Algorithm 1 as printed,
            and so does any `MirrorRule` of your own.
        budget: only with a bare sequence.

    Attributes:
        steps: the requests decided so far.
        reward: what they have earned.

    >>> from horizon_alloc import plan
    >>> allocator = Allocator(plan(budget=3, window=(4, 8)), Euclidean(step=0.1, initial=0.5))
    >>> [allocator.offer(reward, cost=1) for reward in (0.9, 0.2, 0.7, 0.8, 0.9)]
    [True, False, True, True, False]
    """

    def __init__(
        self,
        plan: Plan | ArrayLike,
        rule: Adaptive | MirrorRule | None = None,
        *,
        budget: ArrayLike | None = None,
    ) -> None:
        schedule = Schedule.of(plan, budget)
        self._begin(schedule, _pricer(Adaptive() if rule is None else rule, schedule))

    def _begin(self, schedule: Schedule, pricer: AdaptivePricer | MirrorPricer) -> None:
        self._schedule, self._pricer = schedule, pricer
        self._budget: list[float] = schedule.budget.tolist()
        self._resources = range(len(self._budget))
        self._spent = [0.0] * len(self._budget)
        self._targets, self._targets_end = self._spent, 0
        self._auction: tuple[float, float] | None = None  # the value and the bid, until settled
        self.steps, self.reward = 0, 0.0

    @property
    def prices(self) -> tuple[float, ...]:
        """mu_t, per resource. The default rule has none, shown as 0, until it sees a reward."""
        return tuple(self._pricer.prices)

    @property
    def spent(self) -> tuple[float, ...]:
        """The consumption so far per resource, rounded up."""
        return tuple(self._spent)

    @property
    def remaining(self) -> tuple[float, ...]:
        """B_t, per resource, rounded down."""
        left = [(b - s, b, s) for b, s in zip(self._budget, self._spent, strict=True)]
        return tuple(nextafter(rest, 0) if b - rest < s else rest for rest, b, s in left)

    def offer(self, reward: float, cost: ArrayLike) -> bool:
        """Accept or reject a request, given its reward and its cost per resource."""
        if type(reward) is not float or not 0.0 <= reward < inf:
            reward = as_amount(reward, "reward")
        if type(cost) is float and 0.0 <= cost < inf and len(self._budget) == 1:
            costs = [cost]
        else:
            costs = as_cost(cost, len(self._budget))
        if self._auction:
            raise _unsettled()
        pricer = self._pricer
        prices, charge = pricer.quote(reward) if pricer.cold else pricer.prices, 0.0
        for j in self._resources:
            charge += prices[j] * costs[j]
        return self._advance(reward, costs, reward > charge)

    def decide(self, request: Request) -> Any:
        """Return the action taken on any request, or its `no_action` if the budget blocks it."""
        if self._auction:
            raise _unsettled()
        if not hasattr(request, "best_response"):
            raise ValueError(f"{request!r} is not a Request; offer takes a reward and a cost")
        resources, pricer = len(self._budget), self._pricer

        def respond(prices: list[float]) -> tuple[Any, float, list[float]]:
            action, reward, cost = request.best_response(tuple(prices))
            return action, as_amount(reward, "reward"), as_cost(cost, resources)

        if isinstance(pricer, MirrorPricer):
            action, reward, cost = respond(pricer.prices)
            return action if self._advance(reward, cost, True) else request.no_action
        # The default rule also learns from what the request would do if resources were free.
        _, most, dearest = respond([0.0] * resources)
        action, reward, cost = respond(pricer.quote(most))
        if not (reward or any(cost)):
            self._advance(most, dearest, False)
            return action
        pricer.elastic |= cost != dearest
        return action if self._advance(reward, cost, True) else request.no_action

    def bid(self, value: float) -> float:
        """Return the bid for a second-price auction: value / price, and at most what remains.

        Call `settle` with the outcome before the next request. This needs a single resource.
        """
        value = as_amount(value, "value")
        if len(self._budget) != 1:
            raise ValueError(f"bidding needs one resource, and the plan has {len(self._budget)}")
        if self._auction:
            raise _unsettled()
        price = self._pricer.quote(value, bidding=True)[0]
        worth = value / price if price else inf if value else 0.0
        self._auction = value, min(worth, self.remaining[0])
        return self._auction[1]

    def settle(self, won: bool, cost: float | None = None) -> None:
        """Record how the last bid ended and, for a win, the price paid."""
        if not self._auction:
            raise ValueError("there is no bid to settle: call bid(value) first")
        if won not in (True, False):
            raise ValueError(f"won must be True or False, not {won!r}")
        value, bid = self._auction
        paid = [as_amount(cost, "the cost of a won auction")] if won else None
        if paid and paid[0] > bid:
            raise ValueError(f"the cost {paid[0]!r} exceeds the bid {bid!r}")
        self._advance(value, paid, bool(won))
        self._auction = None

    def _advance(self, reward: float, cost: list[float] | None, wanted: bool) -> bool:
        """Take the wanted action if it fits, move the prices, and say whether it was taken."""
        step, spent, taken = self.steps + 1, self._spent, False
        if wanted and cost is not None:
            spent, taken = spent.copy(), True
            for j in self._resources:
                total = spent[j] + cost[j]
                if total - spent[j] < cost[j] or total - cost[j] < spent[j]:
                    total = nextafter(total, inf)  # the sum was rounded down
                spent[j] = total
                if total > self._budget[j]:
                    taken = False
        if step > self._targets_end:
            self._targets, self._targets_end = self._schedule.at(step)
        self._pricer.observe(step, self._targets, self._spent, reward, cost, wanted, taken)
        self.steps = step
        if taken:
            self._spent, self.reward = spent, min(self.reward + reward, _LARGEST)
        return taken

    def next_episode(self) -> "Allocator":
        """Return an allocator with the full budget. The default rule keeps what it has learned."""
        fresh = object.__new__(type(self))
        fresh._begin(self._schedule, self._pricer.next_episode())
        return fresh

    def to_dict(self) -> dict[str, Any]:
        """Return the whole state in its saved format."""
        rule: Any = self._pricer.rule
        name = next((name for name, kind in _RULES.items() if type(rule) is kind), None)
        return {
            "format": _FORMAT,
            "version": _VERSION,
            "rule": {"name": name, **asdict(rule)} if name else {"name": "custom"},
            "steps": self.steps,
            "reward": self.reward,
            "spent": list(self._spent),
            "auction": list(self._auction) if self._auction else None,
            "pricer": self._pricer.to_dict(),
            "schedule": self._schedule.to_dict(),
        }

    @classmethod
    def from_dict(cls, saved: Any, rule: MirrorRule | None = None) -> "Allocator":
        """Rebuild an allocator. Pass `rule` if, and only if, it ran a rule of your own."""
        _files.check_format(saved, _FORMAT, _VERSION)
        settings = dict(saved["rule"])
        name = settings.pop("name")
        if (name == "custom") != (rule is not None):
            raise ValueError(f"its price rule is {name}: pass rule=... for a custom one, only")
        schedule, restored = Schedule.from_dict(saved["schedule"]), object.__new__(cls)
        restored._begin(schedule, _pricer(rule or _RULES[name](**settings), schedule))
        restored._pricer.restore(saved["pricer"])
        restored.steps = as_whole(as_amount(saved["steps"], "steps"), "steps")
        restored.reward = as_amount(saved["reward"], "reward")
        restored._spent = as_cost(saved["spent"], len(schedule.budget))
        if (schedule.budget < restored._spent).any():
            raise ValueError("it has spent more than its budget")
        if saved["auction"] is not None:
            value, bid = as_cost(saved["auction"], 2)
            restored._auction = value, min(bid, restored.remaining[0])
        return restored

    def save(self, path: _files.FilePath) -> None:
        """Write the state as versioned JSON, atomically."""
        _files.write_json(path, self.to_dict(), indent=None)

    @classmethod
    def load(cls, path: _files.FilePath, rule: MirrorRule | None = None) -> "Allocator":
        """Read what `save` wrote. The result decides exactly as the saved allocator would."""
        return _files.load_json(path, lambda saved: cls.from_dict(saved, rule))


def _pricer(rule: Adaptive | MirrorRule, schedule: Schedule) -> AdaptivePricer | MirrorPricer:
    if isinstance(rule, Adaptive):
        return AdaptivePricer(rule, schedule.budget.tolist(), schedule.targets[0].tolist())
    if isinstance(rule, type) or not (hasattr(rule, "start") and hasattr(rule, "update")):
        raise ValueError(
            "rule must be Adaptive(), Euclidean(step), Entropy(step), or an object with "
            f"start and update methods; not {rule!r}"
        )
    return MirrorPricer(rule, len(schedule.budget))


def _unsettled() -> ValueError:
    return ValueError("the last bid is still open: call settle(won, cost) first")
