"""What the tests of a service share: a calendar found by watching the clock, and a Ctrl-C."""

import sys
from bisect import bisect_right
from contextlib import contextmanager
from datetime import UTC, datetime, timedelta
from functools import cache
from zoneinfo import ZoneInfo

#: A zone, and an instant at which its clocks changed.
NIGHTS = [
    (zone, datetime(*change, tzinfo=UTC))
    for zone, *change in [
        ("Europe/Paris", 2024, 10, 27, 1),
        ("Europe/Paris", 2024, 3, 31, 1),
        ("Australia/Lord_Howe", 2024, 4, 6, 15),  # by half an hour
        ("Australia/Lord_Howe", 2024, 10, 5, 15, 30),
        ("America/Havana", 2023, 11, 5, 5),  # two midnights
        ("America/Santiago", 2024, 4, 7, 3),  # from midnight back into the day before
        ("America/Santiago", 2024, 9, 8, 4),  # no midnight
        ("Pacific/Chatham", 2024, 4, 6, 14),  # at a quarter to the hour
        ("Pacific/Chatham", 2024, 9, 28, 14),
        ("Antarctica/Troll", 2024, 10, 27, 1),  # by two hours
        ("Pacific/Apia", 2011, 12, 30, 10),  # a whole day was skipped
        ("Asia/Kolkata", 2024, 5, 6, 8),  # no change
    ]
]
MINUTES = {"15min": 15, "45min": 45, "hour": 60, "90min": 90, "2h": 120, "day": 1440}


@cache
def edges(zone, night, period):
    """Return the instants at which periods open, by reading the clock every quarter of an hour."""
    length, found, last, highest = timedelta(minutes=MINUTES[period]), [], 0, 0
    for tick in range(-96 * 9, 96 * 40):
        instant = night + timedelta(minutes=15 * tick)
        face = instant.astimezone(ZoneInfo(zone)).replace(tzinfo=None)
        number, into = divmod(face - datetime(1970, 1, 1), length)
        if number > highest or (MINUTES[period] <= 60 and (number > last or not into)):
            found.append(instant)
        last, highest = number, max(highest, number)
    return found[1:]


def period_around(instant, *calendar):
    """Return when an instant's period opens and closes."""
    found = edges(*calendar)
    place = bisect_right(found, instant.astimezone(UTC))
    return found[place - 1], found[place]


@contextmanager
def ctrl_c(after):
    """Raise KeyboardInterrupt at one of the places where Python looks for a signal.

    Those are the start of a function, the return from one that is written in C, and a loop's end.
    """

    def count(frame):
        nonlocal after
        code = frame.f_code  # Python would swallow an error in a generator that it is closing
        if "horizon_alloc" in code.co_filename and code.co_name != "<genexpr>":
            after -= 1
            if after == -1:
                raise KeyboardInterrupt

    def watch_loops(frame, *_):
        reached = -1

        def line(frame, event, _):
            nonlocal reached
            if event == "line" and frame.f_lasti < reached:
                count(frame)
            reached = frame.f_lasti
            return line

        return line

    tracer = sys.gettrace()
    sys.settrace(watch_loops)
    sys.setprofile(lambda frame, event, _: event in ("call", "c_return") and count(frame))
    try:
        yield
    finally:
        sys.setprofile(None)
        sys.settrace(tracer)
