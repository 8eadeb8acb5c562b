"""Judge every claim, and fail if a verdict is not the recorded one."""

import json
from collections import Counter
from pathlib import Path

from horizon_alloc._files import write_json
from horizon_alloc.paper.audit.catalogue import Catalogue


def main(catalogue: Path, departures: dict[str, str], evidence: list[Path], audit: Path) -> None:
    claims = Catalogue.load(catalogue).claims
    findings = {claim: {"reason": reason} for claim, reason in departures.items()}
    for path in evidence:
        findings |= json.loads(path.read_bytes())
    entries = [claim.judge(findings[claim.id] if claim.group else {}) for claim in claims]
    surprises = [claim.surprise(entry) for claim, entry in zip(claims, entries, strict=True)]
    if any(surprises):
        raise ValueError("the audit failed:\n  " + "\n  ".join(filter(None, surprises)))
    write_json(audit, {"claims": entries})
    for section, title in (("paper", "The paper's claims"), ("ours", "Our own")):
        counts = Counter(entry["verdict"] for entry in entries if entry["section"] == section)
        print(f"{title}: " + ", ".join(f"{count} {verdict}" for verdict, count in counts.items()))
