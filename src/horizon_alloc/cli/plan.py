"""`horizon-alloc plan` and `horizon-alloc verify`."""

import json
from pathlib import Path
from typing import TYPE_CHECKING, Annotated, Any

import typer

from horizon_alloc.cli import common
from horizon_alloc.cli.common import amounts

if TYPE_CHECKING:
    from horizon_alloc.planning.result import Plan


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
) -> None:
    """Plan how fast to spend a budget, for any horizon in a window."""
    from horizon_alloc.planning import inputs

    checked = inputs.as_window([common.whole(end, "--window") for end in window])
    question: dict[str, Any] = {
        "budget": [common.number(amount, "--budget") for amount in budget],
        "prediction": None if prediction is None else common.whole(prediction, "--prediction"),
        "gamma": None if gamma is None else common.number(gamma, "--gamma"),
        "time_limit": common.number(time_limit, "--time-limit"),
    }
    common.check_outputs([forecast], plot=plot, out=out)
    if forecast:
        from horizon_alloc.reading.forecast import read_forecast
        from horizon_alloc.reading.options import Dialect

        notes: list[str] = []
        given: dict[str, Any] = {"encoding": encoding, "delimiter": delimiter, "decimal": decimal}
        question["forecast"] = read_forecast(forecast, checked, Dialect(**given), notes)
        common.show_notes(notes)
    with common.progress() as report:
        from horizon_alloc.planning import planner

        found = planner.plan(window=checked, method=method, progress=report, **question)
    if out:
        found.save(out)
    if plot:
        from horizon_alloc.plotting import charts, style

        style.save(charts.draw_plan(found), plot)
    print(json.dumps(found.summary(), indent=2) if as_json else _summary(found))


def _summary(found: "Plan") -> str:
    from horizon_alloc.planning.closed_forms import best_even_horizon, even_pacing_ratio

    tau1, tau2 = found.window
    guess = found.prediction or best_even_horizon(found.window)
    rows = {
        "Window": f"{tau1:,} to {tau2:,} requests, budget {amounts(found.budget)}",
        "Guarantee": f"{found.competitiveness:.6f} of the hindsight optimum, at every horizon",
    }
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
    rows["Targets"] = (
        f"{amounts(found.target(1))} a step at first; "
        f"{amounts(found.cumulative(tau1))} in all by step {tau1:,}"
    )
    if found.prediction and not found.gamma:
        rows["Hint"] = "this plan trusts the prediction fully; --gamma asks for a guarantee"
    return "\n".join(f"{name:<13}{text}" for name, text in rows.items())


def verify(file: Annotated[Path, typer.Argument(help="A plan saved with --out.")]) -> None:
    """Check a saved plan's budget, guarantee and upper bound, without the planners."""
    from horizon_alloc import certificate
    from horizon_alloc.planning.result import Plan

    saved = Plan.load(file)
    found = certificate.verify(saved)
    bound = found.upper_bound
    print(f"Budget       ok: the targets add up to {found.spent:.9f} of it")
    print(f"Guarantee    ok: at least {found.competitiveness:.9f} at every horizon")
    if found.consistency is not None:
        print(f"Consistency  ok: {found.consistency:.9f}")
    exact = f" = {bound}" if 1 < bound.denominator < 10**9 else ""
    proof = "the saved multipliers" if saved.forecast else f"the chain {list(saved.chain)}"
    print(f"Upper bound  ok: {float(bound):.9f}{exact}, by {proof}")
