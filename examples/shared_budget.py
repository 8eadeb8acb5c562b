"""Four worker processes that share one budget. One further process owns the allocator."""

import random
from concurrent.futures import ProcessPoolExecutor
from multiprocessing.managers import BaseManager
from typing import Any

import horizon_alloc as ha

BUDGET = 100


def new_allocator() -> ha.Allocator:
    return ha.Allocator(ha.plan(BUDGET, window=(500, 1000)))


class Owner(BaseManager):
    """Runs the allocator, and hands out proxies. Each call of a proxy goes to that process."""


Owner.register("allocator", new_allocator)


def work(allocator: Any, seed: int) -> int:
    """Offer some requests, and return how many were accepted."""
    rewards = random.Random(seed)
    return sum(allocator.offer(rewards.random(), cost=1) for _ in range(250))


if __name__ == "__main__":
    with Owner() as owner, ProcessPoolExecutor(4) as workers:
        shared = owner.allocator()  # type: ignore[attr-defined]
        accepted = sum(workers.map(work, [shared] * 4, range(4)))
        print(f"accepted {accepted}; spent {shared.to_dict()['spent'][0]:g} of {BUDGET}")
