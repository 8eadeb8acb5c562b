"""A log of requests, cut into episodes."""

from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass
from itertools import pairwise
from typing import Any, get_args

import numpy as np
import polars as pl
from numpy.typing import DTypeLike, NDArray

from horizon_alloc._arrays import Floats, Ints
from horizon_alloc._files import FilePath
from horizon_alloc.reading import source
from horizon_alloc.reading.episodes import Period, cut_episodes
from horizon_alloc.reading.numbers import read_amounts
from horizon_alloc.reading.options import Column, Dialect
from horizon_alloc.reading.regular import Kind
from horizon_alloc.reading.table import read_table
from horizon_alloc.reading.times import read_times
from horizon_alloc.reading.totals import check_totals


@dataclass(frozen=True, eq=False)
class Log:
    """Requests in the order of replay, as `read_log` returns them or as you build them.

    Attributes:
        rewards: one per request.
        costs: a row per request, and a column per resource.
        starts: episode i is the rows starts[i]:starts[i + 1].
        ids: the episodes' names.
        notes: how the file was read, wherever that took a judgement.
        times: each request's datetime64, in UTC if the file named a zone; or the plain numbers
            that ordered the rows; or None.
        at: the share of its period that had gone at each request, or None with no period.

    >>> log = Log(rewards=[3, 1, 2], costs=[1, 1, 4], starts=[0, 2, 3], ids=["Mon", "Tue"])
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


def check_grouping(episode: str | None, time: str | None, period: str | None) -> None:
    """Refuse a way of cutting episodes that makes no sense."""
    if period not in (None, *get_args(Period)):
        raise ValueError(f"period must be hour, day, week or month, not {period!r}")
    if period and not time:
        raise ValueError("a period needs a time column")
    if period and episode:
        raise ValueError("give an episode column or a period, not both")


def read_log(
    path: FilePath,
    *,
    reward: str,
    cost: str | Sequence[str],
    episode: str | None = None,
    time: str | None = None,
    period: Period | None = None,
    dialect: Dialect | None = None,
    progress: Callable[[str], None] | None = None,
) -> Log:
    """Read a CSV, TSV, gzip or Parquet log of up to 20 million rows.

    Args:
        reward, cost: column names; `cost` has one per resource.
        episode: a column whose values name the episodes.
        time: a column that orders the rows. Without it they keep the file's order.
        period: cut episodes by `time` instead. Weeks start on Monday.
        dialect: settles what the file leaves ambiguous.

    Raises:
        ValueError: naming the row and column of a bad cell, or what is ambiguous.
    """
    check_grouping(episode, time, period)
    amounts = [reward, *([cost] if isinstance(cost, str) else cost)]
    if len(amounts) < 2:
        raise ValueError("a log needs at least one cost column")
    dialect, report = dialect or Dialect(), progress or (lambda _: None)
    if not isinstance(dialect, Dialect):
        raise ValueError(f"dialect must be a Dialect(...), not {dialect!r}")
    amount: Kind = "text" if dialect.decimal == "comma" else "amount"
    kinds: list[tuple[str, Kind]] = [(name, amount) for name in amounts]
    if episode:
        kinds.append((episode, "text"))
    if time:
        kinds.append((time, "time"))
    notes: list[str] = []
    try:
        table = read_table(source.read_bytes(path), kinds, dialect, notes, report)
        if not len(table.columns[reward].cells):
            raise ValueError("it has a header but no rows")
        report("reading numbers and times")
        rewards, *costs = read_amounts(table, amounts, dialect.decimal, notes)
        if rewards.max() > 1e290:
            raise ValueError(f"column {reward!r} has rewards too large to add up")
        check_totals(table, [rewards, *costs], notes)
        times = None
        if time:
            times = read_times(table.columns[time], dialect.date_order, notes, dated=bool(period))
        labels = _labels(table.columns[episode]) if episode else None
    except ValueError as error:
        # A judgement made on the way, such as a code page, may be the cause.
        raise ValueError("\nnote: ".join([f"{path}: {error}", *notes])) from None
    del table  # frees the cells

    cut = cut_episodes(len(rewards), times, labels, period)
    moments = None if times is None else times.instants[cut.order]
    if moments is not None and moments.dtype.kind == "i":
        moments = moments.view("datetime64[us]")
    by_request = np.column_stack(costs)[cut.order]
    return Log(rewards[cut.order], by_request, cut.starts, cut.ids, tuple(notes), moments, cut.at)


def _labels(column: Column) -> pl.Series:
    """Name an episode the same, however its accents are composed, and as 7 or as 7.0."""
    text = column.text().str.normalize("NFC")
    whole = text.str.contains(r"^-?[0-9]+([.,]0)?$").all()
    return text.str.replace(r"[.,]0$", "") if whole else text
