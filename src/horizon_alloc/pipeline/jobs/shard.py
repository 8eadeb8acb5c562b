"""Simulate one share of a study's runs."""

from pathlib import Path
from typing import Any

import numpy as np

from horizon_alloc._files import replacing
from horizon_alloc.paper.studies import experiment, parse_settings


def main(
    name: str,
    kind: str,
    settings: dict[str, Any],
    index: int,
    shards: int,
    data: list[Path],
    sums: Path,
) -> None:
    checked: Any = parse_settings(kind, settings, name).with_files(data)
    share = experiment(kind).sum_runs(checked, range(index, checked.runs, shards))
    with replacing(sums) as partial, partial.open("wb") as file:
        np.save(file, share)
