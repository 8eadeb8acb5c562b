"""The programs that the rules run, as `python -m horizon_alloc.pipeline.jobs JOB --name VALUE ...`.

A job is a module with a function `main`, whose arguments are its options. It reads what it is
handed and writes what it is told. `__main__` then writes its record.
"""

from collections.abc import Sequence
from typing import NamedTuple


class Outcome(NamedTuple):
    """What a job can add to its record."""

    measured: bool = False  # its outputs hold or quote wall times
    also_loaded: Sequence[str] = ()  # code that it used without importing it
