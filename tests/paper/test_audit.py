"""The audit, run in this process on the reference tables, with faults planted."""

import json
import math
import subprocess
import sys
from contextlib import nullcontext
from importlib import import_module

import numpy as np
import polars as pl
import pytest
from hypothesis import given
from hypothesis import strategies as st
from support import ROOT, config_with, fractions, windows

from horizon_alloc.paper.audit.catalogue import Catalogue, Criterion
from horizon_alloc.paper.audit.checks.bounds import _lemma3_thresholds
from horizon_alloc.paper.audit.claims import bounds
from horizon_alloc.paper.audit.context import Context, Finding, NotCheckable, observe, observer
from horizon_alloc.paper.audit.oracles import literal
from horizon_alloc.paper.studies import experiment
from horizon_alloc.paper.tables import write_table
from horizon_alloc.pipeline.jobs import audit
from horizon_alloc.pipeline.recheck import recheck
from horizon_alloc.pipeline.report import checks, text
from horizon_alloc.planning.segments import Segments

CATALOGUE = Catalogue.load(ROOT / "workflow/claims.yaml")
CLAIMS = {claim.id: claim for claim in CATALOGUE.claims}
SECTIONS = {name: study.settings.plain() for name, study in config_with({}).studies.items()}

#: Each plotted column, and the check that must notice a small change to it in either direction.
SERIES = {
    ("fig1_competitive_ratio", "fig1_series"): "spread upper_bound optimal proxy_horizon",
    ("fig2_window_targets", "fig2_series"): "target competitiveness",
    ("fig3_simple_sequence", "fig3_series"): "target",
    ("fig4_optimal_vs_simple", "fig4_series"): "spread optimal simple",
    ("fig5_prediction_targets", "fig5_series"): "target consistency",
    ("fig6_frontier", "fig6_series"): "gamma consistency competitiveness",
    ("fig7_multisecretary", "fig7_series"): "ratio low high",
    ("fig8_work", "fig8_work_series"): "operations",
    ("extra_wide_windows", "wide_windows_series"): "upper_bound optimal planned simple rate",
    ("extra_forecast", "forecast_series"): "probability guarantee expected",
    ("extra_sequence_choice", "sequence_choice_series"): "target ratio low",
    ("extra_best_ratio", "best_ratio_series"): "spread lower upper paper theorem2 proxy_horizon",
    ("extra_best_frontier", "best_frontier_series"): "lower upper paper",
    ("extra_curve_plan", "curve_plan_series"): "ratio low predicted",
    ("replay_synthetic", "replay_series"): "horizon ratio",
}


def verdict(claim, folder=ROOT / "reference"):
    data = [ROOT / "examples/synthetic_orders.csv"]
    context = Context(1, SECTIONS, lambda name: folder / f"{name}.csv", data)
    return CLAIMS[claim].judge(observe(context, CLAIMS[claim].group, claim))["verdict"]


def altered(folder, name, **columns):
    table = pl.read_csv(ROOT / f"reference/{name}.csv", infer_schema_length=None)
    table.with_columns(**columns).write_csv(folder / f"{name}.csv")
    return folder


@pytest.mark.parametrize(("name", "claim"), SERIES)
def test_a_plotted_series_is_checked_in_both_directions(tmp_path, name, claim):
    assert verdict(claim) == "reproduced"
    for column in SERIES[name, claim].split():
        for factor in (0.999, 1.001):
            folder = altered(tmp_path, name, **{column: pl.col(column) * factor})
            assert verdict(claim, folder) == "differs", (column, factor)


def test_a_policy_of_the_default_replay_that_has_no_check_fails(tmp_path):
    table = pl.read_csv(ROOT / "reference/replay_synthetic.csv", infer_schema_length=None)
    added = table.filter(policy="fcfs").with_columns(policy=pl.lit("new"))
    pl.concat([table, added]).write_csv(tmp_path / "replay_synthetic.csv")
    assert verdict("replay_series", tmp_path) == "differs"


def test_every_study_that_repeats_has_such_a_check():
    assert {name for name, _ in SERIES} == set(SECTIONS) - {"fig8_runtime"}


def test_a_table_with_nan_or_with_a_row_missing_fails_by_name(tmp_path):
    altered(tmp_path, "fig7_multisecretary", ratio=pl.col("ratio") * math.nan)
    with pytest.raises(ValueError, match="could not observe fig7_fragility"):
        verdict("fig7_fragility", tmp_path)
    table = pl.read_csv(ROOT / "reference/fig3_simple_sequence.csv")
    table.head(-1).write_csv(tmp_path / "fig3_simple_sequence.csv")
    with pytest.raises(ValueError, match="could not observe fig3_series"):
        verdict("fig3_series", tmp_path)


def test_a_figure_7_in_which_gamma_has_no_effect_fails(tmp_path):
    altered(tmp_path, "fig7_multisecretary", ratio=pl.col("ratio").mean().over("horizon"))
    for claim in ("fig7_fragility", "fig7_trust_pays_at_prediction", "fig7_trust_costs_everywhere"):
        assert verdict(claim, tmp_path) == "differs"


