import dataclasses
import subprocess
import sys

import numpy as np
import pytest
from hypothesis import given, settings
from scipy.optimize import linprog
from support import ROOT, public_data, seeds

import horizon_alloc as ha
from horizon_alloc import Log


def random_log(seed, resources=2):
    rng = np.random.default_rng(seed)
    starts = np.cumsum([0, *rng.integers(1, 80, 5)])
    amounts = rng.lognormal(0, 1.5, (starts[-1], 1 + resources))
    amounts *= rng.random(amounts.shape) < 0.9
    return Log(amounts[:, 0].copy(), amounts[:, 1:].copy(), starts, list("abcde"))


@pytest.mark.parametrize(
    ("name", "columns", "budget", "mean", "worst"),
    [
        (
            "retail_invoices.csv",
            {"reward": "revenue_gbp", "cost": "units", "time": "time", "period": "week"},
            25_000,
            0.85,
            0.58,
        ),
        (
            "ipinyou_auctions.csv",
            {"reward": "pctr", "cost": "price", "episode": "episode"},
            12_000,
            0.75,
            0.65,
        ),
    ],
)
def test_the_defaults_reach_their_targets_on_public_data(name, columns, budget, mean, worst):
    ours = ha.compare_policies(ha.read_log(public_data(name), **columns), budget).summary()[
        "robust"
    ]
    assert ours["mean"] >= mean
    assert ours["worst"] >= worst


@given(seeds)
@settings(max_examples=15)
def test_no_policy_beats_hindsight_and_none_has_units(seed):
    log, units = random_log(seed), np.array([2.0**-20, 2.0**30])
    plain = ha.compare_policies(log, [9, 20])
    scaled = dataclasses.replace(log, rewards=log.rewards * 1e6, costs=log.costs * units)
    for policy, ratios in ha.compare_policies(scaled, units * [9, 20]).ratios().items():
        assert ratios == pytest.approx(plain.ratios()[policy])
        assert ratios.max() <= 1 + 1e-9


@given(seeds)
@settings(max_examples=15)
def test_robust_is_the_live_allocator_and_fcfs_takes_what_fits(seed):
    log = random_log(seed, 1)
    result = ha.compare_policies(log, 9, window=(5, 60), prediction=30, gamma=0.3)
    allocator = ha.Allocator(ha.plan(9, (5, 60), prediction=30, gamma=0.3))
    for episode, (rewards, costs) in enumerate(log.episodes()):
        ours = first_come = spent = 0
        for reward, (cost,) in zip(rewards, costs, strict=True):
            ours += reward * allocator.offer(reward, cost)
            if spent + cost <= 9:
                first_come, spent = first_come + reward, spent + cost
        assert result.rewards["robust"][episode] == ours
        assert result.rewards["fcfs"][episode] == first_come
        allocator = allocator.next_episode()


def test_every_pacer_does_well_when_the_horizon_is_known():
    rng = np.random.default_rng(0)
    log = Log(
        rng.random(20_000), np.ones((20_000, 1)), np.arange(0, 20_001, 2000), list("abcdefghij")
    )
    summary = ha.compare_policies(log, 400).summary()
    assert summary.pop("fcfs")["mean"] == pytest.approx(0.5 / 0.9, abs=0.02)
    assert min(ratios["mean"] for ratios in summary.values()) > 0.95


def test_an_episode_with_nothing_to_earn_has_ratio_one():
    log = Log(np.zeros(3), np.ones((3, 1)), np.array([0, 3]), ["idle"])
    assert ha.compare_policies(log, 1).summary()["robust"] == {"mean": 1, "worst": 1}


def test_the_example_log_comes_from_its_generator():
    made = subprocess.check_output([sys.executable, ROOT / "examples/make_synthetic_orders.py"])
    assert made == (ROOT / "examples/synthetic_orders.csv").read_bytes()


@pytest.mark.parametrize(
    ("call", "advice"),
    [
        (lambda: ha.verify("plan.json"), "Plan.load"),
        (lambda: ha.compare_policies("log.csv", 50), "read_log"),
        (lambda: ha.read_log("log.csv", reward="r", cost="c", dialect={"a": 1}), "Dialect"),
        (lambda: ha.Allocator(ha.plan(1, (1, 2))).decide((3, 2)), "offer"),
    ],
)
def test_a_wrong_kind_of_argument_gets_advice(call, advice):
    with pytest.raises(ValueError, match=advice):
        call()


