"""The default price rule, which has no units. `Adaptive` gives its equation."""

from collections.abc import Sequence
from dataclasses import dataclass
from functools import partial
from math import exp, log, sqrt
from typing import Any

from horizon_alloc._checks import as_flag, as_number, as_positive, as_whole
from horizon_alloc._jit import inlined
from horizon_alloc._jit.flat import compilable
from horizon_alloc.online import ledger
from horizon_alloc.online.amounts import as_amount
from horizon_alloc.online.policy import Moment, Policy, Resource, worth
from horizon_alloc.online.requests import Option, Request, best_allowed_option, best_option
from horizon_alloc.online.rule import BuiltInRule

_DECAY = -0.75
_CLIP = 2.0  # the largest move, in units of the scale, so that one outlier cannot throw a price far
_OFFER_RISE = 1.0  # the largest rise after an offer: more would shut out the next good offers
_FIRST_DEVIATION, _LEAST_DEVIATION = 0.5, 0.05
_ELASTIC_DEVIATION = 1.0  # the least deviation once a request has scaled its action to the price
_FIRST_RISK = 0.05  # the share of the budget that the very first request may take
_HEADROOM = 3.0  # how far a log price may sink below the poorest request, or below most requests
_SLACK, _DOUBT = 1.2, 10.0  # a target is capped at 1.2 mean costs, once over ten requests show them
_REGROWN = 100.0  # a change of target takes k no lower than this
_RARE = 1 / 8  # where a smaller share of the demand is taken, each sale is noise, and moves shrink
_CEILING = 1.5  # scales above the richest request; not _CLIP, which one move would undo to a tie
_MARGIN_GAIN = 0.2  # the weight of the latest request in `margin`
_OVERTIME = 0.25  # after the plan, what is left is paced over this share of the steps so far
_LOG_LIMIT = 690.0  # exp() of this is finite
_NO_FLOOR = -2 * _LOG_LIMIT
_DRY_BIDS, _DRY_TARGETS = 10, 20  # a dry spell may raise a bid to budget / 10, or to 20 targets


@dataclass(frozen=True)
class Adaptive(BuiltInRule):
    """The default price rule: it steers each price so that spending follows the plan's targets.

    A price rises after a request that spends more than its target, and otherwise falls. The rule
    needs no tuning, and the units of rewards and costs do not matter. It is not from the paper,
    and Theorem 1 does not cover it. After the k-th request, each price moves by

        ln(price) <- ln(price) + scale * step * (cost - target) / (usual * k^(3/4))

    Here cost is what was spent, and usual is the mean of the recent targets. The scale is how
    widely ln(reward / cost) varies near the price, and is larger for a price that is far from the
    requests. No move exceeds twice the scale, and one accepted offer, however large, raises a price
    by at most the scale. A target is capped near the mean cost of a request, since no more can be
    spent, and moves are damped where few requests are taken. When the target changes by some
    factor, k falls by its square, so that the price can follow. Auctions hide their costs, so a
    bidder has no cap, and its k only grows.

    Args:
        step: the size of the first move, in units of the scale.
        carry: whether budget that was left unspent raises the later targets, in proportion.
            Once the targets end, it is then paced to last a quarter as many steps again.
        memory: how many requests the last episode counts for in the next; 0 starts afresh.

    Examples:
        >>> import horizon_alloc as ha
        >>> allocator = ha.Allocator(ha.plan(budget=30, window=(60, 60)), ha.Adaptive())
        >>> [allocator.offer(reward, cost=1) for reward in (2, 1, 9, 1, 8, 7)]
        [True, False, True, False, True, True]
    """

    step: float = 1.5
    carry: bool = True
    memory: int = 100

    def __post_init__(self) -> None:
        object.__setattr__(self, "step", as_positive(self.step, "step"))
        object.__setattr__(self, "carry", as_flag(self.carry, "carry"))
        object.__setattr__(self, "memory", as_whole(as_amount(self.memory, "memory"), "memory"))

    def _policy(self) -> Policy:
        return AdaptivePolicy(self.step, self.carry, float(self.memory))


