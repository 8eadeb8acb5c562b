"""The catalogue of claims, and the verdict on each."""

from collections.abc import Mapping
from pathlib import Path
from typing import Any, Literal

import yaml
from pydantic import BaseModel, ConfigDict

from horizon_alloc.paper.studies import Study

Verdict = Literal["reproduced", "differs", "not_checkable"]

#: The tables that each group of observers reads.
OBSERVED_STUDIES = {
    "figures": (
        "fig1_competitive_ratio",
        "fig2_window_targets",
        "fig3_simple_sequence",
        "fig4_optimal_vs_simple",
        "fig5_prediction_targets",
        "fig6_frontier",
        "fig7_multisecretary",
    ),
    "runtime": ("fig8_runtime", "fig8_work"),
    "ours": ("extra_wide_windows", "extra_forecast"),
}


class Claim(BaseModel):
    """One entry of workflow/claims.yaml, whose opening comment explains the fields."""

    model_config = ConfigDict(extra="forbid", frozen=True)

    id: str
    source: str
    statement: str
    verdict: Verdict
    group: str | None = None
    section: Literal["paper", "ours"] = "paper"
    measure: str | None = None
    relation: Literal["=", "<=", ">=", "<", ">"] = "="
    expected: float | None = None
    tolerance: float = 0.0
    figure: str | None = None
    tied_to: list[str] = []
    reading: str | None = None
    reason: str | None = None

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

    def judge(self, observed: float | None, reason: str | None) -> dict[str, Any]:
        """Return this claim's entry in audit.json. With no observation, `reason` says why."""
        verdict = (
            "not_checkable"
            if observed is None
            else "reproduced"
            if self.holds(observed)
            else "differs"
        )
        bound = self.expected is not None and self.relation != "="
        return {
            "id": self.id,
            "section": self.section,
            "source": self.source,
            "statement": self.statement,
            "measure": self.measure,
            "expected": f"{self.relation} {self.expected:g}" if bound else self.expected,
            "observed": observed,
            "tolerance": None if self.expected is None else self.tolerance,
            "verdict": verdict,
            "reason": reason,
            "reading": self.reading,
            "figure": self.figure,
        }


class Catalogue(BaseModel):
    """The claims, and the settings at which the verdicts tied to a figure were recorded."""

    model_config = ConfigDict(extra="forbid", frozen=True)

    audited_settings: dict[str, dict[str, Any]]
    claims: list[Claim]

    @classmethod
    def load(cls, path: Path) -> "Catalogue":
        try:
            catalogue = cls.model_validate(yaml.load(path.read_bytes(), _LOADER))
        except (OSError, ValueError, yaml.YAMLError) as error:
            raise ValueError(f"cannot read {path}: {error}") from None
        for claim in catalogue.claims:
            observable = claim.group and claim.expected is not None and claim.measure
            if not (claim.reason if claim.verdict == "not_checkable" else observable):
                raise ValueError(
                    f"{path}: {claim.id} needs a group, a measure and an expected value, "
                    "or else the verdict not_checkable and a reason"
                )
        return catalogue

    def groups(self) -> list[str]:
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

    def to_observe(self, group: str, studies: Mapping[str, Study]) -> list[str]:
        departed = self.departures(studies)
        return [c.id for c in self.claims if c.group == group and c.id not in departed]

    def studies_read(self, group: str, studies: Mapping[str, Study]) -> list[str]:
        """Return the studies whose tables a group of observers reads."""
        return [name for name in OBSERVED_STUDIES.get(group, ()) if name in studies]


_LOADER = getattr(yaml, "CSafeLoader", yaml.SafeLoader)
