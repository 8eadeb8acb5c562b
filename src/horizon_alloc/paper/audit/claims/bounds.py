"""Observations on Sections 2.1 and 4.1 and their appendices: what no algorithm can do."""

import math
from collections.abc import Iterator
from functools import cache
from itertools import pairwise

import numpy as np
from scipy.integrate import quad
from scipy.optimize import minimize
from scipy.stats import binom

from horizon_alloc._arrays import Floats
from horizon_alloc.online.allocator import Allocator
from horizon_alloc.online.batch import simulate
from horizon_alloc.online.hindsight import hindsight_by_horizon
from horizon_alloc.online.policies.mirror import Euclidean
from horizon_alloc.online.requests import PowerReward
from horizon_alloc.paper.audit.context import Context, Finding, largest, least
from horizon_alloc.planning import bounds
from horizon_alloc.planning.planner import plan

_Case = tuple[tuple[int, int], float]
LINEAR: _Case = (10_000, 20_000), 0.5  # the window and r of the linear instance


def _cases(context: Context) -> Iterator[_Case]:
    for index in range(12):
        rng = context.rng(10, index)
        tau1 = int(rng.integers(1, 6))
        yield (tau1, tau1 + int(rng.integers(1, 16))), rng.uniform(0.25, 0.75)


def _ratio_matrix(window: tuple[int, int], r: float) -> Floats:
    """Rewards by step -> R(T) / OPT(T) by horizon, for B = tau2."""
    horizons = np.arange(window[0], window[1] + 1)[:, None]
    return np.asarray(
        (np.arange(1, window[1] + 1) <= horizons) / (window[1] ** r * horizons ** (1 - r))
    )


def solve(rows: Floats, r: float, most: float | None = None) -> tuple[float, Floats]:
    """Maximise the least of rows . x^r subject to sum(x) <= len(x), by SLSQP; return it and x.

    `most` limits the reward of one step.
    """
    steps = rows.shape[1]
    found = minimize(
        lambda v: -v[0],  # v is the value z, then each step's reward x^r
        np.append(0.0, np.linspace(0.2, 0.8, steps)),
        jac=lambda v: -np.eye(steps + 1)[0],
        method="SLSQP",
        bounds=[(0, None)] + [(0, most)] * steps,
        constraints=[
            {
                "type": "ineq",
                "fun": lambda v: rows @ v[1:] - v[0],
                "jac": lambda v: np.c_[-np.ones(len(rows)), rows],
            },
            {
                "type": "ineq",
                "fun": lambda v: steps - np.sum(v[1:] ** (1 / r)),
                "jac": lambda v: np.append(0, -(v[1:] ** (1 / r - 1)) / r),
            },
        ],
        options={"ftol": 1e-14, "maxiter": 1000},
    )
    return float(-found.fun), found.x[1:] ** (1 / r)


@cache
def _best_online(window: tuple[int, int], r: float) -> float:
    return solve(_ratio_matrix(window, r), r)[0]


def _best_knowing_distribution(window: tuple[int, int], r: float) -> float:
    chances = bounds.hardest_horizon_distribution(window, r)
    if chances.min() < 0 or not math.isclose(chances.sum(), 1):
        raise ValueError("Proposition 6's weights are not a distribution")
    return solve(chances[None] @ _ratio_matrix(window, r), r)[0]


def randomising_is_worse(context: Context) -> float:
    """A randomised algorithm is a lottery over sequences of actions, each within the budget."""
    gains = []
    for index, (window, r) in enumerate(_cases(context)):
        rng, ratios = context.rng(14, index), _ratio_matrix(window, r)
        actions = window[1] * rng.dirichlet(np.ones(window[1]), size=4)
        chances = rng.dirichlet(np.ones(4))
        gains.append(ratios @ (chances @ actions) ** r - ratios @ (chances @ actions**r))
    return least(gains)


def dynamic_pricing_direction(context: Context) -> float:
    """Selling x at the price x^(r - 1) earns x^r. Each horizon of the window is as likely."""
    tau1, tau2 = 5, 20
    reached = np.minimum((tau2 - np.arange(tau2)) / (tau2 - tau1 + 1), 1)
    _, sold = solve(reached[None], 0.5)
    return round(float(sold[-1] - sold[0]), 3)


