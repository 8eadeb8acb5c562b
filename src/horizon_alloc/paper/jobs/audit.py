"""Judge every claim, and fail if a verdict is not the recorded one."""

import json
from collections import Counter
from pathlib import Path
from typing import Any

from horizon_alloc._files import write_json
from horizon_alloc.paper.audit.claims import Catalogue
from horizon_alloc.paper.jobs import run


def main(folder: Path, catalogue: str, departures: dict[str, str]) -> None:
    recorded, results = Catalogue.load(Path(catalogue)), folder / "results"
    evidence = {claim: {"reason": reason} for claim, reason in departures.items()}
    for group in recorded.groups():
        evidence |= json.loads((results / "evidence" / f"{group}.json").read_bytes())
    entries, surprises = [], []
    for claim in recorded.claims:
        found: dict[str, Any] = evidence[claim.id] if claim.group else {"reason": claim.reason}
        entry = claim.judge(found.get("observed"), found.get("reason"))
        entries.append(entry)
        if entry["verdict"] not in (claim.verdict, "not_checkable"):
            surprises.append(
                f"{claim.id} ({claim.source}) is recorded as '{claim.verdict}' and is now "
                f"'{entry['verdict']}': expected {entry['expected']}, observed {entry['observed']}"
            )
    if surprises:
        raise ValueError("the audit failed:\n  " + "\n  ".join(surprises))
    write_json(results / "audit.json", {"claims": entries})
    for section, title in (("paper", "The paper's claims"), ("ours", "Our own")):
        counts = Counter(entry["verdict"] for entry in entries if entry["section"] == section)
        print(f"{title}: " + ", ".join(f"{count} {verdict}" for verdict, count in counts.items()))


if __name__ == "__main__":
    run(main)
