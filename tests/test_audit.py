"""The audit's jobs, run in this process on the reference tables, with faults planted."""

import json
import math
import shutil
from importlib import import_module

import polars as pl
import pytest
from support import ROOT, config_with

from horizon_alloc.online.mirror import Euclidean
from horizon_alloc.paper.audit import bounds
from horizon_alloc.paper.audit.claims import Catalogue
from horizon_alloc.paper.audit.context import Context
from horizon_alloc.pipeline.jobs import audit, evidence
from horizon_alloc.planning.segments import Segments

CATALOGUE = Catalogue.load(ROOT / "workflow/claims.yaml")
CLAIMS = CATALOGUE.claims


@pytest.fixture
def results(tmp_path, monkeypatch):
    monkeypatch.chdir(ROOT)
    shutil.copytree(ROOT / "reference", tmp_path / "results")
    (tmp_path / "results/evidence").mkdir()
    return tmp_path / "results"


def run_audit(results, group):
    """Observe one group afresh, take the others' evidence from the reference, and judge."""
    studies = config_with({}).studies
    recorded = json.loads((ROOT / "reference/audit.json").read_bytes())["claims"]
    (results / "old.json").write_text(json.dumps({claim["id"]: claim for claim in recorded}))
    read = CATALOGUE.studies_read(group, studies)
    settings = {name: studies[name].settings.plain() for name in read}
    tables = [results / f"{name}.csv" for name in read]
    claims = CATALOGUE.to_observe(group, studies)
    evidence.main(group, claims, 1, settings, tables, results / "new.json")
    found = [results / "old.json", results / "new.json"]
    audit.main(ROOT / "workflow/claims.yaml", {}, found, results / "audit.json")
    return json.loads((results / "audit.json").read_bytes())["claims"]


def alter(path, **columns):
    pl.read_csv(path, infer_schema_length=None).with_columns(**columns).write_csv(path)


def test_the_reference_tables_pass(results):
    verdicts = [claim["verdict"] for claim in run_audit(results, "figures")]
    assert verdicts == [claim.verdict for claim in CLAIMS]


@pytest.mark.parametrize(
    ("table", "column", "factor", "claim"),
    [
        ("fig1_competitive_ratio", "optimal", 0.999, "fig1_fig4_are_optimal"),
        ("fig1_competitive_ratio", "upper_bound", 0.6, "fig1_below_upper_bound"),
        ("fig2_window_targets", "target", 1.001, "fig2_is_optimal"),
        ("fig3_simple_sequence", "target", 0.999, "fig3_ratio"),
        ("fig4_optimal_vs_simple", "simple", 1.5, "fig4_dominance"),
        ("fig5_prediction_targets", "target", 1.001, "fig5_is_optimal"),
        ("fig6_frontier", "consistency", 0.999, "fig6_is_optimal"),
        ("fig7_multisecretary", "ratio", 0.5, "fig7_fragility"),
        ("fig7_multisecretary", "ratio", math.nan, "fig7_fragility"),
    ],
)
def test_an_altered_table_fails(results, table, column, factor, claim):
    alter(results / f"{table}.csv", **{column: pl.col(column) * factor})
    with pytest.raises(ValueError, match=claim):
        run_audit(results, "figures")


def test_a_figure_7_in_which_gamma_has_no_effect_fails(results):
    alter(results / "fig7_multisecretary.csv", ratio=pl.col("ratio").mean().over("horizon"))
    with pytest.raises(ValueError, match=r"(?s)trust_pays.*costs_at_400.*costs_everywhere"):
        run_audit(results, "figures")


def test_the_linear_instances_policy_beats_the_bound_once_the_budget_is_too_large(tmp_path):
    context = Context(1)
    assert bounds._linear_instance_excess(context, 7000, bounds._lemma3_thresholds(7000)) > 0.005


def test_a_wrong_sign_in_the_allocators_update_fails(results, monkeypatch):
    right = Euclidean.update
    monkeypatch.setattr(Euclidean, "update", lambda rule, mu, g: right(rule, mu, [-x for x in g]))
    with pytest.raises(ValueError, match="euclidean_update_halved"):
        run_audit(results, "duality")


def test_an_overspending_plan_fails(results, monkeypatch):
    monkeypatch.setattr(Segments, "within_budget", lambda s: Segments(s.ends, s.shares * 1.0001))
    with pytest.raises(ValueError, match="times the budget"):
        run_audit(results, "ours")


def test_claims_and_observers_correspond():
    assert len({claim.id for claim in CLAIMS}) == len(CLAIMS)
    for group in {claim.group for claim in CLAIMS} - {None}:
        module = import_module(f"horizon_alloc.paper.audit.{group}")
        own = {
            n for n, f in vars(module).items() if getattr(f, "__module__", "") == module.__name__
        }
        assert {n for n in own if n[0] != "_"} == {c.id for c in CLAIMS if c.group == group}
