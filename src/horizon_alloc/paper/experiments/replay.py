"""Ours: a log named in config.yaml, replayed under every policy."""

import sys
from collections.abc import Iterator, Mapping
from pathlib import Path
from typing import Annotated, Any, Self

from pydantic import (
    AfterValidator,
    BeforeValidator,
    Field,
    PlainSerializer,
    field_validator,
    model_validator,
)
from pydantic import ValidationInfo as Info

import horizon_alloc as ha
from horizon_alloc._notes import DIALECT, message_of, worded
from horizon_alloc._periods import as_period
from horizon_alloc.paper.replay_table import table_rows
from horizon_alloc.paper.settings import (
    SERIES,
    Count,
    Level,
    Needs,
    Real,
    StudySettings,
    Whole,
    listed,
)
from horizon_alloc.paper.tables import Chart, Row
from horizon_alloc.reading.errors import MissingColumn
from horizon_alloc.reading.options import DateOrder, Decimal, Dialect, TimeUnit, Wanted

CHART = Chart(x="horizon", y=("ratio",), by=("policy",), marks=True)

_READING = {"reward", "cost", "episode", "time", "period", "skip_invalid"}
_READING |= {"drop_edges", "drop_strays", "drop_duplicates"}
_QUESTION = {"budget", "window", "prediction", "gamma", "backtest", "warm_up"}

#: One name or several. One alone stays out of a list, so that a notebook can pass it as text.
_Names = Annotated[
    list[str],
    Field(min_length=1),
    BeforeValidator(listed),
    AfterValidator(lambda names: names[0] if len(names) == 1 else names),
    PlainSerializer(lambda names: names),
]


class Settings(StudySettings):
    """The options of `horizon-alloc replay`, and a title for the figure."""

    data_fields = ("log",)

    log: _Names
    reward: str
    cost: Annotated[list[str], Field(min_length=1), BeforeValidator(listed)]
    budget: Annotated[list[Annotated[Real, Field(gt=0)]], BeforeValidator(listed)]
    title: str | None = None
    episode: str | None = None
    time: _Names | None = None
    period: str | None = None
    skip_invalid: bool | None = None
    drop_edges: bool | None = None
    drop_strays: bool | None = None
    drop_duplicates: bool | None = None
    backtest: bool | None = None
    warm_up: Annotated[Whole, Field(ge=0)] | None = None
    window: tuple[Count, Count] | None = None
    prediction: Count | None = None
    gamma: Level | None = None
    policy: Annotated[list[str], *SERIES] | None = None
    encoding: str | None = None
    delimiter: str | None = None
    decimal: Decimal | None = None
    date_order: DateOrder | None = None
    time_unit: TimeUnit | None = None
    sheet: str | None = None
    no_header: bool | None = None

    @field_validator("budget")
    @classmethod
    def _one_per_cost(cls, budget: list[float], info: Info) -> list[float]:
        if len(budget) != len(info.data.get("cost", budget)):
            raise ValueError("one budget is needed for each cost column")
        return budget

    @field_validator("period")
    @classmethod
    def _has_a_time(cls, period: str | None, info: Info) -> str | None:
        as_period(period, info.data.get("time"), info.data.get("episode"))
        return period

    @field_validator("policy")
    @classmethod
    def _names_policies(cls, names: list[str] | None) -> list[str] | None:
        if names:
            from horizon_alloc.replay.registry import label_policies  # slow to load

            label_policies(names)
        return names

    @model_validator(mode="after")
    def _can_be_read(self) -> Self:
        self.wanted().check_unit(self.dialect())
        return self

    def wanted(self) -> Wanted:
        """Return the columns to read."""
        return Wanted.of(self.reward, self.cost, self.time, self.episode)

    def dialect(self) -> Dialect:
        """Return what the settings say about how the log is written."""
        return Dialect(**self.model_dump(include=DIALECT), header=not self.no_header)

    def changed(self, changes: Mapping[str, Any]) -> dict[str, Any]:
        """Another log does not inherit this one's title."""
        other_log = changes.get("log", self.log) != self.log
        return super().changed({"title": None, **changes} if other_log else changes)

    def file_faults(self, data: list[Path]) -> list[str]:
        """Look for the columns in each file's header."""
        from horizon_alloc.reading.formats import check_columns

        for path, name in zip(data, listed(self.log), strict=True):
            try:
                check_columns(path, self.wanted(), self.dialect())
            except (ValueError, OSError) as error:
                missing = error.column if isinstance(error, MissingColumn) else None
                keys = ("reward", "cost", "episode", "time") if missing else ()
                key = next((key for key in keys if missing in listed(getattr(self, key))), "log")
                return [f"{key}: in {name}, {worded(message_of(error), 'config')}"]
        return []

    def needs(self, data: list[Path]) -> Needs:
        """A replay holds its whole log. A packed one may need more, and so a second attempt."""
        return Needs(2000 + 25 * sum(path.stat().st_size for path in data) // 10**6, 120)


def rows(settings: Settings) -> Iterator[Row]:
    reading = settings.model_dump(include=_READING, exclude_none=True)
    question = settings.model_dump(include=_QUESTION, exclude_none=True)
    log = ha.read_log(settings.log, dialect=settings.dialect(), **reading)
    result = ha.compare_policies(log, policies=settings.policy, **question)
    print(*(worded(note, "config") for note in result.notes), sep="\n", file=sys.stderr)
    yield from table_rows(result)
