"""Ours: another study, repeated at every point of a grid of its settings."""

import itertools
import json
import math
from collections.abc import Iterable, Iterator
from typing import Annotated, Any, NamedTuple, Self

from pydantic import BeforeValidator, Field, PrivateAttr, model_validator

from horizon_alloc.paper.settings import StudySettings, listed
from horizon_alloc.paper.studies import kind_of, parse_settings
from horizon_alloc.paper.tables import Row

MAX_POINTS = 1000


class Point(NamedTuple):
    """One point of the grid: the value of each varied key, and the whole settings there."""

    values: dict[str, Any]
    settings: StudySettings


class Settings(StudySettings):
    """`base` is no key of the config: it is filled in with the settings of `study`."""

    study: str
    vary: Annotated[
        dict[str, Annotated[list[Any], BeforeValidator(listed), Field(min_length=1)]],
        Field(min_length=1),
    ]
    base: dict[str, Any]
    _points: list[Point] = PrivateAttr(default_factory=list)

    @model_validator(mode="after")
    def _lay_out_the_grid(self) -> Self:
        count = math.prod(map(len, self.vary.values()))
        if count > MAX_POINTS:
            raise ValueError(f"the grid has {count:,} points, past the limit of {MAX_POINTS:,}")
        kind, points = kind_of(self.study), {}
        base = parse_settings(kind, self.base)
        for values in itertools.product(*self.vary.values()):
            changes = dict(zip(self.vary, values, strict=True))
            where = ", ".join(f"{key} = {value}" for key, value in changes.items())
            try:
                settings = parse_settings(kind, base.changed(changes))
            except ValueError as error:
                raise ValueError(f"at {where}: {error}") from None
            checked = {key: _value_at(settings, key) for key in self.vary}
            # The table keeps 12 digits, so closer values could not be told apart in it.
            label = tuple(f"{v:.12g}" if isinstance(v, float) else v for v in checked.values())
            if label in points:
                raise ValueError(f"the point {where} stands twice")
            points[label] = Point(checked, settings)
        self._points = list(points.values())
        return self

    @property
    def points(self) -> list[Point]:
        """The grid, with the last key varying fastest."""
        return self._points

    @property
    def measured(self) -> bool:
        return self.points[0].settings.measured

    def column(self, name: str) -> str:
        """Return the sweep's name for a column of the study. A varied key has first claim."""
        return f"study_{name}" if name in self.vary else name


def _value_at(settings: StudySettings, key: str) -> Any:
    """Return a checked setting as a cell. A list of several values, or a mapping, becomes JSON."""
    value: Any = settings.model_dump(mode="json")
    for part in key.split("."):
        value = value[part]
    if isinstance(value, list) and len(value) == 1:
        (value,) = value
    return json.dumps(value, ensure_ascii=False) if isinstance(value, list | dict) else value


def rows(settings: Settings, tables: Iterable[Iterable[Row]]) -> Iterator[Row]:
    """Yield the rows of each point's table, after the values of its varied keys."""
    for point, table in zip(settings.points, tables, strict=True):
        for row in table:
            yield point.values | {settings.column(name): cell for name, cell in row.items()}
