"""The algebra of docs/proofs.md by SymPy, and its inequalities by interval arithmetic."""

import math

import numpy as np
import pytest
import sympy as sp
from hypothesis import given
from mpmath import iv
from scipy.optimize import linprog
from support import seeds

import horizon_alloc as ha
from horizon_alloc.planning.curves import best_possible, frontier

# In the page's letters: a1 and a2 are the chi_i, or a1 is a level; rho is p and sigma is s;
# s, p and m are X, Y and Lambda; and V is U.
a1, a2, q1, q2, rho, sigma, s, p = sp.symbols("a1 a2 q1 q2 rho sigma s p", positive=True)


def odds(x):
    return x / (1 - x)


V = (a1 + a2) * (1 - odds(a1) * odds(q1)) * (1 - odds(a2) * odds(q2))
STATIONARY = {q1: (1 - a1) ** 2 / (1 + a2), q2: (1 - a2) ** 2 / (1 + a1)}


def vanishes(expression):
    return sp.cancel(sp.together(expression)) == 0


def test_a_links_weight_and_its_largest_value():
    weight = ((1 - q1) / (1 - rho) - sigma * q1 / rho) * (a1 - rho)
    assert vanishes(
        weight - (1 - q1 + sigma * q1 - sigma * a1 * q1 / rho - (1 - a1) * (1 - q1) / (1 - rho))
    )
    root_a, root_not_a, root_q, root_not_q = sp.symbols("w x y z", positive=True)
    most = root_not_q**2 + root_q**2 - (root_a * root_q + root_not_a * root_not_q) ** 2
    h = (root_a * root_not_q - root_q * root_not_a) ** 2  # root_q carries sigma
    assert sp.expand(most - h).subs(root_not_a**2, 1 - root_a**2).expand() == 0


def test_two_links_factor():
    """V is (1 - gamma)/gamma at the gamma for which the chain weighs 1."""
    r1, r2 = sp.symbols("r1 r2", positive=True)
    s1, s2 = (1 - q1) / (1 - r1), (1 - q2) / (1 - r2)
    d1, d2 = s1 - q1 / r1, s2 - s1 * q2 / r2
    gamma = (1 + d1 * r1 + d2 * r2) / (1 + d1 + d2)
    assert vanishes((1 - gamma) / gamma - V.subs({a1: d1 * (1 - r1), a2: d2 * (1 - r2)}))


def test_each_step_from_the_bends_to_the_product():
    """Equation (7), and the lines around it, for a link after the stretch sigma."""
    bend = (1 - q1) / (1 - rho) - sigma * q1 / rho
    chi = bend * (1 - rho)
    z = odds(chi) * odds(q1)
    assert vanishes(odds(rho) - sigma * q1 / (1 - q1 - chi))
    assert vanishes(1 - z - (1 - q1 - chi) / ((1 - q1) * (1 - chi)))
    assert vanishes(odds(z) - chi * q1 / (1 - q1 - chi))
    assert vanishes(bend * rho - sigma * odds(z))
    assert vanishes((1 - q1) / (1 - rho) - 1 / (1 - z.subs(sigma, 1)))
    factors = [a1 + a2 + a - a**2 for a in (a1, a2)]
    assert vanishes(V.subs(STATIONARY) - (a1 + a2) ** 3 / sp.prod(factors))
    assert vanishes(V.subs(STATIONARY).subs(a2, a1) - 8 * a1 / (3 - a1) ** 2)


@given(seeds)
def test_lemma_e_against_every_height_ratio(seed):
    level, q, stretch = np.random.default_rng(seed).uniform([0.05, 0.05, 1], [0.95, 0.95, 3])
    ratios = np.linspace(0, 1, 20_001)[1:-1]
    bends = (1 - q) / (1 - ratios) - stretch * q / ratios
    weights, most = bends * (level - ratios), frontier.link(level, q, stretch)
    assert weights[bends >= 0].max(initial=0) == pytest.approx(most, abs=1e-6)
    if odds(level) < 0.9 * stretch * odds(q):  # a negative bend would break the lemma
        assert weights.max() > most == 0
    by_angles = math.sin(math.asin(level**0.5) - math.asin(q**0.5)) ** 2
    assert frontier.link(level, q) == pytest.approx(by_angles * (q <= level), abs=1e-12)


