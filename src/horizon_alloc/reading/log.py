"""A log of requests, cut into episodes."""

import io
import os
from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass
from itertools import pairwise
from typing import Any

import numpy as np
from numpy.typing import DTypeLike, NDArray

from horizon_alloc._arrays import Floats, Ints
from horizon_alloc._checks import as_flag
from horizon_alloc._periods import SECOND, as_period
from horizon_alloc.reading.episodes import cut_episodes
from horizon_alloc.reading.forks import check_threads
from horizon_alloc.reading.formats import read_table, source
from horizon_alloc.reading.options import Dialect, Wanted
from horizon_alloc.reading.rows import Skipped, join, read_requests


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
        dialect: settles what a file leaves open, such as whether 03/04/2011 is in March.
        progress: is called with a few words as the reading goes on.

    Returns:
        The requests, in the order of replay.

    Raises:
        ValueError: names the row and column of a bad cell, or what is ambiguous. Where it names
            an option such as `--skip-invalid`, use the argument or `Dialect` field of that name.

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
    skipped = Skipped() if as_flag(skip_invalid, "skip_invalid") else None
    drop_edges = as_flag(drop_edges, "drop_edges")
    check_threads()

    sources, files, count = _named(path), {}, 0
    noted: dict[str, list[str]] = {}  # each note, and the files that it is about
    for name, given in sources.items():
        notes: list[str] = []
        if skipped and len(sources) > 1:
            skipped.file = name
        try:
            table = read_table(given, wanted, dialect, notes, report)
            source.check_rows(count := count + len(table.rows))
            report("reading numbers and times")
            if found := read_requests(table, wanted, dialect, notes, skipped, dated=bool(length)):
                files[name] = found
            del table, found  # frees the cells
        except ValueError as error:
            # A judgement made on the way, such as a code page, may be the cause.
            raise ValueError("\nnote: ".join([f"{name}: {error}", *notes])) from None
        for note in notes:
            noted.setdefault(note, []).append(name)
    notes = [_about(note, names, len(sources)) for note, names in noted.items()]
    notes += skipped.notes() if skipped else []
    if not files:
        cause = "no row is a request" if count else "it has a header but no rows"
        raise ValueError("\nnote: ".join([f"{', '.join(sources)}: {cause}", *notes]))

    (rewards, *costs), labels, times = join(files)
    cut = cut_episodes(len(rewards), times, labels, length, notes)
    cut = cut.without_edges(notes) if drop_edges else cut
    moments = None
    if times:
        moments = times.instants()[cut.order]
        if times.kind != "plain numbers":
            moments = moments.view("datetime64[us]") if times.kind == "dates" else moments / SECOND
    by_request = np.column_stack(costs)[cut.order]
    return Log(rewards[cut.order], by_request, cut.starts, cut.ids, tuple(notes), moments, cut.at)


def _named(given: Any) -> dict[str, Any]:
    """Return each file or table, by what a message calls it."""
    several = isinstance(given, list | tuple | Iterator) and not isinstance(given, io.IOBase)
    named, seen = {}, set()
    for number, one in enumerate(given if several else [given], start=1):
        if not isinstance(one, str | os.PathLike):
            named[f"table {number}" if several else "the table"] = one
        elif (real := os.path.realpath(one)) in seen:
            raise ValueError(f"{one} is given twice, so its requests would count twice")
        else:
            named[str(one)] = one
            seen.add(real)
    if not named:
        raise ValueError("a log needs at least one file")
    return named


def _about(note: str, names: list[str], files: int) -> str:
    if len(names) >= files:
        return note
    return f"{names[0]}{f' and {len(names) - 1:,} more' * (len(names) > 1)}: {note}"


def partial_notes(log: Log) -> list[str]:
    """Name a first or last period that the log covers only in part, if it is the shortest.

    A window that is taken from the log would start there, and so be wider than it need be.
    """
    sizes = np.diff(log.starts)
    if log.at is None or len(sizes) < 3 or not sizes.all():
        return []
    # For each episode, the share of its period before its first request, and after its last.
    gaps = {0: log.at[log.starts[:-1]], -1: 1 - log.at[log.starts[1:] - 1]}
    usual = sizes[1:-1].min()
    partial = [
        edge
        for edge, gap in gaps.items()
        if sizes[edge] < usual and (gap[edge] > gap[1:-1].max() or 2 * sizes[edge] <= usual)
    ]
    if not partial:
        return []
    rest = np.delete(sizes, partial)
    named = " and ".join(
        f"the {'last' if edge else 'first'} episode, {log.ids[edge]} ({sizes[edge]:,} request(s))"
        for edge in partial
    )
    return [
        f"The window starts at {sizes.min():,} because of {named}, which the log may cover only in "
        f"part. --drop-edges leaves out the first and last episode; --window {rest.min()} "
        f"{rest.max()} keeps them, and plans for the rest."
    ]
