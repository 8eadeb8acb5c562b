"""How often a replay's verdict tells apart policies that are equally good. Prints a table.

python benchmarks/verdict.py
"""

import itertools

import numpy as np
from policies import table
from scipy import signal, stats

from horizon_alloc.replay.verdict import judge

_LOGS, _EPISODES = 2000, (5, 16, 50, 300)


def errors(policies: int, correlation: float, episodes: int) -> str:
    """Each policy's ratios are a constant plus its own autoregressive noise."""
    noise = np.random.default_rng(0).normal(0, 0.02, (_LOGS, policies, 50 + episodes))
    logs = 0.5 + signal.lfilter([1], [1, -correlation], noise)[..., 50:]
    verdicts = [judge(dict(zip("abcdefgh", ratios, strict=False))) for ratios in logs]
    winner = np.mean([verdict.clear for verdict in verdicts])
    some_gap = np.mean([any(gap.clear for gap in verdict.gaps.values()) for verdict in verdicts])
    ranked = np.take_along_axis(logs, logs.mean(axis=2).argsort()[..., None], axis=1)
    plain = (stats.ttest_rel(ranked[:, -1:], ranked[:, :-1], axis=2).pvalue < 0.05).any(axis=1)
    return f"{winner:.0%}, {some_gap:.0%} ({plain.mean():.0%})"


if __name__ == "__main__":
    table(
        ["Policies", "Correlation", *(f"{count} episodes" for count in _EPISODES)],
        [
            [*map(str, case), *(errors(*case, count) for count in _EPISODES)]
            for case in itertools.product((2, 8), (0.0, 0.5, 0.8))
        ],
    )
