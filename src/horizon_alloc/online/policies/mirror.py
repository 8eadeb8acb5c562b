"""The paper's price rules: mirror descent with a fixed step and a reference function h."""

import math
from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from typing import Any, Protocol, cast

from horizon_alloc._checks import as_list, as_positive
from horizon_alloc._jit import inlined
from horizon_alloc._jit.flat import compilable
from horizon_alloc.online.amounts import as_amount
from horizon_alloc.online.policy import Moment, Policy, Resource, set_prices
from horizon_alloc.online.rule import BuiltInRule

MAX_PRICE = 1e300  # keeps an absurd cost from making a price infinite


class MirrorRule(Protocol):
    """A price rule of your own: any object with `start` and `update`.

    After each request, Algorithm 1 compares the step's target lambda_t with the cost b_t of the
    action that it wanted, and moves the prices mu by mirror descent:

        g_t = lambda_t - b_t
        mu_(t+1) = argmin_(mu >= 0) (g_t * mu + V_h(mu, mu_t) / eta)

    Here eta is the step size, and V_h is the Bregman divergence of a convex function h, which
    measures how far the prices move. `Euclidean` and `Entropy` are the paper's two choices of h.
    A rule sees nothing but g_t. To use rewards, the budget left or the time, subclass `Policy`.

    Examples:
        >>> import horizon_alloc as ha
        >>> class Capped:  # keeps each price between 0 and 1
        ...     def start(self, resources):
        ...         return [0.5] * resources
        ...
        ...     def update(self, prices, subgradient):
        ...         return [min(max(p - 0.03 * g, 0), 1) for p, g in zip(prices, subgradient)]
        >>> ha.Allocator(ha.plan(500, (400, 1600)), Capped()).offer(reward=0.9, cost=1)
        True
    """

    def start(self, resources: int) -> Sequence[float]:
        """Return the price of each resource at the start of an episode.

        Args:
            resources: how many resources there are.
        """

    def update(self, prices: Sequence[float], subgradient: Sequence[float]) -> Sequence[float]:
        """Return the prices for the next step.

        Args:
            prices: the present price of each resource.
            subgradient: for each resource, the step's target less the cost of the wanted action.
        """


@inlined
def euclidean_update(price: float, step: float, g: float) -> float:
    return min(max(price - step * g, 0.0), MAX_PRICE)


@inlined
def entropy_update(price: float, step: float, g: float) -> float:
    return min(price * math.exp(min(-step * g, 700.0)), MAX_PRICE)


@dataclass(frozen=True)
class _FixedStep(BuiltInRule):
    step: float
    initial: float | Sequence[float]

    def __post_init__(self) -> None:
        object.__setattr__(self, "step", as_positive(self.step, "step"))
        given: Any = self.initial
        several = isinstance(given, Iterable) and getattr(given, "ndim", 1) > 0
        prices = tuple(as_amount(price, "the initial price") for price in as_list(given))
        object.__setattr__(self, "initial", prices if several else prices[0])

    def start(self, resources: int) -> list[float]:
        """Return the price of each resource at the start of an episode.

        Args:
            resources: how many resources there are.
        """
        if not isinstance(self.initial, Sequence):
            return [self.initial] * resources
        if len(self.initial) != resources:
            raise ValueError(f"{len(self.initial)} initial prices for {resources} resource(s)")
        return list(self.initial)

    def _policy(self) -> Policy:
        if type(self) not in (Euclidean, Entropy):  # a subclass may have its own update
            return OwnRulePolicy(cast(MirrorRule, self))
        return FixedStepPolicy(self.step, entropy=type(self) is Entropy)

    def _set_up(self, state: Any) -> None:
        if isinstance(state.policy, FixedStepPolicy):
            prices = self.start(len(state.resources))
            for resource, price in zip(state.resources, prices, strict=True):
                resource.initial_price = price


@dataclass(frozen=True)
class Euclidean(_FixedStep):
    """The paper's additive price rule, which is subgradient descent.

    A price rises when the wanted action costs more than the step's target, and falls when it costs
    less. With the target lambda_t and that cost b_t, each resource's price mu moves as

        mu_(t+1) = max(0, mu_t - eta (lambda_t - b_t))

    This is Algorithm 1 with half the squared Euclidean norm as its h, so Theorem 1 covers it. Both
    arguments depend on your units. `regret_constants` gives the step that the paper recommends.

    Args:
        step: eta, the step size.
        initial: the first price, as one for all resources or one for each.

    Examples:
        >>> import horizon_alloc as ha
        >>> rule = ha.Euclidean(step=0.5, initial=1.0)
        >>> allocator = ha.Allocator([1, 1, 1, 1], rule, budget=4)  # each step's target is 1
        >>> allocator.offer(reward=9, cost=3), allocator.prices
        (True, (2.0,))
    """

    initial: float | Sequence[float] = 0.0

    def update(self, prices: Sequence[float], subgradient: Sequence[float]) -> list[float]:
        """Return the prices for the next step.

        Args:
            prices: the present price of each resource.
            subgradient: for each resource, the step's target less the cost of the wanted action.
        """
        pairs = zip(prices, subgradient, strict=True)
        return [euclidean_update(price, self.step, g) for price, g in pairs]

    @staticmethod
    def divergence(point: Sequence[float], centre: Sequence[float]) -> float:
        """Return how far apart this rule takes two lists of prices to be.

            V_h(x, y) = sum_j (x_j - y_j)^2 / 2

        Args:
            point: x, with a price for each resource.
            centre: y, with a price for each resource.
        """
        return math.dist(point, centre) ** 2 / 2


