import json
import math
from fractions import Fraction

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from support import seeds

import horizon_alloc as ha


class Halving:
    """A user's own rule."""

    def start(self, resources):
        return [1.0] * resources

    def update(self, prices, subgradient):
        return [p * 2 if g < 0 else p / 2 for p, g in zip(prices, subgradient, strict=True)]


every_rule = pytest.mark.parametrize(
    "rule",
    [ha.Adaptive(), ha.Euclidean(0.1, 0.5), ha.Entropy(0.1), Halving()],
    ids=lambda rule: type(rule).__name__,
)
amounts = st.sampled_from([0.0, 0.1, 5e-324, 1e308]) | st.floats(0, 3) | st.floats(0, 1e308)


def stream(seed, steps=300, resources=1):
    rng = np.random.default_rng(seed)
    costs = rng.lognormal(0, 1, (steps, resources))
    return costs.mean(axis=1) * rng.lognormal(0, 0.7, steps), costs


def decisions(allocator, rewards, costs):
    return [allocator.offer(reward, cost) for reward, cost in zip(rewards, costs, strict=True)]


@pytest.mark.parametrize("entropy", [False, True])
@given(seeds)
@settings(max_examples=15)
def test_algorithm1_as_printed_on_any_sequence(entropy, seed):
    rewards, costs = stream(seed, 80, 2)
    targets = np.random.default_rng(seed).random((60, 2)) / 8
    budget = targets.sum(axis=0)
    allocator = ha.Allocator(
        targets, (ha.Entropy if entropy else ha.Euclidean)(0.05, 0.2), budget=budget
    )
    mu, left, blocked = np.full(2, 0.2), budget.copy(), 0
    for t, (reward, cost) in enumerate(zip(rewards, costs, strict=True)):
        wanted = reward - mu @ cost > 0
        taken = wanted and (cost <= left).all()
        left, blocked = left - taken * cost, blocked + (wanted and not taken)
        g = (targets[t] if t < 60 else 0) - wanted * cost
        mu = mu * np.exp(-0.05 * g) if entropy else np.maximum(mu - 0.05 * g, 0)
        assert allocator.decide(ha.AcceptReject(reward, cost)) == taken
        assert allocator.prices == pytest.approx(mu)
    assert blocked


@every_rule
@given(st.lists(st.tuples(amounts, amounts, amounts), max_size=40))
def test_never_overspends_on_wild_input(rule, requests):
    allocator, taken = ha.Allocator(ha.plan([1.0, 0.7], (3, 10)), rule), []
    for reward, *cost in requests:
        taken += [cost] * allocator.offer(reward, cost)
        assert all(0 <= price < math.inf for price in allocator.prices)
    for column, budget in zip(zip(*taken, [0, 0], strict=True), [1.0, 0.7], strict=True):
        assert sum(map(Fraction, column)) <= budget
        assert sum(column) <= budget
    json.dumps(allocator.next_episode().to_dict(), allow_nan=False)
    json.dumps(allocator.to_dict(), allow_nan=False)


@every_rule
@given(st.lists(st.tuples(amounts, st.floats(0, 1), st.booleans()), max_size=40))
def test_bids_never_exceed_what_remains(rule, auctions):
    allocator, paid = ha.Allocator(ha.plan(0.3, (3, 10)), rule), Fraction(0)
    for value, fraction, won in auctions:
        bid = allocator.bid(value)
        assert 0 <= Fraction(bid) <= Fraction(0.3) - paid
        allocator.settle(won, bid * fraction)
        paid += won * Fraction(bid * fraction)


@every_rule
@pytest.mark.parametrize(
    "bad",
    [
        (math.nan, 1.0),
        (1.0, math.nan),
        (-1.0, 1.0),
        (1.0, -1),
        (math.inf, 1),
        ("1", 1),
        (1, [1, 1]),
        (1, None),
    ],
)
def test_bad_input_changes_nothing(rule, bad):
    allocator = ha.Allocator(ha.plan(30, (100, 300)), rule)
    decisions(allocator, *stream(0, 20))
    before = allocator.to_dict()
    with pytest.raises(ValueError, match=r"reward|cost"):
        allocator.offer(*bad)
    assert allocator.to_dict() == before


