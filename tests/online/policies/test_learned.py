"""The learned policy. test_policies.py has the invariants that it shares with the others."""

import json
import pickle
import tracemalloc
from concurrent.futures import ThreadPoolExecutor
from dataclasses import replace
from fractions import Fraction

import numpy as np
import pandas as pd
import pytest
from hypothesis import given, settings
from scipy import optimize, stats
from support import ROOT, holds, seeds

import horizon_alloc as ha
from horizon_alloc.online.live_state import own_schedule
from horizon_alloc.online.policies.learned import curve, hedge, memory, volume, worst_case
from horizon_alloc.online.policy_state import PolicyState
from horizon_alloc.replay import feed


def log_of(draw, sizes, clock=True, seed=0):
    """`draw(rng, at, episode)` gives the rewards and costs of requests that come evenly."""
    rng, times = np.random.default_rng(seed), [np.arange(size) / size for size in sizes]
    rewards, costs = zip(*(draw(rng, at, e) for e, at in enumerate(times)), strict=True)
    at, starts = np.concatenate(times) if clock else None, np.cumsum([0, *sizes])
    return ha.Log(np.concatenate(rewards), np.concatenate(costs), starts, [""] * len(sizes), at=at)


def lognormal(rng, at, _):
    return rng.lognormal(0, 1, (2, len(at)))


def offer(allocator, reward, cost, at):
    return allocator.offer(reward, cost, at)


def auction(allocator, reward, cost, at):
    allocator.settle(won := allocator.bid(reward, at=at) >= cost[0], cost[0] if won else None)
    return won


def play(allocator, log, call=offer):
    """Return every decision, and the allocator of each episode at its end."""
    taken, ended = [], []
    times = [None] * len(log.rewards) if log.at is None else log.at.tolist()
    rows = list(zip(log.rewards.tolist(), log.costs.tolist(), times, strict=True))
    for first, stop in zip(log.starts, log.starts[1:], strict=False):
        taken += [call(allocator, *row) for row in rows[first:stop]]
        ended.append(allocator)
        allocator = allocator.next_episode()
    return taken, ended


def ratios(log, budget, call=offer):
    earned = [a.reward for a in play(ha.Allocator(ha.Learned(budget)), log, call)[1]]
    return np.divide(earned, [ha.hindsight_bound(*episode, budget) for episode in log.episodes()])


@pytest.mark.parametrize("factor", [2, 5])
@pytest.mark.parametrize(("size", "noise"), [(300, 0), (1000, 0), (1000, 0.1)])
def test_a_day_that_is_busy_from_its_first_minute(size, noise, factor):
    rng = np.random.default_rng(size)
    sizes = [*rng.poisson(size * rng.lognormal(0, noise, 15)), factor * size]
    assert ratios(log_of(lognormal, sizes), size / 5)[-1] > 0.9


def test_a_clock_shows_how_busy_an_episode_is():
    sizes = np.random.default_rng(1).integers(200, 2000, 14)
    timed, blind = (ratios(log_of(lognormal, sizes, c), 100)[6:].mean() for c in (True, False))
    assert timed > 0.95 > blind > 0.8


@pytest.mark.parametrize("clock", [True, False])
def test_it_waits_for_demand_that_comes_late(clock):
    def draw(rng, at, _):
        return rng.uniform(1, 2, len(at)) * np.where(at < 0.7, 1, 5), np.ones(len(at))

    assert ratios(log_of(draw, [200] * 12, clock), 40)[6:].min() > 0.9  # even pacing earns 0.5


