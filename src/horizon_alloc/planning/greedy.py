"""Algorithm 2 and its bisection, in plain Python: the paper's baseline, so it is not compiled."""

from collections.abc import Callable, Sequence
from typing import Any, NamedTuple

from horizon_alloc.planning.inputs import ROUNDING, Window


class GreedyResult(NamedTuple):
    """A sequence from Algorithm 2, with the ratios that it meets."""

    columns: list[list[float]]  # one list of tau2 targets per resource
    fits: bool  # the algorithm's TRUE or FALSE
    gamma: float
    beta: float
    updates: int  # how often the inner update ran


def algorithm2(
    budget: Sequence[float],
    window: Window,
    gamma: float,
    prediction: int | None = None,
    beta: float = 0.0,
) -> GreedyResult:
    """Run one pass: the cheapest sequence with c >= gamma everywhere and c >= beta at T_P.

    The sums are kept running, as Section 6 describes, so a pass takes O(m tau2^2) time. Theorem 3
    needs beta >= gamma. That is not enforced, so that the audit can show what happens without.
    """
    columns, updates = [[0.0] * window.tau2 for _ in budget], 0
    for amount, targets in zip(budget, columns, strict=True):
        updates += fill(targets, amount, window.tau1, gamma, prediction or 0, beta)
    fits = all(sum(c) <= b * (1 + ROUNDING) for c, b in zip(columns, budget, strict=True))
    return GreedyResult(columns, fits, gamma, beta, updates)


def fill(targets: Any, amount: float, tau1: int, gamma: float, prediction: int, beta: float) -> int:
    """Raise one resource's targets, which start at 0, and return the number of updates."""
    total, updates = 0.0, 0
    for horizon in range(len(targets), tau1 - 1, -1):
        rho = amount / horizon
        needed = (beta if horizon == prediction else gamma) * amount
        for t in range(horizon):
            room, short = rho - targets[t], needed - total
            increase = room if room < short else short  # min() would double the time
            if increase > 0.0:
                targets[t] += increase
                total += increase
        updates += horizon
        total -= targets[horizon - 1]
    return updates


def bisect(
    budget: Sequence[float],
    window: Window,
    gamma: float = 0.0,
    prediction: int | None = None,
    *,
    tolerance: float = 1e-9,
    progress: Callable[[int], None] | None = None,
) -> GreedyResult:
    """Maximise gamma, or beta at the given gamma if there is a prediction, by bisection.

    The search for beta starts at gamma. The paper's appendix starts at 0, where Theorem 3 does
    not apply. The result does not fit if gamma is unattainable. `progress` gets the pass count.
    """

    def run(ratio: float) -> GreedyResult:
        return algorithm2(budget, window, gamma if prediction else ratio, prediction, ratio)

    low, high = (gamma if prediction else 0.0), 1.0
    best, updates, passes = None, 0, 0
    while high - low > tolerance:
        middle = (low + high) / 2
        trial = run(middle)
        updates, passes = updates + trial.updates, passes + 1
        if trial.fits:
            low, best = middle, trial
        else:
            high = middle
        if progress:
            progress(passes)
    if best is None:
        best = run(low)
        updates += best.updates
    return best._replace(updates=updates)
