import numpy as np
import pandas as pd
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from scipy.optimize import linprog
from support import packing_problems, public_data, seeds

import horizon_alloc as ha


@pytest.mark.parametrize(
    "rule", [ha.Euclidean(0.05, 0.3), ha.Entropy(0.2, 0.3), ha.Adaptive()], ids=repr
)
@pytest.mark.parametrize("resources", [None, 1, 3])
@given(seeds)
@settings(max_examples=8)
def test_the_simulator_decides_as_the_allocator_does(rule, resources, seed):
    rng = np.random.default_rng(seed)
    found = ha.plan(rng.uniform(3, 20, resources or 1), (20, 70))
    rewards = rng.random((90, 11))
    costs = None if resources is None else rng.integers(0, 10, (90, resources, 11)) / 10
    totals = ha.simulate(found, rule, rewards, costs)
    for run in range(11):
        allocator = ha.Allocator(found, rule)
        for t in range(90):
            allocator.offer(rewards[t, run], 1 if costs is None else costs[t, :, run])
            assert allocator.reward == totals[t, run]
    assert np.array_equal(
        ha.simulate(found, rule, rewards, costs, horizons=[5, 80]), totals[[4, 79]]
    )


@pytest.mark.parametrize("rule", [ha.Euclidean(0.05), ha.Entropy(0.2), ha.Adaptive()], ids=repr)
@pytest.mark.parametrize("bad", [np.nan, np.inf, -1e-300])
def test_the_simulator_refuses_bad_rewards(rule, bad):
    rewards = np.full((5, 9), -0.0)
    assert not ha.simulate(ha.plan(2, (2, 5)), rule, rewards).any()
    rewards[3, 4] = bad
    with pytest.raises(ValueError, match="finite and not negative"):
        ha.simulate(ha.plan(2, (2, 5)), rule, rewards)


@given(seeds, st.integers(1, 30))
def test_hindsight_with_unit_costs_is_the_sum_of_the_best(seed, budget):
    rewards = np.random.default_rng(seed).integers(0, 20, (40, 3))
    expected = [np.sort(rewards[:T], axis=0)[-budget:].sum(axis=0) for T in range(1, 41)]
    assert np.array_equal(ha.hindsight_by_horizon(rewards, budget), expected)


@given(seeds)
@settings(max_examples=20)
def test_hindsight_with_any_costs_is_the_lp(seed):
    rng = np.random.default_rng(seed)
    rewards, costs = rng.lognormal(0, 2, (2, 20)) * (rng.random((2, 20)) < 0.8)
    lp = [-linprog(-rewards[:T], [costs[:T]], [5], bounds=(0, 1)).fun for T in range(1, 21)]
    assert ha.hindsight_by_horizon(rewards, 5, costs) == pytest.approx(lp)
    assert ha.hindsight_bound(rewards, costs, 5) == pytest.approx(lp[-1])


@pytest.mark.parametrize("count", [50, 5000])
@given(seeds)
@settings(max_examples=6)
def test_hindsight_with_several_resources_is_the_lp(count, seed):
    rng = np.random.default_rng(seed)
    rewards, costs = rng.integers(0, 50, count), rng.lognormal(0, 1, (count, 3)).round()
    budget = costs.sum(axis=0) * rng.uniform(0.02, 1.2, 3)
    lp = -linprog(-rewards, costs.T, budget, bounds=(0, 1)).fun
    units = np.array([1e-9, 1, 1e9])
    assert ha.hindsight_bound(
        rewards * 1e-12, costs * units, budget * units
    ) * 1e12 == pytest.approx(lp, rel=1e-8)


def test_hindsight_matches_the_30_published_optima():
    published = np.loadtxt(public_data("mknapcb1_lp.csv"), delimiter=",", skiprows=1, usecols=1)
    found = [ha.hindsight_bound(*problem) for problem in packing_problems()]
    assert found == pytest.approx(published, rel=1e-9)


def test_the_step_gives_what_the_vectorised_kernel_gives():
    rewards, found = np.random.default_rng(0).random((400, 50)), ha.plan(60.5, (100, 300))
    rule, ones = ha.Euclidean(0.05, 0.3), np.ones((400, 1, 50))
    assert np.array_equal(
        ha.simulate(found, rule, rewards), ha.simulate(found, rule, rewards, ones)
    )


@pytest.mark.parametrize("budget", [[2], np.array([2]), pd.DataFrame({"seats": [2]})])
def test_the_running_optimum_takes_a_budget_in_any_form(budget):
    assert ha.hindsight_by_horizon([1, 3, 2, 5], budget).tolist() == [1, 4, 5, 8]


def test_the_running_optimum_refuses_several_resources():
    with pytest.raises(ValueError, match="budget needs 1 amount"):
        ha.hindsight_by_horizon([1, 3], [2, 2])


@pytest.mark.parametrize(
    ("rewards", "costs", "resources"),
    [
        ((8, 3), (8, 3), 1),
        ((8, 3), (8, 1, 3), 1),
        ((8, 3), (8, 3, 3), 3),
        ((8, 3), (), 2),
        ((8,), (8,), 1),
        ((8,), (8, 1), 1),
        ((8,), (8, 2), 2),
        ((8,), (), 1),
    ],
)
def test_the_simulator_and_hindsight_take_the_same_shapes(rewards, costs, resources):
    rng, budget, rule = np.random.default_rng(0), [2.0] * resources, ha.Euclidean(0.1, 0.2)
    rewards, costs, plan = rng.random(rewards), rng.random(costs) + 0.2, ha.plan(budget, (4, 8))
    earned = ha.simulate(plan, rule, rewards, costs, horizons=[5, 8])
    best = ha.hindsight_by_horizon(rewards, budget, costs, horizons=[5, 8])
    assert earned.shape == best.shape == (2, *rewards.shape[1:])
    runs = rewards.reshape(8, -1).T
    whole = costs.reshape(8, resources, -1) if costs.ndim else np.full((8, resources, 3), costs)
    for run, stream in enumerate(runs):
        allocator = ha.Allocator(plan, rule)
        taken = [allocator.offer(r, c) for r, c in zip(stream, whole[..., run], strict=True)]
        lps = [linprog(-stream[:T], whole[:T, :, run].T, budget, bounds=(0, 1)) for T in (5, 8)]
        assert earned.reshape(2, -1)[:, run] == pytest.approx(np.cumsum(stream * taken)[[4, 7]])
        assert best.reshape(2, -1)[:, run] == pytest.approx([-lp.fun for lp in lps])


@pytest.mark.parametrize("shape", [(8,), (8, 2), (8, 3), (2, 8, 3), (8, 3, 2)])
def test_costs_that_could_be_by_run_or_by_resource_are_refused(shape):
    rewards, costs = np.ones((8, 3)), np.ones(shape)
    with pytest.raises(ValueError, match=r"costs need the shape \(8, 2, 3\)"):
        ha.simulate(ha.plan([2, 2], (4, 8)), ha.Adaptive(), rewards, costs)
    with pytest.raises(ValueError, match=r"costs need the shape \(8, 2, 3\)"):
        ha.hindsight_by_horizon(rewards, [2, 2], costs)
