"""The policies that a replay knows by name, and how a user's selection is read."""

from collections.abc import Iterable, Mapping
from functools import partial
from typing import Any

import numpy as np

from horizon_alloc._checks import as_list
from horizon_alloc.online.allocator import Allocator
from horizon_alloc.online.policies import Rule, copy_for_use
from horizon_alloc.online.policies.learned.settings import Learned
from horizon_alloc.online.policy_state import PolicyState
from horizon_alloc.online.schedule import Schedule
from horizon_alloc.replay.baselines.clock_pid import CLOCK_GAINS, ClockPid
from horizon_alloc.replay.baselines.first_come import FirstCome
from horizon_alloc.replay.baselines.pid import PID_GAINS, PidPacer
from horizon_alloc.replay.baselines.resolve import Resolve
from horizon_alloc.replay.context import BacktestContext, Gains, PolicyRunner, Report, Result
from horizon_alloc.replay.estimates import changes_in

Selection = str | Iterable[str | Rule | Allocator] | Mapping[str, str | Rule | Allocator]


def _robust(context: BacktestContext, report: Report) -> Result:
    window = context.window
    span = f" for {window.tau1:,} to {window.tau2:,}" if window else ""
    return context.track(context.rule, report), f"the paper's plan{span}, with our price rule"


def _first_come(context: BacktestContext, report: Report) -> Result:
    return context.play(context.start(FirstCome()), report), "first come, first served"


def _even(which: str, context: BacktestContext, report: Report) -> Result:
    context.used.add(which)
    played = context.pace_evenly(getattr(context.estimates, which), report)
    return played, f"even pace over {_horizon(context, which)}"


def _pid(context: BacktestContext, report: Report) -> Result:
    def aim_at(horizon: int, state: Any) -> None:
        state.policy.horizon = horizon

    context.used.add("median")
    medians = context.estimates.median
    changes = [(e, partial(aim_at, int(medians[e]))) for e in changes_in(medians)]
    pacer = partial(PidPacer, int(medians[0]))
    played, gains = context.tune(pacer, PID_GAINS, (4.0, 4.0, 0.0), report, changes)
    return played, f"PID pacer over {_horizon(context, 'median')} {_gains(gains)}"


def _clock_pid(context: BacktestContext, report: Report) -> Result:
    if not len(context.requests.at):
        return context.once(_pid, report)[0], "the log has no clock, so the same as pid"
    played, gains = context.tune(ClockPid, CLOCK_GAINS, (1.0, 0.0), report)
    return played, f"PID pacer that follows the clock {_gains(gains)}"


def _learned(context: BacktestContext, report: Report) -> Result:
    played = context.play(context.start(Learned(context.budget, context.window)), report)
    clock = "and the clock" if len(context.requests.at) else "with no clock"
    return played, f"ours, learning from the past {clock}"


def _resolve(context: BacktestContext, report: Report) -> Result:
    clock = "by the clock" if len(context.requests.at) else "with no clock"
    return context.play(context.start(Resolve()), report), f"re-solving on recent episodes, {clock}"


def _horizon(context: BacktestContext, which: str) -> str:
    if context.backtest and (which == "median" or not context.window):
        return f"the {which} episode"
    return f"{getattr(context.estimates, which)[0]:,} requests"


def _gains(gains: Gains) -> str:
    return "(gains " + "/".join(f"{gain:g}" for gain in gains) + ")"


#: The policies that a replay plays by default, and all that it can be asked for.
NAMED: dict[str, PolicyRunner] = {
    "robust": _robust,
    "fcfs": _first_come,
    "even_shortest": partial(_even, "shortest"),
    "even_median": partial(_even, "median"),
    "even_longest": partial(_even, "longest"),
    "pid": _pid,
    "clock_pid": _clock_pid,
    "learned": _learned,
}
KNOWN: dict[str, PolicyRunner] = NAMED | {"resolve": _resolve}


def label_policies(policies: Any) -> dict[str, Any]:
    """Return {label: policy} for a selection, and check the names in it."""
    if isinstance(policies, Mapping):
        pairs = list(policies.items())
    else:
        given = as_list(policies)
        pairs = [(one if isinstance(one, str) else type(one).__name__, one) for one in given]
    if not pairs:
        raise ValueError("policies must hold at least one policy")
    labelled = {}
    for label, policy in pairs:
        if isinstance(policy, str) and policy not in KNOWN:
            raise ValueError(f"there is no policy {policy!r}; the names are {', '.join(KNOWN)}")
        if not isinstance(label, str):
            raise ValueError(f"a policy's label must be text, not {label!r}")
        if label in labelled:
            advice = "" if isinstance(policy, str) else "; pass {label: policy} to tell them apart"
            raise ValueError(f"two policies are called {label!r}{advice}")
        labelled[label] = policy
    return labelled


def choose(policies: Selection | None, schedule: Schedule) -> dict[str, PolicyRunner]:
    """Return the selected policies by label. A bad one is refused before any has run."""
    labelled = label_policies(list(NAMED) if policies is None else policies)
    runners = {}
    for label, policy in labelled.items():
        try:
            runners[label] = (_named if isinstance(policy, str) else _own)(policy, schedule)
        except ValueError as error:
            raise ValueError(f"policy {label!r}: {error}") from None
    return runners


def _named(name: str, schedule: Schedule) -> PolicyRunner:
    if name == "resolve" and len(schedule.budget) > 1:
        raise ValueError(f"re-solving is for one resource, and there are {len(schedule.budget)}")
    return KNOWN[name]


def _own(policy: Any, schedule: Schedule) -> PolicyRunner:
    if not isinstance(policy, Allocator):
        PolicyState.of(policy, schedule, copy_for_use)  # refuses what is no policy
        description = f"your {type(policy).__name__}"
        return lambda context, report: (context.track(policy, report), description)
    state = policy.next_episode()._live_state()
    if not np.array_equal(state.schedule.budget, schedule.budget):
        raise ValueError(
            f"its budget is {state.schedule.budget.tolist()}, not {schedule.budget.tolist()}"
        )
    return lambda context, report: (
        context.play(state, report),
        "your allocator, with its own plan",
    )