def test_it_follows_a_new_level_of_rewards_within_the_episode():
    def draw(rng, at, episode):
        return rng.lognormal(0, 0.5, len(at)) * (1, 8, 0.1)[episode // 5], np.ones(len(at))

    assert ratios(log_of(draw, [1000] * 15), 200)[[5, 10]].min() > 0.85


@pytest.mark.parametrize(
    "sizes", [200 * 1.15 ** np.arange(16), np.tile([600] * 5 + [150] * 2, 6)], ids=["trend", "week"]
)
def test_it_forecasts_the_volume_without_a_clock(sizes):
    assert ratios(log_of(lognormal, sizes.astype(int), clock=False), 60)[-7:].min() > 0.85


def test_it_takes_a_share_of_requests_that_tie():
    """Half of the 1s fit beside the 3s. Taking all of them, or none, earns 0.75 or less."""

    def draw(rng, at, _):
        return rng.choice([1.0, 3.0], len(at), p=[0.8, 0.2]), np.ones(len(at))

    assert ratios(log_of(draw, [500] * 6), 300)[3:].min() > 0.97


def test_it_prices_only_the_resources_that_are_scarce():
    def draw(rng, at, _):
        return rng.lognormal(0, 0.5, len(at)), rng.random((len(at), 3))

    log, budget = log_of(draw, [500] * 8), [30, 50, 1000]
    assert ratios(log, budget)[4:].mean() > 0.93
    allocator = ha.Allocator(ha.Learned(budget, history=log))
    allocator.offer(1, [0, 0, 0], at=0)
    assert allocator.prices[0] > allocator.prices[1] > allocator.prices[2] == 0


def test_a_large_request_pays_more_for_each_unit():
    def accepts(share):
        allocator = ha.Allocator(ha.Learned(50, history=log_of(lognormal, [200] * 6)))
        allocator.offer(0, 0, at=0)
        return allocator.offer(1.1 * allocator.prices[0] * share * 50, share * 50, at=0)

    assert [accepts(0.01), accepts(0.9)] == [True, False]


def test_it_bids_nearly_as_well_as_if_it_saw_the_costs():
    log = log_of(lognormal, [1000] * 8)
    assert ratios(log, 100, auction)[4:].mean() > ratios(log, 100)[4:].mean() - 0.03


def test_the_cost_of_a_lost_auction_is_ignored():
    def telling(allocator, reward, cost, at):
        allocator.settle(won := allocator.bid(reward, at=at) >= cost[0], cost[0])
        return won

    log, fresh = log_of(lognormal, [100] * 3), ha.Allocator(ha.Learned(10))
    told, untold = (play(fresh.next_episode(), log, call)[1][-1] for call in (telling, auction))
    assert told.to_dict() == untold.to_dict()


def test_a_first_episode_comes_close_to_the_best_worst_ratio():
    window, budget = (200, 800), 250
    rewards = np.random.default_rng(0).random((window[1], 12))
    earned = np.zeros(window[1])
    for run in rewards.T.tolist():
        allocator = ha.Allocator(ha.Learned(budget, window))
        earned += np.cumsum([reward * allocator.offer(reward, 1.0) for reward in run])
    worst = (earned / ha.hindsight_by_horizon(rewards, budget).sum(axis=1))[window[0] - 1 :].min()
    assert worst > 0.97 * 0.878  # gamma(F), for uniform rewards


@pytest.mark.parametrize("size", [150, 1500])
def test_with_nothing_known_it_neither_hoards_nor_squanders(size):
    assert ratios(log_of(lognormal, [size], clock=False), 80)[0] > 0.6


def test_a_first_episode_follows_the_clock_from_its_first_request():
    log = log_of(lognormal, [3000])
    assert ratios(replace(log, at=0.4 + 0.6 * log.at), 200)[0] > 0.9


def test_an_allocator_started_in_mid_episode_does_not_take_it_for_a_quiet_one():
    past, today = log_of(lognormal, [600] * 8), log_of(lognormal, [300], seed=1)
    allocator = ha.Allocator(ha.Learned(40, history=past))
    assert allocator.next_episode().bid(1.0, at=0.5) < 2  # a price of 0 would bid all 40
    play(allocator, replace(today, at=0.5 + today.at / 2))
    assert allocator.reward > 0.9 * ha.hindsight_bound(today.rewards, today.costs, 40)


@pytest.mark.parametrize("clock", [True, False])
def test_an_outage_does_not_spoil_the_episodes_after_it(clock):
    usual = ratios(log_of(lognormal, [800] * 13, clock), 100)[-3:]
    after = ratios(log_of(lognormal, [800] * 10 + [1] + [800] * 3, clock), 100)[-3:]
    assert after.min() > usual.min() - 0.03


def test_requests_stamped_in_a_neighbouring_period_do_no_harm():
    log = log_of(lognormal, [400] * 8)
    at = log.at.copy()
    at[log.starts[:-1]], at[log.starts[1:] - 1] = 0.999, 0.001
    assert ratios(replace(log, at=at), 50)[3:].mean() > ratios(log, 50)[3:].mean() - 0.02


@pytest.mark.parametrize("first", [1e-300, 1e-110, 1e160, 1e300])
def test_a_freak_first_reward_does_no_lasting_harm(first):
    log = log_of(lognormal, [300] * 4)
    freak = replace(log, rewards=np.append(first, log.rewards[1:]))
    assert ratios(freak, 60)[1:] == pytest.approx(ratios(log, 60)[1:], abs=0.03)


@pytest.mark.parametrize("clock", [True, False])
@pytest.mark.parametrize("stub", [1, 3])
def test_a_few_trial_requests_do_not_pass_for_a_usual_episode(stub, clock):
    """At most the cost of the requests that show up the stub is wasted, and only once."""
    log = log_of(lognormal, [stub, 5000, 5000], clock)
    at = log.at[stub:] if clock else None
    without = ha.Log(log.rewards[stub:], log.costs[stub:], log.starts[1:] - stub, ["", ""], at=at)
    (_, first, second), usual = ratios(log, 1000), ratios(without, 1000)
    assert first > usual[0] * (1 - without.costs[: 50 * stub].sum() / 1000)
    assert second == pytest.approx(usual[1], abs=0.01)


def test_compiled_code_recovers_from_a_stub_and_a_freak_in_the_same_way():
    log = log_of(lognormal, [1, 300, 300])
    log.rewards[0] = 1e-300
    run = ha.Allocator(ha.Learned(60))._live_state()
    earned = feed.replay(run, feed.LogArrays.of(log), compiled=True)
    assert earned.tolist() == [a.reward for a in play(ha.Allocator(ha.Learned(60)), log)[1]]


def test_auctions_lost_for_want_of_money_do_not_pass_for_cheap_ones():
    log, today = log_of(lognormal, [300] * 5), log_of(lognormal, [300], seed=1)
    usual = play(ha.Allocator(ha.Learned(60)), log, auction)[1][-1].next_episode()
    broke = usual.next_episode()
    broke.charge(60)
    after = play(broke, log_of(lognormal, [300], seed=2), auction)[1][-1].next_episode()
    earned = [play(allocator, today, auction)[1][0].reward for allocator in (after, usual)]
    assert earned[0] == pytest.approx(earned[1], rel=0.03)


def test_it_starts_afresh_once_its_whole_sample_has_expired():
    allocator = ha.Allocator(ha.Learned(5, history=log_of(lognormal, [20])))
    for _ in range(70):
        allocator.charge(5)
        auction(allocator, 1.0, [1.0], 0.5)
        allocator = allocator.next_episode()
    allocator = ha.Allocator.from_dict(allocator.to_dict())
    assert allocator.bid(1.0) == ha.Allocator(ha.Learned(5)).bid(1.0)


def test_options_are_priced_by_how_their_use_responds():
    """Spending x earns sqrt(x), so it is best to spend evenly."""
    allocator = ha.Allocator(ha.Learned(50))
    for _ in range(6):
        allocator = allocator.next_episode()
        for step in range(100):
            allocator.decide(ha.PowerReward(0.5, limit=20), at=step / 100)
    assert allocator.reward > 0.97 * 100 * 0.5**0.5


def test_it_shares_requests_between_resources_that_stand_in_for_each_other():
    rng, allocator = np.random.default_rng(0), ha.Allocator(ha.Learned([20, 80]))
    for _ in range(6):
        allocator, rewards = allocator.next_episode(), rng.lognormal([0.5, 0], 0.5, (200, 2))
        for step, pair in enumerate(rewards):
            allocator.decide(ha.ChooseOne(pair, [{0: 1}, {1: 1}]), at=step / 200)
    seats = rewards.repeat([20, 80], axis=1)
    assert allocator.reward > 0.93 * seats[optimize.linear_sum_assignment(-seats)].sum()


def test_deciding_an_accept_reject_request_is_an_offer():
    def decide(allocator, reward, cost, at):
        return allocator.decide(ha.AcceptReject(reward, cost), at)

    log = log_of(lognormal, [80] * 4)
    assert np.array_equal(ratios(log, 10, decide), ratios(log, 10))


@pytest.mark.parametrize("call", [offer, auction])
@pytest.mark.parametrize(("per_reward", "per_cost"), [(100, 0.001), (1e-120, 1e150)])
def test_units_do_not_matter(per_reward, per_cost, call):
    log = log_of(lognormal, [90, 150, 60, 120])
    other = replace(log, rewards=log.rewards * per_reward, costs=log.costs * per_cost)
    taken, _ = play(ha.Allocator(ha.Learned(20 * per_cost)), other, call)
    assert taken == play(ha.Allocator(ha.Learned(20)), log, call)[0]


@pytest.mark.parametrize("clock", [True, False])
def test_a_history_teaches_what_living_through_it_would(clock):
    past, today = log_of(lognormal, [50, 90, 70], clock), log_of(lognormal, [80], clock, seed=1)
    lived = play(ha.Allocator(ha.Learned(15)), past)[1][-1].next_episode()
    warmed = ha.Allocator(ha.Learned(15, history=past))
    assert (warmed.spent, warmed.steps, warmed.reward) == ((0,), 0, 0)
    assert warmed.to_dict()["pricer"] == lived.to_dict()["pricer"]
    assert play(warmed, today)[0] == play(lived, today)[0]


def test_a_replay_takes_it_alone_or_in_an_allocator():
    log = log_of(lognormal, [50, 90, 70])
    policies = {"alone": ha.Learned(15), "live": ha.Allocator(ha.Learned(15))}
    for ratio in ha.compare_policies(log, 15, policies=policies).ratios().values():
        assert ratio == pytest.approx(ratios(log, 15))


@pytest.mark.parametrize(("change", "spent"), [("charge", 60), ("top_up", 140)])
def test_it_paces_what_is_left_after_the_money_changes(change, spent):
    allocator = ha.Allocator(ha.Learned(100, history=log_of(lognormal, [1000] * 6)))
    getattr(allocator, change)(40)
    log = log_of(lognormal, [1000], seed=1)
    taken = np.array(play(allocator, log)[0]) * log.costs[:, 0]
    assert [taken[:500].sum(), taken[500:].sum()] == pytest.approx([spent / 2] * 2, rel=0.2)
    assert allocator.next_episode(budget=7).next_episode().budget == (7,)


def test_a_refund_after_the_money_ran_out_is_paced():
    allocator = ha.Allocator(ha.Learned(600, history=log_of(lognormal, [3000] * 6)))
    allocator.charge(600)
    log = log_of(lognormal, [3000], seed=1)
    for step, (reward, cost) in enumerate(zip(log.rewards[:1100], log.costs, strict=False)):
        if step == 1000:
            allocator.refund(200)
        allocator.offer(reward, cost, at=step / 3000)
    assert 0 < allocator.spent[0] - 400 < 25  # an even pace spends 10


def any_call(allocator, rng):
    """Make one random call, with amounts from tiny to huge. Return the allocator and the answer."""
    reward, cost = rng.choice([0, 1e-300, 0.1, 1, 1, 2, 5, 1e300], 2) * rng.choice(
        [1, rng.random()]
    )
    at, kind = rng.choice([None, 0, 1, rng.random()]), rng.integers(20)
    if kind == 0:
        return allocator.next_episode(budget=rng.choice([1e-9, 10, 30, 1e200])), None
    if kind == 1:
        allocator.charge(min(cost, 1))
    elif kind == 2:
        allocator.refund(allocator.spent[0] / 2)
    elif kind == 3:
        allocator.top_up(min(cost, 5))
    elif kind < 6:
        return allocator, [t.amount for t in allocator.open_bids([reward, cost], at=at)]
    elif kind < 11 and allocator.tickets:
        ticket = allocator.tickets[0]
        allocator.settle(kind % 2, ticket.amount / 2, ticket=ticket)
    elif kind < 13:
        return allocator, allocator.decide(ha.ChooseOne([reward, 2], [cost, 1]), at)
    return allocator, allocator.offer(reward, cost, at)


@given(seeds)
@settings(max_examples=25)
def test_after_any_calls_a_reloaded_allocator_decides_the_same(seed):
    kept = reloaded = ha.Allocator(ha.Learned(10, (5, 30) if seed % 2 else None))
    one, other = np.random.default_rng(seed), np.random.default_rng(seed)
    for step in range(150):
        if step % 10 == 0:
            text = json.dumps(reloaded.to_dict(), allow_nan=False)
            reloaded = pickle.loads(pickle.dumps(ha.Allocator.from_dict(json.loads(text))))
        (kept, answer), (reloaded, same) = any_call(kept, one), any_call(reloaded, other)
        assert answer == same
    assert kept.to_dict() == reloaded.to_dict()


def test_the_first_saved_format_opens_whole():
    path = ROOT / "tests" / "data" / "allocator_v2_learned.json"
    assert holds(json.loads(json.dumps(ha.Allocator.load(path).to_dict())), path)


def test_a_damaged_state_is_refused():
    saved = play(ha.Allocator(ha.Learned(5)), log_of(lognormal, [9, 9]))[1][-1].to_dict()
    state = saved["pricer"]
    damaged = [state | {key: bad} for key in state if key != "noted" for bad in (-2, [[1]], "x")]
    damaged += [state | {"mark": 128}, state | {"size": 0}, state | {"episode": 0}]
    damaged += [state | {"sample": np.add(state["sample"], 5).tolist()}]
    damaged += [state | {"sample": np.multiply(state["sample"], [[1], [-1], [1], [1], [1]])}]
    damaged += [state | {"counts": np.subtract(state["counts"], 1)}, state | {"steps": 2**60}]
    damaged += [state | {"steps": 2}, state | {"levels": [4096, 4096]}]
    damaged += [
        state | {"counts": np.add(state["counts"], 99 * np.eye(2, memory.TIME_BINS + 1, 5))}
    ]
    for pricer in damaged:
        with pytest.raises((ValueError, TypeError, KeyError)):  # `load` makes each a ValueError
            ha.Allocator.from_dict(saved | {"pricer": pricer})


def test_the_state_stays_bounded():
    def size_after(sizes):
        ended = play(ha.Allocator(ha.Learned(50)), log_of(lognormal, sizes))[1]
        return len(pickle.dumps(ended[-1]))

    assert size_after([3] * 300) < 1.05 * size_after([3] * 70)
    assert size_after([40_000]) < 1.1 * size_after([5_000])


def test_a_compiled_replay_frees_what_its_plans_allocate():
    log, schedule = log_of(lognormal, [500] * 10), own_schedule(ha.Learned(50))

    def replay():
        run = PolicyState.of(ha.Learned(50), schedule)
        run.start()
        feed.replay(run, feed.LogArrays.of(log), compiled=True)

    replay()  # compiles
    tracemalloc.start()
    replay()
    kept = tracemalloc.get_traced_memory()[0]
    tracemalloc.stop()
    assert kept < 2e6  # the plans allocate about ten times that


def test_threads_can_share_it():
    allocator, costs = ha.Allocator(ha.Learned(30)), np.random.default_rng(0).random(2000)
    with ThreadPoolExecutor(4) as pool:
        taken = list(pool.map(lambda cost: allocator.offer(1, cost), costs))
    assert allocator.steps == 2000
    assert 0 < sum(map(Fraction, costs[taken])) <= allocator.spent[0] <= 30


@pytest.mark.parametrize(
    ("call", "message"),
    [
        (lambda: ha.Learned(0), "budget must be positive"),
        (lambda: ha.Learned(1, (5, 2)), "reversed"),
        (lambda: ha.Learned(1, period="fortnight"), "period must be minute"),
        (lambda: ha.Learned(1, period="day", timezone="Paris"), "must name a zone"),
        (lambda: ha.Learned(1, timezone="Europe/Paris"), "needs a period"),
        (lambda: ha.Learned(1, history="past.csv"), "must be a Log"),
        (lambda: ha.Learned([1, 1], history=log_of(lognormal, [3])), "1 cost column"),
        (lambda: ha.Allocator(ha.Learned(1), ha.Adaptive()), "pass it alone"),
        (lambda: ha.Allocator(ha.plan(2, (1, 2)), ha.Learned(1)), "has the budget"),
        (lambda: ha.Allocator(ha.Learned(1)).next_episode(ha.plan(1, (1, 2))), "its own plans"),
        (lambda: ha.Allocator(ha.Learned(1)).offer(1, 1, pd.Timestamp(0)), "only with a period"),
    ],
)
def test_bad_settings_say_why(call, message):
    with pytest.raises(ValueError, match=message):
        call()


def curve_of(rewards, costs):
    """The curve of a sample whose entries count alike."""
    traced, weights = np.zeros_like(memory.Stock(1).curve), np.full(len(costs), 1 / len(costs))
    curve.trace(
        rewards, costs, costs, weights, curve.by_efficiency(rewards, costs), 1.0, 1e9, traced
    )
    return traced


@given(seeds)
@settings(max_examples=10)
def test_the_curve_against_the_hindsight_lp(seed):
    rewards, costs = np.random.default_rng(seed).lognormal(0, 2, (2, 60))
    for spent, gain in curve_of(rewards, costs)[[memory.COST, memory.GAIN], 1::7].T:
        assert 60 * gain == pytest.approx(ha.hindsight_bound(rewards, costs, 60 * spent), rel=1e-4)


@given(seeds)
@settings(max_examples=10)
def test_the_worst_case_plan_against_the_exact_one(seed):
    rewards, costs = np.random.default_rng(seed).lognormal(0, 0.7, (2, 300))
    table = np.zeros(memory.POINTS)
    rate = worst_case.best_worst(curve_of(rewards, costs), 400.0, 3000.0, 0, 1, 200.0, 200.0, table)
    exact = ha.plan(200, (400, 3000), requests=(rewards, costs))
    assert rate == pytest.approx(exact.targets[0, 0], rel=0.01)


def test_the_hedge_against_a_search_over_spending():
    """Uniform rewards at unit cost earn F(u) = u - u^2 / 2 for spending u a request."""
    counts, budget, table = np.repeat([1e6, 3e6], 8), 8e5, np.zeros(memory.POINTS)
    traced = curve_of(np.linspace(0, 1, 4000), np.ones(4000))
    scenarios = np.array([counts, np.full(16, 1 / 16)])
    rate = hedge.hedge(traced, scenarios, False, 0, 0.0, budget, budget, table)

    def earns(steps, spent):
        return spent - spent**2 / steps / 2

    first = np.linspace(0, budget, 10_001)
    short = earns(1e6, first) / earns(1e6, budget)
    long = (earns(1e6, first) + earns(2e6, budget - first)) / earns(3e6, budget)
    careless = np.argmax(short + long)
    weights = np.exp(-hedge._CAUTION * np.array([short[careless], long[careless]]))
    assert rate == pytest.approx(first[np.argmax(weights @ [short, long])] / 1e6, rel=0.01)


def test_the_scenarios_match_the_horizons_that_have_been_seen():
    truth = stats.lognorm(0.5, scale=40)
    sizes = truth.ppf((np.arange(60) * 0.618034 + 0.3) % 1).astype(int)
    state = ha.Allocator(ha.Learned(5, history=log_of(lognormal, sizes, False))).to_dict()["pricer"]
    known = np.array(state["counts"]), np.array(state["levels"]), 60, 0
    for steps in (0, 40):
        scenarios = volume.forecast(*known, steps, 0.0, 0.0)
        assert scenarios[volume.CHANCE].sum() == pytest.approx(1)
        expected = truth.isf(truth.sf(steps) / 2) - steps
        assert volume.median(scenarios) == pytest.approx(expected, rel=0.2)
