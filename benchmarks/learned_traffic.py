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


#: Each kind differs from "steady" in one way. There, about 1,000 requests come in a daily wave,
#: rewards and costs are log-normal, and the budget is 20% of an average episode's total cost.
KINDS = (
    "steady",
    "growing volume",
    "weekly cycle",
    "erratic volume",
    "outages",
    "rewards vary by episode",
    "rewards jump fivefold",
    "rewards rise late",
    "ties",
    "large requests",
    "scarce budget",
    "three resources",
    "rewards wander",
)


def generated(kind: str, seed: int, episodes: int = 30) -> tuple[ha.Log, list[float]]:
    """Return a log of one of the KINDS, and its budget."""
    rng, day = np.random.default_rng([seed, KINDS.index(kind)]), np.arange(episodes)
    usual = {"large requests": 30, "scarce budget": 20_000}.get(kind, 1_000)
    volume = usual * rng.lognormal(0, 0.9 if kind == "erratic volume" else 0.2, episodes)
    if kind == "growing volume":
        volume *= 1.08 ** (day - episodes / 2)
    if kind == "weekly cycle":
        volume *= np.where(day % 7 < 5, 1.3, 0.3)
    times = [np.sort(rng.beta(3, 2, 1 + rng.poisson(mean))) for mean in volume]
    if kind == "outages":
        times = [t[: rng.integers(1, len(t))] if rng.random() < 0.2 else t for t in times]
    sizes, at = [len(t) for t in times], np.concatenate(times)

    costs = rng.lognormal(0, 0.8, (len(at), 1))
    rewards = rng.lognormal(0, 0.7, len(at)) * costs[:, 0]
    budget = [(0.003 if kind == "scarce budget" else 0.2) * usual * np.exp(0.32)]
    if kind == "rewards vary by episode":
        rewards *= rng.lognormal(0, 0.5, episodes).repeat(sizes)
    if kind == "rewards jump fivefold":
        rewards *= np.where(day % 20 < 10, 1, 5).repeat(sizes)
    if kind == "rewards rise late":
        rewards *= np.exp(3 * at)
    if kind == "rewards wander":
        rewards *= np.exp(0.5 * np.sin(np.arange(len(at)) / 130))
    if kind == "ties":
        rewards, costs = rng.choice([1.0, 2.0, 5.0], len(at), p=[0.6, 0.3, 0.1]), costs**0
    if kind == "three resources":
        costs = rng.lognormal(0, 0.8, (len(at), 3)) * (rng.random((len(at), 3)) < 0.7)
        budget = [budget[0] * share for share in (0.3, 0.7, 5.0)]
    return ha.Log(rewards, costs, np.cumsum([0, *sizes]), list(map(str, day)), at=at), budget


def steady(usual: int, swing: float, seed: int, days: int = 30) -> tuple[ha.Log, float]:
    """Return days like a taxi fleet's, and a budget of 30% of the mean day's total cost.

    The volume varies by 5%, and has two rush hours. The log of the reward per unit of cost has a
    spread of 0.3, and rises by `swing` at night and falls by as much at noon.
    """
    rng, clock = np.random.default_rng(seed), np.linspace(0, 1, 241)
    rate = 0.3 + np.exp(-(((clock - 0.36) / 0.08) ** 2)) + np.exp(-(((clock - 0.78) / 0.15) ** 2))
    gone = np.append(0, rate[1:].cumsum()) / rate[1:].sum()
    sizes = rng.poisson(usual * rng.lognormal(0, 0.05, days))
    at = np.concatenate([np.interp(np.sort(rng.random(size)), gone, clock) for size in sizes])
    costs = rng.lognormal(0, 0.65, len(at))
    rewards = costs * rng.lognormal(swing * np.cos(2 * np.pi * at), 0.3)
    log = ha.Log(rewards, costs, np.cumsum([0, *sizes]), list(map(str, range(days))), at=at)
    return log, 0.3 * costs.sum() / days
