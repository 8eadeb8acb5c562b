"""Observations on Sections 4.2, 5 and 6: the LPs, the simple sequences and Algorithm 2."""

import math
from functools import cache
from typing import Any

import numpy as np

from horizon_alloc._arrays import Floats
from horizon_alloc.certificate import verify
from horizon_alloc.paper.audit.context import Context, Finding, largest, least
from horizon_alloc.paper.audit.oracles import literal
from horizon_alloc.paper.audit.oracles.instances import Instance, instances, printed_lp
from horizon_alloc.planning.closed_forms import simple_prediction_sequence, simple_sequence
from horizon_alloc.planning.greedy import GreedyResult, algorithm2
from horizon_alloc.planning.guarantee import guarantee
from horizon_alloc.planning.inputs import Window, as_forecast
from horizon_alloc.planning.lp import LpResult, solve_lp
from horizon_alloc.planning.planner import plan

CAPTION_WINDOW = Window(10, 100)


def curve_of(case: Instance, targets: Floats) -> Floats:
    return literal.curve(targets, case.budget, case.window)


def at_prediction(case: Instance, targets: Floats) -> float:
    return float(curve_of(case, targets)[case.prediction - case.window.tau1])


def columns_of(found: GreedyResult) -> Floats:
    return np.array(found.columns).T


def lp_value_054(context: Context) -> float:
    return solve_lp([50], CAPTION_WINDOW, time_limit=600).value


@cache
def solver_sequences() -> list[tuple[Window, LpResult]]:
    """What HiGHS itself returns on our three windows for Figure 2."""
    windows = Window(10, 90), Window(25, 75), Window(40, 60)
    return [(window, solve_lp([50], window, time_limit=600)) for window in windows]


def _proved_bound(case: Instance, **question: Any) -> float:
    """What no sequence exceeds. The checker proves it without the LP and without Algorithm 2."""
    return float(verify(plan(case.budget, case.window, **question)).upper_bound)


def proposition2(context: Context) -> float:
    return largest(
        abs(np.array([curve_of(c, c.robust.targets).min(), _proved_bound(c)]) - c.robust.value)
        for c in instances(context)
    )


def proposition3(context: Context) -> float:
    return largest(
        [
            abs(at_prediction(c, c.guided.targets) - c.guided.value),
            c.gamma - curve_of(c, c.guided.targets).min(),
            abs(_proved_bound(c, prediction=c.prediction, gamma=c.gamma) - c.guided.value),
        ]
        for c in instances(context)
    )


def theorem3_meets_levels(context: Context) -> float:
    slack = []
    for index, c in enumerate(instances(context)):
        gamma, beta = sorted(context.rng(1, index).random(2))
        targets = columns_of(algorithm2(c.budget, c.window, gamma, c.prediction, beta))
        slack += [curve_of(c, targets).min() - gamma, at_prediction(c, targets) - beta]
    return least(slack)


def theorem3_if_and_only_if(context: Context) -> float:
    return sum(
        algorithm2(c.budget, c.window, c.gamma, c.prediction, beta).fits != (beta < c.guided.value)
        for c in instances(context)
        for beta in (c.guided.value - 1e-6, c.guided.value + 1e-6)
        if c.gamma <= beta <= 1
    )


def lemma4(context: Context) -> float:
    violations = []
    for c in instances(context):
        tau1, tau2 = c.window
        before = np.zeros((tau2, len(c.budget)))
        for horizon in range(tau2, tau1 - 1, -1):
            # The rounds run downwards, so a window that starts at T stops after the round for T.
            run = algorithm2(c.budget, Window(horizon, tau2), c.gamma, c.prediction, c.guided.value)
            after = columns_of(run) / c.budget
            level = c.guided.value if horizon == c.prediction else c.gamma
            filled = abs(after[:horizon].sum(axis=0) - level)
            kept = np.maximum(level - before[:horizon].sum(axis=0), abs(after - before).max(axis=0))
            violations += [after[:horizon] - 1 / horizon, np.minimum(filled, kept)]
            before = after
    return largest(violations)


class _Counted(float):
    """A number that counts the sums and differences that it takes part in."""

    operations = 0

    def _made(self, value: float) -> "_Counted":
        _Counted.operations += 1
        return _Counted(value)

    def __add__(self, other: float) -> "_Counted":
        return self._made(float(self) + float(other))

    def __sub__(self, other: float) -> "_Counted":
        return self._made(float(self) - float(other))

    def __rsub__(self, other: float) -> "_Counted":
        return self._made(float(other) - float(self))

    def __mul__(self, other: float) -> "_Counted":
        return _Counted(float(self) * float(other))

    def __truediv__(self, other: float) -> "_Counted":
        return _Counted(float(self) / float(other))

    __radd__, __rmul__ = __add__, __mul__


