import dataclasses
import subprocess
import sys

import numpy as np
import pytest
from hypothesis import given, settings
from support import ROOT, public_data, seeds

import horizon_alloc as ha
from horizon_alloc.reading.log import Log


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
