"""A log of requests, cut into episodes."""

from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass, replace
from itertools import pairwise
from typing import Any

import numpy as np
from numpy.typing import DTypeLike, NDArray

from horizon_alloc._arrays import Floats, Ints
from horizon_alloc._checks import as_flag
from horizon_alloc._periods import SECOND, as_period, spelt
from horizon_alloc.reading import strays
from horizon_alloc.reading.episodes import Cut, cut_episodes
from horizon_alloc.reading.files import read_files
from horizon_alloc.reading.forks import check_threads
from horizon_alloc.reading.options import Dialect, Wanted
from horizon_alloc.reading.rows import Skipped


@dataclass(frozen=True, eq=False)
class Log:
    """Past requests, in the order in which they came, grouped into episodes.

    A request offers a reward, and has a cost in each resource. An episode is the life of one
    budget, such as a day. `read_log` makes a Log from a file or a DataFrame, and
    `compare_policies` replays one. You can also build one from arrays that are already in order.

    Attributes:
        rewards: what each request earns if it is taken.
        costs: a row per request and a column per resource. A flat list will do for one resource.
        starts: where each episode starts, and then the number of requests. So episode i is the
            rows from `starts[i]` up to, but not including, `starts[i + 1]`.
        ids: a name for each episode.
        notes: each judgement that reading the log took, such as a row that was passed over.
        times: when each request came, or None. Dates are NumPy datetimes, in UTC if the log named
            a zone. Elapsed times are seconds, and plain numbers stay as they are.
        at: the share of its period that had gone when each request came, so 0.5 at noon if the
            episodes are days. It is None unless the episodes are periods.
        period: the period by which `read_log` cut the episodes, or None.

    Examples:
        >>> import horizon_alloc as ha
        >>> log = ha.Log(rewards=[3, 1, 2], costs=[1, 1, 4], starts=[0, 2, 3], ids=["Mon", "Tue"])
        >>> [rewards.tolist() for rewards, costs in log.episodes()]
        [[3.0, 1.0], [2.0]]
    """

    rewards: Floats
    costs: Floats
    starts: Ints
    ids: Sequence[str]
    notes: Sequence[str] = ()
    times: NDArray[Any] | None = None
    at: Floats | None = None
    period: str | None = None

    def __post_init__(self) -> None:
        rewards, costs = self._as_array("rewards", float), self._as_array("costs", float)
        if costs.ndim == 1:
            object.__setattr__(self, "costs", costs := costs[:, None])
        if rewards.ndim != 1 or costs.ndim != 2 or len(costs) != len(rewards):
            raise ValueError(
                f"rewards {rewards.shape} and costs {costs.shape} need a row per request"
            )
        starts = self._as_array("starts", float)
        ordered = starts.ndim == 1 and len(starts) > 1 and (np.diff(starts) >= 0).all()
        if not ordered or (starts[0], starts[-1]) != (0, len(rewards)) or (starts % 1).any():
            raise ValueError(f"starts must be whole numbers that rise from 0 to {len(rewards)}")
        self._as_array("starts", np.int64)
        if isinstance(self.ids, str) or np.ndim(self.ids) != 1:
            raise ValueError(f"ids must be a list with a name for each episode, not {self.ids!r}")
        if len(self.ids) != len(starts) - 1:
            raise ValueError(f"{len(starts) - 1} episode(s) need as many ids, not {len(self.ids)}")
        if self.times is not None:
            numbers = np.asarray(self.times).dtype.kind in "fiu"
            times = self._as_array("times", float if numbers else "datetime64[us]")
            if times.shape != rewards.shape or np.isnan(times).any():
                raise ValueError("times needs a datetime or a number for every request")
        if self.at is not None:
            at = self._as_array("at", float)
            if at.shape != rewards.shape or not ((at >= 0) & (at <= 1)).all():
                raise ValueError("at needs a share between 0 and 1 for every request")

    def _as_array(self, name: str, dtype: DTypeLike) -> NDArray[Any]:
        try:
            array = np.ascontiguousarray(getattr(self, name), dtype)
        except (TypeError, ValueError) as error:
            raise ValueError(f"{name} cannot be made into an array: {error}") from None
        object.__setattr__(self, name, array)
        return array

    def episodes(self) -> Iterator[tuple[Floats, Floats]]:
        """Yield each episode's rewards and costs."""
        for start, stop in pairwise(self.starts.tolist()):
            yield self.rewards[start:stop], self.costs[start:stop]


