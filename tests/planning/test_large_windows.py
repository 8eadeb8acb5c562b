import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from support import fractions, windows

import horizon_alloc as ha
from horizon_alloc.planning import chain

wide = st.lists(st.floats(0, 12), min_size=2, max_size=2).map(
    lambda exponents: (int(10 ** min(exponents)), max(int(10 ** max(exponents)), 10**7 + 1))
)


@given(wide, fractions, fractions)
def test_plans_past_the_exact_limit_are_certified(window, place, strictness):
    robust = ha.plan(7, window)
    assert 0 <= robust.upper_bound - robust.competitiveness <= 1e-5
    assert robust.upper_bound >= ha.best_ratio(window[1] / window[0]) - 1e-12
    assert len(robust.segments) < 15_000
    prediction = min(round(window[0] * (window[1] / window[0]) ** place), window[1])
    gamma = strictness * robust.competitiveness
    guided = ha.plan(7, window, prediction=prediction, gamma=gamma)
    assert 0 <= guided.upper_bound - guided.consistency <= 1e-5
    assert guided.competitiveness >= gamma - 1e-9
    for found in (robust, guided):
        assert ha.verify(found).competitiveness == pytest.approx(found.competitiveness, abs=1e-13)
        assert found.cumulative(window[1]) <= 7


@settings(max_examples=20)
@given(windows(300_000))
def test_a_grid_plan_against_every_horizon_and_the_exact_plan(window):
    exact = ha.plan(1, window)
    with pytest.MonkeyPatch.context() as patch:
        patch.setattr(chain, "MAX_EXACT_HORIZON", 0)
        patch.setattr(chain, "_NARROW", 0)
        coarse = ha.plan(1, window)
    everywhere = ha.guarantee(coarse.targets, 1, window)
    assert coarse.competitiveness == pytest.approx(everywhere.min(), abs=1e-10)
    assert coarse.competitiveness - 1e-10 <= exact.competitiveness <= coarse.upper_bound


def test_exact_at_ten_million():
    found = ha.plan(1, (10**6, 10**7))
    assert found.upper_bound - found.competitiveness < 1e-9
    assert found.competitiveness == pytest.approx((1 + 2 / 10**0.5) / 3, abs=1e-9)


def test_steps_are_read_without_the_array():
    small, steps = ha.plan([5, 9], (10, 100)), np.arange(1, 101)
    assert np.array_equal(small.target(steps), small.targets)
    assert small.cumulative(steps) == pytest.approx(small.targets.cumsum(axis=0))
    assert small.guarantee(steps[9:]) == pytest.approx(
        ha.guarantee(small.targets, [5, 9], (10, 100))
    )
    assert not small.target(101).any()
    assert not small.cumulative(0).any()
    with pytest.raises(ValueError, match="from 1 up"):
        small.target(0)

    huge = ha.plan(1e6, (1e9, 4e9))
    assert huge.target(1e9) == pytest.approx(1e6 * 0.625 / 1e9)
    with pytest.raises(ValueError, match=r"too large.*target\(t\)"):
        _ = huge.targets


@given(windows(3000), fractions, fractions)
def test_closed_forms_bound_the_optimum_from_below(window, place, strictness):
    prediction = round(window[0] + place * (window[1] - window[0]))
    best = ha.best_ratio(window[1] / window[0])
    exact = ha.plan(1, window, prediction=prediction, gamma=strictness * best).consistency
    gaps = (
        ha.plan(1, window).competitiveness - best,
        exact - ha.best_consistency(window, prediction, strictness * best),
    )
    # Rounding a chain point moves it by at most 1/(2 tau1) of itself: a second-order loss.
    assert all(-1e-11 <= gap <= 1 / window[0] ** 2 for gap in gaps)


@given(st.floats(0, 27))
def test_best_ratio_is_the_least_term(log_k):
    terms = [(1 + n * np.exp(-log_k / n)) / (n + 1) for n in range(1, 200)]
    assert ha.best_ratio(np.exp(log_k)) == pytest.approx(min(terms))
