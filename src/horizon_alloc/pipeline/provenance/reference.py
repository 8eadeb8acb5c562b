"""The committed reference: compare a run with it, or replace it."""

import csv
import math
import shutil
from dataclasses import dataclass, field
from functools import cache
from pathlib import Path
from typing import Any, Literal

from horizon_alloc._files import load_json, sha256, write_json
from horizon_alloc.pipeline.config import INHERITED, block_of
from horizon_alloc.pipeline.project import relative
from horizon_alloc.pipeline.provenance.manifest import Manifest, differences
from horizon_alloc.pipeline.provenance.pictures import (
    DRAWING_LIBRARIES,
    picture_in,
    visible_difference,
)
from horizon_alloc.pipeline.provenance.records import digest_of

TOLERANCE = 1e-7  # relative or absolute, on every number of every table

#: Columns that depend on HiGHS's path to the optimum, and not only on the optimum.
_SOLVER_DEPENDENT = {
    ("fig8_work.csv", "operations"): 0.2,
    ("extra_forecast.csv", "guarantee"): 1e-3,
}
#: The claims whose numbers come from those columns.
_SOLVER_DEPENDENT_CLAIMS = {"fig8_lp_does_more_work": 0.2, "forecast_beats_prediction": 2e-3}
_FIELDS = ("packages", "machine", "config", "data", "sha256", "questions", "verdicts", "observed")


@dataclass
class Match:
    """How a run stands to the reference.

    Attributes:
        settings: the keys and data files that differ. With any, the run is a variation.
        versions: the packages, and the kind of machine, that differ.
        only: the studies that the folder holds, if it is not a whole run.
        identical: the outputs that have the reference's bytes.
        close: those whose bytes differ, while their numbers, verdicts or pictures agree.
        unjudged: pictures whose bytes differ, and whose pixels need not agree.
        varied: the outputs that the variation changes or adds, which are not compared.
        problems: how the remaining outputs differ. With any, the reproduction has failed.
        pictures: the file of each picture among those, and the reference's.
    """

    settings: list[str]
    versions: list[str]
    only: list[str] = field(default_factory=list)
    identical: list[str] = field(default_factory=list)
    close: list[str] = field(default_factory=list)
    unjudged: list[str] = field(default_factory=list)
    varied: list[str] = field(default_factory=list)
    problems: list[str] = field(default_factory=list)
    pictures: list[tuple[Path, Path]] = field(default_factory=list)

    @property
    def grade(self) -> Literal["bytes", "numeric", "variation", "mismatch"]:
        """The strongest statement that holds."""
        if self.problems:
            return "mismatch"
        if self.settings:
            return "variation"
        return "numeric" if self.close or self.unjudged else "bytes"

    def summary(self) -> str:
        """Say in a few sentences what the level means."""
        compared = len(self.identical) + len(self.close)
        sentences = [f"This is not a whole run: it holds only {', '.join(self.only)}."]
        meaning = {
            "bytes": f"All {compared} outputs are identical to the reference.",
            "numeric": "Every table and observed value agrees with the reference within tolerance, "
            "and every verdict is the same." + " No picture differs visibly." * (not self.unjudged),
            "variation": "This run is a variation, and not a failed reproduction. Outputs that it "
            f"changes or adds, and so are not compared: {len(self.varied)}. Others, which agree "
            f"with the reference: {compared}.",
            "mismatch": "This run does not match the reference.",
        }[self.grade]
        sentences = [*sentences * bool(self.only), meaning]
        if self.unjudged:
            sentences.append(
                "The pictures could not be judged where the drawing libraries, or the solver's "
                "counts, are not the reference's."
            )
        return " ".join(sentences)


def update(manifest: Manifest, folder: Path, reference: Path) -> None:
    """Keep the run's tables, pictures and audit, and the hash of each output that should repeat."""
    names = _repeatable(manifest)
    reference.mkdir(exist_ok=True)
    for stale in [*reference.glob("*.csv"), *reference.glob("*.png")]:
        stale.unlink()
    kept = {key: manifest[key] for key in ("packages", "machine", "processors", "config")}
    for name in names:
        if name.endswith((".csv", ".png")) or _is_audit(name):
            shutil.copyfile(folder / name, reference / Path(name).name)
    kept["data"] = _data(manifest, names)
    kept["sha256"] = {name: manifest["outputs"][name]["sha256"] for name in names}
    kept["questions"] = _input_fingerprints(manifest)
    claims = _claims(reference / "audit.json")
    kept["verdicts"] = {claim["id"]: claim["verdict"] for claim in claims}
    kept["observed"] = {claim["id"]: claim["observed"] for claim in claims}
    write_json(reference / "hashes.json", kept)


