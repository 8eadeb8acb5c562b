"""Compare a run with the committed reference, or replace the reference.

python -m horizon_alloc.paper.reference [--update] [OUTPUT_FOLDER]
"""

import argparse
import csv
import json
import math
import shutil
from pathlib import Path

from horizon_alloc._errors import plain_errors
from horizon_alloc._files import sha256, write_json

TOLERANCE = 1e-7  # relative or absolute, on every number of every table

#: Columns that depend on HiGHS's path to the optimum, and not only on the optimum.
_SOLVER_DEPENDENT = {
    ("fig8_work.csv", "operations"): 0.2,
    ("extra_forecast.csv", "guarantee"): 1e-3,
}


def update(folder: Path, reference: Path) -> None:
    """Keep the run's tables and audit, and the hash of every output that is not measured."""
    manifest = json.loads((folder / "results" / "manifest.json").read_bytes())
    names = [name for name in manifest["outputs"] if name not in manifest["measured"]]
    hashes = {name: sha256(folder / name) for name in names}
    reference.mkdir(exist_ok=True)
    for stale in reference.glob("*.csv"):
        stale.unlink()
    for name in filter(_is_kept, names):
        shutil.copyfile(folder / name, reference / Path(name).name)
    kept = {key: manifest[key] for key in ("packages", "machine", "measured")}
    write_json(reference / "hashes.json", kept | {"sha256": hashes})


def compare(folder: Path, reference: Path) -> str:
    """Return which level held, bytes or numbers. Raise a ValueError if neither did."""
    recorded = json.loads((reference / "hashes.json").read_bytes())
    hashes = recorded["sha256"]
    if missing := [name for name in hashes if not (folder / name).is_file()]:
        raise ValueError(
            f"{missing[0]} is missing, of {len(missing)} in all; run the pipeline first"
        )
    changed = [name for name, digest in hashes.items() if sha256(folder / name) != digest]
    skipped = f"Measured, so not compared: {', '.join(recorded['measured'])}"
    if not changed:
        return f"Level: bytes. All {len(hashes)} outputs are identical to the reference.\n{skipped}"
    problems = [
        f"{name}: {problem}"
        for name in filter(_is_kept, changed)
        if (problem := _difference(folder / name, reference / Path(name).name))
    ]
    if problems:
        raise ValueError("the run does not match the reference:\n  " + "\n  ".join(problems))
    made_on = f"{recorded['machine']}, Python {recorded['packages']['python']}"
    return (
        f"Level: numeric. Every table agrees within tolerance, and every verdict is the same.\n"
        f"{len(changed)} of {len(hashes)} outputs differ from the reference ({made_on}) in their "
        "bytes; figures and notebooks among them were not compared further:\n  "
        + "\n  ".join(changed)
        + f"\n{skipped}"
    )


def _is_kept(name: str) -> bool:
    return name.endswith(".csv") or name == "results/audit.json"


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


def main() -> None:
    parser = argparse.ArgumentParser(description="Compare a run with the folder reference/.")
    parser.add_argument("folder", nargs="?", type=Path, default=Path(), help="the output folder")
    parser.add_argument("--update", action="store_true", help="make this run the reference")
    arguments = parser.parse_args()
    with plain_errors():
        if arguments.update:
            update(arguments.folder, Path("reference"))
        print(compare(arguments.folder, Path("reference")))


if __name__ == "__main__":
    main()
