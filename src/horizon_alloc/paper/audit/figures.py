"""Observations on Figures 1 to 7, read from the tables that they were drawn from."""

import math
from typing import Any

import numpy as np
import polars as pl

from horizon_alloc.paper.audit.context import Context, largest, least
from horizon_alloc.planning.chain import ChainPlanner
from horizon_alloc.planning.guarantee import guarantee
from horizon_alloc.planning.inputs import Window
from horizon_alloc.planning.planner import plan

FIG1, FIG2, FIG3 = "fig1_competitive_ratio", "fig2_window_targets", "fig3_simple_sequence"
FIG4, FIG5, FIG6 = "fig4_optimal_vs_simple", "fig5_prediction_targets", "fig6_frontier"
FIG7 = "fig7_multisecretary"


def fig1_below_upper_bound(context: Context) -> float:
    table = context.table(FIG1)
    return least([table["upper_bound"] - table["optimal"]])


def fig1_beats_proxy_horizon(context: Context) -> float:
    table = context.table(FIG1).filter(pl.col("spread") > 1)
    return least([table["optimal"] - table["proxy_horizon"]])


def fig1_range(context: Context) -> float:
    return largest([context.table(FIG1)["spread"]])


def fig1_fig4_are_optimal(context: Context) -> float:
    return largest(
        abs(ratio - ChainPlanner(Window(context.settings(name).tau1, tau2)).best_ratio().value)
        for name in (FIG1, FIG4)
        for tau2, ratio in context.table(name).select("tau2", "optimal").rows()
    )


def _fig2_sequences(context: Context) -> dict[Any, pl.Series]:
    parts = context.table(FIG2).partition_by("tau1", "tau2", as_dict=True)
    return {window: parts[window]["target"] for window in context.settings(FIG2).windows}


def fig2_is_optimal(context: Context) -> float:
    budget = context.settings(FIG2).budget
    return largest(
        [
            abs(guarantee(targets, budget, window).min() - plan(1, window).upper_bound),
            float(targets.sum()) / budget - 1,
        ]
        for window, targets in _fig2_sequences(context).items()
    )


def fig2_decreasing(context: Context) -> float:
    return largest(np.diff(targets, append=0) for targets in _fig2_sequences(context).values())


def fig2_narrower_is_flatter(context: Context) -> float:
    sequences = _fig2_sequences(context)
    widest_first = sorted(sequences, key=lambda window: window[0] / window[1])
    return largest([np.diff([np.std(sequences[window].to_numpy()) for window in widest_first])])


def fig3_ratio(context: Context) -> float:
    settings, targets = context.settings(FIG3), context.table(FIG3)["target"]
    tau1, tau2 = settings.window
    ratio = guarantee(targets, settings.budget, settings.window).min()
    return float(ratio * (1 + math.log(tau2 / tau1)))


def fig3_fits_budget(context: Context) -> float:
    return float(context.table(FIG3)["target"].sum() / context.settings(FIG3).budget)


def fig4_dominance(context: Context) -> float:
    table = context.table(FIG4)
    return least([table["optimal"] - table["simple"]])


def fig4_much_better(context: Context) -> float:
    table = context.table(FIG4).filter(pl.col("spread") >= 1.5)
    return least([table["optimal"] / table["simple"]])


def _fig5_levels(context: Context) -> list[tuple[float, float, float, float]]:
    """By gamma: gamma, and the competitiveness, consistency and total of the drawn targets."""
    settings, table, levels = context.settings(FIG5), context.table(FIG5), []
    for gamma in sorted(settings.gammas):
        targets = table.filter(pl.col("gamma").is_close(gamma))["target"]
        curve = guarantee(targets, settings.budget, settings.window)
        at_prediction = curve[settings.prediction - settings.window[0]]
        levels.append((gamma, curve.min(), at_prediction, float(targets.sum()) / settings.budget))
    return levels


