"""Our checks of the simulated and the forecast figures: each plotted series, by a second route.

A last digit of a target can decide a tie, so the second route is run on the library's own targets.
`as_planned` checks each of those against Algorithm 2 as printed.
"""

import math
from statistics import NormalDist
from typing import Any

import numpy as np
import polars as pl
from scipy import sparse
from scipy.optimize import linprog

import horizon_alloc as ha
from horizon_alloc._arrays import Floats
from horizon_alloc.paper.audit.checks.series import Distances, as_planned, at_level, optimal_targets
from horizon_alloc.paper.audit.context import (
    Context,
    Finding,
    NotCheckable,
    distance,
    worst_distance,
)
from horizon_alloc.paper.audit.oracles import literal
from horizon_alloc.paper.audit.oracles.instances import printed_lp
from horizon_alloc.paper.experiments import fig7_multisecretary
from horizon_alloc.paper.sequences import optimal_sequence
from horizon_alloc.planning.inputs import Window

_MOST_DECISIONS = 3 * 10**7


def rewards_at(settings: Any, quantiles: Floats) -> Floats:
    """Return the rewards at some quantiles of a study's distribution."""
    if (arguments := settings.rewards.model_dump()) == {"distribution": "uniform"}:
        return quantiles
    from scipy import stats

    family = getattr(stats, arguments.pop("distribution"))
    return np.asarray(family.ppf(quantiles, **arguments).clip(0))


def secretary_bands(settings: Any, plans: list[Floats]) -> Floats:
    """Return the ratio, low, high, reward and optimum by plan and horizon, from Algorithm 1."""
    (tau1, tau2), count, runs = settings.window, settings.resources, settings.runs
    if settings.rule == "adaptive":
        raise NotCheckable("The adaptive rule is not in the paper, so it has no printed form.")
    if (len(plans) + 10) * tau2 * runs * count > _MOST_DECISIONS:
        raise NotCheckable("The second route is too slow for so many runs.")
    streams = [np.random.default_rng([settings.seed, run]) for run in range(runs)]
    rewards = rewards_at(settings, np.array([stream.random(tau2) for stream in streams]).T)
    costs = np.eye(count)[np.array([stream.integers(count, size=tau2) for stream in streams]).T]
    budgets = np.bincount(np.arange(settings.budget % count), minlength=count)
    budgets = budgets + settings.budget // count

    best = np.zeros((tau2, 1, runs))
    for run, j in np.ndindex(runs, count):
        best[:, 0, run] += literal.best_of(
            (rewards[:, run] * costs[:, run, j]).tolist(), budgets[j]
        )
    targets = np.transpose(plans)[:, :, None, None] * (budgets / settings.budget)
    start = np.full((len(plans), runs, count), settings.initial_price)
    respond = literal.accept_or_reject(rewards, costs)
    steps, _ = literal.algorithm1(
        respond, targets, budgets, settings.rule, settings.step_size, start
    )

    earned, best = steps.cumsum(axis=0)[tau1 - 1 :], best[tau1 - 1 :]
    ratio = earned.mean(axis=2) / best.mean(axis=2)
    error = (earned - ratio[..., None] * best).std(axis=2, ddof=1) / best.mean(axis=2) / runs**0.5
    half = NormalDist().inv_cdf(0.5 + settings.confidence / 2) * error
    means = earned.mean(axis=2), np.broadcast_to(best.mean(axis=2), ratio.shape)
    return np.array([ratio, ratio - half, ratio + half, *means]).transpose(2, 0, 1)


def compare_bands(part: pl.DataFrame, wanted: Floats) -> Distances:
    yield "ratio, against Algorithm 1 as printed", distance(part["ratio"], wanted[0])
    # The table's variance is a difference of rounded sums, so a band near 0 has fewer digits.
    widths = np.array([part["ratio"] - part["low"], part["high"] - part["ratio"]])
    half = wanted[2] - wanted[0]
    allowed = 1e-5 * (half < 1e-4)
    yield "band, against the delta method", float((abs(widths - half) - allowed).max().clip(0))
    for name, mean in zip(("reward", "optimum"), wanted[3:], strict=True):
        unit = mean.max() or 1.0
        yield f"{name}, against the runs' mean", distance(part[name] / unit, mean / unit)


def _figure7(settings: Any, table: pl.DataFrame, plans: dict[Any, Floats]) -> Distances:
    """Check the curves of some plans, which are given by prediction and gamma."""
    curves = secretary_bands(settings, list(plans.values()))
    horizons = range(settings.window[0], settings.window[1] + 1)
    for (prediction, gamma), wanted in zip(plans, curves, strict=True):
        shares = plans[prediction, gamma] / settings.budget
        yield from as_planned(shares, settings.window, settings.sequence, prediction, gamma)
        part = at_level(table, gamma).filter(prediction=prediction)
        yield "horizon, against the window", distance(part["horizon"], horizons)
        yield from compare_bands(part, wanted)