def test_auctions_must_be_settled_in_turn_and_within_the_bid():
    allocator = ha.Allocator(ha.plan(30, (100, 300)))
    with pytest.raises(ValueError, match="no bid"):
        allocator.settle(False)
    bid = allocator.bid(2.0)
    before = allocator.to_dict()
    for misuse, message in [
        (lambda: allocator.bid(1.0), "still open"),
        (lambda: allocator.offer(1.0, 1.0), "still open"),
        (lambda: allocator.settle(True, bid * 1.01), "exceeds the bid"),
        (lambda: allocator.settle(True), "cost of a won auction"),
        (lambda: allocator.settle(0.4), "True or False"),
    ]:
        with pytest.raises(ValueError, match=message):
            misuse()
        assert allocator.to_dict() == before
    restored = ha.Allocator.from_dict(before)
    restored.settle(True, bid)
    assert restored.spent == (bid,)


@every_rule
@pytest.mark.parametrize("pause", [0, 1, 57, 250])
def test_a_restored_allocator_makes_the_same_decisions(rule, pause, tmp_path):
    rewards, costs = stream(1, resources=2)
    allocator = ha.Allocator(ha.plan([40, 60], (50, 200)), rule)
    decisions(allocator, rewards[:pause], costs[:pause])
    allocator.save(tmp_path / "state.json")
    restored = ha.Allocator.load(
        tmp_path / "state.json", rule if isinstance(rule, Halving) else None
    )
    for pair in [(allocator, restored), (allocator.next_episode(), restored.next_episode())]:
        first, second = (decisions(one, rewards[pause:], costs[pause:]) for one in pair)
        assert first == second
        assert pair[0].to_dict() == pair[1].to_dict()


@given(seeds, st.lists(st.floats(-9, 9), min_size=3, max_size=3))
@settings(max_examples=25)
def test_the_default_rule_has_no_units(seed, exponents):
    def two_episodes(money, units):
        allocator = ha.Allocator(ha.plan(np.array([40, 90]) * units, (100, 400)))
        rewards, costs = stream(seed, resources=2)
        first = decisions(allocator, rewards * money, costs * units)
        return first + decisions(allocator.next_episode(), rewards * money, costs * units)

    scales = 10.0 ** np.array(exponents)
    plain = two_episodes(1, np.ones(2))
    assert two_episodes(scales[0], scales[1:]) == plain
    assert 0 < sum(plain) < len(plain)


@pytest.mark.parametrize("where", [0, 1, 500])
@pytest.mark.parametrize(
    "outlier", [(1e15, 1.0), (1e-15, 1.0), (1.0, 1e15), (1.0, 1e-15), (1.0, 199.0), (5.0, 0.0)]
)
def test_one_outlier_barely_hurts_the_default_rule(where, outlier):
    rewards, costs = stream(2, 2000)

    def earned(insert):
        allocator = ha.Allocator(ha.plan(200, (1000, 3000)))
        before = decisions(allocator, rewards[:where], costs[:where])
        if insert:
            allocator.offer(*outlier)
        return rewards[before + decisions(allocator, rewards[where:], costs[where:])].sum()

    assert earned(True) >= 0.85 * earned(False)


@pytest.mark.parametrize("where", [0, 1, 300])
def test_a_huge_reward_is_taken_wherever_it_comes(where):
    rewards, costs = stream(2, 400)
    rewards[where], costs[where] = 1e9, 2.0
    assert decisions(ha.Allocator(ha.plan(200, (1000, 3000))), rewards, costs)[where]


def test_free_requests_are_taken_and_leftovers_are_spent_past_tau2():
    allocator = ha.Allocator(ha.plan(50, (10, 20)))
    assert not any(allocator.offer(0.0, 1.0) for _ in range(30))
    assert allocator.offer(1e-9, 0.0)
    assert sum(decisions(allocator, *stream(3))) > 10


