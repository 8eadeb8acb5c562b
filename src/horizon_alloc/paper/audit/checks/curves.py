"""Observations on our results for a known reward curve, which docs/proofs.md proves."""

import math
from typing import Any

import numpy as np
import polars as pl

import horizon_alloc as ha
from horizon_alloc._arrays import Floats
from horizon_alloc.paper.audit.checks.series import Distances, as_planned
from horizon_alloc.paper.audit.context import (
    Context,
    Finding,
    distance,
    largest,
    least,
    worst_distance,
)
from horizon_alloc.paper.audit.oracles.curve_lp import best_ratio_by_lp, ratios_by_lp
from horizon_alloc.planning.curves import best_possible

BRACKET, SIMULATED = "extra_best_ratio", "extra_curve_plan"


def samples(context: Context) -> list[tuple[Floats, Floats, Floats, tuple[int, int]]]:
    """Small questions. Every other one has whole numbers, and so ties and free requests."""
    questions = []
    for index in range(12):
        rng = context.rng(50, index)
        shape, tau1 = (rng.integers(2, 8), 1 + index % 3), int(rng.integers(2, 6))
        rewards, costs = 1 + 4 * rng.random(shape[0]), 3 * rng.random(shape)
        if index % 2:
            rewards, costs = np.floor(rewards), np.floor(costs)
        window = tau1, tau1 + int(rng.integers(3, 14))
        questions.append((rewards, costs, tau1 * rng.uniform(0.5, 2, shape[1]), window))
    return questions


def curve_plan_equals_lp(context: Context) -> Finding:
    def distances() -> Distances:
        for question in samples(context):
            rewards, costs, budget, window = question
            found = ha.plan(budget, window, requests=(rewards, costs))
            best = best_ratio_by_lp(*question)
            yield "the stated ratio", distance(found.curve_ratio, best)
            yield "what the targets earn", abs(ratios_by_lp(*question, found.targets).min() - best)
            yield "the certificate's bound", abs(float(ha.verify(found).upper_bound) - best)

    return worst_distance(distances())


def best_on_curve(x: Floats, y: Floats, window: tuple[int, int]) -> float:
    """The best ratio on the curve through (0, 0) and some points, with x in units of 1/tau1."""
    rewards, costs = np.diff(y, prepend=0), np.diff(x, prepend=0)
    found = ha.plan(window[0], window, requests=(rewards * len(x), costs * len(x)))
    return float(ha.verify(found).upper_bound)


def curve_plan_gives_lemma3(context: Context) -> float:
    x = np.geomspace(1e-9, 1, 50_000)
    return largest(
        abs(best_on_curve(x, x**r, (10, 100)) - ha.lemma3_value((10, 100), r)) for r in (0.5, 0.8)
    )


def curve_plan_is_never_worse(context: Context) -> float:
    return least(
        ha.plan(budget, window, requests=(rewards, costs)).upper_bound
        - ratios_by_lp(rewards, costs, budget, window, ha.plan(budget, window).targets).min()
        for rewards, costs, budget, window in samples(context)
    )


def _long_window(k: float) -> tuple[int, int]:
    tau1 = int(10**12 / k)
    return tau1, min(round(tau1 * k), 10**12)


def no_curve_is_below_the_lower_bound(context: Context) -> Finding:
    """From random curves, keep any random change that makes the best plan's ratio lower."""
    cases = []
    for index, k in enumerate((3, 10, 64, 200, 10**4)):
        rng, window = context.rng(51, index), _long_window(k)

        def ratio(logs: Floats, k: int = k, window: tuple[int, int] = window) -> float:
            x = np.append(np.sort(float(k) ** -np.append(1, logs[0].clip(0.01, 0.99))), 1)
            slopes = float(k) ** -np.cumsum(np.append(0, np.abs(logs[1]))).clip(max=2)
            widths = np.diff(x, prepend=0) * len(x)
            rewards = widths * np.append(slopes, slopes[-1] * float(k) ** -abs(logs[2, 0]))
            return ha.plan(window[0], window, requests=(rewards, widths)).upper_bound

        logs = rng.random((3, 3)) * [[1], [0.3], [0.3]]
        hardest = ratio(logs)
        for step in np.geomspace(0.3, 0.01, 300):
            if (tried := ratio(other := logs + step * rng.normal(size=logs.shape))) < hardest:
                logs, hardest = other, tried
        cases.append({"k": k, "hardest found": hardest, "lower": best_possible.ratio_bounds(k)[0]})
    return Finding(min(case["hardest found"] - case["lower"] for case in cases), cases)


def _lower_by_bisection(spreads: Floats) -> Floats:
    """The largest gamma at which n M(gamma, k^(-1/n)) <= 1 - gamma for every n."""
    links = np.arange(1, 60)[:, None]
    q, low, high = spreads ** (-1 / links), np.zeros(len(spreads)), np.ones(len(spreads))
    for _ in range(50):
        gamma = (low + high) / 2
        most = np.maximum(np.sqrt(gamma * (1 - q)) - np.sqrt(q * (1 - gamma)), 0) ** 2
        fits = (links * most).max(axis=0) <= 1 - gamma
        low, high = np.where(fits, gamma, low), np.where(fits, high, gamma)
    return low


