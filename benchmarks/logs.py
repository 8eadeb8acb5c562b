"""The large generated logs that replays are timed on, and the options that read them."""

import math
from pathlib import Path
from typing import Any

import numpy as np

TIMED = "--reward revenue --cost units --budget 20000 --time time --period day --window 5000 20000"
SHORT = (
    "--reward revenue --cost a --cost b --cost c --budget 80 --budget 100 --budget 120 "
    "--episode episode"
)
#: Limits a replay to the policies that version 0.1.0 has.
SIX_POLICIES = "".join(
    f" --policy {name}"
    for name in ("robust", "pid", "even_shortest", "even_median", "even_longest", "fcfs")
)
_BATCH = 100_000  # written a little at a time, since a child's peak memory starts at its parent's


def write_timed(path: Path, rows: int) -> None:
    """About 10,000 rows a day."""
    rng = np.random.default_rng(0)
    with path.open("w") as file:
        file.write("time,units,revenue\n")
        for start in range(0, rows, _BATCH):
            moments = (np.arange(start, start + _BATCH) * 8).astype("datetime64[s]")
            times = (moment.replace("T", " ") for moment in moments.astype(str).tolist())
            units, revenue = rng.integers(1, 50, _BATCH), rng.lognormal(3, 1, _BATCH)
            file.writelines(map("{},{},{:.2f}\n".format, times, units, revenue))


def write_short_episodes(path: Path, episodes: int) -> None:
    """Ten rows an episode, with three resources."""
    rng = np.random.default_rng(0)
    with path.open("w") as file:
        file.write("episode,a,b,c,revenue\n")
        for start in range(0, 10 * episodes, _BATCH):
            names, costs = np.arange(start, start + _BATCH) // 10, rng.integers(1, 50, (3, _BATCH))
            revenue = rng.lognormal(3, 1, _BATCH)
            file.writelines(map("{},{},{},{},{:.2f}\n".format, names, *costs, revenue))


def check_agreement(ours: Any, theirs: Any) -> None:
    """Stop unless two replays give the same rewards, and the same bounds but for rounding."""
    for new, old in zip(ours["episodes"], theirs["episodes"], strict=True):
        same_bound = math.isclose(new["hindsight"], old["hindsight"], rel_tol=1e-7)
        if not (same_bound and old["rewards"].items() <= new["rewards"].items()):
            raise SystemExit(f"the two sides disagree: {new} and {old}")
