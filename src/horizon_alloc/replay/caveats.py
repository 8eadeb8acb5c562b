"""The notes that should temper trust in a comparison."""

from collections.abc import Iterator, Mapping, Sequence

import numpy as np

from horizon_alloc._arrays import Floats
from horizon_alloc.reading.strays import Flags, named
from horizon_alloc.replay.context import BacktestContext, ratios_of
from horizon_alloc.replay.verdict import FEWEST_EPISODES, ranking


def caveats(context: BacktestContext, ids: Sequence[str]) -> Iterator[str]:
    """Yield the notes for a context whose policies have been played."""
    estimates, used, horizons = context.estimates, context.used, np.diff(context.requests.starts)
    outside = (horizons < estimates.shortest) | (horizons > estimates.longest)
    if (count := int(outside[context.warm_up :].sum())) and (context.window or "plan" in used):
        yield f"{count} episode(s) lie outside the window, where the plan promises nothing."
    if context.backtest:
        yield from _overlaps(context, ids)
    elif {"median", "gains"} <= used:
        yield "The median horizon and the PID gains are in-sample, which favours those baselines."
    elif "gains" in used:
        yield "The PID gains are in-sample, which favours that baseline."
    elif "median" in used:
        yield "The median horizon is in-sample, which favours pacing to it."


def what_decides(
    context: BacktestContext, ids: Sequence[str], rewards: Mapping[str, Floats]
) -> Iterator[str]:
    """Say so if half of the best policy's lead comes from slack episodes, or from very few."""
    scored = slice(context.warm_up, None)
    slack = np.asarray((context.requests.demand()[scored] <= context.budget).all(axis=1))
    if slack.all():
        yield "The budget never binds in any scored episode, so taking every request is best."
        return
    ratios = {
        name: ratios_of(earned, context.hindsight[scored]) for name, earned in rewards.items()
    }
    best, _, rivals = ranking(ratios)
    if not rivals or (leads := ratios[best] - ratios[rivals[0]]).mean() < 0.0005:
        return

    def without(episodes: Flags) -> str:
        return (
            f"decide the lead of {best} over {rivals[0]}: it is {leads.mean():.3f} with them, and "
            f"{leads[~episodes].mean():.3f} without."
        )

    if leads[~slack].mean() <= leads.mean() / 2:
        yield f"The budget never binds in {slack.sum():,} episode(s), which {without(slack)}"
    if len(leads) >= FEWEST_EPISODES and (few := _few_that_halve(leads)).any():
        yield f"Just {few.sum():,} episode(s), {named(ids[scored], few)}, {without(few)}"


def _few_that_halve(leads: Floats) -> Flags:
    """Flag the fewest episodes without which the mean lead is halved, if they are few enough."""
    count, flags = len(leads), np.zeros(len(leads), dtype=bool)
    most = max(count // 10, min(count // 4, 3))
    largest = np.argsort(-leads, kind="stable")[:most]
    mean_without = (leads.sum() - leads[largest].cumsum()) / (count - np.arange(1, most + 1))
    if (halved := mean_without <= leads.mean() / 2).any():
        flags[largest[: halved.argmax() + 1]] = True
    return flags


def _overlaps(context: BacktestContext, ids: Sequence[str]) -> Iterator[str]:
    starts, times = context.requests.starts, context.requests.time
    if not len(times):
        return
    edges = np.unique(starts)  # an episode may be empty
    if count := (times[edges[1:-1]] < np.maximum.accumulate(times)[edges[1:-1] - 1]).sum():
        longest = edges[np.argmax(times[edges[1:] - 1] - times[edges[:-1]])]
        name = named(ids, (starts[:-1] == longest) & (np.diff(starts) > 0))
        yield (
            f"{count} episode(s) begin before an earlier one has ended, so a policy may have "
            f"learned from requests that came later. If they should not overlap, look for a "
            f"mistyped time in the one that lasts longest, {name}."
        )
