"""A researcher's own rule, targets and requests, in the studies that take Figure 7's keys."""

import sys
from pathlib import Path

import numpy as np
import polars as pl
import pytest
from scipy.optimize import linprog, minimize
from support import ROOT, config_with, settings_of

import horizon_alloc as ha
from horizon_alloc.paper import own_code
from horizon_alloc.paper.experiments import fig7_multisecretary as fig7
from horizon_alloc.paper.secretary import requests, rules
from horizon_alloc.paper.sweep_chart import draw_sweep
from horizon_alloc.pipeline.notebooks.destination import compute_table

FIG7 = "fig7_multisecretary"
SMALL = {"budget": 10, "window": [15, 40], "runs": 12, "step_size": 0.1}
ONE = SMALL | {"predictions": [20], "gammas": [0.5]}
MINE = """\
import numpy as np
import horizon_alloc as ha
from beside import LEVEL

class Threshold(ha.Policy):
    def __init__(self, level=LEVEL):
        self.level, self.seen = level, 0
    def wants(self, now, resources):
        self.seen += 1
        assert self.seen == now.step and now.at != now.at
        return now.reward > self.level

class Descent:
    def start(self, resources):
        return [0.5] * resources
    def update(self, prices, subgradient):
        return [max(p - 0.1 * g, 0) for p, g in zip(prices, subgradient)]

class Coin(ha.Policy):
    def __init__(self, rng, targets):
        self.rng, self.targets = rng, targets
    def wants(self, now, resources):
        return bool(self.rng.random() < self.targets[now.step - 1])

class Broken(ha.Policy):
    def wants(self, now, resources):
        return 1 / (now.step - 3) > 0

descent, threshold, number = Descent(), Threshold(), 3
def euclidean(): return ha.Euclidean(0.1, 0.5)
def chain(budget, window, prediction, gamma):
    return ha.plan(budget, window, prediction=prediction, gamma=gamma)
def flat(budget, window, prediction, gamma, share=1, steps=40):
    return np.full(steps, share * budget / steps)
def uniform(rng, steps, scale=1): return scale * rng.random(steps), 1
def lumpy(rng, steps, columns=1, chance=0.8):
    costs = 3 * rng.random((steps, columns)) * (rng.random((steps, columns)) < chance)
    return rng.lognormal(size=steps).cumsum(), costs
def apart(rng, steps, columns):
    rewards, costs = lumpy(rng, steps, columns)
    return rewards, costs * (rng.integers(columns, size=(steps, 1)) == np.arange(columns))
def given(rng, steps, answer): return eval(answer)
"""


@pytest.fixture(autouse=True)
def mine(tmp_path, monkeypatch):
    (tmp_path / "mine.py").write_text(MINE)
    (tmp_path / "beside.py").write_text("LEVEL = 0.6\n")
    monkeypatch.chdir(tmp_path)
    yield
    own_code.forget()


def table(name=FIG7, **changes):
    settings = settings_of(name, **(ONE if name == FIG7 else SMALL) | changes)
    return computed(name, settings)


def computed(name, settings):
    return compute_table(name, settings, Path, Path("table.csv"))


def sweep(**block):
    config = config_with({FIG7: ONE, "sweeps": {"s": {"study": FIG7} | block}})
    settings = config.studies["sweep_s"].settings
    return computed("sweep_s", settings), settings


def by_hand(level, budget=10, runs=12):
    """Each run's reward and optimum at the last horizon."""
    streams = [np.random.default_rng([1, run]).random(40) for run in range(runs)]
    return np.array([[r[r > level][:budget].sum(), np.sort(r)[-budget:].sum()] for r in streams]).T


@pytest.mark.parametrize("study", [FIG7, "extra_sequence_choice", "extra_curve_plan"])
@pytest.mark.parametrize("name", ["Descent", "descent", "euclidean"])
def test_the_papers_rule_gives_the_same_table_as_a_users_code(study, name):
    more = {"prediction": 20} if "choice" in study else {}
    assert table(study, rule=f"mine.py:{name}", **more).equals(table(study, **more))


