"""What a replay concludes, prints and draws."""

import json

import numpy as np
import pytest
from scipy import signal, stats
from support import ROOT

import horizon_alloc as ha
from horizon_alloc.cli.replay_text import describe
from horizon_alloc.paper.replay_table import ratios_in, spending_in, table_rows
from horizon_alloc.paper.tables import read_table, write_table
from horizon_alloc.plotting import style
from horizon_alloc.plotting.charts import draw_replay
from horizon_alloc.plotting.comparison import draw_comparison
from horizon_alloc.replay.verdict import effective_count, judge, steady_reach


def test_with_no_likeness_between_neighbours_the_interval_is_the_paired_t_tests():
    rng = np.random.default_rng(0)
    other = rng.uniform(0.3, 0.7, 20)
    ours = other + np.tile([0.0, 0.1], 10) + rng.uniform(0, 0.01, 20)
    for extra, confidence in [({}, 0.95), ({"third": other / 2}, 1 - 0.05 / 3)]:
        verdict = judge({"other": other, "ours": ours, **extra})
        gap, interval = verdict.gaps["other"], stats.ttest_rel(ours, other).confidence_interval
        assert (gap.low, gap.high) == pytest.approx(interval(confidence))
        assert (verdict.best, verdict.runner_up, verdict.clear) == ("ours", "other", True)


@pytest.mark.parametrize(
    ("policies", "episodes", "likeness"), [(2, 6, 0), (8, 30, 0), (2, 200, 0.7)]
)
def test_policies_that_are_equally_good_are_seldom_told_apart(policies, episodes, likeness):
    """A plain t test of the best against the others errs in over a third of the last two cases."""
    noise = np.random.default_rng(0).normal(0, 0.02, (400, policies, episodes))
    logs = 0.5 + signal.lfilter([1], [1, -likeness], noise)
    verdicts = [judge(dict(zip("abcdefgh", ratios, strict=False))) for ratios in logs]
    errors = sum(any(gap.clear for gap in verdict.gaps.values()) for verdict in verdicts)
    assert 0 < errors <= stats.binom(400, 0.05).ppf(0.99)


def without_trends(leads, pairs):
    """Would the lead be clear if all of its variation were taken for noise?"""
    return leads.mean() > steady_reach(leads, effective_count(leads), 0.05 / pairs)


@pytest.mark.parametrize("likeness", [0.5, 0.8, 0.9])
def test_allowing_for_trends_adds_no_errors_where_luck_comes_in_spells(likeness):
    noise = np.random.default_rng(0).normal(0, 0.02, (600, 75))
    spells = signal.lfilter([1], [1, -likeness], noise)[:, 50:]
    errors = sum(judge({"a": 0.5 + leads, "b": np.full(25, 0.5)}).clear for leads in spells)
    assert 0 < errors <= sum(without_trends(s * np.sign(s.mean()), 1) for s in spells)


ALONG = np.linspace(0, 1, 25)


@pytest.mark.parametrize("direction", [1, -1])
@pytest.mark.parametrize("trend", [ALONG, ALONG**2, ALONG > 0.6], ids=["line", "curve", "jump"])
def test_a_lead_that_lasts_through_a_trend_is_clear_and_its_interval_holds_the_mean(
    trend, direction
):
    rng, expected = np.random.default_rng(0), 0.2 + 0.5 * trend[::direction]
    others = {name: rng.uniform(0.1, 0.2, 25) for name in "cdefgh"}
    logs = expected + rng.normal(0, 0.05, (20, 25))
    gaps = [judge({"a": 0.1 + leads, "b": np.full(25, 0.1), **others}).gaps["b"] for leads in logs]
    assert all(gap.low < expected.mean() < gap.high for gap in gaps)
    assert sum(gap.clear for gap in gaps) >= 18
    assert not any(without_trends(leads, 28) for leads in logs)


def test_a_lead_that_a_trend_turns_round_is_not_clear():
    leads = 0.3 - 0.45 * ALONG + np.random.default_rng(0).normal(0, 0.005, 25)
    assert not judge({"a": 0.5 + leads, "b": np.full(25, 0.5)}).clear


def test_on_growing_traffic_a_lead_in_every_episode_is_clear():
    columns = {"reward": "value", "cost": 1, "time": "time", "period": "day"}
    log = ha.read_log(ROOT / "tests/data/backtests/growing.csv", **columns)
    verdict = ha.compare_policies(log, 12, backtest=True).verdict()
    clear = verdict.gaps["fcfs"].clear, verdict.gaps["even_longest"].clear
    assert (verdict.best, *clear) == ("learned", True, False)


def comparison(**ratios):
    count = len(next(iter(ratios.values())))
    rewards = {name: np.array(values, dtype=float) for name, values in ratios.items()}
    ids, ones, lines = list(map(str, range(count))), np.ones(count, int), dict.fromkeys(ratios, "")
    return ha.Comparison(ids, ones, ones * 1.0, rewards, ha.plan(1, (10, 100)), lines, [])


HIGH, MIXED, LOW = [0.9, 0.8] * 4, [0.6, 1.0] * 4, [0.3, 0.21] * 4


