"""Figure 6: consistency against the competitiveness asked for.

`competitiveness` is what each sequence attains, which can be more than `gamma`.
"""

from collections.abc import Iterator

import numpy as np

from horizon_alloc.paper.settings import Frontier
from horizon_alloc.paper.tables import Row
from horizon_alloc.planning.closed_forms import simple_prediction_sequence, simple_ratio
from horizon_alloc.planning.guarantee import guarantee
from horizon_alloc.planning.planner import plan


def rows(settings: Frontier) -> Iterator[Row]:
    budget, window = settings.budget, settings.window
    best, simple_best = plan(budget, window).upper_bound, simple_ratio(window[1] / window[0])
    grid = [*np.arange(0, best, settings.gamma_step), simple_best, best]
    gammas = [min(float(gamma), best) for gamma in np.unique(np.round(grid, 12))]
    for prediction in settings.predictions:
        for sequence in ("optimal", "simple"):
            for gamma in gammas:
                if sequence == "optimal":
                    targets = plan(budget, window, prediction=prediction, gamma=gamma).targets
                elif gamma <= round(simple_best, 12):
                    alpha = min(gamma / simple_best, 1)
                    targets = simple_prediction_sequence(budget, window, prediction, alpha)
                else:
                    break
                curve = guarantee(targets, budget, window)
                yield {
                    "prediction": prediction,
                    "gamma": gamma,
                    "sequence": sequence,
                    "consistency": curve[prediction - window[0]],
                    "competitiveness": curve.min(),
                }
