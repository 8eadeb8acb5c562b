"""The plans that the policy `robust` follows."""

from collections.abc import Iterator
from functools import lru_cache

from horizon_alloc._arrays import Floats
from horizon_alloc._checks import as_ratio
from horizon_alloc.online.schedule import Schedule
from horizon_alloc.planning.inputs import Window
from horizon_alloc.planning.planner import plan
from horizon_alloc.planning.result import Plan


class Planner:
    """Makes a `plan` and a `schedule` for each window, and keeps the recent ones.

    A window that is `moving` may grow too wide for gamma. Its plan then gets the best guarantee
    that it can have, where a window that the user gave would be refused.
    """

    def __init__(
        self, budget: Floats, prediction: int | None, gamma: float | None, *, moving: bool
    ) -> None:
        self._budget, self._prediction, self._moving = budget, prediction, moving
        self._gamma = None if gamma is None else as_ratio(gamma, "gamma")
        self._lowered: list[float] = []
        self.plan = lru_cache(maxsize=1)(self._plan)
        self.schedule = lru_cache(maxsize=256)(lambda window: Schedule.of(self.plan(window), None))

    def _plan(self, window: Window) -> Plan:
        gamma = self._gamma
        if gamma and self._moving and (best := plan(1, window).competitiveness) < gamma:
            self._lowered.append(gamma := best)
        return plan(self._budget, window, prediction=self._prediction, gamma=gamma)

    def notes(self) -> Iterator[str]:
        """Say if gamma had to be lowered."""
        if self._lowered:
            yield (
                f"Some windows were too wide for gamma = {self._gamma:g}. Their plans kept the "
                f"best guarantee that they could, which was at least {min(self._lowered):.3f}."
            )
