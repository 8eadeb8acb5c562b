"""An allocator in a service: wrong times, the end of a period, signals, forks and disks."""

import fcntl
import json
import os
import re
import signal
import subprocess
import sys
import threading
import warnings
from collections import Counter
from contextlib import nullcontext, suppress
from datetime import UTC, datetime, timedelta
from functools import cache
from itertools import count, product
from random import Random
from zoneinfo import ZoneInfo

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from plain_service import MINUTES, NIGHTS, ctrl_c, period_around
from support import ROOT

import horizon_alloc as ha

MONDAY, DAY = datetime(2024, 1, 1), timedelta(days=1)


def a_day(allocator, day, wrong=(), place=0):
    """Offer a day's requests, with some wrongly stamped ones of no value before one of them."""
    rng = np.random.default_rng(day)
    for index, share in enumerate(np.sort(rng.random(600)).tolist()):
        for time in wrong if index == place else ():
            allocator.offer(0.0, 1.0, at=MONDAY + day * DAY + time)
        allocator.offer(rng.lognormal(), 1.0, at=MONDAY + (day + share) * DAY)
    return allocator


@cache
def trained():
    allocator = ha.Allocator(ha.Learned(100, period="day"))
    for day in range(10):
        allocator = a_day(allocator.next_episode(), day)
    return allocator


@pytest.mark.filterwarnings("ignore:a request came after", "ignore:the requests' times")
@pytest.mark.parametrize("burst", [1, 9, 20])
@pytest.mark.parametrize(
    ("hours", "place"),
    [(-1 / 3600, 0), (-12, 0), (-9999, 0), (-1, 50), (10, 50), (23, 200), (32, 200), (1, 400)],
)
def test_a_burst_of_wrong_times_costs_next_to_nothing(burst, hours, place):
    usual = a_day(trained().next_episode(), 10).reward
    allocator = a_day(trained().next_episode(), 10, [timedelta(hours=hours)] * burst, place)
    assert allocator.reward > 0.98 * usual
    assert allocator.period_end == datetime(2024, 1, 12, tzinfo=UTC)


def test_a_time_outside_the_period_does_not_move_the_clock():
    allocator = trained().next_episode()
    allocator.offer(1, 1, at=MONDAY + 10 * DAY - timedelta(seconds=1))
    assert allocator.to_dict()["at"] is None


@pytest.mark.filterwarnings("error")
@pytest.mark.parametrize("day", [3, 9, 10, 13])
def test_an_episode_may_skip_a_period_and_keeps_its_pace_if_it_repeats_one(day):
    with pytest.warns(RuntimeWarning, match="all before") if day == 3 else nullcontext():
        allocator = a_day(trained().next_episode(), day)
    assert allocator.period_end == (MONDAY + (max(day, 10) + 1) * DAY).replace(tzinfo=UTC)
    assert allocator.spent[0] > 90
    assert day == 9 or allocator.to_dict()["at"] > 0.99  # day 9 looks like a queue that lags


def serve(calendar, style, lag, onset=0, down=(0, 0)):
    """Play five periods through a service that restarts now and then, and return their spending.

    From the period `onset` on, stamps lag by so many periods. While it is `down`, requests wait.
    """
    zone, night, period = calendar
    length, draw, spent = timedelta(minutes=MINUTES[period]), Random(0).random, Counter()
    start = period_around(night - 2 * length, *calendar)[0]

    def says(now):
        return {"now": now} if style == "now" else {}

    allocator = ha.Allocator(ha.Learned(20, period=period, timezone=zone), **says(start))
    for tick in range(5 * 60):
        gone = tick / 60
        instant = start + (down[1] if down[0] <= gone < down[1] else gone) * length
        now = instant.astimezone(ZoneInfo(zone))
        while allocator.period_end and now >= allocator.period_end:
            allocator = allocator.next_episode(**says(now))
            if style == "if":
                break
        if tick % 61 == 1:
            allocator = ha.Allocator.from_dict(allocator.to_dict())
        stamp = start + (gone - lag * (gone >= onset)) * length
        reward = 1 + draw() + (down[0] <= gone < down[1])
        spent[period_around(instant, *calendar)] += allocator.offer(reward, 1.0, at=stamp)
    whole = [ends for ends in spent if ends[0] + length <= ends[1] <= start + 5 * length]
    return max(spent.values()), min(spent[ends] for ends in whole)


