"""A replay's table: a row for each policy and episode, from which its figure can be drawn."""

from collections.abc import Iterator
from typing import TYPE_CHECKING

import numpy as np

from horizon_alloc._arrays import Floats
from horizon_alloc.paper.tables import Row

if TYPE_CHECKING:
    import polars as pl

    from horizon_alloc.replay.comparison import Comparison


def table_rows(result: "Comparison") -> Iterator[Row]:
    """Yield the rows. Those of one typical episode also hold its curves of spending and traffic."""
    spending = result.spending()
    shown = result.ids.index(spending.episode)
    for policy, ratios in result.ratios().items():
        for index, episode in enumerate(result.ids):
            yield {
                "policy": policy,
                "episode": episode,
                "horizon": result.horizons[index],
                "hindsight": result.hindsight[index],
                "reward": result.rewards[policy][index],
                "ratio": ratios[index],
                "spending": _as_cell(spending.shares[policy] if index == shown else None),
                "arrived": _as_cell(spending.arrived if index == shown else None),
            }


def ratios_in(table: "pl.DataFrame") -> dict[str, Floats]:
    """Return what `Comparison.ratios` did."""
    return {part["policy"][0]: part["ratio"].to_numpy() for part in table.partition_by("policy")}


def spending_in(table: "pl.DataFrame") -> tuple[str, dict[str, Floats], Floats | None]:
    """Return what `Comparison.spending` did, to three decimals."""
    rows = table.drop_nulls("spending").to_dicts()
    shares = {row["policy"]: _as_curve(row["spending"]) for row in rows}
    episode, arrived = rows[0]["episode"], rows[0]["arrived"]
    return str(episode), shares, _as_curve(arrived) if arrived else None


def _as_cell(curve: Floats | None) -> str | None:
    return None if curve is None else " ".join(f"{share:g}" for share in curve.round(3))


def _as_curve(cell: str) -> Floats:
    return np.array(cell.split(), dtype=float)
