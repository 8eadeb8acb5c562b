"""Rows that sum a table up, which would pass for one very large request."""

import re
from collections.abc import Sequence

import numpy as np

from horizon_alloc._arrays import Floats
from horizon_alloc.reading.table import SUMMARY_WORDS, Table

_BARE_LABEL = re.compile(rf"\s*(grand )?({SUMMARY_WORDS})\s*:?\s*", re.IGNORECASE)


def check_totals(table: Table, amounts: Sequence[Floats], notes: list[str]) -> None:
    """Refuse a row that is surely a total, and note one that may be.

    A label alone could be a customer's name, and a sum alone could be chance.
    """
    rows = next(iter(table.columns.values())).rows
    with np.errstate(over="ignore"):  # the room is for cells that were rounded when saved
        halves = [np.isclose(column, column.sum() / 2, rtol=1e-3, atol=0) for column in amounts]
    sums = rows.filter(np.all(halves, axis=0) & (np.any(amounts, axis=0))).head(2).to_list()
    for row, label in table.labels.items():
        closing = row == rows[-1] and _BARE_LABEL.fullmatch(label)
        if closing or (row in sums and len(rows) > 2):
            raise ValueError(f"row {row} looks like a total ({label or 'no label'}); remove it")
    if named := [row for row, label in table.labels.items() if label]:
        notes.append(
            f"Row {named[0]} ({table.labels[named[0]]!r}) may be a total. "
            "It was read as data, as were any like it."
        )
    elif sums and len(rows) > 3 and len(amounts) > 1:
        notes.append(f"Row {sums[-1]} is the sum of all the others. It was read as data.")
