"""Our own observations on the subjects of claims/figures.py."""

from timeit import timeit

import numpy as np

import horizon_alloc as ha
from horizon_alloc.paper.audit.claims.figures import (
    FIG5,
    FIG6,
    FIG7,
    TIMES,
    WORK,
    by_prediction,
    fig7_summary,
)
from horizon_alloc.paper.audit.context import Context, Finding, NotCheckable, least


def fig5_trade_off(context: Context) -> Finding:
    levels = (
        context.table(FIG5).select("gamma", "competitiveness", "consistency").unique().sort("gamma")
    )
    changes = np.diff(levels["competitiveness"]), -np.diff(levels["consistency"])
    return Finding(least(changes), levels.rows(named=True))


def fig7_trade_off_is_monotone(context: Context) -> Finding:
    summary = fig7_summary(context)
    losses = [-np.diff(ratios) for ratios in by_prediction(summary, "if_right")]
    gains = [np.diff(ratios) for ratios in by_prediction(summary, "worst")]
    return Finding(least(losses + gains), summary.rows(named=True))


def fig7_above_gamma(context: Context) -> float:
    table = context.table(FIG7)
    return least([table["ratio"] - table["gamma"]])


def fig7_depends_on_the_sequence(context: Context) -> Finding:
    table = context.table("extra_sequence_choice").filter(t=400).drop("t", "target")
    return Finding(float(np.ptp(table["ratio"].to_numpy())), table.rows(named=True))


def fig8_lp_does_more_work(context: Context) -> float:
    lp, greedy = (context.table(WORK).filter(method=m)["operations"] for m in ("lp", "greedy"))
    return least([lp / greedy])


def fig6_dominance(context: Context) -> Finding:
    window, cases = context.settings(FIG6).window, []
    for row in context.table(FIG6).filter(sequence="simple").iter_rows(named=True):
        nominal, attained = (
            ha.plan(
                1, window, prediction=row["prediction"], gamma=row[level] * (1 - 1e-11)
            ).upper_bound
            - row["consistency"]
            for level in ("gamma", "competitiveness")
        )
        about = {"prediction": row["prediction"], "gamma": row["gamma"]}
        cases.append(about | {"gap at that gamma": nominal, "gap at the attained one": attained})
    return Finding(least(case["gap at the attained one"] for case in cases), cases[::10])


def fig8_algorithm2_under_ten_seconds(context: Context) -> float:
    if 300 not in context.settings(TIMES).sizes:
        raise NotCheckable("300 is not among fig8_runtime.sizes.")
    slow = context.table(TIMES).filter(method="greedy", tau1=300)["seconds"].item() >= 10
    # The loop takes 0.3 s on a machine where Algorithm 2 takes 0.6 s.
    if slow and timeit("x * x + x", "x = 0.5", number=10**7) > 1:
        raise NotCheckable("This machine runs Python too slowly for its times to test the claim.")
    return int(slow)
