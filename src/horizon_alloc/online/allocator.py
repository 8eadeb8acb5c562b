"""The live allocator: it checks its input, takes the lock, and hands the work to the step."""

import json
from math import inf
from threading import Lock, RLock
from typing import Any, Self

import numpy as np
from numpy.typing import ArrayLike

from horizon_alloc import _files
from horizon_alloc.online import ledger, state
from horizon_alloc.online.adaptive import Adaptive
from horizon_alloc.online.amounts import as_amount, as_cost, as_entries, as_usage
from horizon_alloc.online.clock import Time, as_seconds, is_datetime
from horizon_alloc.online.learned.settings import Learned, calendar_of, schedule_of
from horizon_alloc.online.ledger import Ticket
from horizon_alloc.online.policy import attributes_of
from horizon_alloc.online.requests import Request
from horizon_alloc.online.run import Rule, Run
from horizon_alloc.online.schedule import Schedule
from horizon_alloc.online.state import State
from horizon_alloc.planning.inputs import as_level, as_number, as_positive
from horizon_alloc.planning.result import Plan

_IDS_KEPT = 10**9  # for tickets that an allocator opens after its next episode has been made


class Allocator:
    """Spend a budget on requests as they arrive, steering prices to track a plan.

    What it spends and holds never exceeds the budget, unless you `charge` it more. A call with bad
    input changes nothing. Past the end of the plan it keeps deciding, with what is left. Threads
    may share it.

    Every call that decides or bids can be told the time, for a `Policy` that uses it: `at` is the
    share of the episode's time that has gone, and `time` is a datetime or a number.

    Args:
        plan: a Plan, or any target consumption sequence with a row per step.
        rule: `Adaptive()` by default. `Euclidean` and `Entropy` make this Algorithm 1 as printed,
            and so does any `MirrorRule` of your own. It can also be a `Policy`.
        budget: only with a bare sequence.
        max_bid: the most to bid in any one auction.

    >>> from horizon_alloc import Euclidean, plan
    >>> allocator = Allocator(plan(budget=3, window=(4, 8)), Euclidean(step=0.1, initial=0.5))
    >>> [allocator.offer(reward, cost=1) for reward in (0.9, 0.2, 0.7, 0.8, 0.9)]
    [True, False, True, True, False]
    """

    def __init__(
        self,
        plan: Plan | Learned | ArrayLike,
        rule: Rule | None = None,
        *,
        budget: ArrayLike | None = None,
        max_bid: float | None = None,
    ) -> None:
        if isinstance(plan, Learned):
            if rule is not None or budget is not None:
                raise ValueError(
                    "Learned has its own budget and sets its own prices: pass it alone"
                )
            rule, schedule = plan, schedule_of(plan)
        else:
            rule, schedule = Adaptive() if rule is None else rule, Schedule.of(plan, budget)
        run = Run.of(rule, schedule)
        run.start()
        self._begin(State.of(rule, run, max_bid))

    def _begin(self, begun: State) -> Self:
        # These names are mangled, so that a subclass can have a `_lock` or a `_state` of its own.
        self.__state, self.__run = begun, begun.run
        self.__resources = resources = begun.run.resources
        self.__only = resources[0] if len(resources) == 1 else None
        self.__calendar = calendar_of(begun.rule)
        self.__lock = RLock()  # a user's request or rule may read the allocator while it decides
        self.__saving = Lock()  # so that a slow save cannot overwrite a later one
        return self

    @property
    def budget(self) -> tuple[float, ...]:
        """This episode's budget per resource, with its top-ups."""
        with self.__lock:
            return tuple(resource.budget for resource in self.__resources)

    @budget.setter
    def budget(self, _: object) -> None:
        raise AttributeError("budget cannot be assigned: use top_up(amount) or next_episode(plan)")

    @property
    def spent(self) -> tuple[float, ...]:
        """The consumption so far per resource, rounded up."""
        with self.__lock:
            return tuple(resource.spent for resource in self.__resources)

    @property
    def held(self) -> tuple[float, ...]:
        """The sum of the open tickets' amounts, per resource."""
        with self.__lock:
            return (self.__state.holds.total(),) + (0.0,) * (len(self.__resources) - 1)

    @property
    def remaining(self) -> tuple[float, ...]:
        """B_t: what is neither spent nor held, per resource, rounded down and at least 0."""
        with self.__lock:
            return tuple(map(ledger.remaining, self.__resources))

    @property
    def prices(self) -> tuple[float, ...]:
        """mu_t, per resource. The default rule has none, shown as 0, until it sees a reward."""
        with self.__lock:
            return tuple(self.__run.prices())

    @property
    def tickets(self) -> tuple[Ticket, ...]:
        """The open tickets, oldest first."""
        with self.__lock:
            return tuple(self.__state.holds.tickets.values())

    @property
    def steps(self) -> int:
        """The requests decided so far. An auction counts once it is settled."""
        return self.__run.now.step - 1

    @steps.setter
    def steps(self, steps: int) -> None:
        with self.__lock:
            self.__run.seek(state.as_count(steps, "steps"))

    @property
    def reward(self) -> float:
        """What the requests taken so far have earned."""
        return self.__run.now.earned

    @reward.setter
    def reward(self, reward: float) -> None:
        with self.__lock:
            self.__run.now.earned = as_number(reward, "reward")

    @property
    def max_bid(self) -> float | None:
        """The most to bid in any one auction, or None. It can be assigned."""
        return self.__state.max_bid

    @max_bid.setter
    def max_bid(self, max_bid: float | None) -> None:
        self.__state.max_bid = state.as_max_bid(max_bid)

    def offer(
        self, reward: float, cost: ArrayLike, at: Time | None = None, time: Time | None = None
    ) -> bool:
        """Accept or reject a request, given its reward and its cost per resource."""
        if type(reward) is not float or not 0.0 <= reward < inf:
            reward = as_amount(reward, "reward")
        run, only, lock = self.__run, self.__only, self.__lock
        lock.acquire()  # quicker than a with statement
        try:
            if type(cost) is float and 0.0 <= cost < inf and only is not None:
                only.cost = cost
            else:
                run.set_cost(as_usage(cost, len(self.__resources)))
            policy, now, resources, schedule = run.arguments
            if self.__state.auction or time is not None:
                self._receive(at, time)
            elif type(at) is float and 0.0 <= at <= 1.0:
                now.at = at
            elif at is not None:
                self._receive(at, time)
            now.reward, advance = reward, run.advance
            return advance(policy, now, resources, schedule, True)
        finally:
            lock.release()

    def decide(self, request: Request, at: Time | None = None, time: Time | None = None) -> Any:
        """Return the action taken on any request, or its `no_action` if the budget blocks it.

        If the best option of a `ChooseOne` does not fit, the default rule takes the best one that
        does. The paper's rules take nothing, as Algorithm 1 says.
        """
        if not hasattr(request, "best_response"):
            raise ValueError(f"{request!r} is not a Request; offer takes a reward and a cost")
        with self.__lock:
            now = self.__run.now
            before = now.at, now.time
            self._receive(at, time)
            try:
                return self.__run.decide(request)
            except Exception:  # a request shows its faults only when it responds
                now.at, now.time = before
                raise

    def bid(
        self,
        value: float,
        *,
        max_bid: float | None = None,
        at: Time | None = None,
        time: Time | None = None,
    ) -> float:
        """Return the bid for a second-price auction: value / price, and at most what remains.

        Call `settle` with the outcome before the next request, or use `open_bid` for auctions that
        overlap. Bidding needs a single resource. First-price auctions are not supported.

        Args:
            value: what winning earns.
            max_bid: a limit for this auction, beside the allocator's own.
        """
        value = as_amount(value, "value")
        with self.__lock:
            bid = self.__run.bid(value, self._prepare_bids(value, max_bid, at, time))
            self.__state.auction = value, bid
            return bid

    def open_bid(
        self,
        value: float,
        *,
        max_bid: float | None = None,
        at: Time | None = None,
        time: Time | None = None,
    ) -> Ticket:
        """Bid as `bid` does, and hold the amount until `settle(won, cost, ticket=ticket)`.

        Any number of tickets may be open, and they may be settled in any order.

        >>> from horizon_alloc import Euclidean, plan
        >>> bidder = Allocator(plan(10, (5, 20)), Euclidean(step=0.1, initial=2.0))
        >>> first, second = bidder.open_bid(8.0), bidder.open_bid(6.0)
        >>> bidder.settle(True, 1.0, ticket=second)
        >>> bidder.spent, bidder.held, bidder.remaining
        ((1.0,), (4.0,), (5.0,))
        """
        return self.open_bids([value], max_bid=max_bid, at=at, time=time)[0]

    def open_bids(
        self,
        values: ArrayLike,
        *,
        max_bid: float | None = None,
        at: Time | None = None,
        time: Time | None = None,
    ) -> list[Ticket]:
        """Open a ticket for each value, all at one price. If money is short, the first come first.

        >>> from horizon_alloc import Euclidean, plan
        >>> bidder = Allocator(plan(10, (5, 20)), Euclidean(step=0.1, initial=2.0))
        >>> [ticket.amount for ticket in bidder.open_bids([8, 6, 9])]
        [4.0, 3.0, 3.0]
        """
        checked = [as_amount(value, "value") for value in as_entries(values)]
        with self.__lock:
            limit = self._prepare_bids(max(checked, default=0.0), max_bid, at, time)
            bids = [self.__run.bid(value, limit) for value in checked]
            return list(map(self.__state.holds.open, checked, bids))

    def _prepare_bids(
        self, highest: float, max_bid: float | None, at: Time | None, time: Time | None
    ) -> float:
        """Have the price set for values up to the highest, and return the limit on each bid."""
        if self.__only is None:
            raise ValueError(
                f"bidding needs one resource, and the plan has {len(self.__resources)}"
            )
        limit = ledger.biddable(self.__only)
        for given in (self.__state.max_bid, max_bid):
            if given is not None:
                limit = min(limit, as_positive(given, "max_bid"))
        self._receive(at, time)
        self.__run.quote(highest, bidding=True)
        return limit

    def _receive(self, at: Time | None, time: Time | None) -> None:
        """Check that a new request may come, and note its time."""
        if self.__state.auction:
            raise ValueError(
                "the last bid is still open: call settle(won, cost) first, or use open_bid for "
                "auctions that overlap"
            )
        if at is None and time is None:
            return
        now, calendar = self.__run.now, self.__calendar
        if is_datetime(at):
            if calendar is None or time is not None:
                raise ValueError(
                    "at can be a datetime only in place of time, and only with a period, as in "
                    'Learned(budget, period="day"); otherwise it is a share from 0 to 1'
                )
            at, time = None, at
        if calendar and time is not None:
            time = calendar.seconds(time)
            at = calendar.share(time) if at is None else at
        now.at, now.time = (
            now.at if at is None else as_level(at, "at"),
            now.time if time is None else as_seconds(time),
        )

    def settle(
        self, won: bool, cost: float | None = None, *, ticket: Ticket | int | None = None
    ) -> None:
        """Record how an auction ended and, for a win, the price paid.

        Args:
            won: whether the bid won.
            cost: the price paid, which is at most the bid. It is ignored after a loss.
            ticket: an open ticket or its id. Without one, this settles the last plain `bid`.
        """
        with self.__lock:
            found = None if ticket is None else self.__state.holds.find(ticket)
            auction = (found.value, found.amount) if found else self.__state.auction
            if not auction:
                raise ValueError("there is no bid to settle: call bid(value), or pass ticket=...")
            if won not in (True, False):
                raise ValueError(f"won must be True or False, not {won!r}")
            value, bid = auction
            paid = as_amount(cost, "the cost of a won auction") if won else None
            if paid and paid > bid:
                raise ValueError(f"the cost {paid!r} exceeds the bid {bid!r}")
            self.__run.settle(value, paid)
            if found:
                self.__state.holds.close(found)
            else:
                self.__state.auction = None

    def charge(self, cost: ArrayLike) -> None:
        """Record money, per resource, that was really spent elsewhere or late.

        It is recorded even past the budget. Nothing more is then taken, until a refund or a top-up
        makes room.

        >>> from horizon_alloc import plan
        >>> allocator = Allocator(plan(10, (5, 20)))
        >>> allocator.charge(12)
        >>> allocator.spent, allocator.remaining, allocator.offer(100, 0.1)
        ((12.0,), (0.0,), False)
        """
        with self.__lock:
            ledger.charge(self.__resources, as_cost(cost, len(self.__resources)))

    def refund(self, cost: ArrayLike) -> None:
        """Give back money, per resource, up to what is spent. The reward stays as it is.

        >>> from horizon_alloc import plan
        >>> allocator = Allocator(plan(10, (5, 20)))
        >>> allocator.charge(4)
        >>> allocator.refund(3)
        >>> allocator.remaining
        (9.0,)
        """
        with self.__lock:
            ledger.refund(self.__resources, as_cost(cost, len(self.__resources)))

    def top_up(self, amount: ArrayLike) -> None:
        """Add an amount per resource to this episode's budget; a negative one cuts it.

        The amount is spread over the rest of the plan, in the plan's proportions. A cut cannot
        take what is spent or held.

        >>> from horizon_alloc import plan
        >>> allocator = Allocator(plan(10, (5, 20)))
        >>> allocator.top_up(5)
        >>> allocator.budget, allocator.next_episode().budget
        ((15.0,), (10.0,))
        """
        given = as_entries(amount, len(self.__resources), "a top-up")
        amounts = [as_number(entry, "a top-up") for entry in given]
        with self.__lock:
            auction = self.__state.auction
            self.__run.top_up(amounts, promised=auction[1] if auction else 0.0)
            self.__state.holds.recount()

    def next_episode(
        self, plan: Plan | ArrayLike | None = None, *, budget: ArrayLike | None = None
    ) -> Self:
        """Return an allocator with the plan's full budget. Settle open bids on this one.

        The default rule keeps the prices that it has learned. The paper's rules start from mu_1.

        Args:
            plan: a new plan for the same resources, in place of the present one.
            budget: a new budget for the present plan, or the budget of a bare sequence.
        """
        schedule = self.__run.schedule
        if plan is not None:
            if isinstance(plan, Learned) or isinstance(self.__state.rule, Learned):
                raise ValueError("Learned makes its own plans; next_episode takes only budget=...")
            schedule = Schedule.of(plan, budget)
        elif budget is not None:
            schedule = schedule.with_budget(budget)
        with self.__lock:
            old = self.__state
            issued = old.holds.issued + _IDS_KEPT
            new = State.of(old.rule, old.run.next_episode(schedule), old.max_bid, issued)
        return object.__new__(type(self))._begin(new)

    def to_dict(self) -> dict[str, Any]:
        """Return the whole state in its saved format."""
        with self.__lock:
            return state.to_dict(self.__state)

    @classmethod
    def from_dict(cls, saved: Any, rule: Rule | None = None) -> Self:
        """Rebuild an allocator. Pass `rule` if, and only if, it ran a rule of your own."""
        return object.__new__(cls)._begin(state.from_dict(saved, rule))

    def save(self, path: _files.FilePath) -> None:
        """Write the state as versioned JSON, atomically, and wait until it is on the disk."""
        with self.__saving:
            text = json.dumps(self.to_dict(), allow_nan=False, default=_as_json)
            _files.write_text(path, text + "\n")

    @classmethod
    def load(cls, path: _files.FilePath, rule: Rule | None = None) -> Self:
        """Read what `save` wrote. The result decides exactly as the saved allocator would."""
        return _files.load_json(path, lambda saved: cls.from_dict(saved, rule))

    def __getstate__(self) -> dict[str, Any]:
        """Pickle the saved format, with a user's rule and any attributes that a user has added."""
        added = {k: v for k, v in attributes_of(self).items() if not k.startswith("_Allocator__")}
        rule = state.own_rule(self.__state.rule)
        return added | {"_Allocator__saved": (Allocator.to_dict(self), rule)}

    def __setstate__(self, pickled: Any) -> None:
        # Version 0.1.0 pickled a subclass with slots as a pair.
        added = {**pickled[0], **pickled[1]} if isinstance(pickled, tuple) else dict(pickled)
        if "_Allocator__saved" in added:
            self._begin(state.from_dict(*added.pop("_Allocator__saved"), started=True))
        else:
            self._begin(state.from_old_pickle(added))
        for name in added.keys() - {"budget"}:  # version 0.1.0 let it be assigned, to no effect
            setattr(self, name, added[name])

    def _current_run(self) -> Run:
        return self.__run


def _as_json(value: object) -> Any:
    if isinstance(value, np.ndarray | np.generic):
        return value.tolist()
    raise ValueError(
        f"the policy's state holds a {type(value).__name__}, which JSON cannot: give the policy "
        "to_dict and restore methods, or use pickle"
    )