@dataclass(frozen=True)
class Entropy(_FixedStep):
    """The paper's multiplicative price rule, which is multiplicative weights.

    A price rises when the wanted action costs more than the step's target, and falls when it costs
    less. With the target lambda_t and that cost b_t, each resource's price mu moves as

        mu_(t+1) = mu_t exp(-eta (lambda_t - b_t))

    This is Algorithm 1 with the negative entropy as its h. Theorem 1 covers it for as long as the
    prices stay bounded.

    Args:
        step: eta, the step size.
        initial: the first price, as one for all resources or one for each. It must be above 0.

    Examples:
        >>> import horizon_alloc as ha
        >>> rule = ha.Entropy(step=0.5, initial=1.0)
        >>> allocator = ha.Allocator([1, 1, 1, 1], rule, budget=4)  # each step's target is 1
        >>> allocator.offer(reward=9, cost=3), round(allocator.prices[0], 3)
        (True, 2.718)
    """

    initial: float | Sequence[float] = 1.0

    def __post_init__(self) -> None:
        super().__post_init__()
        if 0 in (self.initial if isinstance(self.initial, Sequence) else [self.initial]):
            raise ValueError("the entropy rule needs positive initial prices: 0 would stay 0")

    def update(self, prices: Sequence[float], subgradient: Sequence[float]) -> list[float]:
        """Return the prices for the next step.

        Args:
            prices: the present price of each resource.
            subgradient: for each resource, the step's target less the cost of the wanted action.
        """
        pairs = zip(prices, subgradient, strict=True)
        return [entropy_update(price, self.step, g) for price, g in pairs]

    @staticmethod
    def divergence(point: Sequence[float], centre: Sequence[float]) -> float:
        """Return how far apart this rule takes two lists of prices to be.

            V_h(x, y) = sum_j (x_j ln(x_j / y_j) - x_j + y_j)

        Args:
            point: x, with a price for each resource.
            centre: y, with a price for each resource.
        """
        pairs = zip(point, centre, strict=True)
        return sum((x * math.log(x / y) if x else 0.0) - x + y for x, y in pairs)


@inlined
def subgradient(now: Moment, resource: Resource) -> float:
    """g_t = lambda_t - b_t(x~_t): it counts the wanted action, whether or not that fitted."""
    return resource.target * resource.pace - (resource.cost if now.wanted else 0.0)


@dataclass(slots=True)
class _Resource(Resource):
    initial_price: float = 0.0


@compilable
@dataclass(slots=True)
class FixedStepPolicy(Policy):
    """Algorithm 1's mirror descent, for `Euclidean` and `Entropy`."""

    step: float
    entropy: bool

    resource_type = _Resource

    def observe(self, now: Moment, resources: Sequence[Resource]) -> None:
        for resource in resources:
            g = subgradient(now, resource)
            if self.entropy:
                resource.price = entropy_update(resource.price, self.step, g)
            else:
                resource.price = euclidean_update(resource.price, self.step, g)

    def start(self, now: Moment, resources: Sequence[Any]) -> None:
        for resource in resources:
            resource.price = resource.initial_price

    def to_dict(self, resources: Sequence[Resource]) -> dict[str, Any]:
        return {"prices": [resource.price for resource in resources]}


class OwnRulePolicy(Policy):
    """Algorithm 1's mirror descent, for a user's `MirrorRule`."""

    def __init__(self, rule: MirrorRule) -> None:
        self.rule = rule

    def observe(self, now: Moment, resources: Sequence[Resource]) -> None:
        prices = [resource.price for resource in resources]
        g = [subgradient(now, resource) for resource in resources]
        set_prices(resources, self.rule.update(prices, g))

    def start(self, now: Moment, resources: Sequence[Resource]) -> None:
        set_prices(resources, self.rule.start(len(resources)))

    def copy(self) -> "OwnRulePolicy":
        return OwnRulePolicy(self.rule)  # the rule is the user's, and may not allow copying

    to_dict = FixedStepPolicy.to_dict
