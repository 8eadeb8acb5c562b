"""Polars' threads do not survive a fork, and a process that waits for them hangs for ever."""

from contextlib import suppress
from pathlib import Path

import polars as pl

_FORKED = 0x40  # Linux's flag for a process that was forked, and has started no new program


def check_threads() -> None:
    """Refuse to go on in a forked process whose parent had started Polars' threads."""
    with suppress(OSError):  # without /proc, this is a system where Python does not fork by default
        flags = int(Path("/proc/self/stat").read_bytes().rpartition(b")")[2].split()[6])
        if not flags & _FORKED:
            return
        before = set(Path("/proc/self/task").iterdir())
        pl.thread_pool_size()  # starts the threads, unless Polars believes that it has them
        for thread in Path("/proc/self/task").iterdir():
            if thread not in before or (thread / "comm").read_bytes().startswith(b"polars-"):
                return
        raise ValueError(
            "read_log would hang here: this process was forked after its parent had used Polars, "
            "whose threads do not survive a fork. Read the log in the parent, or start workers "
            'with multiprocessing.get_context("spawn")'
        )
