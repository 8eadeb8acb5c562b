"""A plan: its targets, what it guarantees, the proof that none does better, and its file."""

from dataclasses import dataclass, field
from functools import cached_property
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import ArrayLike

from horizon_alloc import _files
from horizon_alloc._arrays import Floats, Ints
from horizon_alloc._checks import as_number, as_ratio, as_whole
from horizon_alloc.planning import inputs
from horizon_alloc.planning.curves.curve import Curve
from horizon_alloc.planning.inputs import Forecast, Window
from horizon_alloc.planning.segments import Segments

# Version 2 adds a reward curve, and 3 a prediction on it. A plan is saved in the first that holds
# it.
_FORMAT, _VERSION = "horizon-alloc plan", 3


class Multipliers(NamedTuple):
    """What proves the bound for a forecast or a curve: a price, and weights on horizons."""

    price: float
    horizons: Ints
    weights: Floats


@dataclass(frozen=True, eq=False)
class Plan:
    """How much to spend at each step, and what that guarantees. `plan` returns it.

    The amounts are the paper's *target consumption sequence* lambda. If T requests come, tracking
    them earns at least this share of the best reward in hindsight, on average and in the long run:

        c(lambda, T) = sum_(t <= T) min(lambda_t / B, 1/T)

    Attributes:
        budget: B, one amount per resource.
        window: (tau1, tau2), the fewest and the most requests.
        competitiveness: the least c(lambda, T) of these very targets over the window. It holds
            for any distribution of requests.
        consistency: c(lambda, T) at the prediction, or its mean under the forecast; otherwise None.
        curve_ratio: for a plan made from a sample of `requests`, its least ratio over the window
            if the requests are like the sample; otherwise None.
        curve_consistency: with a prediction as well, that ratio at the prediction; otherwise None.
        upper_bound: no plan does better than this at what was maximised, which is the first that
            it has of `curve_consistency`, `curve_ratio`, `consistency` and `competitiveness`. On a
            curve, it covers the plans that spend the same share of every resource at each step.
        chain: horizons that prove `upper_bound`. With a forecast they bound the competitiveness
            instead, and with a sample there are none.
        multipliers: with a forecast or a sample, the numbers that prove `upper_bound`.
        method: the planner that was used; "curve" for a sample.
        gamma: the competitiveness that was asked for or, with a sample, the curve ratio.
        prediction: the horizon that was predicted, or None.
        forecast: the forecast's `horizons` and `weights`, or None.
        curve: the sample's reward curve, or None.
        segments: the targets, as runs of steps that each spend one share of the budget.

    Examples:
        >>> import horizon_alloc as ha
        >>> plan = ha.plan(budget=8, window=(4, 16))
        >>> plan.target(1).round(3).tolist(), plan.cumulative(16).round(3).tolist()
        ([1.25], [8.0])
        >>> plan.guarantee([4, 16]).round(3).tolist()
        [0.625, 0.625]
    """

    budget: Floats
    window: Window
    competitiveness: float
    consistency: float | None
    upper_bound: float
    chain: tuple[int, ...]
    method: str
    gamma: float
    prediction: int | None
    segments: Segments = field(repr=False)
    forecast: Forecast | None = field(default=None, repr=False)
    multipliers: Multipliers | None = field(default=None, repr=False)
    curve_ratio: float | None = None
    curve: Curve | None = field(default=None, repr=False)
    curve_consistency: float | None = None

    @cached_property
    def targets(self) -> Floats:
        """lambda, read-only, with tau2 rows and a column per resource; at most 10^8 entries."""
        inputs.check_array_size(
            self.window.tau2, len(self.budget), "use target(t), cumulative(t) or segments"
        )
        targets = self.segments.expand(self.budget)
        targets.setflags(write=False)
        return targets

    def target(self, t: ArrayLike) -> Floats:
        """Return lambda_t, the amount of each resource to spend at a step.

        Args:
            t: a step, or an array of steps. The first step is 1.
        """
        return np.multiply.outer(self.segments.share(_as_steps(t, 1)), self.budget)

    def cumulative(self, t: ArrayLike) -> Floats:
        """Return lambda_1 + ... + lambda_t, the amount of each resource to spend by a step.

        Args:
            t: a step, or an array of steps.
        """
        return np.multiply.outer(self.segments.cumulative(_as_steps(t, 0)), self.budget)

    def guarantee(self, horizon: ArrayLike) -> Floats:
        """Return c(lambda, T), the guarantee if T requests come.

        Args:
            horizon: T, or an array of them. It may lie outside the window.
        """
        return self.segments.guarantee(_as_steps(horizon, 1))

    def summary(self) -> dict[str, Any]:
        """Return the question and the answer, without the targets, in JSON's types."""
        summary = {
            "budget": self.budget.tolist(),
            "window": list(self.window),
            "method": self.method,
            "gamma": self.gamma,
            "prediction": self.prediction,
            "competitiveness": self.competitiveness,
            "consistency": self.consistency,
            "upper_bound": self.upper_bound,
            "chain": list(self.chain),
        }
        on_a_curve = {"curve_ratio": self.curve_ratio, "curve_consistency": self.curve_consistency}
        return summary | {key: value for key, value in on_a_curve.items() if value is not None}

    def to_dict(self) -> dict[str, Any]:
        """Return the whole plan in its saved format."""
        saved = {
            "format": _FORMAT,
            "version": 1,
            **self.summary(),
            "forecast": _plain(self.forecast),
            "multipliers": _plain(self.multipliers),
            "segments": {
                "ends": self.segments.ends.tolist(),
                "shares": self.segments.shares.tolist(),
            },
        }
        if self.curve is not None:
            saved |= {"version": 2 if self.prediction is None else 3, "curve": self.curve.to_dict()}
        return saved

    @classmethod
    @_files.reading_saved()
    def from_dict(cls, saved: Any) -> "Plan":
        """Rebuild a plan. This checks its form; `verify` checks what it claims.

        Args:
            saved: what `to_dict` returned.
        """
        _files.check_format(saved, _FORMAT, _VERSION)
        window = inputs.as_window(saved["window"])
        segments = Segments(*_columns(saved, "segments", "ends", "shares", Window(1, window.tau2)))
        if not len(segments) or segments.ends[-1] != window.tau2:
            raise ValueError(f"the segments must end at tau2 = {window.tau2}")
        forecast = multipliers = curve = curve_ratio = curve_consistency = None
        if saved["forecast"] is not None:
            forecast = Forecast(*_columns(saved, "forecast", "horizons", "weights", window))
        elif saved["version"] > 1:
            curve = Curve.from_dict(saved["curve"])
            curve_ratio = as_number(saved["curve_ratio"], "curve_ratio")
            if saved["version"] > 2:
                curve_consistency = as_number(saved["curve_consistency"], "curve_consistency")
        if forecast is not None or curve is not None:
            multipliers = Multipliers(
                as_number(saved["multipliers"]["price"], "the multipliers' price"),
                *_columns(saved, "multipliers", "horizons", "weights", window),
            )
        if not isinstance(saved["method"], str):
            raise ValueError("method must be text")
        prediction, consistency = saved["prediction"], saved["consistency"]
        if (consistency is None) != (prediction is None and forecast is None):
            raise ValueError("a consistency goes with a prediction or a forecast, and only then")
        return cls(
            budget=inputs.as_budget(saved["budget"]),
            window=window,
            competitiveness=as_number(saved["competitiveness"], "competitiveness"),
            consistency=None if consistency is None else as_number(consistency, "consistency"),
            upper_bound=as_number(saved["upper_bound"], "upper_bound"),
            chain=tuple(as_whole(horizon, "the chain") for horizon in saved["chain"]),
            method=saved["method"],
            gamma=as_ratio(saved["gamma"], "gamma"),
            prediction=None if prediction is None else inputs.as_horizon(prediction, window),
            segments=segments,
            forecast=forecast,
            multipliers=multipliers,
            curve_ratio=curve_ratio,
            curve=curve,
            curve_consistency=curve_consistency,
        )

    def save(self, path: _files.FilePath) -> None:
        """Write the plan as versioned JSON. The file is written whole or not at all.

        Args:
            path: the file to write.
        """
        _files.write_json(path, self.to_dict(), indent=None)

    @classmethod
    def load(cls, path: _files.FilePath) -> "Plan":
        """Read a plan that `save` wrote, in this release or an earlier one.

        Args:
            path: the file to read.
        """
        return _files.load_json(path, cls.from_dict)


