"""Rows that sum a table up, which would pass for very large requests.

A label alone could be a customer's name, and a sum alone could be chance. So a row is passed over
only where two signs agree: its label, its amounts, its place, and its lack of a time.
"""

import re
from collections.abc import Sequence
from itertools import groupby

import numpy as np
import polars as pl

from horizon_alloc._arrays import Floats
from horizon_alloc.reading.options import Wanted
from horizon_alloc.reading.table import SUMMARY_WORDS, Table, labels_in

#: A label that is nothing but a summary's, such as "Grand total" or "Total: Account".
_PLAIN = re.compile(
    rf"(?i)\W*(?:(?:grand|overall|report) )?(?:{SUMMARY_WORDS})(?: g[ée]n[ée]ral)?"
    r"(?:\W*|(?P<of_what>\s*(?::|\(| - ).*))"
)
_WORD = rf"(?i)\b(?:{SUMMARY_WORDS})\b"
_AVERAGE = re.compile(r"(?i)\b(?:average|mean)\b")
_ROUNDING = 1e-3  # room for cells that were rounded when they were saved
_NAMED = 10  # so many rows are named in a note


def without_totals(table: Table, wanted: Wanted, notes: list[str]) -> Table:
    """Pass over the rows that are surely totals, and note one that may be."""
    names = [name for name in dict.fromkeys(wanted.amounts) if name in table.columns]
    amounts = [table.columns[name].values for name in names]
    columns = [column.to_numpy() for column in amounts if column is not None]
    labels, times = dict(table.labels), [table.columns[name].cells for name in wanted.times]
    for cells in (*times, *([table.columns[wanted.episode].cells] if wanted.episode else [])):
        labels |= {row: text for row, text in labels_in(cells, table.rows).items() if text}
    rows, last = table.rows.to_numpy(), len(table.rows) - 1
    # From here on, a row goes by its index.
    found = zip(np.searchsorted(rows, list(labels)).tolist(), labels.items(), strict=True)
    labelled = {i: label for i, (row, label) in sorted(found) if i <= last and rows[i] == row}

    def timed(index: int) -> bool:
        cells = [column.slice(index, 1).cast(pl.String, strict=False).item() for column in times]
        text = " ".join(filter(None, cells))
        return bool(re.search(r"\d", text)) and not re.search(_WORD, text)

    with np.errstate(all="ignore"):
        sums = _sums_of_the_rest(columns) if columns and last > 1 else []
        totals = {i for i in sums if (times and not timed(i)) or labelled.get(i) == ""}
        totals = {i for i in totals if i in (0, last) and not (times and timed(i))}
        if worded := {index: label for index, label in labelled.items() if label}:
            undated = {i for i in worded if times and not timed(i)}
            dated = set(worded) - undated if times else set()
            totals |= _judge(worded, columns, last, undated, dated)

    def named(indices: Sequence[int]) -> str:
        shown = [f"{rows[i]} ({labelled.get(i) or 'no label'!r})" for i in indices[:_NAMED]]
        more = f" and {len(indices) - _NAMED:,} more" if len(indices) > _NAMED else ""
        return ("Row " if len(indices) == 1 else "Rows ") + ", ".join(shown) + more

    if totals:
        verb = "is a total, and was" if len(totals) == 1 else "are totals, and were"
        notes.append(f"{named(sorted(totals))} {verb} passed over.")
    if doubts := [i for i in worded if i not in totals and _PLAIN.fullmatch(worded[i])]:
        notes.append(f"{named(doubts)} may be a total, but was read as data.")
    elif sums and not totals and last > 2 and len(columns) > 1:
        notes.append(f"Row {rows[sums[-1]]} is the sum of all the others. It was read as data.")
    return table.without(table.rows.is_in(rows[sorted(totals)].tolist())) if totals else table


def _sums_of_the_rest(columns: list[Floats]) -> list[int]:
    """Return up to two rows whose amounts are the sums of all the others'."""
    halves = [np.isclose(column, np.nansum(column) / 2, _ROUNDING, 0) for column in columns]
    return list(np.flatnonzero(np.all(halves, axis=0) & np.any(columns, axis=0))[:2].tolist())


def _judge(
    labels: dict[int, str], columns: list[Floats], last: int, undated: set[int], dated: set[int]
) -> set[int]:
    """Return those of the labelled rows that are totals."""
    plain = {index: match for index in labels if (match := _PLAIN.fullmatch(labels[index]))}
    table = np.column_stack(columns) if columns else np.empty((last + 1, 0))
    totals = _adding_up(table, labels, set(plain))
    totals -= dated - set(plain)
    # "Total", or "March Total" where a time should be.
    ending = {i for i in undated if re.search(rf"{_WORD}\W*$", labels[i])}
    totals |= undated & (set(plain) | ending)

    # Reports end with totals that cover more than their rows, so those need not add up.
    largest = np.nan_to_num(np.delete(table, list(plain), axis=0)).max(axis=0, initial=0)
    for _, run in groupby(enumerate(plain), key=lambda pair: pair[1] - pair[0]):
        block = [index for _, index in run]
        if block[0] == 0 or block[-1] == last or totals & {block[0] - 1, *block}:
            for index in set(block) - dated:
                large = not (table[index] < largest).any() and not _AVERAGE.search(labels[index])
                if large or plain[index]["of_what"]:
                    totals.add(index)
    return totals


def _adding_up(table: Floats, labels: dict[int, str], plain: set[int]) -> set[int]:
    """Return the labelled rows that sum or average all the data, or the group beside them."""
    data = np.nan_to_num(table, posinf=0, neginf=0)
    data[list(plain)] = 0
    counted = np.ones(len(data))
    counted[list(plain)] = 0
    # By row: the sums above it, the number of rows, and the number of amounts that are not 0.
    above = np.column_stack([data, counted, np.count_nonzero(data, axis=1)]).cumsum(axis=0)
    above = np.vstack([np.zeros(above.shape[1]), above])

    def matches(index: int, part: Floats, fewest: int) -> bool:
        sums, (count, filled), row = part[:-2], part[-2:], table[index]
        known = ~np.isnan(row)
        if count < fewest or filled < fewest or not row[known].any():
            return False
        if _AVERAGE.search(labels[index]):
            close = np.allclose(row[known], sums[known] / count, 10 * _ROUNDING, 0)
            return close and index in plain
        return np.allclose(row[known], sums[known], _ROUNDING, 0)

    totals: set[int] = set()
    start, taken = 0, np.zeros(above.shape[1])  # `taken`: the subtotals that `above` took for data
    order = list(labels)
    for index, following in zip(order, [*order[1:], len(data)], strict=True):
        own, fewest = above[index + 1] - above[index], 1 if totals or index in plain else 2
        before, after = above[index] - above[start], above[following] - above[index + 1]
        parts = [before, above[-1] - taken - own, *([after] if index in plain else [])]
        if any(matches(index, part, fewest) for part in parts):
            totals.add(index)
            start, taken = index + 1, taken + own
    return totals
