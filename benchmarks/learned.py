"""Measure the learned policy through the live calls, and print the tables of learned.md.

    python benchmarks/learned.py DATA_FOLDER [TABLE ...]

DATA_FOLDER holds airline/, with Topaloglu's two networks, and the eight public logs: either as the
Parquet files that `snakemake public_logs` prepares, or as published, in raw/.
"""

import argparse
from collections.abc import Iterator
from dataclasses import replace
from functools import cache, partial
from itertools import pairwise, product
from pathlib import Path
from time import perf_counter, process_time
from typing import Any

import numpy as np
import polars as pl
from learned_traffic import KINDS, airline, generated, steady
from yardsticks import bare_loop

import horizon_alloc as ha
from horizon_alloc.public_logs.recipes import as_log
from horizon_alloc.public_logs.sources import SOURCES

Rows = Iterator[list[str]]
WARM_UP = 5  # episodes that are not scored
RIVALS = ["learned", "resolve", "clock_pid"]
LAGRANGIAN = {"rm_200_4_1.0_4.0": 20_018, "rm_200_4_1.6_8.0": 28_381}  # as published


@cache
def public_log(folder: Path, name: str) -> ha.Log:
    prepared = folder / f"{name}.parquet"
    if prepared.exists():
        return as_log(pl.read_parquet(prepared))
    return SOURCES[name].read(folder / "raw")


def requests_of(log: ha.Log) -> list[list[tuple[float, Any, float | None]]]:
    """Return each episode's (reward, cost, at), as plain Python values."""
    costs = log.costs[:, 0] if log.costs.shape[1] == 1 else log.costs
    times = [None] * len(costs) if log.at is None else log.at.tolist()
    rows = list(zip(log.rewards.tolist(), costs.tolist(), times, strict=True))
    return [rows[first:stop] for first, stop in pairwise(log.starts)]


def earnings(log: ha.Log, budget: Any, *, learned: bool = True, bidding: bool = False) -> Any:
    """Return each episode's reward. The default rule's window is that of the last 30 horizons."""
    horizons, earned = np.diff(log.starts), []
    first = horizons[0], horizons[0]
    allocator = ha.Allocator(ha.Learned(budget) if learned else ha.plan(budget, first))
    for episode, requests in enumerate(requests_of(log)):
        for reward, cost, at in requests:
            if bidding:
                won = allocator.bid(reward, at=at) >= cost
                allocator.settle(won, cost if won else None)
            else:
                allocator.offer(reward, cost, at)
        earned.append(allocator.reward)
        seen = horizons[: episode + 1][-30:]
        plan = None if learned else ha.plan(budget, (seen.min(), seen.max()))
        allocator = allocator.next_episode(plan)
    return np.array(earned)


def compare(logs: dict[str, tuple[ha.Log, Any]]) -> Rows:
    """Yield the mean and the worst ratio on each log, and their averages."""
    yield ["Log", "Default rule", "Learned, no clock", "Learned"]
    scores = []
    for name, (log, budget) in logs.items():
        bounds = [ha.hindsight_bound(*episode, budget) for episode in log.episodes()]
        runs = ((log, False), (replace(log, at=None), True), (log, True))
        earned = np.array([earnings(shown, budget, learned=learned) for shown, learned in runs])
        ratios = (earned / bounds)[
            :, ha.compare_policies(log, budget, policies=["fcfs"], backtest=True).warm_up :
        ]
        scores.append(np.column_stack((ratios.mean(axis=1), ratios.min(axis=1))))
        yield [name, *(f"{mean:.3f}, {worst:.3f}" for mean, worst in scores[-1])]
    yield ["Average", *(f"{mean:.3f}, {worst:.3f}" for mean, worst in np.mean(scores, axis=0))]


def logs(folder: Path) -> Rows:
    return compare({name: (public_log(folder, name), s.budget) for name, s in SOURCES.items()})


