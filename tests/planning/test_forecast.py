import numpy as np
import pytest
from hypothesis import given, settings
from support import c, fractions, seeds, windows

import horizon_alloc as ha
from horizon_alloc.planning.inputs import as_forecast, as_window
from horizon_alloc.planning.lp import solve_lp


@pytest.mark.parametrize(
    ("gamma", "value"), [(0, 0.68651145), (0.4, 0.65337474), (0.53, 0.59626822)]
)
def test_uniform_forecast_matches_reference(gamma, value):
    found = ha.plan(50, (10, 100), forecast=range(10, 101), gamma=gamma)
    assert found.consistency == pytest.approx(value, abs=1e-8)


@settings(max_examples=40)
@given(windows(45), seeds, fractions)
def test_matches_the_printed_lp(window, seed, strictness):
    rng = np.random.default_rng(seed)
    horizons = rng.integers(window[0], window[1] + 1, rng.integers(1, 20))
    weights = dict(zip(horizons, rng.lognormal(0, 2, len(horizons)), strict=True))
    gamma = strictness * ha.plan(1, window).competitiveness
    found = ha.plan([2, 9], window, forecast=weights, gamma=gamma)
    checked = as_window(window)
    printed = solve_lp([2, 9], checked, gamma, as_forecast(weights, checked), time_limit=60)
    mean = sum(w * c(found.targets, [2, 9], T) for T, w in weights.items()) / sum(weights.values())
    assert found.consistency == pytest.approx(mean, abs=1e-12)
    assert found.consistency == pytest.approx(printed.value, abs=1e-6)
    assert found.upper_bound >= printed.value - 1e-9
    assert float(ha.verify(found).upper_bound) == pytest.approx(found.upper_bound, abs=1e-10)


@pytest.mark.parametrize("window", [(400, 1600), (1000, 10**6), (10**9, 10**12), (1, 10**12)])
@pytest.mark.parametrize(("count", "strictness"), [(4, 0.0), (300, 0.7), (20_000, 1.0)])
def test_any_window_is_close_to_its_proven_bound(window, count, strictness):
    past = np.exp(np.random.default_rng(count).uniform(*np.log(window), count)).round()
    gamma = strictness * ha.plan(1, window).competitiveness
    found = ha.plan(1, window, forecast=past, gamma=gamma)
    assert 0 <= float(ha.verify(found).upper_bound) - found.consistency + 1e-12 <= 1e-3
    assert found.competitiveness >= gamma - 1e-9


def test_past_horizons_count_as_weights_and_one_horizon_is_a_prediction():
    def value(**belief):
        return ha.plan(1, (10, 100), gamma=0.4, **belief).consistency

    assert value(forecast=[20, 70, 20]) == pytest.approx(value(forecast={20: 2, 70: 1, 90: 0}))
    assert value(forecast=[55]) == pytest.approx(value(prediction=55), abs=1e-9)
    assert value(forecast=[20, 70], method="lp") == pytest.approx(value(forecast=[20, 70]))
