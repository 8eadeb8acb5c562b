"""Ours: planning for a whole forecast (Remark 4), against planning for its median or mean."""

from collections.abc import Iterator
from typing import Annotated

import numpy as np
from pydantic import Field, field_validator
from pydantic import ValidationInfo as Info

import horizon_alloc as ha
from horizon_alloc._arrays import Floats, Ints
from horizon_alloc.paper.settings import Level, Levels, Positive, Section, Span, StudySettings
from horizon_alloc.paper.tables import Chart, Row

CHART = Chart(x="gamma", y=("expected",), by=("plan",))


class Mode(Section):
    horizon: Positive
    width: Positive
    weight: Positive


class Settings(StudySettings):
    budget: Positive
    window: Span
    modes: Annotated[list[Mode], Field(min_length=1)]
    gammas: Levels
    shown_gamma: Level

    @field_validator("shown_gamma")
    @classmethod
    def _is_computed(cls, gamma: float, info: Info) -> float:
        if gamma not in info.data.get("gammas", [gamma]):
            raise ValueError(f"{gamma:g} must be one of gammas")
        return gamma


def rows(settings: Settings) -> Iterator[Row]:
    budget, window = settings.budget, settings.window
    horizons = np.arange(window[0], window[1] + 1)
    weights = _mixture(horizons, settings.modes)
    forecast = dict(zip(horizons.tolist(), weights.tolist(), strict=True))
    predictions = {
        "forecast": None,
        "median": int(horizons[np.searchsorted(weights.cumsum(), 0.5)]),
        "mean": round(np.sum(weights * horizons)),
    }
    for name, prediction in predictions.items():
        for gamma in settings.gammas:
            belief = None if prediction else forecast
            found = ha.plan(budget, window, prediction=prediction, forecast=belief, gamma=gamma)
            curve = found.guarantee(horizons)
            about = {
                "plan": name,
                "prediction": prediction,
                "gamma": gamma,
                "expected": np.sum(weights * curve),
            }
            for horizon, weight, level in zip(horizons, weights, curve, strict=True):
                yield {**about, "horizon": horizon, "probability": weight, "guarantee": level}


def _mixture(horizons: Ints, modes: list[Mode]) -> Floats:
    centres, widths, sizes = np.array([[m.horizon, m.width, m.weight] for m in modes]).T[..., None]
    logs = np.log(sizes / widths / horizons) - (np.log(horizons / centres) / widths) ** 2 / 2
    weights: Floats = np.exp(logs - logs.max()).sum(axis=0)
    return weights / np.sum(weights)
