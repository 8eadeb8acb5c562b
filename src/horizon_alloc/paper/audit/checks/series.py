"""Our checks of the planning figures: each plotted series, both ways, by a second route.

Each check also lays out the rows that the table should have, so none can be missing or shifted.
"""

import math
from collections.abc import Iterator
from typing import Any

import numpy as np
import polars as pl
from scipy.optimize import brentq

from horizon_alloc._arrays import Floats
from horizon_alloc.paper.audit.context import (
    Context,
    Finding,
    NotCheckable,
    distance,
    worst_distance,
)
from horizon_alloc.paper.audit.oracles import literal

Distances = Iterator[tuple[str, float]]
_MOST_UPDATES = 3 * 10**8  # of Algorithm 2, in one check


def within_reach(window: tuple[int, int], cases: int = 1) -> None:
    """Decline a check for which Algorithm 2 would take minutes."""
    if cases * window[1] ** 2 > _MOST_UPDATES:
        raise NotCheckable(f"The second route is too slow for the window {list(window)}.")


def _best_theorem2(window: tuple[int, int]) -> float:
    """The least of Theorem 2's bound on a fine grid of r, capped at 1."""
    coarse = np.linspace(1e-9, 1 - 1e-9, 2001)
    best = coarse[literal.theorem2(window, coarse).argmin()]
    fine = np.linspace(best - 1e-3, best + 1e-3, 2001).clip(1e-9, 1 - 1e-9)
    return min(float(literal.theorem2(window, fine).min()), 1.0)


def _closed_form(k: float) -> float:
    return min((1 + n * math.pow(k, -1 / n)) / (n + 1) for n in range(1, 60))


def _outside_the_chain_bounds(window: tuple[int, int], ratio: float) -> float:
    """The optimum is at least the closed form, and at most the bound of any chain."""
    chains = (np.unique(np.geomspace(*window, n + 1).round()) for n in range(1, 20))
    upper = min((1 + np.sum(chain[:-1] / chain[1:])) / len(chain) for chain in chains)
    return max(_closed_form(window[1] / window[0]) - ratio, ratio - float(upper), 0.0)


def _by_spread(context: Context, name: str) -> Iterator[tuple[tuple[int, int], dict[str, Any]]]:
    """Pair each row of Figure 1 or 4 with the window that it should be about."""
    settings = context.settings(name)
    spreads = np.linspace(1, settings.max_spread, settings.points)
    ends = sorted({round(k * settings.tau1) for k in spreads})
    for tau2, row in zip(ends, context.table(name).rows(named=True), strict=True):
        yield (settings.tau1, tau2), row


def _ratio_by_spread(window: tuple[int, int], row: dict[str, Any]) -> Distances:
    yield "spread, against the settings", abs(row["spread"] - window[1] / window[0])
    yield "tau2, against the settings", abs(row["tau2"] - window[1])
    yield "optimal, between two chain bounds", _outside_the_chain_bounds(window, row["optimal"])


def fig1_series(context: Context) -> Finding:
    def distances() -> Distances:
        for window, row in _by_spread(context, "fig1_competitive_ratio"):
            yield from _ratio_by_spread(window, row)
            yield (
                "upper_bound, against a grid of r",
                abs(row["upper_bound"] - _best_theorem2(window)),
            )
            # The best guess does as badly at the shortest horizon as at the longest.
            guess = brentq(lambda T, a, b: a / T - T / b, window[0] - 0.5, window[1] + 1, window)
            yield (
                "proxy_horizon, against the best guess",
                abs(row["proxy_horizon"] - window[0] / guess),
            )

    return worst_distance(distances())


