"""Which period an episode is for, so that no period is funded twice and none is left out.

A service can say so, with `now`. The requests' times then only pace the spending. Otherwise the
allocator sees just those times, which may be wrong, and the calls of `next_episode`:

1. A renewal moves on by one period. No time can take the episode back from there.
2. An episode's first time places it, if it has no period yet, or if that time shows a silence that
   has outlasted the expected period.
3. Such a place is provisional: it gives way once most times disagree with it.
4. So a request may be decided on a period that is already over, and the service then renews at
   once. What that episode spent is charged to the next: see `Handover`.
"""

import warnings
from collections.abc import Sequence
from dataclasses import dataclass, field
from datetime import datetime
from math import inf, isfinite
from typing import Any, NamedTuple

from horizon_alloc._checks import as_flag, as_number
from horizon_alloc.online import ledger
from horizon_alloc.online.amounts import as_cost, as_count
from horizon_alloc.online.times import Calendar, Time, local_time, seconds_of

__all__ = ["Calendar", "EpisodeClock", "Handover", "seconds_of"]

_PERSISTENT = 1 / 16  # of a period
_MANY = 10  # times
_LARGE = 0.1  # of a budget
_INSTANTS = "opening", "not_before", "not_after", "first"
_COUNTS = "times", "inside", "earlier", "later"
_TOO_LATE = (
    "a request came after {end}, when this episode's period ended; the budget is renewed only by "
    "the allocator that next_episode() returns. If you do call it, pass now=..."
)
_TOO_EARLY = (
    "the requests' times are all before this episode's period, which ends at {end}. Each "
    "next_episode() moves on by one period. If that has run ahead of your clock, call "
    "next_episode(now=...). To learn from past requests, give Learned a history"
)
_OWED = (
    "the last episode was renewed after one request, which may have come from a backlog, so this "
    "one is charged for all that it spent. Pass now=... to say which period each episode is for"
)


class Handover(NamedTuple):
    """What an episode is told of the last one that had a request with a time.

    Attributes:
        last: the time of its last request.
        owed: what it spent, if it was renewed straight after the request that placed it.
        until: if it was outvoted, the end of the period that it was first placed in. The service's
            clock had not reached that, so every episode before then owes the money.
        bids: the open bids among what is owed. They are not saved, and then stay charged in full.
    """

    last: float = -inf
    owed: tuple[float, ...] = ()
    until: float = -inf
    bids: tuple[ledger.OpenBid, ...] = ()

    def to_dict(self) -> dict[str, Any]:
        return {"last": _known(self.last), "owed": list(self.owed), "until": _known(self.until)}


