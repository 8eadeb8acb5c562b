"""Datetimes as shares of a period, and odd kinds of value as arguments."""

import json
from collections import Counter
from dataclasses import replace
from datetime import UTC, date, datetime, timedelta
from itertools import count, permutations
from zoneinfo import ZoneInfo

import numpy as np
import pandas as pd
import polars as pl
import pytest
from dateutil.relativedelta import relativedelta
from hypothesis import example, given
from hypothesis import strategies as st
from plain_service import MINUTES, NIGHTS, period_around

import horizon_alloc as ha
from horizon_alloc.online.clock import Calendar, EpisodeClock

PARIS = "Europe/Paris"


@pytest.mark.parametrize(
    ("period", "zone", "time", "share"),
    [
        ("day", PARIS, datetime(2024, 3, 31, 12), 11 / 23),
        ("day", PARIS, datetime(2024, 10, 27, 12), 13 / 25),
        ("day", PARIS, datetime(2024, 10, 27, 2, 30), 2.5 / 25),
        ("day", PARIS, datetime(2024, 10, 27, 2, 30, fold=1), 3.5 / 25),
        ("day", PARIS, datetime(2024, 6, 1, 22, tzinfo=UTC), 0),
        ("day", ZoneInfo(PARIS), pd.Timestamp("2024-06-01 12:00", tz="America/New_York"), 0.75),
        ("day", PARIS, np.datetime64("2024-06-01T06:00:00.000000000"), 0.25),
        ("day", "America/Sao_Paulo", datetime(2018, 11, 4, 1), 0),  # it had no midnight
        ("day", "America/Havana", datetime(2023, 11, 5, 0, 30, fold=1), 1.5 / 25),  # it had two
        ("hour", PARIS, datetime(2024, 10, 27, 2, 15, fold=1), 0.25),
        ("hour", "Asia/Kolkata", datetime(2024, 1, 1, 0, 0, tzinfo=UTC), 0.5),
        ("6h", PARIS, datetime(2024, 3, 31, 4), 3 / 5),
        (timedelta(minutes=10), "UTC", datetime(2024, 1, 1, 0, 19), 0.9),
        ("week", PARIS, date(2024, 3, 28), 72 / 167),
        ("month", "UTC", datetime(2024, 2, 15), 14 / 29),
        ("quarter", "UTC", datetime(2023, 12, 1), 61 / 92),
        ("year", "UTC", datetime(2024, 12, 31), 365 / 366),
    ],
)
@pytest.mark.parametrize("argument", ["at", "time"])
def test_a_datetime_is_a_share_of_its_period(period, zone, time, share, argument):
    fresh = ha.Allocator(ha.Learned(5, period=period, timezone=zone))
    allocator = ha.Allocator.from_dict(json.loads(json.dumps(fresh.to_dict()))).next_episode()
    allocator.bid(1, **{argument: time})
    assert allocator.to_dict()["at"] == pytest.approx(share)


@given(st.integers(10**9, 2 * 10**9), st.sampled_from([PARIS, "Australia/Lord_Howe"]))
def test_days_against_pandas(seconds, zone):
    opening = pd.Timestamp(seconds, unit="s", tz=zone).normalize()
    length = (opening + pd.DateOffset(days=1)).timestamp() - opening.timestamp()
    assert (
        EpisodeClock(Calendar("day", zone)).share(seconds)
        == (seconds - opening.timestamp()) / length
    )