def fig7_series(context: Context) -> Finding:
    settings, table = context.settings("fig7_multisecretary"), context.table("fig7_multisecretary")
    problem = settings.sequence, settings.budget, settings.window
    plans = {
        (prediction, gamma): optimal_sequence(*problem, prediction, gamma, settings.lp_time_limit)
        for prediction in settings.predictions
        for gamma in settings.gammas
    }
    return worst_distance(_figure7(settings, table, plans))


def fig7_variations(context: Context) -> Finding:
    """A small Figure 7 with every option changed, and more runs than are simulated at once."""
    settings = fig7_multisecretary.Settings.model_validate(
        {
            "budget": 20,
            "window": [20, 40],
            "predictions": 22,
            "gammas": 0.7,
            "seed": context.seed + 2,
        }
        | {"step_size": 0.2, "initial_price": 900, "runs": 900, "confidence": 0.8, "resources": 6}
        | {
            "rewards": {"distribution": "uniform", "scale": 3000},
            "rule": "entropy",
            "sequence": "lp",
            "lp_time_limit": 600,
        }
    )
    solved = printed_lp([40], Window(20, 40), 0.7, 22)
    plans = {(22, 0.7): np.sort(solved.targets[:, 0] / 40)[::-1] * 20}
    table = pl.DataFrame(fig7_multisecretary.rows(settings))
    return worst_distance(_figure7(settings, table, plans))


def sequence_choice_series(context: Context) -> Finding:
    name = "extra_sequence_choice"
    settings, table = context.settings(name), context.table(name)
    budget, window, levels = settings.budget, settings.window, (settings.prediction, settings.gamma)
    plans = [optimal_sequence(method, budget, window, *levels) for method in settings.sequences]

    def distances() -> Distances:
        curves = secretary_bands(settings, plans)
        for method, targets, wanted in zip(settings.sequences, plans, curves, strict=True):
            part = table.filter(sequence=method)
            yield "target, against the one simulated", distance(part["target"], targets) / budget
            yield from optimal_targets(part, budget, window, method, *levels)
            yield from compare_bands(part[window[0] - 1 :], wanted)

    return worst_distance(distances())


def _best_expected(window: tuple[int, int], chances: Floats, gamma: float) -> float:
    """Remark 4's optimum, as a small LP in the guarantees c and the running sums S of the targets.

    Its rows are c(T) <= s/T + S_T - S_s for s <= T, from docs/mathematics.md.
    """
    tau1, tau2 = window
    horizon, s = np.array([(T, s) for T in range(tau1, tau2 + 1) for s in range(T + 1)]).T
    sums, levels = sparse.eye_array(tau2 + 1).tocsr(), sparse.eye_array(len(chances)).tocsr()
    rows = sparse.hstack([sums[s] - sums[horizon], levels[horizon - tau1]])
    bounds = [(0.0, 0.0)] + [(0.0, 1.0)] * tau2 + [(gamma - 1e-12, 1.0)] * len(chances)
    return float(
        -linprog(np.append(np.zeros(tau2 + 1), -chances), rows, s / horizon, bounds=bounds).fun
    )


def forecast_series(context: Context) -> Finding:
    settings, table = context.settings("extra_forecast"), context.table("extra_forecast")
    window = settings.window
    if window[1] > 180:
        raise NotCheckable("Past 180 horizons, the plan for a forecast is only close to optimal.")
    horizons = np.arange(window[0], window[1] + 1)
    density = [
        sum(
            m.weight * NormalDist(math.log(m.horizon), m.width).pdf(math.log(T)) / T
            for m in settings.modes
        )
        for T in horizons
    ]
    if sum(density) < 1e-200:
        raise NotCheckable("The forecast's modes lie too far outside the window.")
    chances = np.array(density) / sum(density)
    guesses = {
        "median": int(horizons[chances.cumsum() >= 0.5][0]),
        "mean": round(float(chances @ horizons)),
    }

    def distances() -> Distances:
        for gamma in settings.gammas:
            for name in ("forecast", *guesses):
                part = at_level(table, gamma).filter(plan=name)
                curve = part["guarantee"].to_numpy()
                yield "horizon, against the window", distance(part["horizon"], horizons)
                yield "probability, against the densities", distance(part["probability"], chances)
                yield "expected, against the curve", abs(part["expected"][0] - chances @ curve)
                yield "guarantee, short of gamma", max(gamma - curve.min(), 0)
                if name == "forecast":
                    best = _best_expected(window, chances, gamma)
                    yield "the forecast's plan, against an LP", abs(chances @ curve - best)
                    continue
                guess = guesses[name]
                yield "prediction, against the forecast", abs(part["prediction"][0] - guess)
                off = literal.distance_from_optimum(window, curve[guess - window[0]], gamma, guess)
                yield "a prediction's plan, against Algorithm 2", off
                targets = ha.plan(1, window, prediction=guess, gamma=gamma).targets
                yield (
                    "guarantee, against c of the targets",
                    distance(curve, literal.curve(targets, 1, window)),
                )

    return worst_distance(distances())