def read_log(
    path: Any,
    *,
    reward: str | float,
    cost: str | float | Sequence[str | float],
    episode: str | None = None,
    time: str | Sequence[str] | None = None,
    period: str | None = None,
    skip_invalid: bool = False,
    drop_edges: bool = False,
    drop_strays: bool = False,
    drop_duplicates: bool = False,
    dialect: Dialect | None = None,
    progress: Callable[[str], None] | None = None,
) -> Log:
    """Read a table of past requests, a row each, and group them into episodes.

    An episode is the life of one budget. Name the episodes with `episode`, or cut them from the
    times with `period`. With neither, the whole log is one episode. Rows that hold totals are
    passed over. Every such judgement is in the result's `notes`, so read those once.

    Args:
        path: a file, or a list of files that are read as one. A file is delimited or aligned
            text, a workbook, JSON, JSON Lines, Parquet or Arrow, and may be compressed. In place of
            a file, give a Polars or pandas DataFrame, or a dict of arrays: that is the way to
            filter rows or derive a column first. The limit is 20 million rows.
        reward: the column that holds what a request earns. A number that names no column is a
            constant: every request earns that much.
        cost: the column that holds what a request costs, or a constant. Give a list of them if
            there are several resources.
        episode: a column whose values name the episodes.
        time: a column that puts the rows in order, or two: a date and a time of day. Without it,
            the rows keep the order that they have.
        period: the length of an episode: "minute", "hour", "day", "week", "month", "quarter",
            "year", or a length such as "6h" or "15min". It needs `time`. Weeks start on Monday.
        skip_invalid: pass over rows with an empty, negative or unreadable cell, and count them in
            a note. By default, such a row is an error.
        drop_edges: leave out the first and the last episode, which a log seldom covers in full.
        drop_strays: leave out episodes that lie far in time from the rest, or have at most a tenth
            of the usual number of requests. By default, a note names them.
        drop_duplicates: count a row once if it stands in several files. By default, a note gives
            their number. Equal rows within one file always count.
        dialect: settles what a file leaves open, such as whether 03/04/2011 is in March.
        progress: is called with a few words as the reading goes on.

    Returns:
        The requests, in the order of replay.

    Raises:
        ValueError: names the row and column of a bad cell, or what is ambiguous.

    Examples:
        >>> import horizon_alloc as ha
        >>> orders = {
        ...     "placed": ["2024-03-01 18:00", "2024-03-01 09:00", "2024-03-02 12:00"],
        ...     "revenue": [30, 12.5, 8],
        ... }
        >>> log = ha.read_log(orders, reward="revenue", cost=1, time="placed", period="day")
        >>> log.ids, log.rewards.tolist()
        (['2024-03-01', '2024-03-02'], [12.5, 30.0, 8.0])
    """
    wanted = Wanted.of(reward, cost, time, episode)
    length = as_period(period, wanted.times, wanted.episode)
    dialect, report = Dialect() if dialect is None else dialect, progress or (lambda _: None)
    if not isinstance(dialect, Dialect):
        raise ValueError(f"dialect must be a Dialect(...), not {dialect!r}")
    wanted.check_unit(dialect)
    skipped = Skipped(allowed=as_flag(skip_invalid, "skip_invalid"))
    drop_edges = as_flag(drop_edges, "drop_edges")
    drop_strays = as_flag(drop_strays, "drop_strays")
    drop_duplicates = as_flag(drop_duplicates, "drop_duplicates")
    check_threads()
    requests, notes = read_files(path, wanted, dialect, length, skipped, drop_duplicates, report)

    def cut_up(notes: list[str]) -> Cut:
        return cut_episodes(len(requests.rows), requests.times, requests.labels, length, notes)

    def note_left_out(where: strays.Flags, *, distant: bool) -> None:
        notes.append(f"{strays.describe(cut.ids, where, distant=distant)} They were left out.")

    if drop_strays and requests.times:
        cut = cut_up([])
        while (far := strays.far(cut.starts, requests.times.instants()[cut.order])).any():
            note_left_out(far, distant=True)
            requests = requests.taking(np.sort(np.asarray(cut.without(far).order)))
            cut = cut_up([])  # periods are counted from the first request, which may have gone
    cut = cut_up(notes)
    cut = cut.without_edges(notes) if drop_edges else cut
    if drop_strays and (tiny := strays.tiny(np.diff(cut.starts))).any():
        note_left_out(tiny, distant=False)
        cut = cut.without(tiny)
    (rewards, *costs), times, moments = requests.amounts, requests.times, None
    if times:
        moments = times.instants()[cut.order]
        if times.kind != "plain numbers":
            moments = moments.view("datetime64[us]") if times.kind == "dates" else moments / SECOND
    by_request = np.column_stack(costs)[cut.order]
    log = Log(rewards[cut.order], by_request, cut.starts, cut.ids, (), moments, cut.at)
    notes += strays.stray_notes(log.ids, *strays.strays_of(log))
    return replace(log, notes=tuple(notes), period=spelt(period) if length else None)
