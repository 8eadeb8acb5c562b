"""What an observer gets, and how it declines."""

from dataclasses import dataclass, field
from pathlib import Path
from typing import TYPE_CHECKING, Any

import numpy as np

from horizon_alloc.paper.studies import kind_of, parse_settings
from horizon_alloc.paper.tables import read_table

if TYPE_CHECKING:
    import polars as pl


class NotCheckable(Exception):
    """This run has no evidence on the claim. The message is the reason."""


@dataclass(frozen=True)
class Context:
    """The seed, and the tables that the figures were drawn from, with their settings."""

    seed: int
    sections: dict[str, Any] = field(default_factory=dict, compare=False)
    tables: dict[str, Path] = field(default_factory=dict, compare=False)

    def rng(self, *index: int) -> np.random.Generator:
        """Return the stream for an index, apart from those of Figure 7's runs."""
        return np.random.default_rng(np.random.SeedSequence(self.seed, spawn_key=(1, *index)))

    def settings(self, name: str) -> Any:
        self._require(name)
        return parse_settings(kind_of(name), self.sections[name])

    def table(self, name: str) -> "pl.DataFrame":
        self._require(name)
        return read_table(self.tables[name])

    def _require(self, name: str) -> None:
        if name not in self.sections:
            raise NotCheckable(f"The config leaves out {name}.")


def largest(values: Any) -> float:
    """Return the largest of some numbers or arrays. One NaN among them makes it NaN."""
    return float(np.max(np.concatenate([np.ravel(value) for value in values])))


def least(values: Any) -> float:
    """Return the least of some numbers or arrays. One NaN among them makes it NaN."""
    return -largest(-np.asarray(value) for value in values)
