"""A policy at work on a schedule: the state that the step reads and writes."""

from collections.abc import Callable, Iterable, Sequence
from functools import cache, partial
from typing import Any, Self

import numba

from horizon_alloc._jit import flat, kernel
from horizon_alloc.online import ledger, step
from horizon_alloc.online.amounts import Usage
from horizon_alloc.online.policies import Rule, copy_for_use, policy_for
from horizon_alloc.online.policy import Moment, Policy, Resource
from horizon_alloc.online.requests import Request
from horizon_alloc.online.rule import BuiltInRule
from horizon_alloc.online.schedule import Schedule

#: A restored policy may set its generator's state, which must not move the user's own.
_INDEPENDENT = partial(copy_for_use, share_generators=False)


@cache
def compiled(function: Callable[..., Any]) -> Callable[..., Any]:
    """Return the kernel for a function of the step's state. It compiles for each policy used.

    A loop of steps lets other threads run. A single step is too short for that.
    """
    return kernel(function, allocates=False, frees_gil=function is not step.advance)


class PolicyState:
    """The step's arguments, as Python objects or, after `compile`, as records. It has no lock.

    Attributes:
        arguments: what the functions of `step` take.
        advance: `step.advance`, in the form that fits `arguments`.
    """

    def __init__(
        self, policy: Policy, now: Moment, resources: list[Resource], schedule: Schedule
    ) -> None:
        self.policy, self.now, self.resources, self.schedule = policy, now, resources, schedule
        self.arguments: tuple[Any, Any, Any, Schedule] = policy, now, resources, schedule
        self.advance = step.advance
        self._records: Any = None

    @classmethod
    def of(
        cls, rule: Rule, schedule: Schedule, copy: Callable[[Policy], Policy] = _INDEPENDENT
    ) -> Self:
        """Set a rule up. Call `start` before the first request."""
        policy = policy_for(rule, copy)
        resources = [policy.resource_type(budget) for budget in schedule.budget.tolist()]
        state = cls(policy, Moment(), resources, schedule)
        if isinstance(rule, BuiltInRule):
            rule._set_up(state)
        return state

    @classmethod
    def started(cls, rule: Rule, schedule: Schedule, *, is_new: bool = False) -> Self:
        """Return a state that is ready for its first request. A new policy needs no copying."""
        state = cls.of(rule, schedule, (lambda policy: policy) if is_new else copy_for_use)
        state.start()
        return state

    def start(self) -> None:
        """Begin an episode."""
        step.start_episode(self.policy, self.now, self.resources, self.schedule)

    def compile(self, *, unroll: bool = False) -> None:
        """Go over to compiled code, if the policy allows. No decision changes.

        To `unroll` gives a single resource code of its own, with no loops over the resources. That
        saves a quarter of a simple policy's time.
        """
        if not flat.can_compile(self.policy) or numba.config.DISABLE_JIT:
            return
        (self.policy,), _ = flat.flatten([self.policy])
        (self.now,), _ = flat.flatten([self.now])
        self.resources, self._records = flat.flatten(self.resources)
        resources = tuple(self.resources) if unroll and len(self.resources) == 1 else self._records
        self.arguments = self.policy, self.now, resources, self.schedule
        self.advance = self.prepare(step.advance)

    @property
    def is_compiled(self) -> bool:
        return self._records is not None

    def warm_up(self) -> None:
        """Load or build the compiled step now, so that the first request need not wait for it."""
        if self._records is not None:
            dispatcher: Any = self.advance
            dispatcher.compile(tuple(map(numba.typeof, (*self.arguments, True))))

    def prepare(self, function: Callable[..., Any]) -> Callable[..., Any]:
        """Return a function of `arguments`, compiled if they are."""
        return function if self._records is None else compiled(function)

    def plain_policy(self) -> Policy:
        """Return the policy as an ordinary object, to read."""
        return self.policy if self._records is None else flat.unflatten(self.policy)

    def next_episode(self, schedule: Schedule) -> Self:
        """Return a state that follows this one, with the schedule's full budget."""
        if len(schedule.budget) != len(self.resources):
            raise ValueError(
                f"the new plan has {len(schedule.budget)} resource(s), not {len(self.resources)}"
            )
        resources = [flat.unflatten(resource) for resource in self.resources]
        now = Moment(episode=self.now.episode + 1)
        state = type(self)(self.plain_policy().copy(), now, resources, schedule)
        for resource in resources:
            resource.pace = 1.0
        if (budgets := schedule.budget.tolist()) != [resource.budget for resource in resources]:
            ledger.set_budget(resources, budgets)
            state.policy.rebudget(resources)
        state.start()
        return state

    def follow(self, schedule: Schedule) -> None:
        """Change the targets, between two episodes."""
        self.schedule, self.arguments = schedule, (*self.arguments[:3], schedule)

    def seek(self, steps: int) -> None:
        """Stand after so many steps, with the targets of the next."""
        self.now.step, self.now.segment = steps + 1, int(self.schedule.ends.searchsorted(steps + 1))
        step.set_targets(self.now, self.resources, self.schedule)

    def top_up(self, amounts: Sequence[float], promised: float) -> None:
        """Change the budgets, and spread the change over the rest of the plan."""
        ledger.top_up(self.resources, amounts, promised)
        shares = (self.schedule.total_from(self.now.step) / self.schedule.budget).tolist()
        for resource, amount, share in zip(self.resources, amounts, shares, strict=True):
            if amount and share:
                added = amount / resource.budget  # the targets already grow with the budget
                resource.pace = max(resource.pace * (1 - added) + added / share, 0.0)
        self.seek(self.now.step - 1)
        self.policy.rebudget(self.resources)

    def refund(self, amounts: Sequence[float]) -> None:
        """Give back money that was spent."""
        ledger.refund(self.resources, amounts)
        self.policy._refunded(self.resources)

    def prices(self) -> list[float]:
        if self._records is None:
            return [resource.price for resource in self.resources]
        prices: list[float] = self._records["price"].tolist()
        return prices

    def set_cost(self, usage: Usage) -> None:
        """Say what the request at hand would use."""
        if self._records is None:
            for resource in self.resources:
                resource.cost = 0.0
        else:
            self._records["cost"] = 0.0
        for j, amount in usage.items():
            self.resources[j].cost = amount

    def offer_all(
        self, rewards: Iterable[float], costs: Iterable[Sequence[float]], ats: Iterable[float] = ()
    ) -> list[float]:
        """Decide accept/reject requests in turn, and return the reward so far after each.

        The policy sees one request at a time. Without `ats`, `now.at` stays as it is.
        """
        now, times, earned = self.now, iter(ats), []
        for reward, cost in zip(rewards, costs, strict=True):
            now.reward, now.at = reward, next(times, now.at)
            for resource, amount in zip(self.resources, cost, strict=True):
                resource.cost = amount
            self.advance(*self.arguments, True)
            earned.append(now.earned)
        return earned

    def decide(self, request: Request) -> Any:
        """Take the step for any request, and return its action."""
        self.quote(0.0, bidding=False)
        option, wanted = self.policy.respond(request, self.prices(), self.resources)
        now = self.now
        now.reward, now.wanted, now.bidding = option.reward, wanted, False
        self.set_cost(option.usage)
        taken = self.advance(*self.arguments, False)
        return request.no_action if wanted and not taken else option.action

    def quote(self, reward: float, *, bidding: bool) -> None:
        """Let the policy set its prices for a request whose cost is not known yet."""
        self.now.reward, self.now.bidding = reward, bidding
        self.set_cost({})
        self.policy.price(self.now, self.resources)

    def bid(self, value: float, limit: float) -> float:
        """After `quote`: return what the policy would pay at auction, up to a limit."""
        bid = self.policy.bid(self.now, value, self.resources[0])
        if not bid >= 0:
            raise ValueError(f"the policy must bid 0 or more, not {bid!r}")
        return float(bid) if bid < limit else limit

    def settle(self, value: float, paid: float | None) -> None:
        """Take the step for an auction that has ended. `paid` is None if it was lost."""
        now = self.now
        now.reward, now.wanted, now.bidding = value, paid is not None, True
        self.resources[0].cost = paid or 0.0
        self.advance(*self.arguments, False)
