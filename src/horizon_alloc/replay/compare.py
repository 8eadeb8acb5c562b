"""Run every policy over a log's episodes."""

from collections.abc import Callable

import numpy as np
from numpy.typing import ArrayLike

from horizon_alloc._checks import as_flag
from horizon_alloc.online.policies import Rule, copy_for_use
from horizon_alloc.online.policies.adaptive import Adaptive
from horizon_alloc.online.policy_state import PolicyState
from horizon_alloc.planning import inputs
from horizon_alloc.planning.inputs import Window
from horizon_alloc.reading.log import Log
from horizon_alloc.replay.bound import episode_bounds
from horizon_alloc.replay.caveats import notes_on
from horizon_alloc.replay.comparison import Comparison as Comparison
from horizon_alloc.replay.context import BacktestContext, labelled
from horizon_alloc.replay.crew import Crew, allowed_cores
from horizon_alloc.replay.estimates import HorizonEstimates
from horizon_alloc.replay.feed import LogArrays
from horizon_alloc.replay.planner import Planner
from horizon_alloc.replay.registry import NAMED, Selection, choose
from horizon_alloc.replay.warm_up import WarmUp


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
            "pid", "clock_pid" and "learned". "resolve", for one resource, is played only if named.
            You can also pass a price rule or a `Policy`, which gets the plan of "robust"; or a
            `Learned`; or an `Allocator`, which brings its own plan and starts as its
            `next_episode()` would.
        backtest: let every policy, window and gain see only earlier episodes.
        warm_up: how many episodes at the start are not scored. They are played for practice, but
            for any strays among them. In a backtest the default is 5, or half of a log with fewer
            than ten, and strays do not count towards it. Otherwise it is 0.
        window: the fewest and the most requests that an episode is expected to have. The default
            is the shortest and the longest episode; in a backtest, of the last 30.
        prediction: the number of requests that "robust" should favour, as in `plan`.
        gamma: the guarantee that "robust" must keep on the whole window, as in `plan`.
        rule: the price rule of "robust" and the evenly paced policies; `Adaptive()` by default.
        progress: called with a few words at each stage, always from the calling thread.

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
    amounts, report = inputs.as_budget(budget), progress or (lambda _: None)
    if len(amounts) != log.costs.shape[1]:
        raise ValueError(
            f"{log.costs.shape[1]} cost column(s) need as many budgets, not {len(amounts)}"
        )
    known = None if window is None else inputs.as_window(window)
    start = WarmUp.of(log, warm_up, backtest=backtest, has_window=known is not None)
    log, unscored = start.played, start.practice
    requests, horizons = LogArrays.of(log), np.diff(log.starts)
    if backtest:
        estimates = HorizonEstimates.from_the_past(horizons, known, start.stand_in)
    else:
        known = known or inputs.as_window((int(horizons.min()), int(horizons.max())))
        estimates = HorizonEstimates.in_sample(horizons, known)
    if known is None and prediction is not None:
        anywhere = Window(1, inputs.MAX_HORIZON)
        estimates = estimates.including(inputs.as_horizon(prediction, anywhere))
    planner = Planner(amounts, prediction, gamma, moving=known is None)
    latest, rule = estimates.window(-1), Adaptive() if rule is None else rule
    PolicyState.of(rule, planner.schedule(latest), copy_for_use)  # refuses a bad rule at once
    runners = choose(policies, planner.schedule(latest))

    hindsight = episode_bounds(log, amounts, report)
    crew = Crew(allowed_cores())
    context = BacktestContext(
        requests,
        amounts,
        rule,
        estimates,
        planner.schedule,
        known,
        hindsight,
        backtest,
        unscored,
        crew,
    )
    # The pacers go last, because their many short plays fill the cores that long ones leave free.
    order = sorted(runners, key=lambda label: runners[label] in (NAMED["pid"], NAMED["clock_pid"]))
    rewards, taken, descriptions = {}, {}, {}
    with crew:
        begun = {name: context.once(runners[name], labelled(report, f"{name}: ")) for name in order}
        for label in runners:
            playing, descriptions[label] = begun[label]
            played = playing()
            rewards[label] = played.earned[unscored:]
            taken[label] = played.taken[log.starts[unscored] :]
    return Comparison(
        ids=list(log.ids[unscored:]),
        horizons=horizons[unscored:],
        hindsight=hindsight[unscored:],
        rewards=rewards,
        plan=planner.plan(latest),
        descriptions=descriptions,
        notes=[*notes_on(context, start, rewards, window is not None), *planner.notes()],
        backtest=backtest,
        warm_up=start.unscored,
        taken=taken,
        _requests=requests.since(unscored),
    )
