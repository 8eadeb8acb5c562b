"""Our checks of the library: does it compute what the paper prints?

A theorem's bound leaves room for a wrong algorithm to pass, so the audit also compares the two
step by step. Costs are multiples of 1/8, which makes every comparison with the budget exact.
"""

import itertools
import math
from collections.abc import Iterator
from typing import Any, NamedTuple

import numpy as np
from scipy.optimize import linprog

import horizon_alloc as ha
from horizon_alloc._arrays import Floats
from horizon_alloc.paper.audit.context import Context, Finding, distance, worst_distance
from horizon_alloc.paper.audit.oracles import literal
from horizon_alloc.paper.sequences import Targets
from horizon_alloc.planning.closed_forms import best_even_horizon
from horizon_alloc.planning.greedy import algorithm2, bisect
from horizon_alloc.planning.inputs import Window

Distances = Iterator[tuple[str, float]]
_STEPS, _RUNS = 40, 4


class Trial(NamedTuple):
    """A short run of Algorithm 1. The budget runs out, and the requests outlast the plan."""

    targets: Floats
    budget: Floats
    rule: str
    step: float
    start: Floats
    rewards: Floats  # by step and run
    costs: Floats  # by step, run and resource

    def library_rule(self) -> "ha.Euclidean | ha.Entropy":
        family = ha.Euclidean if self.rule == "euclidean" else ha.Entropy
        return family(self.step, self.start.tolist())

    def allocator(self) -> "ha.Allocator":
        return ha.Allocator(self.targets, self.library_rule(), budget=self.budget)

    def simulated(self, **options: Any) -> Floats:
        unit = (self.costs == 1).all()  # the default, which for one resource has its own kernel
        costs = None if unit else self.costs.transpose(0, 2, 1)
        rule = self.library_rule()
        return ha.simulate(self.targets, rule, self.rewards, costs, budget=self.budget, **options)

    def as_printed(self, respond: Any, runs: tuple[int, ...] = ()) -> tuple[Floats, Floats]:
        padded = np.pad(self.targets, ((0, _STEPS - len(self.targets)), (0, 0)))
        start = np.broadcast_to(self.start, (*runs, len(self.start)))
        return literal.algorithm1(respond, padded, self.budget, self.rule, self.step, start)


def trials(context: Context) -> Iterator[Trial]:
    """Yield trials with both rules, one to three resources, and unit or varied costs."""
    shapes = [(1, True), (1, False), (2, False), (3, False), (2, True)]
    for index, (rule, (count, unit), _) in enumerate(
        itertools.product(("euclidean", "entropy"), shapes, range(6))
    ):
        rng = context.rng(50, index)
        targets = rng.integers(1, 16, (_STEPS - 8, count)) / 64
        budget = np.ceil(targets.sum(axis=0) * 2) / 2
        costs = rng.integers(0, 9, (_STEPS, _RUNS, count)) / 8
        rewards = rng.integers(0, 17, (_STEPS, _RUNS)) / 16  # so that some tie with the price
        step, start = 2.0 ** -rng.integers(1, 5), rng.integers(1, 5, count) / 16
        yield Trial(
            targets, budget, rule, step, start, rewards, np.ones_like(costs) if unit else costs
        )


def _accept_or_reject(trial: Trial) -> Distances:
    respond = literal.accept_or_reject(trial.rewards, trial.costs)
    steps, prices = trial.as_printed(respond, (_RUNS,))
    totals, some = steps.cumsum(axis=0), np.array([1, 7, _STEPS - 1])
    yield "simulate", distance(trial.simulated(), totals)
    yield "simulate, at some horizons", distance(trial.simulated(horizons=some), totals[some - 1])
    offered, decided = trial.allocator(), trial.allocator()
    for reward, cost, earned in zip(
        trial.rewards[:, 0], trial.costs[:, 0], steps[:, 0], strict=True
    ):
        yield "offer", float(offered.offer(reward, cost) != (earned > 0))
        yield "AcceptReject", float(decided.decide(ha.AcceptReject(reward, cost)) != (earned > 0))
    for allocator in (offered, decided):
        yield "the reward in all", abs(allocator.reward - totals[-1, 0])
        yield "the last prices", distance(allocator.prices, prices[0])


class _OwnRule:
    """A built-in rule's `start` and `update`, as a user would pass a `MirrorRule`."""

    def __init__(self, rule: "ha.Euclidean | ha.Entropy") -> None:
        self.start, self.update = rule.start, rule.update


def _own_rule(trial: Trial) -> Distances:
    steps, _ = trial.as_printed(literal.accept_or_reject(trial.rewards, trial.costs), (_RUNS,))
    built_in, costs = trial.library_rule(), trial.costs.transpose(0, 2, 1)
    subclass = type("Own", (type(built_in),), {})(trial.step, trial.start.tolist())
    rules: list[Any] = [_OwnRule(built_in), subclass]
    for rule in rules:
        totals = ha.simulate(trial.targets, rule, trial.rewards, costs, budget=trial.budget)
        yield "a MirrorRule", distance(totals, steps.cumsum(axis=0))


