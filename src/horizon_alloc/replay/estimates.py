"""What the policies are told of each episode's horizon."""

from typing import NamedTuple

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view

from horizon_alloc._arrays import Ints
from horizon_alloc.planning.inputs import Window

HISTORY = 30  # in a backtest, the episodes that set the next one's window and median


class HorizonEstimates(NamedTuple):
    """The horizons to expect, with an entry per episode."""

    shortest: Ints
    median: Ints
    longest: Ints

    def window(self, episode: int) -> Window:
        return Window(int(self.shortest[episode]), int(self.longest[episode]))

    @classmethod
    def in_sample(cls, horizons: Ints, window: Window) -> "HorizonEstimates":
        """Tell every episode the same, with the median of the whole log."""
        median = int(np.clip(np.round(np.median(horizons)), *window))
        return cls(*(np.full(len(horizons), value) for value in (window.tau1, median, window.tau2)))

    @classmethod
    def from_the_past(
        cls, horizons: Ints, window: Window | None, stand_in: int | None = None
    ) -> "HorizonEstimates":
        """Use the last `HISTORY` episodes that had requests. A given window stays as it is.

        The first episode has no past. It gets the middle of a given window as its median. With no
        window it expects `stand_in`, or else is a rehearsal, which is told its own horizon and so
        must not be scored.

        >>> estimates = HorizonEstimates.from_the_past(np.array([10, 30, 5, 8]), None)
        >>> [column.tolist() for column in estimates]
        [[10, 10, 10, 5], [10, 10, 20, 10], [10, 10, 30, 30]]
        """
        seen = horizons[horizons > 0]
        unknown = np.full(HISTORY, np.inf)
        recent = np.sort(sliding_window_view(np.concatenate((unknown, seen)), HISTORY), axis=1)
        recent[0, 0] = np.mean(window) if window else stand_in or seen[0]
        earlier: Ints = np.cumsum(horizons > 0) - (horizons > 0)
        count = np.clip(earlier, 1, HISTORY)
        median = np.round((recent[earlier, (count - 1) // 2] + recent[earlier, count // 2]) / 2)
        shortest, longest = recent[earlier, 0], recent[earlier, count - 1]
        if window:
            shortest[:], longest[:] = window
        columns = shortest, np.clip(median, shortest, longest), longest
        return cls(*(column.astype(np.int64) for column in columns))

    def including(self, horizon: int) -> "HorizonEstimates":
        """Widen each window to hold a horizon."""
        shortest, longest = np.minimum(self.shortest, horizon), np.maximum(self.longest, horizon)
        return HorizonEstimates(shortest, self.median, longest)


def changes_in(*columns: Ints) -> list[int]:
    """Return the episodes in which some column differs from the episode before."""
    episodes: list[int] = (np.flatnonzero(np.diff(columns).any(axis=0)) + 1).tolist()
    return episodes
