"""What `horizon-alloc replay` prints: a table, the verdict, and what the guarantee promises."""

import textwrap
from collections.abc import Iterator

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
    if result.backtest:
        yield "Every policy knew only the past."
    yield "A ratio is the reward as a share of an upper bound: the most that hindsight could earn."


def _span(fewest: int, most: int) -> str:
    return f"{fewest:,} to " * int(fewest < most) + f"{most:,} request{'s' * int(most > 1)}"


def _table(result: Comparison, verdict: Verdict) -> Iterator[str]:
    """The best policy comes first."""
    behind = {name: _cell(gap) for name, gap in verdict.gaps.items()}
    with_intervals = len(result.ids) >= FEWEST_EPISODES
    heading = f"behind ({CONFIDENCE:.0%} interval)" if with_intervals else "behind"
    heading = heading if behind else ""
    width = max(map(len, [heading, *behind.values()]))
    yield f"{'policy':<15}{'mean':>6}{'worst':>7}   {heading}".rstrip()
    summary = result.summary()
    for name in (verdict.best, *verdict.tied, *verdict.gaps):
        figures = f"{name:<15}{summary[name]['mean']:>6.3f}{summary[name]['worst']:>7.3f}"
        gap = f"{behind.get(name, ''):<{width}}   " if behind else ""
        yield f"{figures}   {gap}{result.descriptions[name]}"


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
