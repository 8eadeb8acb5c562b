"""Ours: one curve of Figure 7, simulated with each of several equally optimal sequences.

A row has the target of step t and, inside the window, the ratio at the horizon T = t.
"""

from collections.abc import Iterator
from pathlib import Path

from horizon_alloc.paper.secretary.settings import Secretary
from horizon_alloc.paper.sequences import Sequences, optimal_sequence
from horizon_alloc.paper.settings import Count, Level, Needs
from horizon_alloc.paper.tables import Chart, Row

CHART = Chart(x="t", y=("ratio",), by=("sequence",))


class Settings(Secretary, Sequences):
    prediction: Count
    gamma: Level

    def needs(self, data: list[Path]) -> Needs:
        return self.simulation_needs(len(self.sequences))


def rows(settings: Settings) -> Iterator[Row]:
    from horizon_alloc.paper.secretary import simulation

    budget, window = settings.budget, settings.window
    plans = [
        optimal_sequence(method, budget, window, settings.prediction, settings.gamma)
        for method in settings.sequences
    ]
    sums = simulation.sum_runs(settings, plans, range(settings.runs))
    for method, targets, plan_sums in zip(settings.sequences, plans, sums, strict=True):
        bands = {band["horizon"]: band for band in simulation.bands(settings, plan_sums)}
        for t, target in enumerate(targets, start=1):
            band = {key: bands.get(t, {}).get(key) for key in ("ratio", "low", "high")}
            yield {"sequence": method, "t": t, "target": target, **band}
