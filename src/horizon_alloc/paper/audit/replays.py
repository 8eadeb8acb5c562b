"""Our check of the replayed log: each policy's reward, one request at a time in plain Python."""

import itertools
import math
import statistics
from collections.abc import Iterator
from fractions import Fraction

import numpy as np

import horizon_alloc as ha
from horizon_alloc.paper.audit.context import (
    Context,
    Finding,
    NotCheckable,
    distance,
    worst_distance,
)

Episode = list[tuple[float, float]]  # each request's reward and cost


def _hindsight(episode: Episode, budget: float) -> float:
    """The best requests first, and a part of the one that does not fit."""
    earned = 0.0
    for reward, cost in sorted(episode, key=lambda request: request[1] / (request[0] or 1e-300)):
        part = min(budget / cost, 1) if cost else 1
        earned, budget = earned + part * reward, max(budget - part * cost, 0)
    return earned


def _first_come(episode: Episode, budget: float) -> float:
    earned, left = 0.0, Fraction(budget)
    for reward, cost in episode:
        if cost <= left:
            earned, left = earned + reward, left - Fraction(cost)
    return earned


def _live(episodes: list[Episode], budget: float, window: tuple[int, int]) -> Iterator[float]:
    allocator = ha.Allocator(ha.plan(budget, window))
    for episode in episodes:
        for reward, cost in episode:
            allocator.offer(reward, cost)
        yield allocator.reward
        allocator = allocator.next_episode()


def _pid(
    episodes: list[Episode], budget: float, horizon: int, gains: tuple[float, float, float]
) -> Iterator[float]:
    """A PID controller on the log of the whole budget's price, as docs/your-data.md describes."""
    set_point, samples = 0.0, 0
    for number, episode in enumerate(episodes):
        earned = spent = error = integral = slope = 0.0
        level, levels = set_point, []
        for step, (reward, cost) in enumerate(episode, start=1):
            charge = math.exp(level) * (cost / budget) if samples else 0
            if reward > charge and spent + cost <= budget:
                earned, spent = earned + reward, spent + cost
            if number == 0:
                samples += 1
                set_point += (math.log(reward) - math.log(cost / budget) - set_point) / samples
            before, error = error, spent / budget - min(step / horizon, 1)
            slope += min(20 / horizon, 1) * ((error - before) * horizon - slope)
            integral = min(max(integral + error / horizon, -0.5), 0.5)
            level = set_point + (gains[0] * error + gains[1] * integral + gains[2] * slope)
            levels.append(level)
        set_point = sum(levels) / len(levels)
        yield earned


def replay_series(context: Context) -> Finding:
    settings, table = context.settings("replay_synthetic"), context.table("replay_synthetic")
    plain = {"log", "title", "reward", "cost", "budget", "episode", "time", "period"}
    if set(settings.plain()) - plain or len(settings.cost) > 1 or table["horizon"].sum() > 10**5:
        raise NotCheckable("The second route is for a short log, one resource and no options.")
    log = ha.read_log(
        context.data[0], **settings.model_dump(include=plain - {"log", "title", "budget"})
    )
    if not (log.rewards.all() and log.costs.all()) or (log.costs % 1).any():
        raise NotCheckable("The second route needs positive rewards, and costs in whole units.")
    episodes = [list(zip(f.tolist(), b[:, 0].tolist(), strict=True)) for f, b in log.episodes()]
    (budget,), horizons = settings.budget, list(map(len, episodes))
    shortest, median, longest = min(horizons), round(statistics.median(horizons)), max(horizons)
    best = np.array([_hindsight(episode, budget) for episode in episodes])
    gains = itertools.product((0.25, 1, 4, 16, 64), (0, 4, 32), (0, 0.25))
    tuned = [list(_pid(episodes, budget, median, three)) for three in gains]
    earned = {
        "robust": _live(episodes, budget, (shortest, longest)),
        "fcfs": (_first_come(episode, budget) for episode in episodes),
        "even_shortest": _live(episodes, budget, (shortest, shortest)),
        "even_median": _live(episodes, budget, (median, median)),
        "even_longest": _live(episodes, budget, (longest, longest)),
        "pid": max(tuned, key=lambda rewards: np.mean(rewards / best).round(12)),
    }

    def distances() -> Iterator[tuple[str, float]]:
        for policy, rewards in earned.items():
            part = table.filter(policy=policy)
            yield "horizon, against the log", distance(part["horizon"], horizons)
            yield "hindsight, against sorting", distance(part["hindsight"] / best, best / best)
            yield f"ratio of {policy}", distance(part["ratio"], list(rewards) / best)

    return worst_distance(distances())
