"""A researcher's own rule, targets and requests, in the studies that take Figure 7's keys."""

import sys
import traceback
from pathlib import Path
from types import ModuleType

import numpy as np
import polars as pl
import pytest
from hypothesis import HealthCheck, example, given, settings
from hypothesis import strategies as st
from scipy.optimize import linprog, minimize
from spellings import HEAD, HONEST, LEAKY, MADE_AFRESH, RANDOM, SEEDED, coin, every_second, policy
from support import ROOT, config_with, settings_of

import horizon_alloc as ha
from horizon_alloc.online.own.chance import GLOBAL, state_of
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
    # A slow run would print its progress among the warnings.
    monkeypatch.setattr("horizon_alloc.paper.secretary.simulation.monotonic", lambda: 0)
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


def write(files):
    for name, source in files.items():
        Path(name).parent.mkdir(parents=True, exist_ok=True)
        Path(name).write_text(source)


def in_shards(shards, **changes):
    """Each shard has settings and modules of its own, as its job has."""
    given = ONE | changes
    parts = (range(index, 12, shards) for index in range(shards))
    sums = sum(fig7.sum_runs(settings_of(FIG7, **given), runs) for runs in parts)
    return pl.DataFrame(fig7.rows(settings_of(FIG7, **given), sums))


@pytest.mark.parametrize("name", HONEST | MADE_AFRESH)
def test_an_honest_policy_scores_what_it_does_by_hand(name, capsys):
    write({"it.py": (HONEST | MADE_AFRESH)[name] + "one = Mine()\ndef that(): return one"})
    right = [every_second(np.random.default_rng([1, run]).random(40), 10) for run in range(12)]
    for rule in ["Mine", "one", "that"] if name in HONEST else ["Mine"]:
        found = table(rule=f"it.py:{rule}")["reward"]
        assert found.to_list() == pytest.approx(np.mean(right, axis=0)[14:], rel=1e-9)
    assert not capsys.readouterr().err


@pytest.mark.parametrize("name", RANDOM)
def test_random_numbers_depend_on_the_seed_and_the_run_alone(name, capsys):
    same = "def same(rng, steps): return np.linspace(0, 1, steps) ** 2, 1"
    write({"it.py": RANDOM[name] + same})
    given, state = {"rule": "it.py:Mine", "requests": "it.py:same"}, state_of(GLOBAL[0])
    found = in_shards(1, **given)
    assert found.equals(in_shards(3, **given))
    assert not found.equals(in_shards(1, **given, seed=2))
    assert found["high"][-1] - found["low"][-1] > 0.01  # the runs differ
    assert not capsys.readouterr().err
    assert state_of(GLOBAL[0]) == state


LAZY = "import numpy as np\nSEEN, RNG = [], np.random.default_rng(0)\nnp.random.seed(0)"


@pytest.mark.parametrize("draw", ["h.RNG.random()", "np.random.rand()"])
def test_a_helper_that_is_imported_during_a_run_is_treated_as_any_other(draw):
    wants = "(self, now, resources):\n        from deep import lazy as h\n        return "
    write({"deep/lazy.py": LAZY, "it.py": policy(wants=f"{wants}{draw} < 0.5")})
    assert in_shards(1, rule="it.py:Mine").equals(in_shards(5, rule="it.py:Mine"))
    assert own_code.files_loaded()[str(Path("deep/lazy.py").resolve())] == LAZY.encode()
    own_code.forget()
    write({"it.py": policy(wants=f"{wants}h.SEEN.append(1) or len(h.SEEN) < 99")})
    with pytest.raises(ValueError, match=r"played twice.* keeps state in SEEN"):
        table(rule="it.py:Mine")


@pytest.mark.parametrize(
    ("key", "source"),
    [
        *(pytest.param("rule", source, id=name) for name, source in LEAKY.items()),
        ("rule", coin("next(C) % 7 / 7", before="C = itertools.count()")),
        ("rule", coin("random.SystemRandom().random()")),
        ("requests", f"{HEAD}N = []\ndef Mine(rng, n): N.append(1); return np.full(n, len(N)), 1"),
        ("sequence", f"{HEAD}C = itertools.count(9)\ndef Mine(*_): return [0.1 / next(C)] * 40"),
    ],
)
def test_what_would_depend_on_the_order_of_the_runs_is_refused(key, source):
    write({"it.py": source})
    with pytest.raises(ValueError, match=r"it\.py:Mine: the same run, played twice"):
        table(**{key: "it.py:Mine"})


def test_a_table_that_is_kept_for_the_first_series_is_refused_for_the_second():
    init = "(self, prediction): Mine.stop = getattr(Mine, 'stop', prediction)"
    write({"it.py": policy(__init__=init, wants="(self, now, _): return now.step > self.stop")})
    with pytest.raises(ValueError, match=r"keeps state in Mine\.stop"):
        table(rule="it.py:Mine", predictions=[20, 30])


