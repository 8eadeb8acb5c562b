"""Plans for a sample of requests, against LPs that know nothing of the closed form."""

import dataclasses
import json

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from support import ROOT, packing_problems, public_data, seeds, windows
from support import curve as guarantees

import horizon_alloc as ha
from horizon_alloc.cli import main
from horizon_alloc.paper.audit.oracles.curve_lp import best_ratio_by_lp, ratios_by_lp
from horizon_alloc.planning.curves.curve import Curve, sample_curve
from horizon_alloc.planning.result import Multipliers
from horizon_alloc.planning.segments import Segments

FIVE = [5, 4, 3, 2, 1], [1, 2, 1, 3, 2]


def sample(seed, resources, most=8):
    """Half are small whole numbers, which brings ties, free requests and worthless ones."""
    rng = np.random.default_rng(seed)
    count = rng.integers(1, most + 1)
    if rng.random() < 0.5:
        rewards, costs = rng.integers(0, 4, count), rng.integers(0, 3, (count, resources))
        rewards[0] += 1
    else:
        rewards, costs = rng.lognormal(0, 1, count), rng.lognormal(0, 1, (count, resources))
    return rewards * 1.0, costs * 1.0, rng.lognormal(1.5, 1, resources)


@settings(max_examples=60)
@given(windows(16), seeds, st.integers(1, 3))
def test_the_plan_agrees_with_a_dense_lp(window, seed, resources):
    rewards, costs, budget = sample(seed, resources)
    found = ha.plan(budget, window, requests=(rewards, costs))
    best = best_ratio_by_lp(rewards, costs, budget, window)
    assert found.curve_ratio == pytest.approx(best, abs=1e-8)
    assert found.upper_bound == pytest.approx(best, abs=1e-8)
    earned = ratios_by_lp(rewards, costs, budget, window, found.targets)
    assert earned.min() == pytest.approx(best, abs=1e-8)
    least = guarantees(found.targets, budget, window).min()
    assert found.competitiveness == pytest.approx(least, abs=1e-12)
    assert (found.targets.sum(axis=0) <= budget).all()
    assert found.targets.sum(axis=0) == pytest.approx(budget)


@given(windows(10**12) | windows(10**4), seeds, st.integers(1, 2), st.floats(0, 12))
def test_the_checker_confirms_any_plan_and_the_papers_does_no_better(window, seed, columns, scale):
    rewards, costs, budget = sample(seed, columns, most=60)
    found = ha.plan(budget * 10**scale, window, requests=(rewards, costs))
    checked = ha.verify(found)
    assert float(checked.upper_bound) - checked.curve_ratio < 2e-8  # the budget's margin
    assert found.curve_ratio <= checked.curve_ratio + 1e-12
    assert found.curve_ratio >= ha.best_ratio(window[1] / window[0]) - 2e-8
    if window[1] <= 10**4:
        robust = ha.plan(found.budget, window)
        on_curve = found.curve.least_ratio(robust.segments, window[0])
        assert robust.competitiveness - 1e-11 <= on_curve <= found.curve_ratio + 1e-11
        assert found.competitiveness <= robust.upper_bound


@given(seeds)
def test_rewards_of_very_different_sizes_are_planned_optimally(seed):
    rng = np.random.default_rng(seed)
    requests = 10 ** rng.uniform(-15, 15, 12), 10 ** rng.uniform(-3, 3, 12)
    checked = ha.verify(ha.plan(10 ** rng.uniform(0, 5), (10, 10**4), requests=requests))
    assert float(checked.upper_bound) - checked.curve_ratio < 1e-9


@pytest.mark.parametrize(
    ("requests", "window", "budget", "ratio"),
    [
        (([3, 1, 1, 1], 1), (10, 40), 10, 0.75),
        (FIVE, (10, 100), 50, 0.86299485),
        (([1, 1, 1], 1), (10, 100), 5, 1.0),  # all alike: spend at once
        (FIVE, (30, 30), 20, 1.0),  # a known horizon
    ],
)
def test_known_values(requests, window, budget, ratio):
    assert ha.plan(budget, window, requests=requests).curve_ratio == pytest.approx(ratio, abs=1e-8)