def best_ratio_series(context: Context) -> Finding:
    settings, table = context.settings(BRACKET), context.table(BRACKET)
    k = np.array(settings.spreads())
    links, r = np.arange(1, 60)[:, None], np.linspace(1e-6, 1 - 1e-6, 4000)[:, None]

    def distances() -> Distances:
        yield "spread, against the settings", distance(table["spread"] / k, np.ones(len(k)))
        lower = np.where(k <= 9000, table["upper"], _lower_by_bisection(k))
        yield "lower, as upper or by bisection", distance(table["lower"], lower)
        for spread, row in zip(k[k <= 1e7].tolist(), table.iter_rows(named=True), strict=False):
            x, y = np.array([point.split(":") for point in row["curve"].split()], dtype=float).T
            checked = best_on_curve(x, y, _long_window(spread))
            yield "upper, by the planner and the checker", abs(row["upper"] - checked)
        chains = (1 + links * k ** (-1 / links)) / (links + 1)
        yield "paper, over all chains", distance(table["paper"], chains.min(axis=0))
        theorem2 = (1 + (1 - r) ** (1 / r) * np.log(k)) ** -r
        yield "theorem2, on a grid of r", distance(table["theorem2"], theorem2.min(axis=0))
        yield "proxy_horizon", distance(table["proxy_horizon"], k**-0.5)

    return worst_distance(distances())


def best_ratio_is_exact_up_to_64(context: Context) -> float:
    narrow = context.table(BRACKET).filter(pl.col("spread") <= 64)
    exact = (1 + narrow["spread"].to_numpy() ** -0.5) / 2
    return max(distance(narrow[bound], exact) for bound in ("lower", "upper"))


def bracket_is_narrow(context: Context) -> float:
    spreads = np.append(np.geomspace(1, 1e12, 300), np.arange(9000, 20_000, 200)).tolist()
    limits = (best_possible.ratio_limit(best_possible.hardest_curve(k)) for k in spreads)
    return largest(
        u / best_possible.ratio_bounds(k)[0] for k, u in zip(spreads, limits, strict=True)
    )


def curve_plan_series(context: Context) -> Finding:
    from horizon_alloc.paper.audit.checks.simulations import (
        compare_bands,
        rewards_at,
        secretary_bands,
    )
    from horizon_alloc.paper.sequences import optimal_sequence

    settings, table = context.settings(SIMULATED), context.table(SIMULATED)
    window = settings.window
    horizons, a = np.arange(window[0], window[1] + 1), window[0] / window[1]
    two_values = {"distribution": "bernoulli", "p": a, "loc": math.sqrt(a)}
    hardest = {"budget": window[0], "rewards": settings.rewards.model_validate(two_values)}
    instances = {"given": settings, "hardest": settings.model_copy(update=hardest)}
    quantiles = (np.arange(100_000) + 0.5) / 100_000

    def distances() -> Distances:
        for name, instance in instances.items():
            budget, rewards = instance.budget, rewards_at(instance, quantiles)
            plans = {m: optimal_sequence(m, budget, window) for m in settings.sequences}
            for method, targets in plans.items():
                yield from as_planned(targets / budget, window, method)
            plans["curve"] = ha.plan(budget, window, requests=(rewards, 1)).targets[:, 0]
            curves = secretary_bands(instance, list(plans.values()))
            for (plan, targets), wanted in zip(plans.items(), curves, strict=True):
                part = table.filter(instance=name, plan=plan)
                yield "horizon, against the window", distance(part["horizon"], horizons)
                yield from compare_bands(part, wanted)
                earned = np.cumsum(_best_share(rewards, targets))[horizons - 1]
                predicted = earned / (horizons * _best_share(rewards, budget / horizons))
                yield "predicted, from the sorted rewards", distance(part["predicted"], predicted)

    return worst_distance(distances())


def _best_share(rewards: Floats, shares: Floats) -> Any:
    """The mean reward a step from taking the best share of the requests."""
    totals = np.append(0, np.cumsum(np.sort(rewards)[::-1])) / len(rewards)
    return np.interp(shares, np.linspace(0, 1, len(totals)), totals)


def _worst_ratios(context: Context) -> pl.DataFrame:
    by_plan = context.table(SIMULATED).group_by("instance", "plan", maintain_order=True)
    return by_plan.agg(pl.col("ratio", "predicted").min())


def curve_plan_wins_on_figure7(context: Context) -> Finding:
    worst = _worst_ratios(context).filter(instance="given")
    papers = worst.filter(pl.col("plan") != "curve")["ratio"].to_numpy().max()
    return Finding(worst.filter(plan="curve")["ratio"].item() - papers, worst.to_dicts())


def no_plan_wins_on_the_hardest(context: Context) -> Finding:
    worst = _worst_ratios(context).filter(instance="hardest")
    tau1, tau2 = context.settings(SIMULATED).window
    best = (1 + math.sqrt(tau1 / tau2)) / 2
    return Finding(largest([np.abs(worst["ratio"].to_numpy() - best)]), worst.to_dicts())
