"""Our own observations on the subjects of claims/planning.py."""

import math

import numpy as np

from horizon_alloc.certificate import verify
from horizon_alloc.paper.audit.claims.planning import (
    CAPTION_WINDOW,
    at_prediction,
    columns_of,
    curve_of,
    random_sequence,
    search_as_printed,
    solver_sequences,
)
from horizon_alloc.paper.audit.context import Context, Finding, largest, least
from horizon_alloc.paper.audit.oracles import literal
from horizon_alloc.paper.audit.oracles.instances import instances, printed_lp
from horizon_alloc.planning.closed_forms import simple_prediction_sequence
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


def proposition4(context: Context) -> float:
    slack = []
    for index, c in enumerate(instances(context)):
        alpha = context.rng(2, index).random()
        gamma = alpha / (1 + math.log(c.window.tau2 / c.window.tau1))
        simple = simple_prediction_sequence(c.budget, c.window, c.prediction, alpha)
        for targets in (simple, printed_lp(c.budget, c.window, gamma, c.prediction).targets):
            slack += [
                curve_of(c, targets) - gamma,
                at_prediction(c, targets) - (1 - alpha + gamma),
                1 - targets.sum(axis=0) / c.budget,
            ]
    return least(slack)


def guarantee_is_concave(context: Context) -> float:
    slack = []
    for index, c in enumerate(instances(context)):
        one, other = (random_sequence(context, c, index, side) for side in (0, 1))
        at = [guarantee(targets, c.budget, c.window) for targets in (one, other, (one + other) / 2)]
        slack.append(at[2] - (at[0] + at[1]) / 2)
    return least(slack)


def fig2_decreasing(context: Context) -> float:
    return largest(
        abs(literal.curve(np.sort(lp.targets[:, 0])[::-1], 50, window).min() - lp.value)
        for window, lp in solver_sequences()
    )
