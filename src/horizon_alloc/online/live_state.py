"""An allocator's whole state, its saved format, and the migrations from earlier formats."""

import re
from dataclasses import fields
from math import isnan, nan
from typing import Any, Self

from horizon_alloc import _files
from horizon_alloc._checks import as_number, as_positive, as_ratio
from horizon_alloc._periods import Period
from horizon_alloc.online import ledger
from horizon_alloc.online.amounts import as_amount, as_cost, as_count, as_entries
from horizon_alloc.online.clock import EpisodeClock, Handover
from horizon_alloc.online.ledger import Holds, OpenBid, Ticket
from horizon_alloc.online.policies import Rule, built_in, saved_name
from horizon_alloc.online.policy_state import PolicyState
from horizon_alloc.online.rule import BuiltInRule
from horizon_alloc.online.schedule import Schedule
from horizon_alloc.online.times import Time
from horizon_alloc.planning.inputs import as_budget

_FORMAT, _VERSION = "horizon-alloc allocator", 4
_MANY_RESOURCES = 32  # from here on, compiled steps repay the time that loading them takes


class LiveState(PolicyState):
    """All that an allocator knows: the step's state, with the rule and the open bids."""

    rule: Rule
    holds: Holds
    clock: EpisodeClock | None = None  # if the rule has a period
    max_bid: float | None
    auction: tuple[float, float] | None = None  # the value and the amount of a plain `bid`

    def go_live(
        self, rule: Rule, max_bid: float | None, issued: int = 0, tickets: tuple[Ticket, ...] = ()
    ) -> Self:
        """Get a started state ready for requests."""
        self.rule = rule._in_service(self.schedule) if isinstance(rule, BuiltInRule) else rule
        if isinstance(rule, BuiltInRule) and (calendar := rule._calendar()):
            self.clock = EpisodeClock(calendar)
        if len(self.resources) >= _MANY_RESOURCES and own_schedule(rule) is None:
            self.compile()
            self.warm_up()
        self.holds, self.max_bid = Holds(self.resources[0], issued, tickets), as_max_bid(max_bid)
        self._handed_over: dict[int | None, OpenBid] = {}  # by ticket; None is the plain bid
        return self

    def following_clock(self, now: Time | None) -> EpisodeClock | None:
        """Return the next episode's clock, which may be charged for this episode's spending."""
        if (clock := self.clock if now is None else self.required_clock()) is None:
            return None
        amounts: dict[int | None, float] = {t.id: t.amount for t in self.holds.tickets.values()}
        if self.auction:
            amounts[None] = self.auction[1]
        bids = [self._handed_over.setdefault(k, OpenBid(amount)) for k, amount in amounts.items()]
        held = self.resources[0].reserved + amounts.get(None, 0.0)
        committed = tuple(ledger.add_up(resource.spent, held) for resource in self.resources)
        return clock.following(self.now.time, committed, bids, now)

    def required_clock(self) -> EpisodeClock:
        if self.clock is None:
            raise ValueError('now needs a period, as in Learned(budget, period="day")')
        return self.clock

    def close_auction(self, ticket: Ticket | None, value: float, paid: float | None) -> None:
        """Settle a ticket or the plain bid. After an error it is closed if, and only if, paid."""
        before = self.now.step, self.resources[0].spent
        try:
            self.settle(value, paid)
            self._forget(ticket, paid)
        except BaseException:  # such as Ctrl-C
            if (self.now.step, self.resources[0].spent) != before:
                self._forget(ticket, paid)
            raise

    def _forget(self, ticket: Ticket | None, paid: float | None) -> None:
        if bid := self._handed_over.pop(ticket.id if ticket else None, None):
            bid.paid = paid or 0.0
        if ticket is None:
            self.auction = None
        elif ticket.id in self.holds.tickets:
            self.holds.close(ticket)


def own_schedule(rule: object) -> Schedule | None:
    """Return the schedule of a rule that has its own budget, and takes no plan."""
    return rule._schedule() if isinstance(rule, BuiltInRule) else None


def as_max_bid(max_bid: Any) -> float | None:
    return None if max_bid is None else as_positive(max_bid, "max_bid")


def own_rule(rule: Rule) -> Rule | None:
    """Return the rule if it is the user's, which the saved format cannot describe."""
    return None if saved_name(rule) else rule


def _describe(rule: Any) -> dict[str, Any]:
    if not (name := saved_name(rule)):
        return {"name": "custom"}
    return {"name": name} | {f.name: getattr(rule, f.name) for f in fields(rule) if f.compare}


def to_dict(state: LiveState) -> dict[str, Any]:
    """Return the state in the newest format."""
    now = state.now
    return {
        "format": _FORMAT,
        "version": _VERSION,
        "rule": _describe(state.rule),
        "episode": now.episode,
        "steps": now.step - 1,
        "at": None if isnan(now.at) else now.at,
        "time": None if isnan(now.time) else now.time,
        "period": state.clock and state.clock.to_dict(),
        "handover": state.clock and state.clock.handover.to_dict(),
        "reward": now.earned,
        "budget": [resource.budget for resource in state.resources],
        "spent": [resource.spent for resource in state.resources],
        "pace": [resource.pace for resource in state.resources],
        "max_bid": state.max_bid,
        "auction": list(state.auction) if state.auction else None,
        "issued": state.holds.issued,
        "tickets": [[t.id, t.value, t.amount] for t in state.holds.tickets.values()],
        "pricer": state.plain_policy().to_dict(state.resources),
        "schedule": state.schedule.to_dict(),
    }


