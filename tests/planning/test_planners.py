import itertools
import math
import re
from fractions import Fraction

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from support import budgets, c, curve, fractions, seeds, windows

import horizon_alloc as ha
from horizon_alloc.planning import greedy
from horizon_alloc.planning.inputs import Window
from horizon_alloc.planning.lp import solve_lp

METHODS = ["chain", "greedy", "lp"]

# From a separate implementation of the LPs as printed.
BEST_RATIOS = {
    (1, 1): 1,
    (1, 2): 3 / 4,
    (40, 60): 5 / 6,
    (25, 75): 2 / 3,
    (10, 90): 5 / 9,
    (10, 100): 653 / 1200,
    (3, 120): 0.43874269,
    (1, 100): 2 / 5,
}
FRONTIER = {
    20: [1, 1, 0.8, 0.7, 0.62],
    55: [1, 0.98181818, 0.78181818, 0.68181818, 0.64181818],
    90: [1, 0.91111111, 0.71111111, 0.61111111, 0.57111111],
}


@pytest.mark.parametrize("method", METHODS)
@pytest.mark.parametrize("window", BEST_RATIOS)
def test_best_ratio_matches_reference(window, method):
    found = ha.plan(50, window, method=method)
    assert found.competitiveness == pytest.approx(BEST_RATIOS[window], abs=1e-8)
    assert found.consistency is None


@pytest.mark.parametrize("method", ["chain", "greedy"])
@pytest.mark.parametrize("prediction", FRONTIER)
def test_frontier_matches_reference(prediction, method):
    for gamma, beta in zip([0, 0.2, 0.4, 0.5, 0.54], FRONTIER[prediction], strict=True):
        found = ha.plan(50, (10, 100), prediction=prediction, gamma=gamma, method=method)
        assert found.consistency == pytest.approx(beta, abs=1e-8)
        assert found.competitiveness >= gamma - 1e-12


@given(budgets, windows(24), fractions, fractions)
def test_planners_agree_and_tell_the_truth(budget, window, place, strictness):
    prediction = round(window[0] + place * (window[1] - window[0]))
    gamma = strictness * ha.plan(1, window).competitiveness
    for question in ({}, {"prediction": prediction, "gamma": gamma}):
        plans = [ha.plan(budget, window, method=method, **question) for method in METHODS]
        values = [p.consistency if question else p.competitiveness for p in plans]
        assert np.ptp([*values, plans[0].upper_bound]) <= 1e-8
        for p in plans:
            assert p.targets.shape == (window[1], len(budget))
            assert p.competitiveness == pytest.approx(
                curve(p.targets, budget, window).min(), abs=1e-13
            )
            if question:
                assert p.consistency == pytest.approx(c(p.targets, budget, prediction), abs=1e-13)
            ha.verify(p)


@given(budgets, windows(50_000), fractions)
def test_targets_fit_the_budget_however_they_are_summed(budget, window, strictness):
    robust = ha.plan(budget, window)
    gamma = strictness * robust.competitiveness
    for found in (robust, ha.plan(budget, window, prediction=window[1], gamma=gamma)):
        for column, amount in zip(found.targets.T, budget, strict=True):
            sums = math.fsum(column), column.sum(), column.cumsum()[-1], column[::-1].cumsum()[-1]
            assert max(sums) <= amount


@pytest.mark.parametrize("window", [(1, 9), (1, 12), (2, 14), (3, 11)])
def test_best_ratio_is_the_least_over_all_chains(window):
    horizons = range(window[0], window[1] + 1)
    chains = (ch for n in range(1, len(horizons) + 1) for ch in itertools.combinations(horizons, n))
    least = min((1 + sum(Fraction(*p) for p in itertools.pairwise(ch))) / len(ch) for ch in chains)
    assert ha.verify(ha.plan(1, window)).upper_bound == least


def test_lp_with_unequal_budgets_gives_the_single_resource_value():
    found = solve_lp([3.0, 50.0, 0.7], Window(5, 20), time_limit=60)
    assert found.value == pytest.approx(5 / 8, abs=1e-9)
    assert curve(found.targets, [3.0, 50.0, 0.7], (5, 20)).min() == pytest.approx(5 / 8, abs=1e-9)