def test_no_run_or_series_sees_what_another_did_to_its_arguments():
    init, wants = (
        "(self, levels): self.level = levels.pop()",
        "(self, now, _): return now.reward > self.level",
    )
    write({"it.py": policy(__init__=init, wants=wants)})
    found = table(rule="it.py:Mine", rule_arguments={"levels": [0.1, 0.6]}, gammas=[0, 0.5])
    assert found["reward"][-1] == pytest.approx(by_hand(0.6)[0].mean())


@pytest.mark.parametrize(
    ("source", "arguments", "warning"),
    [
        (coin("1", parameters=", gamma=0.9"), None, "gamma gets"),
        (coin("1", parameters=", gamma=0.9, rng=None"), {"gamma": 0.9}, None),
        (
            coin("1", parameters=", window") + "Mine = functools.partial(Mine, window=5)",
            None,
            "window",
        ),
        *((source, None, "same random numbers") for source in SEEDED.values()),
        (coin("np.random.rand()", "np.random.seed(0)"), None, "same random numbers"),
        (coin("1", "self.r = random.Random(0); self.level = self.r.random()"), None, None),
    ],
)
def test_what_may_not_be_meant_is_warned_of_once(source, arguments, warning, capsys):
    write({"it.py": source})
    table(rule="it.py:Mine", rule_arguments=arguments, gammas=[0, 0.5])
    said = capsys.readouterr().err.splitlines()
    assert [warning in line for line in said] == [True] * bool(warning)


ABOVE = "(self, now, resources): return now.reward > LEVEL"


@pytest.mark.parametrize(
    ("file", "line", "others"),
    [
        ("p/it.py", "from .level import LEVEL", ["p/__init__.py", "p/level.py"]),
        ("p/it.py", "from .level import LEVEL", ["p/level.py"]),
        ("p/it.py", "from level import LEVEL", ["p/__init__.py", "p/level.py"]),
        ("p/q/it.py", "from ..level import LEVEL", ["p/__init__.py", "p/level.py"]),
        (
            "p/q/it.py",
            "from p.level import LEVEL",
            ["p/__init__.py", "p/q/__init__.py", "p/level.py"],
        ),
        ("p/__init__.py", "from .level import LEVEL", ["p/level.py"]),
        ("code/it.py", "from . import LEVEL", ["code/__init__.py"]),
        ("a b/v1.2.py", "from lib.level import LEVEL", ["a b/lib/level.py"]),
        (
            "p/random.py",
            "import sys; sys.path.append('far'); from level import LEVEL",
            ["far/level.py"],
        ),
    ],
)
def test_a_file_imports_as_it_would_anywhere_else(file, line, others):
    write(dict.fromkeys(others, "LEVEL = 0.7") | {file: f"{line}\n{policy(wants=ABOVE)}"})
    before = list(sys.path), list(sys.meta_path)
    assert table(rule=f"{file}:Mine")["reward"][-1] == pytest.approx(by_hand(0.7)[0].mean())
    assert {*own_code.files_loaded()} == {str(Path(name).resolve()) for name in (file, *others)}
    assert (sys.path, sys.meta_path) == before
    assert not {"p", "level", "lib"} & sys.modules.keys()


def test_numba_may_cache_a_function():
    jitted = "import numba\n@numba.njit(cache=True)\ndef level(): return 0.7\nLEVEL = level()\n"
    write({"it.py": jitted + policy(wants=ABOVE)})
    for _ in range(2):
        assert table(rule="it.py:Mine")["reward"][-1] == pytest.approx(by_hand(0.7)[0].mean())
    assert list(Path().rglob("*.nbi"))


def test_an_error_keeps_its_whole_traceback():
    with pytest.raises(own_code.UserCodeError) as caught:
        table(rule="mine.py:Broken")
    assert "1 / (now.step - 3)" in "".join(traceback.format_exception(caught.value.__cause__))


CASES = {
    "the paper's": {},
    "a": {"rule": "a/it.py:Mine"},
    "b": {"rule": "b/it.py:Mine"},
    "a on b's requests": {"rule": "a/it.py:Mine", "requests": "b/it.py:made"},
    "coin": {"rule": "coin.py:Mine", "gammas": [0.5, 0.6], "horizons": [20, 40]},
    "other gamma": {"rule": "b/it.py:Mine", "gammas": [0.6]},
    "other prediction": {"predictions": [30]},
}


