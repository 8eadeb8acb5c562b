"""Playing compiled policies side by side, while all else stays in the calling thread."""

import os
from collections.abc import Callable
from concurrent.futures import CancelledError, Future
from contextlib import suppress
from functools import partial
from queue import Empty, SimpleQueue
from threading import Thread
from typing import Any, Self, TypeVar

T = TypeVar("T")
Report = Callable[[str], None]

_MOST = 8  # with more, the slowest policy would still take as long


def allowed_cores() -> int:
    """Return the cores that this process may use. Snakemake and joblib set OMP_NUM_THREADS."""
    has_affinity = hasattr(os, "sched_getaffinity")
    cores = len(os.sched_getaffinity(0)) if has_affinity else os.cpu_count() or 1
    with suppress(ValueError):  # no limit is set
        cores = min(cores, int(os.environ.get("OMP_NUM_THREADS", "").split(",")[0]))
    return max(min(cores, _MOST), 1)


class Crew:
    """Runs up to one job for each core. Leaving the `with` block stops each at its next report.

    Only the thread that made it may call it. That thread also gets the jobs' reports and errors,
    whenever it waits.
    """

    def __init__(self, cores: int) -> None:
        self.cores = cores
        self._running: list[Thread] = []
        self._calls: SimpleQueue[Callable[[], None]] = SimpleQueue()  # from the jobs to the caller
        self._stopped = False

    def __enter__(self) -> Self:
        return self

    def __exit__(self, *_: Any) -> None:
        self._stopped = True
        for thread in self._running:
            if thread.is_alive():
                thread.join()

    def start(self, job: Callable[[Report], T], report: Report, *, apart: bool) -> Callable[[], T]:
        """Begin a job once a core is free, and return a function that waits for its result.

        Only a job that may run `apart` gets a thread. Any other has ended when this returns.
        """
        self._wait_until(lambda: len(self._running) < self.cores)
        if apart and self.cores > 1:
            with suppress(RuntimeError):  # the system has no thread to spare
                return self._in_a_thread(job, report)
        result = job(report)
        return lambda: result

    def _in_a_thread(self, job: Callable[[Report], T], report: Report) -> Callable[[], T]:
        outcome: Future[T] = Future()

        def relay(stage: str) -> None:
            if self._stopped:
                raise CancelledError
            self._calls.put(partial(report, stage))

        def work() -> None:
            try:
                outcome.set_result(job(relay))
            except BaseException as error:
                outcome.set_exception(error)
            self._calls.put(end)

        def end() -> None:
            thread.join()
            self._running.remove(thread)
            outcome.result()  # raises the job's error

        def wait() -> T:
            self._wait_until(lambda: thread not in self._running)
            return outcome.result()

        thread = Thread(target=work, name="horizon-alloc replay")
        self._running.append(thread)  # first, since Ctrl-C may come while it starts
        try:
            thread.start()
        except RuntimeError:
            self._running.remove(thread)
            raise
        return wait

    def _wait_until(self, done: Callable[[], bool]) -> None:
        while not (done() and self._calls.empty()):
            try:
                call = self._calls.get(timeout=0.2)  # on Windows, Ctrl-C cannot end a wait
            except Empty:
                continue
            call()
