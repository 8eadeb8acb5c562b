"""Run every policy over a log's episodes."""

from collections.abc import Callable
from dataclasses import dataclass
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from horizon_alloc._arrays import Floats, Ints
from horizon_alloc.online.adaptive import Adaptive
from horizon_alloc.online.hindsight import hindsight_bounds
from horizon_alloc.online.run import Rule, Run
from horizon_alloc.online.schedule import Schedule
from horizon_alloc.planning.inputs import as_budget
from horizon_alloc.planning.planner import plan
from horizon_alloc.planning.result import Plan
from horizon_alloc.reading.log import Log
from horizon_alloc.replay.engine import Requests
from horizon_alloc.replay.lineup import Selection, Setting, choose, ratios_of


@dataclass(frozen=True, eq=False)
class Comparison:
    """Each policy's reward in each episode, beside the hindsight LP's upper bound.

    Attributes:
        ids, horizons, hindsight: each episode's name, number of requests and bound.
        rewards: {policy: its reward in each episode}.
        plan: what the policy `robust` tracks.
        descriptions: a line on each policy, with the horizon or gains that it used.
        notes: how the log was read, and what was chosen in-sample.

    >>> log = Log(rewards=[1, 4, 4], costs=[1, 1, 1], starts=[0, 3], ids=["Monday"])
    >>> compare_policies(log, budget=2, policies=["fcfs"]).summary()
    {'fcfs': {'mean': 0.625, 'worst': 0.625}}
    """

    ids: list[str]
    horizons: Ints
    hindsight: Floats
    rewards: dict[str, Floats]
    plan: Plan
    descriptions: dict[str, str]
    notes: list[str]

    def ratios(self) -> dict[str, Floats]:
        """Return reward over the bound by policy. With nothing to earn, the ratio is 1."""
        return {name: ratios_of(earned, self.hindsight) for name, earned in self.rewards.items()}

    def summary(self) -> dict[str, dict[str, float]]:
        """Return each policy's mean and worst ratio."""
        ratios = self.ratios().items()
        return {name: {"mean": float(r.mean()), "worst": float(r.min())} for name, r in ratios}

    def to_dict(self) -> dict[str, Any]:
        """Return what `horizon-alloc replay --json` prints."""
        episodes = [
            {
                "id": name,
                "horizon": int(self.horizons[i]),
                "hindsight": float(self.hindsight[i]),
                "rewards": {policy: float(earned[i]) for policy, earned in self.rewards.items()},
            }
            for i, name in enumerate(self.ids)
        ]
        window, summary = list(self.plan.window), self.summary()
        return {"episodes": episodes, "summary": summary, "window": window, "notes": self.notes}


def compare_policies(
    log: Log,
    budget: ArrayLike,
    *,
    policies: Selection | None = None,
    window: tuple[int, int] | None = None,
    prediction: int | None = None,
    gamma: float | None = None,
    rule: Rule | None = None,
    progress: Callable[[str], None] | None = None,
) -> Comparison:
    """Replay each episode from the full budget under each policy.

    Args:
        log: from `read_log`, or built from arrays.
        budget: per episode, with one amount per resource.
        policies: a list, or {label: policy}. A policy is one of the names "robust", "fcfs",
            "even_shortest", "even_median", "even_longest" and "pid", which are the default; or a
            price rule or a `Policy`, which gets the plan of "robust"; or an `Allocator`, which
            brings its own plan and starts as its `next_episode()` would.
        window, prediction, gamma: as in `plan`. The window defaults to the shortest and the
            longest episode.
        rule: prices "robust" and the evenly paced policies.
        progress: called with a few words at each stage.

    >>> from horizon_alloc import Euclidean
    >>> log = Log(rewards=[1, 5, 4], costs=[1, 1, 1], starts=[0, 3], ids=["Monday"])
    >>> result = compare_policies(log, 2, policies={"all": "fcfs", "mine": Euclidean(0.1, 3)})
    >>> {label: earned.tolist() for label, earned in result.rewards.items()}
    {'all': [6.0], 'mine': [9.0]}
    """
    if not isinstance(log, Log):
        raise ValueError(f"log must be a Log, as read_log returns, not {log!r}")
    amounts, horizons, notes = as_budget(budget), np.diff(log.starts), list(log.notes)
    if len(amounts) != log.costs.shape[1]:
        raise ValueError(
            f"{log.costs.shape[1]} cost column(s) need as many budgets, not {len(amounts)}"
        )
    requests, report = Requests.of(log), progress or (lambda _: None)
    if window is None:
        window = int(horizons.min()), int(horizons.max())
        notes.append(f"The window {list(window)} is in-sample: the shortest and longest episode.")
    robust = plan(amounts, window, prediction=prediction, gamma=gamma)
    tau1, tau2 = robust.window
    if outside := int(np.sum((horizons < tau1) | (horizons > tau2))):
        notes.append(
            f"{outside} episode(s) lie outside the window, where the plan promises nothing."
        )
    rule = Adaptive() if rule is None else rule
    Run.of(rule, Schedule.of(robust, None))  # refuses a bad rule before the long work
    entrants = choose(policies, robust)

    hindsight = np.empty(len(horizons))
    for index, bound in enumerate(hindsight_bounds(log.episodes(), amounts)):
        hindsight[index] = bound
        if index % 500 == 0 or horizons[index] > 2000:
            report(f"the hindsight bound: {index + 1:,} of {len(horizons):,} episodes")
    setting = Setting(requests, robust, rule, hindsight)
    rewards, descriptions = {}, {}
    for label, entrant in entrants.items():
        rewards[label], descriptions[label] = entrant(setting, _labelled(report, label))
    notes += setting.notes()
    return Comparison(list(log.ids), horizons, hindsight, rewards, robust, descriptions, notes)


def _labelled(report: Callable[[str], None], label: str) -> Callable[[str], None]:
    return lambda stage: report(f"{label}: {stage}")
