"""Observations on Algorithm 1 as it runs: Theorem 1, and what Sections 3 and 5 draw from it.

A bound that reaches the guarantee itself promises nothing, so such a cell is left out.
"""

import math
from fractions import Fraction
from typing import Any

import numpy as np
import polars as pl

import horizon_alloc as ha
from horizon_alloc.paper.audit.checks.library import trials
from horizon_alloc.paper.audit.context import Context, Finding, largest
from horizon_alloc.paper.audit.oracles.cells import cells, run_cells
from horizon_alloc.paper.audit.oracles.markets import MARKETS


def biting(table: pl.DataFrame, bound: str) -> pl.DataFrame:
    return table.filter(pl.col(bound) < pl.col("guarantee"))


def _share_used(table: pl.DataFrame, bound: str) -> Finding:
    """The largest shortfall as a share of its bound, with the cells, tightest first."""
    used = biting(table, bound).with_columns(share=pl.col("shortfall") / pl.col(bound))
    used = used.drop("epsilon" if bound == "bound" else "bound").sort(
        pl.col("share").round(6), descending=True, maintain_order=True
    )
    return Finding(largest([used["share"]]), used.rows(named=True))


def theorem1(context: Context) -> Finding:
    return _share_used(cells(context), "bound")


def proposition1(context: Context) -> Finding:
    found = _share_used(cells(context).filter(step="proposition1"), "epsilon")
    return found._replace(cases=found.cases[:10])


def remark2(context: Context) -> Finding:
    found = _share_used(cells(context).filter(step="remark2"), "epsilon")
    return found._replace(cases=found.cases[:10])


def at_the_shortest_horizon(context: Context) -> pl.DataFrame:
    table = cells(context).filter(step="proposition1", sequence="optimal")
    return table.filter(pl.col("horizon") * 2 == pl.col("steps"))


def shortfall_shrinks(context: Context) -> Finding:
    rows = at_the_shortest_horizon(context).filter(market="flat")
    slopes = (
        np.polyfit(part["horizon"].log().to_numpy(), part["shortfall"].log().to_numpy(), 1)[0]
        for part in rows.partition_by("rule")
    )
    return Finding(largest(slopes), rows.select("rule", "horizon", "shortfall").rows(named=True))


def proposition4_running(context: Context) -> Finding:
    steps, rows = 200_000, []
    window, simple = (steps // 2, steps), 1 / (1 + math.log(2))
    for index, name in enumerate(("flat", "half")):
        market = MARKETS[name]
        kinds, budget = market.draw(context.rng(31, index), steps), steps * np.array(market.rates)
        for alpha, prediction in ((0.0, 110_000), (0.5, 190_000), (1.0, 150_000)):
            targets = ha.plan(budget, window, prediction=prediction, gamma=alpha * simple).targets
            optimum = {T: market.optimum(kinds[:T], budget) for T in (window[0], prediction, steps)}
            for cell in run_cells(market, kinds, targets, optimum, ("proposition1",)):
                promised = alpha * simple + (1 - alpha) * (cell["horizon"] == prediction)
                ratio = cell["guarantee"] - cell["shortfall"]
                about = {"market": name, "alpha": alpha, "prediction": prediction}
                rows.append(about | cell | {"guarantee": promised, "shortfall": promised - ratio})
    found = _share_used(pl.DataFrame(rows), "epsilon")
    return found._replace(cases=found.cases[:10])


def never_overspends(context: Context) -> Finding:
    """Costs are tenths here, which binary sums round. What was taken is added up in fractions."""
    shares: dict[str, list[float]] = {"simulate": [], "offer": [], "decide": []}
    for exact in trials(context):
        # Prices that barely move, so that only the budget can stop the spending.
        costs = exact.costs if (exact.costs == 1).all() else np.round(exact.costs, 1)
        trial = exact._replace(step=1e-4, rewards=exact.rewards + 1, costs=costs)
        offered, decided = trial.allocator(), trial.allocator()
        requests = list(zip(trial.rewards[:, 0], costs[:, 0], strict=True))
        taken: dict[str, Any] = {
            "simulate": np.diff(trial.simulated()[:, 0], prepend=0) > 0,
            "offer": [offered.offer(*request) for request in requests],
            "decide": [decided.decide(ha.AcceptReject(*request)) for request in requests],
        }
        for way, steps in taken.items():
            if all(steps):
                raise ValueError(f"{way} took every request, which the budget does not allow")
            for column, budget in zip(costs[steps, 0].T, trial.budget, strict=True):
                shares[way].append(float(sum(map(Fraction, column)) - Fraction(budget)))
    cases = [
        {"by": way, "budgets": len(s), "most spent over one": max(s)} for way, s in shares.items()
    ]
    return Finding(largest(shares.values()), cases)
