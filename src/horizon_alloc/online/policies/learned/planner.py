"""Making a plan: a table of prices for each resource, and the step by which to plan again."""

from collections.abc import Sequence

from horizon_alloc._jit import inlined, jitable_with_arrays
from horizon_alloc.online.policies.learned import curve, hedge, relevance, volume, worst_case
from horizon_alloc.online.policies.learned.memory import (
    CENTRE,
    COST,
    EPISODE,
    EPISODES,
    KNOTS,
    REWARD,
    TIME_BINS,
    Memory,
    Stock,
)
from horizon_alloc.online.policies.learned.sample import LARGEST

# These trade time against reward.
_SHARE = 0.08  # a plan lasts for this share of the requests that are expected to remain
_GROWTH = 0.1  # in a first episode, it also ends once the sample has grown by this share
_TICKS = 8  # and any plan ends once the clock has moved by so many time bins
_PLANS_A_CURVE = 3  # curves take longest to draw and change least, so plans share them

_STRAYS = 8  # in a dispute over the time, a new request outweighs so many earlier ones
_DWARFS = 12  # an episode so many times as long as every earlier one is treated as the first
_GUESS = 20.0  # with no window, suppose that demand is up to so many times the budget
_LEAST_RATE = 0.01  # keeps a resource in view while it is not scarce


@inlined
def follow_clock(memory: Memory, time_bin: int) -> None:
    """Note that the clock has reached a new bin, and call for a plan if it has moved enough."""
    if time_bin < memory.time_bin:
        # Either this request's time is wrong, or those of the requests that moved the clock on.
        ahead = memory.steps - memory.behind - memory.counts[0, time_bin + 1]
        memory.behind += 1
        if ahead > _STRAYS * memory.behind:
            return
    memory.behind = 0
    for k in range(max(memory.time_bin + 1, 1), time_bin + 1):
        memory.counts[0, k] = memory.steps
    memory.time_bin = time_bin
    if abs(time_bin - memory.planned_bin) >= min(_TICKS, (TIME_BINS - time_bin) / 3):
        memory.due = 0


@inlined
def plan(memory: Memory, stocks: Sequence[Stock], earned: float) -> None:
    """Plan the rest of the episode. The sample must not be empty."""
    if memory.steps > _DWARFS * memory.typical > 0.0 and _dwarfs_the_past(memory):
        _make_first(memory)
    for stock in stocks:
        stock.left = max(stock.budget - stock.spent, 1e-9 * stock.budget) / stock.unit
    if (
        memory.episode > 0 or memory.counts[0, max(memory.time_bin, 0)] > 0
    ):  # or the clock has moved
        lasts = _plan_for_scenarios(memory, stocks, min(earned / memory.unit, LARGEST))
    else:
        lasts = _plan_for_window(memory, stocks)
    memory.planned_step, memory.planned_bin = memory.steps, memory.time_bin
    memory.due = memory.steps + lasts
    for stock in stocks:
        if memory.steps <= memory.typical / 4 or stock.spent <= stock.budget / 4:
            stock.opening = float(stock.table[CENTRE])


@inlined
def _dwarfs_the_past(memory: Memory) -> bool:
    """Say whether every past episode was a mere stub beside this one, as a trial call would be."""
    longest = 0.0
    for e in range(1, min(memory.episode + 1, EPISODES)):
        longest = max(longest, memory.counts[e, TIME_BINS])
    return memory.steps > _DWARFS * longest


@inlined
def _make_first(memory: Memory) -> None:
    """Make this episode the first. The earlier ones' requests count as its own."""
    for i in range(memory.size):
        memory.sample[EPISODE, i] = 0.0
    memory.episode = memory.fresh_plans = 0
    memory.typical = 0.0


@inlined
def _lasts(memory: Memory, ahead: float) -> int:
    """Return for how many requests a plan should last.

    Early plans are short, since those requests show whether the episode is like the past ones.
    """
    early = memory.steps if memory.episode else _GROWTH * memory.steps
    return max(int(min(_SHARE * ahead, early)), 1)


@jitable_with_arrays
def _plan_for_scenarios(memory: Memory, stocks: Sequence[Stock], earned: float) -> int:
    """Aim for a good mean ratio, and return how long the plan lasts."""
    steps, time_bin, past = memory.steps, max(memory.time_bin, 0), min(memory.episode, EPISODES - 1)
    scenarios = volume.forecast(
        memory.counts[:], memory.log_horizons[:], past, time_bin, steps, memory.fewest, memory.most
    )
    ahead, since = volume.median(scenarios), max(steps - float(memory.counts[0, time_bin]), 0.0)
    if memory.fresh_plans == 0 or steps >= 2 * memory.traced_step + 8:
        _trace_curves(memory, stocks, since / (since + ahead))
    memory.fresh_plans -= 1
    for stock in stocks:
        budget, clock = stock.budget / stock.unit, memory.time_bin >= 0
        stock.usual = hedge.hedge(
            stock.curve[:], scenarios, clock, steps, earned, budget, stock.left, stock.table[:]
        )
    return _lasts(memory, ahead)


@inlined
def _plan_for_window(memory: Memory, stocks: Sequence[Stock]) -> int:
    """Aim for the best worst ratio, and return how long the plan lasts."""
    _trace_curves(memory, stocks, 0.0)
    steps, fewest, most = memory.steps, memory.fewest, memory.most
    if steps >= most:  # there is no window, or the episode has outlasted it
        fewest = 1e12  # becomes the horizon at which taking every request would use up a budget
        for stock in stocks:
            demand = float(stock.curve[COST, KNOTS - 1]) * stock.unit / stock.budget
            fewest = 1.0 / demand if demand * fewest > 1.0 else fewest
        most = max(_GUESS * fewest, 4.0 * (steps + 1))
    lasts = _lasts(memory, most - steps)
    if steps < fewest:
        lasts = min(lasts, max(int(fewest - steps), 1))
    for stock in stocks:
        budget = stock.budget / stock.unit
        stock.usual = worst_case.best_worst(
            stock.curve[:], fewest, most, steps, lasts, budget, stock.left, stock.table[:]
        )
    return lasts


@jitable_with_arrays
def _trace_curves(memory: Memory, stocks: Sequence[Stock], gone: float) -> None:
    """Redraw each resource's curve, with requests ranked at the last plan's relative prices.

    With several resources, each such round brings their relative prices closer to balance.
    """
    memory.traced_step = memory.steps
    memory.fresh_plans = _PLANS_A_CURVE if memory.episode and len(stocks) == 1 else 1
    price = 0.0
    for stock in stocks:
        price += float(stock.table[CENTRE])
    sample, charges = memory.sample[:], curve.no_charges(memory.size)
    for stock in stocks:
        share = float(stock.table[CENTRE]) / price if price else 1.0 / len(stocks)
        stock.rate = (1.0 - _LEAST_RATE) * share + _LEAST_RATE / len(stocks)
        curve.add_charges(charges, stock.costs[:], stock.rate)
    rewards, episode, time_bin = sample[REWARD], memory.episode, max(memory.time_bin, 0)
    order = curve.by_efficiency(rewards, charges)
    weights = relevance.weigh(sample, charges, memory.counts[:], episode, time_bin, gone, price)
    for stock in stocks:
        costs, traced, fits = stock.costs[:], stock.curve[:], stock.left * (1.0 + 1e-9)
        curve.trace(rewards, costs, charges, weights, order, stock.rate, fits, traced)
        budget = stock.budget / stock.unit
        curve.trace_past(sample, costs, charges, episode, stock.rate, budget, traced)