@pytest.mark.filterwarnings("ignore:a request came after", "ignore:the requests' times")
@settings(max_examples=100)
@given(
    st.sampled_from(NIGHTS),
    st.sampled_from(list(MINUTES)),
    st.sampled_from(["now", "while", "if"]),
    st.sampled_from([0, 0.05, 1 / 3, 0.9, 1, 1.4, 3.3, -0.2]),
    st.sampled_from([0, 0.1, 1, 1.5]),
)
def test_each_period_gets_one_budget_however_far_the_queue_lags(night, period, style, lag, onset):
    most, least = serve((*night, period), style, lag, onset)
    assert most <= 20
    assert least >= 10


@pytest.mark.filterwarnings("ignore:the requests' times")
@pytest.mark.parametrize("style", ["now", "while", "if"])
def test_a_backlog_after_an_outage_gets_one_budget(style):
    assert serve((*NIGHTS[-1], "hour"), style, lag=0, down=(1, 4.1))[0] == 20


@pytest.mark.filterwarnings("ignore:a request came after", "ignore:the requests' times")
def test_stamps_that_run_whole_periods_ahead_put_off_no_renewal():
    for style, onset in [("now", 0), ("now", 1), ("while", 0.5), ("if", 0.5)]:
        assert serve((*NIGHTS[-1], "hour"), style, -2, onset)[1] >= 10


@pytest.mark.filterwarnings("ignore:a request came after", "ignore:the requests' times")
@pytest.mark.parametrize("days", [[1], [400] * 9, [0, -1, -1], [0, 1, 1, 1], [3, 1, 2]])
def test_the_right_stamps_outvote_the_first(days):
    allocator = ha.Allocator(ha.Learned(100, period="day"))
    for minute, day in enumerate(days + [0] * 20):
        allocator.offer(1, 1, at=MONDAY + timedelta(day, 60 * minute))
    assert allocator.period_end == (MONDAY + DAY).replace(tzinfo=UTC)


def test_a_stamp_from_the_last_year_of_all_can_be_saved():
    allocator = ha.Allocator(ha.Learned(5, period="year", timezone="Asia/Tokyo"))
    allocator.offer(1, 1, at=datetime(9999, 6, 1))
    assert ha.Allocator.from_dict(allocator.to_dict()).period_end.year == 9999


def test_now_is_refused_if_it_would_fund_a_period_twice_or_has_no_period():
    allocator = ha.Allocator(ha.Learned(5, period="day"), now=MONDAY)
    for now in (MONDAY - DAY, MONDAY + 0.999 * DAY):
        with pytest.raises(ValueError, match="already a budget until 2024-01-02"):
            allocator.next_episode(now=now)
    with pytest.raises(ValueError, match="now needs a period"):
        ha.Allocator(ha.Learned(5), now=MONDAY)
    with pytest.raises(ValueError, match="now needs a period"):
        ha.Allocator(ha.plan(5, (4, 9))).next_episode(now=MONDAY)


@pytest.mark.filterwarnings("ignore:the last episode")
def test_what_an_episode_owes_limits_its_first_bid_and_outlasts_a_bad_request():
    first = ha.Allocator(ha.Learned(5, period="day"))
    first.offer(1, 0, at=MONDAY)
    first.charge(5)
    second = first.next_episode()
    with pytest.raises(ValueError, match="amount"):
        second.decide(ha.ChooseOne([1], [[1, 1]]), at=MONDAY)
    assert second.spent == (0,)
    assert (second.bid(1e9, at=MONDAY), second.spent) == (0, (5,))


@pytest.mark.parametrize("restart", [False, True])
def test_a_forgotten_next_episode_warns_once(restart):
    allocator = ha.Allocator(ha.Learned(5, period="day", timezone="Europe/Paris"))
    assert allocator.period_end is ha.Allocator(ha.Learned(5)).period_end is None
    allocator.offer(1, 1, at=datetime(2024, 3, 31, 23, 50))
    if restart:
        allocator = ha.Allocator.from_dict(json.loads(json.dumps(allocator.to_dict())))
    with pytest.warns(RuntimeWarning, match="next_episode") as caught:
        for hour in range(0, 72, 3):
            allocator.offer(1, 1, at=datetime(2024, 4, 1) + timedelta(hours=hour))
    assert [warning.filename for warning in caught] == [__file__]
    assert allocator.period_end == datetime(2024, 3, 31, 22, tzinfo=UTC)
    assert allocator.next_episode().next_episode().period_end == allocator.period_end + 2 * DAY