def recut(folder: Path) -> Rows:
    """The same requests with other budgets and other episodes, on which nothing was chosen."""
    cases = {}
    for name, source in SOURCES.items():
        log = public_log(folder, name)
        for factor in (0.3, 2):
            cases[f"{name}, {factor} times the budget"] = log, factor * source.budget
    log = public_log(folder, "ipinyou")
    for seed in range(2):
        sizes = np.random.default_rng(seed).permutation(np.diff(log.starts))
        shuffled = replace(log, starts=np.cumsum([0, *sizes]))
        cases[f"ipinyou, horizons shuffled ({seed + 1})"] = shuffled, SOURCES["ipinyou"].budget
    for name, period in (("retail", "Day"), ("cdnow", "Month"), ("grocery_discounts", "Week")):
        log, unit = public_log(folder, name), f"datetime64[{period[0]}]"
        times: Any = log.times
        opening = times.astype(unit)
        at = (times - opening) / ((opening + 1).astype(times.dtype) - opening)
        starts = np.append(np.unique(opening, return_index=True)[1], len(at))
        log = replace(log, starts=starts, ids=[""] * (len(starts) - 1), at=at)
        budget = 0.3 * np.median([costs.sum() for _, costs in log.episodes()])
        cases[f"{name}, by {period.lower()}"] = log, budget
    return compare(cases)


def made_up(_: Path) -> Rows:
    return compare({kind: generated(kind, seed=1) for kind in KINDS})


def busy_days(_: Path) -> Rows:
    """After 15 days of about 1,000 requests, the mean ratio of 10 days that run faster."""
    yield ["Times the usual rate", *(f"`{policy}`" for policy in RIVALS)]
    for factor in (2, 5, 20):
        last = []
        for rng in map(np.random.default_rng, range(10)):
            sizes = [*rng.poisson(1000 * rng.lognormal(0, 0.1, 15)), 1000 * factor]
            at = np.concatenate([np.sort(rng.random(size)) for size in sizes])
            rewards, costs = rng.lognormal(0, 1, (2, len(at)))
            log = ha.Log(rewards, costs, np.cumsum([0, *sizes]), [""] * 16, at=at)
            found = ha.compare_policies(log, 200, policies=RIVALS, backtest=True)
            last.append([ratios[-1] for ratios in found.ratios().values()])
        yield [str(factor), *(f"{mean:.3f}" for mean in np.mean(last, axis=0))]


def steady_days(_: Path) -> Rows:
    yield [
        "Requests a day",
        "Worth by the hour",
        *(f"`{p}`" for p in RIVALS),
        "Days `resolve` wins",
    ]
    for seed, (usual, swing) in enumerate(product((300, 5000), (0, 0.25))):
        log, budget = steady(usual, swing, seed)
        ratios = ha.compare_policies(log, budget, policies=RIVALS, backtest=True).ratios()
        cells = (f"{each.mean():.3f}, {each.min():.3f}" for each in ratios.values())
        wins = ratios["resolve"] > ratios["learned"]
        yield [f"{usual:,}", "Varies" if swing else "Level", *cells, f"{wins.sum()} of {len(wins)}"]


def bids(folder: Path) -> Rows:
    yield ["ipinyou, through `bid` and `settle`", "Mean", "Worst"]
    log, budget = public_log(folder, "ipinyou"), SOURCES["ipinyou"].budget
    sizes = np.random.default_rng(0).permutation(np.diff(log.starts))
    for cut, shown in (
        ("", log),
        (", horizons shuffled", replace(log, starts=np.cumsum([0, *sizes]))),
    ):
        bounds = [ha.hindsight_bound(*episode, budget) for episode in shown.episodes()]
        for label, learned in (("Default rule", False), ("Learned", True)):
            ratios = (earnings(shown, budget, learned=learned, bidding=True) / bounds)[WARM_UP:]
            yield [label + cut, f"{ratios.mean():.3f}", f"{ratios.min():.3f}"]


def networks(folder: Path) -> Rows:
    """The mean revenue of 400 paths after the first 20, over the Lagrangian policy's."""
    yield ["Network", "Default rule", "Learned, no clock", "Learned", "Standard error"]
    for name, published in LAGRANGIAN.items():
        log, seats = airline(folder / "airline" / f"{name}.txt", paths=420, seed=1)
        runs = ((log, False), (replace(log, at=None), True), (log, True))
        shares = [earnings(shown, seats, learned=on)[20:] / published for shown, on in runs]
        yield [name, *(f"{s.mean():.1%}" for s in shares), f"{shares[-1].std() / 20:.1%}"]


