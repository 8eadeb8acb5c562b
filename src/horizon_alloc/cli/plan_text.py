"""What `horizon-alloc plan` and `horizon-alloc verify` print."""

import math

import numpy as np

from horizon_alloc.certificate import (
    OPTIMAL,
    PredictedCurveVerification,
    Verification,
    Verified,
    promised_gap,
)
from horizon_alloc.cli.common import amounts
from horizon_alloc.planning.closed_forms import best_even_horizon, even_pacing_ratio
from horizon_alloc.planning.planner import plan
from horizon_alloc.planning.result import Plan

_PROMISE = """\
These are averages over many episodes of independent requests, for a large budget.
They are no floor: a single episode can earn less."""


def summary(found: Plan) -> str:
    """Return what a plan was asked, what it promises, and how it starts."""
    tau1, tau2 = found.window
    rows = {
        "Window": f"{tau1:,} to {tau2:,} requests, budget {amounts(found.budget)}",
        **(_guarantee_rows(found) if found.curve is None else _curve_rows(found)),
        "Targets": f"{amounts(found.target(1))} a step at first; "
        f"{amounts(found.cumulative(tau1))} in all by step {tau1:,}",
    }
    if found.prediction and not found.gamma:
        rows["Hint"] = "this plan trusts the prediction fully; --gamma asks for a guarantee"
    return "\n".join([*(f"{name:<13}{text}" for name, text in rows.items()), "", _PROMISE])


def _guarantee_rows(found: Plan) -> dict[str, str]:
    guess = found.prediction or best_even_horizon(found.window)
    rows = {"Guarantee": f"{guarantee_text(found)} of the hindsight optimum, at every horizon"}
    if found.consistency is not None:
        where = (
            f"if the horizon is {guess:,}" if found.prediction else "expected under the forecast"
        )
        rows["Consistency"] = f"{found.consistency:.6f} {where}"
    measure = "guarantee" if found.consistency is None else f"consistency at gamma {found.gamma:g}"
    rows["Upper bound"] = f"{found.upper_bound:.6f}: no plan has a higher {measure}"
    rows["Even pacing"] = (
        f"{even_pacing_ratio(found.window, guess):.6g} guaranteed when paced to {guess:,}, "
        + ("the prediction" if found.prediction else "the best single guess")
    )
    return rows


def the_papers(found: Plan) -> Plan:
    """Return the paper's plan for the same question, at as much of gamma as it can guarantee."""
    robust = plan(found.budget, found.window)
    if found.prediction is None:
        return robust
    gamma = min(found.gamma, robust.competitiveness)
    return plan(found.budget, found.window, prediction=found.prediction, gamma=gamma)


def _curve_rows(found: Plan) -> dict[str, str]:
    assert found.curve is not None
    papers, measure = the_papers(found), "curve ratio"
    papers_ratio = f"{found.curve.least_ratio(papers.segments, found.window.tau1):.6f}"
    rivals = "plan" if len(found.budget) == 1 else "plan that spends the resources in proportion"
    rows = {
        "Curve ratio": f"{found.curve_ratio:.6f} of the hindsight optimum at every horizon, "
        "for requests like the log's"
    }
    if found.prediction is not None:
        there, measure = (
            f"if the horizon is {found.prediction:,}",
            f"ratio there at gamma {found.gamma:g}",
        )
        rows["Predicted"] = f"{found.curve_consistency:.6f} {there}, for such requests"
        papers_ratio += (
            f", or {found.curve.ratio(papers.segments, np.array([found.prediction]))[0]:.6f} there,"
        )
    return rows | {
        "Guarantee": f"{guarantee_text(found)} for any requests",
        "Upper bound": f"{found.upper_bound:.6f}: no {rivals} has a higher {measure}",
        "Paper's plan": f"{papers_ratio} for requests like the log's, "
        f"and {guarantee_text(papers)} for any requests",
    }


def guarantee_text(found: Plan, digits: int = 6) -> str:
    """Round the guarantee down, so that it is true as printed and can be typed back as gamma."""
    value = found.competitiveness
    if found.consistency is None and found.curve is None:
        # The targets leave a sliver of the budget for rounding, which should not cost a digit.
        value = min(value + 10**-digits / 500, found.upper_bound)
    return f"{math.floor((value + 5e-13) * 10**digits) / 10**digits:.{digits}f}"


def verdict(saved: Plan, found: Verified) -> str:
    """Return a line for each claim that the checker confirmed, and one on optimality."""
    rows = {
        "Budget": f"the targets add up to {found.spent:.9f} of it",
        "Guarantee": f"at least {guarantee_text(saved, 9)} at every horizon",
    }
    if not isinstance(found, Verification):
        rows["Curve ratio"] = f"{found.curve_ratio:.9f} on the curve that the plan carries"
    if isinstance(found, PredictedCurveVerification):
        rows["Predicted"] = f"{found.curve_consistency:.9f} on that curve, at {saved.prediction:,}"
    if found.consistency is not None:
        rows["Consistency"] = f"{found.consistency:.9f}"
    bound = found.upper_bound
    exact = f" = {bound}" if 1 < bound.denominator < 10**9 else ""
    proof = "the saved multipliers" if saved.multipliers else f"the chain {list(saved.chain)}"
    rows["Upper bound"] = f"{float(bound):.9f}{exact}, by {proof}"
    if saved.curve is not None and len(saved.budget) > 1:
        rows["Upper bound"] += ", for plans that spend the resources in proportion"
    lines = [f"{name:<13}ok: {text}" for name, text in rows.items()]
    return "\n".join([*lines, f"{'Optimal':<13}{_optimality(saved, found)}"])


def _optimality(saved: Plan, found: Verified) -> str:
    if saved.curve is None:
        measure = "guarantee" if found.consistency is None else "consistency"
    else:
        measure = "curve ratio" if found.consistency is None else "predicted ratio"
    if found.consistency is not None:
        measure += f" at gamma {saved.gamma:g}"
    if found.optimal:
        return f"yes: its {measure} meets that bound, to within {OPTIMAL:g}"
    short = f"its {measure} is {found.gap:.3g} below that bound"
    if found.gap <= (promised_gap(saved) or 0):
        return f"nearly: {short}, which is within the planner's accuracy"
    return f"NOT PROVED: {short}, so the plan is not optimal, or the bound is loose"
