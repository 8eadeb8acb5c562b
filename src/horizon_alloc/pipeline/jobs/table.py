"""Write the table of one study, or of one point of a sweep."""

from pathlib import Path
from typing import Any

import numpy as np

from horizon_alloc.paper.studies import experiment, parse_settings
from horizon_alloc.paper.tables import write_table
from horizon_alloc.pipeline.jobs import Outcome


def main(
    name: str,
    kind: str,
    settings: dict[str, Any],
    data: list[Path],
    shards: list[Path],
    table: Path,
) -> Outcome:
    checked = parse_settings(kind, settings, name)
    sums = [sum(np.load(shard) for shard in shards)] if shards else []
    write_table(table, experiment(kind).rows(checked.with_files(data), *sums))
    return Outcome(checked.measured)
