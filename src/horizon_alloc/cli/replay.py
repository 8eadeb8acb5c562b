"""`horizon-alloc replay`."""

import json
import warnings
from pathlib import Path
from typing import TYPE_CHECKING, Annotated, Any

import typer

from horizon_alloc._notes import worded
from horizon_alloc.cli import common

if TYPE_CHECKING:
    from horizon_alloc.replay.compare import Comparison


def replay(
    log: Annotated[
        list[Path],
        typer.Argument(
            help="Text, a workbook, JSON, Parquet or Arrow. Several files are read as one."
        ),
    ],
    reward: Annotated[
        str, typer.Option(metavar="COL", help="The column of what a request earns, or a constant.")
    ],
    cost: Annotated[
        list[str],
        typer.Option(
            metavar="COL", help="The column of what it costs, or a constant; one per resource."
        ),
    ],
    budget: Annotated[
        list[str], typer.Option(metavar="B", help="What each episode may spend; one per --cost.")
    ],
    episode: Annotated[
        str | None, typer.Option(metavar="COL", help="The column that names each row's episode.")
    ] = None,
    time: Annotated[
        list[str] | None,
        typer.Option(
            metavar="COL",
            help="The column that orders the rows. Give it twice for a date and a time.",
        ),
    ] = None,
    period: Annotated[
        str | None,
        typer.Option(
            metavar="P",
            help="Cut --time into episodes of a minute, hour, day, week, month, quarter or year, "
            "or of a length such as 6h.",
        ),
    ] = None,
    skip_invalid: common.SkipInvalid = False,
    drop_edges: Annotated[
        bool, typer.Option("--drop-edges", help="Leave out the first and the last episode.")
    ] = False,
    drop_strays: Annotated[
        bool,
        typer.Option(
            "--drop-strays", help="Leave out episodes that are tiny, or far from the rest."
        ),
    ] = False,
    drop_duplicates: Annotated[
        bool,
        typer.Option("--drop-duplicates", help="Count a row once if it stands in several files."),
    ] = False,
    backtest: Annotated[
        bool, typer.Option("--backtest", help="Let every policy learn from earlier episodes only.")
    ] = False,
    warm_up: Annotated[
        str | None,
        typer.Option(metavar="N", help="Episodes to leave unscored. By default, 5 in a backtest."),
    ] = None,
    window: Annotated[
        tuple[str, str] | None,
        typer.Option(
            metavar="A B",
            help="The fewest and the most requests to expect in an episode. By default, those of "
            "the log; in a backtest, of the last 30 episodes.",
        ),
    ] = None,
    prediction: common.Prediction = None,
    gamma: common.Gamma = None,
    policy: Annotated[
        list[str] | None,
        typer.Option(
            metavar="NAME",
            help="Run only these; repeat for several: learned, clock_pid, robust, fcfs, "
            "even_shortest, even_median, even_longest, pid, or resolve, which runs only if named.",
        ),
    ] = None,
    plot: common.Plot = None,
    as_json: common.Json = False,
    encoding: common.Encoding = None,
    delimiter: common.Delimiter = None,
    decimal: common.Decimal = None,
    date_order: common.DateOrder = None,
    time_unit: common.TimeUnit = None,
    sheet: common.Sheet = None,
    no_header: common.NoHeader = False,
) -> None:
    """Compare policies on a log of requests, and say which did best.

    The log is cut into episodes, such as days, and each episode starts with the full budget.
    """
    from horizon_alloc.planning import inputs
    from horizon_alloc.reading.log import read_log
    from horizon_alloc.reading.options import Dialect

    amounts = inputs.as_budget([common.number(amount, "--budget") for amount in budget])
    if len(amounts) != len(cost):
        raise ValueError(f"give one --budget for each --cost, not {len(amounts)} for {len(cost)}")
    if period and not time:
        raise ValueError("--period needs a time column: name it with --time")
    question: dict[str, Any] = {
        "window": window and inputs.as_window([common.whole(end, "--window") for end in window]),
        "prediction": None if prediction is None else common.whole(prediction, "--prediction"),
        "gamma": None if gamma is None else common.number(gamma, "--gamma"),
        "backtest": backtest,
        "warm_up": None if warm_up is None else common.whole(warm_up, "--warm-up"),
    }
    if policy:
        from horizon_alloc.replay.registry import label_policies

        question["policies"] = label_policies(policy)  # refuses a wrong name before the reading
    common.check_outputs(log, plot=plot)
    spelling: dict[str, Any] = {"encoding": encoding, "delimiter": delimiter, "decimal": decimal}
    spelling |= {"date_order": date_order, "time_unit": time_unit, "sheet": sheet}
    with common.progress() as report:
        requests = read_log(
            log,
            reward=reward,
            cost=cost,
            episode=episode,
            time=time,
            period=period,
            skip_invalid=skip_invalid,
            drop_edges=drop_edges,
            drop_strays=drop_strays,
            drop_duplicates=drop_duplicates,
            dialect=Dialect(**spelling, header=not no_header),
            progress=report,
        )
        from horizon_alloc.cli.replay_text import describe
        from horizon_alloc.replay.compare import compare_policies

        result = compare_policies(requests, amounts, progress=report, **question)
    try:
        print(_as_json(result) if as_json else describe(result), flush=True)
        common.show_notes(result.notes)
    finally:  # also when a reader such as `head` has closed the output
        if plot:
            _draw(result, log, plot)


def _as_json(result: "Comparison") -> str:
    notes = [worded(note, "command") for note in result.notes]
    return json.dumps(result.to_dict() | {"notes": notes}, indent=2)


def _draw(result: "Comparison", log: list[Path], plot: Path) -> None:
    from horizon_alloc.plotting import comparison, style

    title = log[0].name + f" and {len(log) - 1:,} more" * (len(log) > 1)
    with warnings.catch_warnings():
        warnings.filterwarnings("ignore", "Glyph")  # the font may lack letters of the name
        style.save(comparison.draw_comparison(result.ratios(), result.spending(), title), plot)
