"""Figure 5: optimal targets for one prediction, at several levels of competitiveness."""

from collections.abc import Iterator

from horizon_alloc.paper.experiments.common import optimal_sequence
from horizon_alloc.paper.settings import PredictionTargets
from horizon_alloc.paper.tables import Row
from horizon_alloc.planning.guarantee import guarantee


def rows(settings: PredictionTargets) -> Iterator[Row]:
    for gamma in settings.gammas:
        targets = optimal_sequence(settings, settings.window, settings.prediction, gamma)
        curve = guarantee(targets, settings.budget, settings.window)
        levels = {
            "gamma": gamma,
            "competitiveness": curve.min(),
            "consistency": curve[settings.prediction - settings.window[0]],
        }
        for t, target in enumerate(targets, start=1):
            yield {**levels, "t": t, "target": target}
