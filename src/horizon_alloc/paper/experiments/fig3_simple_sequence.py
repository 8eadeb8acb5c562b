"""Figure 3: the simple sequence."""

from collections.abc import Iterator

import horizon_alloc as ha
from horizon_alloc.paper.settings import Positive, Span, StudySettings
from horizon_alloc.paper.tables import Row


class Settings(StudySettings):
    budget: Positive
    window: Span


def rows(settings: Settings) -> Iterator[Row]:
    for t, (target,) in enumerate(ha.simple_sequence(settings.budget, settings.window), start=1):
        yield {"t": t, "target": target}
