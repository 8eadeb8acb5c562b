"""`horizon-alloc plan` and `horizon-alloc verify`."""

import json
from pathlib import Path
from typing import Annotated, Any

import typer

from horizon_alloc.cli import common

_SAMPLE = "To plan for requests like those of a log"


def plan(
    window: Annotated[
        tuple[str, str], typer.Option(metavar="A B", help="The fewest and the most requests.")
    ],
    budget: Annotated[
        list[str], typer.Option(metavar="B", help="The amount to spend. Repeat for each resource.")
    ],
    prediction: common.Prediction = None,
    gamma: common.Gamma = None,
    forecast: Annotated[
        Path | None,
        typer.Option(
            metavar="FILE",
            help="Past numbers of requests, one in each row; or horizon,weight rows; or JSON.",
        ),
    ] = None,
    method: Annotated[
        str,
        typer.Option(metavar="M", help="chain (ours), greedy (Algorithm 2) or lp (an LP solver)."),
    ] = "chain",
    time_limit: Annotated[str, typer.Option(metavar="S", help="Seconds allowed for lp.")] = "60",
    out: Annotated[Path | None, typer.Option(metavar="FILE", help="Save the plan as JSON.")] = None,
    plot: common.Plot = None,
    as_json: common.Json = False,
    encoding: common.Encoding = None,
    delimiter: common.Delimiter = None,
    decimal: common.Decimal = None,
    requests: Annotated[
        list[Path] | None,
        typer.Option(
            metavar="LOG",
            help="A log of typical requests; repeat for several files.",
            rich_help_panel=_SAMPLE,
        ),
    ] = None,
    reward: Annotated[
        str | None,
        typer.Option(metavar="COL", help="What a request earns.", rich_help_panel=_SAMPLE),
    ] = None,
    cost: Annotated[
        list[str] | None,
        typer.Option(
            metavar="COL", help="What it costs. Repeat for each resource.", rich_help_panel=_SAMPLE
        ),
    ] = None,
    skip_invalid: common.SkipInvalid = False,
    sheet: common.Sheet = None,
    no_header: common.NoHeader = False,
) -> None:
    """Plan how fast to spend a budget, for any number of requests (the horizon) in a window."""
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
    from horizon_alloc.cli import plan_text
    from horizon_alloc.planning import planner

    spelling: dict[str, Any] = {"encoding": encoding, "delimiter": delimiter, "decimal": decimal}
    spelling |= {"sheet": sheet, "header": not no_header}
    notes: list[str] = []
    with common.progress() as report:
        if requests and reward is not None and cost:
            from horizon_alloc.reading.log import read_log
            from horizon_alloc.reading.options import Dialect

            planner.check_what_goes_with_requests(prediction, forecast, gamma, method)
            log = read_log(
                requests,
                reward=reward,
                cost=cost,
                skip_invalid=skip_invalid,
                dialect=Dialect(**spelling),
                progress=report,
            )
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
            style.save(plans.draw_curve_plan(found, plan_text.the_papers(found)), plot)
        else:
            style.save(plans.draw_plan(found), plot)
    print(json.dumps(found.summary(), indent=2) if as_json else plan_text.summary(found))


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


def verify(file: Annotated[Path, typer.Argument(help="A plan saved with --out.")]) -> None:
    """Check that a saved plan is honest, and whether it is optimal, without the planners."""
    from horizon_alloc import certificate
    from horizon_alloc.cli import plan_text
    from horizon_alloc.planning.result import Plan

    saved = Plan.load(file)
    found, promised = certificate.verify(saved), certificate.promised_gap(saved)
    print(plan_text.verdict(saved, found), flush=True)
    if promised is not None and found.gap > promised:
        raise ValueError(
            f"the plan is honest, but not proved optimal: the method '{saved.method}' comes within "
            f"{promised:g} of the bound. If you changed the plan on purpose, give its method "
            "another name"
        )
