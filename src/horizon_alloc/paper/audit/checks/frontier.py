"""Observations on our results for any algorithm, which docs/proofs.md proves."""

import math

import numpy as np
import polars as pl
from scipy.optimize import minimize

import horizon_alloc as ha
from horizon_alloc._arrays import Floats
from horizon_alloc.paper.audit.checks.curves import samples
from horizon_alloc.paper.audit.checks.series import Distances, off_the_grid, within_reach
from horizon_alloc.paper.audit.context import Context, Finding, distance, least, worst_distance
from horizon_alloc.paper.audit.oracles import literal
from horizon_alloc.paper.audit.oracles.curve_lp import best_ratio_by_lp, ratios_by_lp
from horizon_alloc.paper.learn_then_plan import learn_then_plan
from horizon_alloc.planning.inputs import Window

FRONTIER = "extra_best_frontier"
_SEARCH = {"xatol": 1e-4, "fatol": 1e-8, "adaptive": True, "maxfev": 800}


def predicted_curve_plan_equals_lp(context: Context) -> Finding:
    def distances() -> Distances:
        for index, question in enumerate(samples(context)):
            rewards, costs, budget, window = question
            rng = context.rng(52, index)
            prediction = int(rng.integers(window[0], window[1] + 1))
            gamma = best_ratio_by_lp(*question) * (1 - rng.random() ** 3)
            found = ha.plan(
                budget, window, requests=(rewards, costs), prediction=prediction, gamma=gamma
            )
            best, ratios = (
                best_ratio_by_lp(*question, prediction, gamma),
                ratios_by_lp(*question, found.targets),
            )
            yield "the stated ratio", distance(found.curve_consistency, best)
            yield "what the targets earn", abs(ratios[prediction - window[0]] - best)
            yield "short of gamma", max(gamma - ratios.min(), 0)
            yield "the certificate's bound", abs(float(ha.verify(found).upper_bound) - best)

    return worst_distance(distances())


def learning_approaches_the_limit(context: Context) -> Finding:
    cases, rich = [], 1 / 10
    for tau1, runs in ((100, 200), (1000, 40), (10_000, 10), (100_000, 4)):
        window, earned, best = Window(tau1, 10 * tau1), np.zeros(10 * tau1), np.zeros(10 * tau1)
        for run in range(runs):
            chances = context.rng(53, tau1, run).random(window.tau2)
            rewards = np.where(chances < rich, 1 + math.sqrt(rich), math.sqrt(rich))
            earned += learn_then_plan(tau1, window, rewards, np.ones(window.tau2))
            best += ha.hindsight_by_horizon(rewards, tau1)
        cases.append(
            {"tau1": tau1, "runs": runs, "worst ratio": least([(earned / best)[tau1 - 1 :]])}
        )
    return Finding(cases[-1]["worst ratio"], cases)


def learning_sees_only_the_past(context: Context) -> float:
    """Replace the requests after each step in turn, by much richer and by much dearer ones."""
    window, rng, changes = Window(30, 90), context.rng(56), []
    rewards, costs = rng.random(window.tau2), rng.uniform(0.5, 1.5, window.tau2)
    earned = learn_then_plan(20, window, rewards, costs)
    if not earned[window.tau1 - 1] > 0:
        raise ValueError("it earned nothing, so no decision of its own can be compared")
    for seen in range(1, window.tau2):
        factors = np.where(np.arange(window.tau2) < seen, 1, 10 ** rng.uniform(0, 3, window.tau2))
        for other in ((rewards * factors, costs), (rewards, costs * factors)):
            changes.append(distance(learn_then_plan(20, window, *other)[:seen], earned[:seen]))
    return max(changes)


def _upper_on_a_grid(window: Window, prediction: int, gamma: float) -> float:
    """The least beta at which a chain among tau2, P and tau1 weighs 1, by the theorem's weight."""
    q1, q2 = prediction / window.tau2, window.tau1 / prediction
    spread = np.sin(np.linspace(0, np.pi / 2, 1500)[1:-1]) ** 2
    rho1, rho2 = q1 + (1 - q1) * spread, q2 + max(gamma - q2, 0) * spread

    def last_link(sigma: Floats) -> Floats:
        if q2 >= gamma:
            return np.zeros(len(sigma))
        d = (1 - q2) / (1 - rho2) - sigma[:, None] * q2 / rho2
        return np.asarray((d * (gamma - rho2)).max(axis=1, initial=0))

    from_p = 1 - float(last_link(np.ones(1))[0])
    if q1 == 1:
        return from_p
    sigma = (1 - q1) / (1 - rho1)
    return min(from_p, float((rho1 + (1 - gamma - last_link(sigma)) / (sigma - q1 / rho1)).min()))


