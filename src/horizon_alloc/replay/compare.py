"""Run every policy over a log's episodes."""

from collections.abc import Callable
from dataclasses import dataclass
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from horizon_alloc._arrays import Floats, Ints
from horizon_alloc.online.adaptive import Adaptive
from horizon_alloc.online.allocator import Allocator
from horizon_alloc.online.hindsight import hindsight_bound
from horizon_alloc.online.mirror import MirrorRule
from horizon_alloc.planning.inputs import as_budget
from horizon_alloc.planning.planner import plan
from horizon_alloc.planning.result import Plan
from horizon_alloc.reading.log import Log
from horizon_alloc.replay.baselines import PID_GAINS, first_come_first_served, pid_pacer

_BATCH = 100_000


@dataclass(frozen=True, eq=False)
class Comparison:
    """Each policy's reward in each episode, beside the hindsight LP's upper bound.

    Attributes:
        plan: what the policy `robust` tracked.
        descriptions: a line on each policy, with the horizon or gains that it used.
        notes: how the log was read, and what was chosen in-sample.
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
        return {name: _ratios(earned, self.hindsight) for name, earned in self.rewards.items()}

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
    window: tuple[int, int] | None = None,
    prediction: int | None = None,
    gamma: float | None = None,
    rule: Adaptive | MirrorRule | None = None,
    progress: Callable[[str], None] | None = None,
) -> Comparison:
    """Replay each episode from the full budget under our policy and five baselines.

    `window`, `prediction` and `gamma` are as in `plan`; the window defaults to the shortest and
    the longest episode. `rule` prices both our plan and the evenly paced ones.
    """
    if not isinstance(log, Log):
        raise ValueError(f"log must be what read_log returns, not {log!r}")
    amounts, horizons, notes = as_budget(budget), np.diff(log.starts), list(log.notes)
    if len(amounts) != log.costs.shape[1]:
        raise ValueError(
            f"{log.costs.shape[1]} cost column(s) need as many budgets, not {len(amounts)}"
        )
    report = progress or (lambda _: None)
    if window is None:
        window = int(horizons.min()), int(horizons.max())
        notes.append(f"The window {list(window)} is in-sample: the shortest and longest episode.")
    robust = plan(amounts, window, prediction=prediction, gamma=gamma)
    tau1, tau2 = robust.window
    if outside := int(np.sum((horizons < tau1) | (horizons > tau2))):
        notes.append(
            f"{outside} episode(s) lie outside the window, where the plan promises nothing."
        )
    median = int(np.clip(np.round(np.median(horizons)), tau1, tau2))
    notes.append(
        "The median horizon and the PID gains are in-sample, which favours those baselines."
    )

    report("computing the hindsight bound")
    hindsight = np.array([hindsight_bound(*episode, amounts) for episode in log.episodes()])
    arrays = log.rewards, log.costs, log.starts, amounts
    rewards = {
        "robust": run_allocator(Allocator(robust, rule), log, lambda s: report(f"robust: {s}")),
        "fcfs": first_come_first_served(*arrays),
    }
    descriptions = {
        "robust": f"ours, planned for {tau1:,} to {tau2:,}",
        "fcfs": "first come, first served",
    }
    paced = {tau1: rewards["robust"]} if tau1 == tau2 else {}
    for name, horizon in (("even_shortest", tau1), ("even_median", median), ("even_longest", tau2)):
        if horizon not in paced:
            even = Allocator(plan(amounts, (horizon, horizon)), rule)
            paced[horizon] = run_allocator(even, log, lambda s: report(f"even pacing: {s}"))
        rewards[name], descriptions[name] = paced[horizon], f"same prices, paced to {horizon:,}"

    report("tuning the PID pacer")
    trials = {gains: pid_pacer(*arrays, median, gains) for gains in PID_GAINS}
    best = max(trials, key=lambda gains: _ratios(trials[gains], hindsight).mean().round(12))
    rewards["pid"] = trials[best]
    descriptions["pid"] = f"PID to {median:,}, gains " + "/".join(f"{gain:g}" for gain in best)
    return Comparison(list(log.ids), horizons, hindsight, rewards, robust, descriptions, notes)


def run_allocator(
    allocator: Allocator, log: Log, progress: Callable[[str], None] | None = None
) -> Floats:
    """Return each episode's reward from the live allocator, one episode following the other."""
    totals, done = [], 0
    for rewards, costs in log.episodes():
        offer, amounts = allocator.offer, costs if costs.shape[1] > 1 else costs[:, 0]
        for start in range(0, len(rewards), _BATCH):
            batch = slice(start, start + _BATCH)
            for reward, cost in zip(rewards[batch].tolist(), amounts[batch].tolist(), strict=True):
                offer(reward, cost)
            if progress:
                progress(f"{done + allocator.steps:,} of {len(log.rewards):,} requests")
        totals.append(allocator.reward)
        allocator, done = allocator.next_episode(), done + len(rewards)
    return np.array(totals)


def _ratios(earned: Floats, hindsight: Floats) -> Floats:
    return np.divide(earned, hindsight, out=np.ones_like(earned), where=hindsight > 0)
