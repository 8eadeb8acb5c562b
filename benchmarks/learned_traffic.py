"""The traffic that benchmarks/learned.py measures on, apart from the public logs."""

from pathlib import Path

import numpy as np

import horizon_alloc as ha


def airline(path: Path, paths: int, seed: int) -> tuple[ha.Log, list[float]]:
    """Return booking paths drawn from one of Topaloglu's networks, and its seats by flight."""
    lines = [line for line in path.read_text().splitlines() if line.strip() and line[0] != "#"]
    periods, count = int(lines[0]), int(lines[1])
    flights = [tuple(map(int, line.split())) for line in lines[2 : 2 + count]]
    legs = [flight[:2] for flight in flights]
    fares, seats = [], []
    for line in lines[3 + count : -periods]:
        origin, destination, _, fare = map(float, line.split())
        fares.append(fare)
        seats.append([float(leg in ((origin, 0), (0, destination))) for leg in legs])
    chances = np.array([line.split()[6::6] for line in lines[-periods:]], dtype=float)
    draws = np.random.default_rng(seed).random((paths, periods, 1))
    drawn = (draws > chances.cumsum(axis=1)[:, :-1]).sum(axis=2).ravel()
    log = ha.Log(
        np.array(fares)[drawn],
        np.array(seats)[drawn],
        np.arange(paths + 1) * periods,
        list(map(str, range(paths))),
        at=np.tile(np.arange(periods) / periods, paths),
    )
    return log, [float(flight[2]) for flight in flights]
