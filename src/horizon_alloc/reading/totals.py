"""Rows that sum a table up, which would pass for very large requests.

A label alone could be a customer's name, and a sum alone could be chance. So a row is passed over
only where two signs agree. It is a total if:

- it has a label such as "Total", "East Total" or "Average", and sums or averages the other rows or
  the group beside it. If several rows have the same label, most of them must add up;
- it has such a label and no time, while times are read;
- it has a label such as "Grand total" or "Total: Account" at the top or bottom of the table, and is
  as large as the other rows together or stands beside other totals; or
- it is the first or last row and the sum of the rest, and either sums many rows or names no
  request: its label is empty, as in Meta's reports, or is "--" or "All".

Each of several joined files may have its own totals. Labels are known in about twenty languages,
and may stand in any column. In JSON, Parquet, Arrow and DataFrames, columns other than the first,
the time and the episode are searched only in the first and last 1,000 rows.
"""

import re
from bisect import bisect_left
from collections import Counter
from collections.abc import Sequence
from itertools import groupby, pairwise
from math import isclose, isnan

import numpy as np
import polars as pl

from horizon_alloc._arrays import Floats
from horizon_alloc.reading.labels import BEFORE, OF_WHAT, SUMMARY_WORDS, labels_in
from horizon_alloc.reading.options import Wanted
from horizon_alloc.reading.table import Table, as_shown

#: A label that is nothing but a summary's, such as "Grand total" or "Total: Account".
_PLAIN = re.compile(
    rf"(?i)\W*{BEFORE}(?:{SUMMARY_WORDS})(?: g[ée](?:n[ée])?rale?)?(?:\W*|(?P<of_what>{OF_WHAT}))"
)
_WORD = rf"(?i)\b(?:{SUMMARY_WORDS})\b"
_ENDING = re.compile(rf"{_WORD}$")
_CLOSING = re.compile(rf"{_WORD}(?:$| (?:for|of|all)\b)")
_AVERAGE = re.compile(r"(?i)^(?!total).*\b(?:average|mean)\b")
_ROUNDING = 1e-3  # room for cells that were rounded when they were saved
_NAMED = 10  # so many rows are named in a note
_PARTS = 1000  # a header that stands more often than this heads pages, and not files


def without_totals(table: Table, wanted: Wanted, notes: list[str]) -> Table:
    """Pass over the rows that are surely totals, and note those that may be."""
    amounts = (table.columns[name].values for name in wanted.amounts if name in table.columns)
    columns = [column.to_numpy() for column in amounts if column is not None]
    labels, last = _labels_by_index(table, wanted), len(table.rows) - 1
    parts, labelled = [(0, last + 1)], list(labels)
    if 0 < len(table.joins) < _PARTS:  # each of the files that were joined has its own totals
        parts += pairwise([0, *np.searchsorted(table.rows, table.joins).tolist(), last + 1])
    totals: set[int] = set()
    with np.errstate(all="ignore"):
        for start, stop in parts:
            inside = labelled[bisect_left(labelled, start) : bisect_left(labelled, stop)]
            times = [table.columns[name].cells[start:stop] for name in wanted.times]
            own = {index - start: labels[index] for index in inside}
            found = _find([column[start:stop] for column in columns], own, times, stop - start)
            totals |= {start + index for index in found}
        sums = _sums_of_the_rest(columns) if not totals and last > 2 and len(columns) > 1 else []
        closing = not wanted.times and _CLOSING.search(labels.get(last, ""))
        closing_large = closing and all(c[-1] >= np.nansum(c[:-1]) for c in columns)

    def named(indices: Sequence[int]) -> str:
        shown = [f"{table.rows[i]} ({labels.get(i) or 'no label'!r})" for i in indices[:_NAMED]]
        more = f" and {len(indices) - _NAMED:,} more" if len(indices) > _NAMED else ""
        return ("Row " if len(indices) == 1 else "Rows ") + ", ".join(shown) + more

    if totals:
        verb = "is a total, and was" if len(totals) == 1 else "are totals, and were"
        notes.append(f"{named(sorted(totals))} {verb} passed over.")
    doubts = [i for i in labels if i not in totals and _PLAIN.fullmatch(labels[i])]
    if closing_large and last not in {*totals, *doubts}:
        doubts.append(last)
    if doubts:
        notes.append(f"{named(doubts)} may be a total, but was read as data.")
    elif sums:
        notes.append(
            f"Row {table.rows[sums[-1]]} is the sum of all the others. It was read as data."
        )
    return table.without(table.rows.is_in(table.rows[list(totals)].to_list())) if totals else table