def fig5_is_optimal(context: Context) -> float:
    settings = context.settings(FIG5)
    return largest(
        [
            gamma - competitiveness,
            abs(
                beta
                - plan(1, settings.window, prediction=settings.prediction, gamma=gamma).upper_bound
            ),
            total - 1,
        ]
        for gamma, competitiveness, beta, total in _fig5_levels(context)
    )


def fig5_trade_off(context: Context) -> float:
    _, competitiveness, consistency, _ = np.array(_fig5_levels(context)).T
    return least([np.diff(competitiveness), -np.diff(consistency)])


def fig6_best_competitiveness(context: Context) -> float:
    return largest([context.table(FIG6).filter(sequence="optimal")["gamma"]])


def fig6_is_optimal(context: Context) -> float:
    window, rows = context.settings(FIG6).window, context.table(FIG6).filter(sequence="optimal")
    best = plan(1, window).upper_bound
    return largest(
        abs(beta - plan(1, window, prediction=horizon, gamma=min(gamma, best)).upper_bound)
        for horizon, gamma, beta in rows.select("prediction", "gamma", "consistency").rows()
    )


def fig6_known_horizon(context: Context) -> float:
    return least([context.table(FIG6).filter(gamma=0)["consistency"]])


def fig6_dominance(context: Context) -> float:
    table = context.table(FIG6)
    optimal, simple = table.filter(sequence="optimal"), table.filter(sequence="simple")
    both = simple.join(optimal, on=["prediction", "gamma"], how="left", suffix="_optimal")
    return least([both["consistency_optimal"] - both["consistency"]])


def fig6_simple_meets_proposition4(context: Context) -> float:
    tau1, tau2 = context.settings(FIG6).window
    rows = context.table(FIG6).filter(sequence="simple")
    alpha = rows["gamma"] * (1 + math.log(tau2 / tau1))
    return least(
        [rows["consistency"] - (1 - alpha + rows["gamma"]), rows["competitiveness"] - rows["gamma"]]
    )


def _fig7_by_gamma(context: Context, prediction: int) -> list[pl.DataFrame]:
    table = context.table(FIG7).filter(prediction=prediction)
    return [table.filter(gamma=gamma) for gamma in sorted(context.settings(FIG7).gammas)]


def _fig7_worst(context: Context, prediction: int) -> list[float]:
    return [least([curve["ratio"]]) for curve in _fig7_by_gamma(context, prediction)]


def _fig7_if_right(context: Context, prediction: int) -> list[float]:
    curves = _fig7_by_gamma(context, prediction)
    return [curve.filter(horizon=prediction)["ratio"].item() for curve in curves]


def fig7_fragility(context: Context) -> float:
    trusting, *_, robust = (
        c.filter(horizon=1200)["ratio"].item() for c in _fig7_by_gamma(context, 400)
    )
    return float(robust - trusting)


def fig7_trust_pays_at_prediction(context: Context) -> float:
    ratios = (_fig7_if_right(context, horizon) for horizon in context.settings(FIG7).predictions)
    return least(ratio[0] - ratio[-1] for ratio in ratios)


def fig7_trust_costs_at_400(context: Context) -> float:
    return least([np.diff(_fig7_worst(context, 400))])


def fig7_trust_costs_everywhere(context: Context) -> float:
    worsts = (_fig7_worst(context, horizon) for horizon in context.settings(FIG7).predictions)
    return least(worst[-1] - worst[0] for worst in worsts)


def fig7_trade_off_is_monotone(context: Context) -> float:
    return least(
        [-np.diff(_fig7_if_right(context, horizon)), np.diff(_fig7_worst(context, horizon))]
        for horizon in context.settings(FIG7).predictions
    )


def fig7_above_gamma(context: Context) -> float:
    table = context.table(FIG7)
    return least([table["ratio"] - table["gamma"]])


def fig7_below_hindsight(context: Context) -> float:
    return largest([context.table(FIG7)["ratio"]])