def lemma2(context: Context) -> float:
    gaps = []
    for (_, horizon), r in _cases(context):
        value, actions = solve(_ratio_matrix((horizon, horizon), r), r)
        gaps += [abs(value - 1), abs(actions - 1)]  # B = T, so the lemma's action is 1
    return largest(gaps)


def lemma3(context: Context) -> float:
    return largest(
        abs(_best_online(*case) - bounds.lemma3_value(*case)) for case in _cases(context)
    )


def proposition6(context: Context) -> float:
    return largest(abs(_best_knowing_distribution(*c) - _best_online(*c)) for c in _cases(context))


def corollary1(context: Context) -> Finding:
    cases = []
    for tau1, tau2 in ((1, 16), (5, 400), (100, 100_000)):
        k, horizons = tau2 / tau1, np.arange(tau1, tau2 + 1)
        for r in (0.2, 0.5, 0.8, special := 1 - 1 / math.log(math.log(k))):
            weights = bounds.hardest_horizon_distribution((tau1, tau2), r) / horizons ** (1 - r)
            later = np.pad(np.cumsum(weights[::-1])[::-1], (tau1 - 1, 0), "edge")
            best = float(np.sum(later ** (1 / (1 - r))) ** (1 - r))  # Hölder's inequality is tight
            bound = bounds.theorem2_bound((tau1, tau2), r)
            if r == special:
                bound = min(bound, bounds.theorem2_asymptotic_bound(k))
            cases.append({"tau1": tau1, "tau2": tau2, "r": r, "best": best, "bound": bound})
    return Finding(least(case["bound"] - case["best"] for case in cases), cases)


def doubling_trick(context: Context) -> Finding:
    """Uniform rewards. Each interval gets what is left, and the known-horizon algorithm."""
    budget, ends, runs = 500, [1000, 2000, 4000, 8000, 16_000], 10
    rewards, earned = context.rng(13).random((ends[-1], runs)), np.zeros((len(ends), runs))
    for run in range(runs):
        left = budget
        for index, (start, end) in enumerate(pairwise([0, *ends])):
            if left:
                even, rule = (
                    np.full(end - start, left / (end - start)),
                    Euclidean((end - start) ** -0.5, 0.5),
                )
                totals = simulate(even, rule, rewards[start:end, [run]], budget=left)[:, 0]
                earned[index, run], left = (
                    totals[-1],
                    left - int(np.count_nonzero(np.diff(totals, prepend=0))),
                )
    optimum = hindsight_by_horizon(rewards, budget)[np.array(ends) - 1].sum(axis=1)
    ratios = earned.sum(axis=1).cumsum() / optimum
    cases = [{"horizon": end, "ratio": ratio} for end, ratio in zip(ends, ratios, strict=True)]
    return Finding(float(earned[1:].sum() / earned.sum()), cases)


def remark1_lower_bound(context: Context) -> Finding:
    """The best online policy, by its dynamic programme, on the rewards 3, 2 and 1."""
    cases = []
    for horizon in (256, 1024, 4096):
        budget, rare = horizon // 2, horizon**-0.5
        chances, value = {3: 0.5 - rare, 2: 2 * rare, 1: 0.5 - rare}, np.zeros(budget + 1)
        for _ in range(horizon):
            price = np.diff(value)
            value[1:] += sum(p * np.maximum(reward - price, 0) for reward, p in chances.items())
        # Hindsight earns 1 for each unit, 1 more if it buys a 2 or a 3, and 1 more again for a 3.
        best = budget + sum(
            binom.sf(np.arange(budget), horizon, 0.5 + e).sum() for e in (rare, -rare)
        )
        regret = float(best - value[-1])
        cases.append(
            {"horizon": horizon, "error": regret / best, "regret / sqrt(T)": regret * rare}
        )
    points = np.log([[case["horizon"], case["error"]] for case in cases])
    return Finding(float(np.polyfit(points[:, 0], points[:, 1], 1)[0]), cases)


def proposition6_slater_point(context: Context) -> float:
    budget, tau2, action = 500, 1600, 0.5
    return action * tau2 / budget


