"""Algorithm 1 on the multi-secretary problem: ratios and their bands, at every horizon.

The ratio is mean reward over mean hindsight optimum, as Section 2 defines it, and its band comes
from the delta method. Run i draws from a stream made of the seed and i, and every plan and
horizon sees the same runs. Sums are kept as integers, so no way of splitting them changes a bit.

With several resources, a request costs one unit of one of them, chosen at random.
"""

import sys
from collections.abc import Iterator
from statistics import NormalDist
from time import monotonic

import numpy as np

import horizon_alloc as ha
from horizon_alloc._arrays import Floats, Ints
from horizon_alloc._jit import kernel
from horizon_alloc.paper.secretary.settings import Secretary
from horizon_alloc.paper.tables import Row

# A term is summed as its whole part, and its fraction in steps of 1 / _STEPS. Each part is at most
# _STEPS, so the sums of 10^7 runs fit in 63 bits.
_STEPS = 2.0**39
_BLOCK_ENTRIES = 200_000  # runs go in blocks of this many costs, which bounds the memory


def sum_runs(settings: Secretary, plans: list[Floats], runs: range) -> Ints:
    """Return the sums of R, OPT, R^2, R OPT and OPT^2 over some runs, by plan and horizon."""
    (tau1, tau2), budgets = settings.window, np.array(settings.budgets())
    horizons, rule = np.arange(tau1, tau2 + 1), _rule(settings)
    # Reward per unit that can be spent, in a unit of reward that suits the distribution.
    scales = 1 / np.minimum(horizons, settings.budget) / settings.rewards.unit(tau2)
    sums = np.zeros((len(plans), len(horizons), 5, 2), dtype=np.int64)
    size, shown = max(_BLOCK_ENTRIES // (tau2 * settings.resources), 1), monotonic()
    for start in range(0, len(runs), size):
        rewards, costs = _requests(settings, runs[start : start + size])
        optimum = np.ascontiguousarray(_optimum(rewards, costs, budgets)[tau1 - 1 :])
        if (optimum.max(axis=1) * scales).max() ** 2 > _STEPS:
            raise ValueError(f"{settings.rewards.describe()} has too heavy a tail to simulate")
        for plan, plan_sums in zip(plans, sums, strict=True):
            targets = np.outer(plan, budgets / settings.budget)
            earned = ha.simulate(targets, rule, rewards, costs, budget=budgets, horizons=horizons)
            _add_moments(earned, optimum, scales, plan_sums)
        if monotonic() - shown > 5:
            shown = monotonic()
            print(f"{min(start + size, len(runs)):,} of {len(runs):,} runs", file=sys.stderr)
    return sums


def _rule(settings: Secretary) -> "ha.Euclidean | ha.Entropy | ha.Adaptive":
    if settings.rule == "adaptive":
        return ha.Adaptive()
    family = ha.Euclidean if settings.rule == "euclidean" else ha.Entropy
    return family(settings.step_size, settings.initial_price)


def _requests(settings: Secretary, runs: range) -> tuple[Floats, Floats | None]:
    """Return rewards by step and run. With several resources, also costs by step, resource, run."""
    steps, count = settings.window[1], settings.resources
    streams = [np.random.default_rng([settings.seed, run]) for run in runs]
    rewards = settings.rewards.at(np.array([stream.random(steps) for stream in streams]).T.copy())
    if count == 1:
        return rewards, None
    chosen = np.array([stream.integers(count, size=steps) for stream in streams]).T
    return rewards, (chosen[:, None, :] == np.arange(count)[:, None]).astype(float)


def _optimum(rewards: Floats, costs: Floats | None, budgets: Ints) -> Floats:
    """No request uses two resources, so the optimum is the sum of each resource's own."""
    if costs is None:
        return ha.hindsight_by_horizon(rewards, budgets[0])
    total = np.zeros(rewards.shape)
    for resource, budget in enumerate(budgets):
        total += ha.hindsight_by_horizon(rewards * costs[:, resource], budget)
    return total


@kernel
def _add_moments(earned: Floats, optimum: Floats, scales: Floats, sums: Ints) -> None:
    for i in range(len(sums)):
        for run in range(earned.shape[1]):
            x, y = earned[i, run] * scales[i], optimum[i, run] * scales[i]
            for moment, term in enumerate((x, y, x * x, x * y, y * y)):
                whole = np.int64(term)
                sums[i, moment, 0] += whole
                sums[i, moment, 1] += np.int64((term - whole) * _STEPS + 0.5)


def bands(settings: Secretary, sums: Ints) -> Iterator[Row]:
    """Yield the ratio and its band at each horizon, from one plan's sums over all the runs."""
    means = sums[..., 0] / settings.runs + sums[..., 1] / (_STEPS * settings.runs)
    x, y, xx, xy, yy = means.T
    if not y.all():
        raise ValueError(
            f"no run had a reward by T = {settings.window[0]}, so there is no ratio; raise runs"
        )
    ratio = x / y
    variance = np.maximum(xx - 2 * ratio * xy + ratio**2 * yy, 0) / (settings.runs - 1)
    margin = NormalDist().inv_cdf((1 + settings.confidence) / 2) * np.sqrt(variance) / y
    for horizon, (mean, half) in enumerate(zip(ratio, margin, strict=True), settings.window[0]):
        band = {"ratio": mean, "low": mean - half, "high": mean + half}
        yield {"horizon": horizon} | {name: round(float(value), 8) for name, value in band.items()}