@dataclass(slots=True)
class _Resource(Resource):
    log_price: float = 0.0  # the log of the price of the whole budget
    log_price_sum: float = 0.0
    planned: float = 0.0  # the sum of the targets so far
    log_budget: float = 0.0
    demand: float = 0.0  # the mean cost of this episode's requests: the most that a step can spend
    richest: float = 0.0  # the largest reward / cost so far, above which a price buys nothing
    usual: float = 0.0  # the mean of the recent targets, each capped as it was when it was tracked


@inlined
def _price_at(log_price: float, resource: _Resource) -> float:
    return exp(min(log_price - resource.log_budget, _LOG_LIMIT))


@inlined
def _break_even(reward: float, share: float) -> float:
    """Return the log price at which a reward just pays for a share of the budget."""
    return log(reward) - log(share)


@inlined
def _first_log_price(reward: float, first_share: float) -> float:
    """Return the log price at which to decide the very first reward.

    Nothing says what that reward is worth, and it may dwarf the rest. So it is taken if its cost
    is small beside the budget.
    """
    return _break_even(reward, max(2 * first_share, _FIRST_RISK) * (1 + 1e-9))  # never a tie


@inlined
def _sunk(fallen: float, log_price: float, now: Moment, resource: _Resource) -> float:
    """Return how much of a fall is still in doubt. A win bears out the log price that it cost."""
    share = resource.cost / resource.budget
    if share > 0.0 and now.reward > 0.0:
        fallen = min(fallen, _break_even(now.reward, share) - log_price)
    return max(fallen, 0.0)


@inlined
def _regrown(moves: float, factor: float) -> float:
    """Return k after the target has changed by a factor, or by its inverse."""
    return max(moves * factor * factor, min(moves, _REGROWN))


