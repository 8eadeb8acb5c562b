"""`horizon-alloc plan` and `horizon-alloc verify`."""

import json
import math
from pathlib import Path
from typing import TYPE_CHECKING, Annotated, Any

import typer

from horizon_alloc.cli import common
from horizon_alloc.cli.common import amounts

if TYPE_CHECKING:
    from horizon_alloc.planning.result import Plan

_SAMPLE = "To plan for requests like those of a log"
_PROMISE = """\
These are averages over many episodes of independent requests, for a large budget.
They are no floor: a single episode can earn less."""


def plan(
    window: Annotated[
        tuple[str, str], typer.Option(metavar="A B", help="The fewest and the most requests.")
    ],
    budget: Annotated[list[str], typer.Option(metavar="B", help="Repeat for each resource.")],
    prediction: common.Prediction = None,
    gamma: common.Gamma = None,
    forecast: Annotated[
        Path | None,
        typer.Option(metavar="FILE", help="Past horizons, or horizon,weight rows, or JSON."),
    ] = None,
    method: Annotated[str, typer.Option(metavar="M", help="chain, greedy or lp.")] = "chain",
    time_limit: Annotated[str, typer.Option(metavar="S", help="Seconds allowed for lp.")] = "60",
    out: Annotated[Path | None, typer.Option(metavar="FILE", help="Save the plan as JSON.")] = None,
    plot: common.Plot = None,
    as_json: common.Json = False,
    encoding: common.Encoding = None,
    delimiter: common.Delimiter = None,
    decimal: common.Decimal = None,
    requests: Annotated[
        list[Path] | None,
        typer.Option(metavar="LOG", help="A sample of requests.", rich_help_panel=_SAMPLE),
    ] = None,
    reward: Annotated[
        str | None,
        typer.Option(metavar="COL", help="What a request earns.", rich_help_panel=_SAMPLE),
    ] = None,
    cost: Annotated[
        list[str] | None,
        typer.Option(metavar="COL", help="Repeat for each resource.", rich_help_panel=_SAMPLE),
    ] = None,
) -> None:
    """Plan how fast to spend a budget, for any horizon in a window."""
    from horizon_alloc.planning import inputs

    checked = inputs.as_window([common.whole(end, "--window") for end in window])
    question: dict[str, Any] = {
        "budget": inputs.as_budget([common.number(amount, "--budget") for amount in budget]),
        "prediction": None if prediction is None else common.whole(prediction, "--prediction"),
        "gamma": None if gamma is None else common.number(gamma, "--gamma"),
        "time_limit": common.number(time_limit, "--time-limit"),
    }
    _check_columns(requests, reward, cost, len(budget))
    common.check_outputs([forecast, *(requests or [])], plot=plot, out=out)
    from horizon_alloc.planning import planner

    spelling: dict[str, Any] = {"encoding": encoding, "delimiter": delimiter, "decimal": decimal}
    notes: list[str] = []
    with common.progress() as report:
        if requests and reward is not None and cost:
            from horizon_alloc.reading.log import read_log
            from horizon_alloc.reading.options import Dialect

            planner.check_requests_stand_alone(prediction, forecast, gamma, method)
            dialect = Dialect(**spelling)
            log = read_log(requests[0], reward=reward, cost=cost, dialect=dialect, progress=report)
            question["requests"], notes = (log.rewards, log.costs), list(log.notes)
        elif forecast:
            from horizon_alloc.reading.forecast import read_forecast
            from horizon_alloc.reading.options import Dialect

            question["forecast"] = read_forecast(forecast, checked, Dialect(**spelling), notes)
        common.show_notes(notes)
        found = planner.plan(window=checked, method=method, progress=report, **question)
    if out:
        found.save(out)
    if plot:
        from horizon_alloc.plotting import plans, style

        if requests:
            style.save(plans.draw_curve_plan(found, planner.plan(found.budget, checked)), plot)
        else:
            style.save(plans.draw_plan(found), plot)
    print(json.dumps(found.summary(), indent=2) if as_json else _summary(found))


def _check_columns(
    requests: list[Path] | None, reward: str | None, cost: list[str] | None, budgets: int
) -> None:
    if not requests:
        if reward is not None or cost:
            raise ValueError("--reward and --cost name the columns of a log: give it to --requests")
    elif reward is None or not cost:
        raise ValueError("--requests needs --reward and --cost, which name the log's columns")
    elif len(cost) != budgets:
        raise ValueError(f"give one --budget for each --cost, not {budgets} for {len(cost)}")


def _summary(found: "Plan") -> str:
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


def _guarantee_rows(found: "Plan") -> dict[str, str]:
    from horizon_alloc.planning.closed_forms import best_even_horizon, even_pacing_ratio

    guess = found.prediction or best_even_horizon(found.window)
    rows = {"Guarantee": f"{_guarantee(found)} of the hindsight optimum, at every horizon"}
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


def _curve_rows(found: "Plan") -> dict[str, str]:
    from horizon_alloc.planning import planner

    assert found.curve is not None
    papers = planner.plan(found.budget, found.window)
    papers_ratio = found.curve.least_ratio(papers.segments, found.window.tau1)
    rivals = "plan" if len(found.budget) == 1 else "plan that spends the resources in proportion"
    return {
        "Curve ratio": f"{found.curve_ratio:.6f} of the hindsight optimum at every horizon, "
        "for requests like the log's",
        "Guarantee": f"{_guarantee(found)} for any requests",
        "Upper bound": f"{found.upper_bound:.6f}: no {rivals} has a higher curve ratio",
        "Paper's plan": f"{papers_ratio:.6f} for requests like the log's, "
        f"and {_guarantee(papers)} for any requests",
    }


def _guarantee(found: "Plan", digits: int = 6) -> str:
    """Round the guarantee down, so that it is true as printed and can be typed back as gamma."""
    value = found.competitiveness
    if found.consistency is None and found.curve is None:
        # The targets leave a sliver of the budget for rounding, which should not cost a digit.
        value = min(value + 10**-digits / 500, found.upper_bound)
    return f"{math.floor((value + 5e-13) * 10**digits) / 10**digits:.{digits}f}"


def verify(file: Annotated[Path, typer.Argument(help="A plan saved with --out.")]) -> None:
    """Check a saved plan's budget, guarantee and upper bound, without the planners."""
    from horizon_alloc import certificate
    from horizon_alloc.planning.result import Plan

    saved = Plan.load(file)
    found = certificate.verify(saved)
    bound = found.upper_bound
    print(f"Budget       ok: the targets add up to {found.spent:.9f} of it")
    print(f"Guarantee    ok: at least {_guarantee(saved, 9)} at every horizon")
    if isinstance(found, certificate.CurveVerification):
        print(f"Curve ratio  ok: {found.curve_ratio:.9f} on the curve that the plan carries")
    if found.consistency is not None:
        print(f"Consistency  ok: {found.consistency:.9f}")
    exact = f" = {bound}" if 1 < bound.denominator < 10**9 else ""
    proof = "the saved multipliers" if saved.multipliers else f"the chain {list(saved.chain)}"
    print(f"Upper bound  ok: {float(bound):.9f}{exact}, by {proof}")
