"""The distribution of rewards: any of scipy.stats, drawn by its inverse CDF."""

import difflib
import math
import warnings
from typing import Any, Self

import numpy as np
from pydantic import ConfigDict, Field, model_validator

from horizon_alloc._arrays import Floats
from horizon_alloc.paper.settings import Real, Section


class Rewards(Section):
    """The name of a distribution in scipy.stats. The other keys are its arguments."""

    model_config = ConfigDict(extra="allow")

    distribution: str
    __pydantic_extra__: dict[str, Real] = Field(init=False)

    @property
    def is_the_papers(self) -> bool:
        """Whether this is the uniform distribution on [0, 1], which needs no scipy.stats."""
        return self.distribution == "uniform" and not self.__pydantic_extra__

    def at(self, quantiles: Floats) -> Floats:
        """Return the rewards at some quantiles. A negative one is never taken, so it becomes 0."""
        if self.is_the_papers:
            return quantiles
        rewards: Floats = np.maximum(self._frozen().ppf(quantiles), 0.0)
        return rewards

    def unit(self, draws: int) -> float:
        """Return a power of two near the largest of so many positive rewards."""
        if self.is_the_papers:
            return 1.0
        frozen = self._frozen()
        largest = frozen.isf(max(frozen.sf(0) / (draws + 1), 1e-15))
        return math.ldexp(1.0, math.frexp(largest)[1])

    def describe(self) -> str:
        """Return the distribution as a call, such as `lognorm(s=1)`."""
        arguments = ", ".join(f"{key}={value:g}" for key, value in self.__pydantic_extra__.items())
        return f"{self.distribution}({arguments})"

    def _frozen(self) -> Any:
        from scipy import stats  # slow to load

        kinds = stats.rv_continuous, stats.rv_discrete
        families = {name: item for name, item in vars(stats).items() if isinstance(item, kinds)}
        if self.distribution not in families:
            (nearest,) = difflib.get_close_matches(self.distribution, families, n=1, cutoff=0)
            raise ValueError(
                f"scipy.stats has no distribution {self.distribution!r}; the nearest is {nearest}"
            )
        family, given = families[self.distribution], self.__pydantic_extra__
        shapes = (family.shapes or "").replace(",", " ").split()
        known = [*shapes, "loc", *["scale"] * isinstance(family, stats.rv_continuous)]
        for key in [*given, *shapes]:
            if key not in known or key not in given:
                fault = "is required" if key in known else "is not one of them"
                raise ValueError(f"{self.distribution} takes {', '.join(known)}; {key} {fault}")
        return family(**given)

    @model_validator(mode="after")
    def _can_be_simulated(self) -> Self:
        if self.is_the_papers:
            return self
        with warnings.catch_warnings(action="ignore"):
            try:
                frozen = self._frozen()
                valid = not np.isnan(frozen.support()).any()
                # Some of scipy's formulas give a negative variance where there is none.
                bounded = valid and 0 <= frozen.var() < 1e200
            except (TypeError, ArithmeticError):
                valid = bounded = False
            if not valid:
                raise ValueError(f"{self.describe()} has an argument outside its range")
            if not bounded:
                raise ValueError(
                    f"{self.describe()} has no finite variance, so the bands would mean nothing"
                )
            if not frozen.sf(1e-100) > 0:
                raise ValueError(f"{self.describe()} gives no positive reward")
        return self
