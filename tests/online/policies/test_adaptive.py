"""The default rule earns the plan's guarantee, which Theorem 1 does not promise for it."""

import itertools

import numpy as np
import pytest

import horizon_alloc as ha
from horizon_alloc.paper.audit.checks.policies import COSTS, PLANS, REWARDS, share_of_guarantee


@pytest.mark.parametrize("planner", PLANS)
@pytest.mark.parametrize("rewards", REWARDS)
def test_every_horizon_gets_its_guarantee(rewards, planner):
    grid = itertools.product(COSTS, (300, 1000, 3000, 30_000), (2500, 10_000))
    for index, (costs, budget, tau2) in enumerate(grid):
        rng = np.random.default_rng(index)
        share = share_of_guarantee(rng, rewards, costs, budget, planner, tau2)
        assert share >= 0.97, (costs, budget, tau2)


@pytest.mark.parametrize("size", [1, 100])
def test_a_target_that_cannot_be_spent_does_not_sink_the_price_for_good(size):
    rewards = np.random.default_rng(0).random((10_000 * size, 1)) ** 4
    plan = ha.plan(3000 * size, (1000 * size, 10_000 * size))
    ratios = ha.simulate(plan, ha.Adaptive(), rewards) / ha.hindsight_by_horizon(
        rewards, 3000 * size
    )
    assert ratios[1000 * size :].min() > plan.competitiveness


@pytest.mark.parametrize("method", ["greedy", "lp"])
@pytest.mark.parametrize("budget", [100, 300, 3000])
def test_the_papers_planners_on_equal_rewards_where_the_guarantee_is_tight(method, budget):
    # The LP is solved for a hundredth of the steps, and each of its targets is then repeated.
    scale = {"greedy": 5, "lp": 100}[method]
    small = ha.plan(budget, (1000 // scale, 4000 // scale), method=method)
    targets = small.targets.repeat(scale, axis=0) / scale
    earned = ha.simulate(targets, ha.Adaptive(), np.ones((4000, 1)), budget=budget)[999:, 0]
    best = np.minimum(np.arange(1000, 4001), budget)
    assert (earned / best >= 0.97 * ha.guarantee(targets, budget, (1000, 4000))).all()
