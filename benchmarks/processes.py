"""Running one measurement in a process of its own."""

import json
import os
import subprocess
import sys
from pathlib import Path
from time import perf_counter
from typing import NamedTuple

ROOT = Path(__file__).resolve().parents[1]
ONE_THREAD = dict.fromkeys(("OMP_NUM_THREADS", "OPENBLAS_NUM_THREADS", "POLARS_MAX_THREADS"), "1")
TWO_THREADS = dict.fromkeys(ONE_THREAD, "2")


class Finished(NamedTuple):
    output: bytes
    seconds: float
    megabytes: float  # at the peak


def run(*arguments: object, **variables: str) -> Finished:
    """Run Python, by default on one thread, and wait for it."""
    command, start = [sys.executable, *map(str, arguments)], perf_counter()
    environment = os.environ | ONE_THREAD | {"PYTHONPATH": str(ROOT / "src")} | variables
    with subprocess.Popen(command, env=environment, stdout=subprocess.PIPE) as process:
        output = process.stdout.read() if process.stdout else b""
        _, status, usage = os.wait4(process.pid, 0)
    if status:
        sys.exit(f"failed: {' '.join(command)}")
    peak = usage.ru_maxrss * (1 if sys.platform == "darwin" else 1024)
    return Finished(output, perf_counter() - start, peak / 1e6)


def measure(*case: object, **variables: str) -> tuple[list[float], float]:
    """Return the times of a function in cases.py, and the peak memory of its process in MB."""
    print("measuring", *case, file=sys.stderr)
    finished = run(Path(__file__).with_name("cases.py"), *case, **variables)
    return json.loads(finished.output), finished.megabytes


def replay(log: Path, options: str, **variables: str) -> Finished:
    """Run the whole `horizon-alloc replay` command."""
    print("measuring replay", options, file=sys.stderr)
    return run("-m", "horizon_alloc", "replay", log, *options.split(), "--json", **variables)