@given(seeds)
def test_the_proofs_chain_is_proper_and_weighs_what_the_curve_needs(seed):
    """Lemma B and Theorem D, for any levels, against an LP in the rewards and the shares."""
    rng, horizons = np.random.default_rng(seed), np.arange(3, 21)
    levels, x = rng.uniform(0.5, 1, len(horizons)), np.append(0, np.sort(rng.random(4)) / 3)
    y = np.append(0, np.cumsum(np.diff(x) * np.sort(rng.lognormal(0, 1, 4))[::-1]))

    def needed(x, y):
        slopes, earns = np.diff(y) / np.diff(x), np.arange(1, 21) <= horizons[:, None]
        wanted = levels * horizons * np.interp(1 / horizons, x, y)
        pieces = [(0, width) for width in np.diff(x)] * 20
        return linprog(np.ones(len(pieces)), -np.kron(earns, slopes), -wanted, bounds=pieces).fun

    heights, chain, last = np.interp(1 / horizons, x, y), [], 0.0
    while (demands := horizons * (levels * heights - last)).max() > 0:
        chain.append(demands.argmax())
        last = heights[chain[-1]]
    at, high, wanted = horizons[chain], heights[chain], levels[chain]
    q, ratios = at[1:] / at[:-1], high[:-1] / high[1:]
    stretches = np.append(1, (1 - q) / (1 - ratios))
    bends = stretches[1:] - stretches[:-1] * q / ratios
    weight = wanted[0] + bends @ (wanted[1:] - ratios)
    assert (bends >= -1e-9).all()
    assert (q < wanted[1:]).all()
    assert needed(x, y) <= weight + 1e-6
    assert weight <= needed(np.append(0, 1 / at), np.append(0, high)) + 1e-6


def test_the_stationary_points_of_two_links():
    z1, z2 = sp.symbols("z1 z2", positive=True)
    solved = sp.solve(
        [1 / (a1 + a2) - z / (1 - z) / (a * (1 - a)) for a, z in ((a1, z1), (a2, z2))], (z1, z2)
    )
    for alpha, q, z in ((a1, q1, z1), (a2, q2, z2)):
        assert vanishes(odds(alpha) * odds(STATIONARY[q]) - solved[z])
        assert vanishes(V.diff(alpha).subs(STATIONARY))
    total, product = a1 + a2, a1 * a2
    m = 1 + total + product
    assert vanishes(V.subs(STATIONARY) - total**3 / (2 * total**2 - total**3 + product * m))
    assert vanishes((q1 * q2).subs(STATIONARY) - (1 - total + product) ** 2 / m)
    assert vanishes(
        1 / (1 + V.subs(STATIONARY).subs(a2, a1)) - (3 - a1) ** 2 / (9 + 2 * a1 + a1**2)
    )
    alpha = (2 + q1 - sp.sqrt(q1**2 + 8 * q1)) / 2
    assert sp.expand((1 - alpha) ** 2 - q1 * (1 + alpha)) == 0


def test_the_case_in_which_one_link_is_as_hard():
    m = 1 + s + p
    v = s**3 / (2 * s**2 - s**3 + p * m)
    assert vanishes((1 - v) / (1 + v) - (1 - s + s * p * m / (2 * s**2 + p * m)))


def test_the_inequalities_of_the_two_cases_on_a_grid():
    first, second = np.meshgrid(*[np.linspace(0.001, 0.999, 300)] * 2)
    total, ratios = (
        first + second,
        [(1 - first) ** 2 / (1 + second), (1 - second) ** 2 / (1 + first)],
    )
    hardness = total * (1 - odds(first) * odds(ratios[0])) * (1 - odds(second) * odds(ratios[1]))
    q = np.sqrt(ratios[0] * ratios[1])
    one_link, two_equal = (1 - q) / (1 + q), total * (1 - odds(total / 2) * odds(q)) ** 2
    assert (hardness <= np.where(total <= 1, one_link, two_equal) + 1e-12).all()
    assert (hardness > one_link).any()


def test_the_rearrangement_below_64():
    n, nu, power = sp.symbols("n nu power", positive=True)  # power is nu^n
    omega = sp.sqrt(n) * nu
    lead = (1 + omega) ** 2 / (n + 1 + 2 * omega) - (1 + power) / 2
    slack = (1 - power) / (1 - nu**2) * (n + 1 + 2 * omega) - 2 * n
    assert sp.simplify(lead - slack * (1 - nu**2) / (2 * (n + 1 + 2 * omega))) == 0


def test_the_factor_e_stays_on_theorem_2s_own_requests():
    r = np.linspace(0.001, 0.999, 999)
    for log_k in (3, 30, 1e4, 1e100):
        least = ((1 + (1 - r) ** (1 / r) * log_k) ** -r).min()
        assert least >= 1 / (1 + log_k / (math.e * math.log(log_k)))
    limit = (1 + 0.3 ** (1 / 0.7) * math.log(20)) ** -0.7
    assert ha.lemma3_value((10**4, 2 * 10**5), 0.7) == pytest.approx(limit, abs=1e-5)


