"""Plans for a sample and a prediction, against the dense LP and the checker."""

import dataclasses
import json
import subprocess
import sys

import numpy as np
import pytest
from hypothesis import given, settings
from support import ROOT, seeds

import horizon_alloc as ha
from horizon_alloc.paper.audit.oracles.curve_lp import best_ratio_by_lp, ratios_by_lp

SAMPLE = [5, 4, 3, 2, 1], [1, 2, 1, 3, 2]


def fitted(prediction=55, gamma=0.8):
    return ha.plan(50, (10, 100), requests=SAMPLE, prediction=prediction, gamma=gamma)


@pytest.mark.parametrize(
    ("gamma", "ratios"),
    [(0.7, [1, 1, 1]), (0.8, [0.948907, 0.990950, 1]), (0.85, [0.901874, 0.915441, 0.929787])],
)
def test_values_from_a_separate_lp(gamma, ratios):
    found = [fitted(prediction, gamma).curve_consistency for prediction in (20, 55, 90)]
    assert found == pytest.approx(ratios, abs=1e-6)


@given(seeds)
@settings(max_examples=120)
def test_against_the_dense_lp(seed):
    rng = np.random.default_rng(seed)
    shape, tau1 = (rng.integers(1, 7), rng.integers(1, 4)), int(rng.integers(1, 6))
    rewards, costs = 1 + 4 * rng.random(shape[0]), 3 * rng.random(shape)
    if seed % 2:  # ties and free requests
        rewards, costs = np.floor(rewards), np.floor(costs)
    window = tau1, tau1 + int(rng.integers(0, 14))
    budget = tau1 * rng.integers(1, 5, shape[1]) / 2
    prediction = int(rng.integers(window[0], window[1] + 1))
    most = ha.plan(budget, window, requests=(rewards, costs)).curve_ratio
    gamma = most * rng.choice([0, 1, rng.random(), 1 - rng.random() ** 4])
    found = ha.plan(budget, window, requests=(rewards, costs), prediction=prediction, gamma=gamma)
    # With several resources the curve is right to 1e-10, so the LP's own maximum can be lower.
    feasible = min(gamma, best_ratio_by_lp(rewards, costs, budget, window) * (1 - 1e-11))
    best = best_ratio_by_lp(rewards, costs, budget, window, prediction, feasible)
    ratios, checked = ratios_by_lp(rewards, costs, budget, window, found.targets), ha.verify(found)
    values = found.curve_consistency, found.upper_bound, float(checked.upper_bound)
    assert (*values, ratios[prediction - tau1]) == pytest.approx([best] * 4, abs=1e-8)
    assert ratios.min() >= gamma - 1e-9
    assert found.consistency == pytest.approx(
        ha.guarantee(found.targets, budget, window)[prediction - tau1]
    )


@given(seeds)
@settings(max_examples=150)
def test_any_size_and_units_carry_a_tight_certificate(seed):
    rng = np.random.default_rng(seed)
    tau1, prediction, tau2 = sorted(int(10 ** (12 * u)) for u in rng.random(3))
    rewards, costs = rng.lognormal(0, rng.uniform(0.01, 4), (2, int(10 ** rng.uniform(0, 4))))
    requests = rewards * 10.0 ** rng.integers(-30, 30), costs * (rng.random(len(costs)) < 0.95)
    question = {"budget": tau1 * rng.lognormal(), "window": (tau1, tau2), "requests": requests}
    gamma = ha.plan(**question).curve_ratio * rng.choice([0, rng.random(), 0.999, 1])
    found = ha.plan(**question, prediction=prediction, gamma=gamma)
    ha.verify(ha.Plan.from_dict(json.loads(json.dumps(found.to_dict()))))
    assert gamma - 1e-8 <= found.curve_consistency <= found.upper_bound
    assert len(found.segments) < 2 * len(costs) + 100_000


def test_an_unattainable_gamma_names_the_largest():
    with pytest.raises(ValueError, match=r"for these requests, .*0\.86299") as caught:
        fitted(gamma=0.9)
    assert "0.9" in str(caught.value)


@pytest.mark.parametrize(
    "lie",
    [
        {"curve_consistency": 0.995},
        {"upper_bound": 0.99},
        {"gamma": 0.81},
        {"gamma": 0.7},
        {"prediction": 54},
        {"consistency": 0.99},
        {"curve_ratio": 0.81},
        {"curve_consistency": None},
        {"curve": None},
    ],
)
def test_the_checker_refuses_a_false_claim(lie):
    with pytest.raises(ValueError, match="fails its check"):
        ha.verify(dataclasses.replace(fitted(), **lie))


def test_version_3_opens_whole():
    path = ROOT / "tests/data/plan_v3.json"
    assert ha.Plan.load(path).to_dict() == json.loads(path.read_text())
    assert ha.verify(ha.Plan.load(path)).curve_consistency == pytest.approx(0.990950, abs=1e-6)


def test_the_command(tmp_path):
    def command(words):
        call = [sys.executable, "-m", "horizon_alloc", *words.split()]
        return subprocess.check_output(call, cwd=tmp_path, text=True)

    (tmp_path / "s.csv").write_text("r,c\n5,1\n4,2\n3,1\n2,3\n1,2\n")
    said = command(
        "plan --window 10 100 --budget 50 --requests s.csv --reward r --cost c --prediction 55 "
        "--gamma 0.8 --out p.json --plot p.png"
    )
    assert "0.990950 if the horizon is 55" in said
    assert "ok: 0.99095" in command("verify p.json")
