"""The large generated logs that replays are timed on, and the options that read them."""

from pathlib import Path

import numpy as np

TIMED = "--reward revenue --cost units --budget 20000 --time time --period day --window 5000 20000"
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