def _labels_by_index(table: Table, wanted: Wanted) -> dict[int, str]:
    """Return the labels, in order. One that most rows share is the name of a kind of request."""
    labels = dict(table.labels)
    for name in filter(None, (*wanted.times, wanted.episode)):
        found = labels_in(table.columns[name].cells, table.rows)
        labels |= {row: label for row, label in found.items() if label}
    if not labels:
        return {}
    counts, where = Counter(labels.values()), table.rows.is_in(list(labels))
    pairs = zip(where.arg_true(), map(labels.__getitem__, table.rows.filter(where)), strict=True)
    return {i: label for i, label in pairs if counts[label] <= max(1, len(table.rows) / 2)}


def _find(
    columns: list[Floats], labels: dict[int, str], times: list[pl.Series], count: int
) -> set[int]:
    """Return the totals among the `count` rows of one file."""
    worded = {index: label for index, label in labels.items() if label}
    sums = _sums_of_the_rest(columns) if columns and count > 2 else []
    dated, undated = _by_time(times, [*worded, *sums])
    totals = set()
    for index in sums:
        footnotes = all(np.isnan(column[index + 1 :]).all() for column in columns)
        nameless = labels.get(index) == "" and (index not in dated or _differ(columns))
        if (footnotes or not index) and (nameless or index in undated or _beyond_chance(columns)):
            totals.add(index)
    if worded:
        grid = np.column_stack(columns) if columns else np.empty((count, 0))
        totals |= _judge(worded, grid, dated, undated)
    return totals


def _by_time(times: list[pl.Series], indices: list[int]) -> tuple[set[int], set[int]]:
    """Split some rows into those that have a time and those that lack one, if times are read."""
    if not (times and indices):
        return set(), set()
    texts = map(" ".join, zip(*(as_shown(cells[indices]) for cells in times), strict=True))
    pairs = zip(indices, texts, strict=True)
    dated = {i for i, text in pairs if re.search(r"\d", text) and not re.search(_WORD, text)}
    return dated, set(indices) - dated


def _sums_of_the_rest(columns: list[Floats]) -> list[int]:
    """Return up to two rows whose amounts are the sums of all the others'."""
    sums = [column.sum(where=~np.isnan(column)) for column in columns]
    if np.fmax.reduce(columns[0]) < sums[0] / 3:  # spares the work below in nearly every log
        return []
    halves = [
        np.isclose(c, total / 2, _ROUNDING, 0) for c, total in zip(columns, sums, strict=True)
    ]
    return list(np.flatnonzero(np.all(halves, axis=0) & np.any(columns, axis=0))[:2].tolist())


def _differ(columns: list[Floats]) -> bool:
    return any(not np.array_equal(columns[0], column, equal_nan=True) for column in columns)


def _beyond_chance(columns: list[Floats]) -> bool:
    """Whether a row that is the sum of the others needs no label, because the others are many."""
    filled = min(np.count_nonzero(column > 0) for column in columns)
    return bool(filled > (5 if _differ(columns) else 50))


def _titled(label: str) -> bool:
    """Whether a label could be a report's own, as a search term in small letters could not."""
    return not (label.islower() and label[0].islower())