def test_bidding_earns_about_as_much_as_seeing_the_cost_first():
    rewards, costs = stream(4, 3000)
    seeing, bidding = (ha.Allocator(ha.plan(300, (2000, 6000))) for _ in range(2))
    decisions(seeing, rewards, costs)
    for value, price in zip(rewards, costs[:, 0], strict=True):
        bidding.settle(bidding.bid(value) >= price, price)
    assert bidding.reward >= 0.95 * seeing.reward


@every_rule
def test_offer_and_decide_agree(rule):
    rewards, costs = stream(5, resources=2)
    one, other = (ha.Allocator(ha.plan([40, 60], (100, 400)), rule) for _ in range(2))
    requests = map(ha.AcceptReject, rewards, costs)
    assert decisions(one, rewards, costs) == [other.decide(request) for request in requests]


@given(seeds)
def test_best_responses_against_brute_force(seed):
    rng = np.random.default_rng(seed)
    rewards, costs, prices = rng.random(4), rng.random((4, 2)), rng.random(2) * 2
    surplus = rewards - costs @ prices
    choice = ha.ChooseOne(rewards, costs).best_response(prices)
    assert choice.action == (surplus.argmax() if surplus.max() > 0 else None)

    r, grid = rng.uniform(0.05, 0.95), np.linspace(0, 2, 2001)
    _, reward, (cost,) = ha.PowerReward(r, 2).best_response(prices[:1])
    assert cost <= 2
    assert reward - prices[0] * cost >= (grid**r - prices[0] * grid).max() - 1e-12


@pytest.mark.parametrize("r", [0.2, 0.5, 0.8])
@pytest.mark.parametrize("horizon", [200, 400, 800])
def test_the_default_rule_reaches_the_guarantee_on_divisible_requests(r, horizon):
    found = ha.plan(100, (200, 800))
    allocator = ha.Allocator(found)
    for _ in range(horizon):
        allocator.decide(ha.PowerReward(r, 10))
    assert allocator.reward >= found.competitiveness * 100**r * horizon ** (1 - r)


def test_constants_of_the_papers_experiment():
    constants = ha.regret_constants(
        500, (400, 1600), ha.Euclidean(1, 0.5), max_reward=1, max_cost=1, max_target=1.25
    )
    assert (constants.c1, constants.c2, constants.c3) == pytest.approx((3.2, 2.53125, 3.645))
    assert constants.step == pytest.approx(0.03)
    kappa = 0.25
    printed = 3.2 / (kappa * 400) + 2 * math.sqrt(4 * 2.53125 * 3.645) / (kappa * 20)
    assert constants.epsilon(kappa) == pytest.approx(printed)
    remark2 = 3.2 / (kappa * 400) + 2 * (2.53125 + 3.645) / (kappa * 20)
    assert constants.simple_epsilon(kappa) == pytest.approx(remark2)


@pytest.mark.parametrize(
    ("rule", "actions"), [(None, [0, 1, 1, 1]), (ha.Euclidean(0.1), [0, None, None, None])]
)
def test_only_the_default_rule_falls_back_on_an_option_that_fits(rule, actions):
    allocator = ha.Allocator(ha.plan([1, 1], (4, 4)), rule)
    requests = [ha.ChooseOne([r, 0.1], [[0.6, 0], [0, 0]]) for r in (9, 900, 900, 900)]
    assert list(map(allocator.decide, requests)) == actions


@pytest.mark.parametrize("resources", [3, 40])
@given(seeds)
@settings(max_examples=10)
def test_the_default_rule_takes_the_best_option_that_fits(resources, seed):
    rng = np.random.default_rng(seed)
    allocator = ha.Allocator(ha.plan(rng.integers(3, 9, resources), (30, 60)))
    allocator.offer(1, np.ones(resources))
    for _ in range(100):
        rewards = rng.lognormal(0, 2, 5)
        costs = rng.integers(1, 4, (5, resources)) * (rng.random((5, resources)) < 2 / resources)
        fitting = (costs <= allocator.remaining).all(axis=1)
        surplus = np.where(fitting, rewards - costs @ allocator.prices, 0)
        best = surplus.argmax() if surplus.max() > 0 else None
        assert allocator.decide(ha.ChooseOne(rewards, costs)) == best