@pytest.mark.parametrize(
    ("overlay", "claim"),
    [
        ("fig1_competitive_ratio: {tau1: 1, max_spread: 1000, points: 30}", "fig1_series"),
        ("fig2_window_targets: {windows: [[1, 1], [1, 30]], sequence: lp}", "fig2_series"),
        ("fig2_window_targets: {budget: 1e-9, sequence: greedy}", "fig2_series"),
        ("fig4_optimal_vs_simple: {tau1: 3, max_spread: 2.5}", "fig4_series"),
        ("fig5_prediction_targets: {prediction: 10, gammas: [0, 0.5441666666]}", "fig5_series"),
        (
            "fig5_prediction_targets: {prediction: 100, sequence: lp, budget: 1e9}",
            "fig5_series",
        ),
        ("extra_best_frontier: {window: [7, 7], predictions: 7}", "best_frontier_series"),
        ("extra_best_frontier: {predictions: [10, 32, 100]}", "best_frontier_series"),
        ("extra_best_frontier: {window: [2, 300], predictions: [5, 40]}", "best_frontier_series"),
        ("extra_best_frontier: {window: [50, 90], predictions: [60, 85]}", "best_frontier_series"),
        ("fig6_frontier: {window: [7, 7], predictions: 7, gamma_step: 1}", "fig6_series"),
        ("fig6_frontier: {window: [1, 60], predictions: [1, 60], gamma_step: 0.07}", "fig6_series"),
        ("fig7_multisecretary: {runs: 2, rule: entropy, resources: 3, seed: 9}", "fig7_series"),
        ("fig7_multisecretary: {runs: 9, rewards: {distribution: poisson, mu: 2}}", "fig7_series"),
        ("fig7_multisecretary: {runs: 5, budget: 5000, gammas: 0}", "fig7_series"),
        ("replays: {synthetic: {budget: 900, period: week}}", "replay_series"),
        ("extra_wide_windows: {tau1: 1, max_spread: 1e9, points: 40}", "wide_windows_series"),
        ("extra_forecast: {window: [30, 70], gammas: [0.2, 0.7], budget: 3}", "forecast_series"),
        ("extra_sequence_choice: {runs: 3, prediction: 900, gamma: 0.5}", "sequence_choice_series"),
    ],
)
def test_a_variation_raises_no_false_alarm(overlay, claim):
    ((_, entry),) = recheck([claim], config_with(overlay), ROOT)
    assert entry["verdict"] == "reproduced", entry["cases"]


@given(windows(12), fractions, fractions, fractions)
def test_the_audits_algorithm2_is_the_printed_one(window, gamma, beta, place):
    prediction, targets = round(window[0] + place * (window[1] - window[0])), [0.0] * window[1]
    for horizon in range(window[1], window[0] - 1, -1):
        for t in range(horizon):
            missing = (beta if horizon == prediction else gamma) - sum(targets[:horizon])
            targets[t] += max(min(1 / horizon - targets[t], missing), 0)
    assert np.allclose(literal.algorithm2(window, gamma, prediction, beta)[0], targets, atol=1e-12)


def test_the_linear_instances_policy_beats_the_bound_once_the_budget_is_too_large():
    context = Context(1)
    assert bounds.linear_instance_excess(context, 7000, _lemma3_thresholds(7000)) > 0.005


def test_figures_drawn_with_algorithm_2s_sequence_are_not_near_the_solvers(tmp_path):
    studies = config_with({"sequence": "greedy"}).studies
    for name in CATALOGUE.reads["solvers"]:
        write_table(tmp_path / f"{name}.csv", experiment(name).rows(studies[name].settings))
    context = Context(1, SECTIONS, lambda name: tmp_path / f"{name}.csv")
    assert observer("solvers", "default_is_nearer_to_solvers")(context).observed == 6
    assert observer("solvers", "fig7_is_near_the_solvers")(context).observed > 0.1


def test_a_config_that_asks_for_algorithm_2s_sequence_keeps_its_verdicts():
    tied = [name for name in CLAIMS if name.startswith(("fig2_", "fig5_", "fig7_"))]
    for claim, entry in recheck(tied, config_with({"sequence": "greedy"}), ROOT):
        assert entry["verdict"] == ("not_checkable" if claim.group == "solvers" else claim.verdict)


def test_an_overspending_plan_fails(monkeypatch):
    monkeypatch.setattr(Segments, "within_budget", lambda s: Segments(s.ends, s.shares * 1.0001))
    with pytest.raises(ValueError, match="times the budget"):
        verdict("chain_equals_lp")


def test_a_surprise_fails_the_job_and_writes_no_audit(tmp_path):
    recorded = json.loads((ROOT / "reference/audit.json").read_bytes())["claims"]
    evidence = {claim["id"]: claim for claim in recorded} | {"kappa_footnote": {"observed": 1.0}}
    (tmp_path / "evidence.json").write_text(json.dumps(evidence))
    with pytest.raises(ValueError, match=r"kappa_footnote .* is now 'reproduced'"):
        audit.main(ROOT / "workflow/claims.yaml", {}, [tmp_path / "evidence.json"], tmp_path / "a")
    assert not (tmp_path / "a").exists()


