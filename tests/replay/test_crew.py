"""Playing policies side by side changes nothing but the time."""

import os
import signal
import threading
import weakref
from itertools import count

import numpy as np
import pytest

import horizon_alloc as ha
from horizon_alloc.replay import compare, context, crew, feed


def log_of(seed, episodes=9):
    rng = np.random.default_rng(seed)
    sizes = rng.integers(20, 90, episodes)
    return ha.Log(
        rewards=rng.lognormal(0, 1, sizes.sum()),
        costs=rng.integers(1, 5, sizes.sum()),
        starts=np.cumsum([0, *sizes]),
        ids=list(map(str, range(episodes))),
        at=np.concatenate([np.sort(rng.random(size)) for size in sizes]),
    )


@pytest.fixture
def on(monkeypatch):
    """Compare on so many cores, as if the log were long. `on.plays` has each play's thread."""

    def run(cores, log, **question):
        monkeypatch.setattr(compare, "allowed_cores", lambda: cores)
        run.plays.clear()
        return ha.compare_policies(log, 30, **question)

    def replay(*arguments, **options):
        run.plays.append(threading.current_thread())
        return feed.replay(*arguments, **options)

    run.plays, threads = [], set(threading.enumerate())
    monkeypatch.setattr(context, "replay", replay)
    monkeypatch.setattr(context, "_ROWS_FOR_A_THREAD", 0)
    monkeypatch.setattr(context, "_ROWS_FOR_A_CHANGE", 0)
    monkeypatch.setattr(feed, "_WORTH_COMPILING", 0)
    monkeypatch.setattr(feed, "_BATCH", 100)
    yield run
    assert set(threading.enumerate()) <= threads


@pytest.mark.parametrize(
    "question", [{}, {"backtest": True}, {"backtest": True, "prediction": 50, "gamma": 0.9}]
)
def test_results_and_reports_are_the_same_on_any_number_of_cores(on, question):
    def outcome(cores):
        stages = []
        tell = lambda stage: stages.append((threading.get_ident(), stage))  # noqa: E731
        result = on(cores, log_of(len(question)), progress=tell, **question)
        assert (threading.current_thread() in on.plays) == (cores == 1)
        by_policy = [
            (name, result.rewards[name].tolist(), flags.tolist())
            for name, flags in result.taken.items()
        ]
        return result.to_dict(), by_policy, sorted(stages)

    alone = outcome(1)
    assert [name for name, *_ in alone[1]] == list(compare.NAMED)
    assert outcome(2) == outcome(3) == outcome(8) == alone


@pytest.mark.parametrize("backtest", [False, True])
def test_the_pacers_compiled_side_by_side_decide_as_in_plain_python(on, monkeypatch, backtest):
    question = {"policies": ["pid", "clock_pid"], "backtest": backtest}
    compiled = on(2, log_of(0), **question)
    monkeypatch.setattr(feed, "_WORTH_COMPILING", np.inf)
    plain = on(2, log_of(0), **question)
    assert set(on.plays) == {threading.current_thread()}
    assert plain.to_dict() == compiled.to_dict()
    assert all(np.array_equal(plain.taken[name], compiled.taken[name]) for name in plain.taken)


def test_a_users_policies_are_played_in_turn_in_the_calling_thread(on):
    calls = []

    class Mine(ha.Policy):
        def __init__(self, name):
            self.name = name

        def wants(self, now, resources):
            calls.append((self.name, threading.get_ident()))
            return True

    log = log_of(0)
    on(4, log, policies={"a": Mine("a"), "pid": "pid", "fcfs": "fcfs", "b": Mine("b")})
    assert calls == sorted(calls)
    assert set(calls) == {("a", threading.get_ident()), ("b", threading.get_ident())}


def test_a_short_log_starts_no_thread(monkeypatch):
    monkeypatch.setattr(compare, "allowed_cores", lambda: 4)
    monkeypatch.setattr(feed, "_WORTH_COMPILING", 0)
    monkeypatch.setattr(crew, "Thread", None)
    assert ha.compare_policies(log_of(0), 30, policies="pid").rewards["pid"].all()


def test_without_a_thread_to_spare_all_is_played_in_the_calling_one(on, monkeypatch):
    def refuse(_):
        raise RuntimeError("can't start new thread")

    monkeypatch.setattr(threading.Thread, "start", refuse)
    log = log_of(0)
    assert on(4, log, policies="pid").to_dict() == on(1, log, policies="pid").to_dict()


def test_only_a_few_sets_of_gains_are_in_memory_or_running_at_once(on, monkeypatch):
    flags, held, running, before = [], [], [], threading.active_count()

    def replay(*arguments, taken, **options):
        flags.append(weakref.ref(taken))
        held.append(sum(flag() is not None for flag in flags))
        running.append(threading.active_count() - before)
        return feed.replay(*arguments, taken=taken, **options)

    monkeypatch.setattr(context, "replay", replay)
    on(3, log_of(0), policies="pid")
    assert len(held) == 30
    assert max(held) <= 5
    assert 1 <= max(running) <= 3


@pytest.mark.parametrize("cause", ["Ctrl-C", "the report", "a play"])
def test_whatever_ends_a_replay_reaches_the_caller_and_stops_every_play(on, monkeypatch, cause):
    numbers = count()

    def endless(state, requests, tell, **_):
        if next(numbers) == 1 and cause != "the report":
            if cause == "a play":
                raise MemoryError
            signal.raise_signal(signal.SIGINT)
        while True:
            tell("on and on")
            threading.Event().wait(0.001)

    def report(stage):
        if cause == "the report" and "on and on" in stage:
            raise MemoryError

    monkeypatch.setattr(context, "replay", endless)
    handler = signal.signal(signal.SIGINT, signal.default_int_handler)  # a shell may ignore it
    try:
        with pytest.raises(KeyboardInterrupt if cause == "Ctrl-C" else MemoryError):
            on(3, log_of(0), policies=["pid", "fcfs"], progress=report)
    finally:
        signal.signal(signal.SIGINT, handler)


@pytest.mark.parametrize("has_begun", [True, False])
def test_ctrl_c_while_a_thread_is_being_started_leaves_none_behind(monkeypatch, has_begun):
    class Interrupted(threading.Thread):
        def start(self):
            if has_begun:
                super().start()
            raise KeyboardInterrupt

    monkeypatch.setattr(crew, "Thread", Interrupted)
    threads = set(threading.enumerate())
    with pytest.raises(KeyboardInterrupt), crew.Crew(2) as players:
        players.start(lambda report: threading.Event().wait(0.2), print, apart=True)
    assert set(threading.enumerate()) <= threads


@pytest.mark.parametrize(
    ("affinity", "limit", "cores"),
    [(4, "", 4), (4, "1", 1), (4, "3,2", 3), (2, "16", 2), (4, "0", 1), (4, "x", 4), (64, "", 8)],
)
def test_the_cores_are_those_that_the_process_is_allowed(monkeypatch, affinity, limit, cores):
    monkeypatch.setattr(os, "sched_getaffinity", lambda _: set(range(affinity)), raising=False)
    monkeypatch.setenv("OMP_NUM_THREADS", limit)
    assert crew.allowed_cores() == cores
