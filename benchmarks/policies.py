"""Backtest the policies on generated logs, and measure the parts of the default price rule.

    python benchmarks/policies.py [FOLDER]

The folder holds the logs that `snakemake public_logs` prepares, in results/public_logs. Without it,
only generated logs run. benchmarks/policies.md shows the tables that this prints.
"""

import sys
from collections.abc import Callable, Iterator
from pathlib import Path
from typing import Any

import numpy as np
import polars as pl

import horizon_alloc as ha
from horizon_alloc import Log
from horizon_alloc.public_logs.recipes import as_log
from horizon_alloc.public_logs.sources import SOURCES

Case = tuple[str, Log, list[float]]


def public_logs(folder: Path) -> Iterator[Case]:
    for name, source in SOURCES.items():
        yield name, as_log(pl.read_parquet(folder / f"{name}.parquet")), [source.budget]


def generated_logs() -> Iterator[Case]:
    """Thirty episodes each, with log-uniform horizons, and no clock."""
    rng = np.random.default_rng(2)

    def priced(
        spread: float, resources: int = 1, drift: float = 0, level: float = 0
    ) -> Callable[[int], Any]:
        def draw(steps: int) -> Any:
            costs = rng.lognormal(0, 1, (steps, resources))
            trend = (
                drift * np.sin(np.arange(steps) / 150 + rng.uniform(0, 6)) + level * rng.normal()
            )
            return costs.mean(axis=1) * rng.lognormal(trend, spread), costs

        return draw

    kinds: list[tuple[str, Callable[[int], Any], tuple[int, int], list[float]]] = [
        ("uniform rewards", lambda n: (rng.random(n), np.ones((n, 1))), (400, 1600), [200]),
        ("near-equal values", priced(0.1), (300, 1500), [200]),
        ("widely spread values", priced(2), (300, 3000), [150]),
        (
            "heavy tails",
            lambda n: (rng.pareto(1.5, n), 1 + rng.pareto(1.5, (n, 1))),
            (200, 2000),
            [150],
        ),
        ("three resources", priced(0.5, 3), (300, 1500), [150, 250, 2000]),
        ("drift in an episode", priced(0.7, drift=0.5), (300, 1500), [200]),
        ("a new level each episode", priced(0.7, level=1), (300, 1500), [200]),
        ("a 100-fold window", priced(0.7), (200, 20_000), [100]),
    ]
    for name, draw, window, budget in kinds:
        horizons = np.exp(rng.uniform(np.log(window[0]), np.log(window[1]), 30)).astype(int)
        yield name, join([draw(steps) for steps in horizons]), budget


def join(episodes: list[Any]) -> Log:
    rewards, costs = zip(*episodes, strict=True)
    starts = np.cumsum([0, *map(len, rewards)])
    return Log(
        np.concatenate(rewards), np.concatenate(costs), starts, [*map(str, range(len(rewards)))]
    )


def clairvoyant(log: Log, budget: list[float]) -> Any:
    """The ratios if every step spent its target exactly, at the episode's best possible price."""
    result, totals = ha.compare_policies(log, budget, policies="fcfs"), []
    for rewards, costs in log.episodes():
        order, steps = np.argsort(costs[:, 0] / np.maximum(rewards, 1e-100)), len(rewards)
        used, earned = (np.append(0, np.cumsum(column[order])) for column in (costs[:, 0], rewards))
        totals.append(np.interp(result.plan.targets[:steps, 0] * steps, used, earned).mean())
    return np.array(totals) / result.hindsight


def pair(*by_log: Any) -> str:
    """The mean and the worst ratio, each averaged over the logs."""
    return ", ".join(f"{np.mean([*map(pick, by_log)]):.3f}" for pick in (np.mean, np.min))


def table(header: list[str], rows: list[list[str]]) -> None:
    for cells in (header, ["---"] * len(header), *rows):
        print("| " + " | ".join(cells) + " |")
    print()


RULES: dict[str, Callable[[int], Any]] = {
    "The default": lambda _: ha.Adaptive(),
    "Without carrying budget forward": lambda _: ha.Adaptive(carry=False),
    "Without the warm start": lambda _: ha.Adaptive(memory=0),
    "Half the step": lambda _: ha.Adaptive(step=0.75),
    "Twice the step": lambda _: ha.Adaptive(step=3),
    "`Euclidean`, with Remark 2's step": lambda tau2: ha.Euclidean(tau2**-0.5),
    "`Entropy`, with Remark 2's step": lambda tau2: ha.Entropy(tau2**-0.5),
}


def parts_of_the_rule(cases: list[Case]) -> list[str]:
    """Return a cell for each of `RULES`, on the plan for each log's own window."""
    by_log = []
    for _, log, budget in cases:
        rules = {name: rule(np.diff(log.starts).max()) for name, rule in RULES.items()}
        by_log.append(ha.compare_policies(log, budget, policies=rules).ratios())
    return [pair(*(ratios[name] for ratios in by_log)) for name in RULES]


def main() -> None:
    generated = list(generated_logs())
    policies = ["learned", "resolve", "robust", "pid"]
    policies += ["even_shortest", "even_median", "even_longest", "fcfs"]
    rows, averaged = [], []
    for name, log, budget in generated:
        played = [policy for policy in policies if policy != "resolve" or len(budget) == 1]
        ratios = ha.compare_policies(log, budget, policies=played, backtest=True).ratios()
        rows.append([name, *(pair(ratios[p]) if p in ratios else "" for p in policies)])
        averaged += [ratios] if len(budget) == 1 else []
    averages = (pair(*(ratios[policy] for ratios in averaged)) for policy in policies)
    rows.append(["Average, with one resource", *averages])
    table(["Generated log", *(f"`{policy}`" for policy in policies)], rows)

    columns = {"Price rule": [*RULES, "Clairvoyant prices, exact tracking"]}
    columns["Generated logs"] = [*parts_of_the_rule(generated), ""]
    if sys.argv[1:]:
        public = list(public_logs(Path(sys.argv[1])))
        ideal = pair(*(clairvoyant(log, budget) for _, log, budget in public))
        columns["Public logs"] = [*parts_of_the_rule(public), ideal]
    table([*columns], [*map(list, zip(*columns.values(), strict=True))])


if __name__ == "__main__":
    main()