@pytest.mark.parametrize(
    ("ratios", "said"),
    [
        (
            {"a": LOW, "b": HIGH},
            "b did best, with a mean 0.595 above that of a. The lead over each",
        ),
        ({"a": HIGH, "b": MIXED}, "0.050 above that of b. No lead here is more than noise."),
        ({"a": HIGH, "b": MIXED, "c": LOW}, "The lead over b could be noise. The other leads are"),
        ({"a": HIGH, "b": HIGH, "c": LOW}, "a and b did best, with a mean 0.595 above that of c"),
        ({"a": HIGH, "b": HIGH}, "Every policy earned the same"),
        ({"a": HIGH[:4], "b": LOW[:4]}, "With fewer than 5 episodes, that cannot be told"),
        ({"a": MIXED, "b": [0.7] * 8}, "b did best in the worst case"),
        ({"robust": LOW}, "0.544 on average, for 10 to 100 requests. A single episode can"),
    ],
)
def test_the_text_answers_the_question(ratios, said):
    result = comparison(**ratios)
    assert said in " ".join(describe(result).split())
    verdict = json.loads(json.dumps(result.to_dict(), allow_nan=False))["verdict"]
    assert verdict["clear"] == ("each" in said or "a and b" in said)


def small_replay(ids=("Mon", "Tue"), at=(0, 0.25, 0.255, 1, 0.5), **options):
    costs = [[1, 0], [1, 6], [9, 0], [2, 0], [1, 1]]
    log = ha.Log(rewards=[1, 1, 1, 1, 1], costs=costs, starts=[0, 4, 5], ids=ids, at=at)
    return ha.compare_policies(log, [4, 10], **{"policies": "fcfs"} | options)


def test_spending_follows_the_clock_and_the_most_used_resource():
    episode, shares, arrived = small_replay().spending("Mon")
    assert (episode, shares["fcfs"].tolist()) == ("Mon", [0.25] * 25 + [0.6] * 75 + [1])
    assert arrived.tolist() == [0.25] * 25 + [0.5] + [0.75] * 74 + [1]
    _, shares, arrived = small_replay(at=None).spending("Mon")
    assert (shares["fcfs"].tolist(), arrived) == ([0] * 25 + [0.25] * 25 + [0.6] * 50 + [1], None)
    assert small_replay(warm_up=1).spending().shares["fcfs"].tolist() == [0] * 50 + [0.25] * 51
    with pytest.raises(ValueError, match="no scored episode 'Mon'; they run from 'Tue'"):
        small_replay(warm_up=1).spending("Mon")


@pytest.mark.filterwarnings("error")
@pytest.mark.parametrize(
    ("name", "shown"),
    [("\uff11\uff12", "12"), ("1" * 45, "1…1111111"), ("007", "007"), ("$\\frac{$\r", "$\\frac{$")],
)
def test_any_id_and_title_pass_through_the_table_into_the_figure(name, shown, tmp_path):
    result = small_replay(ids=[name, "2"], at=None if name == "007" else [0, 0.2, 0.4, 1, 0.5])
    write_table(tmp_path / "table.csv", table_rows(result))
    table = read_table(tmp_path / "table.csv")
    assert ratios_in(table)["fcfs"] == pytest.approx(result.ratios()["fcfs"])
    assert spending_in(table)[1]["fcfs"] == pytest.approx(result.spending().shares["fcfs"])
    figure = draw_comparison(ratios_in(table), spending_in(table), "caf\udce9 $\\frac{$.csv")
    assert figure.get_suptitle() == "café $\\frac{$.csv"
    assert figure.axes[1].get_title().endswith(f'{shown}"')
    for suffix in (".png", ".pdf", ".svg"):
        assert style.render(figure, suffix)


@pytest.mark.parametrize(("count", "episodes"), [(1, 1), (8, 100_000), (40, 3)])
def test_the_plot_has_room_for_any_number_of_policies_and_episodes(count, episodes):
    rng = np.random.default_rng(0)
    ratios = {f"_$\\frac{{$ {index}": rng.random(episodes) for index in range(count)}
    curves = {name: np.sort(rng.random(101)) for name in ratios}
    figure = draw_comparison(ratios, ("day", curves, None), "log")
    figure.draw_without_rendering()
    labels = figure.axes[0].get_yticklabels()
    ranked = sorted(ratios, key=lambda name: -ratios[name].mean())
    assert [label.get_text() for label in labels] == ranked
    assert [text.get_text() for text in figure.legends[0].texts] == ranked[:4]
    boxes = [label.get_window_extent() for label in labels]
    assert not any(box.count_overlaps(boxes) > 1 for box in boxes)
    dots = figure.axes[0].lines[0].get_xdata()
    assert (min(dots), len(dots)) == (ratios[ranked[0]].min(), min(episodes, 400))


def test_the_first_releases_notebook_can_still_draw():
    (ax,) = draw_replay([10, 20], {"fcfs": [0.2, 0.4], "robust": [0.5, 1]}, "log").axes
    assert [label.get_text() for label in ax.get_yticklabels()] == ["robust", "fcfs"]


def test_the_manual_shows_what_its_command_prints():
    columns = {"reward": "revenue", "cost": "units", "time": "time", "period": "day"}
    log = ha.read_log(ROOT / "examples/synthetic_orders.csv", **columns)
    printed = describe(ha.compare_policies(log, 400, backtest=True))
    assert f"```text\n{printed}```" in (ROOT / "docs/backtest.md").read_text(encoding="utf-8")
