"""Ours: Figure 1 again, with the best ratio of any algorithm bracketed from both sides.

`curve` lists the corners of the hardest curve as x:y. Every column is a limit as tau1 grows.
"""

import math
from collections.abc import Iterator
from typing import Annotated

import numpy as np
from pydantic import Field

import horizon_alloc as ha
from horizon_alloc.paper.settings import Real, StudySettings, Whole
from horizon_alloc.paper.tables import Chart, Row
from horizon_alloc.planning.curves import best_possible

CHART = Chart(x="spread", y=("lower", "upper", "paper"), logarithmic="x")

_LONG = 10**12  # as tau1, this leaves nothing of Theorem 2's term for short horizons


class Settings(StudySettings):
    max_spread: Annotated[Real, Field(ge=2, le=1000)]
    points: Annotated[Whole, Field(ge=2, le=1000)]
    widest: Annotated[Real, Field(ge=2, le=1e12)]

    def spreads(self) -> list[float]:
        """Return even steps up to max_spread, and then eight round values a decade."""
        even = np.linspace(1, self.max_spread, self.points).round(9).tolist()
        leads, decades = (1, 1.5, 2, 3, 4, 5, 6.4, 8), range(int(math.log10(self.widest)) + 1)
        wide = {float(f"{lead}e{decade}") for decade in decades for lead in leads} | {self.widest}
        return sorted({*even, *(k for k in wide if k <= self.widest)})


def rows(settings: Settings) -> Iterator[Row]:
    for k in settings.spreads():
        curve = best_possible.hardest_curve(k)
        yield {
            "spread": k,
            "lower": best_possible.ratio_bounds(k)[0],
            "upper": best_possible.ratio_limit(curve),
            "paper": ha.best_ratio(k),
            "theorem2": min(ha.best_exponent((_LONG, round(_LONG * k)))[1], 1.0),
            "proxy_horizon": ha.proxy_horizon_bound(k),
            "curve": " ".join(f"{x:.9g}:{y:.9g}" for x, y in curve),
        }
