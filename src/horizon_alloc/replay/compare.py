"""Run every policy over a log's episodes."""

from collections.abc import Callable
from itertools import compress

import numpy as np
from numpy.typing import ArrayLike

from horizon_alloc._arrays import Floats
from horizon_alloc._checks import as_flag
from horizon_alloc.online.hindsight import hindsight_bounds
from horizon_alloc.online.policies import Rule, copy_for_use
from horizon_alloc.online.policies.adaptive import Adaptive
from horizon_alloc.online.policy_state import PolicyState
from horizon_alloc.planning import inputs
from horizon_alloc.planning.inputs import Window
from horizon_alloc.reading.log import Log
from horizon_alloc.reading.strays import partial_notes, stray_notes, strays_of
from horizon_alloc.replay.caveats import caveats, what_decides
from horizon_alloc.replay.comparison import Comparison as Comparison
from horizon_alloc.replay.context import BacktestContext, Report, labelled
from horizon_alloc.replay.estimates import HorizonEstimates, as_warm_up
from horizon_alloc.replay.feed import LogArrays
from horizon_alloc.replay.planner import Planner
from horizon_alloc.replay.registry import Selection, choose


def compare_policies(
    log: Log,
    budget: ArrayLike,
    *,
    policies: Selection | None = None,
    backtest: bool = False,
    warm_up: int | None = None,
    window: tuple[int, int] | None = None,
    prediction: int | None = None,
    gamma: float | None = None,
    rule: Rule | None = None,
    progress: Callable[[str], None] | None = None,
) -> Comparison:
    """Find out what several policies would have earned on a log of past requests.

    The log is cut into *episodes*, such as days. Each policy starts each episode with the full
    budget, is shown one request at a time, and takes or refuses it. It keeps what it has learned
    for the next episode.

    Some policies must be told beforehand how many requests to expect, or how hard to steer. With
    `backtest=True`, those settings come from earlier episodes only, as they would in a live
    service, so use it to choose a policy. Without it, they come from the whole log.

    Args:
        log: the requests, from `read_log` or built from arrays.
        budget: what each episode may spend: a number, or one for each resource.
        policies: a list of policies, or a dictionary from your own labels to policies. The default
            is all of the names "robust", "fcfs", "even_shortest", "even_median", "even_longest",
            "pid", "clock_pid" and "learned". You can also pass a price rule or a `Policy`, which
            gets the plan of "robust"; or a `Learned`; or an `Allocator`, which brings its own plan
            and starts as its `next_episode()` would.
        backtest: let every policy, window and gain see only earlier episodes.
        warm_up: how many episodes at the start are played but not scored. In a backtest the
            default is 5, or half of a log with fewer than ten, and stray episodes do not count
            towards it. Otherwise it is 0.
        window: the fewest and the most requests that an episode is expected to have. The default
            is the shortest and the longest episode; in a backtest, of the last 30.
        prediction: the number of requests that "robust" should favour, as in `plan`.
        gamma: the guarantee that "robust" must keep on the whole window, as in `plan`.
        rule: the price rule of "robust" and the evenly paced policies; `Adaptive()` by default.
        progress: called with a few words at each stage.

    Returns:
        Each policy's reward in each scored episode, from which a summary and a verdict follow.

    Raises:
        ValueError: for bad input, such as a backtest of a single episode with no window.

    Examples:
        Twenty days have 50 to 150 requests each, and the budget pays for 20 of them.

        >>> import numpy as np
        >>> import horizon_alloc as ha
        >>> random = np.random.default_rng(0)
        >>> starts = np.cumsum([0, *random.integers(50, 150, size=20)])
        >>> rewards, days = random.lognormal(size=starts[-1]), [f"day {n}" for n in range(20)]
        >>> log = ha.Log(rewards=rewards, costs=np.ones(starts[-1]), starts=starts, ids=days)
        >>> result = ha.compare_policies(log, 20, policies=["fcfs", "robust"], backtest=True)
        >>> len(result.ids), result.verdict().best, result.verdict().clear
        (15, 'robust', True)
    """
    if not isinstance(log, Log):
        raise ValueError(f"log must be a Log, as read_log returns, not {log!r}")
    backtest = as_flag(backtest, "backtest")
    amounts, horizons, notes = inputs.as_budget(budget), np.diff(log.starts), list(log.notes)
    if len(amounts) != log.costs.shape[1]:
        raise ValueError(
            f"{log.costs.shape[1]} cost column(s) need as many budgets, not {len(amounts)}"
        )
    requests, report = LogArrays.of(log), progress or (lambda _: None)
    distant, tiny = strays_of(log)
    on_strays = stray_notes(log.ids, distant, tiny)
    notes += [note for note in on_strays if note not in notes]  # a Log built from arrays has none
    partial = partial_notes(log) if window is None else []
    if (
        partial
        and tiny.any()
        and all(f" {name} (" in partial[0] for name in compress(log.ids, tiny))
    ):
        notes.remove(on_strays[-1])  # one note will do for both
        partial[0] += " --drop-strays leaves out only the episodes that are tiny."
    if window is None and not backtest:
        window = int(horizons.min()), int(horizons.max())
        notes.append(f"The window {list(window)} is in-sample: the shortest and longest episode.")
    notes += partial
    known = None if window is None else inputs.as_window(window)
    unscored = as_warm_up(warm_up, horizons, distant | tiny, backtest, rehearsed=known is None)
    if known and not backtest:
        estimates = HorizonEstimates.in_sample(horizons, known)
    else:
        estimates = HorizonEstimates.from_the_past(horizons, known)
    if known is None and prediction is not None:
        anywhere = Window(1, inputs.MAX_HORIZON)
        estimates = estimates.including(inputs.as_horizon(prediction, anywhere))
    planner = Planner(amounts, prediction, gamma, moving=known is None)
    latest, rule = estimates.window(-1), Adaptive() if rule is None else rule
    PolicyState.of(rule, planner.schedule(latest), copy_for_use)  # refuses a bad rule at once
    runners = choose(policies, planner.schedule(latest))

    hindsight = _hindsight(log, amounts, report)
    context = BacktestContext(
        requests, amounts, rule, estimates, planner.schedule, known, hindsight, backtest, unscored
    )
    rewards, taken, descriptions = {}, {}, {}
    for label, runner in runners.items():
        played, descriptions[label] = context.once(runner, labelled(report, f"{label}: "))
        rewards[label] = played.earned[unscored:]
        taken[label] = played.taken[log.starts[unscored] :]
    return Comparison(
        ids=list(log.ids[unscored:]),
        horizons=horizons[unscored:],
        hindsight=hindsight[unscored:],
        rewards=rewards,
        plan=planner.plan(latest),
        descriptions=descriptions,
        notes=[
            *notes,
            *caveats(context, log.ids),
            *what_decides(context, log.ids, rewards),
            *planner.notes(),
        ],
        backtest=backtest,
        warm_up=unscored,
        taken=taken,
        _requests=requests.since(unscored),
    )


def _hindsight(log: Log, budget: Floats, report: Report) -> Floats:
    horizons = np.diff(log.starts)
    bounds = np.empty(len(horizons))
    for index, bound in enumerate(hindsight_bounds(log.episodes(), budget)):
        bounds[index] = bound
        if index % 500 == 0 or horizons[index] > 2000:
            report(f"the hindsight bound: {index + 1:,} of {len(horizons):,} episodes")
    return bounds
