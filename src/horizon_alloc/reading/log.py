"""A log of requests, cut into episodes."""

from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass
from itertools import pairwise
from typing import Literal, get_args

import numpy as np
import polars as pl

from horizon_alloc._arrays import Floats, Ints
from horizon_alloc._files import FilePath
from horizon_alloc.reading import source
from horizon_alloc.reading.numbers import read_amounts
from horizon_alloc.reading.options import Column, Dialect
from horizon_alloc.reading.table import read_table
from horizon_alloc.reading.times import DAY, read_times
from horizon_alloc.reading.totals import check_totals

Period = Literal["hour", "day", "week", "month"]


@dataclass(frozen=True, eq=False)
class Log:
    """Requests in the order of replay. Episode i, named ids[i], is rows starts[i]:starts[i + 1].

    `notes` says how the file was read, wherever that took a judgement.
    """

    rewards: Floats
    costs: Floats  # a row per request, a column per resource
    starts: Ints
    ids: Sequence[str]
    notes: Sequence[str] = ()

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
    notes: list[str] = []
    try:
        wanted = amounts + [name for name in (episode, time) if name]
        table = read_table(source.read_bytes(path), wanted, dialect, notes, report)
        count = len(table.columns[reward].cells)
        if not count:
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

    order = np.argsort(times.instants, kind="stable") if times else np.arange(count)
    if labels is not None:
        ids = labels.gather(order).unique(maintain_order=True).to_list()
        groups = labels.cast(pl.Enum(ids)).to_physical().to_numpy()[order]
    elif times and period:
        periods, groups = np.unique(_period_starts(times.clock, period)[order], return_inverse=True)
        ids = periods.astype(str).tolist()
    else:
        ids, groups = ["all"], np.zeros(count, dtype=np.int64)
    order = order[np.argsort(groups, kind="stable")]
    starts = np.append(0, np.cumsum(np.bincount(groups)))
    return Log(rewards[order], np.column_stack(costs)[order], starts, ids, tuple(notes))


def _labels(column: Column) -> pl.Series:
    """Name an episode the same, however its accents are composed, and as 7 or as 7.0."""
    text = column.text().str.normalize("NFC")
    whole = text.str.contains(r"^-?[0-9]+([.,]0)?$").all()
    return text.str.replace(r"[.,]0$", "") if whole else text


def _period_starts(clock: Ints, period: Period) -> np.ndarray:
    if period == "week":
        days = clock // DAY
        return (days - (days + 3) % 7).astype("datetime64[D]")  # day 0 was a Thursday
    unit = {"hour": "h", "day": "D", "month": "M"}[period]
    return clock.astype("datetime64[us]").astype(f"datetime64[{unit}]")
