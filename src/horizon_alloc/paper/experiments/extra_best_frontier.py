"""Ours: Figure 6 again, with the best consistency of any algorithm bracketed from both sides.

`lower` and `upper` are proved limits as the problem grows. `paper` is Figure 6's optimal curve.
"""

from collections.abc import Iterator
from typing import Annotated

import numpy as np
from pydantic import Field

import horizon_alloc as ha
from horizon_alloc.paper.settings import Counts, Real, Span, StudySettings
from horizon_alloc.paper.tables import Chart, Row

CHART = Chart(x="gamma", y=("lower", "upper", "paper"), by=("prediction",))


class Settings(StudySettings):
    window: Span
    predictions: Counts
    gamma_step: Annotated[Real, Field(ge=0.001, le=1)]


def rows(settings: Settings) -> Iterator[Row]:
    from horizon_alloc.planning.curves import best_possible, frontier

    window, k = settings.window, settings.window[1] / settings.window[0]
    papers, best = ha.plan(1, window).upper_bound, best_possible.ratio_bounds(k)[0]
    grid = [*np.arange(0, best, settings.gamma_step), ha.simple_ratio(k), min(papers, best), best]
    for prediction in settings.predictions:
        for level in np.unique(np.round(grid, 12)).tolist():
            question = window, prediction, (gamma := min(level, best))
            yield {
                "prediction": prediction,
                "gamma": gamma,
                "lower": round(frontier.attainable_consistency(*question), 9),
                "upper": round(frontier.consistency_limit(*question), 9),
                "paper": _papers(window, prediction, min(level, papers))
                if level <= round(papers, 12)
                else None,
            }


def _papers(window: tuple[int, int], prediction: int, gamma: float) -> float:
    return ha.plan(1, window, prediction=prediction, gamma=gamma).upper_bound
