"""Figure 7: Algorithm 1 on the uniform multi-secretary problem.

The ratio is mean reward over mean hindsight optimum, as Section 2 defines it, and its band comes
from the delta method. Run i draws from a stream made of the seed and i, and every plan and
horizon sees the same runs. Sums are kept as integers, so no way of splitting them changes a bit.
"""

import itertools
from collections.abc import Callable, Iterator
from statistics import NormalDist

import numpy as np

from horizon_alloc._arrays import Floats, Ints
from horizon_alloc._jit import kernel
from horizon_alloc.online.batch import simulate
from horizon_alloc.online.hindsight import hindsight_by_horizon
from horizon_alloc.online.mirror import Euclidean
from horizon_alloc.paper.experiments.common import optimal_sequence
from horizon_alloc.paper.settings import Multisecretary
from horizon_alloc.paper.tables import Row

_UNIT = 2.0**39  # each term is at most 1, so the sums of 10^7 runs fit in 63 bits
_BLOCK_ENTRIES = 200_000  # runs go in blocks of this many rewards, which bounds the memory


def sum_runs(
    settings: Multisecretary, runs: range, progress: Callable[[int], None] | None = None
) -> Ints:
    """Return the sums of R, OPT, R^2, R OPT and OPT^2 over some runs, by plan and horizon."""
    (tau1, tau2), budget = settings.window, settings.budget
    plans = [optimal_sequence(settings, settings.window, *case) for case in _cases(settings)]
    rule, horizons = (
        Euclidean(settings.step_size, settings.initial_price),
        np.arange(tau1, tau2 + 1),
    )
    sums = np.zeros((len(plans), len(horizons), 5), dtype=np.int64)
    size = max(_BLOCK_ENTRIES // tau2, 1)
    for start in range(0, len(runs), size):
        streams = (
            np.random.default_rng([settings.seed, run]) for run in runs[start : start + size]
        )
        rewards = np.array([stream.random(tau2) for stream in streams]).T.copy()
        optimum = np.ascontiguousarray(hindsight_by_horizon(rewards, budget)[tau1 - 1 :])
        for targets, plan_sums in zip(plans, sums, strict=True):
            earned = simulate(targets, rule, rewards, budget=budget, horizons=horizons)
            _add_moments(earned, optimum, 1 / np.minimum(horizons, budget), plan_sums)
        if progress:
            progress(min(start + size, len(runs)))
    return sums


@kernel
def _add_moments(earned: Floats, optimum: Floats, scales: Floats, sums: Ints) -> None:
    for i in range(len(sums)):
        for run in range(earned.shape[1]):
            x, y = earned[i, run] * scales[i], optimum[i, run] * scales[i]
            for moment, term in enumerate((x, y, x * x, x * y, y * y)):
                sums[i, moment] += np.int64(term * _UNIT + 0.5)


def rows(settings: Multisecretary, sums: Ints | None = None) -> Iterator[Row]:
    """Yield the table from the sums over all runs, which are computed here if not given."""
    sums = sum_runs(settings, range(settings.runs)) if sums is None else sums
    x, y, xx, xy, yy = np.moveaxis(sums / (_UNIT * settings.runs), -1, 0)
    ratio = x / y
    variance = np.maximum(xx - 2 * ratio * xy + ratio**2 * yy, 0) / (settings.runs - 1)
    margin = NormalDist().inv_cdf((1 + settings.confidence) / 2) * np.sqrt(variance) / y
    for case, (prediction, gamma) in enumerate(_cases(settings)):
        for horizon, (mean, half) in enumerate(
            zip(ratio[case], margin[case], strict=True), start=settings.window[0]
        ):
            band = {"ratio": mean, "low": mean - half, "high": mean + half}
            rounded = {name: round(float(value), 8) for name, value in band.items()}
            yield {"prediction": prediction, "gamma": gamma, "horizon": horizon, **rounded}


def _cases(settings: Multisecretary) -> list[tuple[int, float]]:
    return list(itertools.product(settings.predictions, settings.gammas))
