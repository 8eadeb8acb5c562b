"""Our check of the replayed log: each policy's decisions, one request at a time in plain Python."""

import itertools
import math
import statistics
from collections.abc import Iterable, Iterator
from fractions import Fraction
from typing import NamedTuple

import numpy as np

import horizon_alloc as ha
from horizon_alloc._arrays import Floats
from horizon_alloc.paper.audit.context import (
    Context,
    Finding,
    NotCheckable,
    distance,
    worst_distance,
)
from horizon_alloc.paper.replay_table import spending_in


class Request(NamedTuple):
    reward: float
    cost: float
    at: float


Episode = list[Request]  # all of its requests, or those that a policy took


def _hindsight(episode: Episode, budget: float) -> float:
    """Of the requests that fit the budget, the best first, and a part of the last."""
    earned, possible = 0.0, [request for request in episode if request.cost <= budget]
    for reward, cost, _ in sorted(possible, key=lambda request: request.cost / request.reward):
        part = min(budget / cost, 1)
        earned, budget = earned + part * reward, max(budget - part * cost, 0)
    return earned


def _first_come(episode: Episode, budget: float) -> Episode:
    taken, left = [], Fraction(budget)
    for request in episode:
        if request.cost <= left:
            taken.append(request)
            left -= Fraction(request.cost)
    return taken


def _live(episodes: list[Episode], allocator: ha.Allocator) -> Iterator[Episode]:
    for episode in episodes:
        yield [request for request in episode if allocator.offer(*request)]
        allocator = allocator.next_episode()


def _pid(
    episodes: list[Episode], budget: float, horizon: int, gains: tuple[float, float, float]
) -> Iterator[Episode]:
    """A PID controller on the log of the whole budget's price, as docs/backtest.md describes."""
    set_point, samples = 0.0, 0
    for number, episode in enumerate(episodes):
        spent = error = integral = slope = 0.0
        log_price, log_prices, taken = set_point, [], []
        for step, request in enumerate(episode, start=1):
            reward, cost, _ = request
            charge = math.exp(log_price) * (cost / budget) if samples else 0
            if reward > charge and spent + cost <= budget:
                taken.append(request)
                spent += cost
            if number == 0:
                samples += 1
                set_point += (math.log(reward) - math.log(cost / budget) - set_point) / samples
            before, error = error, spent / budget - min(step / horizon, 1)
            slope += min(20 / horizon, 1) * ((error - before) * horizon - slope)
            integral = min(max(integral + error / horizon, -0.5), 0.5)
            log_price = set_point + (gains[0] * error + gains[1] * integral + gains[2] * slope)
            log_prices.append(log_price)
        set_point = sum(log_prices) / len(log_prices)
        yield taken


def _usual_shares(episodes: list[Episode]) -> Iterator[list[float]]:
    """For each request, the share of a usual episode's traffic that has come by its time."""
    usual = np.zeros(48)
    for number, episode in enumerate(episodes):
        at = np.array([request.at for request in episode])
        if number == 0:
            yield at.tolist()
        else:
            edges, by_edge = np.linspace(0, 1, 49), np.append(0, usual.cumsum())
            ties = np.arange(len(at)) - at.searchsorted(at)
            slot_end = by_edge[(at * 48).astype(int) + 1]
            come = np.minimum(np.interp(at, edges, by_edge) + ties, slot_end)
            yield (np.maximum.accumulate(come) / usual.sum()).tolist()
        usual += (np.bincount((at * 48).astype(int), minlength=48) - usual) / min(number + 1, 10)


def _clock_pid(
    episodes: list[Episode], shares: list[list[float]], budget: float, gains: tuple[float, float]
) -> Iterator[Episode]:
    """The controller that follows the clock, as docs/backtest.md describes."""
    set_point, samples = 0.0, 0
    for number, (episode, gone) in enumerate(zip(episodes, shares, strict=True)):
        spent = integral = 0.0
        log_prices, taken = [], []
        for request, now, before in zip(episode, gone, [0, *gone], strict=False):
            error = math.log((1.02 - now) / (1.02 - spent / budget))
            integral = min(max(integral + error * (now - before), -0.5), 0.5)
            log_price = set_point + gains[0] * error + gains[1] * integral
            charge = math.exp(log_price) * request.cost / budget if samples else 0
            if request.reward > charge and spent + request.cost <= budget:
                taken.append(request)
                spent += request.cost
            log_prices += [log_price] if samples else []
            if number == 0:
                samples += 1
                set_point += (
                    math.log(request.reward * budget / request.cost) - set_point
                ) / samples
        set_point += (statistics.fmean(log_prices) - set_point) / min(number + 1, 10)
        yield taken