def test_the_command_gives_the_workflows_entry(tmp_path):
    def command(*words):
        return subprocess.run(
            [sys.executable, "-m", "horizon_alloc", "audit", *words],
            cwd=tmp_path,
            capture_output=True,
            text=True,
        )

    recorded = json.loads((ROOT / "reference/audit.json").read_bytes())["claims"]
    (entry,) = json.loads(command("fig6_dominance", "--json").stdout)["claims"]
    assert entry in recorded
    varied = command("fig7_fragility", "--config", "fig7_multisecretary={runs: 5}").stdout
    assert "runs is 5, and the claim is about 100" in varied
    assert "the nearest is lemma3" in command("lema3").stderr
    assert not list(tmp_path.iterdir())


@pytest.mark.parametrize(("folder", "section"), [("claims", "paper"), ("checks", "ours")])
def test_claims_and_observers_correspond(folder, section):
    observers = set()
    for path in (checks.FOLDER / folder).glob("[a-z]*.py"):
        module = import_module(f"horizon_alloc.paper.audit.{folder}.{path.stem}")
        observers |= {
            (path.stem, name)
            for name, function in vars(module).items()
            if getattr(function, "__module__", "") == module.__name__
            and getattr(function, "__annotations__", {}).get("return") in (float, Finding)
            and list(function.__annotations__) == ["context", "return"]
        }
    assert observers == {
        (c.group, c.id) for c in CLAIMS.values() if c.group and c.section == section
    }


@given(
    st.sampled_from(["=", "<=", ">=", "<", ">"]),
    st.sampled_from([0, 1e-12, 1e-9, 1e-6, 0.005]),
    st.sampled_from([0, 0.03, 1]),
    st.floats(-1.2, 1.2),
)
def test_rounding_never_changes_a_verdict(relation, tolerance, expected, share):
    criterion = Criterion(relation=relation, expected=expected, tolerance=tolerance)
    exact = expected + share * (tolerance or 1e-13)
    recorded = criterion.recorded({"observed": exact, "cases": []})["observed"]
    assert criterion.holds(recorded) == criterion.holds(exact)


def test_noise_is_not_recorded_and_a_real_distance_is():
    def recorded(value):
        return CLAIMS["lemma3"].recorded({"observed": value, "cases": [{"distance": value}]})

    assert recorded(3.5e-11) == recorded(1.4e-14) == {"observed": 0, "cases": [{"distance": 0}]}
    assert recorded(4.2e-7)["observed"] == 4e-7
    assert recorded(1.04e-6)["observed"] == 1.04e-6  # 1e-6 would pass


def test_the_report_finds_each_check_and_typesets_each_formula():
    for claim in CATALOGUE.claims:
        if claim.group:
            check = checks.check_of(claim.group, claim.id)
            line = (ROOT / check.file).read_text().split("\n")[check.line - 1]
            assert line.startswith(f"def {claim.id}(")
        for words in filter(None, (claim.statement, claim.measure, claim.reading)):
            assert not set("$\\^") & set(text.inline(words)), claim.id


def test_a_formula_carries_no_tag_or_link_into_the_report():
    page = text.paragraphs(r"$\text{<img src=x>} \href{javascript:x}{y}$ <script>")
    assert not any(word in page for word in ("<img", "javascript", "<script"))


@pytest.mark.parametrize(
    ("seconds", "loop", "observed"), [(0.6, 0.3, 0), (9, 5, 0), (15, 0.3, 1), (15, 3, None)]
)
def test_a_slow_machine_does_not_fail_the_audit(tmp_path, monkeypatch, seconds, loop, observed):
    monkeypatch.setattr("horizon_alloc.paper.audit.checks.figures.timeit", lambda *_, **__: loop)
    (tmp_path / "fig8_runtime").write_text(f"tau1,method,seconds\n300,greedy,{seconds}\n")
    check = observer("figures", "fig8_algorithm2_under_ten_seconds")
    with pytest.raises(NotCheckable) if observed is None else nullcontext():
        assert check(Context(1, SECTIONS, tmp_path.joinpath)) == observed


@pytest.mark.parametrize(
    "change",
    [
        {"method": pl.col("method").replace({"lp": "chain", "chain": "lp"})},
        {"method": pl.col("method").replace({"lp": "greedy", "greedy": "lp"})},
        {"method": pl.col("method").replace({"chain": "greedy", "greedy": "chain"})},
        {"value": pl.col("value") - 1e-5},
        {"timed_out": pl.lit(1)},
    ],
)
def test_each_time_of_figure_8_has_its_own_solvers_answer(tmp_path, change):
    name = "fig8_runtime"
    settings = config_with({name: {"sizes": [2, 7], "repeats": 1}}).studies[name].settings
    write_table(tmp_path / name, experiment(name).rows(settings))
    context = Context(1, {name: settings.plain()}, tmp_path.joinpath)
    assert observer("figures", "fig8_answers")(context) == (0, [])
    pl.read_csv(tmp_path / name).with_columns(**change).write_csv(tmp_path / name)
    assert observer("figures", "fig8_answers")(context).observed > 0