def _as_steps(steps: ArrayLike, least: int) -> Ints:
    given = np.asarray(steps)
    if given.dtype.kind not in "iuf" or not np.all(
        (given >= least) & (given < 2**62) & (np.floor(given) == given)
    ):
        raise ValueError(f"steps must be whole numbers from {least} up, not {steps!r}")
    return given.astype(np.int64)


def _plain(record: Forecast | Multipliers | None) -> dict[str, Any] | None:
    if record is None:
        return None
    return {name: np.asarray(value).tolist() for name, value in record._asdict().items()}


def _columns(saved: Any, name: str, steps: str, values: str, span: Window) -> tuple[Ints, Floats]:
    """Read two lists of one length: increasing steps within `span`, and amounts from 0 up."""
    where = np.array(saved[name][steps], dtype=float)
    amounts = np.array(saved[name][values], dtype=float)
    if where.ndim != 1 or where.shape != amounts.shape:
        raise ValueError(f"{name}: {steps} and {values} must be lists of one length")
    inside = (where >= span.tau1) & (where <= span.tau2) & (np.floor(where) == where)
    if not (inside.all() and (np.diff(where) > 0).all()):
        raise ValueError(f"{name}: {steps} must be increasing whole numbers in {list(span)}")
    if not (np.isfinite(amounts) & (amounts >= 0)).all():
        raise ValueError(f"{name}: {values} must be finite and not negative")
    return where.astype(np.int64), amounts
