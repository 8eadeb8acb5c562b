"""How much the learned policy's constants matter, and whether they are fitted to the logs.

    python benchmarks/learned_constants.py FOLDER

The folder holds the logs that `snakemake public_logs` prepares. Each variant changes one constant.
Then each log in turn is left out, and scored under the variant that did best on the other seven.
"""

import os
import sys
from concurrent.futures import ProcessPoolExecutor
from importlib import import_module
from multiprocessing import get_context
from pathlib import Path
from tempfile import TemporaryDirectory

import numpy as np
from learned import WARM_UP, earnings, public_log
from policies import table

import horizon_alloc as ha
from horizon_alloc.public_logs.sources import SOURCES

VALUES = {
    "hedge._CAUTION": (0.0, 6.0),
    "hedge._REVEALED": (0.0, 1.0),
    "relevance._FADE": (0.4, 0.9),
    "relevance._SIGNIFICANT": (1.5, 6.0),
    "volume._BLUR": (0.25, 1.0),
}


def scores(folder: Path, constants: dict[str, float]) -> list[tuple[float, float]]:
    """Return each log's mean and worst ratio. numba freezes constants, so call this only once."""
    for name, value in constants.items():
        module, constant = name.split(".")
        setattr(import_module(f"horizon_alloc.online.policies.learned.{module}"), constant, value)
    found = []
    for name, source in SOURCES.items():
        log = public_log(folder, name)
        bounds = [ha.hindsight_bound(*episode, source.budget) for episode in log.episodes()]
        ratios = (earnings(log, source.budget) / bounds)[WARM_UP:]
        found.append((ratios.mean(), ratios.min()))
    return found


def in_a_new_process(folder: Path, constants: dict[str, float]) -> list[tuple[float, float]]:
    with TemporaryDirectory() as cache:
        os.environ["NUMBA_CACHE_DIR"] = cache
        with ProcessPoolExecutor(1, get_context("spawn")) as pool:
            return pool.submit(scores, folder, constants).result()


if __name__ == "__main__":
    variants: dict[str, dict[str, float]] = {"As shipped": {}}
    variants |= {f"`{name}` = {x:g}": {name: x} for name in VALUES for x in VALUES[name]}
    results = np.array([in_a_new_process(Path(sys.argv[1]), given) for given in variants.values()])
    averages = dict(zip(variants, results.mean(axis=1), strict=True))

    means = results[..., 0]
    chosen = (means.sum(axis=1, keepdims=True) - means).argmax(axis=0)
    averages["Chosen on the other seven logs"] = results[chosen, range(len(chosen))].mean(axis=0)
    rows = [[label, f"{mean:.3f}", f"{worst:.3f}"] for label, (mean, worst) in averages.items()]
    table(["Constants", "Mean", "Worst"], rows)
