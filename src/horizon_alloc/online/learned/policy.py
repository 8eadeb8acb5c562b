"""The learned policy at work: when it plans, and how it prices a request from its last plan."""

from collections.abc import Sequence
from dataclasses import dataclass, field
from functools import partial
from math import inf
from typing import Any

import numpy as np

from horizon_alloc._arrays import Floats
from horizon_alloc._jit import shared
from horizon_alloc.online import ledger
from horizon_alloc.online.flat import compilable
from horizon_alloc.online.learned import curve, hedge, sample, volume, worst_case
from horizon_alloc.online.learned.hedge import PER_UNIT, POINTS
from horizon_alloc.online.learned.sample import EPISODE, REWARD, SIZE, STEP, WEIGHT
from horizon_alloc.online.learned.volume import EPISODES, MARKS, SCENARIOS
from horizon_alloc.online.policy import Moment, Policy, Resource, worth
from horizon_alloc.online.requests import (
    Option,
    Request,
    best_allowed_option,
    best_option,
)

_TIE = 1e-3
_REVEALED = 0.5
_OFTEN = 0.05
_TICKS = 4
_PAR = 0.5
_GOLDEN, _SILVER, _BRONZE = 0.6180339887498949, 0.41421356237309515, 0.30277563773199456


def _zeros(*shape: int) -> Any:
    return partial(np.zeros, shape)


@dataclass(slots=True)
class _Resource(Resource):
    unit: float = 0.0
    rate: float = 1.0
    left: float = 0.0
    usual: float = 0.0
    costs: Floats = field(default_factory=_zeros(SIZE))
    curve: Floats = field(default_factory=_zeros(len(curve.ROWS), curve.KNOTS))
    table: Floats = field(default_factory=_zeros(POINTS))


@shared
def _price_at(policy: "LearnedPolicy", now: Moment, resource: _Resource, cost: float) -> float:
    left = (resource.budget - resource.spent - cost / 2) / resource.unit
    place = (left + resource.usual * (now.step - policy.planned)) / resource.left * PER_UNIT
    place = 0.0 if place < 0.0 else place if place < POINTS - 1.001 else POINTS - 1.001
    i = int(place)
    low = float(resource.table[i])
    price = (low + (place - i) * (float(resource.table[i + 1]) - low)) * policy.unit / resource.unit
    price *= 1.0 + _TIE * (now.step * _GOLDEN % 1.0 - 0.5)
    return price if price < 1e300 else 1e300


@shared
def _plan(policy: "LearnedPolicy", now: Moment, resources: Sequence[_Resource]) -> None:
    steps, size, mark = now.step - 1, min(policy.kept, SIZE), max(policy.mark, 0)
    policy.planned, policy.planned_mark = now.step, policy.mark
    if policy.unit == 0.0:
        policy.due = now.step + 1
        return
    entries, counts = policy.sample[:], policy.counts[:]
    past = min(policy.episode, EPISODES - 1)
    informed = past > 0 or mark > 0
    first, last = policy.first, policy.last if steps < policy.last else inf
    ahead = max(float(steps), 1.0)
    if informed:
        ahead = volume.forecast(
            counts,
            policy.levels[:],
            past,
            mark,
            steps,
            first,
            last,
            policy.remaining[:],
            policy.chances[:],
        )
    since = steps - counts[0, mark]
    for j in range(len(resources)):
        sample.add_charges(entries, size, resources[j].costs[:], resources[j].rate, j == 0)
    sample.rank(entries, size, policy.order[:])
    sample.weigh(
        entries, size, counts, past, policy.episode, mark, since / (since + ahead), policy.merit
    )
    earned, total, mean = now.earned / policy.unit, 0.0, 0.0
    for resource in resources:
        budget = resource.budget / resource.unit
        left = resource.left = max(budget - resource.spent / resource.unit, 1e-9 * budget)
        line = resource.curve[:]
        curve.trace(
            entries,
            size,
            policy.order[:],
            resource.costs[:],
            left * (1 + 1e-9),
            resource.rate,
            line,
        )
        mean = max(mean, float(line[curve.COST, -1]) / budget)
    if not informed and last == inf:
        first = min(1 / mean, 1e12) if mean else 1.0
        last = max(20 * first, 4.0 * now.step)
    if not informed:
        ahead = last - steps
    for resource in resources:
        budget, line = resource.budget / resource.unit, resource.curve[:]
        if informed:
            hedge.hedge(
                line,
                policy.remaining[:],
                policy.chances[:],
                steps,
                earned,
                budget,
                resource.left,
                _REVEALED if policy.mark >= 0 else 0.0,
                resource.table[:],
            )
        else:
            worst_case.guard(
                line, first, last, steps, earned, budget, resource.left, resource.table[:]
            )
        price = float(resource.table[PER_UNIT])
        resource.usual = curve.spending_at(line, price)
        total += price
    if total > 0.0:
        policy.merit = total
        if len(resources) > 1:
            for resource in resources:
                resource.rate = float(resource.table[PER_UNIT]) / total + 0.01 / len(resources)
    gap = _OFTEN * min(ahead, 2.0 * (policy.seen + steps))
    policy.due = now.step + max(int(gap), 1)


