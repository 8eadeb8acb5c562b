"""Observations on Figure 8. Wall times enter only as counts, so that the audit repeats exactly."""

import numpy as np
import polars as pl

from horizon_alloc.paper.audit.context import Context, NotCheckable, largest, least

TIMES, WORK = "fig8_runtime", "fig8_work"


def fig8_algorithm2_is_faster(context: Context) -> float:
    table = context.table(TIMES).filter(pl.col("tau1") >= 40)
    both = table.filter(method="greedy").join(table.filter(method="lp"), on="tau1", suffix="_lp")
    faster = pl.col("seconds") < pl.col("seconds_lp")
    # An LP stopped sooner than Algorithm 2 finished says nothing either way.
    decided = both.filter(faster | (pl.col("timed_out_lp") == 0))
    if decided.is_empty():
        raise NotCheckable("No size from tau1 = 40 up was timed for long enough to compare.")
    return len(decided.filter(~faster))


def fig8_algorithm2_under_ten_seconds(context: Context) -> float:
    if 300 not in context.settings(TIMES).sizes:
        raise NotCheckable("tau1 = 300 is not among fig8_runtime.sizes.")
    return int(context.table(TIMES).filter(method="greedy", tau1=300)["seconds"].item() >= 10)


def fig8_quadratic_work(context: Context) -> float:
    rows = context.table(WORK).filter(method="greedy").tail(2)
    return float(
        np.polyfit(np.log(rows["tau1"].to_numpy()), np.log(rows["operations"].to_numpy()), 1)[0]
    )


def fig8_lp_does_more_work(context: Context) -> float:
    lp, greedy = (context.table(WORK).filter(method=m)["operations"] for m in ("lp", "greedy"))
    return least([lp / greedy])


def fig8_same_answer(context: Context) -> float:
    values = (part["value"].to_numpy() for part in context.table(WORK).partition_by("tau1"))
    return largest(map(np.ptp, values)) / float(context.settings(WORK).tolerance)