def _choose_one(trial: Trial) -> Distances:
    """Each step's runs serve as the options of one request."""

    def respond(t: int, mu: Floats) -> tuple[Floats, Floats]:
        surplus = trial.rewards[t] - (trial.costs[t] * mu).sum(axis=1)
        best, wanted = surplus.argmax(), surplus.max() > 0
        return trial.rewards[t, best] * wanted, trial.costs[t, best] * wanted

    (steps, prices), allocator = trial.as_printed(respond), trial.allocator()
    for rewards, costs, earned in zip(trial.rewards, trial.costs, steps, strict=True):
        option = allocator.decide(ha.ChooseOne(rewards.tolist(), costs.tolist()))
        yield "ChooseOne", abs((0 if option is None else rewards[option]) - earned)
    yield "the last prices", distance(allocator.prices, prices)


def _power_reward(trial: Trial, r: float = 0.3, limit: float = 0.4) -> Distances:
    def respond(t: int, mu: Floats) -> tuple[Floats, Floats]:
        with np.errstate(divide="ignore"):  # the slope r x^(r - 1) meets the price
            x = np.minimum((mu / r) ** (1 / (r - 1)), limit)
        return x[0] ** r, x

    (steps, prices), allocator = trial.as_printed(respond), trial.allocator()
    earned = [allocator.decide(ha.PowerReward(r, limit)) ** r for _ in steps]
    yield "PowerReward", distance(earned, steps)
    yield "the last prices", distance(allocator.prices, prices)


def algorithm1_as_printed(context: Context) -> Finding:
    def distances() -> Distances:
        for trial in trials(context):
            yield from _accept_or_reject(trial)
            yield from _own_rule(trial)
            yield from _choose_one(trial)
            if len(trial.budget) == 1:
                # A limit that never sums to the budget, and prices that move through x < limit.
                yield from _power_reward(trial._replace(start=8 * trial.start), limit=math.e / 7)

    return worst_distance(distances())


def hindsight_as_printed(context: Context) -> Finding:
    def relaxed(rewards: Floats, costs: Floats, budget: Floats) -> float:
        return float(-linprog(-rewards, costs.T, budget, bounds=(0, 1)).fun)

    def distances() -> Distances:
        for trial in itertools.islice(trials(context), 0, 30, 2):
            rewards, costs, budget = trial.rewards[:, 0], trial.costs[:, 0], trial.budget
            for horizon in (3, 17, _STEPS):
                wanted = relaxed(rewards[:horizon], costs[:horizon], budget)
                found = ha.hindsight_bound(rewards[:horizon], costs[:horizon], budget)
                yield "hindsight_bound, against an LP", abs(found - wanted)
                if len(budget) == 1:
                    found = ha.hindsight_by_horizon(rewards, budget[0], costs[:, 0])[horizon - 1]
                    yield "hindsight_by_horizon, against an LP", abs(found - wanted)
            best = np.transpose([literal.best_of(run, 5) for run in trial.rewards.T.tolist()])
            found_best = ha.hindsight_by_horizon(trial.rewards, 5)
            yield "hindsight_by_horizon, against the best five", distance(found_best, best)
        # Past 2,000 requests, several resources take an LP that is refined until a test ends it.
        for count in (2, 3):
            rng = context.rng(55, count)
            rewards, costs = rng.random(2500), rng.random((2500, count))
            budget = rng.uniform(200, 400, count)
            share = ha.hindsight_bound(rewards, costs, budget) / relaxed(rewards, costs, budget)
            yield "hindsight_bound on a long episode, over an LP", abs(share - 1)

    return worst_distance(distances())


def constants_as_printed(context: Context) -> Finding:
    def distances() -> Distances:
        for index, trial in enumerate(trials(context)):
            rng, rule, count = context.rng(51, index), trial.library_rule(), len(trial.budget)
            tau1, tau2 = sorted(rng.choice(np.arange(1, 30), 2, replace=False).tolist())
            reward, cost, target, kappa, sigma = rng.uniform(0.1, 2, 5)
            given = None if trial.rule == "euclidean" else sigma  # |x|^2 / 2 has sigma = 1 / m
            limits = {"max_reward": reward, "max_cost": cost, "max_target": target, "sigma": given}
            start = trial.start * rng.choice([1, 100])
            found = ha.regret_constants(trial.budget, (tau1, tau2), type(rule)(1, start), **limits)
            sizes = reward, cost, target, given or 1 / count, start, trial.rule
            rhos = trial.budget.min() / np.arange(tau1, tau2 + 1)
            c1, c2, c3 = np.max([literal.theorem1_constants(rho, *sizes) for rho in rhos], axis=0)
            first, root = c1 / (kappa * tau1), kappa * math.sqrt(tau1)
            pairs = {
                "C_1": (found.c1, c1),
                "C_2": (found.c2, c2),
                "C_3": (found.c3, c3),
                "Theorem 1's bound": (found.regret(0.3), c1 + c2 * 0.3 * tau2 + c3 / 0.3),
                "Proposition 1's step": (found.step, math.sqrt(c3 / (c2 * tau2))),
                "Proposition 1's epsilon": (
                    found.epsilon(kappa),
                    first + 2 * math.sqrt(tau2 / tau1 * c2 * c3) / root,
                ),
                "Remark 2's step": (found.simple_step, 1 / math.sqrt(tau2)),
                "Remark 2's epsilon": (
                    found.simple_epsilon(kappa),
                    first + math.sqrt(tau2 / tau1) * (c2 + c3) / root,
                ),
            }
            yield from ((name, abs(ours / theirs - 1)) for name, (ours, theirs) in pairs.items())

    return worst_distance(distances())


