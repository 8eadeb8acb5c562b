"""Times, zones and periods, against the standard library."""

from datetime import UTC, date, datetime, time, timedelta
from random import Random
from zoneinfo import ZoneInfo

import numpy as np
import pandas as pd
import polars as pl
import pytest
from hypothesis import given
from hypothesis import strategies as st

import horizon_alloc as ha
from horizon_alloc.reading.strays import partial_periods


def read(times, **options):
    """Each request's reward is its place in the table."""
    return ha.read_log(
        {"t": times, "x": range(len(times))}, reward="x", cost=1, time="t", **options
    )


def order(times, **options):
    return read(times, **options).rewards.tolist()


def period_of(t, period, first):
    """Return a moment's period: its name, when it opens, and when it closes."""
    if months := {"month": 1, "quarter": 3, "6mo": 6, "year": 12}.get(period):
        count = (12 * t.year + t.month - 1) // months * months
        start, end = (datetime(n // 12, n % 12 + 1, 1) for n in (count, count + months))
        names = {"quarter": f"{t.year}-Q{(t.month + 2) // 3}", "year": str(t.year)}
        return names.get(period, f"{start:%Y-%m}"), start, end
    seconds, layout = FIXED[period]
    origin = datetime.combine(first, time()) - timedelta(first.weekday() * ("w" in period))
    length = timedelta(seconds=seconds)
    start = origin + (t - origin) // length * length
    return start.strftime(layout), start, start + length


FIXED = {
    "30s": (30, "%FT%T"),
    "minute": (60, "%FT%R"),
    "90 minutes": (5400, "%FT%R"),
    "hour": (3600, "%FT%H"),
    "6h": (21600, "%FT%H"),
    "day": (86400, "%F"),
    "3d": (3 * 86400, "%F"),
    "week": (7 * 86400, "%F"),
    "2w": (14 * 86400, "%F"),
}


@pytest.mark.parametrize("period", [*FIXED, "month", "quarter", "6mo", "year"])
def test_periods(period):
    random = Random(period)
    for spread in (1e2, 1e5, 1e7, 1e9):
        moments = [
            datetime(1970, 1, 1) + timedelta(0, random.uniform(-spread, spread)) for _ in range(30)
        ]
        log, ordered = read(list(map(str, moments)), period=period), sorted(moments)
        names, starts, ends = zip(*(period_of(t, period, ordered[0]) for t in ordered), strict=True)
        assert np.repeat(log.ids, np.diff(log.starts)).tolist() == list(names)
        assert log.times.tolist() == [moments[int(i)] for i in log.rewards] == ordered
        shares = [(t - a) / (b - a) for t, a, b in zip(ordered, starts, ends, strict=True)]
        assert log.at.tolist() == pytest.approx(shares)


@pytest.mark.parametrize("period", ["6x", "0h", "-1d", "1.5h", "fortnight", "", 6, "9" * 30 + "d"])
def test_a_period_that_is_unclear_is_refused(period):
    with pytest.raises(ValueError, match="period must be"):
        read(["2024-01-01"], period=period)


@pytest.mark.parametrize(
    "times",
    [
        ["2024-11-03 01:10 EST", "2024-11-03 01:50 EDT", "2024-11-03 01:20 EST"],
        ["2024-10-27 01:10 GMT", "2024-10-27 01:50 BST", "2024-10-27 01:20 GMT"],
        ["2024-11-03 01:10 CST", "2024-11-03 01:50 CDT", "2024-11-03 07:20 UTC"],
        ["2024-07-01 09:00 Europe/London", "2024-07-01 16:00 Asia/Tokyo", "2024-07-01 04:30 GMT-4"],
        [f"2024-03-14 09:00:00.00000000{n}" for n in (5, 4, 6)],
        [f"1710406800.00000000{n}" for n in (5, 4, 6)],
        [1710406800000000000 + n for n in (5, 4, 6)],
        np.array([5, 4, 6], "datetime64[ns]"),
        np.array([5, 4, 6], "timedelta64[ns]"),
        *(
            [str(start + n) for n in (0, -1, 1)]
            for start in (10**8, 47 * 10**17, 2**63, 10**19 - 2)
        ),
        *([start + n for n in (0, -1, 1)] for start in (19987654, 1999876543210987654, 26727, 0)),
        ["1901011200600000000", "1901011200599999999", "1901011200600000001"],
    ],
    ids=str,
)
def test_the_second_row_comes_first(times):
    assert order(times) == [1, 0, 2]


@given(st.lists(st.integers(0, 300), min_size=1, max_size=9, unique=True), st.integers(0, 2**64))
def test_sequence_numbers_of_any_size_order_exactly(steps, start):
    assert order([start + step for step in steps]) == np.argsort(steps).tolist()


@pytest.mark.parametrize("zone", ["America/New_York", "Asia/Kolkata", "Australia/Sydney"])
def test_a_zones_rules(zone):
    moments = [datetime(2024, month, 1, 9, tzinfo=ZoneInfo(zone)) for month in range(1, 13)]
    utc = [moment.astimezone(UTC).replace(tzinfo=None) for moment in moments]
    written = [f"{moment:%F %R} {zone}" for moment in moments]
    for times in (written, moments, pd.Series(moments), pl.Series(moments)):
        log = read(times, period="day")
        assert (log.times.tolist(), set(log.at)) == (utc, {0.375})


def test_a_zone_that_could_be_several_is_not_guessed():
    log = read(["2024-03-14 23:00 IST", "2024-03-15 01:00 IST"], period="day")
    assert (log.ids, "not known for sure" in log.notes[-1]) == (["2024-03-14", "2024-03-15"], True)
    for other in ("2024-03-14 10:00 CST", "2024-03-14 10:00 Mars/Olympus"):
        with pytest.raises(ValueError, match=r"row 2, .* not known"):
            read(["2024-03-14 09:00 JST", other], skip_invalid=True)


def test_elapsed_times():
    hours = [30, 0.5, 49]
    logs = [
        read([h * 3600 for h in hours], period="day", dialect=ha.Dialect(time_unit="seconds")),
        read(hours, period="24h", dialect=ha.Dialect(time_unit="hours")),
        read(pd.to_timedelta(hours, "h"), period="day"),
    ]
    for log in logs:
        assert log.ids == ["period 1", "period 2", "period 3"]
        assert log.times.tolist() == [1800, 108000, 176400]
        assert log.at.tolist() == pytest.approx([0.5 / 24, 6 / 24, 1 / 24])
    with pytest.raises(ValueError, match="no calendar"):
        read(hours, period="month", dialect=ha.Dialect(time_unit="days"))


@pytest.mark.parametrize(
    "days",
    [
        ["14.03.2024"] * 2,
        [date(2024, 3, 14)] * 2,
        [20240314] * 2,
        np.array(["2024-03-14"] * 2, "M8[ns]"),
    ],
)
@pytest.mark.parametrize(
    "clock",
    [["5:00 PM", "8:00 am"], pl.Series([time(17), time(8)]), [17, 8], ["17:00Z", "08:00+00:00"]],
)
def test_a_date_and_a_time(days, clock):
    log = ha.read_log({"d": days, "c": clock}, reward=1, cost=1, time=["c", "d"])
    assert log.times.tolist() == [datetime(2024, 3, 14, 8), datetime(2024, 3, 14, 17)]


@pytest.mark.parametrize(
    "cells",
    [
        ["[14/Mar/2024:22:00:00 +0100]"],
        ["Thu Mar 14 2024 22:00:00 GMT+0100 (Mitteleuropäische Normalzeit)"],
        ["20240314T220000+0100"],
        ["20240314_210000"],
        ["2024-03-14T21"],
        ["3/14/2024 9 PM"],
        ["March 14, 2024 9 PM"],
        ["14/03/2024 9:00 p. m."],
        ["1,710,450,000"],
        ["3/14/2024 12:00:00 AM", "21:00"],
        ["3/14/2024 0:00", "9 PM"],
        ["2024-03-14T00:00:00Z", "2100"],
        ["20240314", "210000"],
    ],
    ids=" ".join,
)
def test_spellings_of_one_moment(cells):
    table = {f"t{place}": [cell] for place, cell in enumerate(cells)}
    log = ha.read_log(table, reward=1, cost=1, time=list(table))
    assert log.times.tolist() == [datetime(2024, 3, 14, 21)]


def test_a_given_order_holds_for_named_months():
    log = read(["24-Mar-14"], dialect=ha.Dialect(date_order="ymd"))
    assert log.times.tolist() == [datetime(2024, 3, 14)]


@pytest.mark.parametrize(
    "times",
    [
        ["1 days 02:00:00.5", "0 days 09:00:00", "2 days"],
        ["1 day, 2:00:00.500000", "9:00:00", "2 days, 0:00:00"],
        [timedelta(hours=26, seconds=0.5), timedelta(hours=9), timedelta(2)],
    ],
)
def test_lengths_of_time(times):
    log = read(times, period="day")
    assert (log.times.tolist(), len(log.ids)) == ([32400, 93600.5, 172800], 3)


def test_thousands_separators_in_a_count_of_time():
    with pytest.raises(ValueError, match="'1,000' is ambiguous"):
        order(["1,000", "999"])
    assert order(["1,000", "999"], dialect=ha.Dialect(decimal="point")) == [1, 0]
    assert order(["1,000", "999"], dialect=ha.Dialect(decimal="comma")) == [0, 1]
    assert order(["1.000", "999"], dialect=ha.Dialect(decimal="comma")) == [1, 0]
    assert order(["1,000", "999", "0,5"]) == [2, 0, 1]
    assert order(["2,250", "1,125"]) == [1, 0]


def test_two_columns_that_are_not_a_date_and_a_time_are_refused():
    with pytest.raises(ValueError, match="must be a date and a time of day"):
        ha.read_log({"a": ["2024-01-01"], "b": ["2024-01-02"]}, reward=1, cost=1, time=["a", "b"])


def test_ties_follow_the_direction_of_the_file():
    days = ["2024-03-14", "2024-03-14", "2024-03-15", "2024-03-15"]
    assert (order(days), order(days[::-1])) == ([0, 1, 2, 3], [3, 2, 1, 0])
    assert order([days[2], days[0], days[2], days[0]]) == [1, 3, 0, 2]


def test_skipping_never_settles_the_order_of_dates():
    assert order(
        ["13/01/2024", "soon", "", "31/02/2024", "14:30", "14/01/2024", "15/01/2024"],
        skip_invalid=True,
    ) == [0, 5, 6]
    with pytest.raises(ValueError, match="date_order="):
        read(["13/01/2024", "14/01/2024", "01/15/2024"], skip_invalid=True)


@pytest.mark.parametrize(
    ("hours", "named"),
    [
        ([(20, 21, 22), range(8, 13), range(8, 14), range(8, 15)], ["first"]),
        ([range(8, 15), range(8, 13), range(8, 14), (8, 9, 10, 11)], ["last"]),
        ([(22,), range(8, 13), (8,)], ["first", "last"]),
        ([(8, 9, 10, 13), range(8, 13), range(8, 14)], []),  # short, but it covers the usual hours
        ([(20, 21, 22), (8, 9), range(8, 14)], ["first"]),  # though another sets the window
    ],
)
def test_partial_periods(hours, named):
    moments = [datetime(2024, 1, 1 + day, hour) for day, some in enumerate(hours) for hour in some]
    partial = partial_periods(read(moments, period="day"))
    assert [edge for edge, at in (("first", 0), ("last", -1)) if partial[at]] == named
    inner = read(moments[::-1], period="day", drop_edges=True)
    assert inner.times.tolist() == [t for t in moments if 1 < t.day < len(hours)]
    assert np.diff(inner.starts).tolist() == list(map(len, hours[1:-1]))
