import pytest
from hypothesis import given
from hypothesis import strategies as st
from support import windows

import horizon_alloc as ha


@pytest.mark.parametrize(
    ("window", "values"),
    [
        ((10, 100), [0.796662, 0.821902, 0.782635, 0.815538]),
        ((1000, 20000), [0.756159, 0.756376, 0.738024, 0.738325]),
    ],
)
def test_reference_values(window, values):
    found = [
        ha.lemma3_value(window, 0.5),
        ha.theorem2_bound(window, 0.5),
        ha.best_exponent(window, ha.lemma3_value)[1],
        ha.best_exponent(window)[1],
    ]
    assert found == pytest.approx(values, abs=5e-7)


@given(windows(500), st.floats(0.02, 0.98))
def test_bounds_are_ordered(window, r):
    exact = ha.lemma3_value(window, r)
    assert ha.plan(1, window).competitiveness <= exact <= ha.theorem2_bound(window, r)


@given(windows(200), st.floats(0.1, 0.9))
def test_knowing_the_hardest_distribution_does_not_help(window, r):
    # By Hoelder's inequality, the best actions earn the 1/(1-r) norm of the tail weights.
    chances = ha.hardest_horizon_distribution(window, r)
    weights = [p / T ** (1 - r) for T, p in enumerate(chances, start=window[0])]
    tails = [sum(weights[max(t - window[0], 0) :]) for t in range(1, window[1] + 1)]
    best = sum(tail ** (1 / (1 - r)) for tail in tails) ** (1 - r)
    assert chances.min() >= 0
    assert best == pytest.approx(ha.lemma3_value(window, r))


def test_domains():
    with pytest.raises(ValueError, match=r"e\^e"):
        ha.theorem2_asymptotic_bound(15)
    with pytest.raises(ValueError, match="strictly between"):
        ha.theorem2_bound((1, 2), 1)
    with pytest.raises(ValueError, match="at least 1"):
        ha.proxy_horizon_bound(0.5)
