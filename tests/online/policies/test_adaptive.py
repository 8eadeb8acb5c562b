"""The default rule earns the plan's guarantee, which Theorem 1 does not promise for it."""

import itertools

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from scipy.optimize import linprog
from support import public_data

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


def keyword_ratio(seed, advertisers, window):
    """Return revenue over the LP's, if four advertisers bid for each of 20 keywords."""
    rng, count = np.random.default_rng(seed), window[1]
    bidders = np.array([rng.permutation(advertisers)[:4] for _ in range(20)])
    bids, queries = rng.integers(1, 10, (20, 4)) / 10, rng.integers(20, size=count)
    budgets = rng.uniform(0.25, 1.5, advertisers) * count / advertisers
    allocator = ha.Allocator(ha.plan(budgets, window))
    for word in queries:
        costs = [{int(who): bid} for who, bid in zip(bidders[word], bids[word], strict=True)]
        allocator.decide(ha.ChooseOne(bids[word], costs))
    spending = (bidders.ravel() == np.arange(advertisers)[:, None]) * bids.ravel()
    rows = np.vstack((spending, np.eye(20).repeat(4, axis=1)))
    return allocator.reward / -linprog(-bids.ravel(), rows, [*budgets, *np.bincount(queries)]).fun


@pytest.mark.parametrize("window", [(500, 1500), (300, 3000)])
@pytest.mark.parametrize("advertisers", [6, 20])
def test_budget_that_outlives_the_plan_is_not_hoarded(advertisers, window):
    assert np.mean([keyword_ratio(seed, advertisers, window) for seed in range(3)]) > 0.93


def test_a_pause_in_the_targets_leaves_budget_for_the_later_ones():
    targets = np.repeat([0.2, 0, 0.2], [1000, 500, 1000])
    earned = ha.simulate(targets, ha.Adaptive(), np.ones((2500, 1)), budget=400)[:, 0]
    assert earned[-1] - earned[1500] > 0.6 * 200


@pytest.mark.parametrize("cost", [50, 500])
def test_one_large_order_raises_the_price_by_at_most_the_spread_of_the_rewards(cost):
    allocator = ha.Allocator(ha.plan(1000, (4000, 4000)))
    rewards = np.random.default_rng(0).lognormal(0, 1, 100)
    for reward in rewards:
        allocator.offer(reward, 1)
    (before,) = allocator.prices
    assert allocator.offer(3 * before * cost, cost)
    assert 0 < np.log(allocator.prices[0] / before) < np.log(rewards).std()


def test_the_weekly_mean_on_real_orders():
    columns = {"reward": "revenue_gbp", "cost": "units", "time": "time", "period": "week"}
    log = ha.read_log(public_data("retail_invoices.csv"), **columns)
    budgets = range(20_000, 30_001, 2500)
    found = [ha.compare_policies(log, b, policies="robust").summary()["robust"] for b in budgets]
    assert np.mean([ratios["mean"] for ratios in found]) > 0.88


@pytest.mark.parametrize("tiers", [[1.0], [0.1, 0.3, 0.7]])
@given(reward_unit=st.floats(-99, 99), cost_unit=st.floats(-99, 99))
@settings(max_examples=10)
def test_ties_keep_the_guarantee_in_any_units(tiers, reward_unit, cost_unit):
    rng, plan = np.random.default_rng(0), ha.plan(1000 * 10**cost_unit, (1000, 2500))
    costs = rng.integers(1, 20, (2500, 1, 4)) / 10
    rewards = costs[:, 0] * rng.choice(tiers, (2500, 4)) * 10**reward_unit
    costs *= 10**cost_unit
    earned = ha.simulate(plan, ha.Adaptive(), rewards, costs).sum(axis=1)
    best = ha.hindsight_by_horizon(rewards, plan.budget[0], costs[:, 0]).sum(axis=1)
    assert (earned / best)[999:].min() >= 0.97 * plan.competitiveness


@pytest.mark.parametrize("first", [[0, 0], [0, 1]])
def test_targets_that_start_at_0_are_refused_by_this_rule_alone(first):
    targets, rewards = [first, [1, 1]], [[1.0], [1.0]]
    for begin in (
        lambda rule: ha.Allocator(targets, rule, budget=[2, 2]),
        lambda rule: ha.simulate(targets, rule, rewards, budget=[2, 2]),
    ):
        begin(ha.Euclidean(0.1))
        with pytest.raises(ValueError, match="Euclidean and Entropy can follow"):
            begin(ha.Adaptive())
