"""Observations on our own results, which docs/mathematics.md proves."""

import itertools
import math
from collections.abc import Iterator
from fractions import Fraction
from functools import cache

import numpy as np
import polars as pl

from horizon_alloc.certificate import verify
from horizon_alloc.paper.audit.context import Context, largest, least
from horizon_alloc.paper.audit.oracles.instances import instances
from horizon_alloc.planning.closed_forms import best_consistency, best_ratio
from horizon_alloc.planning.planner import plan
from horizon_alloc.planning.result import Plan

WIDE, FORECAST = "extra_wide_windows", "extra_forecast"


def _certified_gap(found: Plan) -> float:
    """The proven bound less the checked value. A plan that fails its check raises."""
    checked = verify(found)
    value = checked.competitiveness if checked.consistency is None else checked.consistency
    return float(checked.upper_bound) - value


def chain_equals_lp(context: Context) -> float:
    gaps = []
    for c in instances(context):
        guided = plan(c.budget, c.window, prediction=c.prediction, gamma=c.gamma)
        for found, lp in ((plan(c.budget, c.window), c.robust), (guided, c.guided)):
            overspent = found.targets.sum(axis=0) / c.budget - 1
            gaps += [abs(found.upper_bound - lp.value), _certified_gap(found), overspent]
    return largest(gaps)


def methods_agree(context: Context) -> float:
    gaps = []
    for c in instances(context)[:6]:
        for method in ("greedy", "lp"):
            guided = plan(c.budget, c.window, prediction=c.prediction, gamma=c.gamma, method=method)
            for found, lp in (
                (plan(c.budget, c.window, method=method), c.robust),
                (guided, c.guided),
            ):
                gaps += [abs(found.upper_bound - lp.value), abs(_certified_gap(found))]
    return largest(gaps)


def chain_formula(context: Context) -> float:
    gaps = []
    for tau1, tau2 in ((1, 10), (1, 12), (2, 13), (3, 14)):
        horizons = range(tau1, tau2 + 1)
        chains = (c for n in range(len(horizons)) for c in itertools.combinations(horizons, n + 1))
        best = min(
            (1 + sum(Fraction(*link) for link in itertools.pairwise(c))) / len(c) for c in chains
        )
        gaps.append(abs(float(best - verify(plan(1, (tau1, tau2))).upper_bound)))
    return max(gaps)


def _questions(
    context: Context, start: float, stop: float, count: int
) -> Iterator[tuple[tuple[int, int], int, float]]:
    """Windows between 10^start and 10^stop, each with a prediction and a gamma."""
    for index in range(count):
        rng = context.rng(40, int(stop), index)
        tau1, prediction, tau2 = sorted(round(10**x) for x in rng.uniform(start, stop, 3))
        yield (tau1, tau2), prediction, rng.random() * best_ratio(tau2 / tau1)


@cache
def _closed_form_gaps(context: Context) -> list[float]:
    gaps = []
    for window, horizon, gamma in _questions(context, 2, 5, 200):
        gaps.append(verify(plan(1, window)).competitiveness - best_ratio(window[1] / window[0]))
        exact = plan(1, window, prediction=horizon, gamma=gamma).upper_bound
        gaps.append(exact - best_consistency(window, horizon, gamma))
    return gaps


def closed_forms_are_lower_bounds(context: Context) -> float:
    return least(_closed_form_gaps(context))


def closed_forms_are_close(context: Context) -> float:
    return largest(_closed_form_gaps(context))


def large_windows_are_certified(context: Context) -> float:
    return largest(
        [
            _certified_gap(plan(1, window)),
            _certified_gap(plan(1, window, prediction=horizon, gamma=gamma)),
        ]
        for window, horizon, gamma in _questions(context, 7.01, 12, 40)
    )


def forecasts_are_certified(context: Context) -> float:
    gaps = []
    for index, (window, _, gamma) in enumerate(_questions(context, 7.01, 12, 2)):
        past = (
            np.exp(context.rng(41, index).uniform(math.log(window[0]), math.log(window[1]), 500))
            .round()
            .clip(*window)
        )
        gaps.append(_certified_gap(plan(1, window, forecast=past, gamma=gamma)))
    return largest(gaps)


def lp_value_certified(context: Context) -> float:
    checked = verify(plan(50, (10, 100)))
    return max(
        float(abs(checked.upper_bound - Fraction(653, 1200))),
        abs(checked.competitiveness - 653 / 1200),
    )


def rate_matches_theorem2(context: Context) -> float:
    logs = np.geomspace(1, 690, 2000)
    ratios = np.array([best_ratio(math.exp(log)) for log in logs])
    bounds = (1 + np.log(logs)) / (1 + logs + np.log(logs))
    return least([ratios - bounds, bounds - np.log(logs) / logs])


def gap_to_theorem2(context: Context) -> float:
    row = context.table(WIDE).filter(spread=1e6)
    return float(row["upper_bound"].item() / row["optimal"].item())


def forecast_beats_prediction(context: Context) -> float:
    means = (
        context.table(FORECAST)
        .group_by("plan", "gamma")
        .agg(pl.col("probability").dot("guarantee"))
    )
    ours, *points = (
        means.filter(plan=name).sort("gamma")["probability"]
        for name in ("forecast", "median", "mean")
    )
    return least(ours - point for point in points)
