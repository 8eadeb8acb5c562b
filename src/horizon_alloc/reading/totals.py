"""Rows that sum a table up, which would pass for very large requests.

A label alone could be a customer's name, and a sum alone could be chance. So a row is passed over
only where two signs agree: its label, its amounts, its place, and its lack of a time.
"""

import re
from collections import Counter
from collections.abc import Sequence
from itertools import groupby, pairwise
from math import isclose, isnan

import numpy as np

from horizon_alloc._arrays import Floats
from horizon_alloc.reading.options import Wanted
from horizon_alloc.reading.table import SUMMARY_WORDS, Table, as_shown, labels_in

#: A label that is nothing but a summary's, such as "Grand total" or "Total: Account".
_PLAIN = re.compile(
    rf"(?i)\W*(?:(?:grand|overall|report) )?(?:{SUMMARY_WORDS})(?: g[ée]n[ée]ral)?"
    r"(?:\W*|(?P<of_what>\s*(?::.*|\(.*\)| - .*)))"
)
_WORD = rf"(?i)\b(?:{SUMMARY_WORDS})\b"
_ENDING = re.compile(rf"{_WORD}$")
_AVERAGE = re.compile(r"(?i)\b(?:average|mean)\b")
_ROUNDING = 1e-3  # room for cells that were rounded when they were saved
_NAMED = 10  # so many rows are named in a note


def without_totals(table: Table, wanted: Wanted, notes: list[str]) -> Table:
    """Pass over the rows that are surely totals, and note those that may be."""
    amounts = (table.columns[name].values for name in wanted.amounts if name in table.columns)
    columns = [column.to_numpy() for column in amounts if column is not None]
    labels, last = _labels_by_index(table, wanted), len(table.rows) - 1
    worded = {index: label for index, label in labels.items() if label}
    totals: set[int] = set()
    with np.errstate(all="ignore"):
        sums = _sums_of_the_rest(columns) if columns and last > 1 else []
        dated, undated = _by_time(table, wanted, [*worded, *sums])
        for index in set(sums) & {0, last}:
            unnamed = index in undated or (labels.get(index) == "" and index not in dated)
            if unnamed or _beyond_chance(columns):
                totals.add(index)
        if worded:
            grid = np.column_stack(columns) if columns else np.empty((last + 1, 0))
            totals |= _judge(worded, grid, dated, undated)

    def named(indices: Sequence[int]) -> str:
        shown = [f"{table.rows[i]} ({labels.get(i) or 'no label'!r})" for i in indices[:_NAMED]]
        more = f" and {len(indices) - _NAMED:,} more" if len(indices) > _NAMED else ""
        return ("Row " if len(indices) == 1 else "Rows ") + ", ".join(shown) + more

    if totals:
        verb = "is a total, and was" if len(totals) == 1 else "are totals, and were"
        notes.append(f"{named(sorted(totals))} {verb} passed over.")
    doubts = [i for i in worded if i not in totals and _PLAIN.fullmatch(worded[i])]
    if last not in {*totals, *doubts, *dated} and _ENDING.search(worded.get(last, "")):
        doubts += [last] * all(column[-1] >= np.nansum(column[:-1]) for column in columns)
    if doubts:
        notes.append(f"{named(doubts)} may be a total, but was read as data.")
    elif sums and not totals and last > 2 and len(columns) > 1:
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


def _by_time(table: Table, wanted: Wanted, indices: list[int]) -> tuple[set[int], set[int]]:
    """Split some rows into those that have a time and those that lack one, if times are read."""
    if not (wanted.times and indices):
        return set(), set()
    cells = (as_shown(table.columns[name].cells[indices]) for name in wanted.times)
    texts = map(" ".join, zip(*cells, strict=True))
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


def _beyond_chance(columns: list[Floats]) -> bool:
    """Whether a row that is the sum of the others needs no label, because the others are many."""
    filled = min(np.count_nonzero(column > 0) for column in columns)
    distinct = any(not np.array_equal(columns[0], column, equal_nan=True) for column in columns)
    return bool(filled > (5 if distinct else 50))


def _judge(labels: dict[int, str], grid: Floats, dated: set[int], undated: set[int]) -> set[int]:
    """Return those of the labelled rows that are totals. `grid` has every row's amounts."""
    plain = {index: match for index in labels if (match := _PLAIN.fullmatch(labels[index]))}
    # "March Total" where a time should be needs no sum. With a time, it is a request.
    totals = {i for i in undated & set(labels) if i in plain or _ENDING.search(labels[i])}
    suspects = {i: label for i, label in labels.items() if i in plain or i not in dated}
    totals |= _adding_up(grid, suspects, set(plain))

    # Reports end with totals that cover more than their rows, so those need not add up.
    data = np.delete(np.arange(len(grid)), list(plain))
    data = data[~np.isnan(grid[data]).all(axis=1)] if grid.size else data  # less any footnotes
    amounts = np.nan_to_num(grid[data])
    least = np.maximum(amounts.max(axis=0, initial=0), amounts.sum(axis=0) / 2)
    for _, run in groupby(enumerate(plain), key=lambda pair: pair[1] - pair[0]):
        block = [index for _, index in run]
        beside_total = bool(totals & {block[0] - 1, *block})
        if beside_total or not (len(data) and data[0] < block[0] < data[-1]):
            repeats = Counter(labels[index] for index in block)
            for index in block:
                label = labels[index]
                large = not (grid[index] < least).any() and not _AVERAGE.search(label)
                company = not label.islower() and (beside_total or len(block) > 1)
                if plain[index]["of_what"]:  # a report by day has such a total for each day
                    sure = large or company
                else:
                    sure = large or (company and bool(_AVERAGE.search(label)))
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

    def matches(index: int, part: Floats, fewest: int) -> bool:
        *sums, count, filled = part.tolist()
        average = bool(_AVERAGE.search(labels[index]))
        if min(count, filled) < fewest or (average and index not in plain):
            return False
        scale, room = (count, 10 * _ROUNDING) if average else (1, _ROUNDING)
        pairs = [
            pair for pair in zip(grid[index].tolist(), sums, strict=True) if not isnan(pair[0])
        ]
        return bool(pairs) and all(isclose(a * scale, b, rel_tol=room) for a, b in pairs)

    totals: set[int] = set()
    start, rest = 0, above[-1]  # where the group starts, and all the data less the totals found
    for index, following in pairwise([*labels, len(data)]):
        # A request may equal the one before it by chance, so a loose label needs a longer group.
        fewest = 1 if totals or index in plain else 2
        before, after = above[index] - above[start], above[following] - above[index + 1]
        parts = [before, rest - data[index], *([after] if index in plain else [])]
        if any(matches(index, part, fewest) for part in parts):
            totals.add(index)
            start, rest = index + 1, rest - data[index]
    return totals