def first_episodes(_: Path) -> Rows:
    """The worst, over the window, of mean reward over mean hindsight optimum, in 200 runs."""
    yield ["Rewards", "Window", "Budget", "gamma(F)", "Default rule", "Learned", "Over gamma(F)"]
    rng = np.random.default_rng(1)
    cases: list[tuple[str, Any, tuple[int, int], int]] = [
        ("Uniform", rng.random, (400, 1600), 500),
        ("Log-normal, sigma 1", partial(rng.lognormal, 0, 1), (400, 4000), 200),
        ("Uniform on [0.9, 1.1]", partial(rng.uniform, 0.9, 1.1), (400, 4000), 200),
        ("3 with chance 1/4, else 1", partial(rng.choice, [3.0, 1, 1, 1]), (400, 1600), 400),
    ]
    for name, draw, window, budget in cases:
        rewards = draw((window[1], 200))
        sample = rewards.ravel(), np.ones(rewards.size)
        gamma: Any = ha.plan(budget, window, requests=sample).curve_ratio
        best, worst = ha.hindsight_by_horizon(rewards, budget).sum(axis=1), []
        for pacing in (ha.plan(budget, window), ha.Learned(budget, window)):
            earned = np.zeros(window[1])
            for run in rewards.T.tolist():
                allocator = ha.Allocator(pacing)
                earned += np.cumsum([reward * allocator.offer(reward, 1.0) for reward in run])
            worst.append((earned / best)[window[0] - 1 :].min())
        figures = (gamma, *worst, worst[1] / gamma)
        yield [name, str(list(window)), str(budget), *(f"{figure:.3f}" for figure in figures)]


def speed(folder: Path) -> Rows:
    """CPU time a decision, with planning and `next_episode`, beside speed.py's bare loop.

    Each figure is the best of five runs. So is each single decision's time, which keeps other
    processes' interruptions out of the slowest.
    """
    yield ["Requests", "Mean, microseconds", "Times the bare loop", "Slowest, microseconds"]
    count, budget = 100_000, 10_000.0
    costs, rewards = np.random.default_rng(0).lognormal(0, 1, (2, count))
    window = count // 2, 2 * count
    targets = ha.plan(budget, window).targets[:, 0].tolist()
    bare = partial(bare_loop, targets, budget, rewards.tolist(), costs.tolist())
    alone = ha.Log(rewards, costs, np.array([0, count]), [""])
    timed = replace(alone, at=np.arange(count) / count)
    cases = {
        "speed.py's 100,000, with a window": (alone, ha.Learned(budget, window)),
        "The same, with a history and a clock": (timed, ha.Learned(budget, history=timed)),
    }
    for name in ("ipinyou", "cdnow", "retail", "grocery_discounts"):
        log = public_log(folder, name)
        label = f"{name}: {len(log.rewards) / len(log.ids):,.0f} an episode"
        cases[label] = log, ha.Learned(SOURCES[name].budget)
    for name, (log, learned) in cases.items():
        episodes, fresh = requests_of(log), ha.Allocator(learned)
        ours, theirs, each = [], [], []
        for _ in range(5):
            ours.append(cpu_time(partial(offer_all, fresh, episodes)) / len(log.rewards))
            theirs.append(cpu_time(bare) / count)
            each.append(time_each(fresh, episodes))
        mean, slowest = min(ours), np.min(each, axis=0).max()
        yield [name, f"{mean * 1e6:.1f}", f"{mean / min(theirs):.1f}", f"{slowest * 1e6:.0f}"]


def cpu_time(work: Any) -> float:
    start = process_time()
    work()
    return process_time() - start


def offer_all(allocator: ha.Allocator, episodes: Any) -> None:
    for requests in episodes:
        allocator = allocator.next_episode()
        for reward, cost, at in requests:
            allocator.offer(reward, cost, at)


def time_each(allocator: ha.Allocator, episodes: Any) -> list[float]:
    seconds = []
    for requests in episodes:
        allocator = allocator.next_episode()
        for reward, cost, at in requests:
            start = perf_counter()
            allocator.offer(reward, cost, at)
            seconds.append(perf_counter() - start)
    return seconds


TABLES = {
    t.__name__: t
    for t in (logs, busy_days, steady_days, bids, networks, first_episodes, speed, recut, made_up)
}

if __name__ == "__main__":
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("folder", type=Path)
    parser.add_argument("tables", nargs="*", help=f"of {', '.join(TABLES)}; all by default")
    arguments = parser.parse_args()
    if unknown := set(arguments.tables) - set(TABLES):
        parser.error(f"there is no table named {min(unknown)}")
    for table in arguments.tables or TABLES:
        print(f"\n{table}\n")
        for number, row in enumerate(TABLES[table](arguments.folder)):
            print("| " + " | ".join(row) + " |", flush=True)
            if number == 0:
                print("|---" * len(row) + "|")
