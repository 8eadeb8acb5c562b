"""The committed reference: compare a run with it, or replace it."""

import csv
import json
import math
import shutil
from dataclasses import dataclass, field
from functools import cache
from pathlib import Path
from typing import Literal

from horizon_alloc._files import load_json, write_json
from horizon_alloc.pipeline.manifest import Manifest, differences
from horizon_alloc.pipeline.records import digest_of

TOLERANCE = 1e-7  # relative or absolute, on every number of every table

#: Columns that depend on HiGHS's path to the optimum, and not only on the optimum.
_SOLVER_DEPENDENT = {
    ("fig8_work.csv", "operations"): 0.2,
    ("extra_forecast.csv", "guarantee"): 1e-3,
}
_FIELDS = ("packages", "machine", "measured", "config", "data", "sha256", "questions")


@dataclass
class Match:
    """How a run stands to the reference.

    Attributes:
        settings: the keys and data files that differ. With any, the run is a variation.
        versions: the packages, and the kind of machine, that differ.
        identical: the outputs that have the reference's bytes.
        close: tables whose numbers agree, and other outputs whose bytes differ.
        varied: the outputs that the variation changes or adds, which are not compared.
        problems: how the remaining outputs differ. With any, the reproduction has failed.
    """

    settings: list[str]
    versions: list[str]
    identical: list[str] = field(default_factory=list)
    close: list[str] = field(default_factory=list)
    varied: list[str] = field(default_factory=list)
    problems: list[str] = field(default_factory=list)

    @property
    def level(self) -> Literal["bytes", "numeric", "variation", "mismatch"]:
        """The strongest statement that holds."""
        if self.problems:
            return "mismatch"
        return "variation" if self.settings else "numeric" if self.close else "bytes"

    def summary(self) -> str:
        """Say in a sentence or two what the level means."""
        compared = len(self.identical) + len(self.close)
        return {
            "bytes": f"All {compared} outputs are identical to the reference.",
            "numeric": "Every table agrees with the reference within tolerance, and every verdict "
            "is the same.",
            "variation": "This run is a variation, and not a failed reproduction. Outputs that it "
            f"changes or adds, and so are not compared: {len(self.varied)}. Others, which agree "
            f"with the reference: {compared}.",
            "mismatch": "This run does not match the reference.",
        }[self.level]


def update(manifest: Manifest, folder: Path, reference: Path) -> None:
    """Keep the run's tables and audit, and the hash of every output that should repeat."""
    names = _repeatable(manifest)
    reference.mkdir(exist_ok=True)
    for stale in reference.glob("*.csv"):
        stale.unlink()
    for name in filter(_is_kept, names):
        shutil.copyfile(folder / name, reference / Path(name).name)
    kept = {key: manifest[key] for key in ("packages", "machine", "measured", "config")}
    kept["data"] = _data(manifest, names)
    kept["sha256"] = {name: manifest["outputs"][name]["sha256"] for name in names}
    kept["questions"] = _questions(manifest)
    write_json(reference / "hashes.json", kept)


def compare(manifest: Manifest, folder: Path, reference: Path) -> Match:
    """Compare every output that the run's settings and data leave as they are in the reference."""
    try:
        kept = load_json(reference / "hashes.json", lambda saved: {k: saved[k] for k in _FIELDS})
    except (OSError, ValueError) as error:
        return Match([], [], problems=[f"there is no reference to compare with: {error}"])
    names, questions = _repeatable(manifest), _questions(manifest)
    settings = differences(manifest["config"], kept["config"], "the reference") + [
        f"{name} is not the file that the reference read"
        for name, digest in _data(manifest, names).items()
        if kept["data"].get(name, digest) != digest
    ]
    ours, theirs = (run["packages"] | {"the machine": run["machine"]} for run in (manifest, kept))
    versions = [
        f"{name} is {ours[name]}, and in the reference it is {theirs[name]}"
        for name in ours
        if theirs.get(name, ours[name]) != ours[name]
    ]
    match = Match(settings, versions)
    # Outputs go by their own names, so that a rule may put them in another folder.
    places = {Path(name).name: name for name in kept["sha256"]}
    for name in names:
        place = places.pop(Path(name).name, None)
        if place and manifest["outputs"][name]["sha256"] == kept["sha256"][place]:
            match.identical.append(name)
        elif not place or (settings and questions[name] != kept["questions"][place]):
            match.varied.append(name)
        elif _is_kept(name) and (fault := _difference(folder / name, reference / Path(name).name)):
            match.problems.append(f"{name}: {fault}")
        else:
            match.close.append(name)
    if not settings:
        match.problems += [f"{name}: this run did not make it" for name in places.values()]
    return match


def _repeatable(manifest: Manifest) -> list[str]:
    """Shards are left out, because no result depends on how many there are."""
    outputs = manifest["outputs"].items()
    return [name for name, entry in outputs if not entry["measured"] and entry["job"] != "shard"]


def _data(manifest: Manifest, names: list[str]) -> dict[str, str]:
    """Return the hash of each file that these tables read, other than code and shards."""
    outputs = manifest["outputs"]
    return {
        path: digest
        for name in names
        if outputs[name]["job"] == "table"
        for path, digest in outputs[name]["inputs"].items()
        if path not in outputs and not path.endswith((".py", ".pyi"))
    }


def _questions(manifest: Manifest) -> dict[str, str]:
    """Return, for each output, a hash of all the settings and data that lead to it."""
    outputs = manifest["outputs"]

    @cache
    def question(name: str) -> str:
        entry = outputs[name]
        values = {k: v for k, v in entry["parameters"].items() if str(v) not in entry["inputs"]}
        before = [p for p in entry["inputs"] if p in outputs and outputs[p]["job"] != "shard"]
        data = sorted(_data(manifest, [name]).values())
        return digest_of([values, data, sorted(map(question, before))])[:16]

    return {name: question(name) for name in _repeatable(manifest)}


def _is_kept(name: str) -> bool:
    return name.endswith(".csv") or Path(name).name == "audit.json"


def _rows(path: Path) -> list[list[str]]:
    text = path.read_text(encoding="utf-8")
    if path.suffix == ".json":
        return [
            ["claim", "verdict"],
            *([c["id"], c["verdict"]] for c in json.loads(text)["claims"]),
        ]
    return list(csv.reader(text.splitlines(keepends=True)))


def _difference(path: Path, kept: Path) -> str | None:
    found, wanted = _rows(path), _rows(kept)
    if list(map(len, found)) != list(map(len, wanted)):
        return f"its shape differs: it has {len(found)} rows, and the reference {len(wanted)}"
    for number, (row, expected) in enumerate(zip(found, wanted, strict=True), start=1):
        for column, cell, other in zip(wanted[0], row, expected, strict=True):
            if not _agree(cell, other, _SOLVER_DEPENDENT.get((path.name, column), TOLERANCE)):
                return f"row {number} ({row[0]}), {column} is {cell}, and the reference has {other}"
    return None


def _agree(cell: str, other: str, tolerance: float) -> bool:
    try:
        return cell == other or math.isclose(
            float(cell), float(other), rel_tol=tolerance, abs_tol=tolerance
        )
    except ValueError:
        return False
