"""The bracket on the best ratio of any algorithm, and each step of the lower bound's proof."""

import math

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from support import seeds

import horizon_alloc as ha
from horizon_alloc.paper.audit.checks.curves import best_on_curve
from horizon_alloc.paper.audit.oracles.curve_lp import best_ratio_by_lp
from horizon_alloc.planning.curves.best_possible import attainable_ratio, hardest_curve, ratio_limit

spreads = st.floats(0.01, 6).map(lambda power: 10**power)


def h(q, gamma):
    return np.maximum(np.sqrt(gamma * (1 - q)) - np.sqrt(q * (1 - gamma)), 0) ** 2


def random_curve(k, seed):
    """Corners from 1/k to 1, with F(1/k) = 1/k."""
    rng = np.random.default_rng(seed)
    x = np.unique([1 / k, *k ** -rng.random(rng.integers(0, 12)), 1])
    slopes = np.sort(np.append(1, k ** -(rng.random(len(x) - 1) * rng.random())))[::-1]
    return x, np.cumsum(slopes * np.diff(x, prepend=0))


@given(st.floats(1, 64))
def test_the_bounds_meet_up_to_64(k):
    exact = pytest.approx((1 + k**-0.5) / 2, abs=1e-12)
    assert attainable_ratio(k) == exact
    assert ratio_limit(hardest_curve(k)) == exact


@given(st.floats(0, 12))
def test_the_bracket_lies_inside_the_papers(power):
    k = 10**power
    lower, upper = attainable_ratio(k), ratio_limit(hardest_curve(k))
    assert ha.best_ratio(k) - 1e-12 <= lower <= upper + 1e-12
    assert upper <= min(1.015 * lower, ha.best_exponent((10**9, round(10**9 * k)))[1] + 1e-9)


@pytest.mark.parametrize(("k", "ratio"), [(4, 0.75), (10, 0.658113883), (100, 6 / 11)])
def test_a_dense_lp_confirms_the_hardest_curve(k, ratio):
    x, y = np.array(hardest_curve(k)).T
    rewards, costs = np.diff(y, prepend=0), np.diff(x, prepend=0) * len(x)
    by_lp = best_ratio_by_lp(rewards, costs[:, None], np.ones(1), (1, k))
    assert by_lp == pytest.approx(ratio, abs=1e-8)
    assert ratio_limit(hardest_curve(k)) == pytest.approx(ratio, abs=1e-8)


@given(spreads, seeds)
def test_any_curve_lies_between_the_lower_bound_and_its_own_limit(k, seed):
    k = round(k * 10**6) / 10**6
    x, y = random_curve(k, seed)
    best = best_on_curve(x, y, (10**6, round(k * 10**6)))
    assert attainable_ratio(k) - 1e-9 <= best <= ratio_limit(list(zip(x, y, strict=True))) + 1e-6


@given(spreads, seeds, st.floats(0.2, 0.95))
def test_the_chords_of_the_proof_bound_the_spending(k, seed, gamma):
    x, y = random_curve(k, seed)
    horizons, optimum = np.append(0, 1 / x[::-1]), np.append(0, (y / x)[::-1])
    wanted = gamma * np.diff(optimum) / np.diff(horizons)
    spending = np.diff(horizons) @ np.interp(wanted, np.append(0, y), np.append(0, x))
    bound, corner = gamma, 0
    while (profit := (gamma * y - y[corner]) / x).max() > 0:
        bound += h(x[corner] / x[profit.argmax()], gamma)
        corner = profit.argmax()
    assert spending <= bound + 1e-9


@given(spreads, seeds)
def test_no_uneven_links_need_more_than_the_budget(k, seed):
    gamma, rng = attainable_ratio(k), np.random.default_rng(seed)
    for links in range(1, 7):
        q = k ** -rng.dirichlet(np.ones(links), 200)
        assert gamma + h(q, gamma).sum(axis=1).max() <= 1 + 1e-12


@pytest.mark.parametrize("k", [1e3, 1e12, 1e100, 1e300])
def test_the_bound_behind_the_rate(k):
    links = math.floor(math.log(k) / math.log(math.log(k)))
    assert ratio_limit(hardest_curve(k)) <= (k ** (-0.5 / links) + links**-0.5) ** 2
