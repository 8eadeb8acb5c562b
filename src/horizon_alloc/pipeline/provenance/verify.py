"""`make verify`: check that a run is whole and up to date, then compare it with the reference.

The folder may come from anyone. Nothing that it holds or names is imported, evaluated or unpickled.
"""

import argparse
import json
import re
from collections.abc import Iterable, Iterator
from pathlib import Path

from horizon_alloc import __version__
from horizon_alloc._errors import plain_errors
from horizon_alloc._files import sha256
from horizon_alloc.paper.own_code import file_of
from horizon_alloc.pipeline.config import validate
from horizon_alloc.pipeline.config.files import TEMPLATED, merged, read_config_file
from horizon_alloc.pipeline.project import HOME, enclosing_project, expand_home, matching, relative
from horizon_alloc.pipeline.provenance import reference
from horizon_alloc.pipeline.provenance.manifest import Manifest, differences, manifest_of
from horizon_alloc.pipeline.provenance.records import FileState, place_of, source_file

_MOST_SHOWN = 30


def verify(folder: Path, project: Path, *, update: bool = False, strict: bool = False) -> str:
    """Return how a run compares with the reference. Raise a ValueError if stale or different."""
    manifest = manifest_of(folder, project)
    release, at_home = manifest["packages"]["horizon-alloc"], folder.resolve() == project.resolve()
    own = release == __version__ and (at_home or manifest.get("place") == place_of(folder))
    # Git replaces a checkout's figures when it brings a new release.
    changed = list(_output_changes(manifest, folder, figures=own or not at_home))
    sources = list(dict.fromkeys(_source_changes(manifest, project)))
    # Other packages do not put a run out of date: it may come from another environment.
    packages = {k: v for k, v in manifest["packages"].items() if k != "horizon-alloc"}
    versions = list(FileState().version_changes(packages)) if update else []
    if own and (causes := [*_config_changes(manifest, project), *changed, *sources, *versions]):
        raise ValueError(_list("the results are out of date, so run the pipeline again", causes))
    if changed:
        raise ValueError(_list("these files are not as the run wrote them", changed))
    if update:
        if not own or manifest.get("studies"):
            raise ValueError("only a whole run of this checkout can become its reference")
        reference.update(manifest, folder, project / "reference")

    match = reference.compare(manifest, folder, project / "reference")
    if release != __version__:
        sources = [f"it comes from release {release}, and this is {__version__}"]
    pictures = [f"{ours} against {theirs}" for ours, theirs in match.pictures]
    sections = [
        _list("These outputs differ", match.problems),
        _list("Look at these pictures", pictures),
        _list("These settings differ from the reference", match.settings),
        _own_code(manifest, folder),
        _list("These versions differ from the reference", match.versions),
        _list("These differ in their bytes alone", match.close),
        _list("These pictures could not be judged", match.unjudged),
        _list("The run was not made by this checkout as it now stands", sources),
        _list("These files are left from another run", _leftovers(manifest, folder, project)),
        _list("These hold running times, and are not compared", manifest["measured"]),
    ]
    text = "\n".join([match.summary(), *filter(None, sections)])
    if match.grade == "mismatch" or (strict and (match.grade == "variation" or match.only)):
        raise ValueError(text)
    return f"Level: {match.grade}. {text}"


def _output_changes(manifest: Manifest, folder: Path, *, figures: bool) -> Iterator[str]:
    now = FileState()
    hashes = {name: entry["sha256"] for name, entry in manifest["outputs"].items()}
    for name, digest in (hashes | manifest.get("copies", {})).items():
        if figures or not name.startswith("figures/"):
            shown = relative(folder / name, Path.cwd())
            yield from filter(None, [now.file_change(shown, folder / name, digest)])


def _source_changes(manifest: Manifest, project: Path) -> Iterator[str]:
    """Yield each source file that is not, here and now, what the run used."""
    now, outputs = FileState(), manifest["outputs"]
    by_value = {file["path"] for file in manifest["origin"]["files"]}
    for files in [manifest["source"], *(entry["inputs"] for entry in outputs.values())]:
        for name in (name for name in files if name not in outputs and name not in by_value):
            path = source_file(name, project)
            if change := now.file_change(relative(path, Path.cwd()), path, files[name]):
                yield change


def _config_changes(manifest: Manifest, project: Path) -> Iterator[str]:
    """Yield each setting that the run's config files now give another value."""
    files, layers = manifest["origin"]["files"], []
    for file in files:
        path, content = project / file["path"], file["content"]
        # An overlay that is gone counts as it was.
        if path.is_file() and sha256(path) != file.get("sha256"):
            content = read_config_file(path, templates=False)
        if TEMPLATED in content:
            yield f"{file['path']} has changed"
            return
        layers.append(content)
    if layers != [file["content"] for file in files]:
        config = validate(merged(*layers, manifest["origin"]["overrides"]))
        for line in differences(config.values(), manifest["config"], "the run"):
            yield f"the config has changed: {line}"


def _own_code(manifest: Manifest, folder: Path) -> str:
    """Say where the folder keeps the user's own code that the run used, or that it keeps none."""
    if manifest.get("copies"):
        copies = (relative(folder / name, Path.cwd()) for name in manifest["copies"])
        return _list("The run used code of its own, which was not run here. Its copies are", copies)
    texts = re.findall(r'"(?:[^"\\]|\\.)*"', json.dumps(manifest["config"]))
    files = dict.fromkeys(filter(None, (file_of(json.loads(text)) for text in texts)))
    return _list("The run used code of its own, and the folder has no copy of it", files)


def _leftovers(manifest: Manifest, folder: Path, project: Path) -> list[str]:
    """Figures and tables that this run did not make, and which may have other settings."""
    committed = manifest.get("studies") and folder.resolve() == project.resolve()
    files = [
        *([] if committed else matching(folder, "figures/*")),
        *matching(folder, "results/*.csv"),
    ]
    return sorted({relative(path, folder) for path in files} - set(manifest["outputs"]))


def _list(heading: str, items: Iterable[str]) -> str:
    """A name from another's folder could hold a line break, or a code that steers the terminal."""
    lines = [re.sub(r"[\x00-\x1f\x7f-\x9f]", "?", item) for item in items]
    if len(lines) > _MOST_SHOWN:
        lines[_MOST_SHOWN:] = [f"and {len(lines) - _MOST_SHOWN} more"]
    return "\n  ".join([f"{heading}:", *lines]) if lines else ""


def _usual_folder(project: Path) -> Path:
    config = read_config_file(project / "config.yaml", templates=False)
    if TEMPLATED in config or not config.get("output"):
        raise ValueError("config.yaml has no plain value for output; name the folder to verify")
    return (enclosing_project() or Path()) / expand_home(str(config["output"]))


def main() -> None:
    parser = argparse.ArgumentParser(description="Compare a run with the folder reference/.")
    parser.add_argument("folder", nargs="?", type=Path, help="by default, config.yaml's output")
    parser.add_argument("--update", action="store_true", help="make this run the reference")
    parser.add_argument("--strict", action="store_true", help="fail for a variation or a part too")
    arguments = parser.parse_args()
    with plain_errors():
        project = enclosing_project() or HOME
        folder = expand_home(arguments.folder) if arguments.folder else _usual_folder(project)
        print(verify(folder, project, update=arguments.update, strict=arguments.strict))