@pytest.mark.parametrize("r", [0.2, 0.5, 0.9])
def test_a_sample_of_the_power_curve_gives_lemma_3(r):
    x = np.append(0, np.geomspace(1e-16, 0.1, 400_000))
    found = ha.plan(1, (10, 100), requests=(np.diff(x**r), np.diff(x) * (len(x) - 1)))
    assert found.curve_ratio == pytest.approx(ha.lemma3_value((10, 100), r), abs=1e-8)


@pytest.mark.parametrize("costs", [[1, 2], [0, 0]])
@pytest.mark.parametrize("window", [(10, 100), (10**6, 10**12)])
def test_a_budget_with_room_to_spare_is_all_offered(costs, window):
    found = ha.plan(1000 * window[1], window, requests=([3, 1], costs))
    assert found.curve_ratio == pytest.approx(1)
    assert found.cumulative(window[1]) == pytest.approx(found.budget)
    assert found.competitiveness > 0.99 * ha.best_ratio(window[1] / window[0])
    assert ha.Allocator(found).offer(3, 1)


@settings(max_examples=20)
@given(seeds, st.floats(-16, 1), st.integers(1, 3000))
def test_a_large_sample_is_ranked_exactly_however_close_its_rates(seed, spread, kinds):
    rng = np.random.default_rng(seed)
    rewards = rng.lognormal(0, 9, kinds).take(rng.integers(kinds, size=2**14))
    rewards *= rng.lognormal(0, 10**spread, 2**14)
    rates, counts = np.unique(rewards, return_counts=True)
    found = sample_curve((rewards, 1), np.ones(1))
    assert np.array_equal(found.slopes, rates[::-1])
    assert np.array_equal(found.corners, counts[::-1].cumsum() / 2**14)


@settings(max_examples=20)
@given(seeds, st.floats(0.2, 3), st.integers(1, 70_000))
def test_the_least_guarantee_of_many_segments_is_the_least_of_all_horizons(seed, power, first):
    shares = np.sort(np.random.default_rng(seed).random(70_000) ** -power)[::-1].clip(max=10**power)
    segments = Segments(np.arange(1, 70_001), shares / shares.sum())
    least = segments.guarantee(np.arange(first, 70_001)).min()
    assert segments.least_guarantee(first, 70_000) == pytest.approx(least, abs=1e-14)


def test_order_units_and_repetition_do_not_matter():
    rewards, costs = map(np.array, FIVE)
    plain = ha.plan(50, (10, 100), requests=FIVE)
    other = ha.plan(
        5e-5, (10, 100), requests=(np.tile(rewards, 3)[::-1] * 1e9, np.tile(costs, 3)[::-1] * 1e-6)
    )
    assert other.targets == pytest.approx(plain.targets * 1e-6)


@pytest.mark.parametrize("kind", ["random", "whole", "proportional", "sparse"])
def test_a_large_sample_with_several_resources_has_the_lps_curve(kind):
    rng = np.random.default_rng(1)
    rewards, costs, budget = rng.random(1500), rng.random((1500, 4)), rng.uniform(1, 3, 4)
    if kind == "whole":
        rewards, costs = np.floor(9 * rewards), np.floor(4 * costs)
    elif kind == "proportional":
        rewards = costs.sum(axis=1)
    elif kind == "sparse":
        costs = rng.lognormal(0, 3, costs.shape) * (costs < 0.4)
    found = sample_curve((rewards, costs), budget)
    for x in found.corners[-1] * np.array([0.001, 0.03, 0.2, 0.6, 2]):
        solved = ha.hindsight_bound(rewards, costs, budget * x * 1500) / 1500
        assert found.value(x) == pytest.approx(solved, rel=1e-8)


def test_the_curve_gives_the_published_optima_of_the_packing_problems():
    lines = public_data("mknapcb1_lp.csv").read_text().splitlines()[1:]
    for (rewards, costs, budget), line in zip(packing_problems(), lines, strict=True):
        found = sample_curve((rewards, costs), budget).optimum(np.array([100]))
        assert found == pytest.approx(float(line.split(",")[-1]), rel=1e-8)


