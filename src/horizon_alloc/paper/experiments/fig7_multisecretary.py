"""Figure 7: Algorithm 1 on the multi-secretary problem, for each prediction and gamma."""

import itertools
from collections.abc import Iterator
from pathlib import Path
from typing import Self

from horizon_alloc._arrays import Ints
from horizon_alloc.paper.secretary.settings import Secretary, Series
from horizon_alloc.paper.sequences import Planned
from horizon_alloc.paper.settings import Counts, Levels, Needs
from horizon_alloc.paper.tables import Chart, Row

CHART = Chart(x="horizon", y=("ratio",), by=("prediction", "gamma"))


class Settings(Secretary, Planned):
    sharded = True

    predictions: Counts
    gammas: Levels

    def cases(self) -> list[tuple[int, float]]:
        """Return the prediction and the gamma of each curve."""
        return list(itertools.product(self.predictions, self.gammas))

    def shares_a_series_with(self, other: Self) -> bool:
        return not set(self.cases()).isdisjoint(other.cases())

    def series(self) -> list[Series]:
        problem = self.sequence, self.budget, self.window
        return [Series(case, self.targets(*problem, *case), *case) for case in self.cases()]

    def needs(self, data: list[Path]) -> Needs:
        planning = self.planning_needs([self.window] * len(self.cases()))
        simulation = self.simulation_needs(len(self.cases()))
        megabytes = max(planning.megabytes, simulation.megabytes)
        return Needs(megabytes, planning.minutes + simulation.minutes)


def sum_runs(settings: Settings, runs: range) -> Ints:
    """Simulate some of the runs. The results of several calls add up exactly."""
    from horizon_alloc.paper.secretary import simulation

    return simulation.sum_runs(settings, settings.series(), runs)


def rows(settings: Settings, sums: Ints | None = None) -> Iterator[Row]:
    """Yield the table from the sums over all runs, which are computed here if not given."""
    from horizon_alloc.paper.secretary import simulation

    sums = sum_runs(settings, range(settings.runs)) if sums is None else sums
    for (prediction, gamma), plan_sums in zip(settings.cases(), sums, strict=True):
        for band in simulation.bands(settings, plan_sums):
            yield {"prediction": prediction, "gamma": gamma, **band}
