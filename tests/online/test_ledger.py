import json
import math
import pickle
import sys
from concurrent.futures import ThreadPoolExecutor
from fractions import Fraction
from random import Random

import numpy as np
import pytest
from hypothesis import given, settings
from support import seeds

import horizon_alloc as ha
from horizon_alloc.online.ledger import add_up

every_rule = pytest.mark.parametrize(
    "rule", [ha.Adaptive(), ha.Euclidean(0.1, 0.5), ha.Entropy(0.1), ha.Euclidean(1e-9)], ids=repr
)
SLACK = Fraction(1, 10**12)  # for a few hundred roundings of amounts below 10


def bidder(**options):
    """Its price stays at 2, so it bids half of each value."""
    return ha.Allocator(ha.plan(10, (5, 20)), ha.Euclidean(1e-300, 2.0), **options)


@given(seeds)
def test_sums_are_rounded_up_to_the_nearest_float(seed):
    random = Random(seed)
    for _ in range(200):
        scale = random.randint(-1074, 1020)
        a, b = (
            math.ldexp(random.choice([1, -1]) * random.choice([1, 1 + random.random()]), power)
            for power in (scale, scale - random.randrange(70))
        )
        total, exact = add_up(a, b), Fraction(a) + Fraction(b)
        assert total >= exact
        assert math.nextafter(total, -math.inf) < exact or abs(total) < 1e-306


class Books:
    """The ledger in exact fractions. Each method makes one random call, and records it."""

    def __init__(self, rule, seed):
        self.random = Random(seed)
        self.allocator = ha.Allocator(ha.plan(3.7, (20, 80)), rule)
        self.budget, self.spent, self.tickets, self.steps = Fraction(3.7), Fraction(0), [], 0
        self.charged = False

    def amount(self):
        return self.random.choice([0.0, 0.1, 0.3, self.random.random()])

    def free(self):
        return self.budget - self.spent - sum(Fraction(t.amount) for t in self.tickets)

    def offer(self):
        reward, cost, (price,) = self.amount() * 9, self.amount(), self.allocator.prices
        taken = self.allocator.offer(reward, cost)
        if taken:
            assert cost <= self.free() + (SLACK if cost == 0 else 0)
        elif price and reward > price * cost:
            assert cost > self.free() - SLACK
        self.spent, self.steps = self.spent + taken * Fraction(cost), self.steps + 1

    def open(self):
        values = [self.amount() for _ in range(self.random.randrange(4))]
        for ticket in self.allocator.open_bids(values):
            assert 0 <= ticket.amount <= max(self.free(), 0)
            self.tickets.append(ticket)

    def outcome(self, bid):
        won, cost = self.random.random() < 0.6, bid * self.random.choice([1, self.amount()])
        self.spent, self.steps = self.spent + won * Fraction(cost), self.steps + 1
        return won, cost

    def settle(self):
        if self.tickets:
            ticket = self.tickets.pop(self.random.randrange(len(self.tickets)))
            self.allocator.settle(*self.outcome(ticket.amount), ticket=ticket)

    def bid(self):
        bid = self.allocator.bid(self.amount())
        assert 0 <= bid <= max(self.free(), 0)
        self.random.choice([self.settle, self.reload])()
        self.allocator.settle(*self.outcome(bid))

    def charge(self):
        cost = self.amount()
        self.allocator.charge(cost)
        self.spent += Fraction(cost)
        self.charged |= self.free() < SLACK

    def refund(self):
        if (cost := self.amount()) <= self.spent:
            self.allocator.refund(cost)
            self.spent -= Fraction(cost)
        elif cost > self.spent + SLACK:
            self.refused("cannot refund", self.allocator.refund, cost)

    def top_up(self):
        cut_all = -self.allocator.remaining[0] if self.spent > 0.01 else 0.0
        amount = self.random.choice([self.amount(), -self.amount() / 2, cut_all])
        if amount < 0 and -amount > self.free() + SLACK:
            self.refused("cannot cut", self.allocator.top_up, amount)
        elif amount >= 0 or amount == cut_all or -amount < self.free() - SLACK:
            self.allocator.top_up(amount)
            assert abs(Fraction(self.allocator.budget[0]) - self.budget - Fraction(amount)) < SLACK
            self.budget = Fraction(self.allocator.budget[0])

    def refused(self, message, call, amount):
        before = self.allocator.to_dict()
        with pytest.raises(ValueError, match=message):
            call(amount)
        assert self.allocator.to_dict() == before

    def reload(self):
        old = self.allocator
        self.allocator = self.random.choice(
            [
                lambda: ha.Allocator.from_dict(json.loads(json.dumps(old.to_dict()))),
                lambda: pickle.loads(pickle.dumps(old)),
            ]
        )()
        for view in ("prices", "remaining", "held", "tickets"):
            assert getattr(self.allocator, view) == getattr(old, view)

    def check(self):
        views = (self.allocator.spent, self.allocator.held, self.allocator.remaining)
        spent, held, remaining = (Fraction(amount) for (amount,) in views)
        assert self.spent <= spent < self.spent + SLACK
        assert held == float(sum(Fraction(ticket.amount) for ticket in self.tickets))
        assert self.free() - SLACK < remaining <= max(self.free(), 0)
        assert self.charged or (self.free() >= 0 and float(spent) + float(held) <= self.budget)
        assert (self.allocator.tickets, self.allocator.steps) == (tuple(self.tickets), self.steps)


