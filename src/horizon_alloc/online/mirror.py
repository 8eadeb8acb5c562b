"""The paper's price rules: mirror descent with a fixed step and a reference function h."""

import math
from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any, Protocol

from horizon_alloc._jit import shared
from horizon_alloc.online.amounts import as_amount
from horizon_alloc.online.flat import compilable
from horizon_alloc.online.policy import Moment, Policy, Resource, set_prices
from horizon_alloc.planning.inputs import as_positive

MAX_PRICE = 1e300  # keeps an absurd cost from making a price infinite


class MirrorRule(Protocol):
    """What a price rule of your own provides."""

    def start(self, resources: int) -> Sequence[float]:
        """Return mu_1."""

    def update(self, prices: Sequence[float], subgradient: Sequence[float]) -> Sequence[float]:
        """Return the mu >= 0 that minimises subgradient . mu + V_h(mu, prices) / eta."""


@shared
def euclidean_update(price: float, step: float, g: float) -> float:
    return min(max(price - step * g, 0.0), MAX_PRICE)


@shared
def entropy_update(price: float, step: float, g: float) -> float:
    return min(price * math.exp(min(-step * g, 700.0)), MAX_PRICE)


@dataclass(frozen=True)
class _FixedStep:
    step: float
    initial: float | Sequence[float]

    def __post_init__(self) -> None:
        object.__setattr__(self, "step", as_positive(self.step, "step"))
        given: Any = self.initial
        several = hasattr(given, "__len__") and not isinstance(given, str)
        prices = tuple(as_amount(p, "the initial price") for p in (given if several else [given]))
        object.__setattr__(self, "initial", prices if several else prices[0])

    def start(self, resources: int) -> list[float]:
        if not isinstance(self.initial, Sequence):
            return [self.initial] * resources
        if len(self.initial) != resources:
            raise ValueError(f"{len(self.initial)} initial prices for {resources} resource(s)")
        return list(self.initial)


@dataclass(frozen=True)
class Euclidean(_FixedStep):
    """Subgradient descent, mu <- max(0, mu - step g), from h = |mu|^2 / 2.

    >>> Euclidean(step=0.5, initial=1.0).update([1.0, 1.0], [-1.0, 3.0])
    [1.5, 0.0]
    """

    initial: float | Sequence[float] = 0.0

    def update(self, prices: Sequence[float], subgradient: Sequence[float]) -> list[float]:
        pairs = zip(prices, subgradient, strict=True)
        return [euclidean_update(price, self.step, g) for price, g in pairs]

    @staticmethod
    def divergence(point: Sequence[float], centre: Sequence[float]) -> float:
        """Return V_h(point, centre)."""
        return math.dist(point, centre) ** 2 / 2


@dataclass(frozen=True)
class Entropy(_FixedStep):
    """Multiplicative weights, mu <- mu exp(-step g), from h = sum of mu ln mu."""

    initial: float | Sequence[float] = 1.0

    def __post_init__(self) -> None:
        super().__post_init__()
        if 0 in (self.initial if isinstance(self.initial, Sequence) else [self.initial]):
            raise ValueError("the entropy rule needs positive initial prices: 0 would stay 0")

    def update(self, prices: Sequence[float], subgradient: Sequence[float]) -> list[float]:
        pairs = zip(prices, subgradient, strict=True)
        return [entropy_update(price, self.step, g) for price, g in pairs]

    @staticmethod
    def divergence(point: Sequence[float], centre: Sequence[float]) -> float:
        """Return V_h(point, centre)."""
        pairs = zip(point, centre, strict=True)
        return sum((x * math.log(x / y) if x else 0.0) - x + y for x, y in pairs)


@shared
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


class MirrorPricer:
    """What pickles of version 0.1.0 call this rule's state. `state.from_old_pickle` reads it."""
