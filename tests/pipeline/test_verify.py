"""Comparing a run with the reference, on a run made of the reference's own tables."""

import copy
import json
import shutil

import polars as pl
import pytest
from support import ROOT

from horizon_alloc._files import sha256
from horizon_alloc.pipeline.provenance import reference

TABLE, OTHER, AUDIT = "results/fig6_frontier.csv", "results/fig8_work.csv", "results/audit.json"


class Case:
    def __init__(self, folder):
        self.folder = shutil.copytree(ROOT / "reference", folder / "results").parent
        entry = {"job": "table", "measured": False, "parameters": {"settings": {}}, "inputs": {}}
        self.manifest = {
            "packages": {"numpy": "2.0"},
            "machine": "Linux",
            "processors": [{"architecture": "x86_64", "features": ["X86_V3"], "overrides": {}}],
            "config": {"fig6_frontier.budget": 50},
            "measured": [],
            "outputs": {name: copy.deepcopy(entry) for name in (TABLE, OTHER, AUDIT)},
        }
        reference.update(self.hashed(), folder, folder / "reference")

    def hashed(self):
        for name, entry in self.manifest["outputs"].items():
            entry["sha256"] = sha256(self.folder / name)
        return self.manifest

    def add(self, name, column, amount):
        table = pl.read_csv(self.folder / name)
        table.with_columns(pl.col(column) + amount).write_csv(self.folder / name)

    def compare(self):
        return reference.compare(self.hashed(), self.folder, self.folder / "reference")


@pytest.fixture
def case(tmp_path):
    return Case(tmp_path)


def test_each_level(case):
    assert case.compare().grade == "bytes"
    case.add(TABLE, "consistency", 1e-11)
    assert (case.compare().grade, case.compare().close) == ("numeric", [TABLE])
    case.add(TABLE, "consistency", 1e-5)
    verdicts = case.folder / AUDIT
    verdicts.write_text(verdicts.read_text().replace('"differs"', '"reproduced"', 1))
    table, audit = case.compare().problems
    assert "row 2 (20), consistency is 1.00001" in table
    assert "verdict is reproduced" in audit


def test_a_variation_excuses_only_the_outputs_that_it_changes(case):
    case.manifest["config"]["fig6_frontier.budget"] = 5
    case.manifest["outputs"][TABLE]["parameters"]["settings"] = {"budget": 5}
    case.add(TABLE, "consistency", 0.1)
    match = case.compare()
    assert (match.grade, match.varied) == ("variation", [TABLE])
    assert match.settings == ["fig6_frontier.budget is 5, and in the reference it is 50"]
    case.add(OTHER, "value", 0.1)
    assert case.compare().grade == "mismatch"


def test_another_version_is_named_and_excuses_nothing(case):
    case.manifest["packages"]["numpy"] = "2.1"
    assert case.compare().versions == ["numpy is 2.1, and in the reference it is 2.0"]
    case.add(TABLE, "consistency", 0.1)
    assert case.compare().grade == "mismatch"


def test_another_processor_is_named_only_where_it_may_explain_something(case):
    case.manifest["processors"] = [{"architecture": "aarch64", "features": [], "overrides": {}}]
    assert case.compare().versions == []
    case.add(TABLE, "consistency", 1e-11)
    (line,) = case.compare().versions
    assert line == "the processor is aarch64, and in the reference it is x86_64 X86_V3"


def test_a_run_of_an_earlier_release_is_compared_with_that_releases_hashes(case):
    released = case.folder / "reference/released"
    released.mkdir()
    shutil.copy(case.folder / "reference/hashes.json", released / "0.3.0.json")
    old = (case.folder / TABLE).read_bytes()
    case.add(TABLE, "consistency", 0.1)
    reference.update(case.hashed(), case.folder, case.folder / "reference")
    case.manifest["packages"]["horizon-alloc"] = "0.3.0"
    assert case.compare().grade == "mismatch"
    (case.folder / TABLE).write_bytes(old)
    assert case.compare().grade == "bytes"


def test_an_output_that_was_not_made_fails(case):
    del case.manifest["outputs"][OTHER]
    assert case.compare().problems == [f"{OTHER}: this run did not make it"]


def test_each_observed_value_may_differ_by_its_rounding_and_no_more(case):
    claims = [c | {"cases": []} for c in json.loads((case.folder / AUDIT).read_bytes())["claims"]]
    for claim in claims:
        if (was := claim["observed"]) is None or claim["id"] in reference._SOLVER_DEPENDENT_CLAIMS:
            continue
        for shift, grade in ((1e-6 * was + 1e-10, "numeric"), (2e-4 * (abs(was) + 1), "mismatch")):
            claim["observed"] = was + shift
            (case.folder / AUDIT).write_text(json.dumps({"claims": claims}))
            match = case.compare()
            assert match.grade == grade, claim["id"]
        assert f"for {claim['id']} the observed value is" in match.problems[0]
        claim["observed"] = was


def test_a_folder_with_nothing_to_compare_does_not_pass(case):
    case.manifest["studies"] = ["fig6_frontier"]
    for entry in case.manifest["outputs"].values():
        entry["measured"] = True
    assert case.compare().problems == ["it holds no output that can be compared with the reference"]
