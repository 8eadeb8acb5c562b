"""Join the tables of a sweep's points."""

from pathlib import Path
from typing import Any

from horizon_alloc.paper.experiments import sweep
from horizon_alloc.paper.tables import write_table, written_rows
from horizon_alloc.pipeline.jobs import Outcome


def main(name: str, settings: dict[str, Any], points: list[Path], table: Path) -> Outcome:
    checked = sweep.Settings.model_validate(settings)
    write_table(table, sweep.rows(checked, map(written_rows, points)))
    return Outcome(checked.measured)
