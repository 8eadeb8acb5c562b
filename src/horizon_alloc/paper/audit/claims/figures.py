"""Observations on what the paper says about its figures, read from the tables of ours.

Wall times enter only as counts, so that the audit repeats exactly.
"""

from typing import Any

import numpy as np
import polars as pl

from horizon_alloc.paper.audit.context import Context, Finding, NotCheckable, largest, least

FIG1, FIG2 = "fig1_competitive_ratio", "fig2_window_targets"
FIG4, FIG5, FIG6 = "fig4_optimal_vs_simple", "fig5_prediction_targets", "fig6_frontier"
FIG7, TIMES, WORK = "fig7_multisecretary", "fig8_runtime", "fig8_work"


def fig1_beats_proxy_horizon(context: Context) -> float:
    table = context.table(FIG1).filter(pl.col("spread") > 1)
    return least([table["optimal"] - table["proxy_horizon"]])


def fig2_narrower_is_flatter(context: Context) -> Finding:
    deviations = context.table(FIG2).group_by("tau1", "tau2").agg(deviation=pl.col("target").std(0))
    widest_first = deviations.sort(pl.col("tau1") / pl.col("tau2"))
    return Finding(largest([np.diff(widest_first["deviation"])]), widest_first.rows(named=True))


def fig4_much_better(context: Context) -> float:
    table = context.table(FIG4).filter(pl.col("spread") >= 1.5)
    return least([table["optimal"] / table["simple"]])


def fig7_summary(context: Context) -> pl.DataFrame:
    """Each curve's ratio at its prediction and at its worst, with gamma rising."""
    at_prediction = pl.col("ratio").filter(pl.col("horizon") == pl.col("prediction")).first()
    curves = context.table(FIG7).group_by("prediction", "gamma")
    return curves.agg(if_right=at_prediction, worst=pl.col("ratio").nan_min()).sort(
        "prediction", "gamma"
    )


def by_prediction(summary: pl.DataFrame, column: str) -> list[Any]:
    return [part[column].to_numpy() for part in summary.partition_by("prediction")]


def fig7_fragility(context: Context) -> Finding:
    spike = context.table(FIG7).filter(prediction=400, horizon=1200).sort("gamma")
    return Finding(spike["ratio"][-1] - spike["ratio"][0], spike.rows(named=True))


def fig7_trust_pays_at_prediction(context: Context) -> Finding:
    summary = fig7_summary(context)
    gains = (ratios[0] - ratios[-1] for ratios in by_prediction(summary, "if_right"))
    return Finding(least(gains), summary.drop("worst").rows(named=True))


def fig7_trust_costs_everywhere(context: Context) -> Finding:
    summary = fig7_summary(context)
    losses = (ratios[-1] - ratios[0] for ratios in by_prediction(summary, "worst"))
    return Finding(least(losses), summary.drop("if_right").rows(named=True))


def fig8_algorithm2_is_faster(context: Context) -> float:
    table = context.table(TIMES).filter(pl.col("tau1") >= 40)
    both = table.filter(method="greedy").join(table.filter(method="lp"), on="tau1", suffix="_lp")
    faster = pl.col("seconds") < pl.col("seconds_lp")
    # An LP stopped sooner than Algorithm 2 finished says nothing either way.
    decided = both.filter(faster | (pl.col("timed_out_lp") == 0))
    if decided.is_empty():
        raise NotCheckable("No size from 40 up was timed for long enough to compare.")
    return len(decided.filter(~faster))
