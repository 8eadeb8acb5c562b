"""The learned policy at work: it prices each request from its last plan, and remembers it."""

from collections.abc import Sequence
from dataclasses import dataclass
from functools import partial
from math import sqrt
from typing import Any

from horizon_alloc._jit import inlined
from horizon_alloc._jit.flat import compilable
from horizon_alloc.online import ledger
from horizon_alloc.online.policies.learned import memory, menus, planner, sample, trend
from horizon_alloc.online.policies.learned.memory import (
    CENTRE,
    EPISODES,
    POINTS,
    TIME_BINS,
    Memory,
    Stock,
)
from horizon_alloc.online.policies.learned.sample import BRONZE, GOLDEN, LARGEST, TIE
from horizon_alloc.online.policy import Moment, Policy, set_prices
from horizon_alloc.online.requests import (
    AcceptReject,
    Option,
    Request,
    best_allowed_option,
    best_option,
)

_FIRST_RISK = 0.05  # the share of the budget that the very first request may take
_FIRST_BID = 0.001  # and the share to bid for it
_NEAR = 0.7  # a request is nearly worth taking if its reward is this share of its cost's price
_PROBED = 8  # a request with options is asked about at most so many resources


@inlined
def _price(known: Memory, stock: Stock, reward: float, cost: float) -> float:
    """Return a resource's price for a request, from the last plan's table.

    The price rises if more has been spent than the plan expected. A large request pays the price
    that holds once half of its cost is spent, which is about the mean over all that it uses.
    """
    if stock.left == 0.0:  # there has been nothing to plan from
        return min(reward / (_FIRST_RISK * stock.budget), 1e300)
    left = (stock.budget - stock.spent - 0.5 * cost) / stock.unit
    left += stock.usual * (known.steps - known.planned_step)
    place = CENTRE * sqrt(left / stock.left) if left > 0.0 else 0.0
    if not place < POINTS - 1.001:
        place = POINTS - 1.001
    i = int(place)
    below = float(stock.table[i])
    price = (below + (place - i) * (float(stock.table[i + 1]) - below)) * known.unit / stock.unit
    price *= 1.0 + TIE * (known.steps * GOLDEN % 1.0 - 0.5)
    return price if price < 1e300 else 1e300


@inlined
def _bid(known: Memory, stock: Stock, value: float) -> float:
    """Return the largest cost at which an offer of this value would be accepted."""
    if stock.left == 0.0 or value == 0.0:
        return _FIRST_BID * stock.budget if value else 0.0
    price, low, high = _price(known, stock, value, 0.0), 0.0, max(stock.budget - stock.spent, 0.0)
    if value < price * high:
        high = value / price
    if high * _price(known, stock, value, high) <= 1.01 * value:
        return high
    for _ in range(12):
        middle = (low + high) / 2
        if middle * _price(known, stock, value, middle) <= value:
            low = middle
        else:
            high = middle
    return low


@inlined
def _unseen_cost(known: Memory, stock: Stock, bid: float) -> float:
    """Return a cost for a lost auction, of which we know only that it exceeded the bid.

    It is drawn from a Pareto tail above the bid. So it adds no spending at the present price, which
    is true, and suggests that higher bids would win more, which later auctions put to the test.
    """
    return max(bid, 1e-9 * stock.budget) / sqrt(known.draws * BRONZE % 1.0 + 1e-9)


