"""Our own observations on the subjects of claims/figures.py."""

import io
import math
import sys
from contextlib import redirect_stderr
from timeit import timeit
from typing import Any
from unittest.mock import patch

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
from horizon_alloc.paper.audit.oracles import literal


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


def fig8_answers(context: Context) -> Finding:
    """No time enters the finding, nor whether the LP was stopped, so that it repeats exactly."""
    settings, rows, faults = context.settings(TIMES), context.table(TIMES).rows(named=True), []
    methods, passes = ["lp", "greedy", "chain"], math.ceil(math.log2(1 / settings.tolerance))
    for tau1 in settings.sizes:
        window = tau1, settings.spread * tau1
        pairs, timed = sum(range(tau1, window[1] + 1)), [row for row in rows if row["tau1"] == tau1]
        if sorted(row["method"] for row in timed) != sorted(methods):
            faults.append(f"at tau1 = {tau1}, its rows are not those of {', '.join(methods)}")
        for row in timed:
            method, value, count = row["method"], row["value"] or 0, row["operations"]
            if row["timed_out"]:
                right = method == "lp" and math.isclose(row["seconds"], settings.time_limit)
                methods = ["greedy", "chain"]
            elif method == "greedy":  # the last level of its bisection that fits
                spent = literal.algorithm2(window, [value, value + 2**-passes]).sum(axis=1)
                right = count == passes * pairs and spent[0] - 1e-9 <= 1 <= spent[1] + 1e-9
            else:  # the LP's count is some iterations times its nonzeros
                nonzeros = 2 * window[1] - tau1 + 1 + 3 * pairs
                own = bool(count) and count % nonzeros == 0 if method == "lp" else count is None
                right = own and literal.distance_from_optimum(window, value) < 1e-7
            if not (right and row["seconds"] > 0):
                faults.append(
                    f"at tau1 = {tau1}, the row of '{method}' has not that solver's answer"
                )
    return Finding(len(faults), [{"fault": f"{TIMES}: {fault}"} for fault in faults])


def fig8_times_are_measured(context: Context) -> Finding:
    """Run the experiment under a clock that moves only inside the solvers, by amounts of ours."""
    from horizon_alloc.paper.experiments import fig8_runtime
    from horizon_alloc.planning import greedy, lp

    solvers = {"lp": lp.solve_lp, "greedy": greedy.bisect, "chain": ha.plan}
    names = {solver.__code__: name for name, solver in solvers.items()}
    sizes, now, rng = [2, 5], 0.0, context.rng(8)
    taken: dict[tuple[str, int], list[float]] = {(m, n): [] for m in solvers for n in sizes}

    def enter(frame: Any, event: str, _: Any) -> None:
        nonlocal now
        if event == "call" and (name := names.get(frame.f_code)):
            now += (seconds := rng.uniform(1, 2))
            taken.setdefault((name, frame.f_locals["window"][0]), []).append(seconds)

    values = {"spread": 2, "budget_per_step": 0.7, "tolerance": 1e-3, "time_limit": 500}
    settings = fig8_runtime.Settings.model_validate(values | {"sizes": sizes, "repeats": 4})
    ha.plan(1, (1, 2))  # compile first, since everything is slower while it is watched
    with patch.object(fig8_runtime, "perf_counter", lambda: now), redirect_stderr(io.StringIO()):
        earlier = sys.getprofile()
        sys.setprofile(enter)
        try:
            rows: list[Any] = list(fig8_runtime.rows(settings))
        finally:
            sys.setprofile(earlier)
    faults = []
    for row in rows:
        times = taken[row["method"], row["tau1"]]
        kept = min(times, default=0) if row["method"] == "lp" else max(times, default=0)
        if len(times) != 4 or not math.isclose(row["seconds"], kept):
            faults.append(f"{TIMES}: the time of '{row['method']}' is not what the clock showed")
    return Finding(len(set(faults)), [{"fault": fault} for fault in sorted(set(faults))])
