"""The paper's price rules: mirror descent with a fixed step and a reference function h."""

import math
from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any, Protocol

from horizon_alloc.online.requests import as_amount
from horizon_alloc.planning.inputs import as_positive

MAX_PRICE = 1e300  # keeps an absurd cost from making a price infinite


class MirrorRule(Protocol):
    """What a price rule of your own provides."""

    def start(self, resources: int) -> Sequence[float]:
        """Return mu_1."""

    def update(self, prices: Sequence[float], subgradient: Sequence[float]) -> Sequence[float]:
        """Return the mu >= 0 that minimises subgradient . mu + V_h(mu, prices) / eta."""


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
        return [min(max(price - self.step * g, 0.0), MAX_PRICE) for price, g in pairs]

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
        return [min(price * math.exp(min(-self.step * g, 700.0)), MAX_PRICE) for price, g in pairs]

    @staticmethod
    def divergence(point: Sequence[float], centre: Sequence[float]) -> float:
        """Return V_h(point, centre)."""
        pairs = zip(point, centre, strict=True)
        return sum((x * math.log(x / y) if x else 0.0) - x + y for x, y in pairs)


class MirrorPricer:
    """The state of a mirror rule, which is just the prices."""

    cold = False

    def __init__(self, rule: MirrorRule, resources: int) -> None:
        self.rule, self._resources = rule, resources
        self.prices = self._checked(rule.start(resources))

    def _checked(self, prices: Sequence[float]) -> list[float]:
        if len(prices) != self._resources:
            raise ValueError(f"{len(prices)} prices for {self._resources} resource(s)")
        return [as_amount(price, "a price") for price in prices]

    def quote(self, reward: float, *, bidding: bool = False) -> list[float]:
        """Return the prices at which to decide."""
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
        """Step along g = lambda_t - b(wanted action), whether or not the budget allowed it."""
        if wanted and cost is not None:
            targets = [target - amount for target, amount in zip(targets, cost, strict=True)]
        self.prices = self._checked(self.rule.update(list(self.prices), list(targets)))

    def next_episode(self) -> "MirrorPricer":
        """Start again from mu_1."""
        return MirrorPricer(self.rule, self._resources)

    def to_dict(self) -> dict[str, Any]:
        return {"prices": list(self.prices)}

    def restore(self, saved: Any) -> None:
        self.prices = self._checked(saved["prices"])