@every_rule
@pytest.mark.parametrize("charges", [False, True])
@given(seeds)
@settings(max_examples=25)
def test_any_mix_of_calls_against_exact_fractions(rule, charges, seed):
    books = Books(rule, seed)
    calls = [books.offer, books.open, books.settle] * 2 + [books.charge] * charges
    calls += [books.bid, books.refund, books.top_up, books.reload]
    for _ in range(120):
        books.random.choice(calls)()
        books.check()


@every_rule
@given(seeds)
@settings(max_examples=10)
def test_reloading_changes_no_later_decision(rule, seed):
    steady, reloaded = Books(rule, seed), Books(rule, seed)
    for name in Random(seed).choices(["offer", "open", "settle", "charge", "top_up"], k=80):
        reloaded.allocator = ha.Allocator.from_dict(reloaded.allocator.to_dict())
        for books in (steady, reloaded):
            getattr(books, name)()
        assert reloaded.allocator.to_dict() == steady.allocator.to_dict()


@every_rule
def test_one_ticket_at_a_time_is_plain_bidding(rule):
    plain, ticketed = (ha.Allocator(ha.plan(7.3, (30, 90)), rule) for _ in range(2))
    for value, price in np.random.default_rng(0).random((200, 2)).tolist():
        bid, ticket = plain.bid(value), ticketed.open_bid(value)
        assert ticket.amount == bid
        plain.settle(bid >= price, price)
        ticketed.settle(bid >= price, price, ticket=ticket.id)
    assert (plain.prices, plain.spent) == (ticketed.prices, ticketed.spent)


def test_held_money_cannot_be_spent_or_cut():
    allocator = bidder()
    first, second, third = allocator.open_bids([12, 6, 6])
    assert (first.amount, second.amount, third.amount) == (6, 3, 1)
    assert not allocator.offer(99, 0.5)
    with pytest.raises(ValueError, match=r"only 0\.0 is neither spent nor held"):
        allocator.top_up(-1)
    allocator.settle(False, ticket=second)
    assert allocator.offer(99, 2)
    assert allocator.bid(99) == 1
    with pytest.raises(ValueError, match="cannot cut"):
        allocator.top_up(-0.5)


