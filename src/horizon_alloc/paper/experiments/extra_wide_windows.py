"""Ours: the optimal ratio and its bounds on windows far wider than the paper's."""

import math
from collections.abc import Iterator
from typing import Annotated

import numpy as np
from pydantic import Field

import horizon_alloc as ha
from horizon_alloc.paper.sequences import WindowRatios
from horizon_alloc.paper.settings import Real
from horizon_alloc.paper.tables import Chart, Row
from horizon_alloc.planning.inputs import MAX_HORIZON

CHART = Chart(x="spread", y=("optimal", "upper_bound", "simple"), logarithmic="x")


class Settings(WindowRatios):
    max_spread: Annotated[Real, Field(ge=100, le=1e12)]


def rows(settings: Settings) -> Iterator[Row]:
    for step in np.linspace(0, math.log10(settings.max_spread), settings.points):
        window = settings.tau1, round(float(f"{settings.tau1 * 10**step:.6g}"))
        k = max(window[1] / window[0], 1.0)
        window = window[0], max(window)
        yield {
            "spread": k,
            "upper_bound": min(ha.best_exponent(window)[1], 1.0),
            "optimal": ha.best_ratio(k),
            "planned": ha.plan(1, window).competitiveness if window[1] <= MAX_HORIZON else None,
            "simple": ha.simple_ratio(k),
            "rate": math.log(math.log(k)) / math.log(k) if k > math.e**math.e else None,
        }
