"""What an observer gets, what it returns, and how it declines."""

import math
import re
from collections.abc import Callable, Iterable, Mapping, Sequence
from dataclasses import dataclass, field
from importlib import import_module
from importlib.util import find_spec
from pathlib import Path
from typing import TYPE_CHECKING, Any, NamedTuple

import numpy as np

from horizon_alloc.paper.studies import kind_of, parse_settings
from horizon_alloc.paper.tables import read_table

if TYPE_CHECKING:
    import polars as pl

    from horizon_alloc.plotting.drawing import Drawing


class NotCheckable(Exception):
    """This run has no evidence on the claim. The message is the reason."""


class Drawn(NamedTuple):
    """A study, with what its notebook has drawn and said."""

    name: str
    settings: Any
    table: "pl.DataFrame"
    drawing: "Drawing"

    def caption_has(self, pattern: str) -> bool:
        return any(re.search(pattern, caption) for caption in self.drawing.text[:1])


class Finding(NamedTuple):
    """The observed number, and a small table of the cases that it sums up."""

    observed: float
    cases: list[dict[str, Any]]


@dataclass(frozen=True, eq=False)
class Context:
    """The seed, and the studies that the observers may read.

    Attributes:
        sections: each study's settings, or None if the config leaves it out.
        table_file: returns the file of a study's table.
        data: the files that those studies read, in the order of `sections`.
        drawing_file: returns the file that says what a study's notebook has drawn.
    """

    seed: int
    sections: Mapping[str, Any] = field(default_factory=dict)
    table_file: Callable[[str], Path] = Path
    data: Sequence[Path] = ()
    drawing_file: Callable[[str], Path] = Path

    def rng(self, *index: int) -> np.random.Generator:
        """Return the stream for an index, apart from those of Figure 7's runs."""
        return np.random.default_rng(np.random.SeedSequence(self.seed, spawn_key=(1, *index)))

    def settings(self, name: str) -> Any:
        """Return a study's settings."""
        settings = self._any_settings(name)
        if setting := settings.outside_the_paper():
            raise NotCheckable(f"In {name}, {setting}; the audit judges the paper's setting alone.")
        return settings

    def _any_settings(self, name: str) -> Any:
        if name not in self.sections:
            raise KeyError(
                f"add {name} under `reads` in claims.yaml, so that the audit waits for it"
            )
        if self.sections[name] is None:
            raise NotCheckable(f"The config leaves out {name}.")
        return parse_settings(kind_of(name), self.sections[name])

    def table(self, name: str) -> "pl.DataFrame":
        """Return the table that a study's figure was drawn from."""
        self.settings(name)
        return read_table(self.table_file(name))

    def drawn(self, name: str) -> Drawn:
        """Return a study with its drawing, which can be judged whatever code made the table."""
        from horizon_alloc.plotting.drawing import Drawing

        settings = self._any_settings(name)
        drawing = Drawing.model_validate_json(self.drawing_file(name).read_bytes())
        if drawing.unchecked:
            raise NotCheckable(
                f"The notebook of {name} asks not to be checked: {drawing.unchecked}"
            )
        return Drawn(name, settings, read_table(self.table_file(name)), drawing)


def observer(group: str, claim: str) -> Callable[[Context], Any]:
    """Return the function that observes a claim, the paper's or ours."""
    for name in (f"{__package__}.{part}.{group}" for part in ("claims", "checks")):
        if find_spec(name) and hasattr(module := import_module(name), claim):
            function: Callable[[Context], Any] = getattr(module, claim)
            return function
    raise LookupError(f"neither claims/{group}.py nor checks/{group}.py defines it")


def observe(context: Context, group: str, claim: str) -> dict[str, Any]:
    """Return the evidence on a claim: `observed` and any `cases`, or else a `reason`."""
    try:
        found = observer(group, claim)(context)
        observed, cases = found if isinstance(found, Finding) else (found, [])
        if not math.isfinite(observed):
            raise ValueError(f"its value is {observed}")
    except NotCheckable as reason:
        return {"reason": str(reason)}
    except Exception as error:  # a damaged table or plan must fail the audit, by name
        raise ValueError(
            f"the audit could not observe {claim}: {type(error).__name__}: {error}"
        ) from None
    return {"observed": float(observed), "cases": cases}


def largest(values: Iterable[Any]) -> float:
    """Return the largest of some numbers or arrays. One NaN among them makes it NaN."""
    return float(np.max(np.concatenate([np.ravel(value) for value in values])))


def least(values: Iterable[Any]) -> float:
    """Return the least of some numbers or arrays. One NaN among them makes it NaN."""
    return -largest(-np.asarray(value) for value in values)


def distance(found: Any, wanted: Any) -> float:
    """Return the largest difference, either way, between two arrays of one shape."""
    first, second = np.asarray(found, dtype=float), np.asarray(wanted, dtype=float)
    if first.shape != second.shape:
        raise ValueError(f"there are {first.shape} values, where {second.shape} are expected")
    return float(np.max(np.abs(first - second), initial=0.0))


def worst_distance(distances: Iterable[tuple[str, float]]) -> Finding:
    """Sum up named comparisons. A name may come several times."""
    by_name: dict[str, list[float]] = {}
    for name, value in distances:
        by_name.setdefault(name, []).append(value)
    cases = [
        {"what": name, "comparisons": len(values), "largest distance": largest(values)}
        for name, values in by_name.items()
    ]
    return Finding(largest(by_name.values()), cases)
