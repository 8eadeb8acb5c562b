"""The multi-secretary problem, simulated: ratios and their bands, at each scored horizon.

The ratio is mean reward over mean hindsight optimum, as Section 2 defines it, and its band comes
from the delta method. Every series and horizon sees the same runs. Sums are kept as integers, so no
way of splitting the runs changes a bit.
"""

import sys
from collections.abc import Iterator, Sequence
from statistics import NormalDist
from time import monotonic
from typing import Any

import numpy as np

import horizon_alloc as ha
from horizon_alloc._arrays import Floats, Ints
from horizon_alloc._jit import kernel
from horizon_alloc.paper.secretary import requests, rules
from horizon_alloc.paper.secretary.settings import Secretary, Series

# A term is summed as its whole part, and its fraction in steps of 1 / _STEPS. Each part is at most
# _STEPS, so the sums of 10^7 runs fit in 63 bits.
_STEPS = 2.0**39
_BLOCK_ENTRIES = 200_000  # runs go in blocks of this many costs, which bounds the memory


def sum_runs(settings: Secretary, series: list[Series], runs: range) -> Ints:
    """Return sums over some runs, by series and horizon.

    The variables are the reward and the optimum and, if the settings have a rival, the rival's. The
    sums are of each variable, and then of each product of two. For a series that the rival lacks,
    its variables are 0.
    """
    tau2, rival = settings.window[1], settings.rival()
    sides: list[tuple[Secretary, Sequence[Series | None]]] = [(settings, series)]
    if rival:
        sides.append((rival, _matching(series, rival.series())))
    if 0 in runs:
        rules.warn_of_the_step(settings)
    scales, moments = _scales(settings), 14 if rival else 5
    sums = np.zeros((len(series), len(scales), moments, 2), dtype=np.int64)
    size, shown = max(_BLOCK_ENTRIES // (tau2 * settings.resources), 1), monotonic()
    for start in range(0, len(runs), size):
        drawn = requests.draw(settings, block := runs[start : start + size])
        by_budget = {side.budget: side for side, _ in sides}
        optima = {budget: requests.optimum(side, drawn) for budget, side in by_budget.items()}
        if max((best.max(axis=1) * scales).max() for best in optima.values()) ** 2 > _STEPS:
            name = settings.requests or settings.rewards.describe()
            raise ValueError(f"{name} has too heavy a tail to simulate")
        for index, series_sums in enumerate(sums):
            variables: list[Floats] = []
            for side, own in sides:
                if one := own[index]:
                    variables += rules.earnings(side, one, drawn, block), optima[side.budget]
                else:
                    variables += [np.zeros_like(variables[0])] * 2
            _add_moments(tuple(variables), scales, series_sums)
        if monotonic() - shown > 5:
            shown = monotonic()
            print(f"{min(start + size, len(runs)):,} of {len(runs):,} runs", file=sys.stderr)
    return sums


def _matching(series: list[Series], rivals: list[Series]) -> list[Series | None]:
    """Pair series by name. Two lone ones, such as two sequences, need only have the same aim."""
    if len(series) == len(rivals) == 1 and series[0][2:] == rivals[0][2:]:
        return [*rivals]
    named = {rival.name: rival for rival in rivals}
    return [named.get(one.name) for one in series]


def _scales(settings: Secretary) -> Floats:
    """Return factors, the same in every shard, that bring each horizon's optimum near 1."""
    horizons = settings.scored()
    if not settings.requests:
        spendable = np.minimum(horizons, settings.budget)
        return 1 / spendable / settings.rewards.unit(settings.window[1])
    shown = requests.sample(settings, 16)
    rough = ha.hindsight_by_horizon(shown.rewards, settings.budget, shown.total_costs())
    largest = rough.max(axis=1)
    sizes = np.where(largest > 0, largest, largest[-1])[horizons - 1]
    return np.asarray(np.ldexp(1.0, -np.frexp(sizes)[1]))


@kernel
def _add_moments(variables: Any, scales: Floats, sums: Ints) -> None:
    count, terms = len(variables), np.empty(sums.shape[1])
    for i in range(len(sums)):
        for run in range(variables[0].shape[1]):
            moment = count
            for a in range(count):
                terms[a] = variables[a][i, run] * scales[i]
            for a in range(count):
                for b in range(a, count):
                    terms[moment], moment = terms[a] * terms[b], moment + 1
            for moment in range(len(terms)):
                whole = np.int64(terms[moment])
                sums[i, moment, 0] += whole
                sums[i, moment, 1] += np.int64((terms[moment] - whole) * _STEPS + 0.5)


def bands(settings: Secretary, sums: Ints) -> Iterator[dict[str, Any]]:
    """Yield the ratio and its band at each horizon, from one series' sums over all the runs.

    With a rival, also yield how far the ratio is above the rival's, with the band of that.
    Last come the mean reward and the mean optimum.
    """
    means = (sums[..., 0] / settings.runs + sums[..., 1] / (_STEPS * settings.runs)).T
    count, horizons = 4 if settings.against else 2, settings.scored().tolist()
    earned, best = means[:count:2], means[1:count:2]
    if not best[0].all():
        raise ValueError(
            f"no run had a reward by T = {horizons[0]}, so there is no ratio; raise runs"
        )
    compared = count == 4 and best[1].all()
    best = np.where(best > 0, best, 1.0)
    products = np.empty((count, count, len(sums)))
    rows, columns = np.triu_indices(count)
    products[rows, columns] = products[columns, rows] = means[count:]
    ratios, quantile = earned / best, NormalDist().inv_cdf((1 + settings.confidence) / 2)

    def band(*signs: int) -> Floats:
        """Return a signed sum of the ratios, and the two ends of its band."""
        weights = np.array(signs[: len(ratios)])[:, None]
        slopes = np.stack((weights / best, -weights * ratios / best), axis=1).reshape(count, -1)
        variance = (slopes[:, None] * products * slopes).sum(axis=(0, 1))
        margin = quantile * np.sqrt(np.maximum(variance, 0) / (settings.runs - 1))
        return np.asarray((weights * ratios).sum(axis=0) + np.outer([0, -1, 1], margin))

    cells = dict(zip(("ratio", "low", "high"), band(1, 0), strict=True))
    if compared:
        cells |= zip(settings.DIFFERENCES, band(1, -1), strict=True)
    totals = dict(zip(settings.MEANS, means[:2] / _scales(settings), strict=True))
    lacking = dict.fromkeys(settings.DIFFERENCES if settings.against and not compared else ())
    for i, horizon in enumerate(horizons):
        shares = {name: round(float(column[i]), 8) for name, column in cells.items()}
        amounts = {name: float(f"{column[i]:.10g}") for name, column in totals.items()}
        yield {"horizon": horizon} | shares | lacking | amounts