def test_without_zone_files_the_error_says_how_to_get_them():
    code = "import sys; sys.modules['tzdata'] = None; import horizon_alloc as ha; "
    code += "ha.Learned(1, period='day', timezone='Europe/Paris')"
    env = os.environ | {"PYTHONTZPATH": ""}
    done = subprocess.run([sys.executable, "-c", code], env=env, capture_output=True, text=True)
    assert "no time zone files, so 'Europe/Paris' is not known" in done.stderr


@pytest.mark.parametrize(
    "rule", [ha.Learned(50), ha.plan(50, (10, 10**5))], ids=["learned", "plan"]
)
def test_a_save_in_a_signal_handler_is_whole_or_refused(tmp_path, rule):
    allocator, outcomes = ha.Allocator(rule), set()

    def handler(*_):
        try:
            allocator.save(tmp_path / "signal.json")
            outcomes.add(ha.Allocator.load(tmp_path / "signal.json").steps == allocator.steps)
        except RuntimeError:
            outcomes.add("refused")
        signal.setitimer(signal.ITIMER_REAL, 0.001)

    before = signal.signal(signal.SIGALRM, handler)
    try:
        signal.raise_signal(signal.SIGALRM)
        for step in range(20_000):
            allocator.offer(step % 7, 1.0)
            if step % 4000 == 0:
                allocator.save(tmp_path / "usual.json")
    finally:
        signal.signal(signal.SIGALRM, signal.SIG_IGN)
        signal.setitimer(signal.ITIMER_REAL, 0)
        signal.signal(signal.SIGALRM, before)
    assert outcomes == {True, "refused"}


@pytest.mark.filterwarnings("ignore:.*multi-threaded")
def test_a_fork_while_a_thread_decides_warns_once_and_does_not_hang(tmp_path):
    deciding, done = threading.Event(), threading.Event()

    class Slow(ha.Policy):
        def wants(self, now, resources):
            if now.reward == 9:
                deciding.set()
                done.wait()
            return True

    allocator = ha.Allocator(ha.plan(5, (4, 9)), Slow())
    thread = threading.Thread(target=allocator.offer, args=(9, 1))
    thread.start()
    deciding.wait()
    if not (child := os.fork()):
        signal.alarm(30)
        try:
            with warnings.catch_warnings(record=True, action="always") as caught:
                allocator.offer(1, 1)
                allocator.save(tmp_path / "child.json")
            os._exit(0 if ["fork" in str(warning.message) for warning in caught] == [True] else 1)
        finally:
            os._exit(2)
    status = os.waitpid(child, 0)[1]
    done.set()
    thread.join()
    with warnings.catch_warnings(action="error"):
        assert (status, allocator.spent) == (0, (1,))


CALLS = {
    "offer": lambda allocator: allocator.offer(3.0, 1.0, at=0.5),
    "decide": lambda allocator: allocator.decide(ha.ChooseOne([2, 3], [0.5, 1])),
    "bid": lambda allocator: allocator.settle(True, allocator.bid(3.0) / 2),
    "ticket": lambda allocator: allocator.settle(False, ticket=allocator.open_bid(3.0)),
}


@pytest.mark.parametrize(
    ("rule", "call"),
    [
        *product([ha.Learned(8), ha.plan(8, (10, 40))], CALLS),
        (ha.Learned(8, (10, 40), gamma=0.5), "offer"),
    ],
)
def test_wherever_ctrl_c_comes_the_state_saves_and_loads(rule, call):
    for after in count():
        allocator = ha.Allocator(rule)
        with suppress(KeyboardInterrupt), ctrl_c(after):
            CALLS[call](allocator)
            break
        loaded = ha.Allocator.from_dict(allocator.to_dict())
        assert loaded.remaining == allocator.remaining
    assert after > 10


def test_the_example_spends_one_budget_on_each_day():
    said = subprocess.check_output([sys.executable, ROOT / "examples/shared_budget.py"], text=True)
    days = dict(re.findall(r"(\S+): spent (\d+) of 100", said))
    assert list(days) == ["2024-10-26", "2024-10-27", "2024-10-28"]
    assert all(90 <= int(spent) <= 100 for spent in days.values())