def _lower_by_bisection(window: Window, prediction: int, gammas: Floats) -> Floats:
    """The largest beta at which no chain through P weighs over 1, by the bound M on each link."""
    longer, counts = np.geomspace(prediction, window.tau2, 400)[:, None], np.arange(1, 16)

    def link(level: Floats, q: Floats) -> Floats:
        angle = np.arcsin(np.sqrt(level)) - np.arcsin(np.sqrt(np.minimum(q, 1)))
        return np.asarray(np.sin(angle.clip(0)) ** 2)

    def links(spread: Floats) -> Floats:
        return np.asarray(np.max([n * link(gammas, spread ** (-1 / n)) for n in counts], axis=0))

    after, before = links(np.array(prediction / window.tau1)), links(window.tau2 / longer)
    low, high = gammas, np.ones(len(gammas))
    for _ in range(40):
        beta = (low + high) / 2
        last = link(beta, prediction / longer)
        through = np.where(last > 0, gammas + before + last, 0).max(axis=0)
        fits = np.maximum(beta, through) + after <= 1
        low, high = np.where(fits, beta, low), np.where(fits, high, beta)
    return low


def best_frontier_series(context: Context) -> Finding:
    settings, table = context.settings(FRONTIER), context.table(FRONTIER)
    window = Window(*settings.window)
    within_reach(window, 2 * len(table))

    def distances() -> Distances:
        for prediction in settings.predictions:
            part = table.filter(prediction=prediction)
            gammas, papers = part["gamma"].to_numpy(), part.drop_nulls("paper")
            ends = 1 / (1 + math.log(window.tau2 / window.tau1)), papers["gamma"][-1], gammas[-1]
            yield "gamma, against the grid", off_the_grid(gammas, settings.gamma_step, *ends)
            levels = papers["paper"].to_numpy(), papers["gamma"].to_numpy()
            yield (
                "paper, against Algorithm 2",
                literal.distance_from_optimum(window, *levels, prediction),
            )
            yield (
                "lower, by bisection",
                distance(part["lower"], _lower_by_bisection(window, prediction, gammas)),
            )
            for gamma, upper in (
                part.reverse().gather_every(len(part) // 8 + 1)["gamma", "upper"].rows()
            ):
                yield (
                    "upper, on a grid of curves",
                    abs(upper - _upper_on_a_grid(window, prediction, gamma)),
                )

    return worst_distance(distances())


def no_curve_is_below_the_frontier(context: Context) -> Finding:
    """Search the curves of five pieces, from the hardest of many random ones."""
    table, cases, margins = context.table(FRONTIER), [], []
    window = Window(*context.settings(FRONTIER).window)
    widest = table.sort(pl.col("lower") - pl.col("upper"), -pl.col("gamma"), maintain_order=True)
    for index, row in enumerate(
        widest.unique("prediction", keep="first", maintain_order=True).iter_rows(named=True)
    ):
        rng, levels = context.rng(54, index), (row["prediction"], row["gamma"] * (1 - 1e-9))

        def consistency(logs: Floats, levels: tuple[int, float] = levels) -> float:
            x = np.sort((window.tau2 / window.tau1) ** logs[:5].clip(0, 1)) / window.tau2
            widths = np.diff(x, prepend=0) * len(x)
            requests = widths * np.exp(-np.cumsum((2 * logs[5:]) ** 2)), widths
            return ha.plan(
                1, window, requests=requests, prediction=levels[0], gamma=levels[1]
            ).upper_bound

        # Random curves, with corners at random places and at the window's ends and P.
        place = math.log(window.tau2 / row["prediction"]) / math.log(window.tau2 / window.tau1)
        starts = [np.append([0, place, 1], rng.random(7)) for _ in range(200)]
        hardest = least(
            minimize(consistency, s, method="Nelder-Mead", options=_SEARCH).fun
            for s in sorted(starts, key=consistency)[:2]
        )
        # Where the search stops depends on the processor, so a margin above 0 is recorded coarsely.
        margins.append(min(hardest - row["upper"], 0.0))
        case = {key: row[key] for key in ("prediction", "gamma", "lower", "upper")}
        cases.append(case | {"hardest found, less upper": round(hardest - row["upper"], 2)})
    return Finding(least(margins), cases)
