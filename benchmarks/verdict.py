"""How often a replay's verdict errs, and how often it finds a true lead. Prints two tables.

Each cell has the share for the verdict, and in brackets for its steady interval alone.

python benchmarks/verdict.py
"""

import itertools
from collections.abc import Callable
from functools import partial
from math import comb

import numpy as np
from numpy.random import Generator
from policies import table
from scipy import signal

from horizon_alloc._arrays import Floats
from horizon_alloc.replay.verdict import CONFIDENCE, effective_count, judge, ranking, steady_reach

_LOGS, _EPISODES = 2000, (5, 16, 25, 50, 300)
Shape = tuple[int, int, int]  # logs, policies and episodes


def spells(correlation: float, rng: Generator, shape: Shape) -> Floats:
    noise = rng.normal(size=(*shape[:2], 100 + shape[2]))
    return np.asarray(signal.lfilter([1], [1, -correlation], noise))[..., 100:]


def crossing(rng: Generator, shape: Shape) -> Floats:
    """Each policy has a slope of its own, and all have the same mean over the log."""
    slopes = rng.normal(size=(*shape[:2], 1))
    return spells(0.5, rng, shape) + slopes * np.linspace(-3, 3, shape[2])


NOISES: dict[str, Callable[[Generator, Shape], Floats]] = {
    "Independent": partial(spells, 0),
    **{f"Correlation {r}": partial(spells, r) for r in (0.5, 0.8, 0.9)},
    "Heavy tails": lambda rng, shape: rng.standard_t(2, shape),
    "Trends that cross": crossing,
    "Random walk": lambda rng, shape: rng.normal(size=shape).cumsum(axis=2),
}
LEADS: dict[str, Callable[[Floats], Floats]] = {
    "0.05 throughout": lambda along: np.full(len(along), 0.05),
    "From 0.2 to 0.7, in a line": lambda along: 0.2 + 0.5 * along,
    "From 0.2 to 0.7, ever faster": lambda along: 0.2 * 3.5**along,
    "From 0.2 to 0.5, in one jump": lambda along: np.where(along > 0.5, 0.5, 0.2),
    "From 0.05 to 0.45, in a line": lambda along: 0.05 + 0.4 * along,
}


def clear_gaps(ratios: dict[str, Floats]) -> tuple[set[str], set[str]]:
    """Return the policies that are clearly behind, by the verdict and by the steady interval."""
    best, _, rest = ranking(ratios)
    risk = (1 - CONFIDENCE) / comb(len(ratios), 2)
    leads = {name: ratios[best] - ratios[name] for name in rest}
    return (
        {name for name, gap in judge(ratios).gaps.items() if gap.clear},
        {name for name, d in leads.items() if d.mean() > steady_reach(d, effective_count(d), risk)},
    )


def cell(logs: Floats, counts: Callable[[set[str]], bool]) -> str:
    found = [clear_gaps(dict(zip("abcdefgh", ratios, strict=False))) for ratios in logs]
    return "{:.1%} ({:.1%})".format(*np.mean([list(map(counts, pair)) for pair in found], axis=0))


def errors(noise: str, policies: int, episodes: int) -> str:
    """All policies are equally good, so any clear gap is an error."""
    shape = _LOGS, policies, episodes
    return cell(0.5 + 0.01 * NOISES[noise](np.random.default_rng(0), shape), bool)


def power(lead: str, episodes: int) -> str:
    """One of eight policies leads the others. Is its lead over a given one clear?"""
    logs = np.random.default_rng(0).normal(0.2, 0.05, (_LOGS // 4, 8, episodes))
    logs[:, 0] += LEADS[lead](np.linspace(0, 1, episodes))
    return cell(logs, lambda behind: "b" in behind)


if __name__ == "__main__":
    lengths = [f"{count} episodes" for count in _EPISODES]
    table(
        ["Noise", "Policies", *lengths],
        [
            [*map(str, case), *(errors(*case, count) for count in _EPISODES)]
            for case in itertools.product(NOISES, (2, 8))
        ],
    )
    table(
        ["True lead", *lengths],
        [[lead, *(power(lead, count) for count in _EPISODES)] for lead in LEADS],
    )
