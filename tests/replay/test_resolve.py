"""The re-solving baseline, against its description."""

import dataclasses
import statistics
from fractions import Fraction
from itertools import pairwise

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from support import seeds

import horizon_alloc as ha

BUDGET = 24
clocks = st.sampled_from([None, 3, 10**6])  # how many times an episode's clock can show


def random_log(seed, ticks, sizes=None):
    """Amounts are small whole numbers, so many tie. Some are 0, and some never fit."""
    rng = np.random.default_rng(seed)
    sizes = [*rng.choice([0, 1, 9, 30, 70], 10).tolist(), 20] if sizes is None else sizes
    rewards, costs = rng.integers(0, 7, sum(sizes)), rng.choice([0, 1, 2, 3, 6, 99], sum(sizes))
    at = ticks and np.concatenate([np.sort(rng.integers(0, ticks, n)) / ticks for n in sizes])
    return ha.Log(rewards, costs, np.cumsum([0, *sizes]), [*map(str, range(len(sizes)))], at=at)


def taken(log, budget=BUDGET):
    question = {"policies": "resolve", "backtest": True, "window": (1, 99), "warm_up": 0}
    return ha.compare_policies(log, budget, **question).taken["resolve"].tolist()


def to_come(past, today, erratic):
    at, step, recent = today[-1][2], len(today), past[-7:]
    if at is None:
        return max(statistics.median([*map(len, past[-30:])] or [0]) - step, erratic * step)
    if not past:
        return step * (1 - at) / max(at, 0.01)
    signs = [np.sign(request[2] - at) for episode in recent for request in episode]
    before, same, after = (signs.count(sign) / len(recent) for sign in (-1, 0, 1))
    ties, prior = sum(r[2] == at for r in today[:-1]), 0.03 * (before + same + after) + 1
    busy = (sum(r[2] < at for r in today) + prior) / (before + prior)
    busy **= 0.4 + 0.6 * before / (before + same + after)
    return busy * after + max(busy * same - ties, erratic * ties)


def plainly(log):
    """Yield each decision. Nothing is sorted or searched, and ties are found exactly."""
    times = [None] * len(log.rewards) if log.at is None else log.at.tolist()
    rows = [
        (int(r), int(c), at) for r, c, at in zip(log.rewards, log.costs[:, 0], times, strict=True)
    ]
    past = []
    for episode in filter(None, (rows[a:b] for a, b in pairwise(log.starts))):
        sizes, left, due = [*map(len, past[-30:])], BUDGET, 0
        erratic = np.mean([abs(n / np.mean(sizes) - 1) for n in sizes]) / 2 if past else 0.5
        for step, (reward, cost, at) in enumerate(episode, start=1):
            if step >= due:
                old = [request for earlier in past[-7:] for request in earlier]
                sample = [(r, c, 0.03 if at is not None and t < at else 1) for r, c, t in old]
                if at is None or not past:
                    sample += [(r, c, 7) for r, c, _ in episode[:step]]
                fitting = [(r, c, w) for r, c, w in sample if r and 0 < c <= left]
                due = step + len(sample) // (24 * max(len(past[-7:]), 1))
            ahead = sum(w * c * (1 + np.sign(r * cost - reward * c)) / 2 for r, c, w in fitting)
            ahead *= (
                to_come(past, episode[:step], erratic) / sum(w for *_, w in sample) / (1 + erratic)
            )
            take = reward > 0 and cost <= left and ahead <= left - Fraction(cost, 2) + 1e-8
            left -= take * cost
            yield take
        past.append(episode)


@given(seeds, clocks)
@settings(max_examples=15)
def test_it_decides_as_its_description_says(seed, ticks):
    log = random_log(seed, ticks)
    assert taken(log) == list(plainly(log))


@given(seeds, clocks)
@settings(max_examples=15)
def test_later_rows_change_no_earlier_decision(seed, ticks):
    log = random_log(seed, ticks)
    cut = np.random.default_rng(seed).integers(1, len(log.rewards))
    starts = [*log.starts[log.starts < cut], cut]
    at = ticks and log.at[:cut]
    past = ha.Log(log.rewards[:cut], log.costs[:cut], starts, log.ids[: len(starts) - 1], at=at)
    assert taken(log)[:cut] == taken(past)


@given(seeds, clocks, st.sampled_from([1e-150, 0.1, 7e150]), st.sampled_from([2.0**-500, 3, 1e9]))
@settings(max_examples=15)
def test_units_change_no_decision(seed, ticks, money, size):
    """The costs' units are those in which sums stay exact, or the last request might not fit."""
    log = random_log(seed, ticks)
    other = dataclasses.replace(log, rewards=log.rewards * money, costs=log.costs * size)
    assert taken(other, BUDGET * size) == taken(log)


@pytest.mark.parametrize("ticks", [None, 3, 10**6])
def test_it_takes_just_enough_of_the_requests_that_tie(ticks):
    """The budget pays for the best tenth of the requests, and for half of the next kind.

    Taking all of that kind would earn 0.87 of the bound, and taking none of it 0.56.
    """
    log = random_log(0, ticks, [1000] * 8)
    rewards = np.random.default_rng(0).choice([5.0, 2.0, 1.0], 8000, p=[0.1, 0.4, 0.5])
    log = dataclasses.replace(log, rewards=rewards, costs=np.ones(8000))
    result = ha.compare_policies(log, 300, policies="resolve", backtest=True)
    assert result.summary()["resolve"]["worst"] > 0.97


def test_it_is_played_only_on_request_and_for_one_resource():
    log = random_log(0, None, [9, 20])
    assert "resolve" not in ha.compare_policies(log, BUDGET).rewards
    log = dataclasses.replace(log, costs=log.costs.repeat(2, axis=1))
    with pytest.raises(ValueError, match="re-solving is for one resource, and there are 2"):
        ha.compare_policies(log, [5, 5], policies=["fcfs", "resolve"], progress=pytest.fail)