@compilable
@dataclass(slots=True)
class AdaptivePolicy(Policy):
    """The default rule at work. A sample is the log(reward / share of the budget) of a request."""

    step: float
    carry: bool
    memory: float
    first_share: float = 0.0  # of the first targets in the budgets, summed
    cold: bool = True  # no reward has been seen, so there is no price yet
    elastic: bool = False  # some request has scaled its action to the price
    samples: float = 0.0
    centre: float = 0.0
    deviation: float = _FIRST_DEVIATION
    floor: float = _NO_FLOOR
    moves: float = 0.0  # k, which counts what is remembered of earlier episodes
    margin: float = _FIRST_DEVIATION  # the mean log(reward / price) of recent wanted requests
    share: float = 0.0  # of the last step's targets in the budgets, summed
    recent: float = 0.0  # the terms in each `usual`
    asked: float = 0.0  # the terms in each `demand`
    averaged: float = 0.0  # the weights in each log_price_sum: a step counts as its target does
    sunk: float = 0.0  # how far the log price has fallen in auctions, with no win to bear it out

    resource_type = _Resource

    def start(self, now: Moment, resources: Sequence[_Resource]) -> None:
        """Start at the last episode's mean log prices, with the weight of `memory` requests."""
        self.samples = self.moves = min(self.samples, self.memory)
        self.cold, self.margin = self.samples == 0.0, self.deviation
        if self.cold:
            self.elastic, self.centre, self.sunk = False, 0.0, 0.0
            self.deviation, self.margin, self.floor = _FIRST_DEVIATION, _FIRST_DEVIATION, _NO_FLOOR
        self.first_share = 0.0
        for resource in resources:
            if resource.target <= 0.0:  # it sets the first price, and the size of every move
                raise ValueError(
                    "the rule Adaptive needs a first target above 0 for every resource; "
                    "Euclidean and Entropy can follow targets that start at 0"
                )
            self.first_share += resource.target / resource.budget
            resource.log_budget = log(resource.budget)
            if self.cold:
                resource.log_price = resource.price = resource.richest = 0.0
            else:
                if self.averaged:
                    resource.log_price = resource.log_price_sum / self.averaged
                resource.price = _price_at(resource.log_price, resource)
            resource.log_price_sum = resource.planned = resource.demand = resource.usual = 0.0
        self.averaged = self.share = self.recent = self.asked = 0.0

    def price(self, now: Moment, resources: Sequence[_Resource]) -> None:
        if self.cold and now.reward > 0.0 and not now.bidding:
            for resource in resources:
                resource.price = _price_at(_first_log_price(now.reward, self.first_share), resource)

    def observe(self, now: Moment, resources: Sequence[_Resource]) -> None:
        """Learn from the request, and then move each log price by the equation of `Adaptive`."""
        if now.reward > 0.0:
            _learn_sample(self, now.reward, resources)
        elif self.cold:
            for resource in resources:
                resource.planned += resource.target
            return
        weight = _count_step(self, now, resources)
        size = self.step * self.moves**_DECAY
        offered = not (now.bidding or self.elastic)  # only an offer shows its cost at any price
        if offered:
            _learn_offer(self, now, resources)
        scale = _scale(self, offered)
        for resource in resources:
            target = _target(self, now, resource, offered)
            move = _move(size, resource.cost if now.taken else 0.0, target, resource, offered)
            if offered:
                log_price = resource.log_price + _widened(self, scale, resource) * move
                log_price = _within_offers(self, resource, log_price, move, scale)
            else:
                log_price = resource.log_price + scale * move
            _set_log_price(self, now, resource, log_price, weight)

    def respond(
        self, request: Request, prices: list[float], resources: Sequence[_Resource]
    ) -> tuple[Option, bool]:
        """Take the best option that fits. If none is worth its price, learn from the richest."""
        richest = best_option(request, [0.0] * len(prices))
        if self.cold and richest.reward > 0:
            log_price = _first_log_price(richest.reward, self.first_share)
            prices = [_price_at(log_price, resource) for resource in resources]
        best = best_option(request, prices)
        if not (best.reward or best.usage):
            return Option(best.action, richest.reward, richest.usage), False
        self.elastic |= best.usage != richest.usage
        if not ledger.covers_all(resources, best.usage):
            fits = partial(ledger.covers_all, resources)
            best = best_allowed_option(request, prices, fits) or best
        return best, True

    def bid(self, now: Moment, value: float, resource: _Resource) -> float:
        """Bid value / price, except that lost auctions alone cannot make a bid large.

        Each loss lowers the price. Above the ceiling, that may at most double what the bidder
        would bid at a price that wins have borne out. A first bid is only twice the target.
        """
        price, budget = resource.price, resource.budget
        if self.cold and now.reward > 0:
            price = _price_at(_break_even(now.reward, 2 * self.first_share), resource)
        bid = worth(value, price)
        if bid <= budget / _DRY_BIDS:
            return bid
        ceiling = max(budget / _DRY_BIDS, _DRY_TARGETS * self.first_share * budget)
        trusted = 2 * exp(-self.sunk) if self.samples else 0.0
        return min(bid, max(ceiling, trusted * bid if trusted else 0.0))

    def rebudget(self, resources: Sequence[_Resource]) -> None:
        """Keep each price: a log price is that of the whole budget, so it moves with the budget."""
        shifts = [log(resource.budget) - resource.log_budget for resource in resources]
        for resource, shift in zip(resources, shifts, strict=True):
            resource.log_budget = log(resource.budget)
            resource.log_price += shift
            resource.log_price_sum += shift * self.averaged
            if shift and resource.planned:
                resource.planned = exp(min(log(resource.planned) + shift, resource.log_budget))
            if not self.cold:
                resource.price = _price_at(resource.log_price, resource)
        self.centre += sum(shifts) / len(shifts)
        self.floor += min(shifts)
        self.moves = _regrown(self.moves, exp(-2.0 * max(map(abs, shifts))))
        self.share *= exp(min(-sum(shifts) / len(shifts), _LOG_LIMIT))

    def to_dict(self, resources: Sequence[_Resource]) -> dict[str, Any]:
        lists = {key: [getattr(r, name) for r in resources] for key, name in _SAVED_LISTS.items()}
        numbers = {key: getattr(self, name) for key, name in _SAVED.items()}
        return {"cold": self.cold, "elastic": self.elastic} | numbers | lists

    def restore(self, saved: Any, resources: Sequence[_Resource]) -> None:
        # Formats 1 and 2 lack these, and the next request fills them in.
        unknown = dict.fromkeys(("demand", "usual"), [0.0] * len(resources))
        unknown["richest"] = [1e300] * len(resources)
        saved = {"margin": saved["spread"], "share": 0, "recent": 0, "asked": 0} | unknown | saved
        self.cold, self.elastic = bool(saved["cold"]), bool(saved["elastic"])
        for key, name in _SAVED.items():
            check = as_number if key in ("centre", "floor") else as_amount
            setattr(self, name, check(saved[key], key))
        for key, name in _SAVED_LISTS.items():
            if len(saved[key]) != len(resources):
                raise ValueError(f"{key} needs one entry per resource")
            check = as_number if key.startswith("level") else as_amount
            for resource, value in zip(resources, saved[key], strict=True):
                setattr(resource, name, check(value, key))
        for resource in resources:
            resource.log_budget = log(resource.budget)
            resource.price = 0.0 if self.cold else _price_at(resource.log_price, resource)