def test_algorithm_1_earns_the_curve_ratio_and_beats_the_papers_plan():
    rewards = np.random.default_rng(0).uniform(0.9, 1.1, (40_000, 20))
    fitted = ha.plan(2000, (4000, 40_000), requests=(np.linspace(0.9, 1.1, 1000), 1))
    horizons = np.array([4000, 10_000, 40_000])
    best = ha.hindsight_by_horizon(rewards, 2000)[horizons - 1].mean(axis=1)
    ours, papers = (
        (ha.simulate(p, ha.Euclidean(0.002, 1.0), rewards, horizons=horizons).mean(axis=1) / best)
        for p in (fitted, ha.plan(2000, (4000, 40_000)))
    )
    assert ours.min() == pytest.approx(fitted.curve_ratio, abs=0.01)
    assert ours.min() > 0.95 > 0.6 > papers.min()


def test_a_plan_saves_loads_and_verifies(tmp_path):
    made = ha.plan(50, (10, 100), requests=FIVE)
    made.save(tmp_path / "plan.json")
    loaded = ha.Plan.load(tmp_path / "plan.json")
    assert loaded.to_dict() == made.to_dict()
    assert ha.verify(loaded) == ha.verify(made)
    assert ha.plan(50, (10, 100)).to_dict()["version"] == 1  # which earlier releases can read


def test_version_2_plan_opens_whole():
    path = ROOT / "tests/data/plan_v2.json"
    loaded = ha.Plan.load(path)
    assert loaded.to_dict() == json.loads(path.read_bytes())
    assert ha.verify(loaded).curve_ratio == pytest.approx(0.86299485)


def weighted(price, weight):
    multipliers = Multipliers(price, np.array([10, 100]), np.full(2, weight))
    return {"multipliers": multipliers, "upper_bound": 0.0}


def without_first(multipliers):
    return multipliers._replace(horizons=multipliers.horizons[1:], weights=multipliers.weights[1:])


@pytest.mark.parametrize(
    ("forge", "message"),
    [
        (lambda p: {"curve_ratio": p.curve_ratio + 1e-8}, "on the curve falls"),
        (lambda p: {"upper_bound": p.upper_bound - 1e-8}, "bound proved"),
        (lambda p: {"competitiveness": p.competitiveness + 1e-9}, "guarantee falls"),
        (lambda p: {"multipliers": without_first(p.multipliers)}, "bound proved"),
        (lambda p: {"multipliers": p.multipliers._replace(price=-1.0)}, "negative"),
        (lambda p: {"curve": Curve(0, p.curve.corners, p.curve.slopes[::-1])}, "concave"),
        (lambda p: {"curve": Curve(0, p.curve.corners, p.curve.slopes**2)}, "on the curve falls"),
        (lambda p: weighted(0.0, 5e-324), "too small or too large"),
        (lambda p: weighted(1.0, 1e306), "too large"),
        (lambda p: {"segments": Segments(p.segments.ends, p.segments.shares * 0 + 4e306)}, "large"),
        (lambda p: {"curve": Curve(0, p.curve.corners, p.curve.slopes * 1e-322)}, "too small"),
        (lambda p: {"curve": None}, "no curve"),
        (lambda p: {"segments": Segments(p.segments.ends, p.segments.shares * 1.001)}, "spend"),
        (lambda p: {"segments": ha.plan(50, (10, 100)).segments}, "on the curve falls"),
    ],
)
def test_forgeries_are_caught(forge, message):
    honest = ha.plan(50, (10, 100), requests=FIVE)
    with pytest.raises(ValueError, match=message):
        ha.verify(dataclasses.replace(honest, **forge(honest)))


