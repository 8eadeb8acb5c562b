"""The only owner of money: what is spent, held for open bids, refunded and topped up.

Every rounding goes against the spender, so the exact sum of the costs taken fits the budget.
"""

import secrets
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from math import fsum, inf, ulp

from horizon_alloc._checks import as_whole
from horizon_alloc._jit import inlined
from horizon_alloc.planning.inputs import as_budget

_OVER_HALF_A_DIGIT, _TINIEST = 2.0**-53 + 2.0**-105, 5e-324


@dataclass(slots=True)
class Account:
    """The money of one resource. Only this module changes the first three fields."""

    budget: float
    spent: float = 0.0
    reserved: float = 0.0  # for open tickets; budget - reserved is never rounded
    cost: float = 0.0  # of the request at hand

    @property
    def remaining(self) -> float:
        """B_t: what is neither spent nor held, rounded down."""
        return remaining(self)


@inlined
def add_up(a: float, b: float) -> float:
    """Return a + b, rounded up.

    Adding just over half of the last binary digit moves a float to the next. Unlike `nextafter`,
    that compiles with no branch or call. Near 1e-307 it may move two floats up, which is safe.
    """
    total = a + b
    rounded_down = (total - a < b) | (total - b < a)
    return total + (abs(total) * _OVER_HALF_A_DIGIT + _TINIEST) if rounded_down else total


@inlined
def covers(account: Account, cost: float) -> bool:
    """Can the account pay this much, beside what it has spent and holds?"""
    limit = account.budget - account.reserved
    if account.spent + cost == limit:  # only here can rounding hide an excess
        return add_up(account.spent, cost) <= limit
    return account.spent + cost < limit


@inlined
def fits(accounts: Sequence[Account]) -> bool:
    """b_t(x) <= B_t, for the request at hand."""
    for account in accounts:  # noqa: SIM110 (numba cannot compile a generator)
        if not covers(account, account.cost):
            return False
    return True


@inlined
def spend(accounts: Sequence[Account]) -> None:
    """B_{t+1} = B_t - b_t(x_t), for the request at hand."""
    for account in accounts:
        account.spent = add_up(account.spent, account.cost)


@inlined
def clear(accounts: Sequence[Account]) -> None:
    """Begin an episode with nothing spent or held."""
    for account in accounts:
        account.spent = account.reserved = 0.0


def covers_all(accounts: Sequence[Account], usage: Mapping[int, float]) -> bool:
    """Can each account that is named pay its amount?"""
    for j, amount in usage.items():  # noqa: SIM110 (a generator takes twice as long)
        if not covers(accounts[j], amount):
            return False
    return True


def remaining(account: Account) -> float:
    """Return the most that the account covers, or 0 if it is overdrawn."""
    left = -add_up(account.spent, account.reserved - account.budget)
    return left if left > 0.0 else 0.0


def biddable(account: Account) -> float:
    """Return what remains, less room for rounding up the costs of the bids that are open."""
    left = remaining(account)
    return left - left % ulp(account.budget) if account.reserved else left


def charge(accounts: Sequence[Account], amounts: Sequence[float]) -> None:
    """Record money that is already spent, whether or not it fits."""
    totals = [add_up(a.spent, amount) for a, amount in zip(accounts, amounts, strict=True)]
    if inf in totals:
        raise ValueError("the charge is too large to add to what is spent")
    set_spent(accounts, totals)


def refund(accounts: Sequence[Account], amounts: Sequence[float]) -> None:
    """Give back money that was spent."""
    pairs = list(zip(accounts, amounts, strict=True))
    for account, amount in pairs:
        if amount > account.spent:
            raise ValueError(f"cannot refund {amount!r}: only {account.spent!r} is spent")
    set_spent(accounts, [add_up(account.spent, -amount) for account, amount in pairs])


