import itertools

import numpy as np
import polars as pl
import pytest
from scipy import stats
from scipy.optimize import linprog
from support import settings_of

import horizon_alloc as ha
from horizon_alloc.paper.experiments import extra_sequence_choice, fig8_runtime, fig8_work
from horizon_alloc.paper.experiments import fig7_multisecretary as fig7
from horizon_alloc.paper.sequences import optimal_sequence
from horizon_alloc.paper.tables import read_table, write_table
from horizon_alloc.plotting.style import line

SMALL = {"budget": 20, "window": [20, 60], "predictions": [30], "gammas": [0.5], "runs": 50}

# From a separate implementation, with Algorithm 2's sequence and 2,000 runs;
# at T = 400, 800, 1200 and 1600.
FIGURE_7 = {
    (400, 0): [0.994, 0.652, 0.566, 0.531],
    (400, 0.6): [0.832, 0.790, 0.816, 0.766],
    (1000, 0): [0.746, 0.869, 0.943, 0.885],
    (1600, 0): [0.545, 0.622, 0.805, 0.991],
}


def secretary(**changes):
    return settings_of("fig7_multisecretary", **changes)


def test_figure7_matches_reference():
    table = pl.DataFrame(fig7.rows(secretary(runs=2000, gammas=[0, 0.6], sequence="greedy")))
    for (prediction, gamma), ratios in FIGURE_7.items():
        curve = table.filter(pl.col("horizon") % 400 == 0, prediction=prediction, gamma=gamma)
        assert curve["ratio"].to_list() == pytest.approx(ratios, abs=0.002)


RULES = {"euclidean": ha.Euclidean(0.03, 0.5), "entropy": ha.Entropy(0.03, 0.5)}


@pytest.mark.parametrize(
    ("rewards", "rule", "resources"),
    [
        ({"distribution": "uniform"}, "euclidean", 1),
        ({"distribution": "uniform", "scale": 5000}, "euclidean", 1),
        ({"distribution": "lognorm", "s": 3}, "entropy", 1),
        ({"distribution": "norm", "loc": -1}, "euclidean", 3),
        ({"distribution": "poisson", "mu": 2}, "adaptive", 1),
        ({"distribution": "expon", "scale": 1e-9}, "adaptive", 3),
    ],
)
def test_figure7_against_the_live_allocator_and_plain_numpy(rewards, rule, resources):
    settings = secretary(**SMALL, rewards=rewards, rule=rule, resources=resources)
    arguments = dict(rewards)
    frozen = getattr(stats, arguments.pop("distribution"))(**arguments)
    budgets = np.array([20] if resources == 1 else [7, 7, 6])
    targets = np.outer(optimal_sequence(settings.sequence, 20, (20, 60), 30, 0.5), budgets / 20)
    earned, best = np.zeros(50), np.zeros(50)
    for run in range(50):
        stream = np.random.default_rng([settings.seed, run])
        values = frozen.ppf(stream.random(60)).clip(0)
        uses = stream.integers(resources, size=60)
        allocator = ha.Allocator(targets, RULES.get(rule), budget=budgets)
        for value, resource in zip(values, uses, strict=True):
            allocator.offer(value, np.eye(resources)[resource])
        earned[run] = allocator.reward
        best[run] = sum(np.sort(values[uses == j])[-b:].sum() for j, b in enumerate(budgets))
    ratio = earned.mean() / best.mean()
    half = 1.959964 * (earned - ratio * best).std(ddof=1) / best.mean() / 50**0.5
    last = list(fig7.rows(settings))[-1]
    assert [last["low"], last["ratio"], last["high"]] == pytest.approx(
        [ratio - half, ratio, ratio + half], abs=1e-7
    )


@pytest.mark.parametrize("rule", ["euclidean", "entropy", "adaptive"])
@pytest.mark.parametrize("unit", [1e-6, 3000, 1e9])
@pytest.mark.parametrize("rewards", [{"distribution": "uniform"}, {"distribution": "expon"}])
def test_a_change_of_units_changes_no_ratio_or_band(rule, unit, rewards):
    def table(unit):
        step = 0.03 * unit if rule == "euclidean" else 0.03  # entropy's step has no unit of reward
        prices = {"step_size": step, "initial_price": 0.5 * unit, "rule": rule}
        settings = secretary(**SMALL, **prices, rewards=rewards | {"scale": unit})
        return pl.DataFrame(fig7.rows(settings)).select("ratio", "low", "high").to_numpy()

    assert table(unit) == pytest.approx(table(1), abs=3e-8)