@given(windows(300), seeds)
def test_both_minimisers_find_the_worst_horizon_of_any_targets(window, seed):
    rewards, costs, budget = sample(seed, 1)
    found = ha.plan(10 * budget, window, requests=(rewards, costs))
    rng = np.random.default_rng(seed)
    shares = rng.choice(rng.lognormal(0, 2, 3), window[1])
    segments = Segments.of_targets(0.999 * shares / shares.sum())
    horizons = np.arange(window[0], window[1] + 1)
    earned = np.cumsum(found.curve.value(segments.expand(np.ones(1))[:, 0]))[horizons - 1]
    worst = pytest.approx((earned / found.curve.optimum(horizons)).min(), abs=1e-12)
    other = dataclasses.replace(found, segments=segments, competitiveness=0, curve_ratio=0)
    assert ha.verify(other).curve_ratio == worst
    assert found.curve.least_ratio(segments, window[0]) == worst


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        ({"prediction": 2000}, "prediction"),
        ({"forecast": [20]}, "cannot be combined with a forecast"),
        ({"gamma": 0}, "cannot be combined with a gamma"),
        ({"method": "lp"}, "planner of their own"),
        ({"requests": [1, 2, 3]}, "a pair"),
        ({"requests": ([], [])}, "one or more"),
        ({"requests": ([1, 2], [1])}, "a row for each of the 2 rewards"),
        ({"requests": ([1, 2], [[1, 1], [1, 1]])}, "each of the 1 budget"),
        ({"requests": ([1, np.nan], 1)}, r"rewards\[1\] is nan"),
        ({"requests": ([1, 2], [1, -1])}, r"costs\[1\] is -1"),
        ({"requests": (["a", "b"], 1)}, "numbers"),
        ({"requests": ([1, [2]], 1)}, "numbers"),
        ({"requests": ([0, 0], 1)}, "every reward is 0"),
        ({"requests": ([1, 1], [1, 1e-320])}, "check the units"),
    ],
)
def test_bad_questions_are_refused(arguments, message):
    with pytest.raises(ValueError, match=message):
        ha.plan(50, (10, 100), **{"requests": FIVE, **arguments})


@pytest.fixture
def command(tmp_path, monkeypatch, capsys):
    rows = "".join(f"{reward},{cost}\n" for reward, cost in zip(*FIVE, strict=True))
    (tmp_path / "five.csv").write_text("value,units\n" + rows)
    monkeypatch.chdir(tmp_path)

    def run(line):
        monkeypatch.setattr("sys.argv", ["horizon-alloc", *line.split()])
        with pytest.raises(SystemExit) as ended:
            main()
        return ended.value.code or capsys.readouterr().out

    return run


PLAN = "plan --window 10 100 --budget 50"
FITTED = f"{PLAN} --requests five.csv --reward value --cost units"


def test_the_command_shows_both_ratios_and_its_plan_verifies(command, tmp_path):
    out = command(f"{FITTED} --out plan.json --plot plan.png")
    assert "Curve ratio  0.862995" in out
    assert "Guarantee    0.216695" in out
    assert "0.544166 for any requests" in out
    assert (tmp_path / "plan.png").read_bytes().startswith(b"\x89PNG")
    assert "Curve ratio  ok: 0.862994846" in command("verify plan.json")
    (tmp_path / "more.csv").write_text("value,units\nNA,1\n90,1\n")
    both = json.loads(command(f"{FITTED} --requests more.csv --skip-invalid --json"))
    six = ha.plan(50, (10, 100), requests=([*FIVE[0], 90], [*FIVE[1], 1]))
    assert both["curve_ratio"] == six.curve_ratio
    assert json.loads(command(f"{FITTED} --json"))["curve_ratio"] == pytest.approx(0.86299485)


@pytest.mark.parametrize(
    ("line", "message"),
    [
        (f"{FITTED} --gamma 0.3", "cannot be combined with a gamma"),
        (f"{FITTED} --forecast five.csv", "cannot be combined with a forecast"),
        (f"{FITTED} --budget 3", "one --budget for each --cost"),
        (f"{FITTED} --out five.csv", "already uses that file"),
        (f"{PLAN} --requests five.csv --reward value", "needs --reward and --cost"),
        (f"{PLAN} --reward value --cost units", "give it to --requests"),
    ],
)
def test_the_command_refuses_what_it_cannot_honour(command, line, message):
    assert message in command(line)


@pytest.mark.parametrize("window", ["10 100", "7 7", "400 1600", "3 1e6", "1e7 4e7", "1e9 1e12"])
def test_the_printed_guarantee_can_be_typed_back_as_gamma(command, window):
    question = f"plan --window {window} --budget 50"
    printed = command(question + " --out plan.json").splitlines()[1].split()[1]
    verified = command("verify plan.json").splitlines()[1].split()[4]
    for gamma in (printed, verified):
        found = json.loads(command(f"{question} --gamma {gamma} --json"))
        assert found["competitiveness"] == pytest.approx(float(gamma), abs=1e-6)