@_files.reading_saved()
def from_dict(saved: Any, rule: Rule | None, *, started: bool = False) -> LiveState:
    """Rebuild a state of any version. `started` says that the user's rule has its own state."""
    _files.check_format(saved, _FORMAT, _VERSION)
    if saved["version"] == 1:
        saved = _from_version_1(saved)
    settings = dict(saved["rule"])
    name = settings.pop("name")
    if saved["version"] < 4 and settings.get("period"):
        settings |= _calendar_before_version_4(settings)
    if (name == "custom") != (rule is not None):
        raise ValueError(f"its price rule is {name}: pass rule=... for a custom one, only")
    rule = built_in(name, **settings) if rule is None else rule
    state = LiveState.of(rule, Schedule.from_dict(saved["schedule"]))
    if not (started and hasattr(rule, "update")):  # starting a MirrorRule may reset it
        state.start()

    now, resources, count = state.now, state.resources, len(state.resources)
    ledger.set_budget(resources, as_budget(as_entries(saved["budget"], count, "budget")).tolist())
    ledger.set_spent(resources, as_cost(saved["spent"], count))
    for resource, pace in zip(resources, as_entries(saved["pace"], count, "pace"), strict=True):
        resource.pace = as_amount(pace, "pace")
    state.seek(as_count(saved["steps"], "steps"))
    now.episode = as_count(saved["episode"], "episode")
    now.earned = as_amount(saved["reward"], "reward")
    now.at = nan if saved["at"] is None else as_ratio(saved["at"], "at")
    now.time = nan if saved["time"] is None else as_number(saved["time"], "time")
    state.policy.restore(saved["pricer"], resources)

    issued = as_count(saved["issued"], "issued")
    tickets = tuple(
        Ticket(as_count(number, "an id"), as_amount(value, "a value"), as_amount(bid, "a bid"))
        for number, value, bid in saved["tickets"]
    )
    if len({ticket.id for ticket in tickets if ticket.id <= issued}) != len(tickets):
        raise ValueError("its tickets need different ids, none above the number issued")
    state.go_live(rule, saved["max_bid"], issued, tickets)
    _restore_clock(state, saved)
    if saved["auction"] is not None:
        value, bid = as_cost(saved["auction"], 2)
        state.auction = value, bid
    if (tickets or state.auction) and count != 1:
        raise ValueError("it has open bids, which need a single resource")
    if max(state.holds.total(), state.auction[1] if state.auction else 0) > resources[0].budget:
        raise ValueError("its open bids exceed its budget")
    return state


def _restore_clock(state: LiveState, saved: Any) -> None:
    version, clock = saved["version"], state.clock
    period = saved["period"] if version > 2 else None
    handover = saved["handover"] if version > 3 else None
    if clock is None:
        if period is not None or handover is not None:
            raise ValueError("it has a period, and its rule has none")
    elif version > 3:
        clock.restore(period, handover, len(state.resources))
    elif version == 3:
        period = _period_from_version_3(period, state.now.step - 1, clock)
        clock.restore(period, Handover().to_dict(), len(state.resources))
    elif saved["time"] is not None:  # it did not know its period, so its last time settles that
        clock.share(state.now.time)
        clock.times = clock.inside = max(state.now.step - 1, 1)


def _period_from_version_3(period: Any, steps: int, clock: EpisodeClock) -> dict[str, Any]:
    """In version 3 a renewal was not final, and `first` belonged to the earlier times."""
    inside = as_count(period["inside"], "inside")
    added: dict[str, Any] = {"first": None, "not_after": None, "times": 0, "later": 0}
    if inside:
        closing = clock.calendar.around(clock.calendar.seconds(period["opening"]))[1]
        added |= {"not_after": closing, "times": max(inside, steps)}
    elif period["opening"] is not None:
        added["not_before"] = period["opening"]
    return {**period, **added, "stated": False}


def _calendar_before_version_4(settings: dict[str, Any]) -> dict[str, Any]:
    """Keep the calendar that it ran on, where M meant minutes, and months ignored the origin."""
    period = re.sub(r"^([\s0-9]*)M\s*$", r"\1min", settings["period"])
    return {"period": period} | ({"origin": None} if Period.of(period).months else {})


def _from_version_1(saved: Any) -> dict[str, Any]:
    """Version 1 had no tickets, top-ups, charges or times."""
    budget = as_budget(saved["schedule"]["budget"]).tolist()
    spent, auction = as_cost(saved["spent"], len(budget)), saved["auction"]
    if any(used > amount for used, amount in zip(spent, budget, strict=True)):
        raise ValueError("it has spent more than its budget")
    if auction is not None:
        value, bid = as_cost(auction, 2)
        auction = [value, min(bid, ledger.Account(budget[0], spent[0]).remaining)]
    return {
        **saved,
        **dict.fromkeys(("at", "time", "max_bid")),
        "episode": 0,
        "budget": budget,
        "pace": [1.0] * len(budget),
        "auction": auction,
        "issued": 0,
        "tickets": [],
        "pricer": {**saved["pricer"], "sunk": 0.0},
    }


def from_old_pickle(attributes: dict[str, Any]) -> LiveState:
    """Take the attributes of a pickled allocator of version 0.1.0 out of the given ones."""
    pricer = attributes.pop("_pricer")
    saved = {
        "format": _FORMAT,
        "version": 1,
        "rule": _describe(pricer.rule),
        "steps": attributes.pop("steps"),
        "reward": attributes.pop("reward"),
        "spent": attributes.pop("_spent"),
        "auction": attributes.pop("_auction"),
        "pricer": vars(pricer),
        "schedule": attributes.pop("_schedule").to_dict(),
    }
    for derived in ("_budget", "_resources", "_targets", "_targets_end"):
        del attributes[derived]
    return from_dict(saved, own_rule(pricer.rule), started=True)