def top_up(accounts: Sequence[Account], amounts: Sequence[float], promised: float) -> None:
    """Raise or cut the budgets. A cut must leave what is spent, held, or `promised` by a bid."""
    budgets = []
    for account, amount in zip(accounts, amounts, strict=True):
        if amount < 0 and add_up(promised, -amount) > remaining(account):
            free = max(remaining(account) - promised, 0.0)
            raise ValueError(
                f"cannot cut the budget by {-amount!r}: only {free!r} is neither spent nor held"
            )
        if account.budget + amount == 0:
            raise ValueError("cannot cut the budget to 0; to stop spending, charge what remains")
        if account.budget + amount == inf:
            raise ValueError("the amount is too large to add to the budget")
        committed = add_up(add_up(account.spent, promised), account.reserved) if amount < 0 else 0.0
        budgets.append(max(min(committed, account.budget), -add_up(-account.budget, -amount)))
    set_budget(accounts, as_budget(budgets).tolist())


def set_spent(accounts: Sequence[Account], totals: Sequence[float]) -> None:
    for account, total in zip(accounts, totals, strict=True):
        account.spent = total


def set_budget(accounts: Sequence[Account], budgets: Sequence[float]) -> None:
    for account, budget in zip(accounts, budgets, strict=True):
        account.budget = budget


@dataclass(frozen=True)
class Ticket:
    """An open bid, from `Allocator.open_bid`. Pass it, or its id, to `settle`.

    Attributes:
        id: its number, which the allocator and its later episodes do not use again.
        value: what winning earns.
        amount: the bid. The allocator holds this much back until the ticket is settled.

    Examples:
        >>> import horizon_alloc as ha
        >>> bidder = ha.Allocator(ha.plan(10, (5, 20)), ha.Euclidean(step=0.1, initial=2.0))
        >>> bidder.open_bid(3.0)
        Ticket(id=1, value=3.0, amount=1.5)
    """

    id: int
    value: float
    amount: float
    _issuer: int | None = field(default=None, repr=False, compare=False)  # None once reloaded


@dataclass
class OpenBid:
    """A bid that a later episode has been charged for in full, and what it cost once settled."""

    amount: float
    paid: float | None = None


class Holds:
    """The open tickets on one account.

    Each reserves its amount rounded up to the budget's last binary digit. Such amounts add and
    subtract exactly, so any order of settling leaves no residue, and every win can be paid.
    """

    def __init__(self, account: Account, issued: int = 0, tickets: Sequence[Ticket] = ()) -> None:
        self._account, self._issuer = account, secrets.randbits(62)
        self.issued, self.tickets = issued, {ticket.id: ticket for ticket in tickets}
        self.recount()

    def total(self) -> float:
        """Return the sum of the open bids."""
        return fsum(ticket.amount for ticket in self.tickets.values())

    def open(self, value: float, bid: float) -> Ticket:
        """Hold the bid, or as much of it as remains."""
        self.issued += 1
        amount = min(bid, biddable(self._account))
        ticket = Ticket(self.issued, value, amount, self._issuer)
        self._account.reserved += self._reserve(ticket)
        self.tickets[ticket.id] = ticket  # no call comes between these two, and so no Ctrl-C can
        return ticket

    def find(self, given: Ticket | int) -> Ticket:
        """Return the open ticket that was given, itself or by its id."""
        number = given.id if isinstance(given, Ticket) else as_whole(given, "a ticket's id")
        ticket = self.tickets.get(number)
        if ticket and isinstance(given, Ticket):
            issuers = {ticket._issuer, given._issuer} - {None}
            ticket = ticket if ticket == given and len(issuers) < 2 else None
        if ticket is None:
            raise ValueError(
                f"ticket {number} is not open here: it is already settled, or it belongs to "
                "another allocator or episode"
            )
        return ticket

    def close(self, ticket: Ticket) -> None:
        """Release what a ticket holds."""
        self._account.reserved -= self._reserve(ticket)
        del self.tickets[ticket.id]  # as in `open`

    def recount(self) -> None:
        """Reserve for every ticket afresh, as a new budget requires."""
        self._account.reserved = fsum(map(self._reserve, self.tickets.values()))

    def _reserve(self, ticket: Ticket) -> float:
        digit = ulp(self._account.budget)
        excess = ticket.amount % digit
        return ticket.amount - excess + digit if excess else ticket.amount