@pytest.mark.parametrize(
    ("name", "arguments", "level"),
    [("Threshold", None, 0.6), ("threshold", None, 0.6), ("Threshold", {"level": "8e-1"}, 0.8)],
)
def test_a_policy_against_a_plain_loop(name, arguments, level):
    earned, best = by_hand(level)
    found = table(rule=f"mine.py:{name}", rule_arguments=arguments)
    assert found["ratio"][-1] == pytest.approx(earned.sum() / best.sum(), abs=1e-8)
    assert found.columns[-5:] == ["ratio", "low", "high", "reward", "optimum"]
    assert found.row(-1)[-2:] == pytest.approx([earned.mean(), best.mean()], rel=1e-9)


@pytest.mark.parametrize(
    "changes",
    [
        {},
        {"resources": 2, "rewards": {"distribution": "expon", "scale": 1e-9}, "rule": "adaptive"},
        {"resources": 2, "requests": "mine.py:lumpy", "requests_arguments": {"columns": 2}},
        {"rule": "mine.py:Coin"},
    ],
)
def test_chosen_horizons_are_those_rows_of_the_whole_table(changes):
    whole = table(**changes, runs=3).filter(pl.col("horizon").is_in([17, 31]))
    assert table(**changes, runs=3, horizons=[31, 17]).equals(whole)
    assert (whole["reward"] / whole["optimum"]).to_list() == pytest.approx(whole["ratio"], abs=1e-8)


def test_own_targets_and_requests_can_repeat_the_papers():
    assert table(sequence="mine.py:chain").equals(table(sequence="chain"))
    assert table(requests="mine.py:uniform").to_numpy() == pytest.approx(
        table().to_numpy(), abs=2e-8
    )


@pytest.mark.parametrize("scale", [1e-30, 1e30])
def test_the_units_of_own_requests_change_nothing(scale):
    def ratios(scale):
        given = {"requests": "mine.py:uniform", "requests_arguments": {"scale": scale}}
        return table(rule="adaptive", **given).to_numpy() / [1, 1, 1, 1, 1, 1, scale, scale]

    assert ratios(scale) == pytest.approx(ratios(1), abs=2e-8)


@pytest.mark.parametrize(("name", "columns"), [("lumpy", 1), ("lumpy", 3), ("apart", 3)])
def test_the_optimum_against_the_lp(name, columns):
    given = {"requests": f"mine.py:{name}", "requests_arguments": {"columns": columns}}
    settings = settings_of(FIG7, **ONE, resources=columns, **given)
    rewards, costs = drawn = requests.draw(settings, range(2))
    for (row, run), value in np.ndenumerate(requests.optimum(settings, drawn)):
        seen = slice(15 + row)
        lp = linprog(-rewards[seen, run], costs[seen, :, run].T, settings.budgets(), bounds=(0, 1))
        assert value == pytest.approx(-lp.fun, rel=1e-7)


@pytest.mark.parametrize("rule", ["mine.py:Coin", "learned"])
def test_shards_add_up_exactly(rule):
    settings = settings_of(FIG7, **ONE, rule=rule, requests="mine.py:lumpy")
    parts = sum(fig7.sum_runs(settings, range(index, 12, 5)) for index in range(5))
    assert np.array_equal(parts, fig7.sum_runs(settings, range(12)))


def answering(answer):
    return {"requests": "mine.py:given", "requests_arguments": {"answer": answer}}


def flat(**arguments):
    return {"sequence": "mine.py:flat", "sequence_arguments": arguments}


