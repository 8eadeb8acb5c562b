"""The requests on which the audit runs Algorithm 1. Rewards and costs are at most 1.

Where every unit of cost earns the same, spending at a better time gains nothing, and Theorem 1's
guarantee is all that the algorithm gets. Those markets test the bound where it is tight.
"""

from typing import NamedTuple

import numpy as np
from scipy.optimize import linprog

import horizon_alloc as ha
from horizon_alloc._arrays import Floats, Ints

Rule = ha.Euclidean | ha.Entropy


class Market(NamedTuple):
    """A few kinds of request, equally likely. A kind has one option or several.

    Attributes:
        rewards: by kind and option.
        costs: by kind, option and resource.
        rates: each budget, over the longest horizon.
        sizes: the longest horizons at which to run.
        window_ratio: the longest horizon over the shortest.
    """

    rewards: Floats
    costs: Floats
    rates: tuple[float, ...]
    sizes: tuple[int, ...]
    runs: int
    window_ratio: int = 2

    def price_limit(self, targets: Floats) -> float:
        """Return a price at which no request wants more of a resource than its target."""
        return float(1 / self.costs[self.costs > 0].min())

    def draw(self, rng: np.random.Generator, steps: int) -> Ints:
        """Return the kind of each request, by step and run."""
        return rng.integers(len(self.rewards), size=(steps, self.runs))

    def optimum(self, kinds: Ints, budget: Floats) -> float:
        """Return the mean hindsight LP. It is at least OPT, so it only makes the test harder."""
        count, options = self.rewards.shape
        rows = np.vstack(
            [self.costs.reshape(count * options, -1).T, np.eye(count).repeat(options, 1)]
        )
        limits = (np.append(budget, np.bincount(run, minlength=count)) for run in kinds.T)
        return float(
            np.mean([-linprog(-self.rewards.ravel(), rows, limit).fun for limit in limits])
        )

    def earned(
        self, kinds: Ints, targets: Floats, budget: Floats, rule: Rule, horizons: Ints
    ) -> Floats:
        """Return Algorithm 1's mean reward by each horizon."""
        if self.rewards.shape[1] == 1:
            rewards, costs = self.rewards[:, 0][kinds], self.costs[:, 0][kinds].transpose(0, 2, 1)
            totals = ha.simulate(targets, rule, rewards, costs, budget=budget, horizons=horizons)
            return np.asarray(totals.mean(axis=1))
        requests = list(map(ha.ChooseOne, self.rewards.tolist(), self.costs.tolist()))
        runs = [_live([requests[k] for k in run], targets, budget, rule) for run in kinds.T]
        return np.asarray(np.mean(runs, axis=0)[horizons - 1])


class PowerMarket(NamedTuple):
    """Section 4.1's request at every step: spend x in [0, 1], and earn x^r."""

    r: float
    rates: tuple[float, ...]
    sizes: tuple[int, ...]
    window_ratio: int = 2

    def price_limit(self, targets: Floats) -> float:
        return float(self.r * targets.min() ** (self.r - 1)) if targets.min() else np.inf

    def draw(self, rng: np.random.Generator, steps: int) -> Ints:
        return np.zeros((steps, 1), dtype=np.int64)

    def optimum(self, kinds: Ints, budget: Floats) -> float:
        return float(len(kinds) * min(budget[0] / len(kinds), 1) ** self.r)  # Lemma 2

    def earned(
        self, kinds: Ints, targets: Floats, budget: Floats, rule: Rule, horizons: Ints
    ) -> Floats:
        return _live([ha.PowerReward(self.r, 1)] * len(kinds), targets, budget, rule)[horizons - 1]


def _live(requests: list[ha.Request], targets: Floats, budget: Floats, rule: Rule) -> Floats:
    allocator, totals = ha.Allocator(targets, rule, budget=budget), []
    for request in requests:
        allocator.decide(request)
        totals.append(allocator.reward)
    return np.array(totals)


def _single_option(rewards: list[float], costs: list[list[float]]) -> tuple[Floats, Floats]:
    return np.array(rewards)[:, None], np.array(costs)[:, None]


MARKETS: dict[str, Market | PowerMarket] = {
    # Every request is alike. The guarantee is tight at the shortest horizon.
    "flat": Market(*_single_option([1], [[1]]), (0.5,), (2000, 20_000, 200_000), runs=1),
    # The same, on a window so wide that the optimal sequence has three levels.
    "wide": Market(*_single_option([1], [[1]]), (0.1,), (200_000,), runs=1, window_ratio=10),
    # Half are worthless, so targets above B/T are wasted. It is tight at the longest horizon.
    "half": Market(*_single_option([1, 0], [[1], [1]]), (0.5,), (200_000,), runs=4),
    # Every request needs all three resources, so the scarcest target sets the pace.
    "coupled": Market(
        *_single_option([1], [[1, 0.75, 0.5]]), (0.5, 0.375, 0.25), (200_000,), runs=1
    ),
    # Routes through a network of three unequal resources, with unequal rewards.
    "network": Market(
        *_single_option([1, 0.9, 0.7, 0.6], [[1, 1, 0], [1, 0, 1], [0.5, 1, 0.5], [1, 0, 0]]),
        (0.5, 0.3, 0.25),
        (200_000,),
        runs=3,
    ),
    # A choice between two options, which may need both resources.
    "choice": Market(
        np.array([[1, 0.5], [1, 0.6]]),
        np.array([[[1, 1], [1, 0]], [[1, 1], [0, 1]]], dtype=float),
        (0.6, 0.4),
        (8000,),
        runs=2,
    ),
    # With r near 1, spending evenly gains little.
    "power": PowerMarket(0.95, (0.5,), (8000,)),
}
