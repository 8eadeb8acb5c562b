"""`make verify`: check that a run is up to date, then compare it with the reference."""

import argparse
from collections.abc import Iterable, Iterator
from pathlib import Path

from horizon_alloc._errors import plain_errors
from horizon_alloc.pipeline import reference
from horizon_alloc.pipeline.config import read_config, validate
from horizon_alloc.pipeline.config_files import merged, read_config_file
from horizon_alloc.pipeline.manifest import Manifest, differences, read_manifest
from horizon_alloc.pipeline.project import HOME, enclosing_project, expand_home, relative
from horizon_alloc.pipeline.records import Present, source_file

_MOST_SHOWN = 30


def stale_causes(manifest: Manifest, folder: Path, project: Path) -> Iterator[str]:
    """Yield each setting, file and version that is no longer what the run used or wrote."""
    layers = []
    for file in manifest["origin"]["files"]:
        path = project / file["path"]  # an overlay that is gone counts as it was
        layers.append(read_config_file(path) if path.is_file() else file["content"])
    config = validate(merged(*layers, manifest["origin"]["overrides"]))
    for line in differences(config.values(), manifest["config"], "the run"):
        yield f"the config has changed: {line}"

    present, outputs = Present(), manifest["outputs"]
    used = [manifest["source"], *(entry["inputs"] for entry in outputs.values())]
    used += [{name: entry["sha256"] for name, entry in outputs.items()}]
    by_value = {file["path"] for file in manifest["origin"]["files"]}
    for name, digest in (pair for files in used for pair in files.items()):
        path = folder / name if name in outputs else source_file(name, project)
        shown = relative(path, Path.cwd())
        if name not in by_value and (change := present.file_change(shown, path, digest)):
            yield change
    packages = {k: v for k, v in manifest["packages"].items() if k != "horizon-alloc"}
    yield from present.version_changes(packages)


def verify(folder: Path, project: Path, *, update: bool = False, strict: bool = False) -> str:
    """Return how a run compares with the reference. Raise a ValueError if stale or different."""
    manifest = read_manifest(folder / "results" / "manifest.json")
    if causes := list(dict.fromkeys(stale_causes(manifest, folder, project))):
        raise ValueError(_list("the results are out of date, so run the pipeline again", causes))
    if update:
        reference.update(manifest, folder, project / "reference")
    match = reference.compare(manifest, folder, project / "reference")
    sections = [
        _list("These outputs differ", match.problems),
        _list("These settings differ from the reference", match.settings),
        _list("These versions differ from the reference", match.versions),
        _list("These differ in their bytes; only tables and verdicts were compared", match.close),
        _list("These files are left from another run", _leftovers(manifest, folder)),
        f"Measured, so not compared: {', '.join(manifest['measured'])}",
    ]
    text = "\n".join([match.summary(), *filter(None, sections)])
    if match.level == "mismatch" or (strict and match.level == "variation"):
        raise ValueError(text)
    return f"Level: {match.level}. {text}"


def _leftovers(manifest: Manifest, folder: Path) -> list[str]:
    """Figures and tables that this run did not make, and which may have other settings."""
    files = [*folder.glob("figures/[!.]*"), *folder.glob("results/*.csv")]
    return sorted({relative(path, folder) for path in files} - set(manifest["outputs"]))


def _list(heading: str, items: Iterable[str]) -> str:
    lines = list(items)
    if len(lines) > _MOST_SHOWN:
        lines[_MOST_SHOWN:] = [f"and {len(lines) - _MOST_SHOWN} more"]
    return "\n  ".join([f"{heading}:", *lines]) if lines else ""


def main() -> None:
    parser = argparse.ArgumentParser(description="Compare a run with the folder reference/.")
    parser.add_argument("folder", nargs="?", type=Path, help="by default, config.yaml's output")
    parser.add_argument("--update", action="store_true", help="make this run the reference")
    parser.add_argument("--strict", action="store_true", help="fail for a variation too")
    arguments = parser.parse_args()
    with plain_errors():
        project, folder = enclosing_project() or HOME, arguments.folder
        if folder is None:
            output = read_config([project / "config.yaml"], {}).options.output
            folder = (enclosing_project() or Path()) / expand_home(output)
        print(verify(folder, project, update=arguments.update, strict=arguments.strict))