@pytest.mark.parametrize("period", MINUTES)
@pytest.mark.parametrize(("zone", "night"), NIGHTS, ids=str)
def test_logs_and_live_times_cut_the_night_of_a_change_as_the_clocks_do(zone, night, period):
    step = timedelta(minutes=MINUTES[period]) / 4.3
    instants = [night + k * step for k in range(-30, 30)] + [night - timedelta(seconds=1), night]
    instants.sort()
    ends = [period_around(instant, zone, night, period) for instant in instants]
    calendar = Calendar(period, zone)
    for instant, (opening, closing) in zip(instants, ends, strict=True):
        assert calendar.around(instant.timestamp()) == (opening.timestamp(), closing.timestamp())

    spellings = [pl.Series(instants).dt.convert_time_zone(zone)]
    if zone not in ("Antarctica/Troll", "Pacific/Apia"):  # such offsets look like a mix of zones
        spellings.append([instant.astimezone(ZoneInfo(zone)).isoformat() for instant in instants])
    for times in spellings:
        log = ha.read_log({"t": times}, reward=1, cost=1, time="t", period=period)
        assert np.diff(log.starts).tolist() == list(Counter(ends).values())
        assert len(set(log.ids)) == len(log.ids)
        shares = [(t - a) / (b - a) for t, (a, b) in zip(instants, ends, strict=True)]
        assert log.at.tolist() == pytest.approx(shares)
        rule = ha.Learned(1, period=period, timezone=zone, history=log)
        assert ha.Allocator(replace(rule, history=None), now=instants[-1]).period_end == ends[-1][1]


@pytest.mark.parametrize("typed", [False, True])
@pytest.mark.parametrize("period", ["day", "week", "month"])
@pytest.mark.parametrize("zone", [PARIS, "America/New_York", "Australia/Sydney"])
def test_a_shop_that_is_closed_when_the_clocks_change_has_the_live_calendar(zone, period, typed):
    noons = [datetime(2024, 1, 1, 12, tzinfo=ZoneInfo(zone)) + timedelta(n) for n in range(366)]
    noons = [noon for noon in noons if noon.weekday() != 5]
    times = pl.Series(noons) if typed else [noon.isoformat() for noon in noons]
    log = ha.read_log({"t": times}, reward=1, cost=1, time="t", period=period)
    calendar = Calendar(period, zone)
    assert log.at.tolist() == pytest.approx(
        [EpisodeClock(calendar).share(noon.timestamp()) for noon in noons]
    )