def _judge(labels: dict[int, str], grid: Floats, dated: set[int], undated: set[int]) -> set[int]:
    """Return those of the labelled rows that are totals. `grid` has every row's amounts."""
    plain = {index: match for index in labels if (match := _PLAIN.fullmatch(labels[index]))}
    # "March Total" where a time should be needs no sum. With a time, it is a request.
    totals = {i for i in undated & set(labels) if i in plain or _ENDING.search(labels[i])}
    loose = (i for i, label in labels.items() if _titled(label) or _ENDING.search(label))
    suspects = {i: labels[i] for i in sorted({*plain, *(set(loose) - dated)})}
    totals |= _adding_up(grid, suspects, set(plain))

    # Reports end with totals that cover more than their rows, so those need not add up.
    data = np.delete(np.arange(len(grid)), list({*plain, *totals}))
    data = data[~np.isnan(grid[data]).all(axis=1)] if grid.size else data  # less any footnotes
    amounts = np.nan_to_num(grid[data])
    whole, many = amounts.sum(axis=0), np.count_nonzero(amounts, axis=0) > 2
    most = np.maximum(amounts.max(axis=0, initial=0), whole / 2)
    for _, run in groupby(enumerate(plain), key=lambda pair: pair[1] - pair[0]):
        block = [index for _, index in run]
        beside_total = bool(totals & {block[0] - 1, *block})
        if not beside_total and len(data) and data[0] < block[0] < data[-1]:
            continue
        repeats = Counter(labels[index] for index in block)
        # A search for "total" may stand right above a report's own "Total: Account".
        for index in [i for i in block if _titled(labels[i])] or block:
            label, row = labels[index], grid[index]
            titled, average = _titled(label), bool(_AVERAGE.search(label))
            company = titled and (beside_total or len(block) > 1)
            # A column of rates or prices has an average in the row of totals.
            one_sum = (many & np.isclose(row, whole, _ROUNDING, 0)).any()
            large = not average and (one_sum or not (row < 0.99 * whole).any())
            if plain[index]["of_what"]:  # a report by day has such a total for each day
                sure = large or company or (titled and not average and not (row < most).any())
            else:
                sure = large or (company and average)
                sure = sure and index not in dated and repeats[label] == 1
            totals |= {index} if sure else set()
    return totals


def _adding_up(grid: Floats, labels: dict[int, str], plain: set[int]) -> set[int]:
    """Return the labelled rows that sum or average all the data, or the group beside them."""
    data = np.nan_to_num(grid, posinf=0, neginf=0)
    data = np.column_stack([data, np.ones(len(data)), np.count_nonzero(data, axis=1)])
    data[list(plain)] = 0
    # By row: the sums above it, the number of rows, and the number of amounts that are not 0.
    above = np.vstack([np.zeros(data.shape[1]), data.cumsum(axis=0)])

    def covered(index: int, part: Floats) -> float:
        """Return how many rows a part has, if the labelled row sums it up, and otherwise 0."""
        *sums, count, filled = part.tolist()
        average = bool(_AVERAGE.search(labels[index]))
        scale, room = (count, 10 * _ROUNDING) if average else (1, _ROUNDING)
        pairs = [
            pair for pair in zip(grid[index].tolist(), sums, strict=True) if not isnan(pair[0])
        ]
        agree = pairs and all(isclose(a * scale, b, rel_tol=room) for a, b in pairs)
        return min(count, filled) if agree and (index in plain or not average) else 0

    sizes: dict[int, float] = {}
    start, rest = 0, above[-1]  # where the group starts, and all the data less the totals found
    for index, following in pairwise([*labels, len(data)]):
        before, after = above[index] - above[start], above[following] - above[index + 1]
        parts = [before, rest - data[index], *([after] if index in plain else [])]
        size = max(covered(index, part) for part in parts)
        # A request may equal the one before it by chance, so a loose label needs a longer group.
        if size >= (1 if sizes or index in plain else 2):
            sizes[index] = size
            start, rest = index + 1, rest - data[index]

    # Of the requests from a firm called Total, or rated Average, some add up by chance.
    if len(sizes) == 1:
        ((index, size),) = sizes.items()
        others_follow = above[-1, -1] > above[index + 1, -1]
        if others_follow and (
            size < (2 if index in plain else 3) or _AVERAGE.search(labels[index])
        ):
            return set()
    uses, fits = (Counter(labels[index] for index in rows) for rows in (labels, sizes))
    usual = {label for label in fits if 2 * fits[label] > uses[label]}
    return {index for index in sizes if labels[index] in usual}
