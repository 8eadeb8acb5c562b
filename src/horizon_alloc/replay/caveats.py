"""The notes that should temper trust in a comparison."""

from collections.abc import Iterator

import numpy as np

from horizon_alloc.replay.context import Setting


def caveats(setting: Setting) -> Iterator[str]:
    """Yield the notes for a setting whose policies have been played."""
    outlook, used, horizons = setting.outlook, setting.used, np.diff(setting.requests.starts)
    outside = (horizons < outlook.shortest) | (horizons > outlook.longest)
    if (count := int(outside[setting.warm_up :].sum())) and (setting.window or "plan" in used):
        yield f"{count} episode(s) lie outside the window, where the plan promises nothing."
    if setting.backtest:
        if count := _overlapping(setting):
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


def _overlapping(setting: Setting) -> int:
    starts, times = setting.requests.starts, setting.requests.time
    if not len(times):
        return 0
    firsts = np.unique(starts)[1:-1]
    return int((times[firsts] < np.maximum.accumulate(times)[firsts - 1]).sum())