def compare(manifest: Manifest, folder: Path, reference: Path) -> Match:
    """Compare every output that the run's settings and data leave as they are in the reference.

    A run of an earlier release is compared with the hashes that the release had.
    """
    releases = {path.stem: path for path in reference.glob("released/*.json")}
    hashes = releases.get(manifest["packages"].get("horizon-alloc"), reference / "hashes.json")
    try:
        kept = load_json(hashes, lambda saved: saved | {key: saved[key] for key in _FIELDS})
    except (OSError, ValueError) as error:
        return Match([], [], problems=[f"there is no reference to compare with: {error}"])
    match = Match(_other_settings(manifest, kept), _other_versions(manifest, kept))
    match.only, fingerprints = manifest.get("studies", []), _input_fingerprints(manifest)
    # Outputs go by their own names, so that a rule may put them in another folder.
    places, differing = {Path(name).name: name for name in kept["sha256"]}, []
    for name in _repeatable(manifest):
        place = places.pop(Path(name).name, None)
        if place and manifest["outputs"][name]["sha256"] == kept["sha256"][place]:
            match.identical.append(name)
        elif not place or (match.settings and fingerprints[name] != kept["questions"][place]):
            match.varied.append(name)
        else:
            differing.append(name)
    _Judge(manifest, kept, folder, reference, differing).sort_into(match)
    if not (match.identical or match.close or match.settings or match.problems):
        match.problems.append("it holds no output that can be compared with the reference")
    if not (match.settings or match.only):
        match.problems += [f"{name}: this run did not make it" for name in places.values()]
    if match.grade != "bytes" and manifest.get("processors") and "processors" in kept:
        ours, theirs = (_described(run["processors"]) for run in (manifest, kept))
        if ours != theirs and (match.close or match.problems):
            match.versions.append(f"the processor is {ours}, and in the reference it is {theirs}")
    return match


@dataclass
class _Judge:
    """Looks into the outputs whose bytes differ from the reference's."""

    manifest: Manifest
    kept: dict[str, Any]
    folder: Path
    reference: Path
    differing: list[str]

    def sort_into(self, match: Match) -> None:
        for name in self.differing:
            path, fault = self.folder / name, None
            if self.manifest["outputs"][name]["job"] == "figure":
                if not (wanted := self._picture_for(path.stem)):
                    match.unjudged.append(name)
                    continue
                if path.suffix in (".png", ".ipynb"):  # the other formats show the same figure
                    fault = visible_difference(picture_in(path), wanted.read_bytes())
                if fault and wanted not in (theirs for _, theirs in match.pictures):
                    match.pictures.append((Path(relative(path, Path.cwd())), wanted))
            elif _is_audit(name):
                fault = _other_finding(_claims(path), self.kept)
            elif path.suffix == ".csv":
                wanted = self._copy_of(path.name)
                fault = _difference(path, wanted) if wanted else "the reference has no copy of it"
            (match.problems if fault else match.close).append(f"{name}: {fault}" if fault else name)
        failed = {theirs.stem for _, theirs in match.pictures}
        match.close = [n for n in match.close if n.endswith(".csv") or Path(n).stem not in failed]

    def _copy_of(self, file: str) -> Path | None:
        """A later release may have replaced the copy that goes with these hashes."""
        path = self.reference / file
        intact = path.is_file() and sha256(path) in self.kept["sha256"].values()
        return path if intact else None

    def _picture_for(self, study: str) -> Path | None:
        """Return the reference's picture, if this run should have drawn the same pixels."""
        ours, theirs = self.manifest["packages"], self.kept["packages"]
        moved = {Path(name).name for name in self.differing} & {t for t, _ in _SOLVER_DEPENDENT}
        if f"{study}.csv" in moved or any(ours.get(n) != theirs.get(n) for n in DRAWING_LIBRARIES):
            return None
        return self._copy_of(f"{study}.png")


