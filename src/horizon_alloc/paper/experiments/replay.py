"""Ours: a log named in config.yaml, replayed under every policy."""

import sys
from collections.abc import Iterator
from pathlib import Path

from horizon_alloc.paper.settings import Replay
from horizon_alloc.paper.tables import Row
from horizon_alloc.reading.log import read_log
from horizon_alloc.reading.options import Dialect
from horizon_alloc.replay.compare import compare_policies


def rows(settings: Replay) -> Iterator[Row]:
    dialect = Dialect(
        **settings.model_dump(include={"encoding", "delimiter", "decimal", "date_order"})
    )
    columns = settings.model_dump(include={"reward", "cost", "episode", "time", "period"})
    question = settings.model_dump(include={"budget", "window", "prediction", "gamma"})
    log = read_log(Path(settings.log).expanduser(), dialect=dialect, **columns)
    result = compare_policies(log, **question)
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
