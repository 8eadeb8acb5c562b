"""Write one study's table."""

from importlib import import_module
from pathlib import Path
from typing import Any

import numpy as np

from horizon_alloc.paper.config import parse_settings
from horizon_alloc.paper.jobs import run
from horizon_alloc.paper.tables import write_table


def main(folder: Path, name: str, kind: str, settings: dict[str, Any], shards: list[str]) -> None:
    experiment = import_module(f"horizon_alloc.paper.experiments.{kind}")
    sums = [sum(np.load(folder / shard) for shard in shards)] if shards else []
    rows = experiment.rows(parse_settings(kind, settings), *sums)
    write_table(folder / "results" / f"{name}.csv", rows)


if __name__ == "__main__":
    run(main)
