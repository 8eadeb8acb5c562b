"""Backtest every named policy on a prepared log, and write the result as `replay --json` does."""

from pathlib import Path

import polars as pl

from horizon_alloc._files import write_json
from horizon_alloc.public_logs.recipes import as_log
from horizon_alloc.replay.compare import compare_policies
from horizon_alloc.replay.registry import KNOWN


def main(budget: float, prepared: Path, result: Path) -> None:
    log = as_log(pl.read_parquet(prepared.read_bytes()))  # a path would be read as a pattern
    write_json(result, compare_policies(log, budget, policies=[*KNOWN], backtest=True).to_dict())
