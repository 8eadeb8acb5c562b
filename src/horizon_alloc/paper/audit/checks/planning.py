"""Our own observations on the subjects of claims/planning.py."""

import numpy as np

from horizon_alloc.certificate import verify
from horizon_alloc.paper.audit.claims.planning import (
    CAPTION_WINDOW,
    columns_of,
    search_as_printed,
    solver_sequences,
)
from horizon_alloc.paper.audit.context import Context, Finding, largest, least
from horizon_alloc.planning.greedy import algorithm2
from horizon_alloc.planning.guarantee import guarantee
from horizon_alloc.planning.inputs import Window
from horizon_alloc.planning.planner import plan


def lp_solution_can_rise(context: Context) -> Finding:
    cases = [
        {**window._asdict(), "rises": int(np.sum(np.diff(lp.targets[:, 0]) > 1e-6))}
        for window, lp in solver_sequences()
    ]
    return Finding(sum(case["rises"] for case in cases), cases)


def optimum_is_unique(context: Context) -> float:
    window = Window(10, 90)  # the widest in Figure 2
    ours = plan(50, window)
    theirs = columns_of(algorithm2([50], window, ours.competitiveness))
    optimal = guarantee(theirs, 50, window).min() > float(verify(ours).upper_bound) - 1e-9
    return largest([abs(theirs - ours.targets)]) if optimal and theirs.sum() <= 50 else 0.0


def bisection_start(context: Context) -> float:
    gamma = 0.545
    accepted = search_as_printed([50], CAPTION_WINDOW, gamma, 10)
    return least([guarantee(columns_of(accepted), 50, CAPTION_WINDOW)]) if accepted.fits else gamma
