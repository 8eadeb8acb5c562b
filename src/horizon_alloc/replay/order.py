"""Whether the names of a log's episodes say that they are not in the order of time."""

import re
from collections.abc import Iterator, Sequence
from contextlib import suppress
from datetime import datetime
from itertools import pairwise
from typing import Any

from dateutil import parser

_SAMPLE = 300  # about so many names are read, since parsing a date is slow
_WITH_YEAR = re.compile(r"\b(19|20)\d\d(\d{4})?\b|\d+[-/.]\w+[-/.]\d\d")


def backward_step(ids: Sequence[str]) -> tuple[str, str] | None:
    """Return two names of which the first is played earlier, but seems to be the later one.

    Whole dates must never go back. Other names may be arbitrary, or start again as weekdays do, so
    they must go back in most of their steps. A name that can be read in several ways gets the
    benefit of the doubt.

    >>> backward_step(["week 11", "week 10", "week 9"]), backward_step(["Nov", "Dec", "Jan"])
    (('week 11', 'week 10'), None)
    """
    names = [str(name) for name in ids[:: len(ids) // _SAMPLE + 1]]
    dates = list(_as_dates(names))
    readings = dates or _as_numbers(names)
    falls = min(
        ([i for i, (one, later) in enumerate(pairwise(keys)) if one > later] for keys in readings),
        key=len,
        default=[],
    )
    whole_dates = bool(dates) and all(map(_WITH_YEAR.search, names))
    if len(falls) > (0 if whole_dates else 0.7 * max(len(names) - 1, 0)):
        return names[falls[0]], names[falls[0] + 1]
    return None


def _as_dates(names: list[str]) -> Iterator[list[datetime]]:
    if any(re.fullmatch(r"-?\d{1,7}([.,]\d+)?", name) for name in names):
        return
    leap_year = datetime(2024, 1, 1)
    for options in ({}, {"dayfirst": True}, {"yearfirst": True}):
        with suppress(ValueError, ArithmeticError):
            yield [parser.parse(n, default=leap_year, ignoretz=True, **options) for n in names]


def _as_numbers(names: list[str]) -> list[list[Any]]:
    """Read each name as its numbers, with any year first, as in "Q3 2024"."""
    with suppress(ValueError):
        return [[float(name) for name in names]]
    numbers = [re.findall(r"\d{1,30}", name) for name in names]
    if len(set(map(len, numbers))) > 1:
        return []
    return [[list(map(int, sorted(some, key=lambda n: len(n) != 4))) for some in numbers]]
