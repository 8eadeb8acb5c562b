"""`horizon-alloc reproduce` in a folder that an earlier release laid out."""

import json

import pytest
from support import ROOT

from horizon_alloc._files import sha256
from horizon_alloc.pipeline.layout import lay_out


@pytest.fixture
def older(tmp_path):
    """A folder whose config and rules are as some earlier release shipped them."""
    lay_out(tmp_path)
    listing = json.loads((tmp_path / ".horizon-alloc.json").read_bytes())
    for name in ("config.yaml", "workflow/rules/tables.smk"):
        (tmp_path / name).write_text("# an earlier release's")
        listing[name] = sha256(tmp_path / name)
    (tmp_path / ".horizon-alloc.json").write_text(json.dumps(listing))
    return tmp_path


def test_untouched_files_are_updated_and_edits_are_kept(older):
    (older / "config.yaml").write_text("# mine")
    lay_out(older)
    assert (older / "config.yaml").read_text() == "# mine"
    assert sha256(older / "workflow/rules/tables.smk") == sha256(ROOT / "workflow/rules/tables.smk")


def test_an_edited_rule_of_another_release_is_refused_and_kept(older):
    (older / "workflow/rules/tables.smk").write_text("# mine")
    with pytest.raises(ValueError, match=r"you have edited .*tables\.smk"):
        lay_out(older)
    assert (older / "workflow/rules/tables.smk").read_text() == "# mine"


def test_the_first_release_needs_no_listing(older):
    (older / ".horizon-alloc.json").unlink()
    (older / "workflow/rules/tables.smk").unlink()
    (older / "config.yaml").write_bytes((ROOT / "tests/data/config_v1.yaml").read_bytes())
    lay_out(older)
    assert sha256(older / "config.yaml") == sha256(ROOT / "config.yaml")
