"""Observations on Sections 2 and 3.1 to 3.2: the dual, the price updates and the constants."""

import itertools
from collections.abc import Callable, Iterator
from typing import Any, NamedTuple

import numpy as np
from scipy.optimize import LinearConstraint, linprog, milp, minimize

from horizon_alloc._arrays import Floats
from horizon_alloc.online.hindsight import hindsight_by_horizon
from horizon_alloc.online.policies.mirror import Entropy, Euclidean
from horizon_alloc.online.requests import Choice, ChooseOne
from horizon_alloc.paper.audit.context import Context, largest, least


class _Market(NamedTuple):
    """Three kinds of request, each with three options on two resources."""

    chances: Floats
    rewards: Floats
    costs: Floats
    rng: np.random.Generator

    def choices(self, prices: Floats) -> list[Choice]:
        requests = map(ChooseOne, self.rewards.tolist(), self.costs.tolist())
        return [request.best_response(prices.tolist()) for request in requests]

    def single_period_dual(self, prices: Floats, target: Floats) -> float:
        """Through the library's own best responses."""
        surplus = [choice.reward - prices @ choice.cost for choice in self.choices(prices)]
        return float(self.chances @ surplus + prices @ target)

    def program(self, kinds: tuple[int, ...]) -> tuple[Floats, Floats, Floats]:
        """Rewards, costs and one-option-a-request rows, for a sequence of requests."""
        one_each = np.repeat(np.eye(len(kinds)), 3, axis=1)
        return self.rewards[[*kinds]].ravel(), self.costs[[*kinds]].reshape(-1, 2).T, one_each

    def dual(self, prices: Floats, budget: Floats, kinds: tuple[int, ...]) -> float:
        """Through an LP solver, from the definition."""
        rewards, costs, one_each = self.program(kinds)
        return float(
            prices @ budget - linprog(prices @ costs - rewards, one_each, np.ones(len(kinds))).fun
        )


def _markets(context: Context) -> Iterator[_Market]:
    for index in range(10):
        rng = context.rng(20, index)
        yield _Market(rng.dirichlet(np.ones(3)), rng.random((3, 3)), rng.random((3, 3, 2)), rng)


def lemma1_separability(context: Context) -> float:
    gaps = []
    for market in _markets(context):
        prices, budget = market.rng.random((2, 2))
        sequences = itertools.product(range(3), repeat=2)
        mean = sum(market.chances[[*s]].prod() * market.dual(prices, budget, s) for s in sequences)
        gaps.append(abs(mean - 2 * market.single_period_dual(prices, budget / 2)))
    return largest(gaps)


def lemma1_inequalities(context: Context) -> float:
    slack = []
    for market in _markets(context):
        dual = market.single_period_dual
        for _ in range(10):
            (mu, nu, target, more), a = market.rng.random((4, 2)), market.rng.random()
            slack += [
                a * dual(mu, target)
                + (1 - a) * dual(nu, target)
                - dual(a * mu + (1 - a) * nu, target),
                dual(mu, a * target) - a * dual(mu, target),
                dual(mu, target + more) - dual(mu, target),
            ]
    return least(slack)


def subgradient_is_unbiased(context: Context) -> float:
    slack = []
    for market in _markets(context):
        dual = market.single_period_dual
        for mu, nu, target in market.rng.random((10, 3, 2)):
            mean = target - market.chances @ [choice.cost for choice in market.choices(mu)]
            slack.append(dual(nu, target) - dual(mu, target) - mean @ (nu - mu))
    return least(slack)


def weak_duality(context: Context) -> float:
    slack = []
    for market in _markets(context):
        kinds, budget = tuple(market.rng.integers(0, 3, 6)), market.rng.uniform(1, 2, 2)
        rewards, costs, one_each = market.program(kinds)
        rows, limits = np.vstack((costs, one_each)), np.append(budget, np.ones(6))
        optimum = -milp(-rewards, constraints=LinearConstraint(rows, ub=limits), integrality=1).fun
        tightest = -linprog(-rewards, rows, limits).ineqlin.marginals[:2]
        slack += [
            market.dual(mu, budget, kinds) - optimum for mu in (tightest, market.rng.random(2))
        ]
    return least(slack)


_Function = Callable[[Floats], Any]


def update_gap(
    context: Context, rule: Euclidean | Entropy, h: _Function, slope: _Function
) -> float:
    """How far the rule's update is from the Bregman step for h, found by a generic solver."""

    def bregman_step(mu: Floats, g: Floats) -> Floats:
        found = minimize(
            lambda x: rule.step * g @ x + h(x) - slope(mu) @ x,
            mu,
            jac=lambda x: rule.step * g + slope(x) - slope(mu),
            bounds=[(1e-12, 10)] * len(mu),
            options={"ftol": 0, "gtol": 1e-10},
        )
        return np.asarray(found.x)

    points = (context.rng(21, index).uniform([[0.1], [-1.0]], 1, (2, 2)) for index in range(10))
    return largest(
        abs(bregman_step(mu, g) - rule.update(mu.tolist(), g.tolist())) for mu, g in points
    )


def euclidean_update_as_printed(context: Context) -> float:
    return update_gap(context, Euclidean(0.5), lambda x: np.sum(x * x), lambda x: 2 * x)


def entropy_update(context: Context) -> float:
    return update_gap(
        context, Entropy(0.5), lambda x: np.sum(x * np.log(x)), lambda x: 1 + np.log(x)
    )


def experiment_reference_function(context: Context) -> float:
    def norm(x: float) -> float:
        return float(np.linalg.norm([x]))

    return least(
        2 * (norm(x) - norm(0.5) - (x - 0.5)) / (x - 0.5) ** 2 for x in (0.0, 0.25, 1.0, 3.0)
    )


def secretary_optimum(context: Context) -> Floats:
    """E[OPT(T)] in the paper's experiment."""
    rewards = np.array([context.rng(22, run).random(1600) for run in range(200)]).T
    return np.asarray(hindsight_by_horizon(rewards, 500).mean(axis=1))


def kappa_footnote(context: Context) -> float:
    return least([secretary_optimum(context)[399:] / (500 * 0.5)])