def _rewards(taken: Iterable[Episode]) -> list[float]:
    return [sum(request.reward for request in episode) for episode in taken]


def _decisions(episodes: list[Episode], budget: float, best: Floats) -> dict[str, list[Episode]]:
    """Return the requests that each policy takes."""

    def tuned(trials: Iterable[Iterator[Episode]]) -> list[Episode]:
        return max(map(list, trials), key=lambda t: np.divide(_rewards(t), best).mean().round(12))

    def planned(*window: int) -> list[Episode]:
        return list(_live(episodes, ha.Allocator(ha.plan(budget, (window[0], window[-1])))))

    horizons, shares = list(map(len, episodes)), list(_usual_shares(episodes))
    shortest, median, longest = min(horizons), round(statistics.median(horizons)), max(horizons)
    threes = itertools.product((0.25, 1, 4, 16, 64), (0, 4, 32), (0, 0.25))
    twos = itertools.product((0.125, 0.25, 0.5, 1, 2, 4), (0, 2))
    return {
        "robust": planned(shortest, longest),
        "fcfs": [_first_come(episode, budget) for episode in episodes],
        "even_shortest": planned(shortest),
        "even_median": planned(median),
        "even_longest": planned(longest),
        "pid": tuned(_pid(episodes, budget, median, gains) for gains in threes),
        "clock_pid": tuned(_clock_pid(episodes, shares, budget, gains) for gains in twos),
        "learned": list(_live(episodes, ha.Allocator(ha.Learned(budget, (shortest, longest))))),
    }


def replay_series(context: Context) -> Finding:
    settings, table = context.settings("replay_synthetic"), context.table("replay_synthetic")
    plain = {"log", "title", "reward", "cost", "budget", "time", "period"}
    if set(settings.plain()) - plain or len(settings.cost) > 1 or table["horizon"].sum() > 10**5:
        raise NotCheckable("The second route is for a short log, one resource and no options.")
    if len(context.data) > 1:
        raise NotCheckable("The second route is for a log in one file.")
    log = ha.read_log(
        context.data[0], **settings.model_dump(include=plain - {"log", "title", "budget"})
    )
    if log.at is None or np.diff(log.starts).min() < 2:
        raise NotCheckable("The second route needs a period, and two requests in each.")
    if not (log.rewards.all() and log.costs.all()) or (log.costs % 1).any():
        raise NotCheckable("The second route needs positive rewards, and costs in whole units.")
    rows = list(map(Request, log.rewards.tolist(), log.costs[:, 0].tolist(), log.at.tolist()))
    episodes = [rows[start:stop] for start, stop in itertools.pairwise(log.starts.tolist())]
    (budget,), horizons = settings.budget, list(map(len, episodes))
    best = np.array([_hindsight(episode, budget) for episode in episodes])
    shown, curves, arrived = spending_in(table)
    index, times = log.ids.index(shown), [point / 100 for point in range(101)]

    def distances() -> Iterator[tuple[str, float]]:
        so_far = [sum(r.at <= time for r in episodes[index]) / horizons[index] for time in times]
        yield "requests so far", distance(arrived, np.round(so_far, 3))
        decisions = _decisions(episodes, budget, best)
        for policy in sorted(set(table["policy"]) - set(decisions)):
            yield f"{policy} has no second route", 1.0
        for policy, taken in decisions.items():
            part = table.filter(policy=policy)
            spent = [sum(r.cost for r in taken[index] if r.at <= time) / budget for time in times]
            yield "horizon, against the log", distance(part["horizon"], horizons)
            yield "hindsight, against sorting", distance(part["hindsight"] / best, best / best)
            yield f"ratio of {policy}", distance(part["ratio"], np.divide(_rewards(taken), best))
            yield f"spending of {policy}", distance(curves[policy], np.round(spent, 3))

    return worst_distance(distances())
