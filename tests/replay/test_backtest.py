"""A backtest lets no policy see the future, and plays each as a live service would."""

import dataclasses
import statistics

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from support import seeds

import horizon_alloc as ha
from horizon_alloc.replay import planner
from horizon_alloc.replay.baselines.clock_pid import CLOCK_GAINS, ClockPid
from horizon_alloc.replay.baselines.pid import PID_GAINS, PidPacer
from horizon_alloc.replay.registry import NAMED


class OnTarget(ha.Policy):
    """A user's policy whose decisions depend on the plan that it is given."""

    def wants(self, now, resources):
        return all(resource.spent <= now.step * resource.target for resource in resources)


def log_of(sizes, seed=0, resources=1, clock=True):
    rng, rows = np.random.default_rng(seed), sum(sizes)
    return ha.Log(
        rewards=rng.lognormal(0, 1, rows),
        costs=rng.integers(1, 5, (rows, resources)),
        starts=np.cumsum([0, *sizes]),
        ids=[f"day {index}" for index in range(len(sizes))],
        at=np.concatenate([np.sort(rng.random(size) ** 2) for size in sizes]) if clock else None,
    )


def with_another_future(log, cut, future):
    """Keep the rows before `cut`. The episode in progress goes on with the first of `future`."""
    starts = [*log.starts[log.starts < cut], *(cut + future.starts[1:])]
    joined = {
        name: np.concatenate([getattr(log, name)[:cut], getattr(future, name)])
        for name in ("rewards", "costs", "at")
        if getattr(log, name) is not None
    }
    return ha.Log(starts=starts, ids=list(map(str, starts[1:])), **joined)


@pytest.mark.parametrize(
    ("resources", "clock", "question"),
    [
        (1, True, {}),
        (1, False, {"prediction": 20, "gamma": 0.6}),
        (2, True, {"window": (5, 90), "warm_up": 0}),
    ],
)
@given(seed=seeds)
@settings(max_examples=5)
def test_later_rows_change_no_earlier_decision(resources, clock, question, seed):
    rng = np.random.default_rng(seed)
    log = log_of(rng.integers(5, 40, 7), seed, resources, clock)
    future = log_of(rng.integers(1, 120, 4), seed + 1, resources, clock)
    future = dataclasses.replace(future, rewards=future.rewards * 30)
    question = {"warm_up": 1, "backtest": True, **question}
    question["policies"] = [*NAMED, OnTarget(), ha.Euclidean(0.1)]
    first = log.starts[question["warm_up"]]
    cut = rng.integers(first + 1, len(log.rewards))
    one, other = (
        ha.compare_policies(version, [15] * resources, **question).taken
        for version in (log, with_another_future(log, cut, future))
    )
    for policy in one:
        assert np.array_equal(one[policy][: cut - first], other[policy][: cut - first]), policy


def test_without_a_backtest_later_rows_do_change_earlier_decisions():
    """So the test above can fail."""
    log, future = log_of([30, 20, 40, 30]), log_of([90, 100, 5, 110, 80], 1)
    one, other = (
        ha.compare_policies(version, 15).taken
        for version in (log, with_another_future(log, 100, future))
    )
    changed = {policy for policy in one if (one[policy][:100] != other[policy][:100]).any()}
    assert changed >= set(NAMED) - {"fcfs", "learned"}


def live(log, rule, plans):
    """Return each episode's reward, from the public calls alone."""
    allocator, earned = None, []
    for index, plan in enumerate(plans):
        allocator = allocator.next_episode(plan) if allocator else ha.Allocator(plan, rule)
        for row in range(*log.starts[index : index + 2]):
            allocator.offer(log.rewards[row], log.costs[row], at=log.at[row])
        earned.append(allocator.reward)
    return np.array(earned)


class ToTheMedian(PidPacer):
    """The PID pacer, which keeps its own list of past horizons."""

    def __init__(self, first, *gains):
        super().__init__(first, *gains)
        self.past = []

    def start(self, now, resources):
        super().start(now, resources)
        if self.past:
            self.horizon = round(statistics.median(self.past[-30:]))
        self.past.append(0)

    def observe(self, now, resources):
        super().observe(now, resources)
        self.past[-1] += 1


