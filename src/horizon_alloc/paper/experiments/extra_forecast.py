"""Ours: planning for a whole forecast (Remark 4), against planning for its median or mean."""

from collections.abc import Iterator

import numpy as np

from horizon_alloc._arrays import Floats, Ints
from horizon_alloc.paper.settings import Forecasts, Mode
from horizon_alloc.paper.tables import Row
from horizon_alloc.planning.planner import plan


def rows(settings: Forecasts) -> Iterator[Row]:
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
            found = plan(budget, window, prediction=prediction, forecast=belief, gamma=gamma)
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