def test_a_ticket_is_settled_once_and_only_where_it_was_opened():
    allocator, twin = bidder(), bidder()
    ticket, foreign = allocator.open_bid(4), twin.open_bid(4)
    tomorrow = allocator.next_episode()
    assert tomorrow.open_bid(4).id != ticket.id
    for owner, arguments, message in [
        (allocator, {"ticket": foreign}, "not open here"),
        (tomorrow, {"ticket": ticket}, "not open here"),
        (allocator, {"ticket": "one"}, "ticket's id"),
        (allocator, {}, "no bid to settle"),
        (allocator, {"ticket": ticket, "cost": 2.5}, "exceeds the bid"),
    ]:
        with pytest.raises(ValueError, match=message):
            owner.settle(**{"won": True, "cost": 1} | arguments)
    allocator.settle(True, 1, ticket=ticket)
    with pytest.raises(ValueError, match="already settled"):
        allocator.settle(True, 1, ticket=ticket)
    assert (allocator.spent, allocator.held, allocator.reward) == ((1,), (0,), 4)


def test_a_fresh_batch_has_one_price_and_a_bad_one_opens_nothing():
    allocator = ha.Allocator(ha.plan(1000, (5000, 10_000)))
    with pytest.raises(ValueError, match="value"):
        allocator.open_bids([1.0, np.nan])
    assert allocator.tickets == ()
    tickets = allocator.open_bids(np.array([1.0, 0.0, 4.0]))
    assert [4 * ticket.amount / tickets[2].amount for ticket in tickets] == pytest.approx([1, 0, 4])


def test_after_a_charge_past_the_budget_nothing_is_taken_but_open_wins_are_paid():
    allocator = bidder()
    ticket = allocator.open_bid(4)
    allocator.charge(11)
    assert not allocator.offer(99, 0)
    assert allocator.decide(ha.ChooseOne([99, 1], [1, 0])) is None
    assert allocator.open_bid(99).amount == 0
    allocator.settle(True, 2, ticket=ticket)
    assert (allocator.spent, allocator.remaining) == ((13,), (0,))
    allocator.refund(4)
    assert allocator.offer(99, 1)


@pytest.mark.parametrize("call", ["charge", "refund", "top_up"])
@pytest.mark.parametrize("bad", [[1, np.nan], [1, np.inf], [1, -99], [1, "1"], [1, 1.7e308], 1])
def test_bad_amounts_change_nothing(call, bad):
    allocator = ha.Allocator(ha.plan([5, 1e308], (5, 20)))
    allocator.charge([2, 1e308])
    before = allocator.to_dict()
    with pytest.raises(ValueError, match=r"cost|top-up|refund|cut|too large"):
        getattr(allocator, call)(bad)
    assert allocator.to_dict() == before


@every_rule
@pytest.mark.filterwarnings("error")
def test_a_top_up_of_any_size_leaves_a_sound_state(rule):
    allocator = ha.Allocator(ha.plan(1e-9, (3, 9)), rule)
    for amount in (1e308, -9.9e307, 5e-324):
        allocator.offer(1, 1e-10)
        allocator.top_up(amount)
        allocator.settle(True, 0, ticket=allocator.open_bid(1e308))
    assert allocator.offer(1e308, 1e-10)
    json.dumps(allocator.to_dict(), allow_nan=False)


def test_the_budget_cannot_be_cut_to_nothing():
    with pytest.raises(ValueError, match="charge what remains"):
        bidder().top_up(-10)


def test_assigning_to_the_budget_raises():
    with pytest.raises(AttributeError, match="top_up"):
        bidder().budget = 20


@pytest.mark.parametrize(
    "rule", [ha.Adaptive(), ha.Adaptive(carry=False), ha.Euclidean(0.02, 0.8)], ids=repr
)
@pytest.mark.parametrize("amount", [1000, -300])
def test_what_is_left_after_a_top_up_is_spread_over_the_rest_of_the_plan(rule, amount):
    allocator, spent = ha.Allocator(ha.plan(1000, (8000, 8000)), rule), []
    for quarter, rewards in enumerate(np.random.default_rng(0).random((4, 2000)).tolist()):
        if quarter == 2:
            prices = allocator.prices
            allocator.top_up(amount)
            assert allocator.prices == pytest.approx(prices)
        spent.append(sum(allocator.offer(reward, 1) for reward in rewards))
    assert spent[2:] == pytest.approx([(500 + amount) / 2] * 2, rel=0.15)


