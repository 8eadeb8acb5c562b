"""`horizon-alloc replay`."""

import json
import warnings
from pathlib import Path
from typing import TYPE_CHECKING, Annotated, Any

import typer

from horizon_alloc.cli import common

if TYPE_CHECKING:
    from horizon_alloc.replay.compare import Comparison


def replay(
    log: Annotated[Path, typer.Argument(help="CSV, TSV, gzip or Parquet; up to 20 million rows.")],
    reward: Annotated[str, typer.Option(metavar="COL", help="What a request earns.")],
    cost: Annotated[list[str], typer.Option(metavar="COL", help="Repeat for each resource.")],
    budget: Annotated[list[str], typer.Option(metavar="B", help="Per episode; one per --cost.")],
    episode: Annotated[str | None, typer.Option(metavar="COL", help="Names the episodes.")] = None,
    time: Annotated[str | None, typer.Option(metavar="COL", help="Orders the rows.")] = None,
    period: Annotated[
        str | None, typer.Option(metavar="P", help="Cut by --time: hour, day, week or month.")
    ] = None,
    window: Annotated[
        tuple[str, str] | None,
        typer.Option(metavar="A B", help="By default, the shortest and longest episode."),
    ] = None,
    prediction: common.Prediction = None,
    gamma: common.Gamma = None,
    policy: Annotated[
        list[str] | None,
        typer.Option(
            metavar="NAME",
            help="Run only these; repeat for several: robust, fcfs, even_shortest, even_median, "
            "even_longest or pid.",
        ),
    ] = None,
    plot: common.Plot = None,
    as_json: common.Json = False,
    encoding: common.Encoding = None,
    delimiter: common.Delimiter = None,
    decimal: common.Decimal = None,
    date_order: common.DateOrder = None,
) -> None:
    """Compare our policy with simple baselines on a log of requests."""
    from horizon_alloc.planning import inputs
    from horizon_alloc.reading.log import read_log
    from horizon_alloc.reading.options import Dialect

    amounts = inputs.as_budget([common.number(amount, "--budget") for amount in budget])
    if len(amounts) != len(cost):
        raise ValueError(f"give one --budget for each --cost, not {len(amounts)} for {len(cost)}")
    question: dict[str, Any] = {
        "window": window and inputs.as_window([common.whole(end, "--window") for end in window]),
        "prediction": None if prediction is None else common.whole(prediction, "--prediction"),
        "gamma": None if gamma is None else common.number(gamma, "--gamma"),
    }
    if policy:
        from horizon_alloc.replay.lineup import label_policies

        question["policies"] = label_policies(policy)  # refuses a wrong name before the reading
    common.check_outputs([log], plot=plot)
    given: tuple[Any, ...] = encoding, delimiter, decimal, date_order
    grouping: dict[str, Any] = {"episode": episode, "time": time, "period": period}
    with common.progress() as report:
        requests = read_log(
            log, reward=reward, cost=cost, dialect=Dialect(*given), progress=report, **grouping
        )
        from horizon_alloc.replay.compare import compare_policies

        result = compare_policies(requests, amounts, progress=report, **question)
    print(json.dumps(result.to_dict(), indent=2) if as_json else _table(result), flush=True)
    common.show_notes(result.notes)
    if plot:
        from horizon_alloc.plotting import charts, style

        with warnings.catch_warnings():
            warnings.filterwarnings("ignore", "Glyph")  # the font may lack letters of the name
            style.save(charts.draw_replay(result.horizons, result.ratios(), log.name), plot)


def _table(result: "Comparison") -> str:
    horizons = result.horizons
    lines = [
        f"{len(horizons):,} episode(s) of {horizons.min():,} to {horizons.max():,} requests, "
        f"each with the budget {common.amounts(result.plan.budget)}",
        "Reward as a share of the hindsight LP relaxation, an upper bound on any policy:",
        "",
        f"{'policy':<15}{'mean':>6}{'worst':>7}",
    ]
    for name, ratio in result.summary().items():
        lines.append(
            f"{name:<15}{ratio['mean']:>6.3f}{ratio['worst']:>7.3f}   {result.descriptions[name]}"
        )
    return "\n".join([*lines, ""])
