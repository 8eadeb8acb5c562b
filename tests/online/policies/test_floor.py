"""The floor keeps gamma under any policy, and costs little under a good one."""

import json
import pickle

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from support import seeds

import horizon_alloc as ha
from horizon_alloc.online.policies.floor import Floor
from horizon_alloc.planning.inputs import Window

BUDGET, WINDOW, GAMMA = 400, (400, 4000), 0.544
DRAWS = {
    "uniform": lambda rng, n: (rng.random(n), np.ones(n)),
    "lognormal": lambda rng, n: (rng.lognormal(0, 1.5, n), rng.lognormal(-0.125, 0.5, n)),
    "hardest": lambda rng, n: (0.1**0.5 + (rng.random(n) < 0.1), np.ones(n)),
}


class Below(ha.Policy):
    """Takes the requests whose reward over cost is at most a limit."""

    def __init__(self, limit):
        self.limit = limit

    def wants(self, now, resources):
        return now.reward <= self.limit * resources[0].cost


def episode(allocator, rewards, costs, length=None):
    """Return the reward so far at each step. With a length, the clock expects so many requests."""
    steps = np.arange(len(rewards))
    at = (
        np.minimum(steps / length, 0.9 + steps / 40_001).tolist() if length else [None] * len(steps)
    )
    rows = zip(rewards.tolist(), costs.tolist(), at, strict=True)
    return np.cumsum([row[0] * allocator.offer(*row) for row in rows])


def worst_ratio(allocator, draw, rng, length=None, runs=12):
    earned = best = 0
    for _ in range(runs):
        rewards, costs = draw(rng, WINDOW[1])
        earned += episode(allocator.next_episode(), rewards, costs, length)
        best += ha.hindsight_by_horizon(rewards, BUDGET, costs)
    return (earned / best)[WINDOW[0] - 1 :].min()


def after(draw, lengths, clock, gamma=GAMMA):
    rng, allocator = np.random.default_rng(1), ha.Allocator(ha.Learned(BUDGET, WINDOW, gamma=gamma))
    for length in lengths:
        allocator = allocator.next_episode()
        episode(allocator, *draw(rng, length), length if clock else None)
    return allocator


@pytest.mark.parametrize("takes", ["everything", "nothing", "the worse half"])
@pytest.mark.parametrize("name", DRAWS)
def test_round_a_bad_policy(name, takes):
    rng = np.random.default_rng(0)
    median = float(np.median(np.divide(*DRAWS[name](rng, 999))))
    policy = Below({"everything": 1e9, "nothing": 0, "the worse half": median}[takes])
    floored = ha.Allocator(ha.plan(BUDGET, WINDOW), Floor(policy, Window(*WINDOW), GAMMA))
    assert worst_ratio(floored, DRAWS[name], rng) >= 0.95 * GAMMA


@pytest.mark.parametrize("clock", [False, True])
@pytest.mark.parametrize("length", [440, 3700])
@pytest.mark.parametrize("name", DRAWS)
def test_after_a_history_of_misleading_horizons(name, length, clock):
    allocator, rng = after(DRAWS[name], [length] * 10, clock), np.random.default_rng(2)
    assert worst_ratio(allocator, DRAWS[name], rng, length * clock) >= 0.95 * GAMMA


@pytest.mark.parametrize("factor", [0.1, 10])
def test_after_a_history_whose_rewards_mislead_too(factor):
    def other(rng, n):
        return factor * rng.random(n), np.ones(n)

    allocator = after(other, [3700] * 3, clock=False)
    assert worst_ratio(allocator, DRAWS["uniform"], np.random.default_rng(3)) >= 0.9 * GAMMA


def tiered(rng, tiers, varied, n):
    """Requests whose rewards over costs are the tiers, but for the rounding of their product."""
    costs = rng.integers(1, 20, n) / 10 if varied else np.ones(n)
    return costs * rng.choice(tiers, n), costs


@given(
    seed=seeds,
    tiers=st.sampled_from([[1.0], [1.1], [0.3, 0.1 * 3], [0.1, 0.3, 0.7], [0, 1.0], [1.0, 1.0, 3]]),
    varied=st.booleans(),
    units=st.tuples(st.floats(-120, 120), st.floats(-120, 120)),
    limit=st.sampled_from([-1, 1e300]),
)
@settings(max_examples=20)
def test_units_ties_tiers_and_rounding_do_not_switch_it_off(seed, tiers, varied, units, limit):
    window, (rewards, costs) = (200, 1000), tiered(np.random.default_rng(seed), tiers, varied, 2400)
    best = sum(ha.hindsight_by_horizon(rewards[i:], 150, costs[i:])[:1000] for i in (400, 1400))

    def ratios(reward_unit, cost_unit):
        floor = Floor(Below(limit), Window(*window), GAMMA)
        allocator, earned = ha.Allocator(ha.plan(150 * cost_unit, window), floor), []
        for part in np.split(np.arange(2400), [400, 1400]):
            allocator = allocator.next_episode()
            earned.append(episode(allocator, rewards[part] * reward_unit, costs[part] * cost_unit))
        return (earned[1] + earned[2])[199:] / reward_unit / best[199:]

    plain = ratios(1, 1)
    assert plain.min() >= 0.8 * GAMMA  # two episodes are noisy; without a floor it can be 0
    # The ledger rounds against the spender, so the last request may fit in one unit alone.
    assert ratios(10 ** units[0], 10 ** units[1]) == pytest.approx(plain, abs=0.03)