@compilable
@dataclass(slots=True)
class LearnedPolicy(Memory, Policy):
    """What `Learned` runs."""

    resource_type = Stock

    def start(self, now: Moment, resources: Sequence[Stock]) -> None:
        if self.steps:
            self.episode += 1
            past = min(self.episode, EPISODES - 1)
            trend.close_episode(
                self.counts[:], self.log_horizons[:], past, self.time_bin, self.steps
            )
            self.typical += (self.steps - self.typical) / min(self.episode, 4)
            sample.forget_old_episodes(self, resources)
        self.steps = self.behind = self.fresh_plans = self.planned_step = self.due = 0
        self.time_bin = -1
        for stock in resources:
            stock.unit = stock.unit or stock.budget
            stock.table[CENTRE] = stock.opening  # the last prices only reflect what was left over

    def price(self, now: Moment, resources: Sequence[Stock]) -> None:
        if now.at >= 0.0:  # not NaN
            time_bin = int(now.at * TIME_BINS) if now.at < 1.0 else TIME_BINS - 1
            if time_bin != self.time_bin:
                planner.follow_clock(self, time_bin)
            else:
                self.behind = 0
        if self.steps >= self.due and self.unit:
            if sample.has_wrong_unit(self):
                sample.clear(self, resources)
            else:
                planner.plan(self, resources, now.earned)
        for stock in resources:
            stock.price = _price(self, stock, now.reward, stock.cost)

    def observe(self, now: Moment, resources: Sequence[Stock]) -> None:
        lost = now.bidding and not now.wanted
        broke = lost and resources[0].spent >= resources[0].budget  # a bid of 0 shows nothing
        if not (self.noted or broke):
            charge = 0.0
            for stock in resources:
                charge += stock.price * stock.cost
            near = now.reward > _NEAR * charge and not lost
            self.near += 0.002 * (near - self.near)
            weight = sample.thin(self, 0.002 + 2.0 * (self.near if near else 1.0 - self.near))
            if weight:
                bid = _bid(self, resources[0], now.reward) if lost else 0.0
                i = sample.add(self, resources, now.reward, weight, weight)
                for stock in resources:
                    cost = _unseen_cost(self, stock, bid) if lost else stock.cost
                    stock.costs[i] = min(cost / stock.unit, LARGEST)
        self.noted = False
        self.steps += 1

    def respond(
        self, request: Request, prices: list[float], resources: Sequence[Stock]
    ) -> tuple[Option, bool]:
        """Take the best option that fits, at prices that allow for its size."""
        richest = best_option(request, [0.0] * len(prices))
        usage = best_option(request, prices).usage
        prices = [
            _price(self, stock, richest.reward, usage.get(j, 0.0))
            for j, stock in enumerate(resources)
        ]
        best = best_option(request, prices)
        if not ledger.covers_all(resources, best.usage):
            fits = partial(ledger.covers_all, resources)
            best = best_allowed_option(request, prices, fits) or best
        if type(request) is not AcceptReject:
            self._note_menu(request, prices, resources)
        set_prices(resources, prices)
        if best.reward or best.usage:
            return best, True
        return Option(best.action, richest.reward, richest.usage), False

    def _note_menu(self, request: Request, prices: list[float], stocks: Sequence[Stock]) -> None:
        """Enter a request's upgrades in the sample. With many resources, take them in turn."""
        if tally := sample.thin(self, 1.0):
            count = min(len(stocks), _PROBED)
            first = int(self.draws * BRONZE % 1.0 * len(stocks))
            turn = [(first + k) % len(stocks) for k in range(count)]
            found = [(j, *more) for j in turn for more in menus.upgrades(request, prices, j)]
            weight = tally * len(stocks) / count
            for used, reward, cost in found or [(0, 0.0, 0.0)]:
                i = sample.add(self, stocks, reward, weight, tally / max(len(found), 1))
                for j, stock in enumerate(stocks):
                    stock.costs[i] = min(cost / stock.unit, LARGEST) if j == used else 0.0
        self.noted = True

    def bid(self, now: Moment, value: float, resource: Stock) -> float:
        return _bid(self, resource, value)

    def rebudget(self, resources: Sequence[Stock]) -> None:
        self.fresh_plans = self.due = 0

    def _refunded(self, resources: Sequence[Stock]) -> None:
        """Plan again if far more is left than the last plan had, which may have been nothing."""
        if any(stock.budget - stock.spent > 2.0 * stock.left * stock.unit for stock in resources):
            self.rebudget(resources)

    def to_dict(self, resources: Sequence[Stock]) -> dict[str, Any]:
        return memory.to_dict(self, resources)

    def restore(self, saved: Any, resources: Sequence[Stock]) -> None:
        memory.restore(saved, self, resources)
        set_prices(resources, saved["prices"])