@settings(max_examples=3, suppress_health_check=[HealthCheck.function_scoped_fixture])
@given(st.lists(st.sampled_from(list(CASES)), min_size=3, max_size=5, unique=True))
@example(["a", "b", "a on b's requests", "other gamma", "coin", "other prediction"])
def test_a_case_gives_what_it_gives_alone(monkeypatch, names):
    source = "from level import LEVEL\n" + policy(wants=ABOVE)
    source += "def made(rng, steps): return rng.random(steps) + LEVEL, 1"
    write({"a/it.py": source, "b/it.py": source, "coin.py": RANDOM["generator in the module"]})
    write({"a/level.py": "LEVEL = 0.2", "b/level.py": "LEVEL = 0.7"})
    monkeypatch.setitem(sys.modules, "level", notebooks := ModuleType("level"))
    notebooks.__file__, notebooks.LEVEL = str(Path("level.py").resolve()), 0.9
    found, _ = sweep(cases={name: CASES[name] for name in names})
    assert sys.modules["level"] is notebooks
    place = ["prediction", "gamma", "horizon"]
    for name in names:
        alone, own = in_shards(2, **CASES[name]), found.filter(case=name)
        assert own.select(alone.columns).rows() == alone.rows()
        if name in ("a", "b"):
            assert own["reward"][-1] == pytest.approx(
                by_hand(0.2 if name == "a" else 0.7)[0].mean()
            )
    if "against" in found.columns:  # a lead is over the same series
        assert found["against"].is_null().equals(found["difference"].is_null())
        for row in found.drop_nulls("against").filter(horizon=40).iter_rows(named=True):
            (ratio,) = found.filter(case=row["against"], **{k: row[k] for k in place})["ratio"]
            assert row["difference"] == pytest.approx(row["ratio"] - ratio, abs=3e-8)


def test_only_series_of_the_same_gamma_are_compared_and_drawn_together():
    cases = {"a": {"gammas": [0, 0.3]}, "b": {"gammas": [0.3, 0.6], "step_size": 0.2}}
    found, settings = sweep(cases=cases | {"c": {"gammas": [0.5, 0.6]}})
    leads = found.filter(horizon=40).select("case", "gamma", "against").drop_nulls().rows()
    assert leads == [("b", 0.3, "a"), ("c", 0.6, "b")]
    titles = [ax.get_title().rpartition(" = ")[2] for ax in draw_sweep(found, settings).axes]
    assert titles == ["0", "0.3", "0.6", "0.5", "0.3", "0.6"]


def test_a_grid_has_the_leads_that_the_same_cases_have():
    grid, _ = sweep(vary={"seed": [1, 2], "step_size": [0.1, 0.3]})
    points = [{"seed": seed, "step_size": step} for seed in (1, 2) for step in (0.1, 0.3)]
    named, _ = sweep(cases={f"seed = {p['seed']}, step_size = {p['step_size']}": p for p in points})
    assert grid.drop("seed", "step_size").equals(named.drop("case"))
    assert grid["difference"].count() == len(grid) / 2
    assert grid.columns[-3:] == ["difference_high", "reward", "optimum"]


def test_a_built_in_choice_leaves_the_blocks_arguments_behind():
    block = {"rule": "mine.py:Threshold", "rule_arguments": {"level": 0.3}, **flat(share=0.5)}
    block |= {"requests": "mine.py:uniform", "requests_arguments": {"scale": 2}}
    cases = {
        rule: {"rule": rule, "sequence": "chain", "requests": None}
        for rule in ("entropy", "learned")
    }
    sweeps = {"s": {"study": FIG7, "cases": cases | {"own": {"rule": "mine.py:Other"}}}}
    *built_in, own = (
        config_with({FIG7: ONE | block, "sweeps": sweeps}).studies["sweep_s"].settings.points
    )
    assert own.settings.rule_arguments == {"level": 0.3}
    assert not [key for point in built_in for key in point.settings.plain() if "arguments" in key]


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


def test_targets_may_start_at_0():
    write({"it.py": "def late(*_): return [0] * 10 + [1 / 3] * 30"})
    totals = []
    for run in range(12):
        price, taken = 0.5, []
        for t, reward in enumerate(np.random.default_rng([1, run]).random(40)):
            taken += [reward] * (wanted := bool(reward > price))
            price = max(price - 0.1 * ((t >= 10) / 3 - wanted), 0)
        totals.append(sum(taken[:10]))
    assert table(sequence="it.py:late")["reward"][-1] == pytest.approx(np.mean(totals))


@pytest.mark.parametrize("study", ["extra_sequence_choice", "extra_curve_plan"])
def test_the_other_studies_take_horizons(study):
    more = {"prediction": 20} if "choice" in study else {}
    whole = table(study, **more).filter(pl.col("^(t|horizon)$").is_in([17, 31]))
    assert table(study, horizons=[17, 31], **more).drop_nulls("ratio").equals(whole)
    assert whole.columns[-2:] == ["reward", "optimum"]


def test_a_default_of_the_targets_function_that_is_replaced_is_warned_of():
    write({"it.py": "def late(budget, window, prediction, gamma=0.9): return [1 / 4] * 40"})
    with pytest.warns(UserWarning, match="gamma does not get its default"):
        table(sequence="it.py:late")


@pytest.mark.parametrize("word", ["no", "Off"])
def test_a_word_that_yaml_would_read_as_false_is_warned_of(word):
    write({"it.py": coin("1", parameters=", explore=None")})
    with pytest.warns(UserWarning, match="for False, write false"):
        table(rule="it.py:Mine", rule_arguments={"explore": word})