# The steps of `observe`, in order. They are functions, since compiled code can call no new method.


@inlined
def _learn_sample(policy: AdaptivePolicy, reward: float, resources: Sequence[_Resource]) -> None:
    """Update the centre, the deviation and the floor. The first reward also sets the prices."""
    share = whole = 0.0
    for resource in resources:
        share += resource.cost / resource.budget
        whole += 1.0
    # Free and unaffordable requests, and lost auctions, say nothing of prices.
    if share > whole:
        share = 0.0
    if share > 0.0 and policy.samples > 0.0:
        sample = log(reward) - log(share)
        policy.samples = samples = policy.samples + 1.0
        distance = sample - policy.centre
        policy.centre += distance / samples
        policy.deviation += (abs(distance) - policy.deviation) / samples
        if sample - _HEADROOM < policy.floor:
            policy.floor = sample - _HEADROOM
    elif share > 0.0 or policy.cold:
        opening = max(share, policy.first_share) if share > 0.0 else 2 * policy.first_share
        policy.cold, log_price = False, _break_even(reward, opening)
        for resource in resources:
            resource.log_price, resource.price = log_price, 0.0
        if share > 0.0:
            policy.samples, policy.centre = 1.0, _break_even(reward, share)
            policy.floor = min(policy.centre - _HEADROOM, log_price)


@inlined
def _count_step(policy: AdaptivePolicy, now: Moment, resources: Sequence[_Resource]) -> float:
    """Advance k, and return the weight of this step's prices in the next episode's first."""
    share = 0.0
    for resource in resources:
        share += resource.target * resource.pace / resource.budget
    if share != policy.share:
        if policy.share > 0.0 and not now.bidding:  # nothing would damp a bidder's moves
            kept = max(min(share, policy.share) / max(share, policy.share), 0.1)
            policy.moves = _regrown(policy.moves, kept)
            policy.recent *= kept
        policy.share = share
    weight = 1.0 if now.bidding or share >= policy.first_share else share / policy.first_share
    policy.moves += 1.0
    policy.recent += 1.0
    policy.averaged += weight
    return weight


@inlined
def _learn_offer(policy: AdaptivePolicy, now: Moment, resources: Sequence[_Resource]) -> None:
    """Update each `demand` and `richest`, and the margin."""
    policy.asked += 1.0
    reward, charge = now.reward, 0.0
    for resource in resources:
        cost = resource.cost
        counted = cost if reward > 0.0 and cost <= resource.budget else 0.0
        resource.demand += (counted - resource.demand) / policy.asked
        if cost * resource.richest < reward and cost > 0.0:
            resource.richest = min(reward / cost, 1e300)
        charge += resource.price * cost
    if now.wanted and 0.0 < charge < reward:
        policy.margin += _MARGIN_GAIN * (log(reward) - log(charge) - policy.margin)