def test_a_backtest_is_what_a_live_service_would_have_done():
    sizes = (np.random.default_rng(3).integers(3, 12, 40) + np.arange(40) // 4).tolist()
    log, budget = log_of(sizes, resources=2), [9, 11]
    result = ha.compare_policies(log, budget, backtest=True, policies=[*NAMED, OnTarget()])
    pasts = [sizes[:1], *(sizes[:index][-30:] for index in range(1, 40))]
    plans = [ha.plan(budget, (min(past), max(past))) for past in pasts]
    best = np.array([ha.hindsight_bound(*episode, budget) for episode in log.episodes()])

    def evenly(pick):
        return live(log, None, [ha.plan(budget, [round(pick(past))] * 2) for past in pasts])

    def leader(pacers):
        trials = [live(log, pacer, plans) for pacer in pacers]
        return [
            max(trials, key=lambda earned: (earned / best)[:index].sum().round(10))[index]
            for index in range(40)
        ]

    expected = {
        "robust": live(log, None, plans),
        "OnTarget": live(log, OnTarget(), plans),
        "even_shortest": evenly(min),
        "even_median": evenly(statistics.median),
        "even_longest": evenly(max),
        "pid": leader(ToTheMedian(sizes[0], *gains) for gains in PID_GAINS),
        "clock_pid": leader(ClockPid(*gains) for gains in CLOCK_GAINS),
    }
    for policy, earned in expected.items():
        assert result.rewards[policy].tolist() == list(earned[5:]), policy
    assert (result.ids, result.plan.window) == (log.ids[5:], plans[-1].window)
    assert result.hindsight == pytest.approx(best[5:])


@given(st.lists(st.integers(0, 6), min_size=1, max_size=12), st.booleans())
@settings(max_examples=25)
def test_any_short_log_gets_an_answer_whose_decisions_add_up(sizes, clock):
    log = log_of([*sizes, 2, 1], clock=clock)
    result = ha.compare_policies(log, 5, backtest=True)
    rewards = log.rewards[log.starts[result.warm_up] :]
    episodes = np.arange(len(result.ids)).repeat(result.horizons)
    assert len(result.ids) + result.warm_up == len(sizes) + 2
    for policy, taken in result.taken.items():
        earned = np.bincount(episodes, rewards * taken, len(result.ids))
        assert earned == pytest.approx(result.rewards[policy])


@pytest.mark.parametrize(
    ("episodes", "question", "unscored"),
    [
        (2, {}, 1),
        (7, {}, 3),
        (30, {}, 5),
        (30, {"warm_up": 29}, 29),
        (1, {"window": (1, 9)}, 0),
        (30, {"backtest": False}, 0),
        (30, {"backtest": False, "warm_up": 2}, 2),
    ],
)
def test_the_warm_up(episodes, question, unscored):
    log = log_of([4] * episodes)
    found = ha.compare_policies(log, 5, policies="fcfs", **{"backtest": True} | question).to_dict()
    assert (found["warm_up"], found["episodes"][0]["id"]) == (unscored, f"day {unscored}")


@pytest.mark.parametrize(
    ("sizes", "question", "message"),
    [
        ([4], {}, "no second episode"),
        ([0, 4], {}, "no second episode"),
        ([4, 4], {"warm_up": 0}, "at least 1 to learn a window"),
        ([4, 4], {"warm_up": 2}, "can be 1 to 1; not 2"),
        ([4, 4], {"warm_up": -1}, "not -1"),
        ([4, 4], {"warm_up": 0.5}, "whole number"),
        ([4, 4], {"backtest": "no"}, "True or False"),
        ([4, 4], {"prediction": 0}, "outside the window"),
        ([4, 4], {"window": (1, 99), "gamma": 0.9}, "gamma"),
    ],
)
def test_a_bad_question_is_refused_before_any_work(sizes, question, message):
    with pytest.raises(ValueError, match=message):
        ha.compare_policies(log_of(sizes), 5, progress=pytest.fail, **{"backtest": True} | question)


def test_a_moving_window_holds_the_prediction_and_gamma_yields_to_it():
    result = ha.compare_policies(
        log_of([10, 10, 10]), 5, policies="robust", backtest=True, prediction=100, gamma=0.9
    )
    assert (result.plan.window, result.plan.prediction) == ((10, 100), 100)
    assert "too wide for gamma = 0.9" in result.notes[-1]
    assert "at least 0.544" in result.notes[-1]


@pytest.mark.parametrize(("times", "notes"), [([1, 2, 3, 4], 0), ([1, 3, 2, 4], 1)])
def test_episodes_that_overlap_in_time_get_a_note(times, notes):
    log = dataclasses.replace(log_of([2, 2]), times=np.array(times, dtype=float))
    result = ha.compare_policies(log, 5, policies="fcfs", backtest=True)
    assert sum("requests that came later" in note for note in result.notes) == notes


def test_many_short_episodes_share_their_plans(monkeypatch):
    windows = []

    def counted(budget, window, **options):
        windows.append(window)
        return ha.plan(budget, window, **options)

    monkeypatch.setattr(planner, "plan", counted)
    sizes = np.random.default_rng(0).poisson(4, 3000) + 1
    result = ha.compare_policies(log_of(sizes), 5, policies="robust", backtest=True)
    assert len(result.ids) == 2995
    assert len(windows) <= len(set(windows)) + 1 < 40


def test_the_clock_pacer_learns_when_the_traffic_comes():
    """Nine tenths of the requests come in the first tenth of the day, whose volume is unknown."""
    rng = np.random.default_rng(0)
    sizes = rng.integers(200, 800, 15)
    at = [np.sort(rng.random(size) * np.where(rng.random(size) < 0.9, 0.1, 1)) for size in sizes]
    log = dataclasses.replace(log_of(sizes), at=np.concatenate(at))
    result = ha.compare_policies(log, 150, policies=["clock_pid", "pid"], backtest=True)
    spending = result.spending()
    assert spending.arrived[10] == pytest.approx(0.91, abs=0.04)
    assert spending.shares["clock_pid"][10] == pytest.approx(0.91, abs=0.07)
    assert result.summary()["clock_pid"]["mean"] > max(0.95, result.summary()["pid"]["mean"])


def test_with_no_clock_the_clock_pacer_is_the_plain_one():
    result = ha.compare_policies(log_of([9, 20, 14], clock=False), 9, policies=["clock_pid", "pid"])
    assert np.array_equal(result.taken["clock_pid"], result.taken["pid"])
    assert "no clock" in result.descriptions["clock_pid"]