def formulas_as_printed(context: Context) -> Finding:
    def distances(rng: np.random.Generator) -> Distances:
        tau1, prediction, tau2 = sorted(rng.integers(1, 40, 3).tolist())
        window, k, budget = (tau1, tau2), tau2 / tau1, rng.uniform(1, 9, 2)
        r, alpha, (gamma, beta) = rng.uniform(0.1, 0.9), rng.random(), sorted(rng.random(2))

        targets = rng.lognormal(0, 1, (tau2, 2)) * budget / tau2
        found = ha.guarantee(targets, budget, window)
        yield "guarantee", distance(found, literal.curve(targets, budget, window))
        found = ha.guarantee(targets[:prediction], budget, window)  # later targets are 0
        yield "guarantee", distance(found, literal.curve(targets[:prediction], budget, window))
        plan = ha.plan(budget, window, prediction=prediction, gamma=gamma * ha.best_ratio(k))
        curve, steps = literal.curve(plan.targets, budget, window), np.arange(1, tau2 + 1)
        yield "Plan.guarantee", distance(plan.guarantee(steps[tau1 - 1 :]), curve)
        levels = plan.competitiveness, plan.consistency
        yield "a plan's two levels", distance(levels, [curve.min(), curve[prediction - tau1]])
        yield "Plan.target", distance(plan.target(steps), plan.targets)
        yield "Plan.cumulative", distance(plan.cumulative(steps), plan.targets.cumsum(axis=0))

        columns = algorithm2(budget.tolist(), Window(*window), gamma, prediction, beta).columns
        printed = literal.algorithm2(window, gamma, prediction, beta)[0]
        yield "Algorithm 2", distance(columns, np.outer(budget, printed))
        just_over = min(ha.plan(1, window).upper_bound + 1e-3, 1.0)
        search = bisect([1.0], Window(*window), just_over, tau1, tolerance=1e-3)
        yield "the bisection, at an unattainable gamma", float(search.fits and k > 1)
        simple = literal.simple_sequence(1, window)
        yield (
            "simple_sequence",
            distance(ha.simple_sequence(budget, window), np.outer(simple, budget)),
        )
        yield "simple_ratio", abs(ha.simple_ratio(k) - literal.curve(simple, 1, window).min())
        mixed = np.outer(literal.simple_sequence(1, window, prediction, alpha), budget)
        found = ha.simple_prediction_sequence(budget, window, prediction, alpha)
        yield "simple_prediction_sequence", distance(found, mixed)
        even = literal.curve([1 / prediction] * prediction, 1, window).min()
        yield "even_pacing_ratio", abs(ha.even_pacing_ratio(window, prediction) - even)
        guesses = [literal.curve([1 / h] * h, 1, window).min() for h in range(tau1, tau2 + 1)]
        yield "best_even_horizon", max(guesses) - guesses[best_even_horizon(window) - tau1]
        level = alpha * ha.simple_ratio(k)
        found = Targets().targets("simple", budget[0], window, prediction, level)
        yield "a study's simple sequence", distance(found, mixed[:, 0])
        yield "a study's simple sequence", distance(Targets().targets("simple", 1, window), simple)
        yield "proxy_horizon_bound", abs(ha.proxy_horizon_bound(k) - 1 / math.sqrt(k))
        yield "theorem2_bound", abs(ha.theorem2_bound(window, r) - literal.theorem2(window, r))
        second = math.e * math.log(math.log(16 * k)) / math.log(16 * k)
        yield "theorem2_asymptotic_bound", abs(ha.theorem2_asymptotic_bound(16 * k) - second)

    pairs = [pair for index in range(30) for pair in distances(context.rng(52, index))]
    long, prediction = (4990, 5010), 5003  # a study compiles Algorithm 2 for such a window
    beta = ha.plan(1, long, prediction=prediction, gamma=0.9975).upper_bound
    printed = 5000 * literal.algorithm2(long, 0.9975, prediction, beta)[0]
    compiled = Targets().targets("greedy", 5000, long, prediction, 0.9975)
    return worst_distance([*pairs, ("Algorithm 2, compiled", distance(compiled, printed) / 5000)])
