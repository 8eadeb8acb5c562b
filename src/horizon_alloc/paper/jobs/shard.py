"""Simulate one share of Figure 7's runs."""

import sys
from pathlib import Path
from time import monotonic
from typing import Any

import numpy as np

from horizon_alloc._files import replacing
from horizon_alloc.paper.experiments.fig7_multisecretary import sum_runs
from horizon_alloc.paper.jobs import run
from horizon_alloc.paper.settings import Multisecretary


def main(folder: Path, settings: dict[str, Any], index: int, count: int, out: str) -> None:
    checked = Multisecretary.model_validate(settings)
    runs, shown = range(index, checked.runs, count), monotonic()

    def progress(done: int) -> None:
        nonlocal shown
        if monotonic() - shown > 5:
            shown = monotonic()
            print(f"shard {index}: {done:,} of {len(runs):,} runs", file=sys.stderr)

    sums = sum_runs(checked, runs, progress)
    with replacing(folder / out) as partial, partial.open("wb") as file:
        np.save(file, sums)


if __name__ == "__main__":
    run(main)
