"""A small service: four worker processes share a daily budget, which survives a restart.

One further process owns the allocator. It renews the allocator too, because `next_episode` returns
a new one, and a worker that called it would get a copy with a whole budget of its own.
"""

import random
import tempfile
import threading
from collections import Counter
from concurrent.futures import ProcessPoolExecutor
from datetime import date, datetime, timedelta
from multiprocessing.managers import BaseManager
from pathlib import Path
from typing import Any
from zoneinfo import ZoneInfo

import horizon_alloc as ha

BUDGET, ZONE, WORKERS = 100, "Europe/Paris", 4


class Service:
    """Keeps one allocator, for the present day, and a file from which to restart."""

    def __init__(self, file: Path, now: datetime) -> None:
        self.file, self.lock = file, threading.Lock()
        if file.exists():
            self.allocator = ha.Allocator.load(file)
        else:
            self.allocator = ha.Allocator(ha.Learned(BUDGET, period="day", timezone=ZONE), now=now)

    def offer(self, reward: float, cost: float, now: datetime) -> bool:
        """Decide a request. In a real service, `now` is `datetime.now(UTC)`."""
        with self.lock:  # or two threads could both renew
            if (end := self.allocator.period_end) and now >= end:
                self.allocator = self.allocator.next_episode(now=now)
            accepted = self.allocator.offer(reward, cost, at=now)
            if accepted:  # save before answering, so that no crash can forget money that was spent
                self.allocator.save(self.file)
            return accepted


class Owner(BaseManager):
    """Runs the service, and hands out proxies. Each call of a proxy goes to that process."""


Owner.register("service", Service)


def work(service: Any, hour: datetime, worker: int) -> int:
    """Offer one worker's requests of an hour, and return how many were accepted."""
    draw = random.Random(f"{hour} {worker}").random
    times = [hour + timedelta(minutes=minute) for minute in range(0, 60, 15)]
    return sum(service.offer(draw(), 1.0, now) for now in times)


def run(file: Path, hours: list[datetime], spent: Counter[date]) -> None:
    """Start the service, play some hours through it, and stop it with no farewell."""
    with Owner() as owner, ProcessPoolExecutor(WORKERS) as pool:
        service = owner.service(file, hours[0])  # type: ignore[attr-defined]
        for hour in hours:
            jobs = [pool.submit(work, service, hour, worker) for worker in range(WORKERS)]
            spent[hour.astimezone(ZoneInfo(ZONE)).date()] += sum(job.result() for job in jobs)


if __name__ == "__main__":
    # Three made-up days. The clocks go back on the second, and the service restarts that afternoon.
    start = datetime.fromisoformat("2024-10-26T00:00+02:00")
    hours = [start + timedelta(hours=hour) for hour in range(24 + 25 + 24)]
    spent: Counter[date] = Counter()
    with tempfile.TemporaryDirectory() as folder:
        run(Path(folder, "state.json"), hours[:40], spent)
        run(Path(folder, "state.json"), hours[40:], spent)
    for day, amount in spent.items():
        print(f"{day}: spent {amount} of {BUDGET}")
