"""Figure 5: optimal targets for one prediction, at several levels of competitiveness."""

from collections.abc import Iterator
from pathlib import Path

import horizon_alloc as ha
from horizon_alloc.paper.sequences import Planned
from horizon_alloc.paper.settings import Count, Levels, Needs, Positive, Span
from horizon_alloc.paper.tables import Chart, Row

CHART = Chart(x="t", y=("target",), by=("gamma",))


class Settings(Planned):
    budget: Positive
    window: Span
    prediction: Count
    gammas: Levels

    def needs(self, data: list[Path]) -> Needs:
        return self.planning_needs([self.window] * len(self.gammas))


def rows(settings: Settings) -> Iterator[Row]:
    budget, window, prediction = settings.budget, settings.window, settings.prediction
    for gamma in settings.gammas:
        targets = settings.targets(settings.sequence, budget, window, prediction, gamma)
        curve = ha.guarantee(targets, budget, window)
        levels = {
            "gamma": gamma,
            "competitiveness": curve.min(),
            "consistency": curve[prediction - window[0]],
        }
        for t, target in enumerate(targets, start=1):
            yield {**levels, "t": t, "target": target}
