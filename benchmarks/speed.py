"""Measure every speed target side by side, on one thread, and print the table as Markdown.

    python benchmarks/speed.py [--logs]      # --logs adds replays of 10^6 and 10^7 rows

It takes about two minutes, and exits with status 1 if a target is missed.
"""

import argparse
import json
import os
import subprocess
import sys
import tempfile
from pathlib import Path

ONE_THREAD = dict.fromkeys(("OMP_NUM_THREADS", "OPENBLAS_NUM_THREADS", "POLARS_MAX_THREADS"), "1")


def measure(*case: object, **variables: str) -> tuple[list[float], float]:
    """Return a case's times, and the peak memory of its process in MB."""
    print("measuring", *case, file=sys.stderr)
    command = [sys.executable, str(Path(__file__).with_name("cases.py")), *map(str, case)]
    result = json.loads(subprocess.check_output(command, env=os.environ | ONE_THREAD | variables))
    return result["seconds"], result["megabytes"]


def duration(seconds: float) -> str:
    scale, unit = (1, "s") if seconds >= 1 else (1e3, "ms") if seconds >= 1e-3 else (1e6, "µs")
    return f"{seconds * scale:.3g} {unit}"


class Table:
    def __init__(self) -> None:
        self.lines = ["| Work | Against | Measured | Ratio | Target | Met |", "|---" * 6 + "|"]
        self.missed = 0

    def add(self, *cells: str, met: bool) -> None:
        self.missed += not met
        self.lines.append("| " + " | ".join((*cells, "yes" if met else "no")) + " |")

    def faster(self, work: str, against: str, ours: float, theirs: float, target: float) -> None:
        times, ratio = f"{duration(ours)} / {duration(theirs)}", theirs / ours
        shown = f"{float(f'{ratio:.2g}'):,g}x faster"
        self.add(work, against, times, shown, f"{target:,g}x faster", met=ratio >= target)

    def within(self, work: str, against: str, ours: float, theirs: float, target: float) -> None:
        times, ratio = f"{duration(ours)} / {duration(theirs)}", ours / theirs
        self.add(
            work,
            against,
            times,
            f"{ratio:.1f}x the time",
            f"at most {target:g}x",
            met=ratio <= target,
        )

    def memory(self, work: str, megabytes: float, limit: float, against: str = "") -> None:
        measured, target = f"{megabytes:,.0f} MB", f"under {limit:,.0f} MB"
        self.add(f"{work}, peak memory", against, measured, "", target, met=megabytes < limit)


def main() -> None:
    parser = argparse.ArgumentParser(description="Measure the speed targets.")
    parser.add_argument("--logs", action="store_true", help="also replay large logs (minutes)")
    logs, table = parser.parse_args().logs, Table()
    measure("first_calls")  # fills numba's cache, so that no peak below includes the compiler

    (ours, theirs), _ = measure("greedy")
    table.faster(
        "Ratio and plan, [300, 900]", "Algorithm 2, bisected to 1e-6", ours, theirs, 10_000
    )
    (ours, theirs), _ = measure("lp")
    table.faster(
        "Ratio and plan, [100, 300]", "the LP, by HiGHS's best method", ours, theirs, 20_000
    )
    for spread, name in ((10, "τ₂/10"), (10**7, "1")):
        (large, small, cumsum), _ = measure("exact", spread)
        table.within(f"Exact plan, [{name}, 10⁷]", "the same at τ₂ = 10⁶", large, small, 12)
        table.within(f"Exact plan, [{name}, 10⁷]", "one NumPy cumsum of 10⁷", large, cumsum, 40)
    table.memory("Exact plan, [1, 10⁷]", measure("one_plan", 1, 10**7)[1], 1000)
    (ours, theirs), _ = measure("certified")
    table.faster("Certified plan, [10⁹, 10¹²]", "the exact plan, [τ₂/3, 10⁶]", ours, theirs, 1)
    table.memory("Certified plan, [10⁹, 10¹²]", measure("one_plan", 10**9, 10**12)[1], 300)
    (ours, batched, one_sum), _ = measure("simulator")
    table.faster(
        "Simulator, 1,000 runs of 1,600 steps", "NumPy, batched across runs", ours, batched, 15
    )
    table.within("Simulator, 1,000 runs of 1,600 steps", "one sum of the rewards", ours, one_sum, 3)
    ((many,), peak), ((few,), base) = measure("figure7", 100_000), measure("figure7", 10_000)
    table.within("Figure 7, 100,000 runs", "10,000 runs", many, few, 11)
    table.memory(
        "Figure 7, 100,000 runs", peak, 1.05 * base, f"10,000 runs: {base:.0f} MB, plus 5%"
    )
    (ours, theirs), _ = measure("live")
    table.within("One live decision", "a bare loop of the same rule", ours, theirs, 5)
    if logs:
        ((many,), peak), ((few,), base) = measure("replay", 10**7), measure("replay", 10**6)
        table.within("Replay, 10⁷ rows", "10⁶ rows", many, few, 12)
        table.memory("Replay, 10⁷ rows", peak, 10 * base, f"10⁶ rows: {base:.0f} MB, times 10")

    with tempfile.TemporaryDirectory() as empty:
        cold, cached = (measure("first_calls", NUMBA_CACHE_DIR=empty)[0] for _ in range(2))
    print("\n".join(table.lines))
    print(
        f"\nCompiling, once per installation: {duration(cold[0])} for the planner and "
        f"{duration(cold[1])} for the simulator. Loading from numba's cache, once per process: "
        f"{duration(sum(cached))}."
    )
    sys.exit(bool(table.missed))


if __name__ == "__main__":
    main()
