"""The catalogue of claims, and the verdict on each."""

import math
from collections.abc import Mapping
from pathlib import Path
from typing import Any, Literal, Self

import yaml
from pydantic import BaseModel, ConfigDict, model_validator

from horizon_alloc.paper.studies import Study

_LOADER = getattr(yaml, "CSafeLoader", yaml.SafeLoader)

#: The group whose observers also read what the notebooks have drawn.
DRAWINGS = "drawings"
_MOST_FAULTS = 8  # in a message
_HOW_TO_OPT_OUT = 'If that is meant, end the notebook with study.save(figure, unchecked="why").'


class Criterion(BaseModel):
    """What a claim implies for its number."""

    model_config = ConfigDict(extra="forbid", frozen=True)

    relation: Literal["=", "<=", ">=", "<", ">"] = "="
    expected: float | None = None
    tolerance: float = 0.0

    def holds(self, observed: float) -> bool:
        """Compare with the expected value. A strict relation must clear the tolerance."""
        assert self.expected is not None
        excess = observed - self.expected
        return {
            "=": abs(excess) <= self.tolerance,
            "<=": excess <= self.tolerance,
            ">=": excess >= -self.tolerance,
            "<": excess < -self.tolerance,
            ">": excess > self.tolerance,
        }[self.relation]

    def recorded(self, evidence: Mapping[str, Any]) -> dict[str, Any]:
        """Return evidence without the digits that depend on the processor.

        A small tolerance allows for numerical error, so digits below a tenth of it are noise. The
        number is judged first, and is kept whole if rounding would change its verdict.
        """
        if "observed" not in evidence:
            return dict(evidence)
        numerical = 0 < self.tolerance < 1e-3
        places = math.ceil(1 - math.log10(self.tolerance)) if numerical else 10

        def rounded(value: Any, digits: int) -> Any:
            if not isinstance(value, float):
                return value
            return float(f"{round(float(value), places):.{digits}g}") + 0.0

        exact = evidence["observed"]
        short = rounded(exact, 7)
        cases = [{key: rounded(v, 4) for key, v in case.items()} for case in evidence["cases"]]
        return {
            "observed": short if self.holds(short) == self.holds(exact) else exact,
            "cases": cases,
        }


class Claim(Criterion):
    """One entry of workflow/claims.yaml, whose opening comment explains the fields."""

    id: str
    source: str
    statement: str
    verdict: Literal["reproduced", "differs", "not_checkable"]
    group: str | None = None
    ours: Literal["observation", "check", "result"] | None = None
    severity: Literal["typo", "repairable", "changes_result"] | None = None
    topic: str | None = None
    measure: str | None = None
    figure: str | None = None
    tied_to: list[str] = []
    reading: str | None = None
    reason: str | None = None

    @model_validator(mode="after")
    def _is_complete(self) -> Self:
        observable = self.group and self.expected is not None and self.measure
        if not (self.reason if self.verdict == "not_checkable" else observable):
            raise ValueError(
                f"{self.id} needs a group, a measure and an expected value, "
                "or else the verdict not_checkable and a reason"
            )
        if (self.verdict == "differs") != bool(self.severity and self.reading):
            raise ValueError(f"{self.id}: a severity and a reading go with the verdict differs")
        return self

    @property
    def section(self) -> Literal["paper", "ours"]:
        """Whose claim this is. Only the paper's count in the headline."""
        return "ours" if self.ours else "paper"

    def judge(self, evidence: Mapping[str, Any]) -> dict[str, Any]:
        """Return this claim's entry in audit.json. With no observation, a `reason` says why."""
        observed, verdict = evidence.get("observed"), "not_checkable"
        if observed is not None:
            verdict = "reproduced" if self.holds(observed) else "differs"
        bound = self.expected is not None and self.relation != "="
        return {
            "id": self.id,
            "section": self.section,
            "kind": self.ours or "claim",
            "source": self.source,
            "statement": self.statement,
            "measure": self.measure,
            "expected": f"{self.relation} {self.expected:g}" if bound else self.expected,
            "observed": observed,
            "tolerance": None if self.expected is None else self.tolerance,
            "verdict": verdict,
            "severity": self.severity if verdict == "differs" else None,
            "reason": evidence.get("reason", self.reason),
            "reading": self.reading,
            "figure": self.figure,
            "cases": evidence.get("cases", []),
        }

    def surprise(self, entry: Mapping[str, Any]) -> str | None:
        """Say how a judged entry goes against the recorded verdict, if it does."""
        if entry["verdict"] in (self.verdict, "not_checkable"):
            return None
        if faults := [case["fault"] for case in entry["cases"] if "fault" in case]:
            more = [f"and {len(faults) - _MOST_FAULTS} more"] * (len(faults) > _MOST_FAULTS)
            advice = [_HOW_TO_OPT_OUT] * (self.group == DRAWINGS)
            lines = [f"{self.id} ({self.source}):", *faults[:_MOST_FAULTS], *more, *advice]
            return "\n    ".join(lines)
        return (
            f"{self.id} ({self.source}) is recorded as '{self.verdict}' and is now "
            f"'{entry['verdict']}': expected {entry['expected']}, observed {entry['observed']}"
        )


class Catalogue(BaseModel):
    """workflow/claims.yaml."""

    model_config = ConfigDict(extra="forbid", frozen=True)

    text_sha256: str | None = None
    topics: dict[str, str]
    reads: dict[str, list[str]]
    audited_settings: dict[str, dict[str, Any]]
    claims: list[Claim]

    @classmethod
    def load(cls, path: Path) -> "Catalogue":
        try:
            return cls.model_validate(yaml.load(path.read_bytes(), _LOADER))
        except (OSError, ValueError, yaml.YAMLError) as error:
            raise ValueError(f"cannot read {path}: {error}") from None

    @model_validator(mode="after")
    def _each_claim_has_its_place(self) -> Self:
        seen = set()
        for claim in self.claims:
            if claim.id in seen:
                raise ValueError(f"the id {claim.id} stands twice")
            if not claim.ours and (claim.topic or claim.figure) not in self.topics:
                raise ValueError(f"{claim.id} needs a topic or a figure that `topics` lists")
            seen.add(claim.id)
        return self

    def groups(self) -> list[str]:
        """Return the modules that observe."""
        return sorted({claim.group for claim in self.claims if claim.group})

    def departures(self, studies: Mapping[str, Study]) -> dict[str, str]:
        """Return, for each claim tied to a setting that the config has changed, the reason."""
        reasons = {}
        for claim in self.claims:
            for name in filter(studies.__contains__, claim.tied_to):
                values = studies[name].settings.plain()
                for key, audited in self.audited_settings[name].items():
                    if values[key] != audited:
                        reasons[claim.id] = (
                            f"{name}.{key} is {values[key]}, and the claim is about {audited}."
                        )
        return reasons

    def to_observe(self, group: str, studies: Mapping[str, Study]) -> dict[str, Any]:
        """Return the claims of a group that apply to this config, each with its criterion."""
        departed, fields = self.departures(studies), set(Criterion.model_fields)
        claims = (c for c in self.claims if c.group == group and c.id not in departed)
        return {claim.id: claim.model_dump(include=fields) for claim in claims}

    def sections(self, group: str, studies: Mapping[str, Study]) -> dict[str, Any]:
        """Return the settings of each study that a group reads, or None if it is left out."""
        names = self.reads.get(group, [])
        return {name: studies[name].settings.plain() if name in studies else None for name in names}
