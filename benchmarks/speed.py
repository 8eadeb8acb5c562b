"""Measure every speed target side by side, on one thread, and print the table as Markdown.

    python benchmarks/speed.py [--logs]      # --logs adds the large replays, for ten minutes more

It takes about three minutes, and exits with status 1 if a target is missed. The release to compare
with comes from the git history.
"""

import argparse
import json
import sys
import tempfile
from pathlib import Path

import logs
from processes import measure, release, replay

RELEASE = "0.1.0"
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


def live_targets(table: Table, old: dict[str, str]) -> None:
    (ours, theirs), _ = measure("live")
    table.within("A live decision, with its lock", "a bare loop of the same rule", ours, theirs, 3)
    for form in ("lists", "an array"):
        new, released = measure("matching", form)[0], measure("matching", form, **old)[0]
        if form == "lists":
            table.faster("`ChooseOne`, 100 resources", RELEASE, new[0], released[0], 10)
        table.faster(f"`ChooseOne`, with building it from {form}", RELEASE, new[1], released[1], 10)
    new, released = measure("general_simulator")[0], measure("general_simulator", **old)[0]
    for rule, ours, theirs in zip(("Euclidean", "Entropy"), new, released, strict=True):
        table.within(f"Simulator, three resources, `{rule}`", RELEASE, ours, theirs, 1.1)


def replay_targets(table: Table, old: dict[str, str], folder: Path) -> None:
    path, polars = folder / "log.csv", "`polars.read_csv(try_parse_dates=True)`"
    logs.write_timed(path, 2_000_000)
    (ours, theirs), _ = measure("reading", path)
    table.within("`read_log`, 2 million timed rows", polars, ours, theirs, 2.5)
    whole = min(replay(path, logs.TIMED).seconds for _ in range(3))
    table.within("The replay command on them", polars, whole, theirs, 10)

    logs.write_timed(path, 10**6)
    few = replay(path, logs.TIMED)
    logs.write_timed(path, 10**7)
    many, released = replay(path, logs.TIMED), replay(path, logs.TIMED, **old)
    logs.check_agreement(json.loads(many.output), json.loads(released.output))
    table.within("Replay, 10⁷ rows", "10⁶ rows", many.seconds, few.seconds, 12)
    half = f"half of {RELEASE}'s {released.megabytes:,.0f} MB"
    table.memory("Replay, 10⁷ rows", many.megabytes, released.megabytes / 2, half)

    logs.write_short_episodes(path, 100_000)
    released = replay(path, logs.SHORT, **old)
    for policies, options in (("the six policies", logs.SIX_POLICIES), ("all eight", "")):
        new = replay(path, logs.SHORT + options)
        logs.check_agreement(json.loads(new.output), json.loads(released.output))
        work = f"Replay, 100,000 ten-row episodes, 3 resources, {policies}"
        table.faster(work, f"{RELEASE}, which has six", new.seconds, released.seconds, 5)


def first_call_lines(old: dict[str, str]) -> list[str]:
    columns = []
    for version in ({}, old):
        with tempfile.TemporaryDirectory() as cache:  # empty for the first process only
            columns += [measure("first_calls", NUMBA_CACHE_DIR=cache, **version)[0] for _ in "12"]
    return [
        f"| First call | Compiling | Cached | {RELEASE}, compiling | {RELEASE}, cached |",
        "|---" * 5 + "|",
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
    with tempfile.TemporaryDirectory() as scratch:
        old = release(Path(scratch))
        measure("first_calls", **old)
        live_targets(table, old)
        if large:
            replay_targets(table, old, Path(scratch))
        print("\n".join([*table.lines, "", *first_call_lines(old)]))
    sys.exit(bool(table.missed))


if __name__ == "__main__":
    main()