def test_any_selection_of_policies_in_any_order():
    log = random_log(0)
    usual = ha.compare_policies(log, [9, 20])
    own = {
        "my rule": ha.Adaptive(),
        "my allocator": ha.Allocator(ha.plan([9, 20], usual.plan.window[1:] * 2)),
        "first": "fcfs",
    }
    chosen = ha.compare_policies(log, [9, 20], policies=own)
    assert list(chosen.rewards) == list(chosen.descriptions) == list(own)
    for label, name in zip(own, ["robust", "even_longest", "fcfs"], strict=True):
        assert np.array_equal(chosen.rewards[label], usual.rewards[name])
    assert not any("median" in note for note in chosen.notes)
    assert own["my allocator"].steps == 0
    mixed = ha.compare_policies(log, [9, 20], policies=["pid", ha.Entropy(0.1)])
    assert list(mixed.summary()) == ["pid", "Entropy"]


@pytest.mark.parametrize(
    ("policies", "message"),
    [
        ([], "at least one"),
        (["robust", "best"], "no policy 'best'; the names are robust, fcfs"),
        (["pid", "pid"], "two policies are called 'pid'"),
        ([ha.Adaptive(), ha.Adaptive(3)], "label: policy"),
        ({1: "pid"}, "must be text"),
        ({"mine": ha.Policy}, "policy 'mine': .*an instance of a Policy"),
        ([ha.Allocator(ha.plan(1, (1, 2)))], r"its budget is \[1.0\]"),
    ],
)
def test_a_bad_selection_is_refused_before_any_work(policies, message):
    with pytest.raises(ValueError, match=message):
        ha.compare_policies(random_log(0), [9, 20], policies=policies, progress=pytest.fail)


@pytest.mark.parametrize(
    ("change", "message"),
    [
        ({"costs": [1]}, "a row per request"),
        ({"rewards": [1, "x"]}, "rewards cannot be"),
        ({"rewards": [1, np.nan]}, "rewards must be finite"),
        ({"costs": [1, -1]}, "costs must be finite"),
        ({"starts": [0, 3]}, "rise from 0 to 2"),
        ({"starts": [0, 0.5, 2], "ids": "ab"}, "whole numbers"),
        ({"ids": ["a", "b"]}, "as many ids"),
        ({"times": ["2024-01-01", "NaT"]}, "times needs"),
        ({"at": [0, 2]}, "between 0 and 1"),
    ],
)
def test_a_log_built_wrongly_is_refused(change, message):
    parts = {"rewards": [1, 2], "costs": [1, 1], "starts": [0, 2], "ids": ["a"]}
    with pytest.raises(ValueError, match=message):
        ha.compare_policies(ha.Log(**parts | change), 1)


@given(seeds)
@settings(max_examples=4)
def test_many_short_episodes_get_each_its_own_lp_bound_and_show_progress(seed):
    rng, budget, stages = np.random.default_rng(seed), [3, 6, 20], []
    sizes = [*rng.integers(0, 15, 60), 250, 2100, 7]
    rewards = rng.integers(0, 9, sum(sizes)) * np.repeat(10 ** rng.uniform(-9, 9, 63), sizes)
    costs = rng.integers(0, 4, (sum(sizes), 3))
    log = Log(rewards, costs, np.cumsum([0, *sizes]), list(map(str, range(63))))
    result = ha.compare_policies(
        log, budget, policies="fcfs", window=(1, 9), progress=stages.append
    )
    for bound, (rewards, costs) in zip(result.hindsight, log.episodes(), strict=True):
        scale = rewards.max(initial=0)
        lp = -linprog(-rewards / scale, costs.T, budget, bounds=(0, 1)).fun * scale if scale else 0
        assert bound == pytest.approx(lp, rel=1e-8, abs=0)
    assert stages[0] == "the hindsight bound: 1 of 63 episodes"
    assert stages[-1] == f"fcfs: {sum(sizes):,} of {sum(sizes):,} requests"