def algorithm2_is_quadratic(context: Context) -> Finding:
    cases = []
    for resources, tau2 in ((1, 30), (1, 90), (1, 180), (3, 90)):
        _Counted.operations = 0
        algorithm2([_Counted(50)] * resources, Window(tau2 // 3, tau2), 0.6, tau2 // 2, 0.7)
        each = _Counted.operations / (resources * tau2**2)
        cases.append(
            {"m": resources, "tau2": tau2, "operations": _Counted.operations, "each": each}
        )
    return Finding(largest(case["each"] for case in cases[1:]) / cases[0]["each"], cases)


def gamma_zero_plan(context: Context) -> float:
    gaps = []
    for c in instances(context):
        even = (np.arange(c.window.tau2) < c.prediction)[:, None] / c.prediction
        lp = printed_lp(c.budget, c.window, 0.0, c.prediction).targets
        ours = plan(c.budget, c.window, prediction=c.prediction, gamma=0).targets
        gaps += [abs(targets / c.budget - even) for targets in (lp, ours)]
    return largest(gaps)


def simple_sequence_guarantee(context: Context) -> float:
    slack = []
    for c in instances(context):
        targets, level = (
            simple_sequence(c.budget, c.window),
            1 / (1 + math.log(c.window[1] / c.window[0])),
        )
        slack += [
            curve_of(c, targets) - level,
            1 - targets.sum(axis=0) / c.budget,
            c.robust.value - level,
        ]
    return least(slack)


def remark4(context: Context) -> float:
    gaps = []
    for index, c in enumerate(instances(context)):
        past = context.rng(3, index).integers(c.window.tau1, c.window.tau2 + 1, 8)
        lp = solve_lp(c.budget, c.window, c.gamma, as_forecast(past, c.window), time_limit=600)
        ours = verify(plan(c.budget, c.window, forecast=past, gamma=c.gamma))
        attained = curve_of(c, lp.targets)[past - c.window.tau1].mean()
        gaps += [abs(attained - lp.value), abs(float(ours.upper_bound) - lp.value)]
    return largest(gaps)


def random_sequence(context: Context, case: Instance, *index: int) -> Floats:
    shares = context.rng(4, *index).lognormal(0, 1, (case.window.tau2, len(case.budget)))
    return np.asarray(shares / shares.sum(axis=0) * case.budget)


def resources_decouple(context: Context) -> float:
    slack = []
    for index, c in enumerate(instances(context)):
        targets = random_sequence(context, c, index, 0)
        apart = [
            guarantee(column, b, c.window) for column, b in zip(targets.T, c.budget, strict=True)
        ]
        proportional = np.outer(targets[:, 0] / c.budget[0], c.budget)
        slack += [
            np.min(apart, axis=0) - curve_of(c, targets),
            -abs(curve_of(c, proportional) - apart[0]),
        ]
    return least(slack)


def simple_prediction_bracket(context: Context) -> float:
    targets = simple_prediction_sequence(50, CAPTION_WINDOW, 55, alpha=0.5)
    printed = 0.5 * (1 + math.log(100 / 10) ** -1)
    return least([guarantee(targets, 50, CAPTION_WINDOW) - printed])


def section6_inequalities(context: Context) -> float:
    found = plan(500, CAPTION_WINDOW, prediction=55, gamma=0.4)
    return float(np.sum(found.targets[:55] / (500 / 55)) / (found.upper_bound * 500))


def theorem3_proof_sums(context: Context) -> float:
    targets, budget, horizon = np.array([[0.5, 0], [0, 0.5]]), np.ones(2), 2
    level = (np.minimum(targets, budget / horizon).sum(axis=0) / budget).min()
    return float(literal.curve(targets, budget, Window(horizon, horizon))[0] - level)


def algorithm2_return_as_printed(context: Context) -> float:
    def as_printed(c: Instance) -> bool:
        sums = columns_of(algorithm2(c.budget, c.window, c.gamma, c.prediction, c.gamma)).sum(
            axis=0
        )
        return all((sums <= amount).all() for amount in c.budget)

    return sum(not as_printed(c) for c in instances(context))


def proposition3_proof_equality(context: Context) -> float:
    gaps = []
    for c in instances(context):
        horizon = c.prediction
        most = np.minimum((c.guided.targets[:horizon] * horizon / c.budget).min(axis=1), 1)
        y = most * c.gamma / most.mean()  # it meets every constraint of the LP on y at T_P
        gaps.append(at_prediction(c, c.guided.targets) - y.mean())
    return largest(gaps)


def proposition3_proof_horizon(context: Context) -> float:
    return largest(
        abs(curve_of(c, c.guided.targets) - at_prediction(c, c.guided.targets))
        for c in instances(context)
    )


def theorem3_proof_superscript(context: Context) -> float:
    """The first round, for T* = tau2, raises the first target. So it can be the proof's t*."""
    (tau1, tau2), gamma = CAPTION_WINDOW, 0.54
    return float(literal.algorithm2((tau1, tau2), gamma)[0, 0] * tau2)


def search_as_printed(
    budget: list[float], window: Window, gamma: float, prediction: int
) -> GreedyResult:
    """The appendix's binary search, with epsilon = 1e-6."""
    low, high = 0.0, 1.0
    while high - low > 1e-6:
        beta = (low + high) / 2
        fits = algorithm2(budget, window, gamma, prediction, beta).fits
        low, high = (beta, high) if fits else (low, beta)
    return algorithm2(budget, window, gamma, prediction, low)


def binary_search(context: Context) -> float:
    slack = []
    for c in instances(context):
        targets = columns_of(search_as_printed(c.budget, c.window, c.gamma, c.prediction))
        slack += [
            at_prediction(c, targets) - (c.guided.value - 1e-6),
            curve_of(c, targets) - c.gamma,
        ]
        slack += [1 - targets.sum(axis=0) / c.budget]
    return least(slack)