@settings(max_examples=25)
@given(windows(15), fractions)
def test_algorithm2_equals_its_literal_form(window, gamma):
    literal = np.zeros(window[1])
    for horizon in range(window[1], window[0] - 1, -1):
        for t in range(horizon):
            literal[t] += max(min(7 / horizon - literal[t], gamma * 7 - literal[:horizon].sum()), 0)
    assert greedy.algorithm2([7.0], Window(*window), gamma).columns[0] == pytest.approx(literal)


@given(windows(60), seeds)
def test_guarantee_of_any_sequence(window, seed):
    rng = np.random.default_rng(seed)
    rows = rng.integers(1, 70)
    targets = rng.lognormal(-3, 2, (rows, 2)) * (rng.random((rows, 1)) < 0.8)
    assert ha.guarantee(targets, [1, 3], window) == pytest.approx(curve(targets, [1, 3], window))


def test_gamma_zero_paces_evenly_to_the_prediction():
    targets = ha.plan(50, (10, 100), prediction=55).targets[:, 0]
    assert targets[:55] == pytest.approx(50 / 55)
    assert not targets[55:].any()


def test_default_plan_has_spent_at_least_as_much_as_the_others_by_every_horizon():
    ours = ha.plan(50, (10, 100)).targets.cumsum()[9:]
    for method in ("greedy", "lp"):
        assert (ours >= ha.plan(50, (10, 100), method=method).targets.cumsum()[9:] - 1e-6).all()


@pytest.mark.parametrize("method", METHODS)
@pytest.mark.parametrize("prediction", [None, 10])
def test_unattainable_gamma_states_one_that_works(method, prediction):
    with pytest.raises(ValueError, match=r"best attainable gamma is 0\.54416") as error:
        ha.plan(50, (10, 100), prediction=prediction, gamma=0.545, method=method)
    stated = float(re.search(r"is ([\d.]+)$", str(error.value))[1])
    assert ha.plan(50, (10, 100), prediction=prediction, gamma=stated).competitiveness >= stated


@pytest.mark.parametrize("limit", [1e-6, 0.01, 0.05, 0.3])
def test_lp_time_limit(limit):
    with pytest.raises(TimeoutError, match="time limit"):
        ha.plan(1, (100, 300), method="lp", time_limit=limit)


@pytest.mark.parametrize(
    ("change", "message"),
    [
        ({"window": (100, 10)}, "reversed"),
        ({"window": (0, 10)}, "start at 1"),
        ({"window": (1.5, 10)}, "whole number"),
        ({"window": 10}, "pair"),
        ({"window": (1, 10**12 + 1)}, "limit"),
        ({"budget": 0}, "budget must be positive"),
        ({"budget": [1, math.nan]}, "budget must be a finite"),
        ({"budget": []}, "at least one"),
        ({"budget": "50"}, "budget must be a finite"),
        ({"prediction": 9}, "outside the window"),
        ({"gamma": -0.1}, "between 0 and 1"),
        ({"method": "simplex"}, "chain, greedy, lp"),
        ({"method": "lp", "window": (10, 10**6)}, "past the limit"),
        ({"method": "greedy", "window": (10, 10**6)}, "limit"),
        ({"forecast": []}, "at least one horizon"),
        ({"forecast": {20: -1}}, "negative"),
        ({"forecast": [101]}, "outside the window"),
        ({"forecast": [20], "prediction": 20}, "not both"),
        ({"forecast": [20], "method": "greedy"}, "no forecast"),
    ],
)
def test_bad_input_names_its_cause(change, message):
    with pytest.raises(ValueError, match=message):
        ha.plan(**{"budget": 50, "window": (10, 100)} | change)


@given(st.integers(1, 60), st.integers(0, 200), fractions, fractions)
def test_simple_sequences_keep_their_promises(tau1, extra, place, alpha):
    window, prediction = (tau1, tau1 + extra), tau1 + round(place * extra)
    level = 1 / (1 + math.log(window[1] / tau1))
    assert curve(ha.simple_sequence([2, 5], window), [2, 5], window).min() == pytest.approx(level)
    mixed = ha.simple_prediction_sequence(3, window, prediction, alpha)
    assert mixed.sum() <= 3 + 1e-12
    assert curve(mixed, 3, window).min() >= alpha * level - 1e-12
    assert c(mixed, 3, prediction) >= 1 - alpha + alpha * level - 1e-12
