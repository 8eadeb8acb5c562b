"""What the policies are told of each episode's horizon, and which episodes go unscored."""

from typing import NamedTuple

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view
from numpy.typing import NDArray

from horizon_alloc._arrays import Ints
from horizon_alloc._checks import as_whole
from horizon_alloc.planning.inputs import Window

HISTORY = 30  # in a backtest, the episodes that set the next one's window and median
WARM_UP = 5  # in a backtest, the episodes that are not scored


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
    def from_the_past(cls, horizons: Ints, window: Window | None) -> "HorizonEstimates":
        """Use the last `HISTORY` episodes that had requests. A given window stays as it is.

        The first episode has no past. It gets the middle of a given window as its median. With no
        window it is a rehearsal, which is told its own horizon and so must not be scored.

        >>> estimates = HorizonEstimates.from_the_past(np.array([10, 30, 5, 8]), None)
        >>> [column.tolist() for column in estimates]
        [[10, 10, 10, 5], [10, 10, 20, 10], [10, 10, 30, 30]]
        """
        seen = horizons[horizons > 0]
        unknown = np.full(HISTORY, np.inf)
        recent = np.sort(sliding_window_view(np.concatenate((unknown, seen)), HISTORY), axis=1)
        recent[0, 0] = np.mean(window) if window else seen[0]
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


def as_warm_up(
    given: int | None, horizons: Ints, stray: NDArray[np.bool_], backtest: bool, *, rehearsed: bool
) -> int:
    """Return how many episodes go unscored. A rehearsal of the first one must be among them."""
    count = len(horizons)
    least = int(np.argmax(horizons > 0)) + 1 if rehearsed else 0
    if rehearsed and (least == count or not horizons.any()):
        raise ValueError(
            "a backtest learns its window from earlier episodes, and this log has no second "
            "episode; cut it by a period or an episode column, or give a window"
        )
    if given is None:
        usual = np.flatnonzero(~stray)
        practice = usual[: min(WARM_UP, len(usual) // 2)]
        return max(int(practice.max(initial=-1)) + 1, least) if backtest else 0
    if not 0 <= (unscored := as_whole(given, "the warm-up")) < count:
        raise ValueError(
            f"the warm-up must leave some of the {count:,} episode(s) to score, so it can be "
            f"{least} to {count - 1:,}; not {unscored:,}"
        )
    if unscored < least:
        raise ValueError(
            f"a backtest needs a warm-up of at least {least} to learn a window from; "
            "to score every episode, give a window"
        )
    return unscored
