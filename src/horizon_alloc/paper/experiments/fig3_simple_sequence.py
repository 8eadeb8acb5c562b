"""Figure 3: the simple sequence."""

from collections.abc import Iterator

from horizon_alloc.paper.settings import SimpleSequence
from horizon_alloc.paper.tables import Row
from horizon_alloc.planning.closed_forms import simple_sequence


def rows(settings: SimpleSequence) -> Iterator[Row]:
    for t, (target,) in enumerate(simple_sequence(settings.budget, settings.window), start=1):
        yield {"t": t, "target": target}
