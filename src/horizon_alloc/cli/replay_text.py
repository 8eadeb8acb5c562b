"""What `horizon-alloc replay` prints: a table, the verdict, and what the guarantee promises."""

import math
import textwrap
from collections.abc import Iterator

from horizon_alloc._notes import kind_of
from horizon_alloc.cli import common
from horizon_alloc.cli.plan_text import guarantee_text
from horizon_alloc.replay.comparison import Comparison
from horizon_alloc.replay.verdict import CONFIDENCE, FEWEST_EPISODES, Gap, Verdict

_WIDTH = 96


def describe(result: Comparison) -> str:
    """Return the text for a comparison."""
    verdict = result.verdict()
    blocks = [
        _fill(_opening(result)),
        "\n".join(_table(result, verdict)),
        _fill(_answer(result, verdict)),
        _fill(_promise(result)),
    ]
    return "\n\n".join(filter(None, blocks)) + "\n"


def _fill(sentences: Iterator[str]) -> str:
    return textwrap.fill(" ".join(sentences), _WIDTH, break_on_hyphens=False)


def _opening(result: Comparison) -> Iterator[str]:
    count, shortest, longest = len(result.ids), result.horizons.min(), result.horizons.max()
    yield (
        f"{'Backtest' if result.backtest else 'Replay'} of {count:,} episode{'s' * (count > 1)} "
        f"of {_span(shortest, longest)}, {'each ' * (count > 1)}with the budget "
        f"{common.amounts(result.plan.budget)}"
        + (f", after {result.warm_up:,} unscored." if result.warm_up else ".")
    )
    if "order" in map(kind_of, result.notes):
        yield "A policy may have seen later requests: see the note on the order of the episodes."
    elif result.backtest:
        yield "Every policy knew only the past."
    if result._requests is not None:
        shares = (f"{100 * share:.{2 + (share > 0.995)}g}%" for share in result.coverage())
        yield f"The budget covers {_listed(list(shares))} of the demand."
    yield (
        "A ratio is an episode's reward as a share of an upper bound: the most that hindsight "
        f"could earn, which is {_earnings(result.hindsight.sum(), result)} in all."
    )


def _earnings(amount: float, result: Comparison) -> str:
    """Give every amount the decimals that show the largest to four digits."""
    most = float(result.hindsight.sum()) or 1.0
    return (
        f"{amount:,.{max(3 - math.floor(math.log10(most)), 0)}f}"
        if 1e-4 < most < 1e15
        else f"{amount:.3e}"
    )


def _span(fewest: int, most: int) -> str:
    return f"{fewest:,} to " * int(fewest < most) + f"{most:,} request{'s' * int(most > 1)}"


def _table(result: Comparison, verdict: Verdict) -> Iterator[str]:
    """The best policy comes first."""
    behind = {name: _cell(gap) for name, gap in verdict.gaps.items()}
    with_intervals = len(result.ids) >= FEWEST_EPISODES
    heading = f"behind ({CONFIDENCE:.0%} interval)" if with_intervals else "behind"
    heading = heading if behind else ""
    width = max(map(len, [heading, *behind.values()]))
    earned = {name: _earnings(rewards.sum(), result) for name, rewards in result.rewards.items()}
    room = 2 + max(map(len, ["earned", *earned.values()]))
    yield f"{'policy':<15}{'mean':>6}{'worst':>7}{'earned':>{room}}   {heading}".rstrip()
    summary = result.summary()
    for name in (verdict.best, *verdict.tied, *verdict.gaps):
        figures = f"{name:<15}{summary[name]['mean']:>6.3f}{summary[name]['worst']:>7.3f}"
        gap = f"{behind.get(name, ''):<{width}}   " if behind else ""
        yield f"{figures}{earned[name]:>{room}}   {gap}{result.descriptions[name]}"


def _cell(gap: Gap) -> str:
    return f"{gap.mean:.3f}" + ("" if gap.low is None else f" ({gap.low:6.3f}, {gap.high:.3f})")


def _answer(result: Comparison, verdict: Verdict) -> Iterator[str]:
    if verdict.runner_up is None:
        if verdict.tied:
            yield "Every policy earned the same in every episode."
        return
    lead = verdict.gaps[verdict.runner_up].mean
    yield (
        f"{_listed([verdict.best, *verdict.tied])} did best, with a mean "
        f"{f'{lead:.3f}' if lead >= 0.0005 else 'less than 0.001'} "
        f"above that of {verdict.runner_up}."
    )
    close = [name for name, gap in verdict.gaps.items() if not gap.clear]
    if len(result.ids) < FEWEST_EPISODES:
        yield f"With fewer than {FEWEST_EPISODES} episodes, that cannot be told from noise."
    elif not close:
        yield "The lead over each other policy is more than noise."
    elif len(close) == len(verdict.gaps):
        yield "No lead here is more than noise."
    else:
        yield f"The lead over {_listed(close)} could be noise. The other leads are more than noise."
    worsts = {name: ratios["worst"] for name, ratios in result.summary().items()}
    if worsts[safest := max(worsts, key=worsts.__getitem__)] > worsts[verdict.best] + 0.0005:
        yield f"{safest} did best in the worst case."
    if not result.backtest and len(result.ids) > 1:
        yield "For a test in which no policy knows the future, add --backtest."


def _promise(result: Comparison) -> Iterator[str]:
    if "robust" in result.rewards:
        yield (
            f"The {'last ' * result.backtest}plan of robust guarantees "
            f"{guarantee_text(result.plan, 3)} on average, for {_span(*result.plan.window)}. "
            "A single episode can earn less. The guarantee needs independent requests from one "
            "distribution, each small beside the budget, and is proved for the paper's price rules "
            "but not for ours."
        )


def _listed(names: list[str]) -> str:
    return " and ".join(filter(None, [", ".join(names[:-1]), names[-1]]))
