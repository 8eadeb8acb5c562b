"""Ours: Algorithm 1 on the paper's plan and on the plan for the rewards' curve.

There are two instances: Figure 7's, and the hardest for the window. `predicted` is the ratio that
a plan has on the curve, which the simulated `ratio` tends to as the budget and the window grow.
"""

import math
from collections.abc import Iterator
from pathlib import Path

import numpy as np
from pydantic import ValidationInfo as Info
from pydantic import field_validator

import horizon_alloc as ha
from horizon_alloc._arrays import Floats
from horizon_alloc.paper.secretary.rewards import Rewards
from horizon_alloc.paper.secretary.settings import Secretary, Series
from horizon_alloc.paper.sequences import Sequences
from horizon_alloc.paper.settings import Needs
from horizon_alloc.paper.tables import Chart, Row
from horizon_alloc.planning.segments import Segments

CHART = Chart(x="horizon", y=("ratio",), by=("instance", "plan"))

_QUANTILES = 100_000  # the planner's sample is the rewards at so many evenly spaced quantiles


class Settings(Secretary, Sequences):
    @field_validator("resources")
    @classmethod
    def _fit_the_hardest(cls, resources: int, info: Info) -> int:
        if resources > info.data.get("window", [resources])[0]:
            raise ValueError("the hardest instance has a budget of tau1, too little for so many")
        return resources

    def instances(self) -> dict[str, "Settings"]:
        """Return these settings, and the same with the hardest rewards and a budget of tau1.

        With a = tau1/tau2, the reward is 1 + sqrt(a) with probability a, and otherwise sqrt(a).
        That gives the curve that is hardest for every algorithm while tau2/tau1 is at most 64.
        """
        tau1, tau2 = self.window
        a = tau1 / tau2
        rewards = Rewards.model_validate({"distribution": "bernoulli", "p": a, "loc": math.sqrt(a)})
        hardest = {"rewards": rewards, "budget": tau1, "requests": None, "requests_arguments": None}
        if rival := self.rival():
            hardest["against"] = rival.instances()["hardest"].plain()
        return {"given": self, "hardest": self.model_copy(update=hardest)}

    def fitted(self) -> "ha.Plan":
        """Return the plan for the requests' curve, taking the resources together."""
        if not self.requests:
            return ha.plan(self.budget, self.window, requests=(sample(self), 1))
        from horizon_alloc.paper.secretary import requests

        shown = requests.sample(self, -(-_QUANTILES // self.window[1]))
        pooled = shown.rewards.ravel(), shown.total_costs().ravel()
        return ha.plan(self.budget, self.window, requests=pooled)

    def series(self) -> list[Series]:
        papers = [Series(m, self.targets(m, self.budget, self.window)) for m in self.sequences]
        return [*papers, Series("curve", self.fitted().targets[:, 0])]

    def needs(self, data: list[Path]) -> Needs:
        return self.simulation_needs(2 * len(self.sequences) + 2)


def sample(instance: Secretary) -> Floats:
    """Return rewards that stand for the instance's distribution."""
    return instance.rewards.at((np.arange(_QUANTILES) + 0.5) / _QUANTILES)


def rows(settings: Settings) -> Iterator[Row]:
    from horizon_alloc.paper.secretary import simulation

    window = settings.window
    for name, instance in settings.instances().items():
        curve, plans = instance.fitted().curve, instance.series()
        assert curve is not None
        sums = simulation.sum_runs(instance, plans, range(settings.runs))
        for series, own_sums in zip(plans, sums, strict=True):
            shares = Segments(np.arange(1, window[1] + 1), series.targets / instance.budget)
            predicted = curve.ratio(shares, settings.scored())
            for band, value in zip(simulation.bands(instance, own_sums), predicted, strict=True):
                limit = round(float(value), 8)
                means = {key: band.pop(key) for key in settings.MEANS}
                yield {"instance": name, "plan": series.name, **band, "predicted": limit, **means}
