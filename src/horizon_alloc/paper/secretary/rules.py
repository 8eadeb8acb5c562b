"""The rule that decides a simulation's requests: a built-in one, or the user's."""

import inspect
import sys
from collections.abc import Callable, Sequence
from copy import deepcopy
from typing import Any

import numpy as np

import horizon_alloc as ha
from horizon_alloc._arrays import Floats
from horizon_alloc.paper import own_code
from horizon_alloc.paper.secretary import requests
from horizon_alloc.paper.secretary.settings import Secretary, Series


def earnings(
    settings: Secretary, series: Series, shown: requests.Requests, runs: Sequence[int]
) -> Floats:
    """Return the reward so far, by scored horizon and run."""
    budgets = np.array(settings.budgets())
    targets = np.outer(series.targets, budgets / settings.budget)
    options: Any = {"budget": budgets, "horizons": settings.scored()}
    arguments = settings.rule_arguments or {}
    if not own_code.file_of(settings.rule):
        return ha.simulate(targets, settings.built_in_rule(), *shown, **options)
    known = {"budget": settings.budget, "window": settings.window}
    known |= {"prediction": series.prediction, "gamma": series.gamma}
    columns = []
    with settings.using(settings.rule) as named:
        for column, run in enumerate(runs):
            own = {
                "targets": series.targets.copy(),
                "rng": np.random.default_rng([settings.seed, run, 1]),
            }
            rule = _make(named, known | own, arguments)
            one: Any = [part if part is None else part[..., [column]] for part in shown]
            columns.append(ha.simulate(targets, rule, *one, **options))
    return np.hstack(columns)


def _make(named: Callable[..., Any], known: dict[str, Any], arguments: dict[str, Any]) -> Any:
    """Call a class or a function with the arguments, and with whatever else it asks for by name."""
    is_a_rule = isinstance(named, ha.Policy) or hasattr(named, "update")
    if isinstance(named, type) or (callable(named) and not is_a_rule):
        asked = inspect.signature(named).parameters
        return named(**{key: value for key, value in known.items() if key in asked} | arguments)
    if arguments:
        raise ValueError("it is not a class or a function, so it takes no rule_arguments")
    return named if isinstance(named, ha.Policy) else deepcopy(named)  # simulate copies a Policy


def warn_of_the_step(settings: Secretary) -> None:
    """Say so if the price cannot reach the requests within tau1 steps, or leaps past them."""
    if settings.rule not in ("euclidean", "entropy"):
        return
    shown = requests.sample(settings, 4)
    costs = shown.total_costs()
    if not (priced := (shown.rewards > 0) & (costs > 0)).any():
        return
    cost, start = costs[priced].mean(), settings.initial_price
    typical = shown.rewards[priced].mean() / cost
    if settings.rule == "euclidean":
        scale, distance = typical, max(typical, start)
    else:
        scale, distance = 1.0, 1 + abs(np.log(typical / start))
    move = settings.step_size * cost
    if move > scale or move * settings.window[0] < distance:
        print(
            f"warning: step_size {settings.step_size:g} and initial_price {start:g} do not suit "
            f"rewards of about {typical:.3g} a unit, so the price will not track the targets; try "
            f"{scale / cost / np.sqrt(settings.window[1]):.2g} and {typical:.2g}, "
            "or rule: adaptive",
            file=sys.stderr,
        )
