"""Ours: another study, repeated on a grid of its settings, or in some named cases."""

import itertools
import json
import math
from collections.abc import Iterable, Iterator
from typing import Annotated, Any, NamedTuple, Self

from pydantic import BeforeValidator, Field, PrivateAttr, model_validator

from horizon_alloc.paper.secretary.settings import Secretary
from horizon_alloc.paper.settings import StudySettings, listed
from horizon_alloc.paper.studies import kind_of, parse_settings
from horizon_alloc.paper.tables import Row

MAX_POINTS = 1000
Values = Annotated[list[Any], BeforeValidator(listed), Field(min_length=1)]


class Point(NamedTuple):
    """One point: its cells in the sweep's own columns, and the whole settings there."""

    values: dict[str, Any]
    settings: StudySettings
    name: str
    against: str | None = None  # the name of the point that it is compared with, run by run


class Settings(StudySettings):
    """`base` is no key of the config: it is filled in with the settings of `study`."""

    study: str
    vary: Annotated[dict[str, Values], Field(min_length=1)] | None = None
    cases: Annotated[dict[str, dict[str, Any] | None], Field(min_length=1)] | None = None
    base: dict[str, Any]
    _points: list[Point] = PrivateAttr(default_factory=list)

    @model_validator(mode="after")
    def _lay_out_the_points(self) -> Self:
        if bool(self.vary) == bool(self.cases):
            raise ValueError("a sweep needs either vary or cases")
        count = math.prod(map(len, self.vary.values())) if self.vary else len(self.cases or {})
        if count > MAX_POINTS:
            raise ValueError(f"the grid has {count:,} points, past the limit of {MAX_POINTS:,}")
        self._points = _paired(
            self._grid(self.vary) if self.vary else self._named(self.cases or {})
        )
        return self

    def _at(self, changes: dict[str, Any], where: str) -> StudySettings:
        kind = kind_of(self.study)
        base = parse_settings(kind, self.base)
        try:
            return parse_settings(kind, base.changed(changes))
        except ValueError as error:
            raise ValueError(f"at {where}: {error}") from None

    def _grid(self, vary: dict[str, list[Any]]) -> list[Point]:
        points = {}
        for values in itertools.product(*vary.values()):
            changes = dict(zip(vary, values, strict=True))
            where = ", ".join(f"{key} = {value}" for key, value in changes.items())
            settings = self._at(changes, where)
            checked = {key: _value_at(settings, key) for key in vary}
            # The table keeps 12 digits, so closer values could not be told apart in it.
            label = tuple(f"{v:.12g}" if isinstance(v, float) else v for v in checked.values())
            if label in points:
                raise ValueError(f"the point {where} stands twice")
            points[label] = Point(
                checked,
                settings,
                ", ".join(f"{key} = {value}" for key, value in zip(vary, label, strict=True)),
            )
        return list(points.values())

    def _named(self, cases: dict[str, Any]) -> list[Point]:
        return [
            Point({"case": name}, self._at(changes or {}, f"the case {name}"), name)
            for name, changes in cases.items()
        ]

    @property
    def keys(self) -> list[str]:
        """The columns that tell the points apart."""
        return list(self.vary or ["case"])

    @property
    def points(self) -> list[Point]:
        """The cases in order, or the grid with its last key varying fastest."""
        return self._points

    @property
    def measured(self) -> bool:
        return self.points[0].settings.measured

    def column(self, name: str) -> str:
        """Return the sweep's name for a column of the study. A varied key has first claim."""
        return f"study_{name}" if name in self.keys else name


def _paired(points: list[Point]) -> list[Point]:
    """Compare each simulated point with the first that has the same requests and a same series."""
    paired = []
    for index, point in enumerate(points):
        own, earlier = (
            point.settings,
            points[:index] if isinstance(point.settings, Secretary) else [],
        )
        if rival := next((p for p in earlier if _comparable(own, p.settings)), None):
            own = own.model_copy(update={"against": rival.settings.plain()})
        paired.append(point._replace(settings=own, against=rival and rival.name))
    return paired


def _comparable(one: Any, other: Any) -> bool:
    return bool(one.shares_requests_with(other) and one.shares_a_series_with(other))


def _value_at(settings: StudySettings, key: str) -> Any:
    """Return a checked setting as a cell. A list of several values, or a mapping, becomes JSON."""
    value: Any = settings.model_dump(mode="json")
    for part in key.split("."):
        value = value[part]
    if isinstance(value, list) and len(value) == 1:
        (value,) = value
    return json.dumps(value, ensure_ascii=False) if isinstance(value, list | dict) else value


def rows(settings: Settings, tables: Iterable[Iterable[Row]]) -> Iterator[Row]:
    """Yield the rows of each point's table, after the cells that tell the points apart."""
    compared = any(point.against is not None for point in settings.points)
    for point, table in zip(settings.points, tables, strict=True):
        for row in table:
            cells = {settings.column(name): cell for name, cell in row.items()}
            if compared:
                differences = {name: cells.pop(name, None) for name in Secretary.DIFFERENCES}
                means = {name: cells.pop(name, None) for name in Secretary.MEANS}
                against = None if differences["difference"] in (None, "") else point.against
                cells |= {"against": against} | differences | means
            yield point.values | cells