@given(
    st.datetimes(datetime(1960, 1, 1), datetime(2040, 1, 1)),
    st.datetimes(datetime(2000, 1, 1), datetime(2030, 1, 1)),
    st.sampled_from([("month", 1), ("quarter", 3), ("5mo", 5), ("year", 12), ("2y", 24)]),
)
@example(datetime(2024, 1, 31), datetime(2024, 2, 29), ("month", 1))
def test_months_count_from_the_origin_as_dateutil_does(origin, now, period):
    name, months = period
    edges = (origin + relativedelta(months=months * k) for k in count(-500 // months))
    allocator = ha.Allocator(ha.Learned(1, period=name, origin=origin), now=now)
    end = ha.Allocator.from_dict(allocator.to_dict()).period_end
    assert end == next(edge for edge in edges if edge > now).replace(tzinfo=UTC)


def test_an_origin_that_the_clocks_skipped_moves_no_later_day():
    rule = ha.Learned(1, period="day", timezone="America/Santiago", origin="2024-09-08")
    assert ha.Allocator(rule, now=date(2024, 9, 20)).period_end.hour == 0


@pytest.mark.parametrize("period", ["M", "1M", "6M", "6 M"])
def test_a_capital_m_is_refused(period):
    with pytest.raises(ValueError, match=r"write \dmo or \dmin"):
        ha.Learned(1, period=period)
    with pytest.raises(ValueError, match=r"write \dmo or \dmin"):
        a_log(period)


def a_log(period, first=0, rows=150):
    times = [datetime(2024, 1, 1 + first, 1) + timedelta(hours=7 * step) for step in range(rows)]
    return ha.read_log({"t": times}, reward=1, cost=1, time="t", period=period)


@pytest.mark.parametrize("first", [0, 3, 7])
@pytest.mark.parametrize(
    "period", ["2w", "2 Weeks", "3d", "7d", "5h", "90m", "90 mins", "6mo", "q", timedelta(hours=36)]
)
def test_a_history_and_the_live_clock_share_one_calendar(period, first):
    rule, log = ha.Learned(5, period=period, history=a_log(period, first, 90)), a_log(period, first)
    allocator = ha.Allocator.from_dict(ha.Allocator(rule).to_dict())
    for time, at in zip(log.times[90:].tolist(), log.at[90:], strict=True):
        while allocator.period_end and time.replace(tzinfo=UTC) >= allocator.period_end:
            allocator = allocator.next_episode()
        allocator.offer(1, 1, at=time)
        assert allocator.to_dict()["at"] == pytest.approx(at, abs=1e-12)


def test_a_history_that_was_cut_by_another_period_is_refused():
    for cut_by, period in permutations(["6h", "day", "week", "2w", "month", "year"], 2):
        with pytest.raises(ValueError, match="history was cut by the period"):
            ha.Learned(1, period=period, history=a_log(cut_by))
    unlabelled = replace(a_log("day"), period=None)
    for log, period in [(a_log("7d", first=3), "week"), (unlabelled, "2d"), (unlabelled, "month")]:
        with pytest.raises(ValueError, match="do not all start where the period"):
            ha.Learned(1, period=period, history=log)
    for cut_by, period in [("24h", "day"), ("week", timedelta(7)), ("7d", "week"), ("q", "3mo")]:
        assert ha.Learned(1, period=period, history=a_log(cut_by)).history


def calls():
    """Every argument of an allocator or a rule, as a function of its value."""
    plan = ha.plan(9, (5, 9))

    def on(method, **given):
        def call(**odd):
            allocator = ha.Allocator(ha.Learned(9, period="day"))
            if method == "settle":
                allocator.bid(1)
            result = getattr(allocator, method)(**given | odd)
            return result if method == "next_episode" else allocator

        return call

    def assign(**odd):
        setattr(allocator := ha.Allocator(plan), *odd.popitem())
        return allocator

    def with_rule(kind, **given):
        return lambda **odd: ha.Allocator(plan, kind(**given | odd))

    yield with_rule(ha.Adaptive), "step carry memory"
    yield with_rule(ha.Euclidean, step=1), "step initial"
    yield with_rule(ha.Entropy, step=1), "step initial"
    yield with_rule(ha.Learned, budget=9), "budget window period timezone history"
    yield lambda **odd: ha.Allocator(**{"plan": plan} | odd), "plan rule budget max_bid"
    yield lambda **odd: ha.Allocator(ha.Learned(9, period="day"), **odd), "now"
    yield lambda **odd: ha.Allocator(ha.Learned(9, period="month", **odd)), "origin"
    yield assign, "steps reward max_bid"
    yield on("offer", reward=1, cost=1), "reward cost at time"
    yield on("decide", request=ha.AcceptReject(1, 1)), "request at time"
    yield on("open_bid", value=1), "value max_bid at time"
    yield on("open_bids"), "values"
    yield on("settle", won=True, cost=0), "won cost ticket"
    yield on("charge"), "cost"
    yield on("refund"), "cost"
    yield on("top_up"), "amount"
    yield on("next_episode"), "plan budget now"


@pytest.mark.parametrize(
    "odd", [np.True_, np.array(1), np.array(0.5), np.array(True), pd.NA, pd.NaT], ids=repr
)
def test_an_odd_value_works_or_is_a_value_error(odd):
    for call, names in calls():
        for name in names.split():
            try:
                allocator = call(**{name: odd})
            except ValueError:
                continue
            saved = json.dumps(allocator.to_dict(), allow_nan=False)
            assert json.dumps(ha.Allocator.from_dict(json.loads(saved)).to_dict()) == saved


def test_playing_a_day_again_warns_that_the_period_has_moved_on():
    allocator = ha.Allocator(ha.Learned(10, period="day"))
    day = [datetime(2024, 5, 6, hour) for hour in range(24)]

    def play():
        for time in day:
            allocator.offer(1.0, 1.0, at=time)

    for _ in range(2):  # the second looks like a queue that lags
        play()
        allocator = allocator.next_episode()
    with pytest.warns(RuntimeWarning, match=r"ends at 2024-05-09.*give Learned a history"):
        play()
