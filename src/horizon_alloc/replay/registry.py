"""The policies that a replay knows by name, and how a user's selection is read."""

from collections.abc import Iterable, Mapping
from functools import partial
from typing import Any

import numpy as np

from horizon_alloc.online.allocator import Allocator
from horizon_alloc.online.policies.learned.settings import Learned
from horizon_alloc.online.policy_state import Rule, Run
from horizon_alloc.online.schedule import Schedule
from horizon_alloc.planning.inputs import as_list
from horizon_alloc.replay.baselines.clock_pid import CLOCK_GAINS, ClockPid
from horizon_alloc.replay.baselines.first_come import FirstCome
from horizon_alloc.replay.baselines.pid import PID_GAINS, PidPacer
from horizon_alloc.replay.context import Entrant, Gains, Report, Result, Setting
from horizon_alloc.replay.estimates import changes_in

Selection = str | Iterable[str | Rule | Allocator] | Mapping[str, str | Rule | Allocator]


def _robust(setting: Setting, report: Report) -> Result:
    window = setting.window
    span = f" for {window.tau1:,} to {window.tau2:,}" if window else ""
    return setting.track(setting.rule, report), f"the paper's plan{span}, with our price rule"


def _first_come(setting: Setting, report: Report) -> Result:
    return setting.play(setting.start(FirstCome()), report), "first come, first served"


def _even(which: str, setting: Setting, report: Report) -> Result:
    setting.used.add(which)
    played = setting.pace_evenly(getattr(setting.outlook, which), report)
    return played, f"even pace over {_horizon(setting, which)}"


def _pid(setting: Setting, report: Report) -> Result:
    def aim_at(horizon: int, run: Any) -> None:
        run.policy.horizon = horizon

    setting.used.add("median")
    medians = setting.outlook.median
    changes = [(e, partial(aim_at, int(medians[e]))) for e in changes_in(medians)]
    pacer = partial(PidPacer, int(medians[0]))
    played, gains = setting.tune(pacer, PID_GAINS, (4.0, 4.0, 0.0), report, changes)
    return played, f"PID pacer over {_horizon(setting, 'median')} {_gains(gains)}"


def _clock_pid(setting: Setting, report: Report) -> Result:
    if not len(setting.requests.at):
        return setting.once(_pid, report)[0], "the log has no clock, so the same as pid"
    played, gains = setting.tune(ClockPid, CLOCK_GAINS, (1.0, 0.0), report)
    return played, f"PID pacer that follows the clock {_gains(gains)}"


def _learned(setting: Setting, report: Report) -> Result:
    played = setting.play(setting.start(Learned(setting.budget, setting.window)), report)
    clock = "and the clock" if len(setting.requests.at) else "with no clock"
    return played, f"ours, learning from the past {clock}"


def _horizon(setting: Setting, which: str) -> str:
    if setting.backtest and (which == "median" or not setting.window):
        return f"the {which} episode"
    return f"{getattr(setting.outlook, which)[0]:,} requests"


def _gains(gains: Gains) -> str:
    return "(gains " + "/".join(f"{gain:g}" for gain in gains) + ")"


NAMED: dict[str, Entrant] = {
    "robust": _robust,
    "fcfs": _first_come,
    "even_shortest": partial(_even, "shortest"),
    "even_median": partial(_even, "median"),
    "even_longest": partial(_even, "longest"),
    "pid": _pid,
    "clock_pid": _clock_pid,
    "learned": _learned,
}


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
        if isinstance(policy, str) and policy not in NAMED:
            raise ValueError(f"there is no policy {policy!r}; the names are {', '.join(NAMED)}")
        if not isinstance(label, str):
            raise ValueError(f"a policy's label must be text, not {label!r}")
        if label in labelled:
            advice = "" if isinstance(policy, str) else "; pass {label: policy} to tell them apart"
            raise ValueError(f"two policies are called {label!r}{advice}")
        labelled[label] = policy
    return labelled


def choose(policies: Selection | None, schedule: Schedule) -> dict[str, Entrant]:
    """Return the selected policies by label. A bad one is refused before any has run."""
    labelled = label_policies(list(NAMED) if policies is None else policies)
    entrants = {}
    for label, policy in labelled.items():
        try:
            entrants[label] = NAMED[policy] if isinstance(policy, str) else _own(policy, schedule)
        except ValueError as error:
            raise ValueError(f"policy {label!r}: {error}") from None
    return entrants


def _own(policy: Any, schedule: Schedule) -> Entrant:
    if not isinstance(policy, Allocator):
        Run.of(policy, schedule)  # refuses what is no policy
        description = f"your {type(policy).__name__}"
        return lambda setting, report: (setting.track(policy, report), description)
    run = policy.next_episode()._current_run()
    if not np.array_equal(run.schedule.budget, schedule.budget):
        raise ValueError(
            f"its budget is {run.schedule.budget.tolist()}, not {schedule.budget.tolist()}"
        )
    return lambda setting, report: (setting.play(run, report), "your allocator, with its own plan")
