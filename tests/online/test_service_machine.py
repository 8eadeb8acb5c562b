"""A whole service as a state machine, against a plain ledger for each period of its own clock."""

import json
import pickle
from collections import Counter
from contextlib import suppress
from datetime import UTC, timedelta
from zoneinfo import ZoneInfo

import pytest
from hypothesis import settings
from hypothesis import strategies as st
from hypothesis.stateful import (
    RuleBasedStateMachine,
    initialize,
    invariant,
    precondition,
    rule,
    run_state_machine_as_test,
)
from plain_service import MINUTES, NIGHTS, ctrl_c, period_around

import horizon_alloc as ha

BUDGET = 32
#: How far a stamp is from the service's clock, in periods.
ERRORS = st.sampled_from([0, 0, 0, -0.01, -0.3, -1, -2.5, -400, 0.01, 0.3, 1, 2.5, 400])


class Service(RuleBasedStateMachine):
    """It looks at `period_end` before each request. Every amount is whole, so sums are exact.

    Its `style` is how it renews: it says what time it is, or it calls `next_episode()` while the
    period is over, or once if the period is over.
    """

    def __init__(self, style):
        super().__init__()
        self.style, self.requests, self.tickets = style, 0, []
        self.ledger, self.blind = Counter(), Counter()

    @initialize(
        night=st.sampled_from(NIGHTS), period=st.sampled_from(list(MINUTES)), lead=st.integers(0, 9)
    )
    def start(self, night, period, lead):
        self.calendar, self.length = (*night, period), timedelta(minutes=MINUTES[period])
        self.instant = night[1] - lead / 4 * self.length
        learned = ha.Learned(BUDGET, period=period, timezone=night[0])
        self.begin(ha.Allocator(learned, **self.says()), doubtful=False)

    def begin(self, allocator, doubtful):
        self.allocator, self.doubtful = allocator, doubtful
        self.own, self.errors, self.moved = 0, [], False

    def now(self, error=0):
        return (self.instant + error * self.length).astimezone(ZoneInfo(self.calendar[0]))

    def says(self):
        return {"now": self.now()} if self.style == "now" else {}

    def period(self):
        return period_around(self.instant, *self.calendar)

    def is_due(self):
        return self.allocator.period_end and self.now() >= self.allocator.period_end

    @rule()
    def renew_if_due(self):
        while self.style != "if" and self.is_due():
            self.renew()

    def renew(self):
        doubtful = (len(self.errors) == 1 or self.moved) if self.errors else self.doubtful
        self.begin(self.allocator.next_episode(**self.says()), doubtful)

    def request(self, error, call):
        """Make a call that returns how much it has committed, and enter that in the ledger."""
        if self.is_due():
            self.renew()
            self.renew_if_due()
        self.requests += 1
        end = self.allocator.period_end
        amount = call(self.requests**2.0, self.now(error))  # rewards rise, so most are wanted
        self.errors.append(error)
        self.moved = end != self.allocator.period_end
        self.enter(amount)
        if len(self.errors) == 1 and self.is_due():
            # Only its stamp said which period this request was in, and the stamp was wrong.
            self.blind[self.period()] += amount
        self.instant += self.length / 500

    def enter(self, amount):
        self.ledger[self.period()] += amount
        self.own += amount

    @rule(periods=st.sampled_from([0.1, 0.3, 0.5, 1, 1.1, 3]))
    def wait(self, periods):
        if self.instant < self.calendar[1] + timedelta(days=30):
            self.instant += periods * self.length

    @rule(error=ERRORS, count=st.sampled_from([1, 2, 3, 40]), cost=st.sampled_from([1.0, 5.0]))
    def offer(self, error, count, cost):
        for _ in range(count):
            self.request(error, lambda value, at: cost * self.allocator.offer(value, cost, at=at))

    @rule(error=ERRORS)
    def open_a_ticket(self, error):
        def call(value, at):
            ticket = self.allocator.open_bid(1e6 * value, max_bid=2, at=at)
            if ticket.amount < 2:
                self.allocator.settle(False, ticket=ticket)
                return 0
            self.tickets.append((self.allocator, ticket.id, self.period()))
            return 2

        self.request(error, call)

    @precondition(lambda self: self.tickets)
    @rule(paid=st.integers(0, 2), after=st.integers(0, 30))
    def settle_the_oldest(self, paid, after):
        allocator, number, period = self.tickets.pop(0)
        with suppress(KeyboardInterrupt), ctrl_c(after):
            allocator.settle(paid > 0, paid, ticket=number)
        if number in [ticket.id for ticket in allocator.tickets]:
            allocator.settle(paid > 0, paid, ticket=number)
        self.ledger[period] -= 2 - paid
        self.own -= (2 - paid) * (allocator is self.allocator)

    @precondition(lambda self: len(self.errors) > 1 and not self.is_due())
    @rule()
    def charge(self):
        if self.allocator.remaining[0] >= 3:
            self.allocator.charge(3)
            self.enter(3)

    @rule(pickled=st.booleans())
    def restart(self, pickled):
        old, saved = self.allocator, json.dumps(self.allocator.to_dict(), allow_nan=False)
        new = pickle.loads(pickle.dumps(old)) if pickled else old.from_dict(json.loads(saved))
        assert (json.dumps(new.to_dict()), new.period_end) == (saved, old.period_end)
        self.tickets = [(new if owner is old else owner, *rest) for owner, *rest in self.tickets]
        self.allocator = new

    @precondition(lambda self: len(self.errors) > 1 and not self.is_due())
    @rule(after=st.integers(0, 40))
    def interrupt_and_restart(self, after):
        """A request that is cut short may have been paid for, but it is never half paid for."""

        def call(value, at):
            (before,) = self.allocator.spent
            with suppress(KeyboardInterrupt), ctrl_c(after):
                self.allocator.offer(value, 1.0, at=at)
            self.restart(pickled=False)
            assert self.allocator.spent[0] - before in (0, 1)
            return self.allocator.spent[0] - before

        moved = self.moved
        self.request(0, call)
        self.errors.pop()  # the allocator may not have seen the stamp
        self.moved |= moved

    @invariant()
    def no_period_is_funded_twice(self):
        for period, spent in self.ledger.items():
            assert spent - self.blind[period] <= BUDGET
        assert self.style != "now" or not self.blind

    @invariant()
    def no_renewal_is_put_off(self):
        """Unless the service does not say the time, and most stamps of the episode were early."""
        early = sum(error > 0 for error in self.errors)
        if self.style == "now" or not early or 2 * early < len(self.errors):
            end = self.allocator.period_end
            assert end is None or end.astimezone(UTC) <= self.period()[1]

    @invariant()
    def the_books_balance(self):
        """An episode has its whole budget, unless the last one's period was in doubt."""
        (spent,), (held,) = self.allocator.spent, self.allocator.held
        assert held == 2 * sum(owner is self.allocator for owner, *_ in self.tickets)
        assert self.allocator.remaining == (max(BUDGET - spent - held, 0),)
        if self.style == "now" or not self.doubtful:
            assert spent + held == self.own
        assert spent + held >= self.own


@pytest.mark.filterwarnings("ignore:a request came after", "ignore:the requests' times")
@pytest.mark.filterwarnings("ignore:the last episode")
@pytest.mark.parametrize("style", ["now", "while", "if"])
def test_a_service(style):
    run_state_machine_as_test(lambda: Service(style), settings=settings(stateful_step_count=25))
