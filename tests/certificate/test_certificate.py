import ast
import dataclasses
from pathlib import Path

import numpy as np
import pytest
from hypothesis import given
from plans import KINDS, weakened
from support import ROOT, curve, seeds, windows

import horizon_alloc as ha
from horizon_alloc import certificate
from horizon_alloc.planning.segments import Segments

QUESTIONS = [{}, {"prediction": 55, "gamma": 0.4}, {"forecast": [20, 30, 80], "gamma": 0.4}]


def scaled(found, factor):
    return {"segments": Segments(found.segments.ends, found.segments.shares * factor)}


@pytest.mark.parametrize("question", QUESTIONS)
@pytest.mark.parametrize(
    ("forge", "message"),
    [
        (lambda p: scaled(p, 1 + 1e-9), "spend"),
        (lambda p: scaled(p, 1 - 1e-9), "guarantee falls"),
        (lambda p: {"competitiveness": p.competitiveness + 1e-9}, "guarantee falls"),
        (lambda p: {"upper_bound": p.upper_bound - 1e-6}, "bound proved"),
        (lambda p: {"gamma": 0.6}, "below gamma"),
        (lambda p: {"chain": (1, 55, 1000)}, "in the window"),
        (lambda p: {"chain": ()}, "in the window"),
        (lambda p: {"segments": Segments(p.segments.ends, p.segments.shares[::-1])}, "rise"),
    ],
)
def test_forgeries_are_caught(question, forge, message):
    honest = ha.plan(50, (10, 100), **question)
    ha.verify(honest)
    with pytest.raises(ValueError, match=message):
        ha.verify(dataclasses.replace(honest, **forge(honest)))


@pytest.mark.parametrize("question", QUESTIONS[1:])
def test_overstated_consistency_is_caught(question):
    honest = ha.plan(50, (10, 100), **question)
    with pytest.raises(ValueError, match="consistency"):
        ha.verify(dataclasses.replace(honest, consistency=honest.consistency + 1e-9))


@given(windows(400), seeds)
def test_both_minimisers_find_the_worst_horizon_of_any_falling_sequence(window, seed):
    rng = np.random.default_rng(seed)
    shares = rng.choice(rng.lognormal(0, 2, rng.integers(1, 7)), window[1])
    segments = Segments.of_targets(0.999 * shares / shares.sum())
    other = dataclasses.replace(ha.plan(1, window), segments=segments, competitiveness=0)
    worst = pytest.approx(curve(other.targets, 1, window).min(), abs=1e-13)
    assert ha.verify(other).competitiveness == worst
    assert segments.least_guarantee(*window) == worst


@pytest.mark.parametrize("window", [(30, 100), (60, 200), (10**9, 10**10), (10**7, 10**7 + 2)])
@pytest.mark.parametrize("nudge", [-1e-7, -1e-15, 0])
def test_honest_plans_pass_where_consistency_just_reaches_one(window, nudge):
    for prediction in (window[0], sum(window) // 2, window[1]):
        gamma = ha.even_pacing_ratio(window, prediction) + nudge
        checked = ha.verify(ha.plan(50, window, prediction=prediction, gamma=gamma))
        assert checked.upper_bound <= 1
        assert checked.consistency == pytest.approx(1, abs=1e-5)


@pytest.mark.parametrize("window", [(10**8 - 5, 10**8), (9 * 10**7, 10**8), (5, 573_577_404)])
def test_the_stated_best_gamma_gives_a_plan_that_passes(window):
    with pytest.raises(ValueError, match="best attainable") as error:
        ha.plan(1, window, gamma=1)
    gamma = float(str(error.value).split()[-1])
    found = ha.plan(1, window, prediction=window[1], gamma=gamma)
    assert ha.verify(found).competitiveness >= gamma - 1e-8


@pytest.mark.parametrize(("budget", "question"), KINDS)
def test_an_honest_plan_is_optimal_only_if_its_targets_are(budget, question):
    best = ha.plan(budget, (10, 100), **question)
    assert ha.verify(best).optimal
    assert ha.verify(weakened(best, 1)).optimal  # modest claims do not make it worse
    assert not ha.verify(weakened(best, 1 - 1e-5)).optimal
    empty = ha.verify(weakened(best, 0))
    assert (empty.gap, empty.optimal) == (float(empty.upper_bound), False)


def test_the_simple_sequence_is_as_far_from_optimal_as_the_formulas_say():
    shares = ha.simple_sequence(1, (10, 100))[:, 0]
    simple = {"segments": Segments.of_targets(shares), "competitiveness": 0.3, "method": "simple"}
    checked = ha.verify(dataclasses.replace(ha.plan(1, (10, 100)), **simple))
    assert checked.gap == pytest.approx(653 / 1200 - 1 / (1 + np.log(10)))


def test_a_loose_bound_proves_nothing():
    assert not ha.verify(
        dataclasses.replace(ha.plan(1, (10, 100)), chain=(10,), upper_bound=1.0)
    ).optimal


@pytest.mark.parametrize(("version", "fields"), [(1, 4), (2, 5), (3, 6)])
def test_a_released_plan_is_optimal_and_its_result_unpacks_as_before(version, fields):
    checked = ha.verify(ha.Plan.load(ROOT / f"tests/data/plan_v{version}.json"))
    assert (checked.optimal, len(checked)) == (True, fields)


def test_the_checker_imports_nothing_from_the_package():
    files = Path(certificate.__file__).parent.glob("*.py")
    nodes = [node for file in files for node in ast.walk(ast.parse(file.read_text()))]
    imports = [ast.unparse(node) for node in nodes if isinstance(node, ast.Import | ast.ImportFrom)]
    assert imports
    assert not any("horizon_alloc" in line or "from .." in line for line in imports)
