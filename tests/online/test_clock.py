"""Datetimes as shares of a period, and odd kinds of value as arguments."""

import json
from datetime import UTC, date, datetime, timedelta
from zoneinfo import ZoneInfo

import numpy as np
import pandas as pd
import pytest
from hypothesis import given
from hypothesis import strategies as st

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
    yield assign, "steps reward max_bid"
    yield on("offer", reward=1, cost=1), "reward cost at time"
    yield on("decide", request=ha.AcceptReject(1, 1)), "request at time"
    yield on("open_bid", value=1), "value max_bid at time"
    yield on("open_bids"), "values"
    yield on("settle", won=True, cost=0), "won cost ticket"
    yield on("charge"), "cost"
    yield on("refund"), "cost"
    yield on("top_up"), "amount"
    yield on("next_episode"), "plan budget"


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
