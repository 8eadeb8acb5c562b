"""Judge every claim, and fail if a verdict is not the recorded one."""

import json
from collections import Counter
from pathlib import Path
from typing import Any

from horizon_alloc._files import write_json
from horizon_alloc.paper.audit.claims import Catalogue


def main(catalogue: Path, departures: dict[str, str], evidence: list[Path], audit: Path) -> None:
    recorded = Catalogue.load(catalogue)
    findings = {claim: {"reason": reason} for claim, reason in departures.items()}
    for path in evidence:
        findings |= json.loads(path.read_bytes())
    entries, surprises = [], []
    for claim in recorded.claims:
        found: dict[str, Any] = findings[claim.id] if claim.group else {"reason": claim.reason}
        entry = claim.judge(found.get("observed"), found.get("reason"))
        entries.append(entry)
        if entry["verdict"] not in (claim.verdict, "not_checkable"):
            surprises.append(
                f"{claim.id} ({claim.source}) is recorded as '{claim.verdict}' and is now "
                f"'{entry['verdict']}': expected {entry['expected']}, observed {entry['observed']}"
            )
    if surprises:
        raise ValueError("the audit failed:\n  " + "\n  ".join(surprises))
    write_json(audit, {"claims": entries})
    for section, title in (("paper", "The paper's claims"), ("ours", "Our own")):
        counts = Counter(entry["verdict"] for entry in entries if entry["section"] == section)
        print(f"{title}: " + ", ".join(f"{count} {verdict}" for verdict, count in counts.items()))
