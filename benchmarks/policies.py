"""Compare the policies, and the parts of the default price rule, and print Markdown tables.

    python benchmarks/policies.py [DATA_FOLDER]

The folder holds the public data sets of docs/your-data.md. Without it, only generated logs run.
"""

import sys
from collections.abc import Callable, Iterator
from pathlib import Path
from typing import Any

import numpy as np

import horizon_alloc as ha
from horizon_alloc import Comparison, Log

Case = tuple[str, Log, list[float]]


def public_logs(folder: Path) -> Iterator[Case]:
    def retail(period: Any, *costs: str) -> Log:
        path = folder / "retail_invoices.csv"
        return ha.read_log(path, reward="revenue_gbp", cost=costs, time="time", period=period)

    auctions = ha.read_log(
        folder / "ipinyou_auctions.csv", reward="pctr", cost="price", episode="episode"
    )
    yield "Retail, by week, budget 25,000", retail("week", "units"), [25_000]
    yield "iPinYou, budget 12,000", auctions, [12_000]
    yield "Retail, by week, budget 8,000", retail("week", "units"), [8_000]
    yield "Retail, by day, budget 5,000", retail("day", "units"), [5_000]
    yield "Retail, by month, budget 100,000", retail("month", "units"), [100_000]
    yield "Retail, by week, units and lines", retail("week", "units", "lines"), [25_000, 2_000]
    yield "iPinYou, budget 60,000", auctions, [60_000]
    problems = np.array((folder / "mknapcb1.txt").read_text().split(), dtype=float)[1:].reshape(
        30, -1
    )
    shares = problems[:, 103:603].reshape(30, 5, 100) / problems[:, 603:, None]
    packing = list(zip(problems[:, 3:103], shares.transpose(0, 2, 1), strict=True))
    yield "OR-Library packing, known horizon", join(packing), [1.0] * 5


def generated_logs() -> Iterator[Case]:
    """Thirty episodes each, with log-uniform horizons."""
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
        yield f"Generated: {name}", join([draw(steps) for steps in horizons]), budget


def join(episodes: list[Any]) -> Log:
    rewards, costs = zip(*episodes, strict=True)
    starts = np.cumsum([0, *map(len, rewards)])
    return Log(
        np.concatenate(rewards), np.concatenate(costs), starts, [*map(str, range(len(rewards)))]
    )


def clairvoyant(log: Log, result: Comparison) -> Any:
    """The ratios if every step spent its target exactly, at the episode's best possible price."""
    totals = []
    for rewards, costs in log.episodes():
        order, steps = np.argsort(costs[:, 0] / rewards), len(rewards)
        used, earned = (np.append(0, np.cumsum(column[order])) for column in (costs[:, 0], rewards))
        totals.append(np.interp(result.plan.targets[:steps, 0] * steps, used, earned).mean())
    return np.array(totals) / result.hindsight


def pair(ratios: Any) -> str:
    return f"{np.mean(ratios):.3f}, {np.min(ratios):.3f}"


def table(header: list[str], rows: list[list[str]]) -> None:
    for cells in (header, ["---"] * len(header), *rows):
        print("| " + " | ".join(cells) + " |")
    print()


def main() -> None:
    public = list(public_logs(Path(sys.argv[1]))) if sys.argv[1:] else []
    cases = [*public, *generated_logs()]
    results = [ha.compare_policies(log, budget) for _, log, budget in cases]
    table(
        ["Log", *(f"`{policy}`" for policy in results[0].rewards)],
        [
            [case[0], *map(pair, result.ratios().values())]
            for case, result in zip(cases, results, strict=True)
        ],
    )

    rules: dict[str, Callable[[int], Any]] = {
        "The default": lambda _: ha.Adaptive(),
        "Without carrying budget forward": lambda _: ha.Adaptive(carry=False),
        "Without the warm start": lambda _: ha.Adaptive(memory=0),
        "Half the step": lambda _: ha.Adaptive(step=0.75),
        "Twice the step": lambda _: ha.Adaptive(step=3),
        "`Euclidean`, with Remark 2's step": lambda tau2: ha.Euclidean(tau2**-0.5),
        "`Entropy`, with Remark 2's step": lambda tau2: ha.Entropy(tau2**-0.5),
    }
    rows = []
    for name, rule in rules.items():
        ratios = []
        for (_, log, budget), result in zip(cases, results, strict=True):
            policies = {name: rule(result.plan.window.tau2)}
            ratios.append(ha.compare_policies(log, budget, policies=policies).ratios()[name])
        overall = (
            f"{np.mean([r.mean() for r in ratios]):.3f}, {np.mean([r.min() for r in ratios]):.3f}"
        )
        rows.append([name, overall, *map(pair, ratios[: len(public[:2])])])
    if public:
        ideal = (
            clairvoyant(case[1], result) for case, result in zip(public[:2], results, strict=False)
        )
        rows.append(["Clairvoyant prices, exact tracking", "", *map(pair, ideal)])
    table(["Price rule", f"Average of {len(cases)} logs", *(case[0] for case in public[:2])], rows)


if __name__ == "__main__":
    main()