def _other_settings(manifest: Manifest, kept: dict[str, Any]) -> list[str]:
    ours, theirs = manifest["config"], kept["config"]
    if blocks := [block_of(name) for name in manifest.get("studies", [])]:
        # Each study's own values stand alone here, with those that it takes from the top.
        theirs = {key: value for key, value in theirs.items() if key.rpartition(".")[0] in blocks}
        for block, _, key in (dotted.rpartition(".") for dotted in ours):
            if key in INHERITED and any(other.startswith(f"{block}.") for other in theirs):
                theirs.setdefault(f"{block}.{key}", kept["config"][key])
    return differences(ours, theirs, "the reference") + [
        f"{name} is not the file that the reference read"
        for name, digest in _data(manifest, _repeatable(manifest)).items()
        if kept["data"].get(name, digest) != digest
    ]


def _other_versions(manifest: Manifest, kept: dict[str, Any]) -> list[str]:
    ours, theirs = (run["packages"] | {"the machine": run["machine"]} for run in (manifest, kept))
    return [
        f"{name} is {ours[name]}, and in the reference it is {theirs[name]}"
        for name in ours
        if theirs.get(name, ours[name]) != ours[name]
    ]


def _described(processors: list[dict[str, Any]]) -> str:
    return " and ".join(
        " ".join([p["architecture"], *p["features"], *map("=".join, p["overrides"].items())])
        for p in processors
    )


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


def _input_fingerprints(manifest: Manifest) -> dict[str, str]:
    """Return, for each output, a hash of all the settings and data that lead to it."""
    outputs = manifest["outputs"]

    @cache
    def fingerprint(name: str) -> str:
        entry = outputs[name]
        values = {k: v for k, v in entry["parameters"].items() if str(v) not in entry["inputs"]}
        before = [p for p in entry["inputs"] if p in outputs and outputs[p]["job"] != "shard"]
        data = sorted(_data(manifest, [name]).values())
        return digest_of([values, data, sorted(map(fingerprint, before))])[:16]

    try:
        return {name: fingerprint(name) for name in _repeatable(manifest)}
    except RecursionError:
        raise ValueError("the manifest is damaged: an output is made from itself") from None


def _is_audit(name: str) -> bool:
    return Path(name).name == "audit.json"


def _claims(audit: Path) -> list[dict[str, Any]]:
    fields = ("id", "verdict", "observed", "tolerance")
    return load_json(audit, lambda saved: [{f: c[f] for f in fields} for c in saved["claims"]])


def _other_finding(claims: list[dict[str, Any]], kept: dict[str, Any]) -> str | None:
    """Return the first verdict or observed value that is not the reference's."""
    found, wanted = {str(claim["id"]): claim["verdict"] for claim in claims}, kept["verdicts"]
    for name in found | wanted:
        if (ours := found.get(name, "missing")) != (theirs := wanted.get(name, "none")):
            return f"for {name} the verdict is {ours}, and the reference has {theirs}"
    for claim in claims:
        ours, theirs = claim["observed"], kept["observed"][claim["id"]]
        if not _same_observation(claim, theirs):
            return f"for {claim['id']} the observed value is {ours}, and the reference has {theirs}"
    return None


def _same_observation(claim: dict[str, Any], wanted: float | None) -> bool:
    """Two runs may round a value apart by one unit of the last digit that the audit records."""
    found, tolerance = claim["observed"], claim["tolerance"]
    if not all(isinstance(number, int | float) for number in (found, wanted, tolerance)):
        return bool(found == wanted)
    assert wanted is not None
    slack = _SOLVER_DEPENDENT_CLAIMS.get(claim["id"], 2e-6)  # seven digits are recorded
    last_digit = tolerance / 10 if 0 < tolerance < 1e-3 else 0
    return math.isclose(found, wanted, rel_tol=slack, abs_tol=slack + last_digit)


def _rows(path: Path) -> list[list[str]]:
    try:
        return list(csv.reader(path.read_text(encoding="utf-8").splitlines(keepends=True)))
    except (csv.Error, UnicodeDecodeError):
        return []


def _difference(path: Path, kept: Path) -> str | None:
    found, wanted = _rows(path), _rows(kept)
    if found[:1] != wanted[:1]:
        return f"its columns are not the reference's, which are {', '.join(wanted[0])}"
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
