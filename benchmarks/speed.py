"""Measure every speed target side by side, and print the table as Markdown.

    python benchmarks/speed.py [--logs]      # --logs adds the large replays, for two minutes more

It takes about two minutes, and exits with status 1 if a ratio is beyond its limit.
"""

import argparse
import sys
import tempfile
from pathlib import Path

import logs
from processes import TWO_THREADS, measure, replay

FIRST_CALLS = (
    "`plan`",
    "`Allocator` and `offer`",
    "`simulate`, unit costs",
    "`simulate`, any costs",
    "A replay of 3,500 rows",
    "A replay of 200,000 rows",
)


def duration(seconds: float) -> str:
    scale, unit = (1, "s") if seconds >= 1 else (1e3, "ms") if seconds >= 1e-3 else (1e6, "µs")
    return f"{seconds * scale:.3g} {unit}"


class Table:
    def __init__(self) -> None:
        self.lines = ["| Work | Against | Measured | Ratio |", "|---" * 4 + "|"]
        self.missed: list[str] = []

    def add(self, *cells: str, met: bool) -> None:
        *shown, limit = cells
        self.lines.append("| " + " | ".join(shown) + " |")
        if not met:
            self.missed.append(f"{cells[0]}: should be {limit}")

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


def sample_targets(table: Table) -> None:
    # On the second window, nearly every request makes two segments of its own: the worst case.
    for name, question in {
        "[400, 1600]": (500, 400, 1600),
        "[10⁸, 10¹²]": (10**9, 10**8, 10**12),
    }.items():
        (ours, theirs), _ = measure("sample", *question)
        table.within(f"Plan for 10⁶ requests, {name}", "one argsort of them", ours, theirs, 5)
    (large, small), _ = measure("sample_by_window")
    table.within("Plan for 1,000 requests, τ₂ = 10¹²", "the same at τ₂ = 10⁶", large, small, 1.5)
    (large, small), _ = measure("prediction_by_window")
    table.within("That plan with a prediction", "the same at τ₂ = 10⁶", large, small, 1.5)


def live_targets(table: Table) -> None:
    (ours, theirs), _ = measure("live")
    table.within("A live decision, with its lock", "a bare loop of the same rule", ours, theirs, 3)
    (ours, theirs), _ = measure("matching")
    table.within("`ChooseOne`, 100 resources", "a NumPy loop with no checks", ours, theirs, 3)


def replay_targets(table: Table, folder: Path) -> None:
    path, polars = folder / "log.csv", "`polars.read_csv(try_parse_dates=True)`"
    logs.write_timed(path, 2_000_000)
    (ours, theirs), _ = measure("reading", path)
    table.within("`read_log`, 2 million timed rows", polars, ours, theirs, 2.5)
    whole = min(replay(path, logs.TIMED).seconds for _ in range(3))
    table.within("The replay command on them", polars, whole, theirs, 7)
    (_, theirs), _ = measure("reading", path, **TWO_THREADS)
    whole = min(replay(path, logs.TIMED, **TWO_THREADS).seconds for _ in range(3))
    table.within("That command on two cores", "that call on two cores", whole, theirs, 7)

    logs.write_timed(path, 10**6)
    few = replay(path, logs.TIMED)
    logs.write_timed(path, 10**7)
    many = replay(path, logs.TIMED)
    table.within("Replay, 10⁷ rows", "10⁶ rows", many.seconds, few.seconds, 12)
    table.memory("Replay, 10⁷ rows", many.megabytes, 1143)


def first_call_lines() -> list[str]:
    with tempfile.TemporaryDirectory() as cache:  # empty for the first process only
        columns = [measure("first_calls", NUMBA_CACHE_DIR=cache)[0] for _ in "12"]
    return [
        "| First call | Compiling | Cached |",
        "|---" * 3 + "|",
        *(
            f"| {call} | " + " | ".join(map(duration, times)) + " |"
            for call, *times in zip(FIRST_CALLS, *columns, strict=True)
        ),
    ]


def main() -> None:
    parser = argparse.ArgumentParser(description="Measure the speed targets.")
    parser.add_argument("--logs", action="store_true", help="also replay large logs (minutes)")
    large, table = parser.parse_args().logs, Table()
    measure("first_calls")  # these fill numba's cache, so that no peak below includes the compiler
    measure("figure7", 2)

    for spread, name in ((10, "τ₂/10"), (10**7, "1")):
        (large, small, cumsum), _ = measure("exact", spread)
        table.within(f"Exact plan, [{name}, 10⁷]", "the same at τ₂ = 10⁶", large, small, 12)
        table.within(f"Exact plan, [{name}, 10⁷]", "one NumPy cumsum of 10⁷", large, cumsum, 40)
    table.memory("Exact plan, [1, 10⁷]", measure("one_plan", 1, 10**7)[1], 1000)
    (ours, theirs), _ = measure("certified")
    table.faster("Certified plan, [10⁹, 10¹²]", "the exact plan, [τ₂/3, 10⁶]", ours, theirs, 1)
    table.memory("Certified plan, [10⁹, 10¹²]", measure("one_plan", 10**9, 10**12)[1], 300)
    sample_targets(table)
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
    live_targets(table)
    if large:
        with tempfile.TemporaryDirectory() as scratch:
            replay_targets(table, Path(scratch))
    print("\n".join([*table.lines, "", *first_call_lines()]))
    sys.exit("\n".join(table.missed) or None)


if __name__ == "__main__":
    main()
