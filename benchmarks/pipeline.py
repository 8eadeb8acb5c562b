"""Time the cold pipeline beside version 0.1.0's: python benchmarks/pipeline.py [ROUNDS].

The two take turns. Each run has a fresh copy of its commit, so it includes numba's compiling. This
exits with status 1 if the last commit is the slower.
"""

import os
import subprocess
import sys
import tempfile
from pathlib import Path
from statistics import median
from time import perf_counter

ROOT = Path(__file__).resolve().parents[1]
RELEASE = "d92cecc"


def cold_run(commit: str) -> float:
    """Return the seconds that `snakemake --cores 4` takes on a commit."""
    with tempfile.TemporaryDirectory() as folder:
        archive = subprocess.check_output(["git", "archive", commit], cwd=ROOT)
        subprocess.run(["tar", "-x", "-C", folder], input=archive, check=True)
        command = [sys.executable, "-m", "snakemake", "--cores", "4"]
        variables = os.environ | {"PYTHONPATH": f"{folder}/src"}
        start = perf_counter()
        subprocess.run(command, cwd=folder, env=variables, capture_output=True, check=True)
        return perf_counter() - start


def main() -> None:
    rounds = []
    for _ in range(int(sys.argv[1]) if len(sys.argv) > 1 else 3):
        rounds.append((cold_run("HEAD"), cold_run(RELEASE)))
        print("{:.1f} s against {:.1f} s".format(*rounds[-1]), flush=True)
    ours, theirs = map(median, zip(*rounds, strict=True))
    print(f"Medians: {ours:.0f} s against {theirs:.0f} s, a ratio of {ours / theirs:.2f}.")
    sys.exit(ours > theirs)


if __name__ == "__main__":
    main()
