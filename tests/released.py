"""Calls that version 0.1.0 offered, and the recording of what it answered.

tests/data/decisions_v1.json and allocators_v1.pickle are this file's output under that version:

    python tests/released.py tests/data

Never regenerate them with a later one.
"""

import json
import pickle
import sys
from pathlib import Path
from random import Random

import horizon_alloc as ha


class Remembering:
    """A user's rule that has a state of its own."""

    def start(self, resources):
        self.seen = 0
        return [0.7] * resources

    def update(self, prices, subgradient):
        self.seen += 1
        return [max(p - g / self.seen, 0) for p, g in zip(prices, subgradient, strict=True)]


class Bulk:
    """A user's request."""

    no_action = 0

    def __init__(self, top):
        self.values = top, top / 2, top / 4

    def best_response(self, prices):
        worthwhile = [value for value in self.values if value > sum(prices)]
        return ha.Choice(len(worthwhile), sum(worthwhile), [len(worthwhile)] * len(prices))


RULES = {
    "adaptive": ha.Adaptive,
    "plain": lambda: ha.Adaptive(step=3, carry=False, memory=0),
    "euclidean": lambda: ha.Euclidean(0.1, 0.5),
    "entropy": lambda: ha.Entropy(0.1),
    "own": Remembering,
}


def play(allocator, seed, steps=60):
    """Make calls of every kind over two episodes, and return the answers."""
    random, answers, resources = Random(seed).random, [], len(allocator.spent)
    for step in range(2 * steps):
        if step == steps:
            allocator = allocator.next_episode()
        reward, cost = 3 * random() * (random() < 0.9), [random() for _ in range(resources)]
        kind = int(random() * (5 if resources == 1 else 3))
        if kind == 0:
            answers.append(allocator.offer(reward, cost))
        elif kind == 1:
            answers.append(allocator.decide(ha.AcceptReject(reward, cost)))
        elif kind == 2:
            answers.append(allocator.decide(Bulk(reward)))
        elif kind == 3:
            answers.append(allocator.decide(ha.PowerReward(0.5, 2)))
        else:
            answers.append(bid := allocator.bid(reward))
            allocator.settle(bid >= cost[0], cost[0])
    return [*answers, allocator.reward, *allocator.spent[:3], *allocator.prices[:3]]


def fresh(name, resources):
    return ha.Allocator(ha.plan([12 + j for j in range(resources)], (15, 50)), RULES[name]())


def paused(name):
    """An allocator in the middle of an auction."""
    allocator = fresh(name, 1)
    for reward in (1.0, 0.2, 2.0, 0.7):
        allocator.offer(reward, 0.9)
    allocator.bid(1.5)
    return allocator


def resume(allocator):
    allocator.settle(True, 0.25)
    return play(allocator, seed=7, steps=25)


class Eager(ha.Policy if hasattr(ha, "Policy") else object):
    """A user's policy, which version 0.1.0 could not have."""


def objects():
    """tests/data/objects_v3.pickle is this, under version 0.3.0."""
    plan = ha.plan(5, (4, 9), requests=([1, 2, 4], 1))
    log = ha.Log(rewards=[1, 4, 4, 2], costs=[1, 1, 1, 1], starts=[0, 2, 4], ids=["a", "b"])
    learned = ha.Learned(5, (4, 9), period="day", timezone="Europe/Paris")
    allocators = {"learned": ha.Allocator(learned), "own policy": ha.Allocator(plan, Eager())}
    for allocator in allocators.values():
        for reward in (1.0, 3.0, 2.0):
            allocator.offer(reward, 0.2, at=reward / 10)
    rule = ha.Euclidean(0.1, 0.5)
    return allocators | {
        "plan": plan,
        "rules": (learned, rule, ha.Entropy(0.2), ha.Adaptive(2)),
        "ticket": ha.Allocator(plan, rule).open_bid(1),
        "dialect": ha.Dialect(decimal="comma"),
        "constants": ha.regret_constants(5, (4, 9), rule, max_reward=1, max_cost=1, max_target=1),
        "log": log,
        "comparison": ha.compare_policies(log, 1, policies=["fcfs"]),
    }


CASES = [(name, resources) for name in RULES for resources in (1, 3, 40)]

if __name__ == "__main__":
    import released  # so that the pickle names this module, and not __main__

    folder = Path(sys.argv[1])
    recorded = {f"{name} {count}": play(fresh(name, count), count) for name, count in CASES}
    recorded |= {f"{name} resumed": resume(paused(name)) for name in RULES}
    (folder / "decisions_v1.json").write_text(json.dumps(recorded) + "\n")
    paused("adaptive").save(folder / "allocator_v1_auction.json")
    kept = {name: released.paused(name) for name in RULES}
    kept["requests"] = ha.ChooseOne([3, 5], [[1, 0], [1, 2]]), ha.AcceptReject(2, [1, 0])
    (folder / "allocators_v1.pickle").write_bytes(pickle.dumps(kept, protocol=4))