@pytest.mark.parametrize("rule", [ha.Adaptive(carry=False), ha.Euclidean(0.03, 0.5)], ids=repr)
def test_a_charge_that_is_refunded_leaves_no_trace_in_a_top_up(rule):
    charged, plain = (ha.Allocator(ha.plan(300, (1000, 1000)), rule) for _ in range(2))
    for step, reward in enumerate(np.random.default_rng(0).random(1000)):
        if step == 500:
            charged.charge(140)
            charged.top_up(1)
            charged.refund(140)
            plain.top_up(1)
        assert charged.offer(reward, 1) == plain.offer(reward, 1)
    assert charged.spent[0] > 280


def test_a_ticket_opened_after_the_rollover_cannot_be_settled_in_the_next_episode():
    today = bidder()
    tomorrow = today.next_episode()
    late, _ = today.open_bid(1), tomorrow.open_bid(2)
    with pytest.raises(ValueError, match="not open here"):
        tomorrow.settle(False, ticket=late.id)


def test_a_top_up_after_the_plan_has_ended_is_spent():
    allocator = ha.Allocator(ha.plan(20, (50, 100)))
    rewards = np.random.default_rng(0).random(600).tolist()
    assert sum(allocator.offer(reward, 1) for reward in rewards[:200]) >= 19
    allocator.top_up(50)
    assert sum(allocator.offer(reward, 1) for reward in rewards[200:]) >= 25


@pytest.mark.parametrize("resources", [2, 40])
def test_a_new_plan_keeps_the_prices(resources):
    rng, budgets = np.random.default_rng(0), np.arange(20.0, 20 + resources)
    allocator = ha.Allocator(first_plan := ha.plan(budgets, (100, 300)))
    for _ in range(200):
        allocator.offer(rng.random(), rng.random(resources))
    larger = ha.plan(budgets**2, (1000, 2000))
    tomorrow = allocator.next_episode(larger)
    assert tomorrow.prices == pytest.approx(allocator.next_episode().prices)
    assert min(tomorrow.prices) > 0
    assert tomorrow.remaining == tomorrow.next_episode().budget == tuple(budgets**2)
    assert tomorrow.to_dict()["schedule"] == ha.Allocator(larger).to_dict()["schedule"]
    doubled = allocator.next_episode(budget=2 * budgets).to_dict()
    assert doubled["budget"] == (2 * budgets).tolist()
    assert doubled["schedule"]["targets"][0] == pytest.approx(2 * first_plan.target(1))
    with pytest.raises(ValueError, match="new plan has 1 resource"):
        allocator.next_episode(ha.plan(1, (1, 2)))


@pytest.fixture
def in_threads():
    def run(work):
        with ThreadPoolExecutor(4) as pool:
            return list(pool.map(work, range(4)))

    usual = sys.getswitchinterval()
    sys.setswitchinterval(1e-6)
    yield run
    sys.setswitchinterval(usual)


def test_threads_take_exactly_the_budget(in_threads):
    allocator = ha.Allocator(ha.plan(20_000, (20_000, 20_000)), ha.Euclidean(1e-12))
    taken = in_threads(lambda _: sum(allocator.offer(1.0, 1.0) for _ in range(8000)))
    assert (sum(taken), allocator.spent, allocator.steps) == (20_000, (20_000,), 32_000)


def test_threads_can_mix_every_call(in_threads, tmp_path):
    allocator = ha.Allocator(ha.plan(3000, (3000, 3000)), ha.Euclidean(1e-300, 1.0))

    def work(_):
        paid = 0
        for turn in range(600):
            ticket = allocator.open_bid(2)
            allocator.top_up(1)
            paid += allocator.offer(9, 1) + allocator.decide(ha.AcceptReject(9, 1))
            allocator.settle(True, ticket.amount, ticket=ticket)
            paid += ticket.amount
            if turn % 200 == 199:
                allocator.save(tmp_path / "state.json")
        return paid

    assert sum(in_threads(work)) == allocator.spent[0] <= allocator.budget[0] == 5400
    assert ha.Allocator.load(tmp_path / "state.json").to_dict() == allocator.to_dict()
