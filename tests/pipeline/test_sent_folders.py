"""Verifying a folder that a notebook wrote: alone, renamed, damaged, or made to mislead."""

import json
import os
import re
import shutil
import subprocess
import sys

import nbformat
import pytest
from support import ROOT, draws_as_the_reference

from horizon_alloc._files import sha256
from horizon_alloc.pipeline.provenance.manifest import manifest_of
from horizon_alloc.pipeline.provenance.records import digest_of
from horizon_alloc.pipeline.provenance.verify import verify

FIG5 = "fig5_prediction_targets"
PICTURE, TABLE = f"figures/{FIG5}.png", f"results/{FIG5}.csv"
compares_pixels = pytest.mark.skipif(
    not draws_as_the_reference(), reason="other drawing libraries give other pixels"
)


def drawn(folder, name=FIG5, last_touch="", **parameters):
    """Run a notebook's cells here, as papermill would with output_dir."""
    notebook = nbformat.read(ROOT / f"notebooks/{name.partition('_synthetic')[0]}.ipynb", 4)
    first, *others = [cell.source for cell in notebook.cells if cell.cell_type == "code"]
    variables = {}
    exec(first, variables)
    variables |= parameters | {"output_dir": str(folder)}
    exec("\n".join(others).replace("study.save(", f"{last_touch}\nstudy.save("), variables)
    return folder


@pytest.fixture(scope="module")
def original(tmp_path_factory):
    return drawn(tmp_path_factory.mktemp("original"))


@pytest.fixture
def sent(original, tmp_path):
    return shutil.copytree(original, tmp_path / "from a <colleague> {1}")


def seal(folder, manifest):
    (folder / "results/manifest.json").write_text(
        json.dumps(manifest | {"sha256": digest_of(manifest)})
    )


def test_one_study_verifies_as_that_study_under_any_name(original, sent):
    for folder in (original, sent):
        said = verify(folder, ROOT)
        level, meaning = ("bytes", "All 3") if draws_as_the_reference() else ("numeric", "Every")
        assert said.startswith(
            f"Level: {level}. This is not a whole run: it holds only {FIG5}. {meaning}"
        )
        with pytest.raises(ValueError, match="not a whole run"):
            verify(folder, ROOT, strict=True)
    with pytest.raises(ValueError, match="only a whole run of this checkout"):
        verify(original, ROOT, update=True)


@pytest.mark.parametrize(
    ("name", "change", "line"),
    [
        (FIG5, {"prediction": 20}, f"{FIG5}.prediction is 20, and in the reference it is 55"),
        (FIG5, {"sequence": "greedy"}, 'sequence is "greedy", and in the reference it is "chain"'),
        ("extra_sequence_choice", {"seed": 2}, "seed is 2, and in the reference it is 1"),
        ("replay_synthetic", {"policy": "fcfs"}, 'replays.synthetic.policy is ["fcfs"]'),
    ],
)
def test_a_changed_setting_is_named_and_no_other(tmp_path, name, change, line):
    said = verify(drawn(tmp_path, name, **change), ROOT)
    assert said.startswith("Level: variation.")
    assert line in said
    differences = re.findall(r"(\S+) is .*, and in the reference it is", said)
    assert len(set(differences) - set(manifest_of(tmp_path, ROOT)["packages"])) == 1


@compares_pixels
@pytest.mark.parametrize(
    "touch",
    [
        "axes[0].set_ylim(0, 1)",
        "axes[0].set_title(axes[0].get_title().replace('0.2', '0.3'))",
        "axes[1].set_xlabel(axes[1].get_xlabel() + '.')",
        "axes[2].set_facecolor('#f0f0f0')",
        "figure.set_figwidth(6)",
    ],
)
def test_a_picture_that_differs_to_the_eye_fails(tmp_path, touch):
    with pytest.raises(ValueError, match=rf"(?s){FIG5}\.png: .*pixels.* against .*reference/"):
        verify(drawn(tmp_path, last_touch=touch), ROOT)


@compares_pixels
def test_a_picture_that_differs_by_rounding_passes(tmp_path):
    said = verify(drawn(tmp_path, last_touch="axes[0].set_facecolor('#fefefe')"), ROOT)
    assert said.startswith("Level: numeric.")
    assert "No picture differs visibly" in said


def test_other_drawing_libraries_leave_pictures_unjudged(tmp_path):
    folder = drawn(tmp_path / "made", last_touch="axes[0].set_ylim(0, 1)").rename(tmp_path / "b")
    manifest = manifest_of(folder, ROOT)
    manifest["packages"]["matplotlib"] = "3.0.0"
    seal(folder, manifest)
    said = verify(folder, ROOT)
    assert "pictures could not be judged" in said
    assert "No picture differs" not in said
    assert "matplotlib is 3.0.0, and in the reference it is" in said


