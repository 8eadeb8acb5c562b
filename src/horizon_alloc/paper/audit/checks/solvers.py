"""Our checks that Figures 2, 5 and 7 are fair to the paper, which draws what an LP solver returns.

The solver's sequences are taken as they come, unsorted. Which optimum it returns can depend on the
processor, so only counts and hundredths are recorded.
"""

import math
from collections.abc import Callable
from functools import cache
from typing import Any, NamedTuple

import numpy as np
import polars as pl

from horizon_alloc._arrays import Floats
from horizon_alloc.paper.audit.checks.series import at_level
from horizon_alloc.paper.audit.checks.simulations import secretary_bands
from horizon_alloc.paper.audit.context import Context, Finding, NotCheckable
from horizon_alloc.paper.audit.oracles import literal
from horizon_alloc.planning.inputs import Forecast, Window
from horizon_alloc.planning.lp import solve_lp

FIG2, FIG5, FIG7 = "fig2_window_targets", "fig5_prediction_targets", "fig7_multisecretary"
METHODS = {"interior point": "highs-ipm", "dual simplex": "highs-ds"}
_SCALE = 20  # Figure 7's LP has 1.2 million variables, so it is solved for blocks of so many steps


class Versions(NamedTuple):
    """One series of a figure: as drawn, by Algorithm 2, and by each of the solver's methods."""

    drawn: Floats
    greedy: Floats
    solved: dict[str, Floats]


def _default(context: Context, name: str) -> tuple[Any, pl.DataFrame]:
    settings = context.settings(name)
    if settings.sequence != "chain":
        raise NotCheckable(f"{name}.sequence is {settings.sequence}, and the claim is about chain.")
    return settings, context.table(name)


def _sequences(
    budget: float, window: Window, prediction: int | None = None, gamma: float = 0.0, scale: int = 1
) -> tuple[Floats, dict[str, Floats]]:
    """Return Algorithm 2's targets and the solver's, as shares of the budget."""
    small = Window(window.tau1 // scale, window.tau2 // scale)
    belief = Forecast(np.array([prediction // scale]), np.ones(1)) if prediction else None
    solved = {}
    for name, method in METHODS.items():
        found = solve_lp([budget / scale], small, gamma, belief, time_limit=600, method=method)
        solved[name] = np.repeat(found.targets[:, 0], scale) / budget
    return literal.optimal_by_algorithm2(window, gamma, prediction), solved


def _figure2(context: Context) -> list[Versions]:
    settings, table = _default(context, FIG2)
    return [
        Versions(
            table.filter(tau1=tau1, tau2=tau2)["target"].to_numpy() / settings.budget,
            *_sequences(settings.budget, Window(tau1, tau2)),
        )
        for tau1, tau2 in settings.windows
    ]


def _figure5(context: Context) -> list[Versions]:
    settings, table = _default(context, FIG5)
    return [
        Versions(
            at_level(table, gamma)["target"].to_numpy() / settings.budget,
            *_sequences(settings.budget, Window(*settings.window), settings.prediction, gamma),
        )
        for gamma in settings.gammas
    ]


@cache
def _figure7(context: Context) -> dict[tuple[int, float], Versions]:
    """The simulated ratios. With gamma = 0 there is only one optimal sequence."""
    settings, table = _default(context, FIG7)
    budget, window, versions = settings.budget, Window(*settings.window), {}
    for prediction, gamma in settings.cases():
        if gamma > 0:
            greedy, solved = _sequences(budget, window, prediction, gamma, _SCALE)
            plans = [budget * shares for shares in (greedy, *solved.values())]
            first, *others = secretary_bands(settings, plans)[:, 0]
            drawn = at_level(table, gamma).filter(prediction=prediction)["ratio"].to_numpy()
            by_method = dict(zip(solved, others, strict=True))
            versions[prediction, gamma] = Versions(drawn, first, by_method)
    return versions


def default_is_nearer_to_solvers(context: Context) -> Finding:
    figures: dict[str, tuple[list[Versions], Callable[[Floats], Any]]] = {
        "2: share of B placed otherwise": (_figure2(context), lambda gaps: gaps.sum() / 2),
        "5: share of B placed otherwise": (_figure5(context), lambda gaps: gaps.sum() / 2),
        "7: mean gap in the ratio": (list(_figure7(context).values()), np.mean),
    }
    cases, losses = [], 0
    for figure, (series, size) in figures.items():
        for method in METHODS:
            drawn = float(np.mean([size(abs(s.drawn - s.solved[method])) for s in series]))
            greedy = float(np.mean([size(abs(s.greedy - s.solved[method])) for s in series]))
            losses += not drawn < 0.9 * greedy
            distances = {"drawn": round(drawn, 2), "Algorithm 2": round(greedy, 2)}
            cases.append({"figure": figure, "method": method, **distances})
    return Finding(losses, cases)


def fig7_is_near_the_solvers(context: Context) -> Finding:
    tau1, cases, gaps = context.settings(FIG7).window[0], [], []
    for (prediction, gamma), series in _figure7(context).items():
        curves = {"drawn": series.drawn, **series.solved, "Algorithm 2": series.greedy}
        at_prediction = {name: curve[prediction - tau1] for name, curve in curves.items()}
        at_worst = {name: curve.min() for name, curve in curves.items()}
        for where, ratios in (("at the prediction", at_prediction), ("at worst", at_worst)):
            gaps += [abs(ratios["drawn"] - ratios[method]) for method in METHODS]
            shown = {name: round(float(ratio), 2) for name, ratio in ratios.items()}
            cases.append({"prediction": prediction, "gamma": gamma, "ratio": where, **shown})
    return Finding(math.ceil(100 * np.max(gaps)) / 100, cases)