@pytest.mark.parametrize(
    ("changes", "message"),
    [
        ({"rule": "mine.py:Broken"}, r"mine\.py, line 27: ZeroDivisionError"),
        ({"rule": "mine.py:Missing"}, "mine.py:Missing: the file defines no Missing"),
        ({"rule": "mine.py:number"}, "mine.py:number: rule must be"),
        ({"rule": "mine.py:Threshold", "rule_arguments": {"x": 1}}, "mine.py:Threshold: .*'x'"),
        ({"rule": "mine.py"}, "rule: it should be 'euclidean', .* or FILE.py:NAME"),
        ({"rule": "learned", "rule_arguments": {"gamma": 0.99}}, "no algorithm can keep"),
        ({"rule_arguments": {"level": 1}}, "no rule_arguments"),
        ({"horizons": [20, 41]}, r"horizons: 41 is outside the window \[15, 40\]"),
        (flat(share=1.001), "overspends the budget 10"),
        (flat(share=-1), "mine.py:flat: targets"),
        (flat(steps=39), "each of 40 steps"),
        (answering("np.ones(steps)"), "must return a pair"),
        (answering("np.ones(steps - 1), 1"), r"rewards need the shape \(40,\)"),
        (answering("np.ones(steps), np.ones((steps, 2))"), "costs need the shape"),
        (answering("np.ones(steps) * np.nan, 1"), "mine.py:given: rewards"),
        (answering("np.ones(steps), -1"), "mine.py:given: costs"),
        (answering("['a'] * steps, 1"), "mine.py:given: rewards"),
        (answering("exit(0)"), r"mine\.py, line 42: SystemExit"),
        (answering("np.zeros(steps), 1"), "no run had a reward"),
    ],
)
def test_a_mistake_is_named(changes, message):
    with pytest.raises(ValueError, match=message):
        table(**changes)


def test_an_edit_beside_the_file_is_seen_and_its_error_is_located(tmp_path):
    before, path = table(rule="mine.py:Threshold"), list(sys.path)
    (tmp_path / "beside.py").write_text("LEVEL = 0.2\n")
    assert not table(rule="mine.py:Threshold").equals(before)
    assert sys.path == path
    (tmp_path / "beside.py").write_text("\nLEVEL = (\n")
    with pytest.raises(ValueError, match=r"beside\.py, line 2: SyntaxError"):
        table(rule="mine.py:Threshold")


def test_checking_a_config_runs_no_code(tmp_path):
    (tmp_path / "mine.py").write_text("open('ran', 'w')")
    settings = settings_of(FIG7, rule="mine.py:a", sequence="mine.py:b", requests="mine.py:c")
    assert "mine.py:b" in settings.describe()
    assert not (tmp_path / "ran").exists()


@pytest.mark.parametrize("gamma", [0, 0.3, 0.6])
def test_the_simple_sequence_has_the_gamma_that_it_can(gamma, capsys):
    (series,) = settings_of(FIG7, **ONE | {"sequence": "simple", "gammas": gamma}).series()
    most = 1 / (1 + np.log(40 / 15))
    alpha, t = min(gamma / most, 1), np.arange(1, 41)
    assert series.targets == pytest.approx(
        10 * (alpha * most / t.clip(15) + (1 - alpha) * (t <= 20) / 20)
    )
    assert ("warning" in capsys.readouterr().err) == (gamma > most)


@pytest.mark.parametrize("budget", [10, 6])
def test_the_lead_and_its_band_against_the_runs(budget):
    cases = {"a": {"rule": "mine.py:Threshold"}, "other seed": {"seed": 2}}
    cases["b"] = cases["a"] | {"rule_arguments": {"level": 0.4}, "budget": budget}
    found, _ = sweep(cases=cases)
    last = found.filter(horizon=40)
    assert last["against"].to_list() == [None, None, "a"]
    sides = by_hand(0.4, budget), by_hand(0.6)
    ratios = [earned.sum() / best.sum() for earned, best in sides]
    ours, theirs = ((x - r * y) / y.mean() for (x, y), r in zip(sides, ratios, strict=True))
    lead, half = ratios[0] - ratios[1], 1.959964 * np.std(ours - theirs, ddof=1) / 12**0.5
    band = last.select("difference_low", "difference", "difference_high").row(2)
    assert band == pytest.approx([lead - half, lead, lead + half], abs=1e-7)