@pytest.mark.parametrize("name", [PICTURE, TABLE])
def test_a_file_that_was_edited_or_lost_on_the_way_fails(sent, name):
    (sent / name).write_bytes((sent / name).read_bytes() + b"\n")
    with pytest.raises(ValueError, match=f"{name} has changed"):
        verify(sent, ROOT)
    (sent / name).unlink()
    os.mkfifo(sent / name)  # reading it would never end
    with pytest.raises(ValueError, match=f"{name} is missing"):
        verify(sent, ROOT)


def test_a_failed_run_is_not_taken_for_a_part(sent):
    (sent / "results/logs").mkdir()
    (sent / "results/logs/audit.log").write_text("error: the audit failed")
    with pytest.raises(ValueError, match="did not finish: the audit failed"):
        verify(sent, ROOT)


def test_damage_to_any_field_is_a_clear_error_or_changes_nothing(sent):
    record = sent / f"results/records/table/{FIG5}.json"
    saved, manifest = json.loads(record.read_bytes()), manifest_of(sent, ROOT)
    for content, write in [
        (saved, lambda damaged: record.write_text(json.dumps(damaged))),
        (manifest, lambda damaged: seal(sent, damaged)),
    ]:
        refused = 0
        for key in content:
            for value in (None, 3, "x", [[]], {"a": []}):
                write(content | {key: value})
                try:
                    assert verify(sent, ROOT).startswith("Level: ")
                except ValueError:
                    refused += 1
        assert refused > 20


@pytest.mark.parametrize("inside", [False, True])
def test_nothing_in_a_sent_folder_is_run(sent, tmp_path, inside):
    ran = tmp_path / "ran"
    code = f"open({str(ran)!r}, 'w').close()"
    for name in ("yaml.py", "sitecustomize.py", "mine.py", "Snakefile"):
        (sent / name).write_text(code)
    template = json.dumps({"__use_yte__": True, "output": f"?{code}"})
    for name in ("config.yaml", "overlay.yaml"):
        (sent / name).write_text(template)
    (sent / "workflow").mkdir()
    (sent / "workflow/claims.yaml").touch()
    (sent / PICTURE).write_text("%!PS-Adobe-3.0 EPSF-3.0\n%%BoundingBox: 0 0 9 9\n")
    manifest = manifest_of(sent, ROOT)
    manifest["outputs"][PICTURE]["sha256"] = sha256(sent / PICTURE)
    manifest["origin"] = {
        "files": [{"path": str(sent / "overlay.yaml"), "content": {}}],
        "overrides": {"fig7_multisecretary": {"rule": f"{sent / 'mine.py'}:Mine"}},
    }
    seal(sent, manifest)
    for folder in ([], [sent]) if inside else ([sent],):
        command = [sys.executable, "-P", "-m", "horizon_alloc.paper.reference", *folder]
        done = subprocess.run(command, cwd=sent if inside else ROOT, capture_output=True, text=True)
        if draws_as_the_reference():  # only then is the picture opened
            assert done.stderr.startswith("error: "), done.stderr
        assert "Traceback" not in done.stderr
        assert not ran.exists()


def test_the_hidden_files_of_a_macs_archive_change_nothing(sent):
    said = verify(sent, ROOT)
    (sent / "results/logs").mkdir()
    for path in [*sent.rglob("*"), sent / "results/logs/audit.log"]:
        path.with_name(f"._{path.name}").write_bytes(b"\0\5\26\7Mac OS X\xff\nerror: ")
    assert verify(sent, ROOT) == said


def test_a_variation_keeps_the_users_code(tmp_path):
    code = tmp_path / "code"
    code.mkdir()
    (code / "helper_of_mine.py").write_text("BAR = 0.5\n")
    (code / "mine.py").write_text(
        "import horizon_alloc as ha\nfrom helper_of_mine import BAR\n\n\n"
        "class Mine(ha.Policy):\n    def wants(self, now, resources):\n"
        "        return now.reward > BAR\n"
    )
    sources = {path.name: path.read_bytes() for path in code.iterdir()}
    small = {"runs": 2, "predictions": [400], "gammas": [0], "rule": f"{code / 'mine.py'}:Mine"}
    folder = drawn(tmp_path / "made", "fig7_multisecretary", **small).rename(tmp_path / "sent")
    shutil.rmtree(code)

    copies = list(folder.glob("results/code/**/*.py"))
    assert {path.name: path.read_bytes() for path in copies} == sources
    assert all(str(path) in verify(folder, ROOT) for path in copies)
    copies[0].unlink()
    with pytest.raises(ValueError, match=f"{copies[0].name} is missing"):
        verify(folder, ROOT)

    manifest = manifest_of(folder, ROOT)
    del manifest["copies"]  # as an earlier release wrote it
    seal(folder, manifest)
    assert f"has no copy of it:\n  {code / 'mine.py'}" in verify(folder, ROOT)
