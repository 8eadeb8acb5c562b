"""The default price rule, which has no units. Ours: Theorem 1 does not cover it.

Each log price moves by

    spread * clip(step * (cost taken - target) / (mean target so far) / k^(3/4), -2, 2)

where k counts the requests seen, and spread is the running mean absolute deviation of
log(reward / cost). docs/your-data.md gives the measurements behind each part.
"""

from dataclasses import dataclass
from math import exp, log
from typing import Any

from horizon_alloc.online.requests import as_amount
from horizon_alloc.planning.inputs import as_number, as_positive, as_whole

_DECAY = -0.75
_CLIP = 2.0  # the largest move, in spreads, so that one outlier cannot throw a price far
_FIRST_SPREAD, _LEAST_SPREAD = 0.5, 0.05
_ELASTIC_SPREAD = 1.0  # the least spread once a request has scaled its action to the price
_FIRST_RISK = 0.05  # the share of the budget that the very first request may take
_HEADROOM = 3.0  # how far a log price may sink below the poorest request seen
_LOG_LIMIT = 690.0  # exp() of this is finite


@dataclass(frozen=True)
class Adaptive:
    """The default rule. It needs no tuning; the settings exist to measure its parts.

    Attributes:
        step: the size of the first move, in spreads.
        carry: scale the targets by the budget left over the budget that the plan expected left.
        memory: how many requests the last episode counts for in the next; 0 starts afresh.
    """

    step: float = 1.5
    carry: bool = True
    memory: int = 100

    def __post_init__(self) -> None:
        object.__setattr__(self, "step", as_positive(self.step, "step"))
        object.__setattr__(self, "memory", as_whole(as_amount(self.memory, "memory"), "memory"))


class AdaptivePricer:
    """The state of the adaptive rule. A level is the log of the price of a whole budget."""

    _NUMBERS = ("samples", "moves", "centre", "spread", "floor", "averaged")
    _LISTS = ("levels", "level_sums", "planned")

    def __init__(self, rule: Adaptive, budget: list[float], first_targets: list[float]) -> None:
        self.rule, self._budget, self._first_targets = rule, budget, first_targets
        self._resources = range(len(budget))
        self._log_budget = [log(amount) for amount in budget]
        self._first_share = sum(t / b for t, b in zip(first_targets, budget, strict=True))
        self.cold = True  # no reward has been seen, so there is no price yet
        self.elastic = False
        self.prices = [0.0] * len(budget)
        self.levels, self.level_sums, self.planned = ([0.0] * len(budget) for _ in range(3))
        self.samples = self.moves = self.centre = self.averaged = 0.0
        self.spread, self.floor = _FIRST_SPREAD, -2 * _LOG_LIMIT

    def _prices_at(self, levels: list[float]) -> list[float]:
        pairs = zip(levels, self._log_budget, strict=True)
        return [exp(min(level - log_amount, _LOG_LIMIT)) for level, log_amount in pairs]

    def _opening(self, reward: float, share: float) -> list[float]:
        return [log(reward) - log(share)] * len(self._budget)

    def quote(self, reward: float, *, bidding: bool = False) -> list[float]:
        """Return the prices at which to decide.

        Nothing says what the very first reward is worth, and it may dwarf the rest. So it is taken
        if its cost is small beside the budget. A first bid, made blind, is only twice the target.
        """
        if self.cold and reward > 0:
            share = max(2 * self._first_share, 0.0 if bidding else _FIRST_RISK)
            return self._prices_at(self._opening(reward, share))
        return self.prices

    def observe(
        self,
        step: int,
        targets: list[float],
        spent: list[float],
        reward: float,
        cost: list[float] | None,
        wanted: bool,
        taken: bool,
    ) -> None:
        """Learn from one request. `spent` excludes it; `cost` is None after a lost auction."""
        budget, planned, resources = self._budget, self.planned, self._resources
        if reward > 0.0:
            if self.cold:
                self.cold, self.levels = False, self._opening(reward, 2 * self._first_share)
            share = 0.0
            if cost is not None:
                for j in resources:
                    share += cost[j] / budget[j]
            if 0.0 < share <= len(budget):  # free and unaffordable requests say nothing of prices
                ratio = log(reward) - log(share)
                self.samples = samples = self.samples + 1.0
                if samples == 1.0:
                    self.centre, self.floor = ratio, ratio - _HEADROOM
                    self.levels = self._opening(reward, max(share, self._first_share))
                    self.floor = min(self.floor, self.levels[0])
                else:
                    deviation = ratio - self.centre
                    self.centre += deviation / samples
                    self.spread += (abs(deviation) - self.spread) / samples
                    if ratio - _HEADROOM < self.floor:
                        self.floor = ratio - _HEADROOM
        if self.cold:
            for j in resources:
                planned[j] += targets[j]
            return

        self.moves = moves = self.moves + 1.0
        self.averaged += 1.0
        rule, levels = self.rule, self.levels
        size = rule.step * moves**_DECAY * step
        least = _ELASTIC_SPREAD if self.elastic else _LEAST_SPREAD
        spread = self.spread if self.spread > least else least
        for j in resources:
            target, expected = targets[j], budget[j] - planned[j]
            planned[j] += target
            if rule.carry:
                # Where the plan has ended, what is left should last as many steps again.
                part = 1.0 / step if not target else target / expected if target < expected else 1.0
                target = part * (budget[j] - spent[j])
            move = size * ((cost[j] - target if taken and cost else -target) / planned[j])
            level = levels[j] + spread * (_CLIP if move > _CLIP else max(move, -_CLIP))
            if level < self.floor:
                level = self.floor
            levels[j] = level
            self.level_sums[j] += level
            level -= self._log_budget[j]
            self.prices[j] = exp(level if level < _LOG_LIMIT else _LOG_LIMIT)

    def next_episode(self) -> "AdaptivePricer":
        """Start at this episode's mean log prices, with the weight of `memory` requests."""
        fresh = AdaptivePricer(self.rule, self._budget, self._first_targets)
        if self.samples and self.rule.memory:
            means = [total / (self.averaged or 1) for total in self.level_sums]
            fresh.cold, fresh.levels = False, means if self.averaged else list(self.levels)
            fresh.prices = self._prices_at(fresh.levels)
            fresh.samples = fresh.moves = min(self.samples, float(self.rule.memory))
            fresh.centre, fresh.spread, fresh.floor = self.centre, self.spread, self.floor
            fresh.elastic = self.elastic
        return fresh

    def to_dict(self) -> dict[str, Any]:
        numbers = {name: getattr(self, name) for name in self._NUMBERS}
        lists = {name: list(getattr(self, name)) for name in self._LISTS}
        return {"cold": self.cold, "elastic": self.elastic, **numbers, **lists}

    def restore(self, saved: Any) -> None:
        for name in self._NUMBERS:
            check = as_number if name in ("centre", "floor") else as_amount
            setattr(self, name, check(saved[name], name))
        for name in self._LISTS:
            if len(saved[name]) != len(self._budget):
                raise ValueError(f"{name} needs one entry per resource")
            check = as_amount if name == "planned" else as_number
            setattr(self, name, [check(value, name) for value in saved[name]])
        self.cold, self.elastic = bool(saved["cold"]), bool(saved["elastic"])
        if not self.cold:
            self.prices = self._prices_at(self.levels)