@pytest.mark.parametrize("study", ["extra_sequence_choice", "extra_curve_plan"])
def test_cases_in_the_other_studies(study):
    cases = {"1": None, "01": {}, "mine": {"rule": "mine.py:Threshold"}}
    small = SMALL | ({"prediction": 20} if "choice" in study else {})
    small |= {"requests": "mine.py:lumpy", "sequences": ["simple", "mine.py:flat"]}
    config = config_with({study: small, "sweeps": {"s": {"study": study, "cases": cases}}})
    found = computed("sweep_s", settings := config.studies["sweep_s"].settings).drop_nulls("ratio")
    first, same, mine = found.partition_by("case")
    assert same["difference"].abs().max() == 0
    assert mine["difference"].to_numpy() == pytest.approx(mine["ratio"] - first["ratio"], abs=3e-8)
    assert len(draw_sweep(found, settings).legends[0].get_texts()) == 3


def test_a_sweeps_figure_has_bands_and_plain_labels():
    rewards = [{"distribution": "lognorm", "s": 1}, {"distribution": "expon"}]
    figure = draw_sweep(*sweep(vary={"rewards": rewards}))
    assert [t.get_text() for t in figure.legends[0].get_texts()] == ["lognorm(s = 1)", "expon"]
    assert len(figure.axes[0].collections) == 2


@pytest.mark.parametrize("block", [{}, {"vary": {"runs": 5}, "cases": {"a": {}}}])
def test_a_sweep_has_one_way_to_vary(block):
    with pytest.raises(ValueError, match="either vary or cases"):
        sweep(**block)


def test_algorithm_2_gives_the_same_targets_when_it_is_compiled(monkeypatch):
    (plain,) = (settings := settings_of(FIG7, **ONE)).series()
    monkeypatch.setattr("horizon_alloc.planning.inputs.MAX_GREEDY_HORIZON", 5)
    assert np.array_equal(settings.series()[0].targets, plain.targets)


@pytest.mark.parametrize("rule", ["euclidean", "entropy"])
@pytest.mark.parametrize("scale", [1e-3, 1, 1e3, 1e6])
def test_a_step_that_does_not_suit_is_warned_of_and_the_advice_does(rule, scale, capsys):
    given = {"rule": rule, "rewards": {"distribution": "lognorm", "s": 1, "scale": scale}}
    given |= {"step_size": 0.03 if rule == "euclidean" else 0.01}
    rules.warn_of_the_step(settings_of(FIG7, **given))
    said = capsys.readouterr().err
    assert bool(said) == (scale != 1)
    if said:
        step, _, price = said.split("try ")[1].split(",")[0].split()
        advised = given | {
            "step_size": step,
            "initial_price": price,
            "predictions": 400,
            "gammas": 0.6,
        }
        assert pl.DataFrame(fig7.rows(settings_of(FIG7, **advised)))["ratio"].min() > 0.6
        assert not capsys.readouterr().err


def test_the_fluid_baseline_solves_its_programme():
    file = ROOT / "examples/baselines.py"
    with own_code.using("baselines.py:Fluid", file) as fluid:
        rates = np.maximum(1 - fluid(5, (4, 12)).prices, 0)
    chances = np.array([np.mean(np.arange(4, 13) >= t) for t in range(1, 13)])
    best = minimize(
        lambda x: -chances @ (x - x * x / 2),
        np.zeros(12),
        bounds=[(0, 1)] * 12,
        constraints={"type": "ineq", "fun": lambda x: 5 - x.sum()},
        tol=1e-12,
    )
    assert rates == pytest.approx(best.x, abs=1e-5)


@pytest.mark.parametrize("name", ["Threshold", "Descent", None])
def test_simulate_decides_as_an_allocator_does(name, tmp_path):
    rng, plan = np.random.default_rng(0), ha.plan([4, 6], (10, 30))
    rewards, costs = rng.random((30, 3)), rng.random((30, 2, 3))
    with own_code.using(f"mine.py:{name or 'Coin'}", tmp_path / "mine.py") as make:
        rule = make() if name else ha.Learned([4, 6], (10, 30))
    totals = ha.simulate(plan, rule, rewards, costs, horizons=[7, 30])
    for run in range(3):
        allocator = ha.Allocator(plan, rule) if name else ha.Allocator(rule)
        earned = [
            r * allocator.offer(r, c) for r, c in zip(rewards[:, run], costs[..., run], strict=True)
        ]
        assert totals[:, run] == pytest.approx(np.cumsum(earned)[[6, 29]])
