"""Ours: one curve of Figure 7, simulated with each of several equally optimal sequences.

A row has the target of step t and, inside the window, the ratio at the horizon T = t.
"""

from collections.abc import Iterator
from pathlib import Path

from horizon_alloc.paper.secretary.settings import Secretary, Series
from horizon_alloc.paper.sequences import Sequences
from horizon_alloc.paper.settings import Count, Level, Needs
from horizon_alloc.paper.tables import Chart, Row

CHART = Chart(x="t", y=("ratio",), by=("sequence",))


class Settings(Secretary, Sequences):
    prediction: Count
    gamma: Level

    def series(self) -> list[Series]:
        case = self.prediction, self.gamma
        problem = self.budget, self.window, *case
        return [Series(name, self.targets(name, *problem), *case) for name in self.sequences]

    def needs(self, data: list[Path]) -> Needs:
        return self.simulation_needs(len(self.sequences))


def rows(settings: Settings) -> Iterator[Row]:
    from horizon_alloc.paper.secretary import simulation

    sequences = settings.series()
    sums = simulation.sum_runs(settings, sequences, range(settings.runs))
    for series, own_sums in zip(sequences, sums, strict=True):
        bands = {band.pop("horizon"): band for band in simulation.bands(settings, own_sums)}
        empty = dict.fromkeys(next(iter(bands.values())))
        for t, target in enumerate(series.targets, start=1):
            yield {"sequence": series.name, "t": t, "target": target, **bands.get(t, empty)}
