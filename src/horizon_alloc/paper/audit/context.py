"""What an observer gets, and how it declines."""

from dataclasses import dataclass, field
from pathlib import Path
from typing import Any

import numpy as np
import polars as pl

from horizon_alloc.paper.config import parse_settings
from horizon_alloc.paper.tables import read_table


class NotCheckable(Exception):
    """This run has no evidence on the claim. The message is the reason."""


@dataclass(frozen=True)
class Context:
    """The seed, and the tables that the figures were drawn from, with their settings."""

    seed: int
    folder: Path = field(compare=False)
    sections: dict[str, Any] = field(compare=False)

    def rng(self, *index: int) -> np.random.Generator:
        """Return the stream for an index, apart from those of Figure 7's runs."""
        return np.random.default_rng(np.random.SeedSequence(self.seed, spawn_key=(1, *index)))

    def settings(self, name: str) -> Any:
        return parse_settings(name, self.sections[name])

    def table(self, name: str) -> pl.DataFrame:
        if name not in self.sections:
            raise KeyError(f"add {name} to OBSERVED_STUDIES, so that the audit waits for it")
        return read_table(self.folder / "results" / f"{name}.csv")


def largest(values: Any) -> float:
    """Return the largest of some numbers or arrays. One NaN among them makes it NaN."""
    return float(np.max(np.concatenate([np.ravel(value) for value in values])))


def least(values: Any) -> float:
    """Return the least of some numbers or arrays. One NaN among them makes it NaN."""
    return -largest(-np.asarray(value) for value in values)