@inlined
def _scale(policy: AdaptivePolicy, offered: bool) -> float:
    """Return how widely ln(reward / cost) varies near the prices."""
    scale = policy.margin if offered and policy.margin < policy.deviation else policy.deviation
    least = _ELASTIC_DEVIATION if policy.elastic else _LEAST_DEVIATION
    return scale if scale > least else least


@inlined
def _target(policy: AdaptivePolicy, now: Moment, resource: _Resource, offered: bool) -> float:
    """Return what this step should spend, and update `usual`."""
    target, left = resource.target, resource.budget - resource.spent
    to_come = resource.budget - resource.planned  # what this target and the later ones may claim
    resource.planned += target
    if not policy.carry:
        target *= resource.pace
    elif left < 0.0:
        target = 0.0
    elif target > 0.0:
        target = (target / to_come if target < to_come else 1.0) * left
    else:  # the episode may end at any step, and what no target claims would then be wasted
        target = max(left / now.step, (left - to_come) / now.step / _OVERTIME)
    aim = resource.target * resource.pace or target
    if offered:
        most = _SLACK * resource.demand + _DOUBT * aim / policy.asked
        target, aim = target if target < most else most, aim if aim < most else most
    resource.usual += (aim - resource.usual) / policy.recent
    return target


@inlined
def _move(size: float, cost: float, target: float, resource: _Resource, offered: bool) -> float:
    """Return size * (cost - target) / usual, damped and clipped."""
    usual = resource.usual
    move = size * ((cost - target) / usual) if usual > 0.0 else 0.0
    if offered and usual < _RARE * resource.demand:
        move *= sqrt(usual / (_RARE * resource.demand))
    most = _OFFER_RISE if offered else _CLIP
    return most if move > most else -_CLIP if move < -_CLIP else move


@inlined
def _widened(policy: AdaptivePolicy, scale: float, resource: _Resource) -> float:
    """Return the scale, or a larger one for a price that is far from the requests."""
    below = policy.centre - resource.log_price if policy.samples else 0.0
    far = 0.5 * (below if below > 0.0 else -below - 2.0 * policy.deviation)
    return far if far > scale else scale


@inlined
def _within_offers(
    policy: AdaptivePolicy, resource: _Resource, log_price: float, move: float, scale: float
) -> float:
    """Keep a log price from going far above the richest offer, or far below most offers."""
    if (move > 0.0 or resource.price > resource.richest) and resource.richest:
        log_price = min(log_price, log(resource.richest) + resource.log_budget + _CEILING * scale)
    lowest = policy.centre - 2.0 * policy.deviation - _HEADROOM
    return lowest if log_price < lowest and policy.samples > _DOUBT else log_price


@inlined
def _set_log_price(
    policy: AdaptivePolicy, now: Moment, resource: _Resource, log_price: float, weight: float
) -> None:
    """Take up a log price, no lower than the floor."""
    if log_price < policy.floor:
        log_price = policy.floor
    if now.bidding:
        fallen = policy.sunk + (resource.log_price - log_price)
        policy.sunk = _sunk(fallen, log_price, now, resource)
    resource.log_price = log_price
    resource.log_price_sum += weight * log_price
    log_price -= resource.log_budget  # _price_at, without the time that a call takes
    resource.price = exp(log_price if log_price < _LOG_LIMIT else _LOG_LIMIT)


#: Each saved key, and its field.
_SAVED = {key: key for key in ("samples", "moves", "centre", "floor", "averaged", "sunk")}
_SAVED |= {key: key for key in ("margin", "share", "recent", "asked")} | {"spread": "deviation"}
_SAVED_LISTS = {"levels": "log_price", "level_sums": "log_price_sum"}
_SAVED_LISTS |= {key: key for key in ("planned", "demand", "usual", "richest")}