def test_a_subclass_of_choose_one_keeps_its_own_response():
    class NeverTheLast(ha.ChooseOne):
        def best_response(self, prices):
            return ha.ChooseOne(self.rewards[:-1], self.costs[:-1]).best_response(prices)

    assert ha.Allocator(ha.plan(1, (1, 1))).decide(NeverTheLast([9, 1], [1.5, 0])) is None


@pytest.mark.parametrize("resources", [3, 30])
@given(seeds)
@settings(max_examples=10)
def test_every_form_of_costs_gives_the_same_choice(resources, seed):
    rng = np.random.default_rng(seed)
    costs = rng.random((4, resources)) * (rng.random((4, resources)) < 0.3)
    rewards, prices = rng.random(4), rng.random(resources) / resources
    sparse = [{j: row[j] for j in row.nonzero()[0][::-1]} for row in costs]
    best = (rewards - costs @ prices).argmax()
    for form in (costs, list(costs), costs.tolist(), list(map(tuple, costs)), sparse):
        choice = ha.ChooseOne(rewards, form).best_response(prices)
        if choice.action is not None:
            assert choice == (best, rewards[best], costs[best].tolist())
        assert (choice.action is None) == (rewards[best] <= costs[best] @ prices)


@pytest.mark.parametrize(
    "cost",
    [
        *([bad] + [0.0] * 29 for bad in (None, "", "1", math.nan, -1, [], np.ones(2))),
        np.full(30, np.inf),
        [1.0] * 29,
        {30: 1},
        {-1: 1},
        {"a": 1},
    ],
)
def test_a_bad_cost_among_many_is_refused(cost):
    with pytest.raises(ValueError, match="cost"):
        ha.ChooseOne([1], [cost]).best_response([0.0] * 30)


@pytest.mark.parametrize("win_at", [None, 0.0, 0.1, 60.0, 99.0])
def test_a_dry_spell_bids_at_most_a_tenth_of_the_budget_or_twice_what_a_win_cost(win_at):
    allocator, bids = ha.Allocator(ha.plan(1000, (5000, 10_000))), []
    for step in range(12_000):
        bids.append(allocator.bid(1.0))
        won = win_at is not None and not allocator.reward and bids[-1] >= win_at
        allocator.settle(won, win_at)
        if step == 11_000:
            allocator = allocator.next_episode()
    assert bids[0] < max(bids) <= max(100, 2 * (win_at or 0) + 1e-9)


def test_the_ceiling_spares_a_valuable_request_and_a_short_plan():
    allocator = ha.Allocator(ha.plan(1000, (5000, 10_000)))
    allocator.settle(True, allocator.bid(1.0))
    assert allocator.bid(5000.0) > 500
    short = ha.Allocator(ha.plan(10, (5, 10)))
    for _ in range(5):
        short.settle(short.bid(1.0) >= 7, 7)
    assert short.spent == (7,)


def test_max_bid_limits_every_kind_of_bid_and_is_kept():
    allocator = ha.Allocator(ha.plan(100, (5, 20)), ha.Euclidean(1e-300, 1.0), max_bid=5)
    allocator = ha.Allocator.from_dict(allocator.next_episode().to_dict())
    assert [ticket.amount for ticket in allocator.open_bids([3, 9])] == [3, 5]
    assert [allocator.open_bid(9, max_bid=limit).amount for limit in (2, 7)] == [2, 5]
    allocator.max_bid = None
    assert allocator.bid(9, max_bid=7) == 7
    with pytest.raises(ValueError, match="max_bid must be positive"):
        allocator.max_bid = 0


@pytest.mark.parametrize("sigma", [None, 1])
@pytest.mark.parametrize("rule", ["euclidean", None, ha.Euclidean, ha.Adaptive(), ha.Policy()])
def test_regret_constants_need_a_rule_with_a_divergence(rule, sigma):
    with pytest.raises(ValueError, match="start and divergence methods"):
        ha.regret_constants(5, (4, 8), rule, max_reward=1, max_cost=1, max_target=1, sigma=sigma)
