"""The live allocator: it checks its input, takes the lock, and hands the work to the step."""

import json
from copy import copy
from datetime import datetime
from math import inf
from typing import Any, Self, cast

import numpy as np
from numpy.typing import ArrayLike

from horizon_alloc import _files
from horizon_alloc._checks import as_flag, as_number, as_positive, as_ratio
from horizon_alloc.online import ledger, live_state
from horizon_alloc.online.amounts import as_amount, as_cost, as_count, as_entries, as_usage
from horizon_alloc.online.ledger import Ticket
from horizon_alloc.online.live_state import LiveState, own_schedule
from horizon_alloc.online.locks import Locks
from horizon_alloc.online.policies import Rule, default_rule
from horizon_alloc.online.policy import attributes_of
from horizon_alloc.online.requests import Request
from horizon_alloc.online.rule import BuiltInRule
from horizon_alloc.online.schedule import Schedule
from horizon_alloc.online.times import Time, as_seconds, is_datetime
from horizon_alloc.planning.result import Plan

_IDS_KEPT = 10**9  # for tickets that an allocator opens after its next episode has been made


class Allocator:
    """Decide requests one at a time, as they arrive, without overspending a budget.

    The allocator keeps a price for each resource, and takes a request whose reward exceeds the
    price of what it uses. An episode is the life of one budget, such as a day, and `next_episode`
    starts another.

    What the allocator spends and holds never exceeds the budget, unless you `charge` it more. A
    call with bad input raises ValueError and changes nothing. Threads may share an allocator.

    Args:
        plan: how to pace the budget. `Learned(budget)` learns that from the requests. A `Plan`
            gives a target to spend at each step, and so does an array with a row per step. Past
            the end of its targets, the allocator goes on deciding with what is left.
        rule: what sets the prices so that spending follows the targets: `Adaptive()` by default.
            `Euclidean`, `Entropy` or your own `MirrorRule` makes this the paper's Algorithm 1. It
            can also be a `Policy`. `Learned` needs no rule.
        budget: the amount of each resource. Give it only with an array of targets.
        max_bid: the most to bid in any one auction.
        now: the time by your service's clock, if `Learned` has a period. It says which period this
            episode is for. Without it, that is inferred from the requests' times.

    Examples:
        >>> import horizon_alloc as ha
        >>> plan = ha.plan(budget=3, window=(4, 8))
        >>> allocator = ha.Allocator(plan, ha.Euclidean(step=0.1, initial=0.5))
        >>> [allocator.offer(reward, cost=1) for reward in (0.9, 0.2, 0.7, 0.8, 0.9)]
        [True, False, True, True, False]
    """

    def __init__(
        self,
        plan: Plan | BuiltInRule | ArrayLike,
        rule: Rule | None = None,
        *,
        budget: ArrayLike | None = None,
        max_bid: float | None = None,
        now: Time | None = None,
    ) -> None:
        if isinstance(plan, BuiltInRule) and (schedule := own_schedule(plan)):
            if rule is not None or budget is not None:
                raise ValueError(
                    f"{type(plan).__name__} has its own budget and sets its own prices: "
                    "pass it alone"
                )
            rule = plan
        else:
            schedule = Schedule.of(cast(Plan, plan), budget)
            rule = default_rule() if rule is None else rule
        state = LiveState.started(rule, schedule).go_live(rule, max_bid)
        if now is not None:
            state.required_clock().fix(now)
        self._begin(state)

    def _begin(self, begun: LiveState) -> Self:
        # These names are mangled, so that a subclass can have a `_lock` or a `_state` of its own.
        self.__state = begun
        self.__resources = resources = begun.resources
        self.__only = resources[0] if len(resources) == 1 else None
        self.__locks = Locks()
        return self

    @property
    def budget(self) -> tuple[float, ...]:
        """This episode's budget per resource, with its top-ups."""
        with self.__locks.state:
            return tuple(resource.budget for resource in self.__resources)

    @budget.setter
    def budget(self, _: object) -> None:
        raise AttributeError("budget cannot be assigned: use top_up(amount) or next_episode(plan)")

    @property
    def spent(self) -> tuple[float, ...]:
        """The consumption so far per resource, rounded up."""
        with self.__locks.state:
            return tuple(resource.spent for resource in self.__resources)

    @property
    def held(self) -> tuple[float, ...]:
        """The sum of the open tickets' amounts, per resource."""
        with self.__locks.state:
            return (self.__state.holds.total(),) + (0.0,) * (len(self.__resources) - 1)

    @property
    def remaining(self) -> tuple[float, ...]:
        """What is neither spent nor held, per resource, rounded down: the paper's B_t."""
        with self.__locks.state:
            return tuple(map(ledger.remaining, self.__resources))

    @property
    def prices(self) -> tuple[float, ...]:
        """The price of a unit of each resource: the paper's mu_t. It is 0 until one is set."""
        with self.__locks.state:
            return tuple(self.__state.prices())

    @property
    def tickets(self) -> tuple[Ticket, ...]:
        """The open tickets, oldest first."""
        with self.__locks.state:
            return tuple(self.__state.holds.tickets.values())

    @property
    def period_end(self) -> datetime | None:
        """When this episode's period ends, and `next_episode` is due.

        It is None unless `Learned` has a period, and the allocator has been told `now` or some
        request's time. It has a fixed offset from UTC, so it compares rightly when clocks change.
        """
        with self.__locks.state:
            return self.__state.clock.end() if self.__state.clock else None

    @property
    def steps(self) -> int:
        """The requests decided so far. An auction counts once it is settled."""
        return self.__state.now.step - 1

    @steps.setter
    def steps(self, steps: int) -> None:
        with self.__locks.state:
            self.__state.seek(as_count(steps, "steps"))

    @property
    def reward(self) -> float:
        """What the requests taken so far have earned."""
        return self.__state.now.earned

    @reward.setter
    def reward(self, reward: float) -> None:
        with self.__locks.state:
            self.__state.now.earned = as_number(reward, "reward")

    @property
    def max_bid(self) -> float | None:
        """The most to bid in any one auction, or None. It can be assigned."""
        return self.__state.max_bid

    @max_bid.setter
    def max_bid(self, max_bid: float | None) -> None:
        self.__state.max_bid = live_state.as_max_bid(max_bid)

    def offer(
        self, reward: float, cost: ArrayLike, at: Time | None = None, time: Time | None = None
    ) -> bool:
        """Accept or reject a request, and return True if it is accepted and paid for.

        `Learned` uses the time, and a `Policy` of your own may. The other rules ignore it.

        Args:
            reward: what accepting earns.
            cost: what accepting uses: a number, or one amount per resource.
            at: the share of the episode's time that has gone, from 0 to 1. If `Learned` was given a
                period, this can be a datetime.
            time: when the request came, as a datetime or as seconds since 1970. If `Learned` was
                given a period, `at` is worked out from it.
        """
        if type(reward) is not float or not 0.0 <= reward < inf:
            reward = as_amount(reward, "reward")
        state, only, lock = self.__state, self.__only, self.__locks.state
        try:  # quicker than a with statement
            lock.acquire()  # inside the try, because Ctrl-C can come just as it returns
            if type(cost) is float and 0.0 <= cost < inf and only is not None:
                only.cost = cost
            else:
                state.set_cost(as_usage(cost, len(self.__resources)))
            policy, now, resources, schedule = state.arguments
            if state.auction or time is not None:
                self._receive(at, time)
            elif type(at) is float and 0.0 <= at <= 1.0:
                now.at = at
            elif at is not None:
                self._receive(at, time)
            now.reward, advance = reward, state.advance
            return advance(policy, now, resources, schedule, True)
        finally:
            try:  # noqa: SIM105 (Ctrl-C could come inside suppress)
                lock.release()
            except RuntimeError:  # Ctrl-C came while this thread waited for the lock
                pass

    def decide(self, request: Request, at: Time | None = None, time: Time | None = None) -> Any:
        """Choose how to serve a request that has options, and return the action taken.

        If the budget blocks the request, the result is its `no_action`. If only the best option of
        a `ChooseOne` does not fit, `Adaptive` and `Learned` take the best one that does. The
        paper's rules take nothing, as Algorithm 1 says.

        Args:
            request: a `ChooseOne`, or any other `Request`.
            at: the share of the episode's time that has gone, as in `offer`.
            time: when the request came, as in `offer`.
        """
        if not hasattr(request, "best_response"):
            raise ValueError(f"{request!r} is not a Request; offer takes a reward and a cost")
        with self.__locks.state:
            state, now = self.__state, self.__state.now
            before = now.at, now.time, state.clock and copy(state.clock)
            handover = state.clock and state.clock.handover  # a time may settle what it owes
            spent = self.spent if handover and (handover.owed or handover.bids) else None
            self._receive(at, time)
            try:
                return state.decide(request)
            except Exception:  # a request shows its faults only when it responds
                now.at, now.time, state.clock = before
                if spent:
                    ledger.set_spent(self.__resources, spent)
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
            at: the share of the episode's time that has gone, as in `offer`.
            time: when the request came, as in `offer`.
        """
        value = as_amount(value, "value")
        with self.__locks.state:
            bid = self.__state.bid(value, self._prepare_bids(value, max_bid, at, time))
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
        """Bid as `bid` does, and return a `Ticket` that holds the amount until it is settled.

        Any number of tickets may be open, and they may be settled in any order.

        Args:
            value: what winning earns.
            max_bid: a limit for this auction, beside the allocator's own.
            at: the share of the episode's time that has gone, as in `offer`.
            time: when the request came, as in `offer`.

        Examples:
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
        """Open a ticket for each of several auctions, all at one price.

        If money is short, the earlier values get their full bids first.

        Args:
            values: what winning each auction earns.
            max_bid: a limit for each of these auctions, beside the allocator's own.
            at: the share of the episode's time that has gone, as in `offer`.
            time: when the request came, as in `offer`.

        Examples:
            >>> from horizon_alloc import Euclidean, plan
            >>> bidder = Allocator(plan(10, (5, 20)), Euclidean(step=0.1, initial=2.0))
            >>> [ticket.amount for ticket in bidder.open_bids([8, 6, 9])]
            [4.0, 3.0, 3.0]
        """
        checked = [as_amount(value, "value") for value in as_entries(values)]
        with self.__locks.state:
            limit = self._prepare_bids(max(checked, default=0.0), max_bid, at, time)
            bids = [self.__state.bid(value, limit) for value in checked]
            return list(map(self.__state.holds.open, checked, bids))

    def _prepare_bids(
        self, highest: float, max_bid: float | None, at: Time | None, time: Time | None
    ) -> float:
        """Have the price set for values up to the highest, and return the limit on each bid."""
        if self.__only is None:
            raise ValueError(
                f"bidding needs one resource, and the plan has {len(self.__resources)}"
            )
        limit = inf
        for given in (self.__state.max_bid, max_bid):
            if given is not None:
                limit = min(limit, as_positive(given, "max_bid"))
        self._receive(at, time)
        self.__state.quote(highest, bidding=True)
        return min(limit, ledger.biddable(self.__only))

    def _receive(self, at: Time | None, time: Time | None) -> None:
        """Check that a new request may come, and note its time."""
        if self.__state.auction:
            raise ValueError(
                "the last bid is still open: call settle(won, cost) first, or use open_bid for "
                "auctions that overlap"
            )
        if at is None and time is None:
            return
        now, clock = self.__state.now, self.__state.clock
        if is_datetime(at):
            if clock is None:
                raise ValueError(
                    'at can be a datetime only with a period, as in Learned(budget, period="day"); '
                    "otherwise it is a share from 0 to 1"
                )
            if time is not None:
                raise ValueError("give the datetime as at or as time, but not as both")
            at, time = None, at
        at = None if at is None else as_ratio(at, "at")
        if time is not None:
            seconds = clock.calendar.seconds(time) if clock else as_seconds(time)
            share = clock.share(seconds, self.__resources) if clock else None
            at = share if at is None else at
            now.time = seconds
        if at is not None:
            now.at = at

    def settle(
        self, won: bool, cost: float | None = None, *, ticket: Ticket | int | None = None
    ) -> None:
        """Record how an auction ended and, for a win, the price paid.

        Args:
            won: whether the bid won.
            cost: the price paid, which is at most the bid. It is ignored after a loss.
            ticket: an open ticket or its id. Without one, this settles the last plain `bid`.
        """
        with self.__locks.state:
            found = None if ticket is None else self.__state.holds.find(ticket)
            auction = (found.value, found.amount) if found else self.__state.auction
            if not auction:
                raise ValueError("there is no bid to settle: call bid(value), or pass ticket=...")
            won = as_flag(won, "won")
            value, bid = auction
            paid = as_amount(cost, "the cost of a won auction") if won else None
            if paid and paid > bid:
                raise ValueError(f"the cost {paid!r} exceeds the bid {bid!r}")
            self.__state.close_auction(found, value, paid)

    def charge(self, cost: ArrayLike) -> None:
        """Record money that was really spent, elsewhere or late.

        It is recorded even past the budget. Nothing more is then taken, until a refund or a top-up
        makes room.

        Args:
            cost: a number, or one amount per resource.

        Examples:
            >>> from horizon_alloc import plan
            >>> allocator = Allocator(plan(10, (5, 20)))
            >>> allocator.charge(12)
            >>> allocator.spent, allocator.remaining, allocator.offer(100, 0.1)
            ((12.0,), (0.0,), False)
        """
        with self.__locks.state:
            ledger.charge(self.__resources, as_cost(cost, len(self.__resources)))

    def refund(self, cost: ArrayLike) -> None:
        """Give back money that was spent. The reward stays as it is.

        Args:
            cost: a number, or one amount per resource, up to what is spent.

        Examples:
            >>> from horizon_alloc import plan
            >>> allocator = Allocator(plan(10, (5, 20)))
            >>> allocator.charge(4)
            >>> allocator.refund(3)
            >>> allocator.remaining
            (9.0,)
        """
        with self.__locks.state:
            self.__state.refund(as_cost(cost, len(self.__resources)))

    def top_up(self, amount: ArrayLike) -> None:
        """Raise or cut this episode's budget. Later episodes keep the original one.

        With a plan, the amount is spread over the steps that remain, in the plan's proportions.

        Args:
            amount: a number, or one amount per resource. A negative amount is a cut, which cannot
                take what is spent or held.

        Examples:
            >>> from horizon_alloc import plan
            >>> allocator = Allocator(plan(10, (5, 20)))
            >>> allocator.top_up(5)
            >>> allocator.budget, allocator.next_episode().budget
            ((15.0,), (10.0,))
        """
        given = as_entries(amount, len(self.__resources), "a top-up")
        amounts = [as_number(entry, "a top-up") for entry in given]
        with self.__locks.state:
            auction = self.__state.auction
            self.__state.top_up(amounts, promised=auction[1] if auction else 0.0)
            self.__state.holds.recount()

    def next_episode(
        self,
        plan: Plan | ArrayLike | None = None,
        *,
        budget: ArrayLike | None = None,
        now: Time | None = None,
    ) -> Self:
        """Return a new allocator for the next episode, with a full budget.

        `Learned` keeps all that it has learned, and `Adaptive` keeps its prices. The paper's rules
        start again from their initial prices. This allocator is unchanged, so its open bids are
        still settled on it.

        Args:
            plan: a new plan for the same resources, in place of the present one. `Learned` takes
                none.
            budget: a new budget from here on, or the budget that goes with an array of targets.
            now: the time by your service's clock, if `Learned` has a period. The new episode is for
                that period. A period that has had its budget is refused, so none is funded twice.
                Without it, the episode is for the next period, or for a later one if the requests'
                times show that the service has been idle.

        Examples:
            >>> from horizon_alloc import Learned
            >>> allocator = Allocator(Learned(10, period="day"), now=datetime(2024, 5, 3, 9))
            >>> print(allocator.next_episode(now=datetime(2024, 5, 6, 9)).period_end)
            2024-05-07 00:00:00+00:00
        """
        schedule = self.__state.schedule
        if plan is not None:
            for planless in filter(own_schedule, (plan, self.__state.rule)):
                name = type(planless).__name__
                raise ValueError(f"{name} makes its own plans; next_episode takes only budget=...")
            schedule = Schedule.of(plan, budget)
        elif budget is not None:
            schedule = schedule.with_budget(budget)
        with self.__locks.state:
            old = self.__state
            clock = old.following_clock(now)
            issued = old.holds.issued + _IDS_KEPT
            new = old.next_episode(schedule).go_live(old.rule, old.max_bid, issued)
            new.clock = clock
        return object.__new__(type(self))._begin(new)

    def to_dict(self) -> dict[str, Any]:
        """Return the whole state, as the dictionary that `save` writes."""
        self.__locks.refuse_to_interrupt()
        with self.__locks.state:
            return live_state.to_dict(self.__state)

    @classmethod
    def from_dict(cls, saved: Any, rule: Rule | None = None) -> Self:
        """Rebuild an allocator from its saved state.

        Args:
            saved: what `to_dict` returned.
            rule: needed if, and only if, the allocator ran a rule or a `Policy` of your own.
        """
        return object.__new__(cls)._begin(live_state.from_dict(saved, rule))

    def save(self, path: _files.FilePath) -> None:
        """Write the state as JSON, and wait until it is on the disk.

        Args:
            path: the file to write. It is replaced in one step, so a crash loses nothing.

        Raises:
            RuntimeError: in a signal handler that has interrupted a call of this allocator.
        """
        self.__locks.refuse_to_interrupt(saving=True)
        with self.__locks.saving:
            text = json.dumps(self.to_dict(), allow_nan=False, default=_as_json)
            _files.write_text(path, text + "\n")

    @classmethod
    def load(cls, path: _files.FilePath, rule: Rule | None = None) -> Self:
        """Read a saved allocator. It decides exactly as the original would have.

        Args:
            path: a file that `save` wrote.
            rule: needed if, and only if, the allocator ran a rule or a `Policy` of your own.
        """
        return _files.load_json(path, lambda saved: cls.from_dict(saved, rule))

    def __getstate__(self) -> dict[str, Any]:
        """Pickle the saved format, with a user's rule and any attributes that a user has added."""
        added = {k: v for k, v in attributes_of(self).items() if not k.startswith("_Allocator__")}
        rule = live_state.own_rule(self.__state.rule)
        return added | {"_Allocator__saved": (Allocator.to_dict(self), rule)}

    def __setstate__(self, pickled: Any) -> None:
        # Version 0.1.0 pickled a subclass with slots as a pair.
        added = {**pickled[0], **pickled[1]} if isinstance(pickled, tuple) else dict(pickled)
        if "_Allocator__saved" in added:
            self._begin(live_state.from_dict(*added.pop("_Allocator__saved"), started=True))
        else:
            self._begin(live_state.from_old_pickle(added))
        for name in added.keys() - {"budget"}:  # version 0.1.0 let it be assigned, to no effect
            setattr(self, name, added[name])

    def _live_state(self) -> LiveState:
        return self.__state


def _as_json(value: object) -> Any:
    if isinstance(value, np.ndarray | np.generic):
        return value.tolist()
    raise ValueError(
        f"the policy's state holds a {type(value).__name__}, which JSON cannot: give the policy "
        "to_dict and restore methods, or use pickle"
    )
