"""The notes that should temper trust in a comparison."""

from collections.abc import Iterator

import numpy as np

from horizon_alloc.replay.context import BacktestContext


def caveats(context: BacktestContext) -> Iterator[str]:
    """Yield the notes for a context whose policies have been played."""
    estimates, used, horizons = context.estimates, context.used, np.diff(context.requests.starts)
    outside = (horizons < estimates.shortest) | (horizons > estimates.longest)
    if (count := int(outside[context.warm_up :].sum())) and (context.window or "plan" in used):
        yield f"{count} episode(s) lie outside the window, where the plan promises nothing."
    if context.backtest:
        if count := _overlapping(context):
            yield (
                f"{count} episode(s) begin before an earlier one has ended, so a policy may have "
                "learned from requests that came later."
            )
    elif {"median", "gains"} <= used:
        yield "The median horizon and the PID gains are in-sample, which favours those baselines."
    elif "gains" in used:
        yield "The PID gains are in-sample, which favours that baseline."
    elif "median" in used:
        yield "The median horizon is in-sample, which favours pacing to it."


def _overlapping(context: BacktestContext) -> int:
    starts, times = context.requests.starts, context.requests.time
    if not len(times):
        return 0
    firsts = np.unique(starts)[1:-1]
    return int((times[firsts] < np.maximum.accumulate(times)[firsts - 1]).sum())
