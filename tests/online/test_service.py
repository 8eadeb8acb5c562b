"""An allocator in a service: wrong times, the end of a period, signals, forks and disks."""

import fcntl
import json
import os
import signal
import subprocess
import sys
import threading
import warnings
from datetime import UTC, datetime, timedelta
from functools import cache

import numpy as np
import polars as pl
import pytest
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


@pytest.mark.filterwarnings("ignore:a request came after")
@pytest.mark.parametrize("count", [1, 9, 20])
@pytest.mark.parametrize(
    ("hours", "place"),
    [(-1 / 3600, 0), (-12, 0), (-9999, 0), (-1, 50), (10, 50), (23, 200), (32, 200), (1, 400)],
)
def test_a_burst_of_wrong_times_costs_next_to_nothing(count, hours, place):
    usual = a_day(trained().next_episode(), 10).reward
    allocator = a_day(trained().next_episode(), 10, [timedelta(hours=hours)] * count, place)
    assert allocator.reward > 0.98 * usual
    assert allocator.period_end == datetime(2024, 1, 12, tzinfo=UTC)


def test_a_time_outside_the_period_does_not_move_the_clock():
    allocator = trained().next_episode()
    allocator.offer(1, 1, at=MONDAY + 10 * DAY - timedelta(seconds=1))
    assert allocator.to_dict()["at"] is None


@pytest.mark.filterwarnings("error")
@pytest.mark.parametrize("day", [9, 10, 13])
def test_an_episode_may_repeat_or_skip_a_period(day):
    allocator = a_day(trained().next_episode(), day)
    assert allocator.period_end == (MONDAY + (day + 1) * DAY).replace(tzinfo=UTC)
    assert allocator.spent[0] > 90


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


@pytest.mark.parametrize("first", [0, 3, 7])
@pytest.mark.parametrize(
    "period", ["2w", "2 Weeks", "3d", "7d", "5h", "90m", "90 mins", "6mo", "q", timedelta(hours=36)]
)
def test_a_history_and_the_live_clock_share_one_calendar(period, first):
    times = [MONDAY + first * DAY + timedelta(hours=7 * step + 1) for step in range(150)]
    frame = pl.DataFrame({"time": times, "r": 1.0})
    columns = {"reward": "r", "cost": "r", "time": "time", "period": period}
    rule = ha.Learned(5, period=period, history=ha.read_log(frame[:90], **columns))
    allocator = ha.Allocator.from_dict(ha.Allocator(rule).to_dict())
    for time, at in zip(times[90:], ha.read_log(frame, **columns).at[90:], strict=True):
        while allocator.period_end and time.replace(tzinfo=UTC) >= allocator.period_end:
            allocator = allocator.next_episode()
        allocator.offer(1, 1, at=time)
        assert allocator.to_dict()["at"] == pytest.approx(at, abs=1e-12)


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


def test_the_examples_workers_share_one_budget():
    said = subprocess.check_output([sys.executable, ROOT / "examples/shared_budget.py"], text=True)
    accepted = int(said.split()[1].rstrip(";"))
    assert said == f"accepted {accepted}; spent {accepted} of 100\n"
    assert 90 <= accepted <= 100


def test_a_save_on_macos_reaches_the_disk_itself(tmp_path, monkeypatch):
    calls = []
    monkeypatch.setattr(fcntl, "F_FULLFSYNC", 51, raising=False)
    monkeypatch.setattr(fcntl, "fcntl", lambda _, command: calls.append(command))
    ha.Allocator(ha.plan(1, (2, 3))).save(tmp_path / "state.json")
    assert calls == [51, 51]
