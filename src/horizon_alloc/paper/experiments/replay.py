"""Ours: a log named in config.yaml, replayed under every policy."""

import os
import sys
from collections.abc import Iterator, Mapping
from pathlib import Path
from typing import Annotated, Any, Literal

from pydantic import BeforeValidator, Field, field_validator
from pydantic import ValidationInfo as Info

import horizon_alloc as ha
from horizon_alloc.paper.settings import Count, Level, Needs, Real, StudySettings, listed
from horizon_alloc.paper.tables import Chart, Row

CHART = Chart(x="horizon", y=("ratio",), by=("policy",), marks=True)


class Settings(StudySettings):
    """The options of `horizon-alloc replay`, and a title for the figure."""

    data_fields = ("log",)

    log: str
    reward: str
    cost: Annotated[list[str], Field(min_length=1), BeforeValidator(listed)]
    budget: Annotated[list[Annotated[Real, Field(gt=0)]], BeforeValidator(listed)]
    title: str | None = None
    episode: str | None = None
    time: str | None = None
    period: Literal["hour", "day", "week", "month"] | None = None
    window: tuple[Count, Count] | None = None
    prediction: Count | None = None
    gamma: Level | None = None
    encoding: str | None = None
    delimiter: str | None = None
    decimal: Literal["point", "comma"] | None = None
    date_order: Literal["dmy", "mdy", "ymd"] | None = None

    @field_validator("budget")
    @classmethod
    def _one_per_cost(cls, budget: list[float], info: Info) -> list[float]:
        if len(budget) != len(info.data.get("cost", budget)):
            raise ValueError("one budget is needed for each cost column")
        return budget

    @field_validator("period")
    @classmethod
    def _has_a_time(cls, period: str | None, info: Info) -> str | None:
        if period and (info.data.get("episode") or not info.data.get("time")):
            raise ValueError("a period needs a time column, and no episode column")
        return period

    def changed(self, changes: Mapping[str, Any]) -> dict[str, Any]:
        """Another log does not inherit this one's title."""
        other_log = changes.get("log", self.log) != self.log
        return super().changed({"title": None, **changes} if other_log else changes)

    def needs(self, data: list[Path]) -> Needs:
        """A replay holds its whole log, and a compressed file's size says little about that."""
        with data[0].open("rb") as file:
            start = file.read(4)
            size = file.seek(0, os.SEEK_END)
            if start.startswith(b"\x1f\x8b") and size > 4:  # gzip ends with its unpacked size
                file.seek(-4, os.SEEK_END)
                size = max(int.from_bytes(file.read(), "little"), 4 * size)
        if start == b"PAR1":
            return Needs(2000 + _parquet_rows(data[0]) * (200 + 50 * len(self.cost)) // 10**6, 120)
        return Needs(2000 + 25 * size // 10**6, 120)


def _parquet_rows(path: Path) -> int:
    import polars as pl

    try:
        return int(pl.scan_parquet(path, glob=False).select(pl.len()).collect().item())
    except pl.exceptions.PolarsError:
        return 0  # the job will say what is wrong with the file


def rows(settings: Settings) -> Iterator[Row]:
    dialect = ha.Dialect(
        **settings.model_dump(include={"encoding", "delimiter", "decimal", "date_order"})
    )
    columns = settings.model_dump(include={"reward", "cost", "episode", "time", "period"})
    question = settings.model_dump(include={"budget", "window", "prediction", "gamma"})
    log = ha.read_log(settings.log, dialect=dialect, **columns)
    result = ha.compare_policies(log, **question)
    print(*result.notes, sep="\n", file=sys.stderr)
    for policy, ratios in result.ratios().items():
        for index, episode in enumerate(result.ids):
            yield {
                "policy": policy,
                "episode": episode,
                "horizon": result.horizons[index],
                "hindsight": result.hindsight[index],
                "reward": result.rewards[policy][index],
                "ratio": ratios[index],
            }
