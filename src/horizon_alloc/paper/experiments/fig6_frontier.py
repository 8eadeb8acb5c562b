"""Figure 6: consistency against the competitiveness asked for.

`competitiveness` is what each sequence attains, which can be more than `gamma`.
"""

from collections.abc import Iterator
from typing import Annotated

import numpy as np
from pydantic import Field

import horizon_alloc as ha
from horizon_alloc.paper.settings import Counts, Positive, Real, Span, StudySettings
from horizon_alloc.paper.tables import Chart, Row

CHART = Chart(x="gamma", y=("consistency",), by=("sequence", "prediction"))


class Settings(StudySettings):
    budget: Positive
    window: Span
    predictions: Counts
    gamma_step: Annotated[Real, Field(ge=0.001, le=1)]


def rows(settings: Settings) -> Iterator[Row]:
    budget, window = settings.budget, settings.window
    best, simple_best = ha.plan(budget, window).upper_bound, ha.simple_ratio(window[1] / window[0])
    grid = [*np.arange(0, best, settings.gamma_step), simple_best, best]
    gammas = [min(float(gamma), best) for gamma in np.unique(np.round(grid, 12))]
    for prediction in settings.predictions:
        for sequence in ("optimal", "simple"):
            for gamma in gammas:
                if sequence == "optimal":
                    targets = ha.plan(budget, window, prediction=prediction, gamma=gamma).targets
                elif gamma <= round(simple_best, 12):
                    alpha = min(gamma / simple_best, 1)
                    targets = ha.simple_prediction_sequence(budget, window, prediction, alpha)
                else:
                    break
                curve = ha.guarantee(targets, budget, window)
                yield {
                    "prediction": prediction,
                    "gamma": gamma,
                    "sequence": sequence,
                    "consistency": curve[prediction - window[0]],
                    "competitiveness": curve.min(),
                }
