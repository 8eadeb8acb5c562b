"""Our own observations on the subjects of claims/figures.py."""

import numpy as np

from horizon_alloc.paper.audit.claims.figures import FIG5, FIG7, WORK, by_prediction, fig7_summary
from horizon_alloc.paper.audit.context import Context, Finding, least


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