@dataclass
class EpisodeClock:
    """An episode's period, and the evidence for it.

    Attributes:
        opening, closing: the period's ends.
        not_before, not_after: a vote can move the episode only between these.
        stated: whether the service has said which period it is.
        first: the episode's first time.
        times: how many times have come since the episode began, or was last moved back.
        inside, earlier, later: the votes for the period, and against it.
    """

    calendar: Calendar
    opening: float = inf
    closing: float = inf
    not_before: float = -inf
    not_after: float = -inf
    stated: bool = False
    first: float = inf
    times: int = 0
    inside: int = 0
    earlier: int = 0
    later: int = 0
    handover: Handover = field(default_factory=Handover)
    warned: bool = False

    def fix(self, now: Time) -> None:
        """Take the service's word for the period."""
        seconds, zone = self.calendar.seconds(now, "now"), self.calendar.zone
        if seconds < self.not_before:
            raise ValueError(
                f"now is {local_time(seconds, zone)}, and there is already a budget until "
                f"{local_time(self.not_before, zone)}; renew once now >= period_end"
            )
        (self.opening, self.closing), self.stated = self.calendar.around(seconds), True
        self.not_before = self.opening

    def share(self, seconds: float, accounts: Sequence[ledger.Account] = ()) -> float | None:
        """Note a request's time. Return the share of the period that has gone, if it tells that."""
        if not self.times:
            self._begin(seconds, accounts)
        if self.handover.bids:
            self._release_settled_bids(accounts[0])
        self.times += 1
        if self.opening <= seconds < self.closing:
            self.inside += 1
        else:
            self._vote(seconds)
            if seconds >= self.closing:
                self._warn(_TOO_LATE)
            elif self._has_run_ahead(seconds):
                self._warn(_TOO_EARLY)
            if not self.opening <= seconds < self.closing:
                return None if self.inside else self._share_of_its_own(seconds)
        return (seconds - self.opening) / (self.closing - self.opening)

    def _begin(self, seconds: float, accounts: Sequence[ledger.Account]) -> None:
        """Place the episode by its first time, and charge it what the last one owes."""
        last, owed, until, bids = self.handover
        runs_on = abs(seconds - last) < (self.closing - self.opening) / 2
        # Times that run on from the last episode's show no silence, but a clock that is fast.
        skips = seconds >= self.closing and (bool(owed) or not runs_on)
        if not self.stated and (self.closing == inf or skips):
            self.opening, self.closing = self.calendar.around(seconds)
        self.first, self.not_after = seconds, self.closing
        same_period = runs_on and not last < self.opening <= seconds  # as the last request
        if not (owed and (same_period or until > -inf)):
            self.handover = Handover(last, (), until)
            return
        still_open = sum(bid.amount for bid in bids)
        if any(a - still_open > _LARGE * b.budget for a, b in zip(owed, accounts, strict=True)):
            warnings.warn(_OWED, RuntimeWarning, stacklevel=5)
        charged = Handover(last, (), until, bids)
        ledger.charge(accounts, owed)
        self.handover = charged

    def _release_settled_bids(self, account: ledger.Account) -> None:
        """Give back what the last episode's bids did not cost."""
        bids = [(bid, bid.paid) for bid in self.handover.bids]  # another thread may settle one
        unspent = sum(bid.amount - paid for bid, paid in bids if paid is not None)
        self.handover = self.handover._replace(bids=tuple(b for b, paid in bids if paid is None))
        ledger.refund([account], [min(unspent, account.spent)])

    def _vote(self, seconds: float) -> None:
        """Count a time against the period, and go over to that time's once such times are most.

        Going on is harder than going back: an end that is too late puts a renewal off, while one
        that is too early is mended by a renewal.
        """
        inside, earlier, later = self.inside, self.earlier, self.later
        if seconds < self.opening:
            self.earlier += 1
            if earlier >= inside and self.opening > self.not_before:
                self.opening, self.closing = self.calendar.around(max(seconds, self.not_before))
                self.inside, self.earlier, self.later = earlier + 1, inside, later + inside
                self.times = 1
        elif seconds < self.not_after:
            self.later += 1
            if later >= inside + earlier:
                self.opening, self.closing = self.calendar.around(seconds)
                self.inside, self.earlier, self.later = later + 1, inside + earlier, 0

    def _share_of_its_own(self, seconds: float) -> float | None:
        """Pace by times that all miss the period, such as those of a log that is played again.

        They must run on as a clock does, and not merely finish the period of the last episode.
        """
        if seconds - self.first < _PERSISTENT * (self.closing - self.opening):
            return None
        opening, closing = self.calendar.around(seconds)
        finishing = opening <= self.handover.last < closing
        return None if finishing else (seconds - opening) / (closing - opening)

    def _has_run_ahead(self, seconds: float) -> bool:
        """Say whether many times, all early, have come from over a whole period before this one."""
        far = self.opening - seconds > self.closing - self.opening
        return far and self.earlier > _MANY and not (self.inside or self.stated)

    def _warn(self, message: str) -> None:
        if not self.warned:
            self.warned = True
            warnings.warn(message.format(end=self.end()), RuntimeWarning, stacklevel=5)

    def end(self) -> datetime | None:
        """Return when the period closes, if that is known."""
        return local_time(self.closing, self.calendar.zone) if self.closing < inf else None

    def following(
        self,
        last: float,
        spent: tuple[float, ...],
        bids: Sequence[ledger.OpenBid],
        now: Time | None,
    ) -> "EpisodeClock":
        """Return the next episode's clock, given this one's last time and what it has committed."""
        clock = EpisodeClock(self.calendar, handover=self.handover)
        if self.closing < inf:
            clock.not_before = self.closing
            clock.opening, clock.closing = self.calendar.around(self.closing)
        if now is not None:
            if not self.stated and self.calendar.seconds(now, "now") < self.opening < inf:
                # The renewals have run ahead of the service. Only a period with requests is funded.
                latest = last if self.times else self.handover.last
                opening, closing = self.calendar.around(self.calendar.seconds(now))
                clock.not_before = closing if opening <= latest < closing else -inf
            clock.fix(now)
        if self.times == 1 and not self.stated:
            outvoted = self.not_after if self.closing < self.not_after else -inf
            until = max(self.handover.until, outvoted)
            clock.handover = Handover(last, spent, until, (*self.handover.bids, *bids))
        elif self.times:
            clock.handover = Handover(last)
        if -inf < clock.handover.until <= clock.opening:
            clock.handover = Handover(clock.handover.last)
        return clock

    def to_dict(self) -> dict[str, Any]:
        """Return the saved format, in which an unknown instant is None."""
        instants = {key: _known(getattr(self, key)) for key in _INSTANTS}
        return instants | {key: getattr(self, key) for key in ("stated", *_COUNTS)}

    def restore(self, saved: Any, handover: Any, resources: int) -> None:
        """Take up the saved format."""

        def instant(of: Any, key: str, unknown: float) -> float:
            return unknown if of[key] is None else as_number(of[key], key)

        self.not_before = instant(saved, "not_before", -inf)
        if (opening := instant(saved, "opening", inf)) < inf:
            self.opening, self.closing = self.calendar.around(max(opening, self.not_before))
        self.first = instant(saved, "first", inf)
        self.not_after = instant(saved, "not_after", -inf)
        self.stated = as_flag(saved["stated"], "stated")
        for key in _COUNTS:
            setattr(self, key, as_count(saved[key], key))
        if opening == inf and (self.stated or self.times):
            raise ValueError("it has been told a time, and has no period")
        owed = () if handover["owed"] == [] else tuple(as_cost(handover["owed"], resources))
        last, until = instant(handover, "last", -inf), instant(handover, "until", -inf)
        self.handover = Handover(last, owed, until)


def _known(instant: float) -> float | None:
    return instant if isfinite(instant) else None
