"""Which episodes of a log are scored, and which of the others are played for practice."""

from dataclasses import dataclass, replace
from itertools import compress

import numpy as np

from horizon_alloc._arrays import Ints
from horizon_alloc._checks import as_whole
from horizon_alloc.reading.log import Log
from horizon_alloc.reading.strays import Flags, strays_of
from horizon_alloc.replay.feed import LogArrays

WARM_UP = 5  # in a backtest, the ordinary episodes that are not scored


@dataclass(frozen=True)
class WarmUp:
    """The unscored episodes at the start of a log. The strays among them are not played.

    A later stray is scored like any episode: nobody knows beforehand that a day will be quiet.

    Attributes:
        log: the whole log. `distant` and `tiny` flag its strays.
        unscored: how many of its episodes come before the first scored one.
        skipped: flags the strays among those.
        played: the log without them.
    """

    log: Log
    distant: Flags
    tiny: Flags
    unscored: int
    skipped: Flags
    played: Log

    @classmethod
    def of(cls, log: Log, given: int | None, *, backtest: bool, has_window: bool) -> "WarmUp":
        distant, tiny = strays_of(log)
        stray, rehearsed = distant | tiny, backtest and not has_window
        unscored = _length(given, np.diff(log.starts), stray, backtest, rehearsed=rehearsed)
        skipped = stray & (np.arange(len(stray)) < unscored)
        return cls(log, distant, tiny, unscored, skipped, _without(log, skipped))

    @property
    def practice(self) -> int:
        """How many episodes are played but not scored."""
        return self.unscored - int(self.skipped.sum())

    @property
    def stand_in(self) -> int | None:
        """If only strays precede the first scored episode, the horizon of the last of them."""
        if self.played.starts[self.practice] or not self.skipped.any():
            return None
        return int(np.diff(self.log.starts)[self.skipped][-1])


def _length(
    given: int | None, horizons: Ints, stray: Flags, backtest: bool, *, rehearsed: bool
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


def _without(log: Log, episodes: Flags) -> Log:
    if not episodes.any():
        return log
    LogArrays.of(log)  # refuses a bad amount while its row still has the user's number
    sizes = np.diff(log.starts)
    rows = np.repeat(~episodes, sizes)
    return replace(
        log,
        rewards=log.rewards[rows],
        costs=log.costs[rows],
        starts=np.append(0, sizes[~episodes].cumsum()),
        ids=list(compress(log.ids, ~episodes)),
        times=None if log.times is None else log.times[rows],
        at=None if log.at is None else log.at[rows],
    )
