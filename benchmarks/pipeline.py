"""Time a newcomer's `make figures` on some commits: python benchmarks/pipeline.py [COMMIT ...].

Each has a fresh copy and no cache of downloads, so the time includes installing and compiling.
"""

import os
import subprocess
import sys
import tempfile
from pathlib import Path
from time import perf_counter

ROOT = Path(__file__).resolve().parents[1]


def first_run(commit: str) -> str:
    with tempfile.TemporaryDirectory() as folder:
        archive = subprocess.check_output(["git", "archive", commit], cwd=ROOT)
        subprocess.run(["tar", "-x", "-C", folder], input=archive, check=True)
        variables, start = os.environ | {"PIP_NO_CACHE_DIR": "1"}, perf_counter()
        subprocess.run(["make", "figures"], cwd=folder, env=variables, stdout=2, check=True)
        seconds = perf_counter() - start
        megabytes = int(subprocess.check_output(["du", "-sm", f"{folder}/.venv"]).split()[0])
        return f"{commit}: {seconds:.0f} s, and {megabytes:,} MB in .venv"


if __name__ == "__main__":
    print(*[first_run(commit) for commit in sys.argv[1:] or ["HEAD"]], sep="\n")