def test_a_save_on_macos_reaches_the_disk_itself(tmp_path, monkeypatch):
    calls = []
    monkeypatch.setattr(fcntl, "F_FULLFSYNC", 51, raising=False)
    monkeypatch.setattr(fcntl, "fcntl", lambda _, command: calls.append(command))
    ha.Allocator(ha.plan(1, (2, 3))).save(tmp_path / "state.json")
    assert calls == [51, 51]


@pytest.mark.filterwarnings("error")
@pytest.mark.parametrize("ticket", [False, True])
@pytest.mark.parametrize("paid", [None, 3.0])
@pytest.mark.parametrize(("behind", "answer_after"), [(1, 0), (1, 4), (3, 0), (3, 1), (3, 9)])
def test_a_bid_from_a_backlog_costs_its_period_what_was_paid(ticket, paid, behind, answer_after):
    """After a quiet day the first bid is the whole budget. It is open as the service catches up."""
    now = (MONDAY + behind * DAY).replace(tzinfo=UTC)
    quiet = ha.Allocator(ha.Learned(100, period="day"))
    for hour in range(24):
        quiet.bid(1.0, at=MONDAY + (hour / 24 - 1) * DAY)
        quiet.settle(True, 0.01)
    first = allocator = quiet.next_episode()
    opened = first.open_bid(1.0, at=MONDAY + 0.9 * DAY) if ticket else None
    assert (opened.amount if ticket else first.bid(1.0, at=MONDAY + 0.9 * DAY)) == 100
    for second in range(10):
        if now >= allocator.period_end:
            allocator = allocator.next_episode()
        if second == answer_after:
            first.settle(paid is not None, paid, ticket=opened)
        with warnings.catch_warnings():
            warnings.filterwarnings("ignore", "the requests' times")
            allocator.offer(1.0, 0.0, at=MONDAY + 0.9 * DAY + timedelta(seconds=second))
        assert allocator.spent == (100 if second < answer_after else paid or 0,)


@pytest.mark.filterwarnings("ignore:the requests' times", "ignore:the last episode")
@pytest.mark.parametrize("minutes", [1, 20, 35, 50, 70, 200])
def test_a_while_loop_gives_a_sparse_backlog_one_budget_and_one_request(minutes):
    now, spent = datetime(2024, 5, 6, 9, 5, tzinfo=UTC), 0
    allocator = ha.Allocator(ha.Learned(100, period="hour"))
    for count_down in range(40, -1, -1):
        while allocator.period_end and now >= allocator.period_end:
            allocator = allocator.next_episode()
        stamp = now - timedelta(minutes=minutes * count_down)
        spent += 20 * allocator.offer(50.0 - count_down, 20.0, at=stamp)
    assert 80 <= spent <= 120


@pytest.mark.filterwarnings("ignore:the requests' times")
@pytest.mark.parametrize("plays", [2, 3, 10])
def test_now_takes_back_the_periods_that_a_warm_up_has_used(plays):
    allocator = ha.Allocator(ha.Learned(100, period="day"))
    for _ in range(plays):
        allocator = a_day(allocator, 0).next_episode()
    with pytest.raises(ValueError, match="already a budget until 2024-01-02"):
        allocator.next_episode(now=MONDAY)
    allocator = allocator.next_episode(now=MONDAY + DAY)
    assert allocator.period_end == (MONDAY + 2 * DAY).replace(tzinfo=UTC)
    with pytest.raises(ValueError, match="already a budget until 2024-01-03"):
        allocator.next_episode(now=MONDAY + DAY)


@pytest.mark.parametrize("charged", [0, 5, 50, 95])
def test_a_large_debt_from_the_last_episode_is_not_passed_on_in_silence(charged):
    first = ha.Allocator(ha.Learned(100, period="day"))
    first.offer(1, 1, at=MONDAY)
    first.charge(charged)
    second = first.next_episode()
    with warnings.catch_warnings(record=True, action="always") as caught:
        second.offer(1, 0, at=MONDAY)
    assert second.spent == first.spent
    said = [(warning.filename, "now=" in str(warning.message)) for warning in caught]
    assert said == [(__file__, True)] * (charged >= 50)
