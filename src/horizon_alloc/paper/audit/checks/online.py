"""Our own observations on the subjects of claims/online.py."""

from typing import Any

import polars as pl

from horizon_alloc.paper.audit.claims.online import at_the_shortest_horizon, biting
from horizon_alloc.paper.audit.context import Context, Finding, largest
from horizon_alloc.paper.audit.oracles.cells import SEQUENCES, cells
from horizon_alloc.paper.audit.oracles.markets import MARKETS


def theorem1_is_tested_everywhere(context: Context) -> Finding:
    table, cases = biting(cells(context), "bound"), list[dict[str, Any]]()
    for market in MARKETS:
        for rule in ("euclidean", "entropy"):
            part = table.filter(market=market, rule=rule)
            counts = {sequence: len(part.filter(sequence=sequence)) for sequence in SEQUENCES}
            cases.append({"market": market, "rule": rule, **counts})
    return Finding(min(case[s] for case in cases for s in SEQUENCES[1:]), cases)


def guarantee_is_tight(context: Context) -> Finding:
    long = {"step": "proposition1", "sequence": "optimal", "steps": 200_000}
    shortest = at_the_shortest_horizon(context).filter(pl.col("market").is_in(["flat", "coupled"]))
    longest = cells(context).filter(market="half", rule="euclidean", horizon=200_000)
    tight = pl.concat([shortest, longest]).filter(**long).drop("bound", "epsilon")
    return Finding(largest([tight["shortfall"].abs()]), tight.rows(named=True))