@pytest.mark.parametrize(("past", "today"), [(1.0, 1.0), (0.1 * 3, 0.3), (0.3, 0.1 * 3)])
def test_equal_rewards_after_long_episodes(past, today):
    allocator = after(lambda _, n: (np.full(n, past), np.ones(n)), [4000] * 3, clock=True)
    allocator = allocator.next_episode()
    assert episode(allocator, np.full(400, today), np.ones(400), 4000)[-1] >= GAMMA * 400 * today


@pytest.mark.parametrize("limit", [-1, 1e9])
@pytest.mark.parametrize("fewest", [5, 20])
def test_it_guards_a_first_episode_that_may_be_short(fewest, limit):
    rng, window, earned, best = np.random.default_rng(0), (fewest, 10 * fewest), 0, 0
    for rewards in rng.lognormal(0, 1, (500 // fewest, window[1])):
        floored = ha.Allocator(ha.plan(fewest, window), Floor(Below(limit), Window(*window), GAMMA))
        earned += episode(floored, rewards, np.ones(window[1]))
        best += ha.hindsight_by_horizon(rewards, fewest)
    assert (earned / best)[fewest - 1 :].min() >= 0.85 * GAMMA


@pytest.mark.parametrize(("reward", "cost"), [(1e305, 1), (1e300, 1e-300), (1e-320, 1)])
def test_it_says_so_if_it_cannot_compute(reward, cost):
    allocator = ha.Allocator(ha.Learned(50, (30, 90), gamma=0.5))
    with pytest.warns(RuntimeWarning, match="the floor, gamma=..., is off"):
        episode(allocator, np.full(40, reward), np.full(40, cost))
    with pytest.warns(RuntimeWarning, match="the floor, gamma=..., is off"):
        assert ha.Allocator.from_dict(allocator.to_dict()).spent == allocator.spent


def test_without_the_floor_the_learned_policy_falls_below():
    allocator = after(DRAWS["lognormal"], [440] * 10, clock=False, gamma=None)
    assert worst_ratio(allocator, DRAWS["lognormal"], np.random.default_rng(2), runs=3) < 0.4


@pytest.mark.parametrize("clock", [False, True])
@pytest.mark.parametrize("name", ["uniform", "lognormal"])
def test_usual_traffic_pays_little(name, clock):
    rng = np.random.default_rng(4)
    sizes = (1265 * rng.lognormal(0, 0.25, 30)).astype(int)
    at = np.concatenate([np.arange(size) / size for size in sizes]) if clock else None
    log = ha.Log(*DRAWS[name](rng, sizes.sum()), np.cumsum([0, *sizes]), [""] * 30, at=at)
    policies = {str(gamma): ha.Learned(BUDGET, WINDOW, gamma=gamma) for gamma in (None, GAMMA)}
    means = ha.compare_policies(log, BUDGET, policies=policies, backtest=True).summary()
    assert means["None"]["mean"] - means[str(GAMMA)]["mean"] <= 0.03


@pytest.mark.parametrize("pause", [0, 7, 300, 1111])
def test_the_ledgers_calls_and_a_saved_state_change_no_later_decision(pause):
    allocator = after(DRAWS["lognormal"], [440, 440], clock=False).next_episode()
    rewards, costs = DRAWS["lognormal"](np.random.default_rng(5), 1500)
    episode(allocator, rewards[:pause], costs[:pause])
    allocator.charge(30)
    allocator.refund(10)
    if pause % 2:
        allocator.top_up(50)
    saved = json.loads(json.dumps(allocator.to_dict()))
    loaded, pickled = ha.Allocator.from_dict(saved), pickle.loads(pickle.dumps(allocator))
    for request in zip(rewards[pause:].tolist(), costs[pause:].tolist(), strict=True):
        assert allocator.offer(*request) == loaded.offer(*request) == pickled.offer(*request)
    assert loaded.to_dict() == allocator.to_dict()
    assert allocator.spent <= allocator.budget


def test_accept_reject_requests_get_the_floor_too():
    allocator, rng = after(DRAWS["uniform"], [3700] * 10, clock=False), np.random.default_rng(6)
    allocator, rewards = allocator.next_episode(), rng.random(400)
    taken = [allocator.decide(ha.AcceptReject(reward, 1)) for reward in rewards]
    assert allocator.reward == pytest.approx(rewards[taken].sum())
    assert allocator.reward > 0.9 * GAMMA * rewards.sum()


@pytest.mark.parametrize("rewards", [[0.0], [1e100, 1e-300], [1.0, 0.0]])
@pytest.mark.parametrize("costs", [[0.0], [1e9], [1.0, 0.0, 1e-100]])
@pytest.mark.filterwarnings("error")
def test_degenerate_traffic(rewards, costs):
    allocator = ha.Allocator(ha.Learned(10, (30, 90), gamma=0.5))
    for step in range(120):
        allocator.offer(rewards[step % len(rewards)], costs[step % len(costs)])
    assert ha.Allocator.from_dict(allocator.to_dict()).spent == allocator.spent <= (10,)


def test_what_it_cannot_do_is_refused():
    with pytest.raises(ValueError, match=r"the largest that one can is 0\.658113$"):
        ha.Learned(BUDGET, WINDOW, gamma=0.66)
    for arguments in [(BUDGET,), ([1, 2], WINDOW)]:
        with pytest.raises(ValueError, match="needs a window and a single resource"):
            ha.Learned(*arguments, gamma=0.3)
    allocator = ha.Allocator(ha.Learned(BUDGET, WINDOW, gamma=0.658113))
    with pytest.raises(ValueError, match="not bids"):
        allocator.bid(1.0)
    with pytest.raises(ValueError, match="not a ChooseOne"):
        allocator.decide(ha.ChooseOne([1, 2], [1, 2]))
    assert (allocator.steps, allocator.offer(1.0, 1.0)) == (0, True)
