"""The policies that a replay knows by name, and how a user's selection is read."""

from collections.abc import Callable, Iterable, Mapping
from dataclasses import dataclass, field
from typing import Any

import numpy as np

from horizon_alloc._arrays import Floats
from horizon_alloc.online.allocator import Allocator
from horizon_alloc.online.first_come import FirstCome
from horizon_alloc.online.pid import PID_GAINS, PidPacer
from horizon_alloc.online.run import Rule, Run
from horizon_alloc.online.schedule import Schedule
from horizon_alloc.planning.inputs import Window
from horizon_alloc.planning.planner import plan
from horizon_alloc.planning.result import Plan
from horizon_alloc.replay.engine import Requests, replay

Selection = str | Iterable[str | Rule | Allocator] | Mapping[str, str | Rule | Allocator]
Report = Callable[[str], None]
Result = tuple[Floats, str]  # the reward in each episode, and a line on the policy


@dataclass
class Setting:
    """What the policies of one comparison share. Only choices of settings may use the whole log."""

    requests: Requests
    plan: Plan
    rule: Rule
    hindsight: Floats
    in_sample: set[str] = field(default_factory=set)
    _tracked: dict[Window, Floats] = field(default_factory=dict)

    def median(self) -> int:
        """Return the median horizon, within the window."""
        self.in_sample.add("median")
        return int(np.clip(np.round(np.median(np.diff(self.requests.starts))), *self.plan.window))

    def play(self, rule: Rule, tracked: Plan, report: Report, repeats: int = 1) -> Floats:
        """Return each episode's reward for a rule on a plan."""
        run = Run.of(rule, Schedule.of(tracked, None))
        run.start()
        return replay(run, self.requests, report, repeats=repeats)

    def track(self, window: Window, report: Report) -> Floats:
        """Play the comparison's rule on the plan for a window. Policies may share a window."""
        if window not in self._tracked:
            tracked = self.plan if window == self.plan.window else plan(self.plan.budget, window)
            self._tracked[window] = self.play(self.rule, tracked, report)
        return self._tracked[window]

    def notes(self) -> list[str]:
        """Say what the policies that ran were told of the whole log."""
        if "gains" in self.in_sample:
            return [
                "The median horizon and the PID gains are in-sample, which favours those baselines."
            ]
        if self.in_sample:
            return ["The median horizon is in-sample, which favours pacing to it."]
        return []


Entrant = Callable[[Setting, Report], Result]


def ratios_of(earned: Floats, hindsight: Floats) -> Floats:
    """Return reward over the bound. With nothing to earn, the ratio is 1."""
    return np.divide(earned, hindsight, out=np.ones_like(earned), where=hindsight > 0)


def _robust(setting: Setting, report: Report) -> Result:
    tau1, tau2 = window = setting.plan.window
    return setting.track(window, report), f"ours, planned for {tau1:,} to {tau2:,}"


def _first_come(setting: Setting, report: Report) -> Result:
    return setting.play(FirstCome(), setting.plan, report), "first come, first served"


def _even(horizon_of: Callable[[Setting], int]) -> Entrant:
    def entrant(setting: Setting, report: Report) -> Result:
        horizon = horizon_of(setting)
        return setting.track(Window(horizon, horizon), report), f"same prices, paced to {horizon:,}"

    return entrant


def _tuned_pid(setting: Setting, report: Report) -> Result:
    horizon, count = setting.median(), len(PID_GAINS)
    setting.in_sample.add("gains")

    def trial(index: int) -> tuple[Floats, tuple[float, ...]]:
        def tell(stage: str) -> None:
            report(f"gains {index + 1} of {count}, {stage}")

        pacer = PidPacer(horizon, *PID_GAINS[index])
        return setting.play(pacer, setting.plan, tell, count - index), PID_GAINS[index]

    earned, gains = max(
        map(trial, range(count)),
        key=lambda tried: ratios_of(tried[0], setting.hindsight).mean().round(12),
    )
    return earned, f"PID to {horizon:,}, gains " + "/".join(f"{gain:g}" for gain in gains)


NAMED: dict[str, Entrant] = {
    "robust": _robust,
    "fcfs": _first_come,
    "even_shortest": _even(lambda setting: setting.plan.window.tau1),
    "even_median": _even(Setting.median),
    "even_longest": _even(lambda setting: setting.plan.window.tau2),
    "pid": _tuned_pid,
}


def label_policies(policies: Any) -> dict[str, Any]:
    """Return {label: policy} for a selection, and check the names in it."""
    if isinstance(policies, Mapping):
        pairs = list(policies.items())
    else:
        several = isinstance(policies, Iterable) and not isinstance(policies, str)
        given = policies if several else [policies]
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


def choose(policies: Selection | None, robust: Plan) -> dict[str, Entrant]:
    """Return the selected policies by label. A bad one is refused before any has run."""
    labelled = label_policies(list(NAMED) if policies is None else policies)
    return {
        label: NAMED[policy] if isinstance(policy, str) else _own(label, policy, robust)
        for label, policy in labelled.items()
    }


def _own(label: str, policy: Any, robust: Plan) -> Entrant:
    try:
        if isinstance(policy, Allocator):
            run = policy.next_episode()._current_run()
            description = "your allocator, with its own plan"
            if not np.array_equal(run.schedule.budget, robust.budget):
                raise ValueError(
                    f"its budget is {run.schedule.budget.tolist()}, not {robust.budget.tolist()}"
                )
        else:
            run = Run.of(policy, Schedule.of(robust, None))
            description = f"your {type(policy).__name__}"
    except ValueError as error:
        raise ValueError(f"policy {label!r}: {error}") from None

    def entrant(setting: Setting, report: Report) -> Result:
        if not isinstance(policy, Allocator):
            run.start()
        return replay(run, setting.requests, report), description

    return entrant
