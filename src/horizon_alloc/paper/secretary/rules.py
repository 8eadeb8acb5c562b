"""The rule that decides a simulation's requests: a built-in one, or the user's."""

import inspect
from collections.abc import Callable, Container, Sequence
from contextlib import suppress
from copy import deepcopy
from typing import Any

import numpy as np

import horizon_alloc as ha
from horizon_alloc._arrays import Floats
from horizon_alloc.online.own import runs as own_runs
from horizon_alloc.online.own.leaks import Draws
from horizon_alloc.online.own.reach import CONTAINERS, attributes_of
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
    if not own_code.file_of(settings.rule):
        return ha.simulate(targets, settings.built_in_rule(), *shown, **options)
    known = {"budget": settings.budget, "window": settings.window}
    known |= {"prediction": series.prediction, "gamma": series.gamma}
    draws, warnings = Draws(), set[str]()
    columns = {run: column for column, run in enumerate(runs)}

    def play(named: Any, run: int, lasting: Container[Any]) -> Floats:
        own = {
            "targets": series.targets.copy(),
            "rng": np.random.default_rng([settings.seed, run, 1]),
        }
        rule = _make(named, known | own, deepcopy(settings.rule_arguments or {}), warnings)
        rule = _apart(rule, lasting, is_new=rule is not named)
        one: Any = [part if part is None else part[..., [columns[run]]] for part in shown]
        return draws.play(run, rule, lambda: ha.simulate(targets, lambda: rule, *one, **options))

    try:
        return np.hstack(settings.code(settings.rule).each(play, runs, "rule"))
    finally:  # a warning may explain a failure
        if draws.repeated:
            warnings.add(f"{own_runs.SAME_DRAWS}; take the parameter rng, and draw from that")
        for warning in sorted(warnings):
            settings.warn(f"{settings.rule}: {warning}")


def _make(
    named: Callable[..., Any], known: dict[str, Any], arguments: dict[str, Any], warnings: set[str]
) -> Any:
    """Call a class or a function with the arguments, and with whatever else it asks for by name."""
    if not own_runs.is_maker(named):
        if arguments:
            raise ValueError("it is not a class or a function, so it takes no rule_arguments")
        return named
    given = {}
    for key, parameter in inspect.signature(named).parameters.items():
        if key in known and key not in arguments:
            given[key] = known[key]
            if parameter.default is not None and parameter.default is not parameter.empty:
                warnings.add(
                    f"its parameter {key} gets the study's {key}, and not its default; if it means "
                    f"something else, rename it or set rule_arguments.{key}"
                )
    return named(**given | arguments)


def _apart(rule: Any, lasting: Container[Any], *, is_new: bool) -> Any:
    """Copy a rule only if the module keeps it, or a part of it such as a default of `[]`."""
    if not is_new or rule in lasting:
        own_runs.check_copy(rule)
        return own_runs.fresh(rule)
    if any(
        isinstance(part, (*CONTAINERS, np.ndarray)) and part in lasting
        for part in attributes_of(rule).values()
    ):
        with suppress(ValueError):
            own_runs.check_copy(rule)
            return own_runs.fresh(rule)
    return rule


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
        settings.warn(
            f"step_size {settings.step_size:g} and initial_price {start:g} do not suit "
            f"rewards of about {typical:.3g} a unit, so the price will not track the targets; try "
            f"{scale / cost / np.sqrt(settings.window[1]):.2g} and {typical:.2g}, "
            "or rule: adaptive"
        )