def test_the_crossover():
    q = (1 - a1) ** 2 / (1 + a1)
    gap = sp.numer(sp.cancel((1 + q) / 2 - (3 - a1) ** 2 / (9 + 2 * a1 + a1**2)))
    (root,) = [r for r in sp.real_roots(gap) if 0 < r < 1]
    assert float(1 / q.subs(a1, root) ** 2) == pytest.approx(86.0319986277)


def test_lemma_fs_identity_and_the_ratio_of_equal_links():
    u, v = sp.symbols("u v", positive=True)  # the roots of q (1 - q)
    total, product = q1 + q2, q1 * q2
    square = sp.expand((u + v) ** 2).xreplace({u**2: q1 * (1 - q1), v**2: q2 * (1 - q2)})
    assert sp.expand(square - (total - total**2 + 2 * product + 2 * u * v)) == 0
    assert sp.expand(q1 * (1 - q1) * q2 * (1 - q2) - product * (1 - total + product)) == 0
    n, z = sp.symbols("n z", positive=True)
    assert vanishes(odds((1 + z) ** 2 / (n + 1 + 2 * z)) - (1 + z) ** 2 / (n - z**2))


def equal_links(n, k):
    """gamma_n(k), written so that intervals stay narrow."""
    z = iv.sqrt(n * iv.exp(-iv.log(k) / n))
    return (1 + z) ** 2 / (n + 1 + 2 * z)


def two_links(k):
    q = 1 / iv.sqrt(k)
    alpha = (2 + q - iv.sqrt(q * q + 8 * q)) / 2
    return iv.mpf(min(((1 + q) / 2).b, ((3 - alpha) ** 2 / (9 + 2 * alpha + alpha**2)).b))


def longer_chains_are_harmless(low, high):
    """Every ratio here falls with k, so an interval's two ends settle it. Otherwise halve it."""
    gamma, k = two_links(iv.mpf(low)), iv.mpf(high)
    bounds = [equal_links(n, k * gamma if n < 3 else k) for n in range(1, 20)]
    if all(gamma.b <= bound.a for bound in [*bounds, 1 - iv.log(k) / 21]):
        return True
    middle = (low * high) ** 0.5
    halves = (low, middle), (middle, high)
    return high > 1.0001 * low and all(longer_chains_are_harmless(*half) for half in halves)


def test_longer_chains_are_harmless_as_far_as_we_say_and_the_check_can_fail():
    assert longer_chains_are_harmless(64, best_possible.EXACT_UP_TO)
    assert not longer_chains_are_harmless(9400, 9500)


def test_one_link_is_the_worst_at_64():
    k = iv.mpf(64)
    assert all(equal_links(n, k).a > 0.6 for n in range(3, 10))
    assert (1 - iv.log(k) / 11).a > 0.62
    assert sp.Rational(9, 16) == (1 + (z := sp.sqrt(sp.Rational(2, 8)))) ** 2 / (3 + 2 * z)


@pytest.mark.parametrize("k", [1, 2, 64, 70, 86, 87, 100, 1000, 9000])
def test_the_formula_is_the_ratio_of_the_curve_that_a_search_finds(k):
    searched = best_possible.ratio_limit(best_possible.hardest_curve(k))
    assert best_possible.ratio_bounds(k) == pytest.approx([searched] * 2, abs=1e-12)


@pytest.mark.parametrize(
    ("gamma", "limits"),
    [
        (0.2, [1, 0.999465, 0.984749]),
        (0.5, [0.9, 0.885695, 0.814270]),
        (0.658114, [0.781399, 0.765284, 0.675165]),
    ],
)
def test_the_frontier_against_separate_values(gamma, limits):
    found = [frontier.consistency_limit((10, 100), p, gamma) for p in (20, 55, 90)]
    assert found == pytest.approx(limits, abs=2e-6)


@given(seeds)
def test_no_sample_is_below_the_attainable_frontier(seed):
    rng = np.random.default_rng(seed)
    tau1, prediction, tau2 = sorted(rng.choice([10, *rng.integers(10, 3000, 3)], 3).tolist())
    gamma = best_possible.ratio_bounds(tau2 / tau1)[0] * (1 - rng.random() ** 3) * (1 - 1e-9)
    question = (tau1, tau2), prediction, gamma
    lower = frontier.attainable_consistency(*question)
    assert gamma <= lower <= frontier.consistency_limit(*question) + 1e-9
    x = np.unique(1 / np.array([tau1, prediction, tau2, *rng.integers(tau1, tau2 + 1, 2)]))
    widths = np.diff(x, prepend=0) * len(x)
    for _ in range(5):
        requests = widths * np.exp(-np.cumsum(2 * rng.random(len(x)) ** 2)), widths
        found = ha.plan(1, (tau1, tau2), requests=requests, prediction=prediction, gamma=gamma)
        assert found.upper_bound >= lower - 1e-9
