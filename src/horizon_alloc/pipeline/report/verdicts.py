"""Print the manual's page of verdicts, from the reference. `make reference` runs this."""

import json
from collections.abc import Iterator
from pathlib import Path
from typing import Any

from horizon_alloc.paper.audit.catalogue import Catalogue
from horizon_alloc.pipeline.project import HOME, MARKER
from horizon_alloc.pipeline.report.text import OUR_KINDS, severities, shown, tally

_OPENING = """\
# Verdicts

*`make reference` writes this page from `reference/audit.json`.*

We found {finding}.
{tally}
[Auditing](auditing.md) explains the verdicts. The report adds each claim's cases and code.

A language model paraphrased and classified the statements (model-labelled); the paper's authors
have not reviewed them. The text that we audited is a LaTeX source of the paper, whose arXiv version
we do not know, and other versions may differ. Its SHA-256 is:

```text
{sha256}
```
"""


def page(project: Path) -> str:
    """Return the page as Markdown."""
    catalogue = Catalogue.load(project / MARKER)
    entries = json.loads((project / "reference/audit.json").read_bytes())["claims"]
    paper = [entry for entry in entries if entry["section"] == "paper"]
    finding, sha256 = severities(paper), catalogue.text_sha256
    parts = [_OPENING.format(finding=finding, tally=tally(paper), sha256=sha256)]
    places = {claim.id: claim.ours or claim.topic or claim.figure for claim in catalogue.claims}
    for place, title in (catalogue.topics | OUR_KINDS).items():
        lines = [line for e in entries if places[e["id"]] == place for line in _item(e)]
        parts += [f"## {title}\n", "\n".join(lines) + "\n"] if lines else []
    return "\n".join(parts)


def _item(entry: dict[str, Any]) -> Iterator[str]:
    verdict = entry["verdict"].replace("_", " ").capitalize()
    grade = f" ({entry['severity'].replace('_', ' ')})" if entry["severity"] else ""
    yield f"- **{verdict}{grade}.** {entry['source']}, `{entry['id']}`. {entry['statement']}"
    if entry["observed"] is not None:
        expected = shown(entry["expected"]).replace("<=", "≤").replace(">=", "≥")
        slack = f", with a tolerance of {entry['tolerance']:g}" if entry["tolerance"] else ""
        numbers = f"Observed {shown(entry['observed'])}; expected {expected}{slack}."
        yield f"  - We measure {entry['measure']} {numbers}"
    for label, field in (("Our reading", "reading"), ("Why not", "reason")):
        if entry[field]:
            yield f"  - {label}: {entry[field]}"


if __name__ == "__main__":
    print(page(HOME), end="")
