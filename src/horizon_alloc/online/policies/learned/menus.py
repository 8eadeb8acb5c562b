"""Turning a request with several options into entries of the sample."""

from collections.abc import Iterator
from typing import NamedTuple

from horizon_alloc.online.requests import Request, best_option

_SPLITS = 10


class _Response(NamedTuple):
    reward: float  # less the price of what it uses of the other resources
    cost: float


def upgrades(request: Request, prices: list[float], j: int) -> Iterator[tuple[float, float]]:
    """Yield the reward and the cost that each cut in the price of resource j would add.

    Each upgrade acts like an accept/reject request for that resource alone. They are found by
    asking for the best response at the price where two known responses tie, which shows whether
    there is another between them. Only the gap around the present price is searched further.

    >>> from horizon_alloc import ChooseOne
    >>> sorted(upgrades(ChooseOne(rewards=[4, 6], costs=[1, 3]), [2.0], 0))
    [(2.0, 2.0), (4.0, 1.0)]
    """

    def respond(price: float) -> _Response:
        option = best_option(request, [*prices[:j], price, *prices[j + 1 :]])
        others = sum(prices[k] * amount for k, amount in option.usage.items() if k != j)
        return _Response(option.reward - others, option.usage.get(j, 0.0))

    def between(small: _Response, large: _Response) -> tuple[float, float]:
        return max(large.reward - small.reward, 0.0), large.cost - small.cost

    large = respond(0.0)
    if not large.cost:
        return
    small = respond(min(1e9 * large.reward / large.cost, 1e300))
    for _ in range(_SPLITS):
        reward, cost = between(small, large)
        if cost <= 0.0:
            return
        middle = respond(min(reward / cost, 1e300))
        if not small.cost < middle.cost < large.cost:
            break
        if prices[j] > reward / cost:
            yield between(middle, large)
            large = middle
        else:
            yield between(small, middle)
            small = middle
    yield between(small, large)
