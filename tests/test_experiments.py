import numpy as np
import polars as pl
import pytest
from support import config_with

import horizon_alloc as ha
from horizon_alloc.paper.experiments import fig7_multisecretary as fig7
from horizon_alloc.paper.experiments import fig8_runtime
from horizon_alloc.paper.experiments.common import optimal_sequence
from horizon_alloc.paper.tables import read_table, write_table
from horizon_alloc.plotting.style import line

SMALL = {"budget": 20, "window": [20, 60], "predictions": [30], "gammas": [0.5], "runs": 50}

# From a separate implementation, with 2,000 runs; at T = 400, 800, 1200 and 1600.
FIGURE_7 = {
    (400, 0): [0.994, 0.652, 0.566, 0.531],
    (400, 0.6): [0.832, 0.790, 0.816, 0.766],
    (1000, 0): [0.746, 0.869, 0.943, 0.885],
    (1600, 0): [0.545, 0.622, 0.805, 0.991],
}


def secretary(**changes):
    return config_with({"fig7_multisecretary": changes}).fig7_multisecretary


def test_figure7_matches_reference():
    table = pl.DataFrame(fig7.rows(secretary(runs=2000, gammas=[0, 0.6])))
    for (prediction, gamma), ratios in FIGURE_7.items():
        curve = table.filter(pl.col("horizon") % 400 == 0, prediction=prediction, gamma=gamma)
        assert curve["ratio"].to_list() == pytest.approx(ratios, abs=0.002)


def test_figure7_ratio_and_band_against_plain_numpy():
    settings = secretary(**SMALL)
    rewards = np.array(
        [np.random.default_rng([settings.seed, run]).random(60) for run in range(50)]
    )
    targets = optimal_sequence(settings, (20, 60), 30, 0.5)
    earned = ha.simulate(targets, ha.Euclidean(0.03, 0.5), rewards.T, budget=20)[-1]
    best = np.sort(rewards)[:, -20:].sum(axis=1)
    ratio = earned.mean() / best.mean()
    half = 1.959964 * (earned - ratio * best).std(ddof=1) / best.mean() / 50**0.5
    last = list(fig7.rows(settings))[-1]
    assert [last["low"], last["ratio"], last["high"]] == pytest.approx(
        [ratio - half, ratio, ratio + half], abs=1e-7
    )


@pytest.mark.parametrize("count", [2, 7, 60])
def test_splitting_the_runs_changes_no_bit(count):
    settings = secretary(**SMALL)
    parts = sum(fig7.sum_runs(settings, range(index, 50, count)) for index in range(count))
    assert np.array_equal(parts, fig7.sum_runs(settings, range(50)))


def test_each_planner_gives_its_own_optimal_sequence():
    sequences = [
        optimal_sequence(secretary(**SMALL, sequence=name), (20, 60))
        for name in ("greedy", "chain", "lp")
    ]
    for targets in sequences:
        assert ha.guarantee(targets, 20, (20, 60)).min() == pytest.approx(2 / 3)
    assert abs(sequences[0] - sequences[1]).max() > 0.1


def test_an_lp_time_out_is_a_row_of_figure8():
    changes = {"sizes": [30], "time_limit": 0.001, "repeats": 2}
    lp, *others = fig8_runtime.rows(config_with({"fig8_runtime": changes}).fig8_runtime)
    assert lp == {"tau1": 30, "method": "lp", "seconds": 0.001, "timed_out": 1}
    assert [row["timed_out"] for row in others] == [0, 0]


def test_a_users_text_in_a_table_is_not_a_formula(tmp_path):
    write_table(
        tmp_path / "[t].csv",
        [{"episode": "=1+1", "value": -0.5}, {"episode": 'a,"b', "value": 1e-20}],
    )
    assert read_table(tmp_path / "[t].csv").rows() == [("'=1+1", -0.5), ('a,"b', 1e-20)]


def test_every_curve_that_the_config_allows_has_its_own_style():
    assert len({str(line(index)) for index in range(12)}) == 12