def fig4_series(context: Context) -> Finding:
    def distances() -> Distances:
        for window, row in _by_spread(context, "fig4_optimal_vs_simple"):
            yield from _ratio_by_spread(window, row)
            if window[1] > 10**7:
                raise NotCheckable("The simple sequence is too long to write out.")
            simple = literal.simple_sequence(1, window)
            attained = min(literal.c(simple, 1, T) for T in (*window, sum(window) // 2))
            yield "simple, against c of the sequence", abs(row["simple"] - attained)

    return worst_distance(distances())


def as_planned(
    shares: Floats,
    window: tuple[int, int],
    method: str,
    prediction: int | None = None,
    gamma: float = 0.0,
) -> Distances:
    """Compare a sequence, in shares of the budget, with what its planner should give."""
    within_reach(window)
    curve = literal.curve(shares, 1, window)
    value = curve.min() if prediction is None else curve[prediction - window[0]]
    yield "target, over the budget or rising", max(shares.sum() - 1, *np.diff(shares, append=0), 0)
    yield "target, short of gamma", max(gamma - curve.min(), 0)
    off = literal.distance_from_optimum(window, value, gamma, prediction)
    yield "target, its value against Algorithm 2", off
    greedy = literal.algorithm2(window, gamma if prediction else value, prediction or 0, value)[0]
    if method == "greedy":
        yield "target, against Algorithm 2's", distance(shares, greedy)
    if method == "chain":
        greedy[: window[0]] = greedy[: window[0]].mean()
        yield "target, against Algorithm 2's made even up to tau1", distance(shares, greedy)


def optimal_targets(
    part: pl.DataFrame,
    budget: float,
    window: tuple[int, int],
    method: str,
    prediction: int | None = None,
    gamma: float = 0.0,
) -> Distances:
    """Check the rows of one drawn sequence."""
    within_reach(window, 10)
    shares = part["target"].to_numpy() / budget
    yield "t, against the window", distance(part["t"], range(1, window[1] + 1))
    yield from as_planned(shares, window, method, prediction, gamma)
    curve = literal.curve(shares, 1, window)
    value = curve.min() if prediction is None else curve[prediction - window[0]]
    for column, level in (("competitiveness", curve.min()), ("consistency", value)):
        if column in part.columns:
            yield f"{column}, against c of the targets", distance(part[column], [level] * len(part))


def fig2_series(context: Context) -> Finding:
    settings, table = context.settings("fig2_window_targets"), context.table("fig2_window_targets")
    return worst_distance(
        found
        for tau1, tau2 in settings.windows
        for found in optimal_targets(
            table.filter(tau1=tau1, tau2=tau2), settings.budget, (tau1, tau2), settings.sequence
        )
    )


def fig3_series(context: Context) -> Finding:
    name = "fig3_simple_sequence"
    settings, table = context.settings(name), context.table(name)
    shares = literal.simple_sequence(1, settings.window)
    return worst_distance(
        [
            ("t, against the window", distance(table["t"], range(1, len(shares) + 1))),
            ("target, against the formula", distance(table["target"] / settings.budget, shares)),
        ]
    )


def at_level(table: pl.DataFrame, gamma: float) -> pl.DataFrame:
    """Return the rows for one gamma, which the table holds to 12 digits."""
    return table.filter(pl.col("gamma").cast(float).is_close(gamma, rel_tol=1e-11))


def fig5_series(context: Context) -> Finding:
    name = "fig5_prediction_targets"
    settings, table = context.settings(name), context.table(name)
    problem = settings.budget, settings.window, settings.sequence, settings.prediction
    return worst_distance(
        found
        for gamma in settings.gammas
        for found in optimal_targets(at_level(table, gamma), *problem, gamma)
    )


def off_the_grid(gammas: Floats, step: float, *ends: float) -> float:
    """A curve's points are the multiples of the step and the ends, in order, and no others."""
    apart = np.abs(gammas[:, None] - np.append(np.arange(0, max(ends), step), ends))
    return float(max(apart.min(axis=0).max(), apart.min(axis=1).max(), *(-np.diff(gammas))))


def fig6_series(context: Context) -> Finding:
    settings, table = context.settings("fig6_frontier"), context.table("fig6_frontier")
    window, step = settings.window, settings.gamma_step
    within_reach(window, 2 * len(table))
    simple_end = 1 / (1 + math.log(window[1] / window[0]))

    def distances() -> Distances:
        for prediction in settings.predictions:
            optimal = table.filter(prediction=prediction, sequence="optimal")
            gammas, betas = optimal["gamma"].to_numpy(), optimal["consistency"].to_numpy()
            off = literal.distance_from_optimum(window, betas, gammas, prediction)
            yield "optimal consistency, against Algorithm 2", off
            yield (
                "optimal end, against Algorithm 2",
                literal.distance_from_optimum(window, gammas[-1]),
            )
            yield (
                "optimal gamma, against the grid",
                off_the_grid(gammas, step, simple_end, gammas[-1]),
            )
            yield "optimal, short of gamma", max(*(gammas - optimal["competitiveness"]), 0)
            simple = table.filter(prediction=prediction, sequence="simple")
            gammas = simple["gamma"].to_numpy()
            yield "simple gamma, against the grid", off_the_grid(gammas, step, simple_end)
            for gamma, *levels in simple.select("gamma", "consistency", "competitiveness").rows():
                targets = literal.simple_sequence(1, window, prediction, gamma / simple_end)
                curve = literal.curve(targets, 1, window)
                wanted = curve[prediction - window[0]], curve.min()
                yield "simple, against c of the formula", distance(levels, wanted)

    return worst_distance(distances())


def wide_windows_series(context: Context) -> Finding:
    settings, table = context.settings("extra_wide_windows"), context.table("extra_wide_windows")
    spreads = np.geomspace(1, settings.max_spread, settings.points)

    def distances() -> Distances:
        for nominal, row in zip(spreads, table.rows(named=True), strict=True):
            k, tau1 = row["spread"], settings.tau1
            window = tau1, round(tau1 * k)
            rounding = 1e-5 + 0.5 / (tau1 * nominal)  # tau2 is whole, and has six digits
            yield "spread, against the settings", max(abs(k / nominal - 1) - rounding, 0)
            yield (
                "upper_bound, against a grid of r",
                abs(row["upper_bound"] - _best_theorem2(window)),
            )
            yield "optimal, against every n", abs(row["optimal"] - _closed_form(k))
            yield "simple, against the formula", abs(row["simple"] - 1 / (1 + math.log(k)))
            rate = math.log(math.log(k)) / math.log(k) if k > math.exp(math.e) else 0
            yield "rate, against the formula", abs((row["rate"] or 0) - rate)
            if window[1] <= 10**12:
                # Past 10^7 steps, the planner promises to be within 1e-5.
                outside = _outside_the_chain_bounds(window, row["planned"])
                allowed = 1e-5 * (window[1] > 10**7)
                yield "planned, between two chain bounds", max(outside - allowed, 0)

    return worst_distance(distances())


def fig8_work_series(context: Context) -> Finding:
    settings, table = context.settings("fig8_work"), context.table("fig8_work")

    def distances() -> Distances:
        for tau1 in settings.sizes:
            tau2 = settings.spread * tau1
            lp, greedy, chain = (
                table.row(
                    by_predicate=(pl.col("tau1") == tau1) & (pl.col("method") == m), named=True
                )
                for m in ("lp", "greedy", "chain")
            )
            horizons, pairs = tau2 - tau1 + 1, sum(range(tau1, tau2 + 1))
            passes = math.ceil(math.log2(1 / settings.tolerance))
            yield "greedy, against passes times pairs", abs(greedy["operations"] - passes * pairs)
            yield "chain, against one visit a horizon", abs(chain["operations"] - horizons)
            # Only HiGHS can count its iterations. Its interior point method takes some tens.
            iterations, rest = divmod(lp["operations"], horizons + 3 * pairs + tau2)
            yield "lp, against a multiple of its nonzeros", rest + (not 3 <= iterations <= 100)
            off = literal.distance_from_optimum((tau1, tau2), [lp["value"], chain["value"]])
            yield "value, against Algorithm 2", off
            short = lp["value"] - greedy["value"]
            yield (
                "value, outside the bisection's tolerance",
                max(-short, short - settings.tolerance, 0),
            )

    return worst_distance(distances())