def test_rewards_that_never_came_give_no_table():
    rare = {"distribution": "bernoulli", "p": 1e-9}
    with pytest.raises(ValueError, match="no run had a reward by T = 20"):
        list(fig7.rows(secretary(**SMALL, rewards=rare)))


def test_the_choice_of_sequence_is_figure7_under_each_planner():
    table = pl.DataFrame(
        extra_sequence_choice.rows(settings_of("extra_sequence_choice")), infer_schema_length=None
    )
    assert table.filter(t=400)["ratio"].to_list() == pytest.approx([0.83, 0.95], abs=0.005)
    for planner in ("greedy", "chain"):
        alone = fig7.rows(secretary(sequence=planner, predictions=[400], gammas=[0.6]))
        drawn = table.filter(sequence=planner)["ratio"].drop_nulls()
        assert drawn.to_list() == [row["ratio"] for row in alone]


@pytest.mark.parametrize("count", [2, 7, 60])
def test_splitting_the_runs_changes_no_bit(count):
    settings = secretary(**SMALL)
    parts = sum(fig7.sum_runs(settings, range(index, 50, count)) for index in range(count))
    assert np.array_equal(parts, fig7.sum_runs(settings, range(50)))


def test_each_planner_gives_its_own_optimal_sequence():
    sequences = [optimal_sequence(name, 20, (20, 60)) for name in ("greedy", "chain", "lp")]
    for targets in sequences:
        assert ha.guarantee(targets, 20, (20, 60)).min() == pytest.approx(2 / 3)
    assert abs(sequences[0] - sequences[1]).max() > 0.1


def test_an_lp_time_out_is_a_row_of_figure8_and_no_larger_lp_is_tried():
    changes = {"sizes": [30, 31], "time_limit": 0.001, "repeats": 2}
    lp, *others = fig8_runtime.rows(settings_of("fig8_runtime", **changes))
    unanswered = {"value": None, "operations": None}
    assert lp == {"tau1": 30, "method": "lp", "seconds": 0.001, "timed_out": 1, **unanswered}
    assert [(row["method"], row["timed_out"]) for row in others] == [
        ("greedy", 0),
        ("chain", 0),
    ] * 2


def test_figure8_keeps_the_lps_fastest_repeat_and_the_others_slowest(monkeypatch):
    clock = itertools.accumulate(itertools.cycle([0, 2, 0, 1, 0, 3]))
    monkeypatch.setattr(fig8_runtime, "perf_counter", clock.__next__)
    rows = fig8_runtime.rows(settings_of("fig8_runtime", sizes=[2], repeats=3))
    assert {row["method"]: row["seconds"] for row in rows} == {"lp": 1, "greedy": 3, "chain": 3}


def test_figure8_times_the_problem_that_its_settings_give(monkeypatch):
    calls = []
    monkeypatch.setattr(
        fig8_runtime, "bisect", lambda *given, **named: calls.append((given, named))
    )
    list(fig8_runtime.rows(settings_of("fig8_runtime", sizes=[4], repeats=2, tolerance=1e-4)))
    assert calls == [(([6.0], (4, 12)), {"tolerance": 1e-4})] * 2


def test_the_lps_count_is_what_the_solver_reports(monkeypatch):
    solved = []

    def spy(objective, matrix, *others, **options):
        result = linprog(objective, matrix, *others, **options)
        solved.append(result.nit * matrix.nnz)
        return result

    monkeypatch.setattr("horizon_alloc.planning.lp.linprog", spy)
    lp, *_ = fig8_work.rows(settings_of("fig8_work", sizes=[5]))
    assert [lp["operations"]] == solved


def test_a_users_text_in_a_table_is_not_a_formula(tmp_path):
    write_table(
        tmp_path / "[t].csv",
        [{"episode": "=1+1", "value": -0.5}, {"episode": 'a,"b', "value": 1e-20}],
    )
    assert read_table(tmp_path / "[t].csv").rows() == [("'=1+1", -0.5), ('a,"b', 1e-20)]


def test_every_curve_that_the_config_allows_has_its_own_style():
    assert len({str(line(index)) for index in range(12)}) == 12
