"""Times that name only a month, such as 2024-01 or January 2024."""

import re

import numpy as np
import polars as pl
from dateutil import parser

from horizon_alloc._arrays import Ints
from horizon_alloc._notes import option
from horizon_alloc._periods import Period
from horizon_alloc.reading.table import Column

_YEAR, _NUMBER, _NAME = "(?:19|2[01])[0-9]{2}", "[0-9]{1,2}", r"[A-Za-z]{3,9}\.?"
#: The year has four digits, since Jan-24 could be a day.
_WRITTEN = (
    rf"{_YEAR}(?:[-/]|[- ]?[Mm]|年){_NUMBER}月?|{_NUMBER}[-/]{_YEAR}"
    rf"|{_YEAR}[-/ ]?{_NAME}|{_NAME}(?:[-/]|,? *){_YEAR}"
)
#: These are numbers too, unless the periods need a calendar.
_DIGITS = rf"{_YEAR}\.?[0-9]{{2}}|{_NUMBER}\.{_YEAR}"


def read_months(
    column: Column, text: pl.Series, period: Period | None, notes: list[str]
) -> Ints | None:
    """Return when each row's month starts, in microseconds, or None if most rows name no month."""
    pattern = f"{_WRITTEN}|{_DIGITS}" if period and period.months else _WRITTEN
    shaped = text.str.contains(f"^(?:{pattern})$")
    if 2 * int(shaped.sum()) <= len(text):
        return None
    column.refuse(~shaped, "is not a month, as the other times are", skippable=True)
    spellings = {spelling: _since_1970(spelling) for spelling in text.unique()}
    months = text.replace_strict(spellings, return_dtype=pl.Int64)
    # This casts doubt on the other rows: beside 2024-13, 2024-12 may be a week.
    column.refuse(months.is_null(), "is not a month, by number or in English")
    if period and not period.months:
        problem = "names only a month, so a period must be whole months"
        column.refuse(shaped.head(1), problem, ", as with ", option("period", "month"))
    notes.append(
        f"Column {column.name!r} was read as months, so each request counts as on the 1st."
    )
    return months.to_numpy().astype("datetime64[M]").astype("datetime64[us]").view(np.int64)


def _since_1970(spelling: str) -> int | None:
    before, year, after = re.split(f"({_YEAR})", spelling, maxsplit=1)
    digits, name = (re.sub(other, "", before + after) for other in ("[^0-9]", "[^A-Za-z]"))
    month = int(digits) if digits else parser.parserinfo().month(name)
    return 12 * (int(year) - 1970) + month - 1 if month and month <= 12 else None
