"""The notes that should temper trust in a comparison. Each must be true of its run."""

from collections.abc import Iterator, Mapping, Sequence

import numpy as np

from horizon_alloc._arrays import Floats
from horizon_alloc._notes import Note, kind_of, option
from horizon_alloc.reading.log import Log
from horizon_alloc.reading.strays import Flags, describe, named, partial_periods
from horizon_alloc.replay.bound import too_large
from horizon_alloc.replay.context import BacktestContext, ratios_of
from horizon_alloc.replay.order import backward_step
from horizon_alloc.replay.verdict import FEWEST_EPISODES, ranking
from horizon_alloc.replay.warm_up import WarmUp


def notes_on(
    context: BacktestContext, start: WarmUp, rewards: Mapping[str, Floats], has_window: bool
) -> Iterator[str]:
    """Yield the log's notes and the comparison's, once the policies have been played."""
    log = start.played
    yield from (note for note in log.notes if kind_of(note) != "strays")
    partial = partial_periods(start.log) & ~start.skipped & (context.backtest or not has_window)
    yield from _strays(context, start, partial, has_window)
    if not context.backtest and not has_window:
        window = list(context.estimates.window(0))
        yield f"The window {window} is in-sample: the shortest and longest episode."
    if partial.any():
        yield _partial(context, start, partial, has_window)
    yield from _too_large(context, log)
    yield from _settings(context)
    if context.backtest:
        yield from _order(log) if log.times is None else _overlaps(context, log.ids)
    yield from _what_decides(context, log.ids, rewards)


def _strays(
    context: BacktestContext, start: WarmUp, partial: Flags, has_window: bool
) -> Iterator[str]:
    for flags in (start.distant, start.tiny):
        ids, distant = start.log.ids, flags is start.distant
        if (skipped := flags & start.skipped).any():
            yield (
                f"{describe(ids, skipped, distant=distant)} They come before the first scored "
                "episode, and were not played."
            )
        scored = flags & ~start.skipped
        if scored.any() and (distant or (scored & ~partial).any()):  # else `_partial` names them
            widened = "" if has_window else _widened(context, start, scored)
            yield Note(
                f"{describe(ids, scored, distant=distant)} Each is scored, and counts as much as a "
                f"usual one.{widened} ",
                option("drop_strays"),
                " leaves them out.",
            )
    if context.backtest and not has_window and start.stand_in:
        yield Note(
            f"The warm-up holds only strays, so the first scored episode was expected to have "
            f"{start.stand_in:,} request(s), like the last of them. ",
            option("warm_up", ...),
            " can make it longer.",
        )


def _partial(context: BacktestContext, start: WarmUp, partial: Flags, has_window: bool) -> str:
    sizes, edges = np.diff(start.log.starts), np.flatnonzero(partial).tolist()
    listed = ", and ".join(
        f"the {'last' if edge else 'first'} episode, {start.log.ids[edge]} ({sizes[edge]:,} "
        f"request(s)), which is {'scored' if edge >= start.unscored else 'played but not scored'}"
        for edge in edges
    )
    widened = "" if has_window else _widened(context, start, partial)
    parts = [f"The log may have cut short {listed}.{widened} ", option("drop_edges")]
    parts.append(" leaves out the first and last episode")
    if widened and not context.backtest:
        rest = sizes[~partial & ~start.skipped]
        window = option("window", (int(rest.min()), int(rest.max())))
        parts += ["; ", window, " keeps them, and plans for the rest"]
    return Note(*parts, ".")


def _widened(context: BacktestContext, start: WarmUp, episodes: Flags) -> str:
    """Say so if scored episodes had a window that starts at the horizon of one of these alone."""
    horizons, flagged = np.diff(start.played.starts), episodes[~start.skipped]
    own = np.setdiff1d(horizons[flagged], horizons[~flagged])
    lowered = np.isin(context.estimates.shortest, own)
    if not context.backtest:
        return f" That makes the window start at {own[0]:,}." if lowered.any() else ""
    count = lowered[max(context.warm_up, flagged.argmax() + 1) :].sum()
    return f" That sets the start of the window for {count:,} scored episode(s)." if count else ""


def _too_large(context: BacktestContext, log: Log) -> Iterator[str]:
    starts = log.starts[context.warm_up :]
    rows = starts[0] + np.flatnonzero(too_large(log.costs[starts[0] :], context.budget))
    if len(rows):
        episodes = np.diff(rows.searchsorted(log.starts)) > 0
        yield (
            f"{len(rows):,} request(s) in {named(log.ids, episodes)} cost more than the whole "
            "budget. No policy can take them, so the hindsight bound leaves them out."
        )


def _settings(context: BacktestContext) -> Iterator[str]:
    estimates, used, horizons = context.estimates, context.used, np.diff(context.requests.starts)
    outside = (horizons < estimates.shortest) | (horizons > estimates.longest)
    if (count := int(outside[context.warm_up :].sum())) and (context.window or "plan" in used):
        yield f"{count} episode(s) lie outside the window, where the plan promises nothing."
    if context.backtest:
        return
    if {"median", "gains"} <= used:
        yield "The median horizon and the PID gains are in-sample, which favours those baselines."
    elif "gains" in used:
        yield "The PID gains are in-sample, which favours that baseline."
    elif "median" in used:
        yield "The median horizon is in-sample, which favours pacing to it."


def _what_decides(
    context: BacktestContext, ids: Sequence[str], rewards: Mapping[str, Floats]
) -> Iterator[str]:
    """Say so if half of the best policy's lead comes from slack episodes, or from very few."""
    scored = slice(context.warm_up, None)
    requests = context.requests.since(context.warm_up)
    if (unfit := too_large(requests.costs, context.budget)).any():
        requests = requests._replace(costs=requests.costs * ~unfit[:, None])
    slack = np.asarray((requests.demand() <= context.budget).all(axis=1))
    if slack.all():
        yield (
            "The budget covers all the requests that are not too large, so taking those is best."
            if unfit.any()
            else "The budget never binds in any scored episode, so taking every request is best."
        )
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


def _order(log: Log) -> Iterator[str]:
    if step := backward_step(log.ids):
        yield Note(
            f"The episodes were played in the log's order, with {step[0][:40]!r} before "
            f"{step[1][:40]!r}. If the newest come first, the policies learned from the future. "
            "Sort the log from the oldest to the newest, or use ",
            option("time", ...),
            " to name a column of dates or numbers that orders it. That may be the episode column.",
            kind="order",
        )


def _overlaps(context: BacktestContext, ids: Sequence[str]) -> Iterator[str]:
    starts, times = context.requests.starts, context.requests.time
    edges = np.unique(starts)  # an episode may be empty
    if count := (times[edges[1:-1]] < np.maximum.accumulate(times)[edges[1:-1] - 1]).sum():
        longest = edges[np.argmax(times[edges[1:] - 1] - times[edges[:-1]])]
        name = named(ids, (starts[:-1] == longest) & (np.diff(starts) > 0))
        yield Note(
            f"{count} episode(s) begin before an earlier one has ended, so a policy may have "
            f"learned from requests that came later. If they should not overlap, look for a "
            f"mistyped time in the one that lasts longest, {name}.",
            kind="order",
        )
