"""An allocator's whole state, its saved format, and the migrations from earlier formats."""

from dataclasses import fields
from math import isnan, nan
from typing import Any, Self

from horizon_alloc import _files
from horizon_alloc._checks import as_number, as_positive, as_ratio, as_whole
from horizon_alloc.online import ledger
from horizon_alloc.online.amounts import as_amount, as_cost, as_entries
from horizon_alloc.online.clock import EpisodeClock
from horizon_alloc.online.ledger import Holds, Ticket
from horizon_alloc.online.policies import Rule, built_in, saved_name
from horizon_alloc.online.policy_state import PolicyState
from horizon_alloc.online.rule import BuiltInRule
from horizon_alloc.online.schedule import Schedule
from horizon_alloc.planning.inputs import as_budget

_FORMAT, _VERSION = "horizon-alloc allocator", 3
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
        return self


def own_schedule(rule: object) -> Schedule | None:
    """Return the schedule of a rule that has its own budget, and takes no plan."""
    return rule._schedule() if isinstance(rule, BuiltInRule) else None


def as_max_bid(max_bid: Any) -> float | None:
    return None if max_bid is None else as_positive(max_bid, "max_bid")


def as_count(value: Any, name: str) -> int:
    """Return a whole number from 0 up."""
    if not 0 <= (count := as_whole(value, name)) < 2**62:
        raise ValueError(f"{name} must be a count from 0 up, not {count}")
    return count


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


def from_dict(saved: Any, rule: Rule | None, *, started: bool = False) -> LiveState:
    """Rebuild a state of any version. `started` says that the user's rule has its own state."""
    _files.check_format(saved, _FORMAT, _VERSION)
    if saved["version"] == 1:
        saved = _from_version_1(saved)
    settings = dict(saved["rule"])
    name = settings.pop("name")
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
    if saved["version"] < 3:  # it did not know its period, so its last time settles that
        if state.clock and saved["time"] is not None:
            state.clock.share(now.time)
    elif state.clock:
        state.clock.restore(saved["period"])
    elif saved["period"] is not None:
        raise ValueError("it has a period, and its rule has none")
    if saved["auction"] is not None:
        value, bid = as_cost(saved["auction"], 2)
        state.auction = value, bid
    if (tickets or state.auction) and count != 1:
        raise ValueError("it has open bids, which need a single resource")
    if max(state.holds.total(), state.auction[1] if state.auction else 0) > resources[0].budget:
        raise ValueError("its open bids exceed its budget")
    return state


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