def _algorithm1_ratios(
    window: tuple[int, int], r: float, rule: Euclidean, told: tuple[int, int]
) -> Floats:
    """R(T) / OPT(T) on the x^r request with B = tau2, when the plan is for the window `told`."""
    allocator, request = (
        Allocator(plan(window[1], told), rule),
        PowerReward(r, window[1] / window[0]),
    )
    rewards = [allocator.decide(request) ** r for _ in range(window[1])]
    return np.asarray(_ratio_matrix(window, r) @ rewards)


def theorem2_first_form(context: Context) -> float:
    slack = [bounds.theorem2_bound(*case) - _best_online(*case) for case in _cases(context)]
    for window in ((100, 200), (100, 1000), (1000, 20_000), (10, 100_000)):
        for r in (0.1, 0.5, 0.9):
            attained = [bounds.lemma3_value(window, r), plan(1, window).competitiveness]
            if window[1] <= 1000:
                attained.append(_algorithm1_ratios(window, r, Euclidean(0.01, r), window).min())
            slack.append(bounds.theorem2_bound(window, r) - max(attained))
    return least(slack)


def theorem2_second_form(context: Context) -> float:
    return least(
        bounds.theorem2_asymptotic_bound(k)
        - bounds.theorem2_bound((tau1, tau1 * k), 1 - 1 / math.log(math.log(k)))
        for tau1 in (1, 1000)
        for k in (16, 100, 10**4, 10**12, 10**100)
    )


def ratio_one_is_impossible(context: Context) -> Finding:
    cases = [
        {"tau1": t, "tau2": t + 1, "best ratio": _best_online((t, t + 1), 0.5)} for t in (1, 5, 20)
    ]
    return Finding(largest(case["best ratio"] for case in cases), cases)


def theorem2_proof_concavity(context: Context) -> float:
    r = np.linspace(0, 1, 101)
    return largest([np.diff((1 - r) * math.log(10**12) ** r, 2) / 0.01**2])


def lemma3_proof_exponent(context: Context) -> float:
    r, horizon = 0.25, 100
    return float(((horizon + 1) ** (1 - r) - horizon ** (1 - r)) / ((1 - r) / horizon ** (1 - r)))


def proxy_horizon_bound(context: Context) -> float:
    slack = []
    for window, _ in _cases(context):
        for guess in range(window[0], window[1] + 1):
            actions = np.where(np.arange(window[1]) < guess, window[1] / guess, 0.0)
            worst = min((_ratio_matrix(window, r) @ actions**r).min() for r in (1e-9, 1 - 1e-9))
            slack.append(bounds.proxy_horizon_bound(window[1] / window[0]) - worst)
    return least(slack)


def dual_descent_known_horizon(context: Context) -> float:
    gaps = []
    for r in (0.2, 0.5, 0.8):
        rule = Euclidean(0.01, initial=r * (1000 / 400) ** (r - 1))  # the slope of x^r at B / T*
        ratios = _algorithm1_ratios((100, 1000), r, rule, told=(400, 400))
        gaps += [
            ratios[0] - (100 / 400) ** r,
            ratios[300] - 1,
            ratios[-1] - (400 / 1000) ** (1 - r),
        ]
    return largest(np.abs(gaps))


def linear_instance_moments(context: Context) -> float:
    gaps = []
    for _, r in _cases(context):
        for threshold in (0.1, 0.5, 1.0):
            accepted = threshold ** (r / (1 - r))  # H(x); the cost rate at quantile u is H^-1(u)
            cost = quad(math.pow, 0, accepted, args=((1 - r) / r,), epsabs=1e-13)[0]
            gaps.append(abs(r**r * accepted - cost**r))
    return largest(gaps)


def linear_instance_excess(context: Context, budget: float, threshold: float | Floats) -> float:
    """The worst ratio of a threshold on the cost, or one per step, less Theorem 2's bound."""
    window, r = LINEAR
    costs = np.array([context.rng(12, run).random(window[1]) for run in range(20)]).T  # H(s) = s
    wanted = costs <= threshold
    earned = np.cumsum(r**r * wanted * (np.cumsum(costs * wanted, axis=0) <= budget), axis=0)
    optimum = hindsight_by_horizon(np.full(costs.shape, r**r), budget, costs)
    ratios = earned.mean(axis=1) / optimum.mean(axis=1)
    return float(ratios[window[0] - 1 :].min()) - bounds.theorem2_bound(window, r)


def linear_instance_as_printed(context: Context) -> float:
    return linear_instance_excess(context, budget=10_000, threshold=1.0)
