"""Calendar dates in the usual spellings. A log has few distinct ones, so this is plain Python."""

import re
from datetime import date, datetime, time

import polars as pl
from dateutil import parser

from horizon_alloc._notes import InputError, Note, option, see
from horizon_alloc.reading.options import DateOrder
from horizon_alloc.reading.table import Column

_NUMERIC = re.compile(r"(\d{1,4})\s?([-/.年])\s?(\d{1,2})\s?[-/.月]\s?(\d{1,4})[.日]?")
_ORDERS: tuple[DateOrder, ...] = ("dmy", "mdy", "ymd")


def read_dates(
    column: Column, text: pl.Series, given: DateOrder | None, notes: list[str]
) -> pl.Series:
    """Return the dates, in the one order of day, month and year that fits every row."""
    spellings = text.unique(maintain_order=True).to_list()
    every = {order: {s: _read(s, order, given == "ymd") for s in spellings} for order in _ORDERS}
    if hopeless := [s for s in spellings if not any(days[s] for days in every.values())]:
        unread = text.is_in(hopeless)
        problem = "is not a date in a known spelling, such as 2024-01-31 14:30"
        column.refuse(unread, problem if unread.all() else "is not a date", skippable=True)
    readings = {given: every[given]} if given else every

    def fits(order: DateOrder) -> int:
        return sum(day is not None for day in readings[order].values())

    def dates(order: DateOrder) -> pl.Series:
        return text.replace_strict(readings[order], return_dtype=pl.Date)

    def span(order: DateOrder) -> int:
        days = [day.toordinal() for day in readings[order].values() if day]
        return max(days) - min(days)

    orders = [order for order in readings if fits(order) == len(spellings)]
    if not orders:
        likeliest = max(readings, key=fits)
        unread = text.is_in([spelling for spelling, day in readings[likeliest].items() if not day])
        another = any(all(days.values()) for days in every.values())
        anyway = Note(", whatever ", option("date_order", ...), " is")
        advice = see("date_order") if another else anyway
        column.refuse(unread, "is not a date that fits the rest of the column", advice)
    chosen = orders[0]
    rivals = [order for order in orders if readings[order] != readings[chosen]]
    if not rivals:
        return dates(chosen)
    example = column.cite(dates(chosen) != dates(rivals[0]))
    # Dots mean day first. A two-digit year comes first only if that makes the log more compact.
    dotted = chosen == "dmy" and all("." in spelling for spelling in spellings)
    if "ymd" in rivals and span("ymd") > span(chosen):
        rivals.remove("ymd")
    if rivals and not (dotted and rivals == ["mdy"] and span("mdy") >= span("dmy")):
        raise InputError(
            f"{example} is ambiguous: no row shows which part is the day and which the month; "
            "settle it with ",
            option("date_order", chosen),
            *(Note(" or ", option("date_order", order)) for order in rivals),
        )
    notes.append(Note(f"In {example} was read in the order {chosen}", see("date_order"), "."))
    return dates(chosen)


def _read(spelling: str, order: DateOrder, year_first: bool) -> date | None:
    try:
        if re.fullmatch(r"\d{8}", spelling):
            return date.fromisoformat(spelling)
        if match := _NUMERIC.fullmatch(spelling):
            parts = match[1], match[3], match[4]
            named = dict(zip("ymd" if len(parts[0]) == 4 else order, parts, strict=True))
            if len(named["y"]) not in (2, 4):
                return None
            year = int(named["y"])
            if len(named["y"]) == 2:
                year += 2000 if year < 69 else 1900
            return date(year, int(named["m"]), int(named["d"]))
        if not re.search("[A-Za-z]{3}", spelling) or ":" in spelling or len(spelling) > 60:
            return None
        # The parser fills in what is missing, so a whole date is one that no default changes.
        one, other = (
            parser.parse(
                spelling,
                default=default,
                dayfirst=not year_first,
                yearfirst=year_first,
                ignoretz=True,
            )
            for default in (datetime(2000, 1, 1), datetime(2004, 3, 2))
        )
        return one.date() if one == other and one.time() == time() else None
    except (ValueError, ArithmeticError):
        return None
