"""Figure 2: optimal targets for several windows."""

from collections.abc import Iterator
from pathlib import Path
from typing import Annotated

import horizon_alloc as ha
from horizon_alloc.paper.sequences import Planned
from horizon_alloc.paper.settings import SERIES, Needs, Positive, Span
from horizon_alloc.paper.tables import Chart, Row

CHART = Chart(x="t", y=("target",), by=("tau1", "tau2"))


class Settings(Planned):
    budget: Positive
    windows: Annotated[list[Span], *SERIES]

    def needs(self, data: list[Path]) -> Needs:
        return self.planning_needs(self.windows)


def rows(settings: Settings) -> Iterator[Row]:
    for tau1, tau2 in settings.windows:
        targets = settings.targets(settings.sequence, settings.budget, (tau1, tau2))
        ratio = ha.guarantee(targets, settings.budget, (tau1, tau2)).min()
        for t, target in enumerate(targets, start=1):
            yield {"tau1": tau1, "tau2": tau2, "competitiveness": ratio, "t": t, "target": target}