@shared
def _keep(policy: "LearnedPolicy", now: Moment, reward: float, weight: float) -> int:
    if policy.unit == 0.0:
        policy.unit = reward
    i = policy.kept % SIZE
    policy.kept += 1
    reward = min(reward / policy.unit, 1e100) if reward else 0.0
    policy.sample[REWARD, i] = reward * (1.0 + _TIE * (policy.kept * _GOLDEN % 1.0 - 0.5))
    policy.sample[WEIGHT, i] = weight
    policy.sample[STEP, i] = now.step
    policy.sample[EPISODE, i] = policy.episode
    return i


@compilable
@dataclass(slots=True)
class LearnedPolicy(Policy):
    """The learned policy at work."""

    first: float
    last: float
    episode: int = 0
    steps: int = 0
    seen: int = 0
    typical: float = 0.0
    mark: int = -1
    unit: float = 0.0
    merit: float = 0.0
    kept: int = 0
    near: float = 0.5
    due: int = 0
    planned: int = 0
    planned_mark: int = -1
    noted: bool = False
    counts: Floats = field(default_factory=_zeros(EPISODES, MARKS + 1))
    levels: Floats = field(default_factory=_zeros(EPISODES))
    sample: Floats = field(default_factory=_zeros(len(sample.FIELDS), SIZE))
    order: Floats = field(default_factory=_zeros(SIZE))
    remaining: Floats = field(default_factory=_zeros(SCENARIOS))
    chances: Floats = field(default_factory=_zeros(SCENARIOS))

    resource_type = _Resource

    def start(self, now: Moment, resources: Sequence[_Resource]) -> None:
        if self.steps:
            self.episode += 1
            past = min(self.episode, EPISODES - 1)
            volume.close_episode(self.counts[:], self.levels[:], past, self.mark, self.steps)
            self.seen += self.steps
            self.typical += (self.steps - self.typical) / min(self.episode, 4)
        self.steps = self.due = 0
        self.mark = -1
        for resource in resources:
            if resource.unit == 0.0:
                resource.unit = resource.budget

    def price(self, now: Moment, resources: Sequence[_Resource]) -> None:
        if now.at >= 0.0:
            mark = int(now.at * MARKS) if now.at < 1.0 else MARKS - 1
            if mark != self.mark:
                for k in range(self.mark + 1, mark + 1):
                    self.counts[0, k] = now.step - 1 if k else 0
                self.mark = mark
                if abs(mark - self.planned_mark) >= min(_TICKS, (MARKS - mark) / 4):
                    self.due = 0
        if now.step >= self.due:
            _plan(self, now, resources)
        for resource in resources:
            if self.unit:
                resource.price = _price_at(self, now, resource, resource.cost)
            else:
                resource.price = min(20 * now.reward / resource.budget / len(resources), 1e300)

    def observe(self, now: Moment, resources: Sequence[_Resource]) -> None:
        self.steps = now.step
        if self.noted:
            self.noted = False
            return
        lost = now.bidding and not now.wanted
        charge = 0.0
        for resource in resources:
            charge += resource.price * resource.cost
        near = not lost and now.reward > 0.7 * charge
        self.near += 0.002 * (near - self.near)
        chance = (
            SIZE
            / max(4 * self.typical, now.step)
            * 0.5
            / (0.001 + (self.near if near else 1 - self.near))
        )
        if 4 * self.typical <= SIZE and now.step <= SIZE:
            chance = 1.0
        if now.step * _SILVER % 1.0 < chance:
            i = _keep(self, now, now.reward, max(1 / chance, 1.0))
            for resource in resources:
                cost = resource.cost
                if lost:
                    bid = now.reward / resource.price if resource.price else inf
                    bid = (
                        min(bid, resource.budget - resource.spent)
                        if self.planned > 1 or self.episode
                        else resource.budget / 1000
                    )
                    cost = max(bid, 1e-9 * resource.budget) / (self.kept * _BRONZE % 1.0) ** _PAR
                resource.costs[i] = min(cost / resource.unit, 1e100)

    def respond(
        self, request: Request, prices: list[float], resources: Sequence[_Resource]
    ) -> tuple[Option, bool]:
        richest = best_option(request, [0.0] * len(prices))
        best = best_option(request, prices)
        if not (best.reward or best.usage):
            return Option(best.action, richest.reward, richest.usage), False
        if not ledger.covers_all(resources, best.usage):
            best = (
                best_allowed_option(request, prices, partial(ledger.covers_all, resources)) or best
            )
        return best, True

    def bid(self, now: Moment, value: float, resource: _Resource) -> float:
        if not self.unit:
            return resource.budget / 1000 if value else 0.0
        low, high = 0.0, min(worth(value, resource.price), resource.remaining)
        if high * _price_at(self, now, resource, high) <= 1.01 * value:
            return high
        for _ in range(12):
            middle = (low + high) / 2
            if middle * _price_at(self, now, resource, middle) <= value:
                low = middle
            else:
                high = middle
        return low

    def rebudget(self, resources: Sequence[_Resource]) -> None:
        self.due = 0

    def to_dict(self, resources: Sequence[_Resource]) -> dict[str, Any]:
        return Policy.to_dict(self, resources)

    def restore(self, saved: Any, resources: Sequence[_Resource]) -> None:
        Policy.restore(self, saved, resources)
        for resource in resources:
            for name in ("costs", "curve", "table"):
                setattr(resource, name, np.array(getattr(resource, name)))
