"""Cells that may label a row as a total. Whether the row is one is judged in `totals`."""

import re
from collections.abc import Iterable, Sequence
from typing import Any

import polars as pl

_TOTAL_WORDS = (
    "(?:sub-?|sous-)?total(?:s|e|es|t)?|totaux|totaal|(?:gesamt|zwischen)?summe|(?:ins)?gesamt|"
    "(?:gesamt)?ergebnis|summ?a|razem|łącznie|celkem|összesen|yhteensä|i alt|toplam|σύνολο|"
    "итого?|всего|усього|الإجمالي|[合小総總]計|[合小总]计|[총합소]계"
)
SUMMARY_WORDS = f"{_TOTAL_WORDS}|sum|average|mean"
#: Such a word within any text. It is quicker to search for than one between word boundaries.
MENTION = rf"(?i)(?:^|[^a-z])(?:{_TOTAL_WORDS})(?:[^a-z]|$)"
#: What may stand before such a word, and what may follow it to say what is summed.
BEFORE = r"(?:(?:grand|overall|report) )?"
OF_WHAT = r"\s*(?:[:\uff1a\u2013\u2014].*|[(\uff08].*[)\uff09]| - .*)"
ENDS = 1000  # in a table of typed columns, so many rows at each end are searched in every column

#: A cell that is a label even though it is not the first of its row.
_INNER = rf"(?i)^\s*(?:{BEFORE}(?:{_TOTAL_WORDS})(?:{OF_WHAT})?|.+ (?-i:Total|Ergebnis))\s*$"
#: A first cell that names no request.
_NAMELESS = r"(?i)^\W*(?:all(?: \w+)?|overall|summary)?\W*$"
LAST_ROWS = 5  # a total with no label is looked for among so many, since footnotes may follow it

Sample = Sequence[tuple[int, Sequence[Any]]]  # some rows' cells, each with the row's number


def labels_in(cells: pl.Series, rows: pl.Series) -> dict[int, str]:
    """Return, by row, the cells that speak of a total, and "" for nameless ones at either end."""
    if cells.dtype != pl.String or not len(cells):
        return {}
    summing = cells.str.contains(rf"(?i)\b(?:{SUMMARY_WORDS})\b")
    pairs = zip(rows.filter(summing), cells.filter(summing), strict=True)
    ends = [0, *range(len(cells))[-LAST_ROWS:]]
    nameless = cells[ends].fill_null("").str.contains(_NAMELESS)
    labels = {row: cell.strip()[:60] for row, cell in pairs}
    return dict.fromkeys(rows[ends].filter(nameless), "") | labels


def inner_labels(rows: Iterable[tuple[int, Iterable[Any]]]) -> dict[int, str]:
    """Return, by row, a cell in any column that says "Total"."""
    is_label = re.compile(_INNER).match
    return {
        number: cell.strip()[:60]
        for number, cells in rows
        for cell in cells
        if isinstance(cell, str) and is_label(cell[:200])
    }


def nameless_first(rows: Sample) -> dict[int, str]:
    """Return "" for the first row, if it alone leaves a column empty, as Meta's totals do."""
    for cells in zip(*(cells for _, cells in rows if any(cells)), strict=False):
        filled = [isinstance(cell, str) and bool(cell.strip()) for cell in cells]
        if len(filled) > 3 and not filled[0] and all(filled[1:]):
            return {rows[0][0]: ""}
    return {}


def end_rows(count: int) -> list[int]:
    """Return the indices of the rows near either end of a table."""
    return sorted({*range(count)[:ENDS], *range(count)[-ENDS:]})
